//! Reads how polled devices answer, and finds who polls each.

use super::labels::Origin;
use super::names::Names;
use super::refusal::Refusal;
use super::table::Table;
use crate::ids::{End, NodeId};
use crate::network::{DeviceKind, Network, Polled};
use slotbar_spec::Nanos;
use slotbar_spec::frame::GAP_BYTES;
use std::collections::{HashMap, HashSet};

pub(super) const DEVICE_KEYS: [&str; 2] = ["response", "response_jitter"];

/// What a microcontroller takes to start a frame that it has ready.
const DEFAULT_RESPONSE: Nanos = Nanos(2000);
const DEFAULT_JITTER: Nanos = Nanos(500);

const LONGEST_RESPONSE: Nanos = Nanos(1_000_000_000);

/// A device's response time and its jitter.
pub(super) fn response(table: &Table, kind: DeviceKind) -> Result<(Nanos, Nanos), Refusal> {
    if kind != DeviceKind::Polled {
        for key in DEVICE_KEYS {
            table.forbid(key, "is for a device of kind \"polled\"")?;
        }
        return Ok(Default::default());
    }
    let time = |key, most: Nanos, why| {
        let times = table.get(key).map(|written| match written.time()? {
            time if time <= most => Ok(time),
            time => Err(written.refuse(
                format!("\"{key}\" cannot be {time}"),
                format!("{why} {most}"),
            )),
        });
        times.transpose()
    };
    let response = time("response", LONGEST_RESPONSE, "its limit is")?.unwrap_or(DEFAULT_RESPONSE);
    let why = "no answer comes before its poll has ended, so it is at most the response time,";
    let jitter = time("response_jitter", response, why)?;
    Ok((response, jitter.unwrap_or(DEFAULT_JITTER.min(response))))
}

/// The device that polls those which are not cabled to a slotbar switch.
fn central_poller(
    top: &Table,
    names: &Names,
    network: &Network,
) -> Result<Option<NodeId>, Refusal> {
    let keeps_time = |&node: &NodeId| {
        let kind = network.device(node).map(|device| device.kind);
        kind == Some(DeviceKind::Irt) && network.node(node).ports[0].is_some()
    };
    let Some(written) = top.get("poller") else {
        let mut candidates = (0..network.nodes.len()).map(NodeId).filter(keeps_time);
        return Ok(candidates.next().filter(|_| candidates.next().is_none()));
    };
    let name = written.text("\"plc\"")?;
    let node = Some(names.find(name, &written)?).filter(keeps_time);
    let refusal = || {
        written.refuse(
            format!("{name} cannot be the poller"),
            "name an IRT device that has a cable",
        )
    };
    node.map(Some).ok_or_else(refusal)
}

/// The nodes that frames from `device` reach without crossing a slotbar switch.
fn within_reach(network: &Network, device: NodeId) -> HashSet<NodeId> {
    let (mut reached, mut open) = (HashSet::from([device]), vec![device]);
    while let Some(node) = open.pop() {
        let partners = network.ends(node).filter_map(|end| network.partner(end));
        let onward =
            partners.filter(|far| network.slotbar(far.node).is_none() && reached.insert(far.node));
        open.extend(onward.map(|far| far.node));
    }
    reached
}

/// Says of each stream of a polled device who asks for it. `origins` are those of the streams.
pub(super) fn read(
    top: &Table,
    origins: &[Origin],
    names: &Names,
    network: &mut Network,
) -> Result<(), Refusal> {
    let poller = central_poller(top, names, network)?;
    let reach = poller
        .map(|poller| within_reach(network, poller))
        .unwrap_or_default();
    let mut numbered = HashMap::new();
    for origin @ &Origin { table, index, .. } in origins {
        let from = End {
            node: network.streams[index].from,
            port: 0,
        };
        let Some(device) = network
            .device(from.node)
            .filter(|device| device.kind == DeviceKind::Polled)
        else {
            if network.streams[index].data.is_none() {
                table.forbid(
                    "number",
                    "is for the stream of a polled device, or one with \"data\"",
                )?;
            }
            continue;
        };
        let (name, sender) = (&network.node(from.node).name, table.require("from", "")?);
        let switch = network
            .partner(from)
            .filter(|end| network.slotbar(end.node).is_some());
        let central = poller
            .filter(|_| reach.contains(&from.node))
            .map(|node| End { node, port: 0 });
        let by = switch.or(central).ok_or_else(|| {
            sender.refuse(
                format!("nobody can poll {name}, which is not cabled to a slotbar switch"),
                "cable it to one, or give the network a poller, as in poller = \"plc\": an IRT device \
                 that reaches it without crossing one",
            )
        })?;
        let half_duplex =
            network.node(from.node).ports[0].is_some_and(|link| network.links[link].half_duplex);
        let gap = Nanos::of_bytes(GAP_BYTES);
        if half_duplex && device.response - device.response_jitter < gap {
            return Err(sender.refuse(
                format!(
                    "{name} can answer within the gap after its poll, and its cable is half duplex"
                ),
                format!("make its response at least {gap} more than its response_jitter"),
            ));
        }
        let number = origin.stated_number()?.unwrap_or((index + 1) as u16);
        if let Some(other) = numbered.insert((from.node, number), index) {
            return Err(table.get("number").unwrap_or(sender).refuse(
                format!(
                    "stream \"{}\" of {name} has the number {number} too",
                    network.streams[other].name
                ),
                "give each its own \"number\"",
            ));
        }
        network.streams[index].polled = Some(Polled { by, number });
    }
    Ok(())
}
