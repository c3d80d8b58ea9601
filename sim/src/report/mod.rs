//! What a simulation found. Serialised, this is the JSON of `slotbar sim`.

mod process_data;

use crate::engine::EngineKind;
use crate::record::FrameLog;
pub use process_data::{DelayReport, FieldReport, HeldReport};
use serde::Serialize;
use slotbar_plan::Nanos;
use std::collections::BTreeMap;

/// The results of one run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// What stepped the gateware.
    pub engine: EngineKind,
    /// The seed of the clocks' errors and phases.
    pub seed: u64,
    /// For how long frames were sent and counted, from lock or from when the end stations had settled.
    #[serde(rename = "time_ns")]
    pub time: Nanos,
    /// Core clocks of all switches, for each second that the run took.
    pub clocks_per_second: u64,
    /// In the order of the network's slotbar switches.
    pub switches: Vec<SwitchReport>,
    /// In the order of the network's streams.
    pub streams: Vec<StreamReport>,
    /// In the order of the network's traffic.
    pub traffic: Vec<TrafficReport>,
    /// In the order of the network's faults.
    pub faults: Vec<FaultReport>,
    /// The window errors, from the switches' error logs.
    pub windows: Vec<WindowReport>,
    /// The switches' counters of lost frames that are not zero.
    pub drops: Vec<CounterReport>,
    /// Their other counters that are not zero.
    pub counters: Vec<CounterReport>,
    /// How well the switches and the IRT devices kept time.
    pub sync: SyncReport,
    /// What the user should know about this run.
    pub warnings: Vec<String>,
    /// The frames as they ran, if that was asked for.
    #[serde(skip)]
    pub frames: Option<FrameLog>,
}

/// One slotbar switch.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SwitchReport {
    /// Its name.
    pub name: String,
    /// The build options that its gateware had.
    pub options: Vec<&'static str>,
}

/// One stream. Latency is from first bit sent to last bit received, at the furthest listener.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StreamReport {
    /// Its name.
    pub name: String,
    /// Its frames that were sent. If it has data or is held: one for each of its periods, sent or not.
    pub sent: u64,
    /// Those that came intact to every listener.
    pub received: u64,
    /// The least latency, if any frame came.
    #[serde(rename = "latency_min_ns")]
    pub latency_min: Option<Nanos>,
    /// The most.
    #[serde(rename = "latency_max_ns")]
    pub latency_max: Option<Nanos>,
    /// The least that the plan allows.
    #[serde(rename = "planned_min_ns")]
    pub planned_min: Nanos,
    /// The most that the plan allows.
    #[serde(rename = "planned_max_ns")]
    pub planned_max: Nanos,
    /// If it has data: the fields of those frames.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fields_sent: Option<u64>,
    /// Those that had the promised bytes at every listener that takes them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fields_right: Option<u64>,
    /// The same for each field.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<FieldReport>,
    /// If pin devices send it: from the earliest sample in a frame until that frame's last bit had reached
    /// its last listener.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_latency: Option<DelayReport>,
    /// If built-in devices listen to it: from a frame's first bit sent until the last of them applied it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output_latency: Option<DelayReport>,
    /// How old its data got, if its sender is a standard device.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held: Option<HeldReport>,
    /// It is held for a device on a TAP interface, so its frames are not counted or judged.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub from_tap: bool,
    /// Its way through each slotbar switch.
    pub hops: Vec<HopReport>,
    /// How many frames had each latency, at the last listener to get them. The latencies are rounded
    /// down as far as it takes to leave a few hundred.
    #[serde(skip)]
    pub latencies: BTreeMap<Nanos, u64>,
}

impl StreamReport {
    /// Whether every frame and every field came, within the plan's times.
    pub fn kept_its_plan(&self) -> bool {
        let ages = self.held.iter().flat_map(|it| [it.age, it.output_age]);
        let delays = ages.chain([self.input_latency, self.output_latency]);
        self.received == self.sent
            && self.fields_right == self.fields_sent
            && delays.flatten().all(|delay| delay.max <= delay.allowed)
            && self
                .latency_min
                .is_none_or(|least| least >= self.planned_min)
            && self.latency_max.is_none_or(|most| most <= self.planned_max)
    }
}

/// A stream's red latency at the pins of one switch, over all its egresses.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HopReport {
    /// The switch.
    pub switch: String,
    /// The least.
    #[serde(rename = "latency_min_ns")]
    pub latency_min: Nanos,
    /// The most.
    #[serde(rename = "latency_max_ns")]
    pub latency_max: Nanos,
}

/// One source of best-effort frames.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrafficReport {
    /// The sender.
    pub from: String,
    /// The receiver, or `all`.
    pub to: String,
    /// The frames that were sent.
    pub sent: u64,
    /// Those that came intact to the receiver. With `all`, to the device that had most of them.
    pub received: u64,
    /// The rate at which they came, counting bytes from destination address to FCS.
    pub mbit_s: f64,
    /// The priority in their VLAN tag, if they were given one.
    pub priority: Option<u8>,
    /// The least time from first bit sent to last bit received, if generated frames came.
    #[serde(rename = "latency_min_ns")]
    pub latency_min: Option<Nanos>,
    /// The mean.
    #[serde(rename = "latency_mean_ns")]
    pub latency_mean: Option<Nanos>,
    /// The most.
    #[serde(rename = "latency_max_ns")]
    pub latency_max: Option<Nanos>,
    /// What was done with the capture, if they are from one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<ReplayReport>,
}

