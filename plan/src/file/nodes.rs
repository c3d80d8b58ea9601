//! Reads the switches and the devices.

use super::names::Names;
use super::refusal::Refusal;
use super::table::Table;
use super::{build_options, polling, ports};
use crate::ids::NodeId;
use crate::limits::MAX_NODES;
use crate::network::{Device, DeviceKind, Network, Node, Role};
use crate::slotbar::Slotbar;
use slotbar_spec::end_station::MAX_STALE;
use slotbar_spec::{MAX_PORTS, MIN_PORTS, Mac, Nanos};
use std::collections::HashSet;

/// The most ports of another maker's switch or hub.
const MAX_FOREIGN_PORTS: u32 = 4096;

/// Far more than any card takes to launch a frame, so that a wrong unit is caught.
const LONGEST_LEAD: Nanos = Nanos(100_000);

/// For how long a switch repeats a standard device's frame, unless the file says otherwise.
const DEFAULT_STALE: Nanos = Nanos(100_000_000);

/// The most ports of all members of a group.
const MAX_GROUP_PORTS: usize = MAX_NODES * MAX_PORTS;

/// Adds the node of a table, or each member of its group. `role` is asked once for each.
fn add(
    table: &Table,
    ports: usize,
    mut role: impl FnMut() -> Role,
    names: &mut Names,
    network: &mut Network,
) -> Result<(), Refusal> {
    let most = MAX_NODES.min(MAX_GROUP_PORTS / ports) as i64;
    let count = table.get("count").map(|written| written.integer(1..=most));
    let count = count.transpose()?.map(|count| count as usize);
    if network.nodes.len() + count.unwrap_or(1) > MAX_NODES {
        return Err(table.too_many("switches and devices", MAX_NODES));
    }
    let members = names.add(&table.require("name", "\"drive1\"")?, count)?;
    network.nodes.extend(members.into_iter().map(|name| Node {
        name,
        role: role(),
        ports: vec![None; ports],
    }));
    Ok(())
}

pub(super) fn read(top: &Table, network: &mut Network) -> Result<Names, Refusal> {
    let mut names = Names::default();
    let keys = [
        &["name", "count", "kind", "ports"][..],
        &ports::KEYS,
        &["delay"],
        &build_options::KEYS,
    ];
    for table in top.tables("switch", &keys.concat())? {
        let (role, ports) = switch(&table)?;
        add(&table, ports as usize, || role.clone(), &mut names, network)?;
    }

    let keys = ["name", "count", "kind", "mac", "margin", "lead", "stale"];
    let devices = top.tables("device", &[&keys[..], &polling::DEVICE_KEYS].concat())?;
    let mut taken = HashSet::new();
    let stated = devices.iter().map(|table| stated_mac(table, &mut taken));
    let stated = stated.collect::<Result<Vec<_>, _>>()?;
    let made_up = (1_u32..).map(|number| {
        let [_, high, middle, low] = number.to_be_bytes();
        Mac([0x02, b'S', b'B', high, middle, low])
    });
    let mut made_up = made_up.filter(|mac| !taken.contains(mac));
    for (table, stated) in devices.iter().zip(stated) {
        if stated.is_some() {
            names.stated.insert(NodeId(network.nodes.len()));
        }
        let with_address = device(table)?;
        let role = || {
            let mac = stated.or_else(|| made_up.next());
            Role::Device(with_address(
                mac.expect("there are more addresses than devices"),
            ))
        };
        add(table, 1, role, &mut names, network)?;
    }
    Ok(names)
}

/// The settings of a table's devices, which differ only in their addresses.
fn device(table: &Table) -> Result<impl Fn(Mac) -> Device + use<>, Refusal> {
    let kind = match table.choice("kind", &["irt", "standard", "polled"])? {
        "irt" => DeviceKind::Irt,
        "standard" => DeviceKind::Standard,
        _ => DeviceKind::Polled,
    };
    let (response, response_jitter) = polling::response(table, kind)?;
    if kind != DeviceKind::Irt {
        for key in ["margin", "lead"] {
            table.forbid(key, "is for a device of kind \"irt\"")?;
        }
    }
    if kind != DeviceKind::Standard {
        table.forbid("stale", "is for a device of kind \"standard\"")?;
    }
    let margin = table.get("margin").map(|own| own.time()).transpose()?;
    let (lead, stale) = (lead(table)?, table.timeout("stale", MAX_STALE)?);
    Ok(move |mac| Device {
        kind,
        mac,
        margin,
        lead,
        response,
        response_jitter,
        stale: stale.unwrap_or(DEFAULT_STALE),
    })
}

fn lead(table: &Table) -> Result<Nanos, Refusal> {
    let Some(written) = table.get("lead") else {
        return Ok(Nanos(0));
    };
    match written.time()? {
        lead if lead <= LONGEST_LEAD => Ok(lead),
        lead => Err(written.refuse(
            format!("\"lead\" cannot be {lead}"),
            format!("it is the card's launch latency, and its limit is {LONGEST_LEAD}"),
        )),
    }
}

fn stated_mac(table: &Table, taken: &mut HashSet<Mac>) -> Result<Option<Mac>, Refusal> {
    let Some(written) = table.get("mac") else {
        return Ok(None);
    };
    if table.get("count").is_some() {
        return Err(written.refuse(
            "the members of a group cannot share one address",
            "remove \"mac\", or write each device by itself",
        ));
    }
    let mac = written.mac()?;
    if mac.is_group() {
        let cause = format!("{mac} is a group address, which no device can have");
        return Err(written.refuse(cause, "make its first byte even"));
    }
    if !taken.insert(mac) {
        let cause = format!("two devices have the address {mac}");
        return Err(written.refuse(cause, "give each its own"));
    }
    Ok(Some(mac))
}

fn switch(table: &Table) -> Result<(Role, u32), Refusal> {
    let role = match table.choice(
        "kind",
        &["slotbar", "cut-through", "store-and-forward", "hub"],
    )? {
        "slotbar" => return slotbar(table),
        "cut-through" => Role::CutThrough,
        "store-and-forward" => Role::StoreAndForward,
        _ => Role::Hub,
    };
    for key in ports::KEYS {
        table.forbid(
            key,
            "is for slotbar switches; this one's \"delay\" is wire to wire",
        )?;
    }
    for key in build_options::KEYS {
        table.forbid(key, "is for slotbar switches")?;
    }
    let delay = table.require("delay", "\"3us\"")?.time()?;
    let range = MIN_PORTS as u32..=MAX_FOREIGN_PORTS;
    Ok((
        role(delay),
        table.count("ports", range, ports::DEFAULT_COUNT)?,
    ))
}

fn slotbar(table: &Table) -> Result<(Role, u32), Refusal> {
    table.forbid(
        "delay",
        "is for other kinds of switch; a slotbar switch's is known",
    )?;
    let ports = ports::read(table)?;
    let mut slotbar = Slotbar::new(&ports);
    build_options::read(table, &mut slotbar)?;
    Ok((Role::Slotbar(slotbar), ports.len() as u32))
}
