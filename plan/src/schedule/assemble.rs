//! Turns send times into a plan: each stream's figures, each switch's windows, and what they leave green.

use super::clocks::Follower;
use super::problem::Problem;
use super::solver::Solution;
use super::{gaps, keep, wires};
use crate::network::{Network, NodeId};
use crate::phy::Range;
use crate::result::{PortPlan, Reservation, StreamPlan, SwitchPlan, Window, WirePlan};
use crate::units::Nanos;
use crate::{MAX_FRAME_BYTES, MIN_FRAME_BYTES};

/// The most latency and jitter of IAONA's classes 1 to 4.
const IAONA_NS: [(i64, i64); 4] = [
    (5_000_000_000, i64::MAX),
    (500_000_000, 3_000_000),
    (5_000_000, 400_000),
    (1_000_000, 1000),
];

pub(super) struct Assembler<'a> {
    pub network: &'a Network,
    pub problem: &'a Problem,
    pub solution: &'a Solution,
}

impl Assembler<'_> {
    pub fn streams(&self, latencies: &[Range]) -> Vec<StreamPlan> {
        let streams = self
            .network
            .streams
            .iter()
            .enumerate()
            .map(|(index, stream)| {
                let (send, latency) = (self.solution.sends[index], latencies[index]);
                let reservations = self.problem.jobs[index]
                    .holds
                    .iter()
                    .map(|hold| Reservation {
                        end: wires::end(self.network, hold.wire),
                        from: Nanos(send + hold.from),
                        until: Nanos(send + hold.until),
                    });
                let jitter = latency.max - latency.min;
                StreamPlan {
                    name: stream.name.clone(),
                    fingerprint: keep::fingerprint(self.network, stream),
                    send: Nanos(send),
                    latency: latency.max,
                    latency_min: latency.min,
                    jitter,
                    iaona_class: IAONA_NS
                        .iter()
                        .filter(|class| latency.max.0 <= class.0 && jitter.0 <= class.1)
                        .count() as u8,
                    reservations: reservations.collect(),
                }
            });
        streams.collect()
    }

    /// What is left of a wire, or of a port with no cable. It has no table entries yet.
    fn left(&self, wire: Option<usize>) -> PortPlan {
        let cycle = self.solution.cycle;
        let (cycles, gaps) = wire.map_or((1, Vec::new()), |wire| {
            gaps::on_wire(self.problem, &self.solution.sends, cycle, wire)
        });
        let users = wire.into_iter().flat_map(|wire| self.problem.users(wire));
        let red: f64 = users
            .map(|(_, job, hold)| hold.length() as f64 / job.every as f64)
            .sum();
        let fitting = wire
            .zip(gaps.iter().max())
            .map(|(wire, gap)| (gap - wires::gap_for(self.network, wire, 0)) / 80);
        PortPlan {
            table_entries: 0,
            green_share: 1.0 - red / cycle as f64,
            largest_green_bytes: match fitting {
                Some(bytes) if bytes < MIN_FRAME_BYTES.into() => 0,
                Some(bytes) => bytes.min(MAX_FRAME_BYTES.into()) as u32,
                None => MAX_FRAME_BYTES,
            },
            period: Nanos(cycle * cycles),
            green_gaps: gaps.into_iter().map(Nanos).collect(),
        }
    }

    pub fn wires(&self) -> Vec<WirePlan> {
        let plans = self.problem.used_wires().map(|wire| {
            let PortPlan {
                green_share,
                largest_green_bytes,
                ..
            } = self.left(Some(wire));
            WirePlan {
                end: wires::end(self.network, wire),
                name: wires::name(self.network, wire),
                green_share,
                largest_green_bytes,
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
        for (windows, &send) in routed.into_iter().zip(&self.solution.sends) {
            for (node, mut window) in windows {
                for time in [&mut window.arrive, &mut window.open, &mut window.close] {
                    time.0 += send;
                }
                all[node.0].push(window);
            }
        }
        let switches = network.slotbars().map(|(node, _)| {
            let mut windows = std::mem::take(&mut all[node.0]);
            windows.sort_by_cached_key(|window| window.arrive);
            let cycles = windows
                .iter()
                .fold(1, |cycles, window| num_integer::lcm(cycles, window.every));
            let cabled = network.ends(node).zip(&network.node(node).ports);
            let mut ports: Vec<_> = cabled
                .map(|(end, link)| self.left(link.map(|link| wires::at(network, link, end))))
                .collect();
            for window in &windows {
                for &port in &window.egress {
                    ports[port].table_entries += u64::from(cycles / window.every);
                }
            }
            SwitchPlan {
                node,
                name: network.node(node).name.clone(),
                upstream: followers[node.0].upstream,
                sync_error: followers[node.0].error,
                windows,
                ports,
            }
        });
        switches.collect()
    }
}
