//! The one step from a plan to the settings of one switch's gateware.

use crate::{Error, addresses};
use slotbar_hdl::{Hardware, Image, PortKind, Schedule, Size, Window};
use slotbar_plan::{
    DeviceKind, End, Interface, Nanos, Network, Plan, Range, Role, SYNC_MESSAGE_BYTES, SwitchPlan,
    SwitchTiming,
};
use std::collections::HashMap;

/// The hardware of a planned switch with memories of `size`, and what to load into it.
pub fn configure(
    network: &Network,
    plan: &Plan,
    switch: &SwitchPlan,
    size: Size,
) -> Result<(Hardware, Image), Error> {
    let node = network.node(switch.node);
    let Role::Slotbar(slotbar) = &node.role else {
        return Err(Error::Unsupported(format!(
            "{} is no slotbar switch",
            node.name
        )));
    };
    let kind = match slotbar.interface {
        Interface::RmiiShared => PortKind::RmiiShared,
        Interface::Rmii => PortKind::Rmii,
        Interface::Mii => PortKind::Mii,
    };
    let mut schedule = Schedule::new(plan.cycle.0 as u64);
    schedule.margin_ns = Some(network.margin.0 as u64);
    let destinations: HashMap<_, _> = network
        .streams
        .iter()
        .map(|stream| (stream.name.as_str(), stream.address))
        .collect();
    for window in &switch.windows {
        let mut encoded = Window::new(
            window.ingress,
            window.egress.to_vec(),
            window.arrive.0 as u64,
            window.tolerance.0 as u64,
            window.bytes,
            window.every,
        );
        encoded.destination = destinations
            .get(&*window.stream)
            .copied()
            .flatten()
            .map(|mac| mac.0);
        schedule.windows.push(encoded);
    }
    let middle = |range: Range| range.min.0.midpoint(range.max.0) as u16;
    schedule.sync.address = addresses::of_switch(switch.node).0;
    schedule.sync.upstream = switch.upstream;
    schedule.sync.phy_receive_ns = middle(slotbar.phy.receive);
    schedule.sync.phy_transmit_ns = middle(slotbar.phy.transmit);
    let message =
        Nanos::of_bytes(SYNC_MESSAGE_BYTES + 20) + SwitchTiming::of(slotbar.interface).guard;
    for (port, planned) in switch.ports.iter().enumerate() {
        schedule
            .largest_green_bytes
            .push(planned.largest_green_bytes);
        // Red frames teach the switch nothing, and an IRT device may send no others.
        let beyond = network.beyond(End {
            node: switch.node,
            port,
        });
        if planned.largest_green_bytes >= SYNC_MESSAGE_BYTES {
            let has_switch = beyond.iter().any(|&node| network.device(node).is_none());
            let list = if has_switch {
                &mut schedule.sync.followers
            } else {
                &mut schedule.sync.listeners
            };
            list.push(port);
            // At worst, all the time in which no message can start comes in one piece.
            let open = planned
                .green_gaps
                .iter()
                .map(|&gap| (gap - message).0.max(0));
            let closed = if planned.green_gaps.is_empty() {
                0
            } else {
                planned.period.0 - open.sum::<i64>()
            };
            schedule.sync.longest_wait_ns = schedule.sync.longest_wait_ns.max(closed as u64);
        }
        let devices = beyond.into_iter().filter_map(|node| network.device(node));
        let scheduled = devices.filter(|device| device.kind != DeviceKind::Standard);
        schedule
            .stations
            .extend(scheduled.map(|device| (device.mac.0, port)));
    }
    Hardware::new(node.ports.len(), kind, size)
        .and_then(|hardware| Ok((hardware, Image::new(&hardware, &schedule)?)))
        .map_err(|cause| Error::Gateware {
            switch: node.name.clone(),
            cause,
        })
}
