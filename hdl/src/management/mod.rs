//! The register bus, what hangs on it, and the serial line that reaches it. Core clock.

mod arbiter;
mod bus;
mod control;
mod counters;
pub(crate) mod field;
mod region;
mod serial;
pub(crate) mod uart;
mod unit;

pub(crate) use arbiter::BusArbiter;
pub(crate) use unit::Registers;
