//! Reads the manager, which is the one device that may manage the switches over Ethernet.

use super::names::Names;
use super::refusal::Refusal;
use super::table::Table;
use crate::ids::End;
use crate::network::{DeviceKind, Network};

pub(super) fn read(top: &Table, names: &Names, network: &mut Network) -> Result<(), Refusal> {
    let Some(written) = top.get("manager") else {
        return Ok(());
    };
    let name = written.text("\"plc\"")?;
    let node = names.find(name, &written)?;
    if network
        .device(node)
        .is_none_or(|it| it.kind == DeviceKind::Polled)
    {
        let cause = format!("{name} cannot be the manager");
        return Err(written.refuse(cause, "name a standard device or an IRT device"));
    }
    let first = network.partner(End { node, port: 0 });
    if first.is_none_or(|end| network.slotbar(end.node).is_none()) {
        return Err(written.refuse(
            format!("the manager, {name}, has no cable to a slotbar switch"),
            "cable it straight to one, as no other switch passes management frames on",
        ));
    }
    network.manager = Some(node);
    Ok(())
}
