//! A plan. Serialised, it is the JSON of `slotbar plan`.

use crate::ids::{End, NodeId};
use crate::network::Stream;
use serde::{Serialize, Serializer};
use slotbar_spec::{Mac, Nanos};
use smallvec::SmallVec;
use std::sync::Arc;

/// When every stream is sent, and what each slotbar switch does about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The length of a cycle.
    #[serde(rename = "cycle_ns")]
    pub cycle: Nanos,
    /// The makespan: from a cycle's start until its last frame and that frame's inter-packet gap
    /// have entered their last wire.
    #[doc(alias = "makespan")]
    #[serde(rename = "span_ns")]
    pub span: Nanos,
    /// No plan has a shorter makespan.
    #[serde(rename = "lower_bound_ns")]
    pub lower_bound: Nanos,
    /// The wire that sets that bound, if there are streams.
    pub bound_wire: Option<String>,
    /// The streams that set the bound, if no single wire does. Every two of them meet on some wire,
    /// and `bound_wire` is the one that most of them share.
    pub bound_streams: Vec<String>,
    /// The makespan is known to be the shortest: it is the bound, or every arrangement was tried.
    pub shortest: bool,
    /// If the planner chose the cycle: none is shorter than this.
    #[serde(rename = "cycle_bound_ns", skip_serializing_if = "Option::is_none")]
    pub cycle_bound: Option<Nanos>,
    /// In the order of the network's streams.
    #[serde(serialize_with = "with_addresses")]
    pub streams: Vec<StreamPlan>,
    /// In the order of the network's slotbar switches.
    pub switches: Vec<SwitchPlan>,
    /// Every wire that carries a stream.
    pub wires: Vec<WirePlan>,
    /// When the built-in devices sample their inputs and change their outputs, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sync_instant: Option<SyncInstant>,
    /// The difference from an earlier plan that was to be kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Changes>,
    /// What the user should know, though the plan is good.
    pub warnings: Vec<String>,
    /// What would be a warning if the network had best-effort traffic.
    pub notes: Vec<String>,
}

/// The recurring time at which all built-in devices sample their inputs and change their outputs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SyncInstant {
    /// From the start of its period, and less than that period.
    #[serde(rename = "at_ns")]
    pub at: Nanos,
    /// Its period, in cycles. It divides that of every built-in device's stream.
    pub every: u32,
}

/// The plan of one stream.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StreamPlan {
    /// The stream's name.
    pub name: String,
    /// A hash of its own settings, by which a later plan knows whether it has changed.
    pub fingerprint: String,
    /// The number in its header or in its poll, if it has data or is polled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<u16>,
    /// The [destination](crate::Network::destination) of its frames, unless that depends on its place
    /// among the streams. The plan's JSON always has it.
    #[serde(skip)]
    pub(crate) address: Option<Mac>,
    /// Its length.
    pub bytes: u32,
    /// How early or late it may be sent.
    #[serde(skip)]
    pub margin: Nanos,
    /// When its first bit leaves the sender, from the start of its period. A held stream, and that of a
    /// built-in device, starts at its switch's internal port.
    #[serde(rename = "send_ns")]
    pub send: Nanos,
    /// The most that it takes from first bit sent to last bit received, at its furthest listener.
    #[serde(rename = "latency_ns")]
    pub latency: Nanos,
    /// The least that it takes there.
    #[serde(rename = "latency_min_ns")]
    pub latency_min: Nanos,
    /// `latency` less `latency_min`.
    #[serde(rename = "jitter_ns")]
    pub jitter: Nanos,
    /// The best of IAONA's real-time classes 1 to 4 that its latency and jitter meet, or 0.
    pub iaona_class: u8,
    /// Its poll, if its sender is a polled device.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub poll: Option<PollPlan>,
    /// How old its data can get, if its sender is a standard device.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held: Option<HeldPlan>,
    /// If built-in devices send it: from the sync instant of their samples until its last bit has
    /// reached its furthest listener.
    #[serde(rename = "input_latency_ns", skip_serializing_if = "Option::is_none")]
    pub input_latency: Option<Nanos>,
    /// If built-in devices listen to it: from `send` until the sync instant at which their outputs change.
    #[serde(rename = "output_latency_ns", skip_serializing_if = "Option::is_none")]
    pub output_latency: Option<Nanos>,
    /// Its process data, in the order of the offsets.
    pub fields: Vec<FieldPlan>,
    /// Its one path: the [names](WirePlan::name) of the wires that lead to its listeners, each after the
    /// one that feeds it.
    pub paths: Vec<Vec<Arc<str>>>,
    /// The wires that it and its poll hold.
    #[serde(skip)]
    pub reservations: Vec<Reservation>,
}

fn with_addresses<S: Serializer>(streams: &[StreamPlan], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Addressed<'a> {
        #[serde(flatten)]
        stream: &'a StreamPlan,
        address: String,
    }
    serializer.collect_seq(streams.iter().enumerate().map(|(index, stream)| {
        Addressed {
            stream,
            address: stream
                .address
                .unwrap_or(Stream::group_address(index))
                .to_string(),
        }
    }))
}

/// A [`Field`](crate::Field), with its device's name.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FieldPlan {
    /// The device whose bytes they are.
    pub device: String,
    /// The first of them, from the frame's first byte.
    pub offset: u32,
    /// How many they are.
    pub bytes: u32,
    /// The bit that says that they are valid, from the lowest bit of the frame's first byte.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valid_bit: Option<u32>,
}

