//! The frames that the devices send.

use crate::ids::NodeId;
use crate::network::Network;
use crate::result::Plan;
use slotbar_spec::frame::MIN_FRAME_BYTES;
use slotbar_spec::{Mac, Nanos};

/// A frame that a device sends in each of its periods.
pub(super) struct Sending {
    pub device: NodeId,
    pub name: String,
    /// Its stream's place in the network. A poll has none.
    pub stream: Option<usize>,
    /// When its first bit enters the cable.
    pub send: Nanos,
    /// The time to ask the device's card for: the lead earlier, and within the period.
    pub launch: Nanos,
    pub period: Nanos,
    pub bytes: u32,
    pub address: Mac,
}

/// The launch latency of a device's card.
pub(super) fn lead(network: &Network, device: NodeId) -> Nanos {
    network.device(device).map_or(Nanos(0), |own| own.lead)
}

/// The streams and a central poller's polls, by device and then by time. What an end station launches is
/// left out, as no device has to keep its time.
pub(super) fn sendings(network: &Network, plan: &Plan) -> Vec<Sending> {
    let mut sendings = Vec::new();
    for (index, (stream, planned)) in network.streams.iter().zip(&plan.streams).enumerate() {
        if network.launcher(stream).is_some() {
            continue;
        }
        let period = plan.cycle * stream.every;
        let launch =
            |device, send: Nanos| Nanos((send - lead(network, device)).0.rem_euclid(period.0));
        sendings.push(Sending {
            device: stream.from,
            name: stream.name.clone(),
            stream: Some(index),
            send: planned.send,
            launch: launch(stream.from, planned.send),
            period,
            bytes: stream.bytes,
            address: network.destination(index),
        });
        if let Some((polled, poll)) = stream.polled.zip(planned.poll.as_ref())
            && network.device(polled.by.node).is_some()
            && let Some(asked) = network.device(stream.from)
        {
            sendings.push(Sending {
                device: polled.by.node,
                name: format!("poll for {}", stream.name),
                stream: None,
                send: poll.send,
                launch: launch(polled.by.node, poll.send),
                period,
                bytes: MIN_FRAME_BYTES,
                address: asked.mac,
            });
        }
    }
    sendings.sort_by_key(|sending| (sending.device, sending.send));
    sendings
}
