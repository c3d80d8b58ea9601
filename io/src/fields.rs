//! Finds the frames and fields that one device sends, or that it listens to.

use crate::frame::Frame;
use slotbar_plan::{Network, NodeId, Sharing};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Outputs,
    Inputs,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// Its frame's place among those of its direction.
    pub frame: usize,
    pub stream: String,
    /// The name of its `[[stream]]`, which may have given several streams.
    pub table: String,
    /// The devices at its far end: an output's listeners, or an input's one sender.
    pub peers: Vec<String>,
    pub bytes: Range<usize>,
    pub valid_bit: Option<usize>,
}

pub(crate) fn find(
    network: &Network,
    device: NodeId,
    direction: Direction,
) -> (Vec<Frame>, Vec<Field>) {
    let (mut frames, mut fields) = (Vec::new(), Vec::new());
    for (index, stream) in network.streams.iter().enumerate() {
        let takes_part = match direction {
            Direction::Outputs => stream.from == device,
            Direction::Inputs => stream.to.contains(&device),
        };
        let Some(data) = stream.data.as_ref().filter(|_| takes_part) else {
            continue;
        };
        for field in &data.fields {
            let (scatters, is_own) = (data.sharing == Sharing::Scatter, field.device == device);
            let peers = match (direction, scatters) {
                (Direction::Outputs, true) | (Direction::Inputs, false) => &[field.device][..],
                (Direction::Outputs, false) if is_own => &stream.to,
                (Direction::Inputs, true) if is_own => &[stream.from],
                _ => continue,
            };
            let name = |&peer: &NodeId| network.node(peer).name.clone();
            fields.push(Field {
                frame: frames.len(),
                stream: stream.name.clone(),
                table: data.group.clone(),
                peers: peers.iter().map(name).collect(),
                bytes: field.offset as usize..(field.offset + field.bytes) as usize,
                valid_bit: field.valid_bit.map(|bit| bit as usize),
            });
        }
        let address = network.destination(index);
        frames.push(Frame::new(address, data.number, stream.bytes));
    }
    (frames, fields)
}