/// What was done with a capture.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ReplayReport {
    /// Its path.
    pub file: String,
    /// Its frames that can be replayed.
    pub frames: u64,
    /// The others, by cause.
    pub skipped: BTreeMap<String, u64>,
    /// Why the file could not be read to its end, if it could not.
    pub damage: Option<String>,
    /// How many idle gaps were shortened.
    pub gaps_shortened: u64,
    /// The idle time that is left of such a gap, unless the green gaps need more.
    #[serde(rename = "longest_idle_ns")]
    pub longest_idle: Nanos,
}

/// One fault of the network file.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FaultReport {
    /// Its kind.
    pub kind: &'static str,
    /// The device, port or switch at which it is injected.
    pub place: String,
    /// The stream that it is aimed at, if any.
    pub stream: Option<String>,
    /// How often it was injected.
    pub struck: u64,
    /// How often a frame that it added came intact to a device.
    pub added_received: u64,
}

/// One kind of window error, at one window and egress.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WindowReport {
    /// The switch.
    pub switch: String,
    /// The window's stream.
    pub stream: String,
    /// Its ingress.
    pub ingress: usize,
    /// The egress.
    pub egress: usize,
    /// When its frame is due there, in its period.
    #[serde(rename = "arrive_ns")]
    pub arrive: Nanos,
    /// `missed`, `cut`, `stray` or `doubled`.
    pub fault: &'static str,
    /// The same in words.
    #[serde(skip)]
    pub meaning: &'static str,
    /// How often.
    pub count: u64,
}

/// One counter of one port.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CounterReport {
    /// The switch.
    pub switch: String,
    /// Its port.
    pub port: usize,
    /// The counter's name.
    pub reason: &'static str,
    /// What it counts.
    #[serde(skip)]
    pub meaning: &'static str,
    /// Its value.
    pub count: u32,
}

/// How well the switches and the IRT devices kept time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SyncReport {
    /// From power-up until every switch had started a cycle.
    #[serde(rename = "lock_ns")]
    pub lock: Nanos,
    /// The furthest that a switch's `cycle_start` was from the grandmaster's time after that.
    #[serde(rename = "max_offset_ns")]
    pub max_offset: Nanos,
    /// The furthest apart that the built-in devices had one sync instant, and so applied one cycle's outputs.
    #[serde(rename = "output_skew_ns", skip_serializing_if = "Option::is_none")]
    pub output_skew: Option<Nanos>,
    /// Every switch but the grandmaster.
    pub followers: Vec<FollowerReport>,
    /// The IRT devices with streams that take their time from a slotbar switch. A device that is the
    /// grandmaster follows them if it cannot send its messages.
    pub devices: Vec<DeviceTimeReport>,
}

/// Whether one IRT device got what it needs to keep the network's time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DeviceTimeReport {
    /// The device.
    pub name: String,
    /// The slotbar port that its time comes from, such as `sw1:0`. For a grandmaster, the port that
    /// it is cabled to.
    pub port: String,
    /// The Syncs that came intact since power-up, each with its Follow_Up.
    pub syncs: u64,
    /// What the run showed.
    pub state: TimeState,
    /// Why it cannot keep the network's time, if it cannot.
    pub cause: Option<String>,
}

/// What a run showed of an IRT device's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TimeState {
    /// It had every message that it needs.
    Synchronised,
    /// The run ended before those were due.
    Unchecked,
    /// It had no Sync.
    NoSync,
    /// It had none for three intervals.
    SyncTimeout,
    /// It could not send a Pdelay_Req, or had no answer.
    NoPeerDelay,
    /// It is the grandmaster, and its own streams leave no gap for its messages.
    CannotSendSync,
}

/// How well one switch followed the grandmaster.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FollowerReport {
    /// The switch.
    pub name: String,
    /// The furthest that it was off.
    #[serde(rename = "max_offset_ns")]
    pub max_offset: Nanos,
    /// The least by which it started a cycle after the grandmaster's time. It is negative if it was early.
    #[serde(rename = "lag_min_ns")]
    pub lag_min: Nanos,
    /// The mean.
    #[serde(rename = "lag_mean_ns")]
    pub lag_mean: Nanos,
    /// The most.
    #[serde(rename = "lag_max_ns")]
    pub lag_max: Nanos,
    /// The furthest that the plan allows.
    #[serde(rename = "planned_offset_ns")]
    pub planned_offset: Nanos,
    /// The delay of its upstream cable, as it measured it.
    #[serde(rename = "link_delay_ns")]
    pub link_delay: Nanos,
    /// How often it lost its lock.
    pub lock_losses: u16,
}
