//! A board's data file, and the checks on it.

use crate::Error;
use crate::family::Family;
use serde::Deserialize;
use slotbar_hdl::Size;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

const ULX3S: &str = include_str!("../data/ulx3s.toml");

/// Each board's name and file, and for the ULX3S the size of its chip.
const BOARDS: [(&str, &str, Option<&str>); 7] = [
    (
        "colorlight-i5",
        include_str!("../data/colorlight-i5.toml"),
        None,
    ),
    ("hx8k", include_str!("../data/hx8k.toml"), None),
    ("ulx3s", ULX3S, None),
    ("ulx3s-12f", ULX3S, Some("--12k")),
    ("ulx3s-25f", ULX3S, Some("--25k")),
    ("ulx3s-45f", ULX3S, Some("--45k")),
    ("ulx3s-85f", ULX3S, Some("--85k")),
];

/// The newest format that this version reads.
const FORMAT: i64 = 1;

pub(crate) const RMII: [&str; 8] = [
    "ref_clk", "crs_dv", "rxd0", "rxd1", "tx_en", "txd0", "txd1", "mdio",
];
pub(crate) const MII: [&str; 15] = [
    "rx_clk", "rx_dv", "rx_er", "rxd0", "rxd1", "rxd2", "rxd3", "tx_clk", "tx_en", "tx_er", "txd0",
    "txd1", "txd2", "txd3", "mdio",
];

/// The MII to an outside MAC, whose signals are named from the MAC's side.
pub(crate) const MAC: [&str; 11] = [
    "crs", "rx_dv", "rxd0", "rxd1", "rxd2", "rxd3", "tx_en", "txd0", "txd1", "txd2", "txd3",
];

/// Refuses a ball that is none, or that two pins are on.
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

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Place {
    #[serde(default)]
    pub header: String,
    pub ball: String,
    /// It has a dedicated way onto a clock net.
    #[serde(default)]
    pub clock_pad: bool,
    #[serde(default)]
    pub active_low: bool,
}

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
#[serde(deny_unknown_fields)]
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
    pub(crate) oscillator: Oscillator,
    pub(crate) uart_rx: String,
    pub(crate) uart_tx: String,
    pub(crate) mdc: Place,
    pub(crate) lock_led: Option<Place>,
    #[serde(default)]
    pub(crate) link_leds: Vec<Place>,
    pub(crate) cycle_start: Option<Place>,
    pub(crate) phy_reset_n: Option<Place>,
    pub(crate) hurry_n: Option<Place>,
    /// The header pins with 3.3 V, and those that would harm a module or the board.
    #[serde(default)]
    pub(crate) supply: Vec<String>,
    #[serde(default)]
    pub(crate) harmful: BTreeMap<String, String>,
    /// For each port, its pins by signal.
    #[serde(default)]
    pub(crate) rmii: Vec<BTreeMap<String, Place>>,
    #[serde(default)]
    pub(crate) mii: Vec<BTreeMap<String, Place>>,
    /// For a crossbar-only switch: the outside MACs' clock, and each one's other pins.
    pub(crate) mac_clk: Option<Place>,
    #[serde(default)]
    pub(crate) mac: Vec<BTreeMap<String, Place>>,
}

impl Board {
    /// One of the boards that slotbar knows, or else the board in the file of that name.
    pub fn named(name: &str) -> Result<Self, Error> {
        let Some(&(name, data, chip)) = BOARDS
            .iter()
            .find(|(known, ..)| known.eq_ignore_ascii_case(name))
        else {
            return Self::load(Path::new(name));
        };
        let mut board = Self::parse(name, data)?;
        if let Some(chip) = chip {
            board.chip[0] = chip.into();
        }
        if chip == Some("--12k") {
            board.memories = Memories::Small;
        }
        Ok(board)
    }

    fn load(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let text = std::fs::read_to_string(path).map_err(|cause| {
            let names = BOARDS.map(|(name, ..)| name).join(", ");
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
        let board: Self = toml::from_str(text).map_err(|cause| refuse(cause.to_string()))?;
        board.check().map_err(refuse)?;
        Ok(Self {
            name: name.into(),
            ..board
        })
    }

    fn check(&self) -> Result<(), String> {
        self.family.clock_cells(self.oscillator.mhz)?;
        if self.rmii.len().max(self.mii.len()) > 8 {
            return Err("a board has at most eight ports of a kind".into());
        }
        for (interface, ports, signals) in [
            ("rmii", &self.rmii, &RMII[..]),
            ("mii", &self.mii, &MII),
            ("mac", &self.mac, &MAC),
        ] {
            let mut used = self.shared_pins(self.link_leds.len());
            for (port, places) in ports.iter().enumerate() {
                let all = signals.join(", ");
                if let Some(stray) = places.keys().find(|key| !signals.contains(&key.as_str())) {
                    return Err(format!(
                        "[[{interface}]] port {port} has no signal \"{stray}\"; they are {all}"
                    ));
                }
                if let Some(missing) = signals.iter().find(|&&signal| !places.contains_key(signal))
                {
                    return Err(format!(
                        "[[{interface}]] port {port} lacks \"{missing}\"; it needs {all}"
                    ));
                }
                used.extend(
                    places
                        .iter()
                        .map(|(signal, place)| (format!("p{port}_{signal}"), place.clone())),
                );
            }
            check_balls(used.iter().map(|(name, place)| (name, place)))?;
        }
        Ok(())
    }

    /// The pins that belong to no port, by their names in the top level.
    pub(crate) fn shared_pins(&self, ports: usize) -> Vec<(String, Place)> {
        let bare = |ball: &String| Place {
            header: String::new(),
            ball: ball.clone(),
            clock_pad: false,
            active_low: false,
        };
        let singles = [
            ("oscillator", Some(bare(&self.oscillator.ball))),
            ("uart_rx", Some(bare(&self.uart_rx))),
            ("uart_tx", Some(bare(&self.uart_tx))),
            ("mdc", Some(self.mdc.clone())),
            ("phy_reset_n", self.phy_reset_n.clone()),
            ("cycle_start", self.cycle_start.clone()),
            ("hurry_n", self.hurry_n.clone()),
            ("lock_led", self.lock_led.clone()),
        ];
        let singles = singles
            .into_iter()
            .filter_map(|(name, place)| Some((name.to_owned(), place?)));
        let leds = (0..ports)
            .zip(&self.link_leds)
            .map(|(port, led)| (format!("link_led{port}"), led.clone()));
        singles.chain(leds).collect()
    }

    /// The memory sizes that its chip holds.
    pub fn size(&self) -> Size {
        match self.memories {
            Memories::Small => Size::Hx8k,
            Memories::Large => Size::Ecp5,
        }
    }
}
