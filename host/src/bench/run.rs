//! One setting of the tester, and the frames that are sent with it.

use super::results::Colour;
use super::wait::wait;
use crate::connection::Connection;
use crate::error::Error;
use crate::script::Script;
use slotbar_hdl::protocol::TICK_NS;
use slotbar_hdl::tester::{self, BATCH, GO, LOST, REVERSE, START_NS, WINDOWED};
use slotbar_hdl::{PortType, Register};
use slotbar_spec::CLOCK_NS;
use slotbar_spec::frame::{BYTE_NS, GAP_BYTES, OVERHEAD_BYTES};

/// The longest frame that the tester sends.
pub const LARGEST_BYTES: u32 = slotbar_spec::frame::MAX_UNTAGGED_BYTES;

/// The tester's port that sends, unless a run is reversed.
pub(super) const SENDER: usize = 2;

/// The port that receives.
pub(super) const RECEIVER: usize = 3;

/// The cycle of the bench's table: a window for the longest frame, and a gap for another.
pub(super) const WINDOW_CYCLE_NS: u64 = 260_000;

/// When a numbered frame is due in its interval.
const OFFSET_NS: u64 = 2000;

/// The most delay that a switch may add beyond storing a frame. The extra 20 ns keep the interval
/// out of step with the load.
const SLACK_NS: u64 = 60_020;

/// How long the load of a batch may still be on its way.
const DRAIN_NS: u64 = 300_000;

fn wire_ns(bytes: u32) -> u64 {
    u64::from(bytes + OVERHEAD_BYTES) * BYTE_NS
}

#[derive(Clone, Copy)]
pub(super) struct Run {
    mode: u16,
    bytes: u32,
    load: f64,
    load_bytes: u32,
    interval_ns: u64,
    load_until_ns: u64,
}

impl Run {
    /// The frames of one point of a sweep.
    pub fn of(colour: Colour, bytes: u32, load: f64) -> Self {
        match colour {
            Colour::Red => Self::windowed(bytes, load),
            Colour::Green => Self::free(bytes, load),
        }
    }

    /// Frames in the bench's window, with load of the same size that keeps clear of it.
    fn windowed(bytes: u32, load: f64) -> Self {
        Self {
            mode: GO | WINDOWED,
            bytes,
            load,
            load_bytes: bytes,
            interval_ns: WINDOW_CYCLE_NS,
            load_until_ns: WINDOW_CYCLE_NS - wire_ns(bytes),
        }
    }

    /// Best-effort frames. The load has the longest frames, and they may have to wait behind one.
    pub fn free(bytes: u32, load: f64) -> Self {
        let waits_ns = if load > 0.0 {
            2 * wire_ns(LARGEST_BYTES)
        } else {
            0
        };
        let interval_ns = 2 * wire_ns(bytes) + waits_ns + SLACK_NS;
        Self {
            mode: GO,
            bytes,
            load,
            load_bytes: LARGEST_BYTES,
            interval_ns,
            load_until_ns: interval_ns,
        }
    }

    pub fn reversed(self) -> Self {
        Self {
            mode: self.mode ^ REVERSE,
            ..self
        }
    }

    /// When a windowed frame reaches the switch's pins, if two PHYs and a cable take `plain_ns`.
    pub fn arrival_ns(plain_ns: f64) -> u64 {
        OFFSET_NS + START_NS + plain_ns as u64
    }

    /// The tester's registers for it, with the tester stopped.
    fn settings(&self) -> [(Register, u64); 7] {
        let words = |bytes: u32| u64::from(bytes - 4) / 2;
        let gap_ns = u64::from(GAP_BYTES) * BYTE_NS;
        let idle_ns = gap_ns as f64 + wire_ns(self.load_bytes) as f64 * (1.0 / self.load - 1.0);
        [
            (Register::TesterMode, (self.mode & !GO).into()),
            (Register::TesterInterval, self.interval_ns / CLOCK_NS - 1),
            (Register::TesterOffset, OFFSET_NS / CLOCK_NS),
            (Register::TesterWords, words(self.bytes)),
            (
                Register::TesterLoadWords,
                if self.load > 0.0 {
                    words(self.load_bytes)
                } else {
                    0
                },
            ),
            (
                Register::TesterLoadGap,
                (idle_ns as u64 / CLOCK_NS).min(u16::MAX.into()),
            ),
            (Register::TesterLoadUntil, self.load_until_ns / CLOCK_NS),
        ]
    }

    /// The time from pin to pin that a result stands for, unless its frame was lost. `ports` are the types of
    /// the tester's first port and of its second.
    pub fn path_ns(&self, mut ports: [&PortType; 2], result: u16) -> Option<i64> {
        if self.mode & REVERSE != 0 {
            ports.reverse();
        }
        (result != LOST).then(|| tester::path_between_ns(ports[0], ports[1], result))
    }

    /// Adds a batch of `count` frames to a script. It gives the places of their results, and the longest that
    /// this takes.
    pub fn add_to(&self, script: &mut Script, count: usize) -> (Vec<usize>, u64) {
        script.write(&self.settings());
        script.write(&[
            (Register::TesterCount, count as u64),
            (Register::TesterMode, self.mode.into()),
        ]);
        script.wait(Register::TesterDone, 1, 1);
        script.write(&[(Register::TesterMode, (self.mode & !GO).into())]);
        let places = script.read_words(result_addresses(count));
        script.pause(DRAIN_NS);
        (
            places,
            (count as u64 + 2) * self.interval_ns + DRAIN_NS + 3 * TICK_NS,
        )
    }

    /// Sends `frames` frames, and gives the time of each from pin to pin unless it was lost.
    pub fn paths_ns(
        &self,
        board: &mut Connection,
        frames: usize,
    ) -> Result<Vec<Option<i64>>, Error> {
        board.write(&self.settings())?;
        let ports = [SENDER, RECEIVER].map(|port| board.hardware().port_type(port));
        let mut paths = Vec::new();
        while paths.len() < frames {
            let count = BATCH.min(frames - paths.len());
            board.write(&[(Register::TesterCount, count as u64)])?;
            board.write(&[(Register::TesterMode, self.mode.into())])?;
            let stuck = |done| {
                (done == 0)
                    .then(|| "the tester cannot send; check the clocks of ports 2 and 3".to_owned())
            };
            wait(board, |board| Ok(stuck(board.read(Register::TesterDone)?)))?;
            board.write(&[(Register::TesterMode, (self.mode & !GO).into())])?;
            let results = board.read_words(result_addresses(count))?;
            paths.extend(
                results
                    .into_iter()
                    .map(|result| self.path_ns(ports, result)),
            );
        }
        Ok(paths)
    }
}

fn result_addresses(count: usize) -> impl Iterator<Item = u16> {
    (Register::TesterDone.address() + 1..).take(count)
}
