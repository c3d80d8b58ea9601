//! The Markdown tables by which a user wires a board.

use crate::board::Board;
use crate::clocks;
use crate::error::Error;
use crate::pin::{Place, Pull, Use, port_pin_name};
use crate::pinout::ports_with;
use crate::signals::{self, MAC};
use slotbar_hdl::{Feature, Hardware};
use slotbar_spec::PortType;
use std::collections::BTreeMap;

const POWER: &str = "**Never power the modules while the board is off.** Their clock and data would feed \
    the FPGA through its pins. Switch the board on first and the modules straight after, and switch the \
    modules off before you unplug the board. The modules take 3.3 V only. If they have a supply of their \
    own, join its ground to the board's, and leave it apart from the board's 3.3 V pins.";

const ON_BOARD: &str = "The RGMII PHYs are on the board, so none of their signals is to be wired.";

const IO: &str = "The pin device, with bit 0 as the lowest of the first byte. An input bit that is not listed \
    reads 0, and such an output bit goes nowhere. These pins take 3.3 V only, unless they are marked above. Until the FPGA is configured, \
    an iCE40 pulls them up weakly and an ECP5 down, so hold what an output controls off with a resistor.";

fn describe(place: &Place) -> String {
    match place.header.as_str() {
        "" => format!("({})", place.ball),
        header => format!("{header} ({})", place.ball),
    }
}

fn head(ports: &[usize]) -> String {
    let titles = row("signal", ports, |port| Some(format!("port {port}")));
    format!("{titles}|---|{}\n", "---|".repeat(ports.len()))
}

/// A row with a cell for each port, or nothing if all would be empty.
fn row(title: &str, ports: &[usize], cell: impl Fn(usize) -> Option<String>) -> String {
    let cells: Vec<_> = ports.iter().map(|&port| cell(port)).collect();
    if cells.iter().all(Option::is_none) {
        return String::new();
    }
    let cells: Vec<_> = cells.into_iter().map(Option::unwrap_or_default).collect();
    format!("| {title} | {} |\n", cells.join(" | "))
}

/// The header and the number of a header pin with a name such as P2.16.
fn numbered(name: &str) -> Option<(&str, u32)> {
    let (header, number) = name.rsplit_once('.')?;
    Some((header, number.parse().ok()?))
}

/// Of the header pins of a `rail`, the nearest to `signals` on each header that those use. If the
/// names do not tell, it is the first on each header.
fn nearest<'a>(rail: &[String], signals: impl Iterator<Item = &'a Place>) -> Option<String> {
    let signals: Vec<_> = signals
        .filter_map(|place| numbered(&place.header))
        .collect();
    let beside = |header| signals.iter().filter(move |(other, _)| *other == header);
    let mut headers = BTreeMap::<_, Vec<_>>::new();
    for (header, number) in rail.iter().filter_map(|name| numbered(name)) {
        headers.entry(header).or_default().push(number);
    }
    if headers
        .keys()
        .any(|header| beside(*header).next().is_some())
    {
        headers.retain(|header, _| beside(*header).next().is_some());
    }
    let pins = headers.into_iter().filter_map(|(header, numbers)| {
        let distance = |number: &u32| -> u64 {
            beside(header)
                .map(|(_, other)| u64::from(other.abs_diff(*number)))
                .sum()
        };
        Some(format!(
            "{header}.{}",
            numbers.into_iter().min_by_key(distance)?
        ))
    });
    pins.reduce(|list, pin| format!("{list}, {pin}"))
}

