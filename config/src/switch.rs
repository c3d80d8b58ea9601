//! Chooses the hardware of a planned switch, and encodes its schedule for that hardware.

use crate::end_station::process_image;
use crate::error::Error;
use crate::schedule::schedule;
use slotbar_hdl::{Feature, Hardware, Image, Size};
use slotbar_plan::{BuiltIn, Network, Plan, Slotbar, SwitchPlan};

pub(crate) fn settings<'a>(
    network: &'a Network,
    switch: &SwitchPlan,
) -> Result<&'a Slotbar, Error> {
    let refusal = || Error::Unsupported(format!("{} is no slotbar switch", switch.name));
    network.slotbar(switch.node).ok_or_else(refusal)
}

pub(crate) fn gateware_error(switch: &SwitchPlan) -> impl FnOnce(slotbar_hdl::Error) -> Error {
    |cause| Error::Gateware {
        switch: switch.name.clone(),
        cause,
    }
}

fn hardware(
    slotbar: &Slotbar,
    ports: usize,
    size: Size,
    features: &[Feature],
    [input_bytes, output_bytes]: [usize; 2],
) -> Result<Hardware, slotbar_hdl::Error> {
    let types: Vec<_> = (0..ports)
        .map(|port| slotbar.port(port).port_type)
        .collect();
    let hardware = Hardware::with_ports(&types, size)?.with(features)?;
    match hardware.has(Feature::Pins) {
        true => hardware.with_pins(input_bytes, output_bytes),
        false => Ok(hardware),
    }
}

/// The hardware of a planned switch with memories of `size`, and what to load into it.
///
/// The chips with the small memories may have no room for fragmentation or management, so they get those
/// only if the network file insists.
pub fn configure(
    network: &Network,
    plan: &Plan,
    switch: &SwitchPlan,
    size: Size,
) -> Result<(Hardware, Image), Error> {
    let hardware = planned_hardware(network, switch, size)?;
    Ok((hardware, image_for(network, plan, switch, &hardware)?))
}

pub(crate) fn planned_hardware(
    network: &Network,
    switch: &SwitchPlan,
    size: Size,
) -> Result<Hardware, Error> {
    let (slotbar, pin_bytes) = (
        settings(network, switch)?,
        process_image(network, switch).bytes(),
    );
    let has_room = |feature| match feature {
        Feature::Fragmentation => size == Size::Ecp5 || slotbar.fragmentation.is_some(),
        Feature::Management => size == Size::Ecp5 || slotbar.management.is_some(),
        _ => true,
    };
    let mut features = Feature::ALL.to_vec();
    features.retain(|&feature| switch.options.contains(&feature.name()) && has_room(feature));
    hardware(slotbar, switch.ports.len(), size, &features, pin_bytes)
        .map_err(gateware_error(switch))
}

/// What to load into a planned switch that has been built with the memories and options of `built`.
pub fn image_for(
    network: &Network,
    plan: &Plan,
    switch: &SwitchPlan,
    built: &Hardware,
) -> Result<Image, Error> {
    let slotbar = settings(network, switch)?;
    for feature in [Feature::Priorities, Feature::CrossbarOnly] {
        let (planned, has) = (switch.options.contains(&feature.name()), built.has(feature));
        if planned != has && (planned || feature == Feature::CrossbarOnly) {
            return Err(Error::Unsupported(format!(
                "the network file gives {} {} = {planned}, but its board was built otherwise; change the \
                 file, or build and flash a new bitstream",
                switch.name,
                feature.name()
            )));
        }
    }
    if let Some(feature) = slotbar
        .device
        .map(BuiltIn::feature)
        .filter(|&it| !built.has(it))
    {
        return Err(Error::Unsupported(format!(
            "the network file gives {} device = \"{}\", but its board was built otherwise; change the file, or \
             build and flash a new bitstream",
            switch.name,
            feature.name()
        )));
    }
    hardware(
        slotbar,
        switch.ports.len(),
        built.size(),
        &built.features(),
        built.pin_bytes(),
    )
    .and_then(|hardware| Image::new(&hardware, &schedule(network, plan, switch, slotbar)))
    .map_err(gateware_error(switch))
}
