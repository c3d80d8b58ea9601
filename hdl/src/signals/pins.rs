//! The switch's own pins, to its PHYs and to external MACs.

use crate::parts::{Symbol, bundle};
use rust_hdl::prelude::*;

/// A PHY's receive pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ReceivePins {
    /// RXD. On RMII the upper two bits must be low.
    pub data: Bits<4>,
    /// RX_DV on MII and CRS_DV on RMII.
    pub valid: Bit,
    /// RX_ER.
    pub error: Bit,
}

/// What the switch drives on the PHYs' management pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ManagementPins {
    /// A bit for each port whose MDIO is driven.
    pub drive: Bits<8>,
    /// The level that it is driven to.
    pub mdio: Bit,
    /// MDC.
    pub mdc: Bit,
    /// Low while the PHYs are to be held in reset.
    pub reset_n: Bit,
}

bundle! {
    /// A port's MII, RMII or RGMII.
    ///
    /// On RGMII `rx_clock` is RXC, and the `valid` of each direction is its control pin. `tx.error` is
    /// TXC, and `tx_clock` and `rx.error` are ignored.
    pub struct PhyAtSwitch, PhyAtPhy {
        /// RX_CLK on MII, REF_CLK on RMII, and the core clock for a port that shares it.
        rx_clock: Signal<In, Clock>,
        /// TX_CLK on MII. On RMII it is the same as `rx_clock`.
        tx_clock: Signal<In, Clock>,
        /// RXD, RX_DV or CRS_DV, and RX_ER.
        rx: Signal<In, ReceivePins>,
        /// TXD, TX_EN and, on MII, TX_ER.
        tx: Signal<Out, Symbol>,
    }
}

bundle! {
    /// The pins by which a board's switch brings its PHYs up.
    pub struct MdioAtSwitch, MdioAtBoard {
        /// For simulation: do not wait for the PHYs, and run MDC and the serial line fast.
        hurry: Signal<In, Bit>,
        /// The level of each port's MDIO line.
        lines: Signal<In, Bits<8>>,
        /// MDC, the PHYs' reset, and what drives the MDIO lines.
        pins: Signal<Out, ManagementPins>,
        /// A bit for each port whose link is up at 100 Mbit/s, full duplex.
        links: Signal<Out, Bits<8>>,
    }
}

bundle! {
    /// The MII of an external MAC, to which a crossbar-only switch looks like a PHY.
    pub struct MiiAtSwitch, MiiAtMac {
        /// The MAC's TXD, TX_EN and TX_ER.
        tx: Signal<In, Symbol>,
        /// Its RXD, RX_DV and RX_ER.
        rx: Signal<Out, Symbol>,
        /// Its CRS, which holds it back around a window.
        crs: Signal<Out, Bit>,
    }
}