/// The worst ages of a standard device's frame, from its first bit on that device's cable until its last
/// bit has reached its furthest listener.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldPlan {
    /// The switch's port at which it is held, such as `sw1:2`.
    pub by: String,
    /// When it is delivered for the first time.
    #[serde(rename = "age_ns")]
    pub age: Nanos,
    /// When it is delivered for the last time, because no newer one has come and it is stale.
    #[serde(rename = "stale_age_ns")]
    pub stale_age: Nanos,
}

/// A built-in device's [process image](crate::ProcessImage), with the streams' names.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DevicePlan {
    /// `pins` or `bus`.
    pub kind: &'static str,
    /// What it sends.
    pub inputs: Vec<ImagePlan>,
    /// What it takes.
    pub outputs: Vec<ImagePlan>,
}

/// One stream's part of a built-in device's inputs or outputs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ImagePlan {
    /// The stream's name.
    pub stream: String,
    /// Its first byte in the inputs or outputs.
    pub place: u32,
    /// Its length.
    pub bytes: u32,
    /// Its first byte in the frame.
    pub offset: u32,
}

/// The poll that a stream's frame answers.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PollPlan {
    /// The switch's port that sends it, such as `sw1:2`, or the central poller.
    pub by: String,
    /// The number by which it names the stream.
    pub number: u16,
    /// When its first bit is at that switch's pins, or enters that poller's cable.
    #[serde(rename = "send_ns")]
    pub send: Nanos,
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
    /// The port from which it takes its time, unless it is a grandmaster.
    pub upstream: Option<usize>,
    /// The port at which it takes management frames, if the network has a manager that reaches it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub manager_port: Option<usize>,
    /// How far its table can be from the grandmaster's time. Every window allows for this.
    #[serde(rename = "sync_error_ns")]
    pub sync_error: Nanos,
    /// Its build options, of `fragmentation`, `polling`, `priorities`, `crossbar_only`, `holding`,
    /// `management`, `pins` and `bus`.
    pub options: Vec<&'static str>,
    /// Its built-in device, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub device: Option<DevicePlan>,
    /// One for each stream that crosses it, in the order of their arrival.
    pub windows: Vec<Window>,
    /// What the windows leave of each port.
    pub ports: Vec<PortPlan>,
}

/// One stream's way through a slotbar switch. Times count from the start of its period, and
/// can lie beyond that period's end.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Window {
    /// The stream's name.
    pub stream: Arc<str>,
    /// The stream's place in [`Plan::streams`].
    #[serde(skip)]
    #[doc(hidden)]
    pub stream_index: usize,
    /// The port at which it arrives. That is [`INTERNAL_PORT`](crate::INTERNAL_PORT) if the switch holds
    /// the frame, or its built-in device starts it.
    pub ingress: usize,
    /// The ports at which it leaves. The internal one is among them if the built-in device listens.
    pub egress: SmallVec<[usize; 2]>,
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
    /// Its windows and polls, with each repetition in the switch's hyperperiod counted. The gateware's
    /// table can need far fewer entries.
    pub table_entries: u64,
    /// The share of its time that is not reserved.
    pub green_share: f64,
    /// The longest best-effort frame that passes between its windows, or 0 if none does.
    pub green_limit_bytes: u32,
    /// The longest that does so in one piece.
    pub whole_limit_bytes: u32,
    /// `green_limit_bytes`, but 1522 at most.
    pub largest_green_bytes: u32,
    /// `whole_limit_bytes`, but 1522 at most.
    pub largest_whole_bytes: u32,
    /// Its cable carries green frames as mPackets.
    pub fragments: bool,
    /// The time after which its windows repeat.
    #[serde(skip)]
    pub period: Nanos,
    /// The times between its windows in that period. Empty if it has no windows. If they repeat
    /// more than 16,384 times in it, they are all laid over one cycle, and `period` is one cycle.
    #[serde(skip)]
    pub green_gaps: Vec<Nanos>,
    /// The longest time from one gap that a gPTP message fits to the next. None if it has no
    /// windows, or no such gap.
    #[serde(skip)]
    pub message_wait: Option<Nanos>,
    /// A slotbar switch or an IRT device takes the network's time through its cable.
    #[serde(skip)]
    pub carries_time: bool,
}

/// What the streams leave of one wire.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WirePlan {
    /// The end at which frames enter it.
    #[serde(skip)]
    pub end: End,
    /// Such as `sw1:0 -> plc`.
    pub name: String,
    /// The share of its time that is not reserved.
    pub green_share: f64,
    /// The longest best-effort frame that passes between its streams, or 0 if none does.
    pub green_limit_bytes: u32,
    /// `green_limit_bytes`, but 1522 at most.
    pub largest_green_bytes: u32,
    /// It carries green frames as mPackets.
    pub fragments: bool,
}

/// How a plan differs from the one that it keeps, by the streams' names.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// How many streams have the send time that they had.
    pub kept: usize,
    /// The new ones.
    pub added: Vec<String>,
    /// Those that are gone.
    pub removed: Vec<String>,
    /// Those whose own settings have changed, so that they no longer fit where they were.
    pub moved: Vec<String>,
}
