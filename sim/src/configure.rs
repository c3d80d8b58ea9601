//! The one step from a plan to the settings of one switch's gateware.

use crate::Error;
use slotbar_hdl::{Hardware, Image, PortKind, Schedule, Size, Window};
use slotbar_plan::{DeviceKind, End, Interface, Network, Role, SwitchPlan};

/// The hardware of a planned switch with memories of `size`, and what to load into it.
pub fn configure(
    network: &Network,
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
    let mut schedule = Schedule::new(network.cycle.0 as u64);
    for window in &switch.windows {
        schedule.windows.push(Window::new(
            window.ingress,
            window.egress.clone(),
            window.arrive.0 as u64,
            window.tolerance.0 as u64,
            window.bytes,
            window.every,
        ));
    }
    for (port, planned) in switch.ports.iter().enumerate() {
        schedule
            .largest_green_bytes
            .push(planned.largest_green_bytes);
        // Red frames teach the switch nothing, and an IRT device may send no others.
        let beyond = network.beyond(End {
            node: switch.node,
            port,
        });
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
