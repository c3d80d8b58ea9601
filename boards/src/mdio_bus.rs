//! The `[mdio_bus]` of a board file: the management pins that its RGMII PHYs share.

use crate::board::Board;
use crate::constant::Level;
use crate::family::Family;
use crate::pin::{Pin, Place, Use};
use serde::Deserialize;
use slotbar_hdl::Hardware;
use slotbar_spec::RGMII;

/// The name of the bus's data pin in the top level.
pub(crate) const MDIO_PIN: &str = "bus_mdio";

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MdioBus {
    mdc: Place,
    mdio: Place,
    /// It is held high from configuration on. The FPGA's clock may come from a PHY, and a reset that
    /// stopped it would never end.
    reset_n: Option<Place>,
}

impl MdioBus {
    /// Its pins of the top level. `port` is one of those on it.
    pub fn pins(&self, port: usize) -> Vec<Pin> {
        let mut pins = vec![
            Pin::new("bus_mdc", &self.mdc, Use::BusMdc),
            Pin::new(MDIO_PIN, &self.mdio, Use::Mdio(port)),
        ];
        let reset = self.reset_n.iter();
        pins.extend(reset.map(|place| Pin::new("bus_reset_n", place, Use::Constant(Level::High))));
        pins
    }
}

impl Board {
    /// The bus's pins, if the switch has a port on it.
    pub(crate) fn bus_pins(&self, hardware: &Hardware) -> Vec<Pin> {
        let first = hardware.port_types().iter().position(|it| it.shares_mdio());
        let bus = self.mdio_bus.as_ref().zip(first);
        bus.map_or(Vec::new(), |(bus, port)| bus.pins(port))
    }

    /// Refuses ports whose PHYs could not be managed.
    pub(crate) fn check_management(&self) -> Result<(), String> {
        let has_rgmii = !self.tables(RGMII.interface).is_empty();
        if has_rgmii && self.family != Family::Ecp5 {
            return Err("[[rgmii]] needs an ECP5, whose input cells can delay RXC".into());
        }
        if has_rgmii && self.mdio_bus.is_none() {
            return Err("[[rgmii]] needs an [mdio_bus] table, with `mdc` and `mdio`".into());
        }
        if self.mdc.is_none() && self.ports.keys().any(|&it| it != RGMII.interface) {
            return Err("missing field `mdc`, which [[rmii]] and [[mii]] need".into());
        }
        Ok(())
    }
}
