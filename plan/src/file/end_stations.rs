//! Refuses streams that ask of a switch's end station what none can do, whatever its memories.

use super::labels::Origin;
use super::refusal::Refusal;
use crate::ids::{End, NodeId};
use crate::network::Network;
use crate::process_data::BuiltIn;
use crate::timeouts;
use slotbar_spec::Mac;
use slotbar_spec::end_station::MAX_PIN_BYTES;
use std::collections::HashMap;

/// Gives what the user should know. `origins` are those of the network's streams.
pub(super) fn check(origins: &[Origin], network: &Network) -> Result<Vec<String>, Refusal> {
    let warnings = check_held(origins, network)?;
    check_pins(origins, network)?;
    if let Some(cycle) = network.cycle {
        timeouts::check(network, cycle)
            .map_err(|misfit| origins[misfit.stream].refuse("name", misfit.cause, misfit.help))?;
    }
    Ok(warnings)
}

/// Why no frames can be held at the far end of a standard device's cable.
fn obstacle(network: &Network, holder: End) -> Option<&'static str> {
    let link = network.node(holder.node).ports[holder.port]?;
    match network.slotbar(holder.node) {
        None => Some("it is not cabled to a slotbar switch"),
        Some(slotbar) if slotbar.outside.is_some() => Some("its switch is a crossbar only"),
        Some(_) => network.links[link]
            .half_duplex
            .then_some("its cable is half duplex"),
    }
}

fn check_held(origins: &[Origin], network: &Network) -> Result<Vec<String>, Refusal> {
    let (mut taken, mut warnings) = (HashMap::new(), Vec::new());
    for (origin, stream) in origins.iter().zip(&network.streams) {
        let Some(holder) = network.holder(stream) else {
            continue;
        };
        let (sender, address) = (
            &network.node(stream.from).name,
            network.destination(origin.index),
        );
        if let Some(obstacle) = obstacle(network, holder) {
            return Err(origin.refuse(
                "from",
                format!(
                    "{sender} is a standard device, which knows no schedule, and its frames cannot be \
                     held until their time, as {obstacle}"
                ),
                "cable it to a slotbar switch with a green path, at full duplex; or give it kind = \
                 \"irt\" or \"polled\"; or send its frames as traffic",
            ));
        }
        if let Some(other) = taken.insert((holder, address), &stream.name) {
            return Err(origin.refuse(
                "address",
                format!(
                    "the streams \"{other}\" and \"{}\" of {sender} both have the address {address}, by \
                     which its switch must tell them apart",
                    stream.name
                ),
                "give each its own \"address\", or leave that out",
            ));
        }
        if !address.is_group() || address == Mac([0xFF; 6]) {
            warnings.push(format!(
                "{} holds every frame from {sender} to {address} for stream \"{}\", so none of them passes \
                 as a best-effort frame; give the stream a group address of its own, or leave \"address\" out",
                network.node(holder.node).name,
                stream.name
            ));
        }
    }
    Ok(warnings)
}

fn check_pins(origins: &[Origin], network: &Network) -> Result<(), Refusal> {
    let mut widths = HashMap::new();
    let streams = origins.iter().zip(&network.streams);
    for (origin, stream) in streams.filter(|(_, stream)| stream.data.is_some()) {
        let has_pins = |&node: &NodeId| network.built_in(node) == Some(BuiltIn::Pins);
        let (senders, listeners) = (stream.senders(), stream.to.iter().copied());
        let inputs = senders
            .filter(has_pins)
            .map(|node| (node, "io_in", stream.given_by(node)));
        let outputs = listeners
            .filter(has_pins)
            .map(|node| (node, "io_out", stream.taken_by(node)));
        for (node, pins, span) in inputs.chain(outputs) {
            let width = widths.entry((node, pins)).or_insert(0);
            *width += span.map_or(0, |(_, bytes)| bytes as usize);
            if *width > MAX_PIN_BYTES {
                return Err(origin.refuse(
                    "data",
                    format!(
                        "with this stream, {pins} of {} has {width} bytes, and a pin device has up to \
                         {MAX_PIN_BYTES}",
                        network.node(node).name
                    ),
                    "shorten its data, or give it device = \"bus\"",
                ));
            }
        }
    }
    Ok(())
}
