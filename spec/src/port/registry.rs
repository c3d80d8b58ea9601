//! The list of port types, and the ways to look one up.

use super::mii::MII;
use super::rgmii::RGMII;
use super::rmii::{RMII, RMII_SHARED};
use super::types::{Clocking, PortKind, PortType};

impl PortType {
    /// Every type of port.
    pub const ALL: &[&PortType] = &[&RMII_SHARED, &RMII, &MII, &RGMII];

    /// The type of a port for which a network file names none.
    pub const DEFAULT: &PortType = &RMII;

    /// The type that a network file calls `interface`, if it can have this clocking.
    pub fn find(interface: &str, clocking: Clocking) -> Option<&'static Self> {
        let mut all = Self::ALL.iter().copied();
        all.find(|port| port.interface == interface && port.clocking() == clocking)
    }

    /// The type that shows this number in a switch's registers.
    pub fn from_code(code: u8) -> Option<&'static Self> {
        Self::ALL.iter().copied().find(|port| port.code == code)
    }
}

impl PortKind {
    /// Its full description.
    pub fn port_type(self) -> &'static PortType {
        match self {
            PortKind::RmiiShared => &RMII_SHARED,
            PortKind::Rmii => &RMII,
            PortKind::Mii => &MII,
        }
    }
}
