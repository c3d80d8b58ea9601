//! Chooses the pins that a switch uses on a board.
//!
//! Each port takes one of the board's tables for its interface: the one with its own number. If the
//! board has too few tables for that, the ports with that interface take them in order. Where two
//! ports then need one ball, a signal that has a spare pin moves to it. RGMII ports always take their
//! tables in order, as the gateware at first takes their PHYs in the order of their addresses.

use crate::board::Board;
use crate::clocks;
use crate::error::Error;
use crate::family::Family;
use crate::pin::{Pin, Place, Use, check_pins, port_pin_name};
use crate::port_table::{Places, PortTable};
use crate::signals::{self, MAC};
use slotbar_hdl::{Feature, Hardware};
use slotbar_spec::PinRole;

/// The ports of a switch that have this interface.
pub(crate) fn ports_with(hardware: &Hardware, interface: &str) -> Vec<usize> {
    (0..hardware.phys())
        .filter(|&port| hardware.port_type(port).interface == interface)
        .collect()
}

impl Board {
    fn port_table(&self, hardware: &Hardware, port: usize) -> Result<&PortTable, Error> {
        let interface = hardware.port_type(port).interface;
        let tables = self.tables(interface);
        let ports = ports_with(hardware, interface);
        if ports.len() > tables.len() {
            return Err(Error::Board(format!(
                "{} has pins for {} {} ports, and this switch has {}; change the switch or the \
                 board, or take `slotbar verilog` into a design of your own",
                self.name,
                tables.len(),
                interface.to_uppercase(),
                ports.len()
            )));
        }
        let in_order = hardware.port_type(port).shares_mdio();
        if !in_order && ports.iter().all(|&port| port < tables.len()) {
            Ok(&tables[port])
        } else {
            Ok(&tables[ports.partition_point(|&other| other < port)])
        }
    }

    /// The usual pins of one port, each with its spare.
    fn usual_pins(
        &self,
        hardware: &Hardware,
        port: usize,
    ) -> Result<Vec<(Pin, Option<&Place>)>, Error> {
        let (port_type, table) = (hardware.port_type(port), self.port_table(hardware, port)?);
        let clock_pins = clocks::port_pins(hardware, port);
        let pins = signals::of(port_type).into_iter().filter_map(|signal| {
            let name = port_pin_name(port, &signal.name);
            let (mhz, forwards) = (
                clocks::required_mhz(port_type, &signal.name),
                port_type.forwards_clock(),
            );
            let used_as = match signal.role {
                None => Use::Mdio(port),
                Some(PinRole::ForwardedClock) => Use::ForwardedClock(mhz),
                Some(PinRole::ReceiveClock) if forwards => Use::DelayedClock(mhz),
                Some(PinRole::ReceiveValid) if forwards => Use::ReceiveTwice,
                Some(role) if role.is_output() => Use::Transmit,
                Some(role) if !role.is_clock() => Use::Receive,
                Some(_) if clock_pins.as_ref()?.contains(&name) => Use::Clock(mhz),
                // The shared clock enters at another port's pin.
                Some(_) => return None,
            };
            let pin = Pin {
                port: Some(port),
                ..Pin::new(name, table.places.get(&signal.name)?, used_as)
            };
            Some((pin, table.spares.get(&signal.name)))
        });
        Ok(pins.collect())
    }

    /// Every pin but those of external MACs and of a built-in device.
    pub(crate) fn switch_pins(&self, hardware: &Hardware) -> Result<Vec<Pin>, Error> {
        let mut pins = self.common_pins(hardware.phys());
        if clocks::core_pin(hardware).is_some() {
            pins.retain(|pin| !matches!(pin.used_as, Use::Oscillator(_)));
        }
        pins.extend(self.bus_pins(hardware));
        let mut usual = Vec::new();
        for port in 0..hardware.phys() {
            usual.extend(self.usual_pins(hardware, port)?);
        }
        let balls = usual.iter().map(|(pin, _)| pin.place.ball.clone());
        let balls: Vec<_> = balls.collect();
        for (mut pin, spare) in usual {
            let users = balls.iter().filter(|&ball| *ball == pin.place.ball).count();
            if let Some(spare) = spare.filter(|_| users > 1) {
                pin.place = spare.clone();
            }
            pins.push(pin);
        }
        check_pins(&pins).map_err(|cause| {
            Error::Board(format!(
                "{} cannot have these ports together: {cause}; put the interfaces on other ports, or \
                 give one of the two a `spare` pin in the board file",
                self.name
            ))
        })?;
        if self.family == Family::Ice40 {
            delay_late_inputs(hardware, &mut pins);
        }
        Ok(pins)
    }

