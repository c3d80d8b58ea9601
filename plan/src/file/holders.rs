//! Finds the switches that have no time to write into a shared frame, because they also launch held
//! frames. An end station does one at a time, and writing takes as long as the whole frame.

use crate::ids::NodeId;
use crate::network::{Network, Stream};
use slotbar_spec::Nanos;
use slotbar_spec::end_station::{LEAD, TAIL};
use slotbar_spec::frame::OVERHEAD_BYTES;
use std::collections::{HashMap, HashSet};

/// Unless both kinds of frame are longer, a further frame takes about as much time as it saves.
const SHORT_BYTES: u32 = 192;

/// More than a window's tolerance grows from one switch of a line to the next.
const TOLERANCE_PER_SENDER: Nanos = Nanos(50);

/// What one end station sends.
#[derive(Default)]
struct Load {
    held_bytes: u32,
    longest_shared_bytes: u32,
    /// About how much of an average cycle it all takes.
    time: Nanos,
}

fn time_of(network: &Network, stream: &Stream, senders: u32) -> Nanos {
    let tolerance = network.margin + TOLERANCE_PER_SENDER * senders;
    let time = LEAD + tolerance * 2 + Nanos::of_bytes(stream.bytes + OVERHEAD_BYTES) + TAIL;
    Nanos(time.0 / i64::from(stream.every))
}

/// The switches whose built-in devices are to send frames of their own in place of sharing those of
/// `streams`: because the cycle is too short otherwise, or because it is to be the shortest.
pub(super) fn overloaded(network: &Network, streams: &[Stream]) -> HashSet<NodeId> {
    let mut loads: HashMap<_, Load> = HashMap::new();
    for stream in streams {
        if let Some(holder) = network.holder(stream) {
            let load = loads.entry(holder.node).or_default();
            load.held_bytes += stream.bytes;
            load.time = load.time + time_of(network, stream, 1);
        }
    }
    for stream in streams {
        let senders = stream.senders().count() as u32;
        for sender in stream.senders() {
            let Some(load) = loads.get_mut(&sender) else {
                continue;
            };
            load.time = load.time + time_of(network, stream, senders);
            if senders > 1 {
                load.longest_shared_bytes = load.longest_shared_bytes.max(stream.bytes);
            }
        }
    }
    loads.retain(|_, load| {
        load.held_bytes.min(load.longest_shared_bytes) > SHORT_BYTES
            && network.cycle.is_none_or(|cycle| load.time > cycle)
    });
    loads.into_keys().collect()
}
