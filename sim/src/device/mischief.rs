//! A device's faults: how they change its frames, and the frames that they add.

use super::Device;
use crate::addresses;
use crate::clock::{Femtos, femtos};
use crate::frame::{BROADCAST, FCS_BYTES, Label, Origin, with_fcs};
use crate::tally::Tally;
use crate::wire::{GAP_NIBBLES, NIBBLE};
use slotbar_plan::fault::{Effect, Fault, SenderFault};
use slotbar_plan::{MIN_FRAME_BYTES, Mac, Network, NodeId, Stream};

/// 32 bit times.
const SHORT_GAP_NIBBLES: usize = 8;

const FLOOD_BYTES: u32 = 1518;

/// A fault of this device. Its times count from the start of the measurement.
pub(crate) struct Mischief {
    /// Its place among the network's faults.
    index: usize,
    fault: SenderFault,
    stream: Option<usize>,
    at: Femtos,
    left: u32,
    /// The addresses of the frames that it adds.
    to: Mac,
    from: Mac,
}

/// Whether a device has a cable, and sends without being asked.
fn floods(network: &Network, node: NodeId) -> bool {
    let answers = |stream: &Stream| stream.from == node && stream.polled.is_some();
    network.node(node).ports[0].is_some() && !network.streams.iter().any(answers)
}

impl Mischief {
    /// What `node` has to do for a fault, if anything.
    pub fn new(network: &Network, index: usize, node: NodeId) -> Option<Self> {
        let &Fault {
            effect: Effect::Sender(culprit, fault),
            stream,
            at,
            count,
            ..
        } = &network.faults[index]
        else {
            return None;
        };
        let address = |node| addresses::of_device(network, node);
        let (to, from, at) = match fault {
            SenderFault::Flood if node != culprit && floods(network, node) => {
                (address(Some(culprit)), node, at)
            }
            SenderFault::Flood => return None,
            SenderFault::Move(moved, _) if node == culprit => (BROADCAST, moved, at),
            SenderFault::Move(moved, duration) if node == moved => {
                (BROADCAST, moved, at + duration)
            }
            _ if node != culprit => return None,
            SenderFault::Stray(to) | SenderFault::ShortGap(to) => (address(to), node, at),
            _ => (address(Some(node)), node, at),
        };
        Some(Self {
            index,
            fault,
            stream,
            at: femtos(at),
            left: count,
            to,
            from: address(Some(from)),
        })
    }

    /// The length of its frames, if it sends them by itself rather than with others.
    fn own_bytes(&self) -> Option<u32> {
        match self.fault {
            SenderFault::Flood => Some(FLOOD_BYTES),
            SenderFault::NewAddress | SenderFault::Move(..) => Some(MIN_FRAME_BYTES),
            _ => None,
        }
    }

    /// When it makes a frame start that is `due`. One that is early cannot start before `horizon`.
    pub fn shifted(&self, due: Femtos, horizon: Femtos) -> Femtos {
        (due + self.shift()).max(horizon.min(due))
    }

    fn shift(&self) -> Femtos {
        match self.fault {
            SenderFault::Shifted(by) => femtos(by),
            _ => 0,
        }
    }

    /// When its next frame of its own is due, and that frame's length.
    pub fn next(&self) -> Option<(Femtos, usize)> {
        self.own_bytes()
            .filter(|_| self.left > 0)
            .map(|bytes| (self.at, bytes as usize))
    }

    /// Whether it hits a frame of `stream`, or an ordinary one, that is due at this time.
    pub fn hits(&self, stream: Option<usize>, due: Femtos) -> bool {
        self.left > 0
            && self.stream == stream
            && self.own_bytes().is_none()
            && due + self.shift().min(0) >= self.at
    }

    /// The room that an ordinary frame of `bytes` needs before the device's next stream.
    pub fn stretch(&self, bytes: usize) -> usize {
        match self.fault {
            SenderFault::ShortGap(_) => bytes + MIN_FRAME_BYTES as usize + 12,
            _ => bytes,
        }
    }

    fn added_frame(&self, sent: Femtos) -> Vec<u8> {
        let from = match (self.fault, self.left.to_be_bytes()) {
            (SenderFault::NewAddress, [_, a, b, c]) => Mac([0x02, b'F', self.index as u8, a, b, c]),
            _ => self.from,
        };
        let label = Label {
            origin: Origin::Fault(self.index),
            number: self.left.into(),
            sent,
        };
        label.frame(self.to, from, self.own_bytes().unwrap_or(MIN_FRAME_BYTES))
    }
}

fn resized(frame: &[u8], bytes: usize) -> Vec<u8> {
    let mut data = frame[..frame.len() - FCS_BYTES].to_vec();
    data.resize(bytes.saturating_sub(FCS_BYTES), 0);
    with_fcs(data)
}

impl Device {
    /// Sends the next frame of a fault that has frames of its own.
    pub(super) fn send_added(&mut self, which: usize, start: Femtos, tally: &mut Tally) {
        let frame = self.mischief[which].added_frame(start);
        self.strike(which, start, tally);
        self.send(start, &frame);
    }

    fn strike(&mut self, which: usize, at: Femtos, tally: &mut Tally) {
        self.mischief[which].left -= 1;
        tally.struck(self.mischief[which].index, at);
    }

    /// Sends a frame in the way of one of its faults, if one hits it.
    pub(super) fn send_faulty(
        &mut self,
        which: Option<usize>,
        start: Femtos,
        frame: &[u8],
        tally: &mut Tally,
    ) {
        let Some(which) = which else {
            return self.send(start, frame);
        };
        let added = self.mischief[which].added_frame(start);
        self.strike(which, start, tally);
        match self.mischief[which].fault {
            SenderFault::Missing => self.free = start + self.duration(frame.len()),
            SenderFault::ShortPreamble(bytes) => {
                // The frame starts on time, so its SFD is early.
                let (first, missing) = (self.outbox.len(), 2 * (7 - bytes as usize));
                self.send(start - missing as Femtos * self.nibble, frame);
                self.outbox.drain(first..first + missing);
                self.free += missing as Femtos * self.nibble;
            }
            SenderFault::Length(bytes) => self.send(start, &resized(frame, bytes as usize)),
            SenderFault::Endless(duration) => {
                let bytes = frame.len().max((femtos(duration) / (2 * NIBBLE)) as usize);
                self.send(start, &resized(frame, bytes));
                self.babbles_until = self.free;
            }
            SenderFault::Doubled => {
                self.send(start, frame);
                self.send(self.free, frame);
            }
            SenderFault::Stray(_) => {
                self.send(start, &added);
                self.send(self.free, frame);
            }
            SenderFault::ShortGap(_) => {
                self.send(start, frame);
                self.send(
                    self.free - (GAP_NIBBLES - SHORT_GAP_NIBBLES) as Femtos * self.nibble,
                    &added,
                );
            }
            _ => self.send(start, frame),
        }
    }
}
