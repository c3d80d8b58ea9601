//! The latencies of real PHYs at 100 Mbit/s, from their data sheets.

use crate::network::Interface;
use crate::units::Nanos;

/// The least and the most that a delay can be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Range {
    /// The least.
    pub min: Nanos,
    /// The most.
    pub max: Nanos,
}

impl Range {
    pub(crate) const fn new(min: i64, max: i64) -> Self {
        Self {
            min: Nanos(min),
            max: Nanos(max),
        }
    }
}

/// A PHY in one of its modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phy {
    /// Its name in network files.
    pub name: &'static str,
    /// From the edge that samples a symbol to that symbol on the wire.
    pub transmit: Range,
    /// From a symbol on the wire to the edge that samples it. On RMII the symbol also waits for
    /// the reference clock, which moves it by up to half a clock either way.
    pub receive: Range,
    /// On RMII, how long before the first symbol CRS_DV rises.
    pub carrier_lead: Nanos,
    /// On RMII, how long before the last symbol's end CRS_DV starts to toggle.
    pub toggle_lead: Nanos,
}

pub(crate) const DEFAULT: &str = "dp83848";

/// Its maker gives no latency, so it is planned with those of the default.
pub(crate) const UNSPECIFIED: &str = "lan8720a";

pub(crate) const NAMES: [&str; 4] = [DEFAULT, "dp83822", "dp83826", UNSPECIFIED];

impl Phy {
    /// The profile of one of [`NAMES`], if that PHY has this interface.
    pub(crate) fn find(name: &'static str, interface: Interface) -> Option<Self> {
        let (transmit, receive, carrier_lead, toggle_lead) = match (name, interface) {
            (DEFAULT, Interface::Mii) => ((60, 60), (240, 240), 0, 0),
            ("dp83822", Interface::Mii) => ((48, 56), (194, 218), 0, 0),
            ("dp83826", Interface::Mii) => ((38, 40), (166, 170), 0, 0),
            (_, Interface::Mii) => return None,
            ("dp83822", _) => ((102, 102), (272, 272), 0, 0),
            ("dp83826", _) => ((88, 96), (268, 288), 0, 0),
            _ => ((170, 170), (380, 380), 195, 110),
        };
        Some(Self {
            name,
            transmit: Range::new(transmit.0, transmit.1),
            receive: Range::new(receive.0, receive.1),
            carrier_lead: Nanos(carrier_lead),
            toggle_lead: Nanos(toggle_lead),
        })
    }
}
