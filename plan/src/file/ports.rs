//! Reads the ports of a slotbar switch. Every name that it accepts comes from [`PortType::ALL`].

use super::refusal::Refusal;
use super::table::{Table, Value};
use crate::ids::End;
use crate::network::{DeviceKind, Network};
use slotbar_spec::{MAX_PORTS, MIN_PORTS, Phy, Port, PortType};
use std::collections::BTreeSet;

/// Each takes one value for all ports, or a list with an entry for each port.
pub(super) const KEYS: [&str; 3] = ["interface", "clocking", "phy"];

/// The ports of any switch that does not say how many it has.
pub(super) const DEFAULT_COUNT: u32 = 4;

/// Another spelling of a PHY, and the name of its profile.
const PHY_ALIAS: (&str, &str) = ("lan8720", "lan8720a");

pub(super) fn read(table: &Table) -> Result<Vec<Port>, Refusal> {
    let count = count(table)?;
    let [interfaces, clockings, phys] = KEYS.map(|key| entries(table, key, count));
    let types = interfaces
        .iter()
        .map(|written| usual_type(written.as_ref()));
    let mut types = types.collect::<Result<Vec<_>, _>>()?;
    match table.get("clocking") {
        Some(written) if !written.is_list() => clock_all(&written, &mut types)?,
        _ => clock_each(clockings.iter().flatten(), &mut types)?,
    }
    let ports = types.into_iter().zip(phys).enumerate();
    let ports = ports.map(|(port, (port_type, written))| {
        let phy = written.map(|written| phy(&written, port, port_type));
        Ok(Port::new(
            port_type,
            phy.transpose()?.unwrap_or(port_type.phys[0]),
        ))
    });
    ports.collect()
}

/// The number of ports, on which `ports` and every list must agree.
fn count(table: &Table) -> Result<usize, Refusal> {
    let range = MIN_PORTS as u32..=MAX_PORTS as u32;
    let mut count = table.count("ports", range, DEFAULT_COUNT)? as usize;
    let mut set_by = table.get("ports").map(|_| "ports");
    for key in KEYS {
        let Some(list) = table.get(key).filter(Value::is_list) else {
            continue;
        };
        let length = list.list().len();
        let conflict = match set_by {
            None if (MIN_PORTS..=MAX_PORTS).contains(&length) => {
                (count, set_by) = (length, Some(key));
                continue;
            }
            None => format!("a slotbar switch has {MIN_PORTS} to {MAX_PORTS} ports"),
            Some(_) if length == count => continue,
            Some(other) => format!("\"{other}\" gives this switch {count} ports"),
        };
        let entries = if length == 1 { "entry" } else { "entries" };
        return Err(list.refuse(
            format!("\"{key}\" has {length} {entries}, but {conflict}"),
            "give one entry for each port, or a single value and no list for all of them",
        ));
    }
    Ok(count)
}

/// What `key` says of each port.
fn entries<'a>(table: &Table<'a>, key: &'static str, count: usize) -> Vec<Option<Value<'a>>> {
    match table.get(key) {
        Some(list) if list.is_list() => list.list().into_iter().map(Some).collect(),
        single => vec![single; count],
    }
}

/// Every type of port, with the default first.
fn all_types() -> impl Iterator<Item = &'static PortType> {
    std::iter::once(PortType::DEFAULT).chain(PortType::ALL.iter().copied())
}

/// The names in their order, each once.
fn distinct(names: impl Iterator<Item = &'static str>) -> Vec<&'static str> {
    let mut seen = BTreeSet::new();
    names.filter(|&name| seen.insert(name)).collect()
}

/// The type that an interface has where no clocking is stated.
fn usual_type(written: Option<&Value>) -> Result<&'static PortType, Refusal> {
    let Some(written) = written else {
        return Ok(PortType::DEFAULT);
    };
    let name = written.keyword(&distinct(all_types().map(|known| known.interface)))?;
    let usual = PortType::find(name, PortType::DEFAULT.clocking())
        .or_else(|| all_types().find(|known| known.interface == name));
    Ok(usual.expect("the name is that of a type"))
}

