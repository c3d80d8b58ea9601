//! A plan, and the reasons why there may be none. Serialised, a plan is the JSON of `slotbar plan`.

use crate::network::{End, NodeId};
use crate::units::Nanos;
use serde::Serialize;

/// When every stream is sent, and what each slotbar switch does about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The length of a cycle.
    #[serde(rename = "cycle_ns")]
    pub cycle: Nanos,
    /// From a cycle's start until its last frame and that frame's gap have entered their last wire.
    #[serde(rename = "span_ns")]
    pub span: Nanos,
    /// No plan has a shorter span.
    #[serde(rename = "lower_bound_ns")]
    pub lower_bound: Nanos,
    /// In the order of the network's streams.
    pub streams: Vec<StreamPlan>,
    /// In the order of the network's slotbar switches.
    pub switches: Vec<SwitchPlan>,
    /// What the user should know, though the plan is good.
    pub warnings: Vec<String>,
}

/// The plan of one stream.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StreamPlan {
    /// The stream's name.
    pub name: String,
    /// When its first bit leaves the sender, from the start of its period.
    #[serde(rename = "send_ns")]
    pub send: Nanos,
    /// The most that it takes from first bit sent to last bit received, at its furthest listener.
    #[serde(rename = "latency_ns")]
    pub latency: Nanos,
    /// The least that it takes there.
    #[serde(rename = "latency_min_ns")]
    pub latency_min: Nanos,
    /// The wires that it holds.
    #[serde(skip)]
    pub reservations: Vec<Reservation>,
}

/// A stream's hold on one end of a cable. Times count from the start of its period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reservation {
    /// Where.
    pub end: End,
    /// From when.
    pub from: Nanos,
    /// Until when.
    pub until: Nanos,
}

/// The plan of one slotbar switch.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SwitchPlan {
    /// The switch.
    #[serde(skip)]
    pub node: NodeId,
    /// Its name.
    pub name: String,
    /// The port from which it takes its time, unless it is a master.
    pub upstream: Option<usize>,
    /// How far its table can be from the master's time. Every window allows for this.
    #[serde(rename = "sync_error_ns")]
    pub sync_error: Nanos,
    /// One for each stream that crosses it, in the order of their arrival.
    pub windows: Vec<Window>,
    /// What the windows leave of each port.
    pub ports: Vec<PortPlan>,
}

/// One stream's passage through a slotbar switch. Times count from the start of its period, and
/// can lie beyond that period's end.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Window {
    /// The stream's name.
    pub stream: String,
    /// The port at which it arrives.
    pub ingress: usize,
    /// The ports at which it leaves.
    pub egress: Vec<usize>,
    /// When its first preamble symbol reaches the pins.
    #[serde(rename = "arrive_ns")]
    pub arrive: Nanos,
    /// How much earlier or later that may be: the margin, the jitter gathered on the way, and the
    /// switch's sync error.
    #[serde(rename = "tolerance_ns")]
    pub tolerance: Nanos,
    /// When the egresses are reserved.
    #[serde(rename = "open_ns")]
    pub open: Nanos,
    /// When they are free again.
    #[serde(rename = "close_ns")]
    pub close: Nanos,
    /// The stream's length.
    pub bytes: u32,
    /// The stream's period, in cycles.
    pub every: u32,
}

/// What the windows leave of one egress.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PortPlan {
    /// Its windows, with each repetition in the switch's common period counted.
    pub table_entries: u64,
    /// The share of its time that is not reserved.
    pub green_share: f64,
    /// The longest ordinary frame that fits between its windows, or 0 if none does.
    pub largest_green_bytes: u32,
    /// The time after which its windows repeat.
    #[serde(skip)]
    pub period: Nanos,
    /// The times between its windows in that period. Empty if it has no windows.
    #[serde(skip)]
    pub green_gaps: Vec<Nanos>,
}

/// Why a sound network has no plan.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The streams need a longer cycle.
    #[error(
        "the streams do not fit into a cycle of {cycle}: the wire {wire} is the busiest, with \
         {load} of each cycle reserved. They fit into a cycle of {needed}"
    )]
    #[non_exhaustive]
    DoesNotFit {
        /// The file's cycle.
        cycle: Nanos,
        /// The wire in the way.
        wire: String,
        /// How much of a cycle its streams take, on average.
        load: Nanos,
        /// A cycle for which there is a plan.
        needed: Nanos,
    },
    /// A stream's path is too slow. No frame waits on its way, so no schedule can help.
    #[error(
        "stream \"{stream}\" takes up to {latency} to reach its listeners, but its deadline is \
         {deadline}; it needs a shorter path or a shorter frame"
    )]
    #[non_exhaustive]
    Deadline {
        /// The stream.
        stream: String,
        /// Its latency.
        latency: Nanos,
        /// Its deadline.
        deadline: Nanos,
    },
    /// The checker refused a plan.
    #[error("the plan fails its check: {0}")]
    Check(String),
}
