//! Checks a plan against its network. It shares no code with the scheduler: it finds each path in its
//! own way, adds the delays up afresh, and sorts the frames on each cable to see whether two meet.

mod flights;
mod meetings;
mod paths;
mod polls;
mod stations;

use crate::error::PlanError;
use crate::ids::NodeId;
use crate::network::{Network, Stream};
use crate::result::{Plan, StreamPlan};
use flights::{Checker, Flight, ensure};
use paths::Paths;
use std::collections::{BTreeMap, HashMap};

/// Says whether `plan` is a correct plan for `network`, and if not, what is wrong first.
pub fn check(network: &Network, plan: &Plan) -> Result<(), PlanError> {
    let same_streams = plan
        .streams
        .iter()
        .map(|s| &s.name)
        .eq(network.streams.iter().map(|s| &s.name));
    ensure(
        same_streams && plan.cycle.0 > 0 && network.cycle.is_none_or(|cycle| cycle == plan.cycle),
        || "it is for another network".into(),
    )?;
    let mut checker = Checker {
        network,
        cycle: plan.cycle.0,
        paths: Paths::new(network),
        windows: HashMap::new(),
        sync_errors: vec![0; network.nodes.len()],
        uses: network
            .nodes
            .iter()
            .map(|node| vec![Vec::new(); node.ports.len()])
            .collect(),
        stations: BTreeMap::new(),
        makespan: 0,
    };
    for switch in &plan.switches {
        let grandmaster = network
            .master
            .map(|grandmaster| checker.paths.places(&[grandmaster]));
        let right = grandmaster
            .and_then(|grandmaster| checker.paths.ports_towards(switch.node, &grandmaster).pop());
        ensure(
            right.is_none() || (right == switch.upstream && switch.sync_error.0 > 0),
            || format!("{} does not follow the grandmaster", switch.name),
        )?;
        checker.sync_errors[switch.node.0] = switch.sync_error.0;
        for window in &switch.windows {
            checker
                .windows
                .entry(&window.stream)
                .or_default()
                .push((switch.node, Some(window)));
        }
    }
    let streams = || network.streams.iter().zip(&plan.streams);
    let margins = streams().map(|(stream, planned)| checker.follow(stream, planned));
    let margins = margins.collect::<Result<Vec<_>, _>>()?;
    for ((stream, planned), margin) in streams().zip(&margins) {
        for (leader, late) in stream
            .after
            .iter()
            .map(|&leader| (&plan.streams[leader], margins[leader]))
        {
            ensure(
                planned.send.0 - margin >= leader.send.0 + late + leader.latency.0,
                || {
                    format!(
                        "{} can be sent before {} has arrived",
                        stream.name, leader.name
                    )
                },
            )?;
        }
    }
    ensure(checker.windows.is_empty(), || {
        "a window belongs to no stream".into()
    })?;
    for (node, ports) in (0..).map(NodeId).zip(&checker.uses) {
        for (end, uses) in network.ends(node).zip(ports) {
            if let Some((a, b)) = meetings::find(uses) {
                return Err(PlanError::Check(format!(
                    "{a} and {b} meet at {}",
                    network.end_name(end)
                )));
            }
        }
    }
    checker.check_stations()?;
    stations::check_instant(network, plan)?;
    for wire in &plan.wires {
        let leaves = wire.green_share > network.green_share - 1e-9
            && Some(wire.green_limit_bytes) >= network.green_bytes;
        ensure(leaves, || {
            format!("it leaves too little green on {}", wire.name)
        })?;
    }
    ensure(plan.span.0 == checker.makespan, || {
        format!("its makespan is {} ns", checker.makespan)
    })?;
    ensure(plan.lower_bound <= plan.span, || {
        "its lower bound is above its makespan".into()
    })
}

impl<'a> Checker<'a> {
    /// Checks a stream and its poll, and gives how early or late its sender may be.
    fn follow(&mut self, stream: &'a Stream, planned: &StreamPlan) -> Result<i64, PlanError> {
        let (name, send) = (&stream.name, planned.send.0);
        ensure(
            (0..self.cycle * i64::from(stream.every)).contains(&send),
            || format!("{name} is sent outside its period"),
        )?;
        let least = self
            .network
            .margin_of(stream.from)
            .0
            .max(self.launch_error(stream));
        let margin = self.poll(stream, planned)?.max(least);
        let flight = Flight {
            stream,
            from: self.network.launcher(stream).unwrap_or(stream.from),
            to: &stream.to,
            bytes: stream.bytes,
            send,
            margin,
        };
        let windows = self.windows.remove(name.as_str()).unwrap_or_default();
        let (latency, finish) = self.fly(&flight, windows)?;
        ensure(latency <= planned.latency.0, || {
            format!("{name} takes {latency} ns")
        })?;
        self.makespan = self.makespan.max(send % self.cycle + finish);
        let in_time = stream
            .deadline
            .is_none_or(|deadline| planned.latency <= deadline);
        ensure(in_time, || format!("{name} misses its deadline"))?;
        Ok(margin)
    }
}
