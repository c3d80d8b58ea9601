//! Counts what the devices send and receive. Its memory does not grow with the length of a run.

use super::exchange::Exchanges;
use super::probe::Crossing;
use super::statistics::{Extremes, Histogram};
use crate::clock::{Femtos, NS, nanos};
use crate::frame::{Label, Origin};
use crate::report::{FaultReport, HopReport, ReplayReport, StreamReport, TrafficReport};
use crate::wire::{Frame, NIBBLE};
use slotbar_config::addresses;
use slotbar_plan::{INTERNAL_PORT, Nanos, Network, NodeId, Plan, SwitchPlan};
use std::collections::{BTreeMap, HashMap, HashSet};

/// How many frames of a stream may have reached only some listeners before the oldest is given up.
const MAX_PARTLY_HEARD: usize = 4096;

#[derive(Default)]
struct StreamTally {
    histogram: Histogram,
    sent: u64,
    received: u64,
    /// By a frame's number, how many listeners have had it.
    partly_heard: BTreeMap<u64, usize>,
    /// For each listener, the latency and the number after the last frame's.
    listeners: HashMap<NodeId, (Extremes, u64)>,
    hops: BTreeMap<NodeId, Extremes>,
}

/// What one device has had of one traffic.
struct Arrivals {
    frames: u64,
    first: Femtos,
    /// The bytes that came within the length of the measurement from `first`.
    timely_bytes: u64,
    /// Of generated frames: their latency, and the sum of that.
    latency: Extremes,
    total_latency: i128,
}

#[derive(Default)]
struct TrafficTally {
    sent: u64,
    arrivals: BTreeMap<NodeId, Arrivals>,
}

/// The measurement by the network's time: its start and its end, as far as those are known.
#[derive(Clone, Copy)]
pub(crate) struct Measured(Option<Nanos>, Option<Nanos>);

impl Measured {
    /// Whether it has started by this time.
    pub fn reaches(self, time: Nanos) -> bool {
        self.0.is_some_and(|start| time >= start)
    }

    pub fn contains(self, time: Nanos) -> bool {
        self.reaches(time) && self.1.is_none_or(|end| time < end)
    }
}

pub(crate) struct Tally<'a> {
    network: &'a Network,
    pub exchanges: Exchanges<'a>,
    /// When the measurement starts and ends, in true time.
    pub start: Femtos,
    pub end: Femtos,
    /// The measurement has started.
    pub counting: bool,
    /// When it ends by the network's time, once that is known.
    pub until: Option<Nanos>,
    /// When it started by that time, or went on after the grandmaster was reset.
    pub resumed: Nanos,
    /// When a best-effort frame was last sent or received, and when a captured one was last sent.
    pub last_best_effort: Femtos,
    pub last_replayed: Femtos,
    streams: Vec<StreamTally>,
    traffic: Vec<TrafficTally>,
    /// For each fault, how often it was injected, and how many frames that it added came to a device.
    faults: Vec<(u64, u64)>,
    /// The captured frames that have been sent, with their traffic.
    replayed: HashMap<Vec<u8>, usize>,
}

impl<'a> Tally<'a> {
    /// `taps` are the devices that are on TAP interfaces.
    pub fn new(network: &'a Network, plan: &'a Plan, taps: &[NodeId]) -> Self {
        let streams = network.streams.iter().map(|stream| StreamTally {
            listeners: stream
                .to
                .iter()
                .map(|&node| (node, Default::default()))
                .collect(),
            ..StreamTally::default()
        });
        Self {
            network,
            exchanges: Exchanges::new(network, plan, taps),
            start: 0,
            end: Femtos::MAX,
            counting: false,
            until: None,
            resumed: Nanos(0),
            faults: vec![Default::default(); network.faults.len()],
            last_best_effort: 0,
            last_replayed: 0,
            streams: streams.collect(),
            traffic: network
                .traffic
                .iter()
                .map(|_| TrafficTally::default())
                .collect(),
            replayed: HashMap::new(),
        }
    }

    pub fn measured(&self) -> Measured {
        Measured(self.counting.then_some(self.resumed), self.until)
    }

    /// Whether a device is to send the frame of a stream that is due at this network time.
    pub fn is_to_be_sent(&self, stream: usize, send: Nanos) -> bool {
        self.exchanges.is_running(stream)
            || (self.counting && self.until.is_none_or(|until| send < until))
    }

