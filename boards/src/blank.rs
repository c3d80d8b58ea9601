//! How many ports a board can have, and those of its blank bitstream.

use crate::board::Board;
use crate::signals;
use serde::Deserialize;
use slotbar_hdl::Hardware;
use slotbar_spec::{MAX_PORTS, MIN_PORTS, PinRole, Port, PortType};
use std::collections::BTreeSet;

/// An entry of a board file's `blank_ports`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    interface: String,
    phy: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Entry")]
pub(crate) struct BlankPort(Port);

impl TryFrom<Entry> for BlankPort {
    type Error = String;

    fn try_from(Entry { interface, phy }: Entry) -> Result<Self, String> {
        let port_type = signals::interfaces()
            .find(|known| known.interface == interface)
            .ok_or_else(|| {
                let known = Vec::from_iter(signals::interfaces().map(|known| known.interface));
                format!(
                    "there is no interface \"{interface}\"; they are {}",
                    known.join(", ")
                )
            })?;
        let name = phy.as_deref().unwrap_or(port_type.phys[0].name);
        let phy = port_type.phy(name).ok_or_else(|| {
            let known = Vec::from_iter(port_type.phys.iter().map(|phy| phy.name));
            format!(
                "{port_type} has no PHY \"{name}\"; they are {}",
                known.join(", ")
            )
        })?;
        Ok(Self(Port::new(port_type, *phy)))
    }
}

impl Board {
    /// The ports of its blank bitstream: its file's `blank_ports`, or else two with the first interface
    /// that it has pins for.
    pub fn blank_ports(&self) -> Vec<Port> {
        if let Some(ports) = &self.blank_ports {
            return ports.iter().map(|port| port.0).collect();
        }
        let first = signals::interfaces().find(|it| !self.tables(it.interface).is_empty());
        let first = first.unwrap_or(PortType::DEFAULT);
        vec![Port::new(first, first.phys[0]); MIN_PORTS]
    }

    /// The most ports that it has pins for. Tables that share a receive clock's ball are one port's.
    pub fn most_ports(&self) -> usize {
        let balls = signals::interfaces().flat_map(|port_type| {
            let clock = port_type.pin(PinRole::ReceiveClock).unwrap_or_default();
            let tables = self.tables(port_type.interface).iter();
            tables.filter_map(move |table| Some(&table.places.get(clock)?.ball))
        });
        balls.collect::<BTreeSet<_>>().len().min(MAX_PORTS)
    }

    /// Refuses a `blank_ports` that no switch can have.
    pub(crate) fn check_blank_ports(&self) -> Result<(), String> {
        let types = Vec::from_iter(self.blank_ports().iter().map(|port| port.port_type));
        let hardware = Hardware::with_ports(&types, self.size());
        hardware
            .map(drop)
            .map_err(|cause| format!("`blank_ports`: {cause}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalogue::BOARDS;

    #[test]
    fn every_board_has_pins_for_its_blank_ports_and_a_pin_device_beside_them() {
        for (name, _) in BOARDS {
            let board = Board::named(name).unwrap();
            let (phys, most) = match *name {
                "colorlight-i5" | "colorlight-i9" => (&["b50612d"; 2][..], 6),
                _ if name.contains("-v7") || name.ends_with("b-v6.1") => (&["b50612d"; 2][..], 2),
                _ if name.contains("5a-75") => (&["rtl8211f"; 2][..], 2),
                _ => (&["dp83848"; 2][..], 4),
            };
            let ports = board.blank_ports();
            assert_eq!(
                Vec::from_iter(ports.iter().map(|port| port.phy.name)),
                phys,
                "{name}"
            );
            assert_eq!(
                (board.most_ports(), board.is_ecp5()),
                (most, *name != "hx8k"),
                "{name}"
            );
            let types = Vec::from_iter(ports.iter().map(|port| port.port_type));
            let hardware = Hardware::with_ports(&types, board.size()).unwrap();
            let pins = board.pins(&hardware.with_pins(16, 16).unwrap()).unwrap();
            crate::pin::check_pins(&pins).unwrap();
            assert!(pins.iter().any(|pin| pin.name == "io_out7"), "{name}");
        }
    }
}
