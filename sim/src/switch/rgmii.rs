//! The pins of an RGMII port, which use both edges of their clocks.

use crate::clock::Oscillator;
use crate::phy::Symbol;
use crate::wire::NIBBLE;
use slotbar_hdl::{PortInputs, PortOutputs};

/// What a PHY may show on RXD between frames: a link at 100 Mbit/s, full duplex.
const IN_BAND_STATUS: u8 = 0b1011;

#[derive(Default)]
pub(super) struct RgmiiPins {
    /// What the port is to sample in this period of RXC.
    pub received: Symbol,
    txc: bool,
}

impl RgmiiPins {
    /// Sets the receive pins for the next edge of RXC. The step of the last edge must be over.
    pub fn drive(&self, rxc_is_high: bool, pins: &mut PortInputs) {
        let Symbol { valid, error, data } = self.received;
        pins.rx_dv = valid ^ (error && rxc_is_high);
        pins.rxd = if valid || error { data } else { IN_BAND_STATUS };
    }

    /// Whether TXC has risen since the last call.
    pub fn has_risen(&mut self, pins: PortOutputs) -> bool {
        let txc = pins.tx_er;
        !std::mem::replace(&mut self.txc, txc) && txc
    }
}

/// The TXC of a switch whose core clock has risen so many times. It rises half a clock after the
/// first edge, the third and so on.
pub(super) fn transmit_clock(core: Oscillator, edges: i64) -> Oscillator {
    core.shifted(edges % 2 * core.period + core.period / 2)
        .divided_to(NIBBLE)
}
