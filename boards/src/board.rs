//! A board's data, and the pins that a switch uses on it.

use crate::Error;
use crate::family::Family;
use serde::Deserialize;
use slotbar_hdl::{Hardware, PortKind, Size};
use std::collections::BTreeMap;

const BOARDS: [(&str, &str); 2] = [
    ("colorlight-i5", include_str!("../data/colorlight-i5.toml")),
    ("hx8k", include_str!("../data/hx8k.toml")),
];

/// The rates at which clocks must be met.
pub(crate) const CORE_MHZ: f64 = 50.0;
const MII_RECEIVE_MHZ: f64 = 25.0;

/// An MII transmit clock runs at 25 MHz, but one path has only its low half, which can be 14 ns.
const MII_TRANSMIT_MHZ: f64 = 35.72;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct HeaderPin {
    header: String,
    ball: String,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Led {
    ball: String,
    pub active_low: bool,
}

/// An FPGA board.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    #[serde(skip)]
    pub(crate) name: String,
    pub(crate) family: Family,
    /// nextpnr's arguments for the chip.
    pub(crate) chip: Vec<String>,
    oscillator: String,
    uart_rx: String,
    uart_tx: String,
    pub(crate) led: Led,
    cycle_start: HeaderPin,
    /// For each port, its pins by signal.
    rmii: Vec<BTreeMap<String, HeaderPin>>,
    #[serde(default)]
    mii: Vec<BTreeMap<String, HeaderPin>>,
}

/// A pin of the board's top level.
pub(crate) struct Pin {
    pub name: String,
    pub ball: String,
    pub output: bool,
    /// The rate that it must meet, if it is a clock.
    pub mhz: Option<f64>,
}

impl Board {
    /// One of the boards that slotbar knows.
    pub fn named(name: &str) -> Result<Self, Error> {
        let known = BOARDS
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        let (name, data) = known.ok_or_else(|| {
            let names = BOARDS.map(|(name, _)| name).join(", ");
            Error::Board(format!(
                "there is no board \"{name}\"; the boards are {names}"
            ))
        })?;
        let board: Self = toml::from_str(data).map_err(|cause| Error::Board(cause.to_string()))?;
        Ok(Self {
            name: (*name).into(),
            ..board
        })
    }

    /// The memory sizes that its chip holds.
    pub fn size(&self) -> Size {
        match self.family {
            Family::Ice40 => Size::Hx8k,
            Family::Ecp5 => Size::Ecp5,
        }
    }

    fn ports(&self, hardware: &Hardware) -> Result<&[BTreeMap<String, HeaderPin>], Error> {
        let (ports, interface) = match hardware.kind() {
            PortKind::Mii => (&self.mii, "MII"),
            PortKind::Rmii | PortKind::RmiiShared => (&self.rmii, "RMII"),
        };
        ports.get(..hardware.ports()).ok_or_else(|| {
            Error::Board(format!(
                "{} has pins for {} {interface} ports, and this switch has {}; change the switch or \
                 the board, or take `slotbar verilog` into a design of your own",
                self.name,
                ports.len(),
                hardware.ports()
            ))
        })
    }

    pub(crate) fn pins(&self, hardware: &Hardware) -> Result<Vec<Pin>, Error> {
        let shared = hardware.kind() == PortKind::RmiiShared;
        let pin = |name: &str, ball: &String, output, mhz| Pin {
            name: name.into(),
            ball: ball.clone(),
            output,
            mhz,
        };
        let mut pins = vec![
            pin("uart_rx", &self.uart_rx, false, None),
            pin("uart_tx", &self.uart_tx, true, None),
            pin("led", &self.led.ball, true, None),
            pin("cycle_start", &self.cycle_start.ball, true, None),
        ];
        if !shared {
            let mhz = Some(self.family.oscillator_mhz());
            pins.push(pin("oscillator", &self.oscillator, false, mhz));
        }
        for (port, signals) in self.ports(hardware)?.iter().enumerate() {
            for (signal, place) in signals {
                let mhz = match signal.as_str() {
                    "ref_clk" if shared && port > 0 => continue,
                    "ref_clk" => Some(CORE_MHZ),
                    "rx_clk" => Some(MII_RECEIVE_MHZ),
                    "tx_clk" => Some(MII_TRANSMIT_MHZ),
                    _ => None,
                };
                let output = signal.starts_with("tx") && mhz.is_none();
                pins.push(pin(&format!("p{port}_{signal}"), &place.ball, output, mhz));
            }
        }
        Ok(pins)
    }

    /// A Markdown table of the header pin and ball of each signal of each port.
    pub fn wiring(&self, hardware: &Hardware) -> Result<String, Error> {
        let ports = self.ports(hardware)?;
        let titles: String = (0..ports.len())
            .map(|port| format!(" port {port} |"))
            .collect();
        let mut table = format!("| signal |{titles}\n|---|{}\n", "---|".repeat(ports.len()));
        for signal in ports[0].keys() {
            let places = ports.iter().map(|port| &port[signal]);
            let cells: String = places
                .map(|p| format!(" {} ({}) |", p.header, p.ball))
                .collect();
            table += &format!("| {} |{cells}\n", signal.to_uppercase());
        }
        Ok(table)
    }
}