fn clocking_name(written: &Value) -> Result<&'static str, Refusal> {
    written.keyword(&distinct(all_types().map(|known| known.clocking().name())))
}

/// The same interface with this clocking, if it can have that.
fn clocked(port_type: &PortType, clocking: &str) -> Option<&'static PortType> {
    all_types()
        .find(|known| known.interface == port_type.interface && known.clocking().name() == clocking)
}

/// Names the interfaces whose types pass `suits`, as a file would set them.
fn interfaces_that(suits: impl Fn(&PortType) -> bool) -> String {
    let names = all_types().filter(|known| suits(known));
    let names = distinct(names.map(|known| known.interface));
    format!("interface = \"{}\"", names.join("\" or \""))
}

/// A single clocking applies to the ports that can have it, and there must be one.
fn clock_all(written: &Value, types: &mut [&'static PortType]) -> Result<(), Refusal> {
    let clocking = clocking_name(written)?;
    if types.iter().all(|own| clocked(own, clocking).is_none()) {
        let suited = interfaces_that(|known| known.clocking().name() == clocking);
        return Err(written.refuse(
            format!("{} ports {}", types[0], cannot_have(types[0])),
            format!("remove \"clocking\", or use {suited}"),
        ));
    }
    for own in types {
        *own = clocked(own, clocking).unwrap_or(own);
    }
    Ok(())
}

/// Each entry of a list must suit its port.
fn clock_each<'a>(
    entries: impl Iterator<Item = &'a Value<'a>>,
    types: &mut [&'static PortType],
) -> Result<(), Refusal> {
    for (port, (written, own)) in entries.zip(types).enumerate() {
        *own = clocked(own, clocking_name(written)?).ok_or_else(|| {
            written.refuse(
                format!("port {port} is {own}, and such ports {}", cannot_have(own)),
                format!("make its entry \"{}\"", own.clocking().name()),
            )
        })?;
    }
    Ok(())
}

/// Why a type that has only one clocking cannot have the other.
fn cannot_have(port_type: &PortType) -> &'static str {
    if port_type.is_synchronous() {
        "have no clock of their own"
    } else {
        "cannot share a clock, as each PHY drives its own"
    }
}

fn phy(written: &Value, port: usize, port_type: &PortType) -> Result<Phy, Refusal> {
    let known = all_types().flat_map(|known| known.phys);
    let name = match written.keyword(&[PHY_ALIAS.0]) {
        Ok(_) => PHY_ALIAS.1,
        Err(_) => written.keyword(&distinct(known.map(|phy| phy.name)))?,
    };
    port_type.phy(name).copied().ok_or_else(|| {
        let suited: Vec<_> = port_type.phys.iter().map(|phy| phy.name).collect();
        if all_types().any(|it| it.interface == port_type.interface && it.phy(name).is_some()) {
            return written.refuse(
                format!("the {name} makes its own clock, so port {port} cannot share one"),
                "use clocking = \"per-port\" for that port",
            );
        }
        written.refuse(
            format!(
                "the {name} has no {}, which port {port} needs",
                port_type.interface.to_uppercase()
            ),
            format!(
                "give that port another PHY ({}), or use {}",
                suited.join(", "),
                interfaces_that(|known| known.phy(name).is_some())
            ),
        )
    })
}

/// One warning for each PHY in use whose latencies are borrowed from another. They do not matter on a
/// measured link, on one to a standard device, or at a port with no cable.
pub(super) fn estimates(network: &Network) -> BTreeSet<String> {
    let matters = |end: &End| {
        network.link(*end).is_some_and(|link| {
            let far = network.device(link.far_end(end.node).node);
            !link.is_measured && far.is_none_or(|it| it.kind != DeviceKind::Standard)
        })
    };
    let ports = network.slotbars().flat_map(|(node, slotbar)| {
        network
            .ends(node)
            .filter(matters)
            .map(|end| slotbar.port(end.port))
    });
    let warnings = ports.filter(|port| port.phy.estimated).map(|port| {
        format!(
            "the {} has no published latency, so that of the {} stands in for it; leave the \
             difference room in the margin",
            port.phy.name,
            PortType::DEFAULT.phys[0].name
        )
    });
    warnings.collect()
}
