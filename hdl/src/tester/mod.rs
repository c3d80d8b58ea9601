//! The latency tester: one port sends numbered frames, and another times their return. The two are ports of
//! its own beside a switch, or it runs alone on those of a switch that forwards nothing.

mod generator;
mod instrument;
mod lone;
mod monitor;
mod test_port;
mod unit;

use crate::hardware::{BYTE_NS, CLOCK_NS, PortKind, PortType};
use crate::sync::delays;
pub(crate) use lone::LoneTester;
pub(crate) use unit::Tester;

/// The most frames of one run.
pub const BATCH: usize = 255;

/// The result of a frame that did not come back.
pub const LOST: u16 = 0xFFFF;

/// The bits of the `tester_mode` register: run; time from `cycle_start`; send the other way.
pub const GO: u16 = 1;
/// See [`GO`].
pub const WINDOWED: u16 = 2;
/// See [`GO`].
pub const REVERSE: u16 = 4;

/// From `tester_offset` until the first preamble symbol is sampled by the PHY, to within 40 ns.
pub const START_NS: u64 = 160;

/// The time that a result stands for: from the edge at which the sending PHY sampled the SFD to the
/// edge at which the tester sampled it again. Each end is good to 10 ns.
pub fn path_between_ns(sender: &PortType, receiver: &PortType, result: u16) -> i64 {
    let first_word_ns = delays::receive_ns(receiver) - delays::STAMP_WORD * 2 * BYTE_NS;
    // The two delays count from the symbol after the SFD, and the result from the SFD's last.
    let own_ns =
        delays::transmit_ns(sender) + first_word_ns + receiver.symbol_ns() - sender.symbol_ns();
    ((u64::from(result) + 1) * CLOCK_NS) as i64 - own_ns as i64
}

/// The same for a tester whose two ports are of one kind.
pub fn path_ns(kind: PortKind, result: u16) -> i64 {
    path_between_ns(kind.port_type(), kind.port_type(), result)
}
