//! Pin and clock constraints, written by rust-hdl-fpga-support.
//!
//! That crate cannot express a pull mode, or a clock in a PCF file, so it is given those lines as
//! custom constraints.

use crate::board::Board;
use crate::constant::Level;
use crate::error::Error;
use crate::family::Family;
use crate::pin::{Pull, Use};
use crate::{rgmii, top};
use rust_hdl::prelude::*;
use rust_hdl_fpga_support::toolchains::{ecp5::generate_lpf, icestorm::generate_pcf};
use slotbar_hdl::Hardware;

/// A block of nothing but pins, whose names are chosen at run time.
#[derive(Default)]
struct Pins(Vec<(String, Signal<In, Bit>)>);

impl Pins {
    fn add(&mut self, name: &str, constraint: Constraint) {
        let mut signal = Signal::default();
        signal.add_constraint(PinConstraint {
            index: 0,
            constraint,
        });
        self.0.push((name.into(), signal));
    }
}

impl Logic for Pins {
    fn update(&mut self) {}
}

impl Block for Pins {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        for (name, signal) in &self.0 {
            signal.accept(name, probe);
        }
        probe.visit_end_scope(name, self);
    }
}

impl Board {
    /// The PCF or LPF file for this switch on this board.
    pub fn constraints(&self, hardware: &Hardware) -> Result<String, Error> {
        let pins = self.pins(hardware)?;
        let mut block = Pins::default();
        for pin in &pins {
            let (name, ball) = (&pin.name, &pin.place.ball);
            // A PHY reads its straps from its receive pins, so nothing may pull on those.
            let pull = match pin.used_as {
                Use::Mdio(_) | Use::Input | Use::Constant(Level::PullUp) => "UP",
                Use::Io(_, Pull::Up) => "UP",
                Use::Constant(Level::PullDown) | Use::Io(_, Pull::Down) => "DOWN",
                _ => "NONE",
            };
            if self.family == Family::Ice40 && pull == "UP" {
                block.add(
                    name,
                    Constraint::Custom(format!("set_io -pullup yes {name} {ball}")),
                );
                continue;
            }
            block.add(name, Constraint::Location(ball.clone()));
            if self.family == Family::Ice40 {
                continue;
            }
            if let Use::DelayedClock(mhz) | Use::ForwardedClock(mhz) = pin.used_as {
                // nextpnr does not carry a rate through the cells at these pins.
                let net = rgmii::inner_net(name);
                block.add(
                    name,
                    Constraint::Custom(format!("FREQUENCY NET \"{net}\" {mhz} MHz")),
                );
            }
            if let Use::Clock(mhz) | Use::Oscillator(mhz) = pin.used_as {
                let timing = PeriodicTiming {
                    net: name.clone(),
                    period_nanoseconds: 1000.0 / mhz,
                    duty_cycle: 50.0,
                };
                block.add(name, Constraint::Timing(Timing::Periodic(timing)));
            }
            block.add(name, Constraint::Kind(SignalType::LowVoltageCMOS_3v3));
            // The default is slow, and the data sheet gives a clock-to-output time only for fast.
            let slew = match pin.used_as {
                Use::Transmit | Use::ForwardedClock(_) => " SLEWRATE=FAST",
                _ => "",
            };
            block.add(
                name,
                Constraint::Custom(format!("IOBUF PORT \"{name}\" PULLMODE={pull}{slew}")),
            );
        }
        // On the ECP5, nextpnr works the core clock's rate out from the PLL.
        if self.family == Family::Ecp5 {
            return Ok(generate_lpf(&block));
        }
        for (_, name, mhz) in top::clocks(self, hardware, &pins) {
            block.add(
                &name,
                Constraint::Custom(format!("set_frequency {name} {mhz}")),
            );
        }
        Ok(generate_pcf(&block))
    }
}
