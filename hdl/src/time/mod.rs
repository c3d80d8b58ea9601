//! The timetable: the switch's time, its slot table, and a gate for each egress. Core clock.
//!
//! Each egress has a list of its windows over the switch's period, in time order. A window names
//! its source, so opening an egress's gate is also what arms an ingress.

mod banks;
mod checks;
mod countdown;
pub(crate) mod entry;
mod gate;
mod guard;
mod inspector;
mod journal;
mod mishap;
mod poller;
mod scanner;
mod timetable;

pub(crate) use banks::Choice;
pub(crate) use countdown::{LONG_LEAD_NS, START_DELAY_NS};
pub use mishap::{Mishap, WindowFault};
pub(crate) use timetable::{Clearance, Timetable};
