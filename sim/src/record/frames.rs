//! Keeps the times of the first frames of a measurement, for a picture.

use crate::clock::Timebase;
use crate::wire::Frame;
use slotbar_plan::{End, Nanos};

const MOST_FRAMES: usize = 200_000;

/// The frames as they ran.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameLog {
    /// In the order of their ends.
    pub frames: Vec<LoggedFrame>,
    /// There were more than are kept.
    pub is_cut: bool,
    /// The network's time at which the last hyperperiod before the measurement began.
    pub(crate) zero: Option<Nanos>,
}

/// One frame on one wire.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoggedFrame {
    /// Where it entered the wire.
    pub end: End,
    /// Its first bit there, by the grandmaster's clock, from the start of a hyperperiod.
    pub from: Nanos,
    /// Its last bit.
    pub until: Nanos,
    /// Its place among the network's streams, if it is of one.
    pub stream: Option<usize>,
    /// A receiver accepts it. An mPacket counts as intact, since it cannot be checked by itself.
    pub is_intact: bool,
}

impl FrameLog {
    pub(crate) fn add(
        &mut self,
        end: End,
        frame: &Frame,
        stream: Option<usize>,
        timebase: &Timebase,
    ) {
        self.is_cut = self.frames.len() == MOST_FRAMES;
        let Some(zero) = self.zero.filter(|_| !self.is_cut) else {
            return;
        };
        let [from, until] = [frame.start, frame.end].map(|at| timebase.read(at) - zero);
        self.frames.push(LoggedFrame {
            end,
            from,
            until,
            stream,
            is_intact: frame.is_intact() || frame.is_preemptible(),
        });
    }
}
