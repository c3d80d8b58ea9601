//! What the switch's main blocks tell one another: the values, and the bundles that carry them.
//!
//! A bundle's two ends are named after where they are. `GateAtPort` joins `GateAtTimetable`.

mod bus;
mod counter;
mod end_station;
mod green;
mod host;
mod pins;
mod port;
mod settings;
mod time;

pub use bus::{BusHost, BusTarget, Reply, Request};
pub use counter::Counter;
pub(crate) use counter::Events;
pub(crate) use end_station::*;
pub(crate) use green::*;
pub use host::*;
pub use pins::*;
pub(crate) use port::*;
pub(crate) use settings::*;
pub(crate) use time::*;
