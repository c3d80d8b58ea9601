//! Checks a stream's poll, and works out when its answer can start.

use super::flights::{Checker, Flight, ensure};
use crate::error::PlanError;
use crate::network::Stream;
use crate::result::StreamPlan;
use slotbar_spec::Nanos;
use slotbar_spec::frame::{MIN_FRAME_BYTES, OVERHEAD_BYTES, PREAMBLE_BYTES};

impl<'a> Checker<'a> {
    /// How far from its planned time a polled stream can be sent; 0 for any other.
    pub(super) fn poll(
        &mut self,
        stream: &'a Stream,
        planned: &StreamPlan,
    ) -> Result<i64, PlanError> {
        let (network, name) = (self.network, &stream.name);
        let wanted = stream
            .polled
            .map(|polled| (network.end_name(polled.by), polled.number));
        ensure(
            planned
                .poll
                .as_ref()
                .map(|poll| (poll.by.clone(), poll.number))
                == wanted,
            || format!("{name} has the wrong poll"),
        )?;
        let (Some(polled), Some(poll), Some(device)) =
            (stream.polled, &planned.poll, network.device(stream.from))
        else {
            return Ok(0);
        };
        let (by, send) = (polled.by, poll.send.0);
        ensure(send >= 0, || format!("{name} is polled before its period"))?;
        // When the poll's last bit is at the device, at the earliest and at the latest.
        let heard = match (
            network.slotbar(by.node),
            network.node(by.node).ports[by.port],
        ) {
            (Some(slotbar), Some(link)) => {
                let (timing, phy, link) = (
                    slotbar.egress_timing(by.port),
                    network.planned_phy(slotbar, by).transmit,
                    &network.links[link],
                );
                let [on_wire, with_gap] = [PREAMBLE_BYTES, OVERHEAD_BYTES]
                    .map(|more| Nanos::of_bytes(MIN_FRAME_BYTES + more).0);
                let (enters, clearance) = (send + phy.min.0, timing.poll_clearance.0);
                self.note(
                    stream,
                    by,
                    link,
                    (enters - clearance, enters + with_gap + clearance),
                );
                let (end, slack) = (
                    send + link.delay.0 + on_wire,
                    timing.poll_jitter.0 + self.sync_errors[by.node.0],
                );
                (end + phy.min.0 - slack, end + phy.max.0 + slack)
            }
            _ => {
                let to = std::slice::from_ref(&stream.from);
                let margin = network.margin_of(by.node).0;
                let flight = Flight {
                    stream,
                    from: by.node,
                    to,
                    bytes: MIN_FRAME_BYTES,
                    send,
                    margin,
                };
                let (latency, _) = self.fly(&flight, Vec::new())?;
                (send + latency - margin, send + latency + margin)
            }
        };
        let on_time = planned.send.0 - device.response.0;
        Ok((on_time - heard.0).max(heard.1 - on_time) + device.response_jitter.0)
    }
}
