//! What a frame asks of the end stations on its way. A built-in device sends one frame at a time and
//! receives one at a time, and a switch launches one held frame at a time. All times here count from the
//! frame's send time.

use super::instant::Stretch;
use super::problem::Hold;
use super::route::{Route, Tree};
use super::wires;
use crate::ids::NodeId;
use crate::network::Stream;
use crate::result::Window;
use slotbar_spec::Nanos;
use slotbar_spec::end_station::{INTERNAL_PORT, LAUNCH_JITTER, LEAD, busy_time};
use slotbar_spec::frame::PREAMBLE_BYTES;

fn widen(known: &mut Option<Stretch>, from: Nanos, until: Nanos) {
    let (first, last) = known.unwrap_or((from.0, until.0));
    *known = Some((first.min(from.0), last.max(until.0)));
}

impl Tree<'_> {
    /// How early or late a stream that is not polled may start. An end station goes by its switch's time,
    /// and any sender of a shared frame may have to start it.
    pub fn margin(&self, stream: &Stream) -> Nanos {
        let network = self.network;
        let switches = stream.senders().chain(network.launcher(stream));
        let switches = switches.filter(|&node| network.slotbar(node).is_some());
        let errors = switches.map(|node| self.followers[node.0].error + LAUNCH_JITTER);
        errors.fold(network.margin_of(stream.from), Nanos::max)
    }

    /// Holds the end station of `switch` for what it does in `window`. `writes` says that its built-in
    /// device is one of the senders.
    pub fn occupy(&self, route: &mut Route, switch: NodeId, window: &Window, writes: bool) {
        let launches = !writes && window.ingress == INTERNAL_PORT;
        let listens = window.egress.last() == Some(&INTERNAL_PORT);
        let last_bit = window.arrive + Nanos::of_bytes(window.bytes + PREAMBLE_BYTES);
        let from = window.open - LEAD;
        let until = window.arrive + busy_time(window.bytes, window.tolerance);
        for (wire, is_used) in wires::internal(self.network, switch)
            .into_iter()
            .zip([writes, listens, launches])
        {
            if is_used {
                route.job.holds.push(Hold {
                    wire,
                    from: from.0,
                    until: until.0,
                });
                route.job.earliest = route.job.earliest.max(-from.0);
            }
        }
        if writes {
            widen(&mut route.exchange.copying, from, window.open);
        }
        if listens {
            widen(
                &mut route.exchange.completing,
                last_bit - window.tolerance,
                until,
            );
        }
    }
}
