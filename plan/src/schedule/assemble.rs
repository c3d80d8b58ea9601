//! Turns send times into a plan: each stream's figures, each switch's windows, and what they leave green.

use super::clocks::{self, Follower};
use super::problem::Problem;
use super::solver::Solution;
use super::{fragments, gaps, keep, process, wires};
use crate::ids::NodeId;
use crate::network::Network;
use crate::process_data::BuiltIn;
use crate::result::{PollPlan, PortPlan, Reservation, StreamPlan, SwitchPlan, Window, WirePlan};
use slotbar_spec::end_station::INTERNAL_PORT;
use slotbar_spec::frame::{
    BYTE_NS, MAX_FRAME_BYTES, MAX_GREEN_BYTES, MIN_FRAME_BYTES, SYNC_MESSAGE_BYTES,
};
use slotbar_spec::{Feature, Nanos, Range};
use std::sync::Arc;

/// The most latency and jitter of IAONA's classes 1 to 4.
const IAONA_NS: [(i64, i64); 4] = [
    (5_000_000_000, i64::MAX),
    (500_000_000, 3_000_000),
    (5_000_000, 400_000),
    (1_000_000, 1000),
];

/// What a stream's plan takes from its [route](super::route::Route).
pub(super) struct Way {
    pub latency: Range,
    pub margin: Nanos,
    pub poll: Option<Nanos>,
    pub path: Vec<Arc<str>>,
}

pub(super) struct Assembler<'a> {
    network: &'a Network,
    problem: &'a Problem,
    solution: &'a Solution,
    /// What is left of each wire.
    left: Vec<PortPlan>,
}

impl<'a> Assembler<'a> {
    pub fn new(network: &'a Network, problem: &'a Problem, solution: &'a Solution) -> Self {
        let mut assembler = Self {
            network,
            problem,
            solution,
            left: Vec::new(),
        };
        assembler.left = (0..wires::count(network))
            .map(|wire| assembler.left_of(Some(wire)))
            .collect();
        fragments::turn_on(network, &mut assembler.left);
        assembler
    }

    /// `ways` has that of each stream.
    pub fn streams(&self, ways: Vec<Way>) -> Vec<StreamPlan> {
        let ways = ways.into_iter().enumerate();
        ways.map(|(index, way)| self.stream(index, way)).collect()
    }

    fn stream(&self, index: usize, way: Way) -> StreamPlan {
        let (network, stream) = (self.network, &self.network.streams[index]);
        let (send, latency) = (self.solution.sends[index], way.latency);
        let holds = &self.problem.jobs[index].holds;
        let mut reservations = Vec::with_capacity(holds.len());
        let on_cables = holds.iter().filter(|hold| hold.wire < self.problem.cabled);
        reservations.extend(on_cables.map(|hold| Reservation {
            end: wires::end(network, hold.wire),
            from: Nanos(send + hold.from),
            until: Nanos(send + hold.until),
        }));
        let jitter = latency.max - latency.min;
        let in_header = stream.data.as_ref().map(|data| data.number);
        StreamPlan {
            name: stream.name.clone(),
            fingerprint: keep::fingerprint(network, stream),
            number: in_header.or(stream.polled.map(|polled| polled.number)),
            address: network.own_destination(stream),
            bytes: stream.bytes,
            margin: way.margin,
            send: Nanos(send),
            latency: latency.max,
            latency_min: latency.min,
            jitter,
            iaona_class: IAONA_NS
                .iter()
                .filter(|class| latency.max.0 <= class.0 && jitter.0 <= class.1)
                .count() as u8,
            poll: stream
                .polled
                .zip(way.poll)
                .map(|(polled, offset)| PollPlan {
                    by: network.end_name(polled.by),
                    number: polled.number,
                    send: Nanos(send) + offset,
                }),
            held: process::held(
                network,
                stream,
                Nanos(self.solution.cycle),
                way.margin,
                latency.max,
            ),
            input_latency: None,
            output_latency: None,
            fields: process::fields(network, stream),
            paths: vec![way.path],
            reservations,
        }
    }

