//! Between the end station and the ports, the timetable and the time unit. Core clock.

use super::time::Pace;
use crate::parts::{Symbol, bundle};
use rust_hdl::prelude::*;

/// What the end station has to count at a port. Each field is high for one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct InternalEvents {
    pub held: Bit,
    pub held_too_long: Bit,
    pub took_over: Bit,
}

/// The number of the period with which the table is to start, in four words that come two clocks apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct PeriodWords {
    pub word: Bits<16>,
    /// `word` is the first and lowest.
    pub starts: Bit,
    /// With `starts`: the number is 0, whatever the words say.
    pub is_zero: Bit,
}

bundle! {
    /// A port and the end station.
    pub(crate) struct InternalAtPort, PortAtEndStation {
        /// Every frame that comes in, a di-bit in each clock.
        dibit: Signal<Out, Symbol>,
        /// That frame took the red path.
        red: Signal<Out, Bit>,
        /// For one clock, with that frame's di-bit 39: it is red, and has its window's destination.
        scheduled: Signal<Out, Bit>,
        /// The frames that the end station sends through this port, with their preambles.
        launched: Signal<In, Symbol>,
        /// What is to be XORed into the red frame that is coming in.
        patch: Signal<In, Symbol>,
        /// What is to be counted.
        events: Signal<In, InternalEvents>,
    }
}

bundle! {
    /// The timetable and the end station. A mask has a bit for each port.
    pub(crate) struct InternalAtTimetable, TimetableAtEndStation {
        /// Whether the table runs, and how far time moves in this clock.
        pace: Signal<Out, Pace>,
        /// The table's period.
        period_ns: Signal<Out, Bits<30>>,
        /// The ingresses at which a window with no egress waits for its frame.
        arming: Signal<In, Bits<8>>,
        /// The ingresses whose frame the end station judges for such a window, in place of the filter.
        judging: Signal<In, Bits<8>>,
        /// The ingresses whose frame is not for such a window's destination.
        strays: Signal<In, Bits<8>>,
        /// The egresses whose next window is to carry the end station's frame in place of its ingress's.
        diverting: Signal<In, Bits<8>>,
        /// The egresses whose window is open for the end station's frame.
        launching: Signal<Out, Bits<8>>,
    }
}
