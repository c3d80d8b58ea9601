//! Reads the best-effort traffic of a simulation.

use super::endpoints::Endpoints;
use super::refusal::Refusal;
use super::table::{Table, Value};
use crate::ids::NodeId;
use crate::network::{Traffic, TrafficSource};
use slotbar_spec::frame::{MAX_GREEN_BYTES, MIN_FRAME_BYTES};
use std::collections::HashSet;
use std::path::Path;

/// Ethernet's longest frame without a VLAN tag.
const DEFAULT_BYTES: u32 = slotbar_spec::frame::MAX_UNTAGGED_BYTES;

pub(super) fn read(
    top: &Table,
    endpoints: &Endpoints,
    folder: &Path,
) -> Result<Vec<Traffic>, Refusal> {
    let streams = endpoints.network.streams.iter();
    let polled = streams.filter(|stream| stream.polled.is_some());
    let answering: HashSet<_> = polled.map(|stream| stream.from).collect();
    let keys = ["from", "to", "load", "bytes", "pcap", "priority"];
    let mut all = Vec::new();
    for table in top.tables("traffic", &keys)? {
        let sender = table.require("from", "\"laptop\"")?;
        for from in endpoints.senders(&sender, false)? {
            all.push(traffic(
                endpoints,
                &table,
                (from, &sender),
                folder,
                &answering,
            )?);
        }
    }
    Ok(all)
}

/// The frames of one of the devices that `sender` names. `answering` are the polled devices that have streams.
fn traffic(
    endpoints: &Endpoints,
    table: &Table,
    (from, sender): (NodeId, &Value),
    folder: &Path,
    answering: &HashSet<NodeId>,
) -> Result<Traffic, Refusal> {
    if answering.contains(&from) {
        return Err(sender.refuse(
            format!(
                "{} is a polled device, which sends only when it is asked",
                endpoints.network.node(from).name
            ),
            "send these frames as a stream, or from another device",
        ));
    }
    let source = match table.get("pcap") {
        Some(path) => {
            for key in ["bytes", "priority"] {
                table.forbid(key, "has no meaning beside \"pcap\"")?;
            }
            TrafficSource::Capture(folder.join(path.text("\"plant.pcap\"")?))
        }
        None => {
            table.require("to", "\"hmi\"")?;
            let lengths = MIN_FRAME_BYTES..=MAX_GREEN_BYTES;
            TrafficSource::Generated(table.count("bytes", lengths, DEFAULT_BYTES)?)
        }
    };
    let to = endpoints.optional_receiver(from, table)?;
    let load = table
        .get("load")
        .map(|written| match written.number("0.5")? {
            load if (0.0..=1.0).contains(&load) => Ok(load),
            load => Err(written.refuse(
                format!("a load of {load} is no share of the line rate"),
                "write a number from 0 to 1, such as 0.5 for half",
            )),
        });
    let priority = table.get("priority").map(|written| written.integer(0..=7));
    Ok(Traffic {
        from,
        to,
        load: load.transpose()?,
        source,
        priority: priority.transpose()?.map(|priority| priority as u8),
    })
}
