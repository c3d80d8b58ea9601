//! The options by which `sim` and `board` make a cable or a PHY differ from the network file.

use crate::failure::{Failure, Status};
use slotbar_plan::{End, Nanos, Network, NodeId};
use slotbar_sim::Deviation;

/// No PHY is further off its profile.
const LARGEST_OFFSET: Nanos = Nanos(100_000);

#[derive(clap::Args)]
pub struct Deviations {
    /// Make the cable at this port or device so long, whatever the file says, as in sw1:1=80m
    #[arg(
        long,
        value_name = "END=LENGTH",
        help_heading = "Differences from the file"
    )]
    cable: Vec<String>,
    /// Make the PHY at this port, or every PHY, take so much longer than its profile to receive, as in sw2:0=200ns or -50ns
    #[arg(
        long,
        value_name = "[PORT=]TIME",
        allow_hyphen_values = true,
        help_heading = "Differences from the file"
    )]
    phy_offset: Vec<String>,
}

/// The end that has this name and a cable.
fn end(network: &Network, name: &str) -> Result<End, String> {
    let mut ends = (0..network.nodes.len()).flat_map(|node| network.ends(NodeId(node)));
    let end = ends.find(|&end| network.end_name(end) == name && network.link(end).is_some());
    end.ok_or(format!(
        "no cable ends at \"{name}\"; name a device, or a port such as sw1:0"
    ))
}

fn cable(network: &Network, given: &str) -> Result<Deviation, String> {
    let (name, length) = given.rsplit_once('=').ok_or("write it like sw1:1=80m")?;
    Ok(Deviation::Cable(
        end(network, name)?,
        slotbar_plan::cable_delay(length)?,
    ))
}

fn phy_offset(network: &Network, given: &str) -> Result<Deviation, String> {
    let (port, time) = match given.rsplit_once('=') {
        Some((name, time)) => (Some(end(network, name)?), time),
        None => (None, given),
    };
    if port.is_some_and(|port| network.slotbar(port.node).is_none()) {
        return Err("only a slotbar switch has PHYs in a simulation".into());
    }
    let (sign, time) = time.strip_prefix('-').map_or((1, time), |time| (-1, time));
    match time.parse()? {
        time if time > LARGEST_OFFSET => Err(format!("{LARGEST_OFFSET} is the most")),
        Nanos(ns) => Ok(Deviation::Phy(port, Nanos(sign * ns))),
    }
}

impl Deviations {
    pub fn of(&self, network: &Network) -> Result<Vec<Deviation>, Failure> {
        let cables = self
            .cable
            .iter()
            .map(|given| ("--cable", given, cable(network, given)));
        let phys = self
            .phy_offset
            .iter()
            .map(|given| ("--phy-offset", given, phy_offset(network, given)));
        let all = cables.chain(phys).map(|(option, given, deviation)| {
            deviation.map_err(|cause| {
                Failure::new(Status::BadInput, format!("{option} {given}: {cause}"))
            })
        });
        all.collect()
    }
}
