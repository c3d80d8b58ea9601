//! Gives each slotbar switch its place in the tree of clocks.

use crate::network::{Network, NodeId};
use crate::switch_timing::sync_error;
use crate::units::Nanos;

#[derive(Clone, Copy, Default)]
pub(super) struct Follower {
    /// The port that leads to the master.
    pub upstream: Option<usize>,
    pub error: Nanos,
}

/// The place of every node. A node with no master is its own.
pub(super) fn assign(network: &Network) -> Vec<Follower> {
    let mut places = vec![None; network.nodes.len()];
    for master in network
        .master
        .into_iter()
        .chain(network.slotbars().map(|(node, _)| node))
    {
        let interval = network.device(master).map(|_| network.sync_interval);
        let mut stack: Vec<(NodeId, _, _)> = vec![(master, None, 0)];
        while let Some((node, upstream, cables)) = stack.pop() {
            if places[node.0].is_none() {
                places[node.0] = Some(Follower {
                    upstream,
                    error: sync_error(cables, interval),
                });
                let partners = network.ends(node).filter_map(|end| network.partner(end));
                stack.extend(partners.map(|far| (far.node, Some(far.port), cables + 1)));
            }
        }
    }
    places.into_iter().map(Option::unwrap_or_default).collect()
}