    pub fn stream_sent(&mut self, stream: usize) {
        self.streams[stream].sent += 1;
    }

    pub fn injected(&mut self, fault: usize, at: Femtos) {
        self.faults[fault].0 += 1;
        self.last_best_effort = self.last_best_effort.max(at);
    }

    /// How many of the streams' frames should have left by an egress.
    pub fn frames_due(&self, switch: &SwitchPlan, port: usize) -> u64 {
        let windows = switch
            .windows
            .iter()
            .filter(|window| window.egress.contains(&port));
        let names: HashSet<_> = windows.map(|window| &*window.stream).collect();
        let streams = self.network.streams.iter().zip(&self.streams);
        streams
            .enumerate()
            .filter(|(_, (stream, _))| names.contains(stream.name.as_str()))
            .map(|(index, (_, tally))| self.exchanges.sent(index).unwrap_or(tally.sent))
            .sum()
    }

    pub fn traffic_sent(&mut self, traffic: usize, at: Femtos, captured: Option<&[u8]>) {
        self.traffic[traffic].sent += u64::from(self.counting);
        self.last_best_effort = self.last_best_effort.max(at);
        if let Some(frame) = captured {
            self.replayed.insert(frame.to_vec(), traffic);
            self.last_replayed = self.last_replayed.max(at);
        }
    }

    /// Whether a best-effort frame may still be on its way. One that is sent to all always may.
    pub fn awaits_traffic(&self) -> bool {
        self.traffic
            .iter()
            .zip(&self.network.traffic)
            .any(|(tally, traffic)| {
                let arrivals = traffic.to.and_then(|to| tally.arrivals.get(&to));
                arrivals.map_or(0, |arrivals| arrivals.frames) < tally.sent
            })
    }

    pub fn crossed(&mut self, switch: &SwitchPlan, crossing: &Crossing) {
        let frame = &crossing.frame;
        // A shared frame that this switch has taken over has crossed nothing.
        let has_crossed =
            frame.is_intact() && frame.bytes[6..12] != addresses::of_switch(switch.node).0;
        let stream = self.exchanges.stream_of(&frame.bytes);
        let Some(stream) = stream.filter(|_| self.counting && has_crossed) else {
            return;
        };
        let name = self
            .network
            .streams
            .get(stream)
            .map(|stream| stream.name.as_str());
        if let Some(window) = switch
            .windows
            .iter()
            .find(|window| Some(&*window.stream) == name && window.ingress != INTERNAL_PORT)
        {
            let hop = self.streams[stream].hops.entry(switch.node).or_default();
            hop.add(crossing.latencies[window.ingress]);
        }
    }

    pub fn received(&mut self, device: NodeId, frame: &Frame) {
        if !frame.is_intact() {
            return;
        }
        // A capture that sim itself wrote has labels too, so look for the frame's bytes first.
        if let Some(&traffic) = self.replayed.get(&frame.bytes) {
            return self.traffic_received(traffic, device, frame, None);
        }
        // A frame from a TAP interface can have the label of another network.
        match Label::read(&frame.bytes).map(|label| (label.origin, label)) {
            Some((Origin::Stream(stream), label)) if stream < self.streams.len() => {
                self.stream_received(stream, device, label, frame)
            }
            Some((Origin::Traffic(traffic), label)) if traffic < self.traffic.len() => {
                self.traffic_received(traffic, device, frame, Some(label.sent))
            }
            Some((Origin::Fault(fault), _)) if fault < self.faults.len() => {
                self.faults[fault].1 += 1;
                self.last_best_effort = self.last_best_effort.max(frame.end);
            }
            _ => {}
        }
    }

    fn stream_received(&mut self, stream: usize, device: NodeId, label: Label, frame: &Frame) {
        let tally = &mut self.streams[stream];
        let listeners = tally.listeners.len();
        let Some((latency, next)) = tally.listeners.get_mut(&device) else {
            return;
        };
        if !(*next..tally.sent).contains(&label.number) {
            return;
        }
        *next = label.number + 1;
        latency.add(frame.end - label.sent);
        let heard = tally.partly_heard.entry(label.number).or_default();
        *heard += 1;
        if *heard == listeners {
            tally.received += 1;
            tally.histogram.add(nanos(frame.end - label.sent), 1);
            tally.partly_heard.remove(&label.number);
        } else if tally.partly_heard.len() > MAX_PARTLY_HEARD {
            tally.partly_heard.pop_first();
        }
    }

