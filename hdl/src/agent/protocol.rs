//! The layout of a management frame and of a script. Both are 16-bit words, the high byte first, and a
//! number of two words has its low word first.

use crate::hardware::{BYTE_NS, CLOCK_NS, Hardware, PortType};
use crate::image::window_middle_ns;
use crate::sync::delays;
use slotbar_spec::frame::{FCS_BYTES, SYNC_MESSAGE_BYTES};

/// Every frame has so many words before its FCS. It then fits any gap that a gPTP message fits.
pub const FRAME_WORDS: usize = (SYNC_MESSAGE_BYTES - FCS_BYTES) as usize / 2;

/// How an agent's frames start: a destination that no bridge forwards, a source, the EtherType, the
/// letter M and the version.
pub const HEADER: [u16; 8] = [
    0x0180, 0xC200, 0x000E, 0x0253, 0x424D, 0x0000, 0x88B6, 0x4D01,
];

/// The words of the header that a receiver ignores.
pub const SOURCE: std::ops::Range<usize> = 3..6;

/// The word that has the [`Kind`], [`TIMED`], a reply's port, the route's length and the place in it.
pub const CONTROL: usize = 8;
/// See [`CONTROL`].
pub const KIND_SHIFT: u32 = 14;
/// In [`CONTROL`]: the frame has timestamps in place of commands.
pub const TIMED: u16 = 1 << 13;
/// In a reply's [`CONTROL`]: the port at which the request came.
pub const INGRESS_SHIFT: u32 = 10;
/// See [`CONTROL`].
pub const ROUTE_LENGTH_SHIFT: u32 = 5;

/// A number that the manager chooses and the reply repeats. In a notice it is the load's number.
pub const TAG: usize = 9;

/// In a write request: what the board's token must be, which then becomes the tag. In a reply: what it was.
pub const TOKEN: usize = 11;

/// The route, which the commands follow.
pub const ROUTE: usize = 13;
/// The most words of a route.
pub const MOST_LEGS: usize = STAMPS - ROUTE;
/// A leg of a route has its hops in its low bits. Above is what each adds to the ingress to get the egress.
pub const TURN_SHIFT: u32 = 13;

/// In a timed frame, four readings of `uptime` at the last cable: the request leaves, it arrives, the reply
/// leaves, it arrives.
pub const STAMPS: usize = FRAME_WORDS - 8;

/// What a frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A request whose writes are skipped.
    Read,
    /// A request whose writes are carried out once, if it has the board's token.
    Write,
    /// The answer to either.
    Reply,
    /// A board tells its neighbour that a load is committed.
    Notice,
}

/// What a command does. Its first word has this, a stride and a count. An address and so many words follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Nothing follows.
    End,
    /// Replaces the words by those of the registers.
    Read,
    /// Writes the words.
    Write,
    /// In a script: waits until the register AND the first word equals the second. It ends a frame.
    Wait,
}

/// The largest step from one address of a command to the next.
pub const MOST_STRIDE: u16 = 15;
/// The most words of a command.
pub const MOST_COUNT: usize = 1023;

impl Operation {
    /// The first word of a command.
    pub fn word(self, stride: u16, count: usize) -> u16 {
        (self as u16) << 14 | stride << 10 | count as u16
    }
}

/// The values of the `script_state` register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScriptState {
    /// Writing this stops a script.
    Idle,
    /// The script waits for its commit.
    Staged,
    /// Writing this commits it.
    Running,
    /// It has ended.
    Finished,
}

/// What `script_state` has added while the board still tells its neighbours of a commit.
pub const ANNOUNCING: u16 = 4;

/// How often it tells them, a tick apart.
pub const NOTICES: u64 = 16;

/// A tick is 2 to this many clocks.
pub(super) const TICK_BITS: usize = 14;
/// The unit of `commit_window` and `script_timer`.
pub const TICK_NS: u64 = CLOCK_NS << TICK_BITS;

/// The unit of `patience`, which is more than a frame waits for its port.
pub const PATIENCE_UNIT_NS: u64 = delays::TIMEOUT_UNIT_NS;

/// The frames that can wait in an agent, and one more.
pub const QUEUE_SLOTS: usize = 16;

/// The words of a switch's script. A tester that runs alone keeps its results there.
pub fn script_words(hardware: &Hardware) -> usize {
    if hardware.is_lone_tester() {
        0x3F00
    } else {
        0x400
    }
}

/// What is added to the timestamp of a frame that leaves to get its time at the pins.
pub fn leaving_ns(port: &PortType) -> i64 {
    delays::transmit_ns(port) as i64
}

/// The same for a frame that arrives. It is stamped at the first word of its FCS.
pub fn arriving_ns(port: &PortType) -> i64 {
    -port.pins_to_core().middle().0 - (FRAME_WORDS as i64 + 1) * 2 * BYTE_NS as i64
}

/// What an ingress's `earliest_arrival` and `latest_arrival` say: how much later than planned its frames have
/// come at the least and at the most, if any has.
pub fn arrivals_ns(port: &PortType, earliest: u16, latest: u16) -> Option<(i64, i64)> {
    let offset_ns = window_middle_ns(port) - port.pins_to_core().middle().0;
    let ns = |word| (i64::from(word) - 0x8000) * CLOCK_NS as i64 / 2 + offset_ns;
    (earliest <= latest).then(|| (ns(earliest), ns(latest)))
}
