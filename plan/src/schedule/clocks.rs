//! Gives each node its place in the tree of clocks, and says which wires carry gPTP messages.

use super::{management, wires};
use crate::ids::{End, NodeId};
use crate::network::{DeviceKind, Network};
use crate::switch_timing::sync_error;
use slotbar_spec::Nanos;
use slotbar_spec::frame::SYNC_MESSAGE_BYTES;

#[derive(Clone, Copy, Default)]
pub(super) struct Follower {
    /// The port that leads to the grandmaster.
    pub upstream: Option<usize>,
    pub error: Nanos,
    /// It keeps the network's time, or a node that does takes its time through it.
    pub needs_time: bool,
}

/// Whether a node is a slotbar switch or an IRT device.
pub(super) fn keeps_time(network: &Network, node: NodeId) -> bool {
    let kind = network.device(node).map(|device| device.kind);
    kind == Some(DeviceKind::Irt) || network.slotbar(node).is_some()
}

/// The place of every node. A node with no grandmaster is its own.
pub(super) fn assign(network: &Network) -> Vec<Follower> {
    let mut places = vec![None; network.nodes.len()];
    for grandmaster in network
        .master
        .into_iter()
        .chain(network.slotbars().map(|(node, _)| node))
    {
        let interval = network.device(grandmaster).map(|_| network.sync_interval);
        let mut stack: Vec<(NodeId, _, _)> = vec![(grandmaster, None, 0)];
        while let Some((node, upstream, cables)) = stack.pop() {
            if places[node.0].is_none() {
                places[node.0] = Some(Follower {
                    upstream,
                    error: sync_error(cables, interval),
                    needs_time: false,
                });
                let partners = network.ends(node).filter_map(|end| network.partner(end));
                stack.extend(partners.map(|far| (far.node, Some(far.port), cables + 1)));
            }
        }
    }
    let mut places: Vec<_> = places.into_iter().map(Option::unwrap_or_default).collect();
    let nodes = (0..places.len()).map(NodeId);
    for mut node in nodes.filter(|&node| keeps_time(network, node)) {
        while !std::mem::replace(&mut places[node.0].needs_time, true)
            && let Some(above) = places[node.0]
                .upstream
                .and_then(|port| network.partner(End { node, port }))
        {
            node = above.node;
        }
    }
    places
}

/// If time must cross the cable of a wire: that cable's end on the grandmaster's side.
pub(super) fn source(network: &Network, followers: &[Follower], wire: usize) -> Option<End> {
    let [first, second] = network.links[wire / 2].ends;
    let follows = |end: End| {
        let follower = followers[end.node.0];
        follower.needs_time && follower.upstream == Some(end.port)
    };
    let source = follows(second).then_some(first);
    source.or(follows(first).then_some(second))
}

/// For each wire, the gap that a gPTP message needs there, or 0 if no node's time depends on it.
/// Sync goes one way along a cable, but the peer delay exchange goes both ways. The replies to the
/// manager need the same gap.
pub(super) fn message_gaps(network: &Network, followers: &[Follower]) -> Vec<i64> {
    let gap = |wire| {
        // A device times its messages no better than its streams.
        let sender = wires::end(network, wire).node;
        let margin = network.device(sender).map(|_| network.margin_of(sender));
        wires::gap_for(network, wire, SYNC_MESSAGE_BYTES) + 2 * margin.unwrap_or_default().0
    };
    (0..wires::count(network))
        .map(|wire| {
            let has_messages = source(network, followers, wire).is_some()
                || management::leads_to_manager(network, wire);
            if has_messages { gap(wire) } else { 0 }
        })
        .collect()
}
