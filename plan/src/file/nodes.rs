//! Reads the switches and the devices.

use super::names::Names;
use super::refusal::Refusal;
use super::table::Table;
use super::{build_options, polling, ports};
use crate::ids::NodeId;
use crate::limits::MAX_NODES;
use crate::network::{Device, DeviceKind, Network, Node, Role};
use crate::slotbar::Slotbar;
use slotbar_spec::{MIN_PORTS, Mac, Nanos};
use std::collections::HashSet;

/// The most ports of another maker's switch or hub.
const MAX_FOREIGN_PORTS: u32 = 4096;

/// Far more than any card takes to launch a frame, so that a wrong unit is caught.
const LONGEST_LEAD: Nanos = Nanos(100_000);

fn add(
    table: &Table,
    (role, ports): (Role, u32),
    names: &mut Names,
    network: &mut Network,
) -> Result<(), Refusal> {
    if network.nodes.len() == MAX_NODES {
        return Err(table.too_many("switches and devices", MAX_NODES));
    }
    let written = table.require("name", "\"drive1\"")?;
    network.nodes.push(Node {
        name: names.add(&written)?.into(),
        role,
        ports: vec![None; ports as usize],
    });
    Ok(())
}

pub(super) fn read(top: &Table, network: &mut Network) -> Result<Names, Refusal> {
    let mut names = Names::default();
    let keys = [
        &["name", "kind", "ports"][..],
        &ports::KEYS,
        &["delay"],
        &build_options::keys(),
    ];
    for table in top.tables("switch", &keys.concat())? {
        add(&table, switch(&table)?, &mut names, network)?;
    }
    let estimates = ports::estimates(network);
    network.warnings.extend(estimates);

    let devices = top.tables(
        "device",
        &[
            &["name", "kind", "mac", "margin", "lead"][..],
            &polling::DEVICE_KEYS,
        ]
        .concat(),
    )?;
    let mut taken = HashSet::new();
    let stated = devices.iter().map(|table| stated_mac(table, &mut taken));
    let stated = stated.collect::<Result<Vec<_>, _>>()?;
    let mut numbers = 1_u32..;
    for (table, stated) in devices.iter().zip(stated) {
        let kind = match table.choice("kind", &["irt", "standard", "polled"])? {
            "irt" => DeviceKind::Irt,
            "standard" => DeviceKind::Standard,
            _ => DeviceKind::Polled,
        };
        if stated.is_some() {
            names.stated.insert(NodeId(network.nodes.len()));
        }
        let made_up = numbers.by_ref().map(|number| {
            let [_, high, middle, low] = number.to_be_bytes();
            Mac([0x02, b'S', b'B', high, middle, low])
        });
        let mut choices = stated
            .into_iter()
            .chain(made_up.filter(|mac| !taken.contains(mac)));
        let mac = choices
            .next()
            .expect("there are more addresses than devices");
        let (response, response_jitter) = polling::response(table, kind)?;
        if kind != DeviceKind::Irt {
            for key in ["margin", "lead"] {
                table.forbid(key, "is for a device of kind \"irt\"")?;
            }
        }
        let device = Device {
            kind,
            mac,
            margin: table.get("margin").map(|own| own.time()).transpose()?,
            lead: lead(table)?,
            response,
            response_jitter,
            stale: Nanos(100_000_000),
        };
        add(table, (Role::Device(device), 1), &mut names, network)?;
    }
    Ok(names)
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
    for key in build_options::keys() {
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
