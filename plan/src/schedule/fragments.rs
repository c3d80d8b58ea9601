//! Turns fragmentation on for the cables that need it. It moves no stream.

use crate::MAX_FRAME_BYTES;
use crate::network::Network;
use crate::result::PortPlan;
use crate::switch_timing::UNSPLITTABLE_BYTES;

/// `left` is what the streams leave of each wire.
pub(super) fn turn_on(network: &Network, left: &mut [PortPlan]) {
    let wanted = network.green_bytes.unwrap_or(MAX_FRAME_BYTES);
    for (link, wires) in network.links.iter().zip(left.chunks_mut(2)) {
        let able = link.ends.iter().all(|end| {
            let slotbar = network.slotbar(end.node);
            slotbar.is_some_and(|slotbar| slotbar.fragmentation != Some(false))
        });
        let helps =
            |wire: &PortPlan| (UNSPLITTABLE_BYTES..wanted).contains(&wire.largest_whole_bytes);
        if able && !link.half_duplex && wires.iter().any(helps) {
            for wire in wires {
                wire.fragments = true;
                if wire.largest_whole_bytes >= UNSPLITTABLE_BYTES {
                    wire.largest_green_bytes = MAX_FRAME_BYTES;
                }
            }
        }
    }
}
