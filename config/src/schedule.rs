//! Turns one switch's part of a plan into the gateware's schedule.

use crate::end_station::{EndStation, stream_of};
use crate::{addresses, sync};
use slotbar_hdl::{INTERNAL_PORT, Poll, Schedule, Window};
use slotbar_plan::{DeviceKind, Nanos, Network, NodeId, Plan, Slotbar, SwitchPlan};

pub(crate) fn schedule(
    network: &Network,
    plan: &Plan,
    switch: &SwitchPlan,
    slotbar: &Slotbar,
) -> Schedule {
    let mut schedule = without_stations(network, plan, switch, slotbar, least_margin(network));
    schedule.stations = stations(network, switch.node);
    schedule
}

/// All that takes no walk through the rest of the network. `margin` is its [`least_margin`].
pub(crate) fn without_stations(
    network: &Network,
    plan: &Plan,
    switch: &SwitchPlan,
    slotbar: &Slotbar,
    margin: Nanos,
) -> Schedule {
    let mut schedule = Schedule::new(plan.cycle.0 as u64);
    schedule.margin_ns = Some(margin.0 as u64);
    let (windows, end_station) = (switch.windows.iter(), EndStation::of(network, plan, switch));
    schedule.windows = windows
        .map(|planned| window(network, planned, &end_station))
        .collect();
    schedule.instant = end_station.instant();
    schedule.polls = polls(network, plan, switch);
    schedule.high_priorities = slotbar.high_priority.map_or(0, |least| u8::MAX << least);
    schedule.sync = sync::of_switch(network, switch, slotbar);
    schedule.manager_ports = switch.manager_port.map_or(0, |port| 1 << port);
    for (end, planned) in network.ends(switch.node).zip(&switch.ports) {
        let (port, partner) = (end.port, network.partner(end));
        schedule.largest_green_bytes.push(planned.whole_limit_bytes);
        schedule
            .fragment_ports
            .extend(planned.fragments.then_some(port));
        let has_switch = partner.is_some_and(|far| network.device(far.node).is_none());
        sync::add_port(
            &mut schedule.sync,
            slotbar,
            port,
            planned,
            has_switch,
            plan.cycle,
        );
    }
    schedule
}

/// A switch's static addresses, each with its port. Red frames teach it no addresses, and an IRT
/// device may send no other frames.
pub(crate) fn stations(network: &Network, switch: NodeId) -> Vec<([u8; 6], usize)> {
    let behind_ports = network.ends(switch).flat_map(|end| {
        let beyond = network.beyond(end).into_iter();
        beyond.filter_map(move |node| Some((static_address(network, node)?, end.port)))
    });
    behind_ports.collect()
}

/// The address of a node that is an IRT or a polled device.
pub(crate) fn static_address(network: &Network, node: NodeId) -> Option<[u8; 6]> {
    let device = network.device(node)?;
    (device.kind != DeviceKind::Standard).then_some(device.mac.0)
}

/// No window's tolerance is less, whichever streams are added later.
pub(crate) fn least_margin(network: &Network) -> Nanos {
    let margins = (0..network.nodes.len()).map(|node| network.margin_of(NodeId(node)));
    margins.fold(network.margin, Nanos::min)
}

fn window(network: &Network, planned: &slotbar_plan::Window, end_station: &EndStation) -> Window {
    let mut window = Window::new(
        planned.ingress,
        planned.egress.to_vec(),
        planned.arrive.0 as u64,
        planned.tolerance.0 as u64,
        planned.bytes,
        planned.every,
    );
    window.egress.retain(|&port| port != INTERNAL_PORT);
    if let Some(index) = stream_of(network, planned) {
        window.destination = network.streams[index].address.map(|mac| mac.0);
        end_station.describe(index, &mut window);
    }
    window
}

/// The polls that this switch sends. Each one's answer has a window here.
fn polls(network: &Network, plan: &Plan, switch: &SwitchPlan) -> Vec<Poll> {
    let polls = switch.windows.iter().filter_map(|window| {
        let index = window.stream_index;
        let (stream, planned) = (network.streams.get(index)?, plan.streams.get(index)?);
        let polled = stream
            .polled
            .filter(|polled| polled.by.node == switch.node)?;
        Some(Poll::new(
            polled.by.port,
            planned.poll.as_ref()?.send.0 as u64,
            stream.every,
            polled.number,
            addresses::of_stream(network, index).0,
        ))
    });
    polls.collect()
}
