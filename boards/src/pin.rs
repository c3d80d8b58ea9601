//! A pin of a board's top level: where it is, and what it is used for.

use crate::constant::Level;
use serde::Deserialize;
use std::collections::HashMap;

/// A pin as a board file gives it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Place {
    #[serde(default)]
    pub header: String,
    pub ball: String,
    /// It has a dedicated route onto a clock net.
    #[serde(default)]
    pub clock_pad: bool,
    #[serde(default)]
    pub active_low: bool,
}

impl Place {
    /// The Verilog operator between the pin and its signal.
    pub fn inversion(&self) -> &'static str {
        if self.active_low { "~" } else { "" }
    }
}

/// The resistor inside the FPGA at an input.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Pull {
    Up,
    Down,
    None,
}

/// One wire of a pin device.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IoSignal {
    /// This bit of `io_in`.
    Input(usize),
    /// This bit of `io_out`.
    Output(usize),
    Sync,
    Valid,
}

impl IoSignal {
    pub fn is_input(self) -> bool {
        matches!(self, IoSignal::Input(_))
    }

    pub fn pin_name(self) -> String {
        match self {
            IoSignal::Input(bit) => format!("io_in{bit}"),
            IoSignal::Output(bit) => format!("io_out{bit}"),
            IoSignal::Sync => "io_sync".into(),
            IoSignal::Valid => "io_valid".into(),
        }
    }
}

/// What a pin is used for. Rates are in MHz.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    /// The input of the PLL, with its rate.
    Oscillator(f64),
    /// A clock that drives logic, with the rate that it must meet.
    Clock(f64),
    /// The same, but it passes a delay first: RGMII's RXC.
    DelayedClock(f64),
    /// The same, but the switch makes it: RGMII's TXC.
    ForwardedClock(f64),
    /// Data from a PHY or an external MAC, through a register in the I/O cell.
    Receive,
    /// Data to one, likewise.
    Transmit,
    /// Data from a PHY whose clock comes late, through an iCE40's fabric. The I/O cell cannot delay
    /// its input, so the data goes through some LUTs to a register in the fabric.
    ReceiveLate,
    /// Data from a PHY that is sampled at both edges. An I/O cell would give both a clock late, so its
    /// two registers are in the fabric.
    ReceiveTwice,
    /// MDC again, for the shared bus.
    BusMdc,
    /// The MDIO line of this port.
    Mdio(usize),
    /// The link LED of this port.
    LinkLed(usize),
    LockLed,
    Constant(Level),
    /// A wire of a pin device.
    Io(IoSignal, Pull),
    /// Any other input. It has a pull-up.
    Input,
    /// Any other output.
    Output,
}

impl Use {
    /// The rate that it must meet, if it is a clock that drives logic.
    pub fn clock_mhz(self) -> Option<f64> {
        match self {
            Use::Clock(mhz) | Use::DelayedClock(mhz) | Use::ForwardedClock(mhz) => Some(mhz),
            _ => None,
        }
    }
}

pub(crate) struct Pin {
    /// Its name in the top level and in the constraints.
    pub name: String,
    pub place: Place,
    pub used_as: Use,
    /// The port whose PHY it leads to.
    pub port: Option<usize>,
}

impl Pin {
    /// A pin that leads to no single PHY.
    pub fn new(name: impl Into<String>, place: &Place, used_as: Use) -> Self {
        Self {
            name: name.into(),
            place: place.clone(),
            used_as,
            port: None,
        }
    }
}

/// The name in the top level of a signal between a port and its PHY.
pub(crate) fn port_pin_name(port: usize, signal: &str) -> String {
    format!("p{port}_{signal}")
}

/// The same as [`check_balls`], for pins of the top level.
pub(crate) fn check_pins(pins: &[Pin]) -> Result<(), String> {
    check_balls(pins.iter().map(|pin| (&pin.name, &pin.place)))
}

/// Refuses a ball whose name is malformed, or that two of these named pins are on.
pub(crate) fn check_balls<'a>(
    used: impl IntoIterator<Item = (&'a String, &'a Place)>,
) -> Result<(), String> {
    let mut balls = HashMap::new();
    for (name, Place { ball, .. }) in used {
        if ball.is_empty() || !ball.chars().all(|c| c.is_ascii_alphanumeric()) {
            return Err(format!(
                "\"{ball}\" of {name} is not the name of a ball or pin"
            ));
        }
        if let Some(other) = balls.insert(ball, name) {
            return Err(format!("{other} and {name} are both on ball {ball}"));
        }
    }
    Ok(())
}
