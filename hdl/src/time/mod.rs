//! The timetable: the switch's time, its slot table, and a gate for each egress. Core clock.
//!
//! Each egress has a list of its windows over the switch's period, in time order. A window names
//! its source, so opening an egress's gate is also what arms an ingress. A window of a slow stream can
//! have a condition, by which it opens only in some periods.

mod banks;
mod checks;
mod countdown;
mod destination_filter;
mod error_log;
mod gate;
mod guard_band;
mod period_number;
mod places;
mod poller;
mod scanner;
mod timetable;
mod window_error;

pub(crate) use countdown::Countdown;
pub(crate) use gate::UNWATCHED_NS;
pub(crate) use scanner::{DISPATCH_NS, FAR_NS, turn_clocks};
pub(crate) use timetable::Timetable;
pub use window_error::{WindowError, WindowFault};
