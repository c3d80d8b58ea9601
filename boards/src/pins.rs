//! The pins that a switch uses on a board, and the table to wire them by.

use crate::Error;
use crate::board::{Board, MAC, MII, Place, RMII, check_balls};
use crate::family::Family;
use slotbar_hdl::{Feature, Hardware, PortKind};
use std::collections::BTreeMap;

/// The rates at which clocks must be met.
pub(crate) const CORE_MHZ: f64 = 50.0;
const MII_RECEIVE_MHZ: f64 = 25.0;

/// An MII transmit clock runs at 25 MHz, but one path has only its low half, which can be 14 ns.
const MII_TRANSMIT_MHZ: f64 = 35.72;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    /// With the rate that it must meet.
    Clock(f64),
    /// A PHY's or an outside MAC's data, through a register in the I/O cell.
    Receive,
    Transmit,
    /// A PHY's data whose clock comes late, through an iCE40's fabric. That I/O cell cannot delay
    /// its input, so the data goes through some LUTs to a register in the fabric.
    ReceiveLate,
    Mdio,
    /// It has a pull-up.
    Input,
    Output,
}

/// A pin of the board's top level.
pub(crate) struct Pin {
    pub name: String,
    pub place: Place,
    pub used_as: Use,
}

type Port = BTreeMap<String, Place>;

fn cell(place: &Place) -> String {
    format!(" {} ({}) |", place.header, place.ball)
}

fn table(ports: &[Port], signals: &[&str]) -> String {
    let titles: String = (0..ports.len())
        .map(|port| format!(" port {port} |"))
        .collect();
    let mut table = format!("| signal |{titles}\n|---|{}\n", "---|".repeat(ports.len()));
    for &signal in signals {
        let cells: String = ports.iter().map(|port| cell(&port[signal])).collect();
        table += &format!("| {} |{cells}\n", signal.to_uppercase());
    }
    table
}

impl Board {
    /// The ports that `hardware` uses, and their signals.
    fn ports(&self, hardware: &Hardware) -> Result<(&[Port], &'static [&'static str]), Error> {
        let (ports, signals, interface) = match hardware.kind() {
            PortKind::Mii => (&self.mii, &MII[..], "MII"),
            PortKind::Rmii | PortKind::RmiiShared => (&self.rmii, &RMII[..], "RMII"),
        };
        let used = ports.get(..hardware.phys()).ok_or_else(|| {
            Error::Board(format!(
                "{} has pins for {} {interface} ports, and this switch has {}; change the switch or the \
                 board, or take `slotbar verilog` into a design of your own",
                self.name,
                ports.len(),
                hardware.phys()
            ))
        })?;
        Ok((used, signals))
    }

    /// The clock and the other pins of the outside MACs of a crossbar-only switch.
    fn macs(&self, hardware: &Hardware) -> Result<(&Place, &[Port]), Error> {
        self.mac_clk.as_ref().zip(self.mac.get(..hardware.ports())).ok_or_else(|| {
            Error::Board(format!(
                "{} has no pins for the {} outside MACs of this crossbar-only switch; give a board file a \
                 mac_clk and a [[mac]] for each, or take `slotbar verilog` into a design of your own",
                self.name,
                hardware.ports()
            ))
        })
    }

    fn mac_pins(&self, hardware: &Hardware) -> Result<Vec<Pin>, Error> {
        let (clock, macs) = self.macs(hardware)?;
        let mut pins = vec![Pin {
            name: "mac_clk".into(),
            place: clock.clone(),
            used_as: Use::Transmit,
        }];
        for (port, places) in macs.iter().enumerate() {
            pins.extend(MAC.map(|signal| Pin {
                name: format!("p{port}_mac_{signal}"),
                place: places[signal].clone(),
                used_as: if signal.starts_with("tx") {
                    Use::Receive
                } else {
                    Use::Transmit
                },
            }));
        }
        Ok(pins)
    }

    pub(crate) fn pins(&self, hardware: &Hardware) -> Result<Vec<Pin>, Error> {
        let shared = hardware.kind() == PortKind::RmiiShared;
        let mut pins = Vec::new();
        for (name, place) in self.shared_pins(hardware.phys()) {
            let used_as = match name.as_str() {
                "oscillator" if shared => continue,
                "oscillator" => Use::Clock(self.oscillator.mhz.into()),
                "uart_rx" | "hurry_n" => Use::Input,
                _ => Use::Output,
            };
            pins.push(Pin {
                name,
                place,
                used_as,
            });
        }
        let (ports, signals) = self.ports(hardware)?;
        for (port, places) in ports.iter().enumerate() {
            let clock = &ports[if shared { 0 } else { port }][signals[0]];
            for &signal in signals {
                let used_as = match signal {
                    "ref_clk" if shared && port > 0 => continue,
                    "ref_clk" => Use::Clock(CORE_MHZ),
                    "rx_clk" => Use::Clock(MII_RECEIVE_MHZ),
                    "tx_clk" => Use::Clock(MII_TRANSMIT_MHZ),
                    "mdio" => Use::Mdio,
                    _ if signal.starts_with("tx") => Use::Transmit,
                    _ if self.family == Family::Ice40 && !clock.clock_pad => Use::ReceiveLate,
                    _ => Use::Receive,
                };
                pins.push(Pin {
                    name: format!("p{port}_{signal}"),
                    place: places[signal].clone(),
                    used_as,
                });
            }
        }
        if hardware.has(Feature::CrossbarOnly) {
            pins.extend(self.mac_pins(hardware)?);
            check_balls(pins.iter().map(|pin| (&pin.name, &pin.place))).map_err(|cause| {
                Error::Board(format!(
                    "{} cannot have these ports and outside MACs together: {cause}",
                    self.name
                ))
            })?;
        }
        Ok(pins)
    }

    /// A Markdown table of the header pin and ball of each signal of each port.
    pub fn wiring(&self, hardware: &Hardware) -> Result<String, Error> {
        let (ports, signals) = self.ports(hardware)?;
        let leds: String = self.link_leds.iter().take(ports.len()).map(cell).collect();
        Ok(format!("{}| link LED |{leds}\n", table(ports, signals)))
    }

    /// The same for the outside MACs of a crossbar-only switch.
    pub fn mac_wiring(&self, hardware: &Hardware) -> Result<String, Error> {
        let (clock, macs) = self.macs(hardware)?;
        Ok(format!(
            "{}| RX_CLK, TX_CLK |{}\n",
            table(macs, &MAC),
            cell(clock).repeat(macs.len())
        ))
    }

    /// A Markdown table of the other header pins, with those that do harm marked.
    pub fn other_wiring(&self) -> String {
        let mut table = "| pin | what it is |\n|---|---|\n".to_owned();
        for (place, what) in [
            (Some(&self.mdc), "MDC, for all PHYs"),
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
                table += &format!("| {} ({}) | {what} |\n", place.header, place.ball);
            }
        }
        table += &format!("| {} | 3.3 V |\n", self.supply.join(", "));
        for (pin, what) in &self.harmful {
            table += &format!("| **{pin}** | **{what}: never connect a module here** |\n");
        }
        table
    }
}
