//! Joins a poll and its answer into one job, so that they move as one. Times count from the answer's
//! send time.

use super::problem::Hold;
use super::route::{Route, Tree};
use super::wires;
use crate::ids::End;
use crate::network::Stream;
use crate::slotbar::Slotbar;
use slotbar_spec::Nanos;
use slotbar_spec::frame::{MIN_FRAME_BYTES, OVERHEAD_BYTES, PREAMBLE_BYTES};

/// A device starts its answer on an edge of its own clock.
const DEVICE_CLOCK: Nanos = Nanos(20);

/// A poll's way to its device. Times count from the poll's own send time.
struct Asking {
    holds: Vec<Hold>,
    /// How long before it is sent its sender is busy with it.
    lead: Nanos,
    /// When its last bit is at the device, and how much sooner or later that may be.
    heard: Nanos,
    spread: Nanos,
}

impl Tree<'_> {
    fn ask_from_switch(&self, by: End, slotbar: &Slotbar, response: Nanos) -> Asking {
        let (network, timing, sent) = (
            self.network,
            slotbar.egress_timing(by.port),
            self.network.planned_phy(slotbar, by).transmit,
        );
        let index = network.node(by.node).ports[by.port].expect("a polled device has a cable");
        let link = &network.links[index];
        let ends = [(by, Nanos(0)), (link.far_end(by.node), link.delay)];
        let holds = ends
            .into_iter()
            .take(1 + usize::from(link.half_duplex))
            .map(|(end, delay)| Hold {
                wire: wires::at(network, end),
                from: (sent.min + delay - timing.poll_clearance).0,
                until: (sent.min
                    + delay
                    + Nanos::of_bytes(MIN_FRAME_BYTES + OVERHEAD_BYTES)
                    + timing.poll_clearance)
                    .0,
            });
        let middle = sent.middle();
        // The device times its response by a clock that is within 100 ppm, and so is the network's.
        let drift = (response * 2).drift();
        Asking {
            holds: holds.collect(),
            lead: timing.poll_clearance,
            heard: middle + link.delay + Nanos::of_bytes(MIN_FRAME_BYTES + PREAMBLE_BYTES),
            spread: sent.max - middle
                + timing.poll_jitter
                + self.followers[by.node.0].error
                + DEVICE_CLOCK
                + drift,
        }
    }

    /// A central poller's frame crosses no slotbar switch, so it gathers no jitter.
    fn ask_from_device(&self, by: End, stream: &Stream) -> Asking {
        let poll = Stream {
            from: by.node,
            to: vec![stream.from],
            bytes: MIN_FRAME_BYTES,
            data: None,
            ..stream.clone()
        };
        let route = self.route(&poll, self.network.margin_of(by.node));
        Asking {
            holds: route.job.holds,
            lead: route.margin,
            heard: route.latency.max,
            spread: route.margin,
        }
    }

    /// The way of a stream, with its poll if it has one.
    pub fn route_with_poll(&self, stream: &Stream) -> Route {
        let network = self.network;
        let Some((polled, device)) = stream.polled.zip(network.device(stream.from)) else {
            return self.route(stream, self.margin(stream));
        };
        let asking = match network.slotbar(polled.by.node) {
            Some(slotbar) => self.ask_from_switch(polled.by, slotbar, device.response),
            None => self.ask_from_device(polled.by, stream),
        };
        let mut route = self.route(
            stream,
            network.margin.max(asking.spread + device.response_jitter),
        );
        let ahead = asking.heard + device.response;
        route.poll = Some(Nanos(0) - ahead);
        route.job.earliest = route.job.earliest.max((ahead + asking.lead).0);
        let holds = &mut route.job.holds;
        holds.extend(asking.holds.into_iter().map(|hold| Hold {
            from: hold.from - ahead.0,
            until: hold.until - ahead.0,
            ..hold
        }));
        // A wire that carries both is held from the one to the other.
        holds.sort_by_key(|hold| hold.wire);
        holds.dedup_by(|next, last| {
            let same = next.wire == last.wire;
            if same {
                (last.from, last.until) = (last.from.min(next.from), last.until.max(next.until));
            }
            same
        });
        route
    }
}