impl Board {
    /// A Markdown table of the header pin and ball of each signal of each port. A switch with several
    /// interfaces gets a table for each.
    pub fn wiring(&self, hardware: &Hardware) -> Result<String, Error> {
        let pins = self.switch_pins(hardware)?;
        let place = |name: &str| {
            let pin = pins.iter().find(|pin| pin.name == name)?;
            Some(describe(&pin.place))
        };
        let table = |port_type: &'static PortType| {
            let ports = ports_with(hardware, port_type.interface);
            let mut table = head(&ports);
            for signal in signals::of(port_type) {
                let is_clock = signal.role.is_some_and(|role| role.is_clock());
                table += &row(&signal.name.to_uppercase(), &ports, |port| {
                    if is_clock && hardware.port_type(port).is_synchronous() {
                        place(&clocks::core_pin(hardware)?)
                    } else {
                        place(&port_pin_name(port, &signal.name))
                    }
                });
            }
            let rails = [("ground", &self.ground), ("3.3 V", &self.supply)];
            for (title, rail) in rails.into_iter().filter(|_| !port_type.shares_mdio()) {
                table += &row(title, &ports, |port| {
                    let own = pins.iter().filter(|pin| pin.port == Some(port));
                    nearest(rail, own.map(|pin| &pin.place))
                });
            }
            let led = |port: usize| self.link_leds.get(port).map(describe);
            (!ports.is_empty()).then(|| table + &row("link LED", &ports, led))
        };
        let tables: Vec<_> = signals::interfaces().filter_map(table).collect();
        Ok(tables.join("\n"))
    }

    /// The same for the external MACs of a crossbar-only switch.
    pub fn mac_wiring(&self, hardware: &Hardware) -> Result<String, Error> {
        let (clock, macs) = self.macs(hardware)?;
        let ports: Vec<_> = (0..macs.len()).collect();
        let mut table = head(&ports);
        for signal in MAC {
            let place = |port: usize| macs[port].get(signal).map(describe);
            table += &row(&signal.to_uppercase(), &ports, place);
        }
        table += &row("RX_CLK, TX_CLK", &ports, |_| Some(describe(clock)));
        let ground = |port: usize| nearest(&self.ground, macs[port].values());
        Ok(table + &row("ground", &ports, ground))
    }

    /// A Markdown table of the pins of a pin device.
    pub fn io_wiring(&self, hardware: &Hardware) -> Result<String, Error> {
        let mut table = "| signal | pin | 1 is | pull |\n|---|---|---|---|\n".to_owned();
        for pin in self.io_pinout(hardware)?.pins {
            let level = if pin.place.active_low { "low" } else { "high" };
            let pull = match pin.used_as {
                Use::Io(_, Pull::Up) => "up",
                Use::Io(_, Pull::Down) => "down",
                _ => "none",
            };
            let (name, place) = (&pin.name, describe(&pin.place));
            table += &format!("| `{name}` | {place} | {level} | {pull} |\n");
        }
        Ok(table)
    }

    /// A Markdown table of the other header pins, with those that do harm marked.
    pub fn other_wiring(&self) -> String {
        let mut table = "| pin | what it is |\n|---|---|\n".to_owned();
        for (place, what) in [
            (self.mdc.as_ref(), "MDC, for all modules"),
            (
                self.phy_reset_n.as_ref(),
                "reset for the PHYs that have a pin for it, active low",
            ),
            (self.cycle_start.as_ref(), "`cycle_start`"),
            (self.lock_led.as_ref(), "lock LED"),
            (
                self.hurry_n.as_ref(),
                "leave open: low is for simulating the bitstream",
            ),
        ] {
            if let Some(place) = place {
                table += &format!("| {} | {what} |\n", describe(place));
            }
        }
        for (name, constant) in &self.constants {
            let (ball, level) = (&constant.ball, constant.level.describe());
            table += &format!("| `{name}` ({ball}) | {level} by the bitstream |\n");
        }
        for (rail, what) in [(&self.ground, "ground"), (&self.supply, "3.3 V")] {
            if !rail.is_empty() {
                table += &format!("| {} | {what} |\n", rail.join(", "));
            }
        }
        for (pin, what) in &self.harmful {
            table += &format!("| **{pin}** | **{what}: never connect a module here** |\n");
        }
        table
    }

    /// All the tables for this switch, as the page that goes beside its bitstream.
    pub(crate) fn wiring_page(&self, hardware: &Hardware) -> Result<String, Error> {
        let notes = [(POWER, false), (ON_BOARD, true)].map(|(note, on_board)| {
            let mut ports = hardware.port_types().iter();
            match ports.any(|port| port.shares_mdio() == on_board) {
                true => format!("{note}\n\n"),
                false => String::new(),
            }
        });
        let mut page = format!(
            "# Wiring for {}\n\n{}Each cell gives a header pin and its FPGA ball. Signals are \
             named from the PHY's data sheet.\n\n{}\n{}",
            self.name,
            notes.concat(),
            self.wiring(hardware)?,
            self.other_wiring()
        );
        if hardware.has(Feature::CrossbarOnly) {
            page += "\nThe external MACs, with signals named from the MAC's side:\n\n";
            page += &self.mac_wiring(hardware)?;
        }
        if hardware.has(Feature::Pins) {
            page += &format!("\n{IO}\n\n{}", self.io_wiring(hardware)?);
        }
        Ok(page)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use slotbar_spec::{MII, RMII};

    fn page(name: &str, types: &[&'static PortType], features: &[Feature]) -> String {
        let board = Board::named(name).unwrap();
        let hardware = Hardware::with_ports(types, board.size()).unwrap();
        board
            .wiring_page(&hardware.with(features).unwrap())
            .unwrap()
    }

    #[test]
    fn every_table_names_a_ground_pin_and_the_page_the_order_of_power() {
        for page in [
            page("hx8k", &[&RMII; 4], &[Feature::CrossbarOnly]),
            page("colorlight-i5", &[&RMII; 4], &[Feature::CrossbarOnly]),
            page("colorlight-i5", &[&MII, &RMII], &[]),
            page("ulx3s", &[&RMII; 4], &[]),
        ] {
            assert!(page.contains("Switch the board on first"));
            let tables = page.split("\n\n").filter(|part| part.starts_with('|'));
            let grounds: Vec<_> = tables.map(|table| table.contains("| ground |")).collect();
            assert!(grounds.len() >= 2 && !grounds.contains(&false), "{page}");
        }
    }

    #[test]
    fn a_port_gets_a_ground_on_each_of_its_headers_and_none_is_on_the_colorlights_p1() {
        let page = page("colorlight-i5", &[&MII, &RMII], &[]);
        assert!(page.contains("| ground | P2.11, P6.29 |\n"), "{page}");
        assert!(page.contains("**P1.8** | **5 V") && !page.contains("each header"));
        let mut mentions = page.lines().filter(|line| line.contains("P1."));
        assert!(mentions.all(|line| line.contains("never connect")));
    }
}
