//! The addresses that the network file leaves open.

use crate::frame::BROADCAST;
use slotbar_plan::{Mac, Network, NodeId};

/// A device's address, or the broadcast address for none.
pub(crate) fn of_device(network: &Network, device: Option<NodeId>) -> Mac {
    device
        .and_then(|node| network.device(node))
        .map_or(BROADCAST, |device| device.mac)
}

/// The address from which a switch sends its own messages.
pub(crate) fn of_switch(node: NodeId) -> Mac {
    let [_, a, b, c] = (node.0 as u32 + 1).to_be_bytes();
    Mac([0x02, b'S', b'W', a, b, c])
}

/// The destination of a stream's frames.
pub(crate) fn of_stream(network: &Network, index: usize) -> Mac {
    let (stream, [_, a, b, c]) = (&network.streams[index], (index as u32).to_be_bytes());
    stream.address.unwrap_or(match stream.to[..] {
        [lone] => of_device(network, Some(lone)),
        _ => Mac([0x03, b'S', b'B', a, b, c]),
    })
}
