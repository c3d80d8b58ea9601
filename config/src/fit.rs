//! How all switches of a plan fit one size of memories. The time that this takes grows with the plan's
//! size, where configuring each switch would walk the whole network once for each.

use crate::error::Error;
use crate::schedule::{least_margin, static_address, stations, without_stations};
use crate::switch::{gateware_error, planned_hardware, settings};
use slotbar_hdl::{Hardware, Image, Schedule, Size, Station};
use slotbar_plan::{Network, NodeId, Plan, SwitchPlan};
use std::collections::HashSet;

/// A warning names this many devices, and counts the rest.
const MOST_NAMED: usize = 8;

/// What [`configure`](crate::configure) makes of each switch's slot table.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Fit {
    /// For each of the plan's switches, the entries that each egress takes. Empty if it is refused.
    pub entries: Vec<Vec<usize>>,
    /// Why switches are refused.
    pub refusals: Vec<Error>,
    /// What the others lose, apart from [static addresses](address_warnings).
    pub warnings: Vec<String>,
}

impl Fit {
    /// Encodes the table of every switch, for memories of `size`.
    pub fn new(network: &Network, plan: &Plan, size: Size) -> Self {
        let (mut fit, margin) = (Self::default(), least_margin(network));
        let encode = |switch| {
            let slotbar = settings(network, switch)?;
            let schedule = without_stations(network, plan, switch, slotbar, margin);
            Image::new(&planned_hardware(network, switch, size)?, &schedule)
                .map_err(gateware_error(switch))
        };
        for switch in &plan.switches {
            let mut entries = Vec::new();
            match encode(switch) {
                Ok(image) => {
                    entries.extend((0..switch.ports.len()).map(|egress| image.entries(egress)));
                    let named = |warning| format!("switch {}: {warning}", switch.name);
                    fit.warnings.extend(image.warnings().iter().map(named));
                }
                Err(refusal) => fit.refusals.push(refusal),
            }
            fit.entries.push(entries);
        }
        fit
    }
}

/// The hardware of a switch, if it has an address table.
fn bridge(network: &Network, switch: &SwitchPlan, size: Size) -> Option<Hardware> {
    let hardware = planned_hardware(network, switch, size).ok()?;
    (hardware.stations() > 0).then_some(hardware)
}

/// The addresses that get a static entry in a switch.
fn placed(network: &Network, plan: &Plan, switch: NodeId, hardware: &Hardware) -> HashSet<[u8; 6]> {
    let mut schedule = Schedule::new(plan.cycle.0 as u64);
    schedule.stations = stations(network, switch);
    let images = Image::new(hardware, &schedule).into_iter();
    let entries = images.flat_map(|image| image.static_stations().into_values());
    let stations = entries.filter_map(Station::from_words);
    stations.map(|station| station.mac).collect()
}

/// Names the devices whose addresses overflow a bucket of an address table of `size`.
///
/// Switches that cables join hold the same addresses in the same buckets, so one warning serves them all.
pub fn address_warnings(network: &Network, plan: &Plan, size: Size) -> Vec<String> {
    let (mut warnings, mut seen) = (Vec::new(), HashSet::new());
    for switch in &plan.switches {
        let Some(hardware) = bridge(network, switch, size).filter(|_| seen.insert(switch.node))
        else {
            continue;
        };
        let ends = network.ends(switch.node);
        let others: Vec<_> = ends.flat_map(|end| network.beyond(end)).collect();
        seen.extend(&others);
        let placed = placed(network, plan, switch.node, &hardware);
        let unplaced = others.iter().filter(|&&node| {
            static_address(network, node).is_some_and(|address| !placed.contains(&address))
        });
        let mut names: Vec<_> = unplaced
            .map(|&node| network.node(node).name.clone())
            .collect();
        if names.is_empty() {
            continue;
        }
        if names.len() > MOST_NAMED {
            let more = names.split_off(MOST_NAMED).len();
            names.push(format!("and {more} more"));
        }
        let alike = match others.iter().any(|&node| network.slotbar(node).is_some()) {
            true => ". The other switches' tables overflow as often",
            false => "",
        };
        warnings.push(format!(
            "switch {}: with the {} memories of {} addresses, a full bucket leaves no static entry for {}, so \
             best-effort frames for such a device are flooded until it sends one itself; give it another \
             `mac`{alike}",
            switch.name,
            if size == Size::Ecp5 { "large" } else { "small" },
            hardware.stations(),
            names.join(", ")
        ));
    }
    warnings
}