    /// What is left of a wire, or of a port with no cable. It has no table entries and carries no time yet.
    fn left_of(&self, wire: Option<usize>) -> PortPlan {
        let cycle = self.solution.cycle;
        let (cycles, gaps) = wire.map_or((1, Vec::new()), |wire| {
            gaps::on_wire(self.problem, &self.solution.sends, cycle, wire)
        });
        let message_wait = wire.and_then(|wire| {
            let message = wires::gap_for(self.network, wire, SYNC_MESSAGE_BYTES);
            gaps::longest_wait(&gaps, cycle * cycles, message)
        });
        let gaps: Vec<_> = gaps.iter().map(|(from, until)| until - from).collect();
        let users = wire.into_iter().flat_map(|wire| self.problem.users(wire));
        let red: f64 = users
            .map(|(_, job, hold)| hold.length() as f64 / job.every as f64)
            .sum();
        let fitting = wire
            .zip(gaps.iter().max())
            .map(|(wire, gap)| (gap - wires::gap_for(self.network, wire, 0)) / BYTE_NS as i64);
        let limit = match fitting {
            Some(bytes) if bytes < MIN_FRAME_BYTES.into() => 0,
            Some(bytes) => bytes.min(MAX_GREEN_BYTES.into()) as u32,
            None => MAX_GREEN_BYTES,
        };
        PortPlan {
            table_entries: 0,
            green_share: 1.0 - red / cycle as f64,
            green_limit_bytes: limit,
            whole_limit_bytes: limit,
            largest_green_bytes: limit.min(MAX_FRAME_BYTES),
            largest_whole_bytes: limit.min(MAX_FRAME_BYTES),
            fragments: false,
            period: Nanos(cycle * cycles),
            green_gaps: gaps.into_iter().map(Nanos).collect(),
            message_wait: message_wait.map(Nanos),
            carries_time: false,
        }
    }

    pub fn wires(&self) -> Vec<WirePlan> {
        let plans = self.problem.used_cables().map(|wire| {
            let PortPlan {
                green_share,
                green_limit_bytes,
                largest_green_bytes,
                fragments,
                ..
            } = self.left[wire];
            WirePlan {
                end: wires::end(self.network, wire),
                name: wires::name(self.network, wire),
                green_share,
                green_limit_bytes,
                largest_green_bytes,
                fragments,
            }
        });
        plans.collect()
    }

    /// `routed` has each stream's windows, with times that count from its send time.
    pub fn switches(
        &self,
        followers: &[Follower],
        routed: Vec<Vec<(NodeId, Window)>>,
    ) -> Vec<SwitchPlan> {
        let network = self.network;
        let mut counts = vec![0; network.nodes.len()];
        routed
            .iter()
            .flatten()
            .for_each(|(node, _)| counts[node.0] += 1);
        let mut all: Vec<Vec<_>> = counts.into_iter().map(Vec::with_capacity).collect();
        for (index, windows) in routed.into_iter().enumerate() {
            for (node, mut window) in windows {
                window.stream_index = index;
                for time in [&mut window.arrive, &mut window.open, &mut window.close] {
                    time.0 += self.solution.sends[index];
                }
                all[node.0].push(window);
            }
        }
        let mut polls = vec![Vec::new(); network.nodes.len()];
        for stream in &network.streams {
            if let Some(polled) = stream.polled {
                polls[polled.by.node.0].push((polled.by.port, stream.every));
            }
        }
        let manager_ports = super::management::ports(network);
        let switches = network.slotbars().map(|(node, slotbar)| {
            let mut windows = std::mem::take(&mut all[node.0]);
            windows.sort_by_cached_key(|window| window.arrive);
            let cycles = windows
                .iter()
                .fold(1, |cycles, window| num_integer::lcm(cycles, window.every));
            let mut ports: Vec<_> = network
                .ends(node)
                .map(|end| match network.wire(end) {
                    Some(wire) => PortPlan {
                        carries_time: clocks::source(network, followers, wire).is_some(),
                        ..self.left[wire].clone()
                    },
                    None => self.left_of(None),
                })
                .collect();
            for window in &windows {
                for &port in window.egress.iter().filter(|&&port| port != INTERNAL_PORT) {
                    ports[port].table_entries += u64::from(cycles / window.every);
                }
            }
            for &(port, every) in &polls[node.0] {
                ports[port].table_entries += u64::from(cycles / every);
            }
            let fragments = ports.iter().any(|port| port.fragments);
            let holds = |window: &Window| {
                window.ingress == INTERNAL_PORT && network.streams[window.stream_index].from != node
            };
            let options = [
                (
                    Feature::Fragmentation,
                    slotbar.fragmentation.unwrap_or(fragments),
                ),
                (
                    Feature::Polling,
                    slotbar.polling || !polls[node.0].is_empty(),
                ),
                (Feature::Priorities, slotbar.high_priority.is_some()),
                (Feature::CrossbarOnly, slotbar.outside.is_some()),
                (
                    Feature::Holding,
                    slotbar.holding || windows.iter().any(holds),
                ),
                (
                    Feature::Management,
                    slotbar
                        .management
                        .unwrap_or(manager_ports[node.0].is_some()),
                ),
            ];
            SwitchPlan {
                options: options
                    .into_iter()
                    .filter_map(|(feature, on)| on.then_some(feature))
                    .chain(slotbar.device.map(BuiltIn::feature))
                    .map(Feature::name)
                    .collect(),
                device: process::device(network, node, &windows),
                node,
                name: network.node(node).name.clone(),
                upstream: followers[node.0].upstream,
                manager_port: manager_ports[node.0],
                sync_error: followers[node.0].error,
                windows,
                ports,
            }
        });
        switches.collect()
    }
}
