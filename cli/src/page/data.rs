//! What the page's script is given. `common.js` describes the same types. Times are nanoseconds.

use super::faults;
use crate::project::Project;
use crate::verdict;
use serde::Serialize;
use slotbar_plan::{Nanos, NodeId, Role};
use slotbar_sim::Report;
use slotbar_spec::frame::{MIN_FRAME_BYTES, OVERHEAD_BYTES};
use std::collections::HashMap;

/// These stand in place of a stream's number.
const BEST_EFFORT: i64 = -1;
const ABORTED: i64 = -2;

#[derive(Serialize)]
pub struct Data<'a> {
    title: String,
    summary: Vec<String>,
    errors: Vec<String>,
    warnings: Vec<&'a String>,
    notes: &'a [String],
    faults: Vec<faults::Table>,
    cycle: Nanos,
    makespan: Nanos,
    nodes: Vec<Node<'a>>,
    /// Two for each cable, one after the other.
    wires: Vec<Wire>,
    streams: Vec<Stream<'a>>,
    simulated: bool,
}

#[derive(Serialize)]
struct Node<'a> {
    name: &'a str,
    kind: &'static str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Wire {
    name: String,
    from: usize,
    to: usize,
    /// How long before a window the longest best-effort frame can no longer start.
    guard_band: Nanos,
    /// For each frame that ran: its start, its length and its stream.
    frames: Vec<[i64; 3]>,
}

#[derive(Serialize)]
struct Stream<'a> {
    name: &'a str,
    from: usize,
    to: Vec<usize>,
    bytes: u32,
    every: u32,
    /// Its sender's, unless that is polled.
    margin: Option<Nanos>,
    send: Nanos,
    latency: Nanos,
    jitter: Nanos,
    class: u8,
    /// For each reservation: its wire, its start and its length.
    holds: Vec<[i64; 3]>,
    sent: u64,
    received: u64,
    latencies: Vec<(Nanos, u64)>,
}

fn wires(project: &Project, report: Option<&Report>) -> Vec<Wire> {
    let network = &project.network;
    let largest: HashMap<_, _> = project
        .plan
        .wires
        .iter()
        // A frame that can be split starts as long as its shortest fragment fits.
        .map(|wire| {
            (
                wire.end,
                if wire.fragments {
                    0
                } else {
                    wire.green_limit_bytes
                },
            )
        })
        .collect();
    let directions = network
        .links
        .iter()
        .flat_map(|link| [[link.ends[0], link.ends[1]], [link.ends[1], link.ends[0]]]);
    let wires = directions.map(|[from, to]| Wire {
        name: format!(
            "{} \u{2192} {}",
            network.end_name(from),
            network.end_name(to)
        ),
        from: from.node.0,
        to: to.node.0,
        guard_band: match (&network.node(from.node).role, largest.get(&from)) {
            (Role::Slotbar(slotbar), Some(&bytes)) => {
                Nanos::of_bytes(bytes.max(MIN_FRAME_BYTES) + OVERHEAD_BYTES)
                    + slotbar.egress_timing(from.port).guard
            }
            _ => Nanos(0),
        },
        frames: Vec::new(),
    });
    let mut wires: Vec<_> = wires.collect();
    for frame in report
        .iter()
        .flat_map(|report| &report.frames)
        .flat_map(|log| &log.frames)
    {
        let stream = frame
            .stream
            .filter(|&stream| stream < network.streams.len());
        let what = if frame.is_intact {
            stream.map_or(BEST_EFFORT, |stream| stream as i64)
        } else {
            ABORTED
        };
        if let Some(index) = network.wire(frame.end) {
            wires[index]
                .frames
                .push([frame.from.0, (frame.until - frame.from).0, what]);
        }
    }
    wires
}

impl<'a> Data<'a> {
    pub fn new(project: &'a Project, report: Option<&'a Report>) -> Self {
        let (network, plan) = (&project.network, &project.plan);
        let nodes = network.nodes.iter().map(|node| Node {
            name: &node.name,
            kind: match node.role {
                Role::Device(_) => "device",
                Role::Slotbar(_) => "slotbar",
                _ => "other",
            },
        });
        let streams = network.streams.iter().zip(&plan.streams).enumerate().map(
            |(index, (stream, planned))| {
                let ran = report.map(|report| &report.streams[index]);
                let holds = planned.reservations.iter().filter_map(|hold| {
                    Some([
                        network.wire(hold.end)? as i64,
                        hold.from.0,
                        (hold.until - hold.from).0,
                    ])
                });
                Stream {
                    name: &stream.name,
                    from: stream.from.0,
                    to: stream.to.iter().map(|&NodeId(node)| node).collect(),
                    bytes: stream.bytes,
                    every: stream.every,
                    margin: stream.polled.is_none().then_some(planned.margin),
                    send: planned.send,
                    latency: planned.latency,
                    jitter: planned.jitter,
                    class: planned.iaona_class,
                    holds: holds.collect(),
                    sent: ran.map_or(0, |ran| ran.sent),
                    received: ran.map_or(0, |ran| ran.received),
                    latencies: ran.iter().flat_map(|ran| ran.latencies.clone()).collect(),
                }
            },
        );
        let (mut summary, mut errors) = (super::summary(plan), project.errors());
        if let Some(report) = report {
            errors.extend(verdict::failures(report));
            summary.push(format!(
                "simulated for {} from lock, with seed {}",
                report.time, report.seed
            ));
            let cut = report.frames.as_ref().filter(|log| log.is_cut);
            summary.extend(
                cut.map(|log| format!("only the first {} frames are drawn", log.frames.len())),
            );
        }
        Self {
            title: project
                .path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            summary,
            errors,
            warnings: plan
                .warnings
                .iter()
                .chain(report.iter().flat_map(|report| &report.warnings))
                .collect(),
            notes: &plan.notes,
            faults: faults::tables(network, report),
            cycle: plan.cycle,
            makespan: plan.span,
            nodes: nodes.collect(),
            wires: wires(project, report),
            streams: streams.collect(),
            simulated: report.is_some(),
        }
    }
}