    fn traffic_received(
        &mut self,
        traffic: usize,
        device: NodeId,
        frame: &Frame,
        sent: Option<Femtos>,
    ) {
        self.last_best_effort = self.last_best_effort.max(frame.end);
        if self.network.traffic[traffic]
            .to
            .is_some_and(|to| to != device)
        {
            return;
        }
        let arrivals = self.traffic[traffic]
            .arrivals
            .entry(device)
            .or_insert(Arrivals {
                frames: 0,
                first: frame.start,
                timely_bytes: 0,
                latency: Extremes::default(),
                total_latency: 0,
            });
        arrivals.frames += 1;
        if let Some(latency) = sent.map(|sent| frame.end.saturating_sub(sent)) {
            arrivals.latency.add(latency);
            arrivals.total_latency += i128::from(latency);
        }
        // A frame that straddles the end counts in part.
        let left = self.end.saturating_add(arrivals.first - self.start) - frame.start;
        arrivals.timely_bytes += (left / (2 * NIBBLE)).clamp(0, frame.bytes.len() as i64) as u64;
    }

    pub fn stream_reports(&self, plan: &Plan) -> Vec<StreamReport> {
        let reports =
            self.streams
                .iter()
                .zip(&plan.streams)
                .enumerate()
                .map(|(index, (tally, planned))| {
                    let latencies = tally.listeners.values().map(|(latency, _)| latency);
                    let (latency_min, latency_max) = Extremes::furthest(latencies);
                    let hops = tally.hops.iter().filter_map(|(&switch, latency)| {
                        latency.0.map(|(least, most)| HopReport {
                            switch: self.network.node(switch).name.clone(),
                            latency_min: nanos(least),
                            latency_max: nanos(most),
                        })
                    });
                    let mut report = StreamReport {
                        name: planned.name.clone(),
                        sent: tally.sent,
                        received: tally.received,
                        latency_min,
                        latency_max,
                        planned_min: planned.latency_min,
                        planned_max: planned.latency,
                        hops: hops.collect(),
                        latencies: tally.histogram.counts.clone(),
                        ..StreamReport::default()
                    };
                    self.exchanges.describe(index, &mut report);
                    report
                });
        reports.collect()
    }

    pub fn fault_reports(&self) -> Vec<FaultReport> {
        let faults = self.network.faults.iter().zip(&self.faults);
        let reports = faults.map(|(fault, &(struck, added_received))| FaultReport {
            kind: fault.name,
            place: fault.place(self.network),
            stream: fault
                .stream
                .map(|stream| self.network.streams[stream].name.clone()),
            struck,
            added_received,
        });
        reports.collect()
    }

    pub fn traffic_reports(&self, replays: Vec<Option<ReplayReport>>) -> Vec<TrafficReport> {
        let name = |node| self.network.node(node).name.clone();
        let microseconds = (self.end - self.start) as f64 / (1000 * NS) as f64;
        let all = self.traffic.iter().zip(&self.network.traffic).zip(replays);
        let reports = all.map(|((tally, traffic), replay)| {
            let best = tally
                .arrivals
                .values()
                .max_by_key(|arrivals| arrivals.frames);
            let bits = best.map_or(0, |arrivals| 8 * arrivals.timely_bytes);
            let latencies = best.and_then(|arrivals| {
                let mean = arrivals.total_latency / i128::from(arrivals.frames);
                arrivals
                    .latency
                    .0
                    .map(|(least, most)| [least, mean as Femtos, most].map(nanos))
            });
            TrafficReport {
                from: name(traffic.from),
                to: traffic.to.map_or("all".into(), name),
                sent: tally.sent,
                received: best.map_or(0, |arrivals| arrivals.frames),
                mbit_s: (bits as f64 / microseconds * 100.0).round() / 100.0,
                priority: traffic.priority,
                latency_min: latencies.map(|[least, ..]| least),
                latency_mean: latencies.map(|[_, mean, _]| mean),
                latency_max: latencies.map(|[.., most]| most),
                replay,
            }
        });
        reports.collect()
    }
}