    /// The clock and the other pins of the external MACs of a crossbar-only switch.
    pub(crate) fn macs(&self, hardware: &Hardware) -> Result<(&Place, &[Places]), Error> {
        let macs = self.mac.get(..hardware.ports());
        self.mac_clk.as_ref().zip(macs).ok_or_else(|| {
            Error::Board(format!(
                "{} has no pins for the {} external MACs of this crossbar-only switch; give a board \
                 file a mac_clk and a [[mac]] for each, or take `slotbar verilog` into a design of \
                 your own",
                self.name,
                hardware.ports()
            ))
        })
    }

    fn mac_pins(&self, hardware: &Hardware) -> Result<Vec<Pin>, Error> {
        let (clock, macs) = self.macs(hardware)?;
        let mut pins = vec![Pin::new("mac_clk", clock, Use::Transmit)];
        for (port, places) in macs.iter().enumerate() {
            pins.extend(MAC.map(|signal| {
                let used_as = if signal.starts_with("tx") {
                    Use::Receive
                } else {
                    Use::Transmit
                };
                Pin::new(format!("p{port}_mac_{signal}"), &places[signal], used_as)
            }));
        }
        Ok(pins)
    }

    /// Every pin of the top level.
    pub(crate) fn pins(&self, hardware: &Hardware) -> Result<Vec<Pin>, Error> {
        let mut pins = self.switch_pins(hardware)?;
        if hardware.has(Feature::CrossbarOnly) {
            pins.extend(self.mac_pins(hardware)?);
            check_pins(&pins).map_err(|cause| {
                Error::Board(format!(
                    "{} cannot have these ports and external MACs together: {cause}",
                    self.name
                ))
            })?;
        }
        let io = self.io_pinout(hardware)?.pins;
        // Only the serial line can have lost a ball to the pin device.
        pins.retain(|pin| io.iter().all(|other| other.place.ball != pin.place.ball));
        pins.extend(io);
        self.check_registers(&pins)?;
        Ok(pins)
    }

    /// Refuses a data pin on a ball that cannot have its register.
    fn check_registers(&self, pins: &[Pin]) -> Result<(), Error> {
        let lacks_register = |pin: &&Pin| {
            matches!(pin.used_as, Use::Receive | Use::Transmit)
                && !self.family.has_io_register(self.package(), &pin.place.ball)
        };
        match pins.iter().find(lacks_register) {
            None => Ok(()),
            Some(Pin { name, place, .. }) => Err(Error::Board(format!(
                "{}: {name} needs a register in its I/O cell, and the open tools cannot set that of \
                 ball {}; move it, and use that ball for MDIO, MDC, a reset or an LED",
                self.name, place.ball
            ))),
        }
    }
}

