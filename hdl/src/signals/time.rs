//! Between the time unit and the timetable, the ports and their MACs. Core clock.

use crate::parts::{Symbol, bundle};
use rust_hdl::prelude::*;

/// From `run` rising to the start of the first period: time to fetch its first windows.
pub(crate) const START_DELAY_NS: u64 = 2000;

/// What a long lead adds: time for the green frames that are under way to end.
pub(crate) const LONG_LEAD_NS: u64 = 1 << 18;

/// How the timetable is to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Pace {
    /// The time that passes in this clock.
    pub step_ns: Bits<5>,
    /// The table runs.
    pub run: Bit,
    /// The first cycle is to start late enough for the guard band to clear the way.
    pub long_lead: Bit,
}

/// Tells the timetable the number of the period with which it is to start.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Numbering {
    pub first: Bits<9>,
    /// High for one clock.
    pub valid: Bit,
}

/// A word on its way into the buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Overheard {
    pub data: Bits<16>,
    /// Which word of the frame it is, modulo 32.
    pub offset: Bits<5>,
    pub port: Bits<3>,
    /// The clocks for which the port waited for its turn.
    pub waited: Bits<3>,
    pub valid: Bit,
    /// It is the trailer.
    pub last: Bit,
}

bundle! {
    /// The network's time.
    pub(crate) struct TimeAtUnit, TimeAtTimetable {
        /// Whether the table is to run, and how far time moves in this clock.
        pace: Signal<Out, Pace>,
        /// Bits 31 to 13 of the steered clock, which is 3 us ahead of the `time` register.
        coarse: Signal<Out, Bits<19>>,
        /// The number of the table's first period.
        numbering: Signal<Out, Numbering>,
        /// The period of the table that runs.
        period_ns: Signal<In, Bits<30>>,
    }
}

bundle! {
    /// The gPTP messages that leave at a port.
    pub(crate) struct MessagesAtUnit, MessagesAtPort {
        /// A message, with its preamble.
        dibit: Signal<Out, Symbol>,
        /// The egress is idle. It falls as a frame leaves, which gives that frame's timestamp.
        ready: Signal<In, Bit>,
    }
}

bundle! {
    /// How a gPTP message gets its turn between a port's green frames.
    pub(crate) struct TurnAtUnit, TurnAtMac {
        /// A message waits or is leaving, so no green frame may start.
        claimed: Signal<Out, Bit>,
        /// The MAC is silent, and a message would end before the next window.
        clear: Signal<In, Bit>,
    }
}

bundle! {
    /// Another block's share in the time unit's turns at the ports. A gPTP message goes first.
    pub(crate) struct GuestAtGuest, GuestAtUnit {
        /// The port at which it waits or sends.
        port: Signal<Out, Bits<3>>,
        /// It has a frame, so no green one may start.
        waits: Signal<Out, Bit>,
        /// High from the clock after its start until its last di-bit.
        sends: Signal<Out, Bit>,
        /// The frame, with its preamble.
        dibit: Signal<Out, Symbol>,
        /// A bit for each port at which it may start a frame as long as a gPTP message.
        clear: Signal<In, Bits<8>>,
        /// A bit for each egress that is idle. It falls as a frame leaves.
        ready: Signal<In, Bits<8>>,
    }
}
