//! Gives RGMII's receive pins the form of MII's. Receive clock, both edges; no latency.
//!
//! RX_CTL is RX_DV at the rising edge, and RX_DV XOR RX_ER at the falling one. So RX_ER is known half a
//! clock after its nibble, which is in time for the edge at which the MII receiver takes both. RXD
//! counts only at the rising edge, and the status that a PHY may show there between frames is ignored.

use crate::signals::ReceivePins;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct DdrInput {
    /// RXC.
    pub clock: Signal<In, Clock>,
    /// RX_CTL, straight from its pin.
    pub control: Signal<In, Bit>,
    /// RXD and RX_CTL, from the input register.
    pub at_rising: Signal<In, ReceivePins>,
    /// RXD, RX_DV and RX_ER, for the next rising edge.
    pub decoded: Signal<Out, ReceivePins>,
    at_falling: DFF<Bit>,
}

impl Logic for DdrInput {
    #[hdl_gen]
    fn update(&mut self) {
        self.at_falling.clock.next = !self.clock.val();
        self.at_falling.d.next = self.control.val();
        self.decoded.next.data = self.at_rising.val().data;
        self.decoded.next.valid = self.at_rising.val().valid;
        self.decoded.next.error = self.at_rising.val().valid ^ self.at_falling.q.val();
    }
}
