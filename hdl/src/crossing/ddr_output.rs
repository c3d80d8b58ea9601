//! Makes an RGMII port's transmit clock, and puts the egress's symbols on its pins. Core clock, both edges.
//!
//! TXC changes on falling edges of the core clock and the other pins on rising ones, so those are still
//! for 10 ns on either side of each edge of TXC. The PHY samples a symbol one period of TXC after
//! the egress's register took it, as on MII.
//!
//! ```text
//! ns       0     10    20    30    40    50    60    70
//! TXC      /-----------\___________/-----------\___________
//! symbol   X a                     X b
//! TXD                        X a                     X b
//! TX_CTL                     X enable    X XOR abort X
//! ```

use crate::parts::Symbol;
use rust_hdl::prelude::*;

/// TXD and TX_CTL around one edge of TXC.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Half {
    data: Bits<4>,
    control: Bit,
}

#[derive(LogicBlock, Default)]
pub(crate) struct DdrOutput {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// TXC, for the egress.
    pub tx_clock: Signal<Out, Clock>,
    /// From the egress's output register. It is taken 30 ns after TXC rises.
    pub symbol: Signal<In, Symbol>,
    /// TXD in `data`, TX_CTL in `valid` and TXC in `error`.
    pub pins: Signal<Out, Symbol>,
    /// What TXC becomes at the core clock's next falling edge.
    phase: DFF<Bit>,
    txc: DFF<Bit>,
    /// What is at the pins, and what follows it once TXC has risen.
    shown_half: DFF<Half>,
    second_half: DFF<Half>,
}

impl Logic for DdrOutput {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, shown_half, second_half);
        self.phase.d.next = !self.phase.q.val();
        self.txc.clock.next = !self.clock.val();
        self.txc.d.next = self.phase.q.val();
        self.tx_clock.next = self.txc.q.val().into();
        if self.phase.q.val() {
            self.shown_half.d.next = self.second_half.q.val();
        } else {
            self.shown_half.d.next.data = self.symbol.val().data;
            self.shown_half.d.next.control = self.symbol.val().valid;
            self.second_half.d.next.data = self.symbol.val().data;
            self.second_half.d.next.control = self.symbol.val().valid ^ self.symbol.val().error;
        }
        self.pins.next.data = self.shown_half.q.val().data;
        self.pins.next.valid = self.shown_half.q.val().control;
        self.pins.next.error = self.txc.q.val();
    }
}