/// Marks the receive pins of each port whose receive clock is not on a clock pad.
fn delay_late_inputs(hardware: &Hardware, pins: &mut [Pin]) {
    for port in 0..hardware.phys() {
        let is_late = clocks::port_pins(hardware, port).is_some_and(|[clock, _]| {
            pins.iter()
                .any(|pin| pin.name == clock && !pin.place.clock_pad)
        });
        for pin in pins.iter_mut().filter(|pin| pin.port == Some(port)) {
            if is_late && pin.used_as == Use::Receive {
                pin.used_as = Use::ReceiveLate;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use slotbar_spec::{MII, PortType, RGMII, RMII, RMII_SHARED};

    fn pins(board: &Board, types: &[&'static PortType]) -> Result<Vec<Pin>, Error> {
        board.pins(&Hardware::with_ports(types, board.size()).unwrap())
    }

    fn ball<'a>(pins: &'a [Pin], name: &str) -> Option<&'a str> {
        let pin = pins.iter().find(|pin| pin.name == name)?;
        Some(&pin.place.ball)
    }

    #[test]
    fn the_colorlight_takes_every_mix_of_four_ports_with_their_clocks_on_clock_pads() {
        let board = Board::named("colorlight-i5").unwrap();
        for mix in 0..3_usize.pow(4) {
            let types = [1, 3, 9, 27].map(|unit| [&RMII, &RMII_SHARED, &MII][mix / unit % 3]);
            let hardware = Hardware::with_ports(&types, board.size()).unwrap();
            let pins = board.pins(&hardware).unwrap();
            for port in 0..4 {
                let [clock, _] = clocks::port_pins(&hardware, port).unwrap();
                let clock = pins.iter().find(|pin| pin.name == clock).unwrap();
                assert!(clock.place.clock_pad, "port {port} of {types:?}");
            }
        }
    }

    #[test]
    fn a_signal_takes_its_spare_pin_only_if_its_ball_is_needed() {
        let mut board = Board::named("colorlight-i5").unwrap();
        for (last, expected) in [(&RMII, "J4"), (&MII, "K4")] {
            let pins = pins(&board, &[&RMII, &RMII, &RMII, last]).unwrap();
            assert_eq!(ball(&pins, "p2_rxd0"), Some(expected));
        }
        board.ports.get_mut("rmii").unwrap()[2].spares.clear();
        let clash = pins(&board, &[&RMII, &RMII, &RMII, &MII]).err().unwrap();
        let cause = "p2_rxd0 and p3_tx_clk are both on ball J4";
        assert!(clash.to_string().contains(cause), "{clash}");
    }

    #[test]
    fn the_shared_clock_enters_at_the_first_port_that_runs_on_it() {
        let board = Board::named("colorlight-i5").unwrap();
        let pins = pins(&board, &[&MII, &RMII, &RMII_SHARED, &RMII_SHARED]).unwrap();
        assert_eq!(
            ["oscillator", "p1_ref_clk", "p2_ref_clk", "p3_ref_clk"].map(|name| ball(&pins, name)),
            [None, Some("L20"), Some("G3"), None]
        );
    }

    #[test]
    fn rgmii_ports_take_the_boards_own_phys_in_order_and_only_they_bring_the_bus() {
        let board = Board::named("colorlight-i9").unwrap();
        let names = ["p1_rxc", "bus_mdio", "bus_reset_n", "lock_led"];
        let one = pins(&board, &[&RMII, &RGMII]).unwrap();
        assert_eq!(
            names.map(|name| ball(&one, name)),
            ["H2", "P5", "P4", "L2"].map(Some)
        );
        assert_eq!(ball(&pins(&board, &[&RMII; 2]).unwrap(), "bus_mdio"), None);
        let six = pins(&board, &[&RGMII, &RGMII, &RMII, &RMII, &RMII, &RMII]).unwrap();
        assert_eq!(
            ["p1_rxc", "p2_ref_clk"].map(|name| ball(&six, name)),
            ["L19", "J20"].map(Some)
        );
    }

    #[test]
    fn a_pin_device_takes_the_led_and_the_button_of_a_5a_75b_from_the_serial_line() {
        let board = Board::named("colorlight-5a-75b").unwrap();
        let plain = Hardware::with_ports(&[&RGMII; 2], board.size()).unwrap();
        for (hardware, expected) in [
            (plain, [Some("T6"), Some("R7"), None, None]),
            (
                plain.with_pins(1, 1).unwrap(),
                [None, None, Some("T6"), Some("R7")],
            ),
        ] {
            let pins = board.pins(&hardware).unwrap();
            let names = ["uart_tx", "uart_rx", "io_out0", "io_in0"];
            assert_eq!(names.map(|name| ball(&pins, name)), expected);
        }
    }

    #[test]
    fn ports_take_a_short_list_of_tables_in_order_until_it_runs_out() {
        let mut board = Board::named("colorlight-i5").unwrap();
        board.ports.get_mut("rmii").unwrap().truncate(2);
        board.ports.get_mut("mii").unwrap().drain(..2);
        let taken = pins(&board, &[&MII, &RMII, &RMII, &MII]).unwrap();
        assert_eq!(
            ["p0_rx_clk", "p1_ref_clk", "p2_ref_clk", "p3_rx_clk"].map(|name| ball(&taken, name)),
            ["G3", "J20", "L20", "F2"].map(Some)
        );
        let lack = pins(&board, &[&MII, &RMII, &MII, &MII]).err().unwrap();
        let cause = "has pins for 2 MII ports, and this switch has 3";
        assert!(lack.to_string().contains(cause), "{lack}");
    }
}
