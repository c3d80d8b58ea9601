//! Finds the senders that can share a frame. Its trunk is its way from the sender that starts it to the
//! first node at which it forks or has a listener, and only a built-in device on that can write into it.

use crate::ids::NodeId;
use crate::network::Network;
use std::collections::HashMap;

/// The senders of one frame.
pub(super) struct Trunk {
    /// The one that is furthest from the listeners.
    pub starter: NodeId,
    /// All of them, in the order in which they were given.
    pub senders: Vec<NodeId>,
}

/// The nodes that cables join to `root`, nearest first, and for each node the next on its way there.
fn ways_to(network: &Network, root: NodeId) -> (Vec<NodeId>, Vec<NodeId>) {
    let (mut order, mut onward) = (vec![root], vec![root; network.nodes.len()]);
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        for far in network.ends(node).filter_map(|end| network.partner(end)) {
            if far.node != onward[node.0] {
                onward[far.node.0] = node;
                order.push(far.node);
            }
        }
        next += 1;
    }
    (order, onward)
}

/// Divides `senders` among frames of up to `most`, which are in the order of their first senders. The
/// furthest sender that is left starts each, and takes along all that it can.
pub(super) fn divide(
    network: &Network,
    senders: &[NodeId],
    listeners: &[NodeId],
    most: usize,
) -> Vec<Trunk> {
    let (order, onward) = ways_to(network, listeners[0]);
    let mut is_between_listeners = vec![false; network.nodes.len()];
    for mut node in listeners.iter().copied() {
        while !std::mem::replace(&mut is_between_listeners[node.0], true) {
            node = onward[node.0];
        }
    }
    let mut waiting: HashMap<_, _> = senders.iter().copied().zip(0..).collect();
    let mut frames = Vec::new();
    for &starter in order.iter().rev() {
        let Some(place) = waiting.remove(&starter) else {
            continue;
        };
        let room = network.built_in(starter).map_or(1, |_| most);
        let (mut places, mut node): (Vec<usize>, _) = (vec![place], starter);
        while places.len() < room && !is_between_listeners[node.0] {
            node = onward[node.0];
            places.extend(waiting.remove(&node));
        }
        places.sort_unstable();
        frames.push((places, starter));
    }
    frames.sort_unstable();
    let trunks = frames.into_iter().map(|(places, starter)| Trunk {
        starter,
        senders: places.into_iter().map(|place| senders[place]).collect(),
    });
    trunks.collect()
}
