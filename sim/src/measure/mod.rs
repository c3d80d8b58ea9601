//! What a run measures: the frames at the devices, the process data, the latency at the switches' pins,
//! and the window errors that the switches log.

mod exchange;
mod probe;
mod statistics;
mod tally;
mod window_errors;

pub(crate) use probe::{Crossing, Probe};
pub(crate) use statistics::Extremes;
pub(crate) use tally::Tally;
pub(crate) use window_errors::WindowErrors;
