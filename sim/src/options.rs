//! What a caller asks of a run, and what it is told meanwhile.

use crate::deviation::Deviation;
use crate::engine::EngineKind;
use crate::error::Error;
use slotbar_plan::{MAX_SIMULATED_TIME, Nanos};
use std::path::PathBuf;

/// How to run a simulation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// For how long to send, from lock. With none it is 2 ms, or longer if that is needed to send
    /// every stream once and every capture whole, and to inject the faults.
    pub time: Option<Nanos>,
    /// What steps the gateware.
    pub engine: EngineKind,
    /// Chooses each clock's error and phase, and each PHY's latency within its range.
    pub seed: u64,
    /// Generated traffic also runs while the switches get their lock. Those frames are not counted
    /// as sent or received, though the switches count what they drop of them.
    pub early_traffic: bool,
    /// Each synchroniser, at random, passes a change on one clock late. That takes Verilator, and the
    /// report allows 40 ns more at each switch than the plan does.
    pub shaken: bool,
    /// How the cables and the PHYs differ from the network file. A later one replaces an earlier.
    pub deviations: Vec<Deviation>,
    /// Where to write the pins.
    pub vcd: Option<PathBuf>,
    /// Where to write the frames.
    pub pcap: Option<PathBuf>,
    /// Keep the frames' times in the report.
    pub log_frames: bool,
}

impl Options {
    pub(crate) fn check(&self) -> Result<(), Error> {
        if let Some(time) = self
            .time
            .filter(|time| !(Nanos(1)..=MAX_SIMULATED_TIME).contains(time))
        {
            let cause =
                format!("cannot simulate for {time}; the time must be above 0 and at most 1000 s");
            return Err(Error::Unsupported(cause));
        }
        if self.shaken && self.engine != EngineKind::Verilator {
            return Err(Error::Unsupported(
                "only Verilator can shake the synchronisers; leave --engine out".into(),
            ));
        }
        Ok(())
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Every switch has its lock.
    pub locked: bool,
    /// The time simulated since then, or until then since power-up.
    pub done: Nanos,
    /// About how much there is to do.
    pub total: Nanos,
}
