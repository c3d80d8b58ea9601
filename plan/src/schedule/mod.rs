//! The scheduler. No frame waits inside the network, so a stream's send time fixes all its others.

mod bound;
mod clocks;
mod green;
mod list;
mod route;
mod wires;

use crate::network::Network;
use crate::result::{Plan, PlanError, Reservation, StreamPlan, SwitchPlan};
use crate::units::Nanos;
use clocks::Follower;
use route::{Route, Tree};
use std::collections::HashMap;

/// Plans a network, and checks the plan. The same network always gives the same plan.
pub fn plan(network: &Network) -> Result<Plan, PlanError> {
    let followers = clocks::assign(network);
    let tree = Tree::new(network, &followers);
    let routes: Vec<_> = network.streams.iter().map(|s| tree.route(s)).collect();
    for (stream, route) in network.streams.iter().zip(&routes) {
        if let Some(deadline) = stream
            .deadline
            .filter(|&deadline| route.latency.max > deadline)
        {
            return Err(PlanError::Deadline {
                stream: stream.name.clone(),
                latency: route.latency.max,
                deadline,
            });
        }
    }
    let wires = wires::count(network);
    let Some(sends) = list::schedule(&routes, wires, network.cycle) else {
        let (wire, load) = bound::busiest(&routes, wires);
        return Err(PlanError::DoesNotFit {
            cycle: network.cycle,
            wire: wires::name(network, wire),
            load,
            needed: list::cycle_needed(&routes, wires, network.cycle, load),
        });
    };
    let plan = assemble(
        network,
        &followers,
        &routes,
        &sends,
        bound::lower_bound(&routes, wires),
    );
    crate::check(network, &plan)?;
    Ok(plan)
}

fn assemble(
    network: &Network,
    followers: &[Follower],
    routes: &[Route],
    sends: &[Nanos],
    lower_bound: Nanos,
) -> Plan {
    let mut windows: HashMap<_, Vec<_>> = HashMap::new();
    let mut streams = Vec::new();
    for ((stream, route), &send) in network.streams.iter().zip(routes).zip(sends) {
        let reservations = route.holds.iter().map(|hold| Reservation {
            end: wires::end(network, hold.wire),
            from: send + hold.from,
            until: send + hold.until,
        });
        streams.push(StreamPlan {
            name: stream.name.clone(),
            send,
            latency: route.latency.max,
            latency_min: route.latency.min,
            reservations: reservations.collect(),
        });
        for (node, window) in &route.windows {
            let mut window = window.clone();
            for time in [&mut window.arrive, &mut window.open, &mut window.close] {
                *time = *time + send;
            }
            windows.entry(*node).or_default().push(window);
        }
    }
    let switches = network.slotbars().map(|(node, slotbar)| {
        let mut windows = windows.remove(&node).unwrap_or_default();
        windows.sort_by_key(|window| window.arrive);
        SwitchPlan {
            node,
            name: network.node(node).name.clone(),
            upstream: followers[node.0].upstream,
            sync_error: followers[node.0].error,
            ports: green::ports(network, node, slotbar, &windows),
            windows,
        }
    });
    let switches: Vec<_> = switches.collect();
    Plan {
        cycle: network.cycle,
        span: list::span(routes, sends, network.cycle),
        lower_bound,
        streams,
        warnings: [
            network.warnings.clone(),
            green::warnings(network, &switches),
        ]
        .concat(),
        switches,
    }
}
