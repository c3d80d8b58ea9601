//! Says what a switch's end station has to do with each of its windows.

use slotbar_hdl::{Field, Held, Sent, SyncInstant, Taken, Window};
use slotbar_plan::{ImagePart, Network, NodeId, Plan, ProcessImage, SwitchPlan};

pub(crate) struct EndStation<'a> {
    network: &'a Network,
    plan: &'a Plan,
    switch: NodeId,
    image: ProcessImage,
}

fn field(parts: &[ImagePart], stream: usize) -> Option<Field> {
    let part = parts.iter().find(|part| part.stream == stream)?;
    Some(Field {
        offset: part.offset,
        bytes: part.bytes,
        place: part.place,
    })
}

/// The place of a window's stream in the network. The name decides: the stream is at its index unless the
/// network has changed since planning.
pub(crate) fn stream_of(network: &Network, window: &slotbar_plan::Window) -> Option<usize> {
    let streams = &network.streams;
    let mut indices = std::iter::once(window.stream_index).chain(0..streams.len());
    indices.find(|&index| {
        streams
            .get(index)
            .is_some_and(|it| it.name == *window.stream)
    })
}

pub(crate) fn process_image(network: &Network, switch: &SwitchPlan) -> ProcessImage {
    let streams = switch
        .windows
        .iter()
        .filter_map(|window| stream_of(network, window));
    network.process_image_among(switch.node, streams)
}

impl<'a> EndStation<'a> {
    pub fn of(network: &'a Network, plan: &'a Plan, switch: &SwitchPlan) -> Self {
        Self {
            network,
            plan,
            switch: switch.node,
            image: process_image(network, switch),
        }
    }

    pub fn instant(&self) -> Option<SyncInstant> {
        self.network.built_in(self.switch)?;
        let instant = self.plan.sync_instant?;
        Some(SyncInstant {
            at_ns: instant.at.0 as u64,
            every: instant.every,
        })
    }

    /// Fills in the window of the stream at `index`.
    pub fn describe(&self, index: usize, window: &mut Window) {
        let (network, stream) = (self.network, &self.network.streams[index]);
        let holder = network.holder(stream).filter(|end| end.node == self.switch);
        window.held = holder
            .zip(network.device(stream.from))
            .map(|(end, sender)| Held {
                port: end.port,
                stale_ns: sender.stale.0 as u64,
            });
        window.sent = field(&self.image.inputs, index).map(|field| Sent {
            field,
            valid_bit: stream
                .sent_by(self.switch)
                .and_then(|field| field.valid_bit),
        });
        window.taken = field(&self.image.outputs, index).map(|field| Taken {
            field,
            watchdog_ns: network.watchdog(self.switch, stream, self.plan.cycle).0 as u64,
        });
        window.number = stream.data.as_ref().map_or(0, |data| data.number);
    }
}
