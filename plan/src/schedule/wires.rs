//! Numbers the things that only one frame can hold at a time.
//!
//! Each end of a cable is one. A frame holds the end at which it enters; on a half-duplex cable it
//! also holds the other end, when it gets there. After those of the cables come three for each node: the
//! ways from its built-in device, to that device, and from its held frames.

use crate::ids::{End, NodeId};
use crate::network::Network;
use slotbar_spec::Nanos;
use slotbar_spec::frame::{DEFERRAL_BYTES, GAP_BYTES, OVERHEAD_BYTES};

/// How many byte times more a gap needs at a crossbar-only switch. CRS rises early by the deferral.
/// Before that it must have been low for the MAC's inter-packet gap, and for 2 byte times more.
const EXTERNAL_MAC_BYTES: u32 = DEFERRAL_BYTES + GAP_BYTES + 2;

/// The wires of the cables.
pub(super) fn count(network: &Network) -> usize {
    2 * network.links.len()
}

/// The wires that a switch's built-in device sends on and receives on, and that of its held frames.
pub(super) fn internal(network: &Network, switch: NodeId) -> [usize; 3] {
    [0, 1, 2].map(|way| count(network) + 3 * switch.0 + way)
}

/// The wire that is entered at an end which is known to have a cable.
pub(super) fn at(network: &Network, end: End) -> usize {
    network.wire(end).expect("the end has a cable")
}

pub(super) fn end(network: &Network, wire: usize) -> End {
    network.links[wire / 2].ends[wire % 2]
}

pub(super) fn name(network: &Network, wire: usize) -> String {
    if let Some(internal) = wire.checked_sub(count(network)) {
        let name = &network.node(NodeId(internal / 3)).name;
        return match internal % 3 {
            0 => format!("{name}:internal -> {name}"),
            1 => format!("{name} -> {name}:internal"),
            _ => format!("{name}:held -> {name}"),
        };
    }
    let link = &network.links[wire / 2];
    let [from, to] = [wire % 2, 1 - wire % 2].map(|side| network.end_name(link.ends[side]));
    let arrow = if link.half_duplex { "<->" } else { "->" };
    format!("{from} {arrow} {to}")
}

/// The gap that a best-effort frame of `bytes` needs on a wire.
pub(super) fn gap_for(network: &Network, wire: usize, bytes: u32) -> i64 {
    let egress = end(network, wire);
    let guard_band = network.slotbar(egress.node).map_or(Nanos(0), |slotbar| {
        let external = slotbar.outside.map_or(0, |_| EXTERNAL_MAC_BYTES);
        slotbar.egress_timing(egress.port).guard + Nanos::of_bytes(external)
    });
    (Nanos::of_bytes(bytes + OVERHEAD_BYTES) + guard_band).0
}
