//! A board's data file, and the checks on it.

use crate::blank::BlankPort;
use crate::catalogue::{self, BASED_ON};
use crate::constant::ConstantPin;
use crate::error::Error;
use crate::family::Family;
use crate::io_table::{IoPlace, IoTable};
use crate::mdio_bus::MdioBus;
use crate::pin::{Pin, Place, Use, check_balls, port_pin_name};
use crate::pll;
use crate::port_table::{self, Places, PortTable, PortTables, check_signals};
use crate::signals::{self, MAC};
use serde::Deserialize;
use slotbar_spec::{MAX_PORTS, Size};
use std::collections::BTreeMap;
use std::path::Path;

/// The newest format that this version reads.
const FORMAT: i64 = 1;

/// The keys of a board file, but for the ports' tables. serde cannot list them beside a flattened
/// field, and would report a misspelt key as a missing one.
const KEYS: &str = "format family chip memories loader unprotect_flash oscillator uart_rx uart_tx mdc \
                    lock_led link_leds cycle_start phy_reset_n hurry_n constants ground supply \
                    harmful mac_clk mac leds buttons io based_on needs_cable blank_ports mdio_bus";

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Oscillator {
    pub ball: String,
    pub mhz: u32,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Memories {
    Small,
    Large,
}

/// An FPGA board.
#[derive(Clone, Debug, Deserialize)]
pub struct Board {
    #[serde(skip)]
    pub(crate) name: String,
    #[serde(default, rename = "format")]
    _format: i64,
    pub(crate) family: Family,
    /// nextpnr's arguments for the chip.
    pub(crate) chip: Vec<String>,
    memories: Memories,
    /// openFPGALoader's name for the board.
    pub(crate) loader: Option<String>,
    /// It has no JTAG cable of its own, so the user must name one.
    #[serde(default)]
    pub(crate) needs_cable: bool,
    /// Its flash memory is write-protected when it is new.
    pub(crate) unprotect_flash: Option<bool>,
    pub(crate) blank_ports: Option<Vec<BlankPort>>,
    pub(crate) oscillator: Oscillator,
    uart_rx: String,
    uart_tx: String,
    /// For the PHYs that have an MDIO line of their own.
    pub(crate) mdc: Option<Place>,
    pub(crate) mdio_bus: Option<MdioBus>,
    pub(crate) lock_led: Option<Place>,
    #[serde(default)]
    pub(crate) link_leds: Vec<Place>,
    pub(crate) cycle_start: Option<Place>,
    pub(crate) phy_reset_n: Option<Place>,
    pub(crate) hurry_n: Option<Place>,
    #[serde(default)]
    pub(crate) constants: BTreeMap<String, ConstantPin>,
    /// The header pins with ground, those with 3.3 V, and those that would harm a module or the board.
    #[serde(default)]
    pub(crate) ground: Vec<String>,
    #[serde(default)]
    pub(crate) supply: Vec<String>,
    #[serde(default)]
    pub(crate) harmful: BTreeMap<String, String>,
    /// For a crossbar-only switch: the external MACs' clock, and each one's other pins.
    pub(crate) mac_clk: Option<Place>,
    #[serde(default)]
    pub(crate) mac: Vec<Places>,
    /// For a pin device: its pins, and the LEDs and buttons that serve where those are not given.
    #[serde(default)]
    pub(crate) io: IoTable,
    #[serde(default)]
    pub(crate) leds: Vec<Place>,
    #[serde(default)]
    pub(crate) buttons: Vec<IoPlace>,
    /// The tables that are named after an interface.
    #[serde(flatten, deserialize_with = "port_table::deserialize")]
    pub(crate) ports: PortTables,
}

impl Board {
    /// One of the boards that slotbar knows, or else the board in the file of that name.
    pub fn named(name: &str) -> Result<Self, Error> {
        match catalogue::find(name) {
            Some((name, data)) => Self::parse(name, data),
            None => Self::load(Path::new(name)),
        }
    }

    fn load(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let text = std::fs::read_to_string(path).map_err(|cause| {
            let names = catalogue::names();
            Error::Board(format!(
                "there is no board \"{name}\", and no board file of that name can be read ({cause}); the \
                 boards are {names}"
            ))
        })?;
        Self::parse(&name, &text)
    }

    fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let refuse = |cause: String| Error::Board(format!("{name}: {cause}"));
        let table: toml::Table = toml::from_str(text).map_err(|cause| refuse(cause.to_string()))?;
        if table
            .get("format")
            .is_some_and(|format| format.as_integer() != Some(FORMAT))
        {
            return Err(refuse(format!(
                "this version of slotbar reads format {FORMAT} only"
            )));
        }
        let interfaces = signals::interfaces().map(|port_type| port_type.interface);
        let keys: Vec<_> = KEYS.split(' ').chain(interfaces).collect();
        if let Some(stray) = table.keys().find(|key| !keys.contains(&key.as_str())) {
            return Err(refuse(format!(
                "unknown field `{stray}`; a board file has {}",
                keys.join(", ")
            )));
        }
        // Only the text itself gives an error its line.
        let board: Result<Self, _> = match table.contains_key(BASED_ON) {
            true => catalogue::with_base(table).map_err(refuse)?.try_into(),
            false => toml::from_str(text),
        };
        let board = board.map_err(|cause| match cause.span() {
            None => refuse(cause.to_string().trim().replace('\n', " ")),
            Some(span) if span.start > 0 => refuse(cause.to_string()),
            // The error is about the whole file, so quoting its first line would mislead.
            _ => refuse(cause.message().into()),
        })?;
        board.check().map_err(refuse)?;
        Ok(Self {
            name: name.into(),
            ..board
        })
    }

    fn check(&self) -> Result<(), String> {
        pll::cells(self.family, self.oscillator.mhz)?;
        self.check_management()?;
        self.check_blank_ports()?;
        for (name, constant) in &self.constants {
            constant.check(name, self.family)?;
        }
        for (interface, tables) in &self.ports {
            if tables.len() > MAX_PORTS {
                return Err(format!(
                    "a board has at most {MAX_PORTS} [[{interface}]] tables"
                ));
            }
            self.check_together(tables.iter().map(|table| &table.places))?;
            // A spare pin may be on another port's ball, as only some mixes of ports use it.
            for (port, table) in tables.iter().enumerate() {
                let none = Places::new();
                let earlier = std::iter::repeat_n(&none, port);
                self.check_together(earlier.chain([&table.spares]))
                    .map_err(|cause| format!("among the spare pins of [[{interface}]], {cause}"))?;
            }
        }
        for (port, places) in self.mac.iter().enumerate() {
            check_signals(places, &MAC, &MAC)
                .map_err(|cause| format!("[[mac]] port {port} {cause}"))?;
        }
        self.check_together(self.mac.iter())?;
        self.check_io()
    }

    /// Refuses tables that share a ball with each other or with a common pin.
    fn check_together<'a>(&self, tables: impl Iterator<Item = &'a Places>) -> Result<(), String> {
        let common = self.common_pins(self.link_leds.len()).into_iter();
        let common = common.chain(self.mdio_bus.iter().flat_map(|bus| bus.pins(0)));
        let mut used: Vec<_> = common.map(|pin| (pin.name, pin.place)).collect();
        for (port, places) in tables.enumerate() {
            let places = places.iter();
            used.extend(places.map(|(signal, place)| (port_pin_name(port, signal), place.clone())));
        }
        check_balls(used.iter().map(|(name, place)| (name, place)))
    }

    /// The pins that come from no port's table, for a switch with this many ports.
    pub(crate) fn common_pins(&self, ports: usize) -> Vec<Pin> {
        let bare = |ball: &String| {
            Some(Place {
                ball: ball.clone(),
                ..Place::default()
            })
        };
        let Oscillator { ball, mhz } = &self.oscillator;
        let singles = [
            ("oscillator", bare(ball), Use::Oscillator(f64::from(*mhz))),
            ("uart_rx", bare(&self.uart_rx), Use::Input),
            ("uart_tx", bare(&self.uart_tx), Use::Output),
            ("mdc", self.mdc.clone(), Use::Output),
            ("phy_reset_n", self.phy_reset_n.clone(), Use::Output),
            ("cycle_start", self.cycle_start.clone(), Use::Output),
            ("hurry_n", self.hurry_n.clone(), Use::Input),
            ("lock_led", self.lock_led.clone(), Use::LockLed),
        ];
        let singles = singles
            .into_iter()
            .filter_map(|(name, place, used_as)| Some(Pin::new(name, &place?, used_as)));
        let leds = (0..ports)
            .zip(&self.link_leds)
            .map(|(port, led)| Pin::new(format!("link_led{port}"), led, Use::LinkLed(port)));
        let constants = self.constants.iter().map(|(name, it)| it.pin(name));
        singles.chain(leds).chain(constants).collect()
    }

    /// Its tables for the ports with this interface.
    pub(crate) fn tables(&self, interface: &str) -> &[PortTable] {
        self.ports.get(interface).map_or(&[], Vec::as_slice)
    }

    /// Whether its FPGA is an ECP5.
    pub fn is_ecp5(&self) -> bool {
        self.family == Family::Ecp5
    }

    /// The chip's package, if nextpnr's arguments name one.
    pub(crate) fn package(&self) -> Option<&str> {
        let mut words = self.chip.iter().flat_map(|argument| argument.split('='));
        words.find(|&word| word == "--package").and(words.next())
    }

    /// The memory sizes that its chip holds.
    pub fn size(&self) -> Size {
        match self.memories {
            Memories::Small => Size::Hx8k,
            Memories::Large => Size::Ecp5,
        }
    }
}
