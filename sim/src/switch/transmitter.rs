//! The sending half of a PHY: turns TXD and TX_EN into the wire's signals, after its latency.
//! It has no TX_ER, like the parts that it models.

use crate::clock::Femtos;
use crate::wire::Signal;
use slotbar_hdl::PortOutputs;
use slotbar_plan::{Interface, Slotbar};

pub(super) struct Transmitter {
    pub outbox: Vec<Signal>,
    pub latency: Femtos,
    /// It has no cable or no clock; or it had none at some time in this frame.
    pub cut: bool,
    muted: bool,
    rmii: bool,
    in_frame: bool,
    /// On RMII, the first di-bit of the nibble and its edge.
    first: Option<(u8, Femtos)>,
}

impl Transmitter {
    pub fn new(slotbar: &Slotbar, latency: Femtos) -> Self {
        Self {
            outbox: Vec::new(),
            latency,
            rmii: slotbar.interface != Interface::Mii,
            cut: false,
            muted: false,
            in_frame: false,
            first: None,
        }
    }

    /// Samples the pins at `edge`, and gives the signal that this completes.
    pub fn sample(&mut self, edge: Femtos, mut pins: PortOutputs) -> Option<Signal> {
        self.muted = self.cut || (self.muted && pins.tx_en);
        pins.tx_en &= !self.muted;
        let was_in_frame = std::mem::replace(&mut self.in_frame, pins.tx_en);
        let (nibble, began) = match self.first.take() {
            _ if !pins.tx_en && !was_in_frame => return None,
            _ if !pins.tx_en => (None, edge),
            Some((low, began)) => (Some(low | pins.txd << 2), began),
            None if self.rmii => {
                self.first = Some((pins.txd, edge));
                return None;
            }
            None => (Some(pins.txd), edge),
        };
        let signal = Signal {
            at: began + self.latency,
            nibble,
            quirk: None,
        };
        self.outbox.push(signal);
        Some(signal)
    }
}
