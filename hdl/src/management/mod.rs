//! The register bus, what hangs on it, and the serial line that reaches it. Core clock.

pub(crate) mod bus;
pub(crate) mod control;
pub(crate) mod counter;
pub(crate) mod counters;
pub(crate) mod field;
pub(crate) mod map;
pub(crate) mod serial;
pub(crate) mod uart;
