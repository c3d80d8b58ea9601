//! One word of a step's arithmetic. No clock and no latency.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Alu {
    /// An [`Operation`](super::instruction::Operation).
    pub operation: Signal<In, Bits<4>>,
    pub target: Signal<In, Bits<16>>,
    pub source: Signal<In, Bits<16>>,
    pub carry_in: Signal<In, Bit>,
    pub result: Signal<Out, Bits<16>>,
    pub carry_out: Signal<Out, Bit>,
    operand: Signal<Local, Bits<16>>,
    sum: Signal<Local, Bits<18>>,
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        self.operand.next = self.source.val();
        if (self.operation.val() & 6) == 6 {
            self.operand.next = !self.source.val();
        }
        // A place below the words brings the carry in without a second adder.
        self.sum.next = bit_cast::<18, 16>(self.operand.val()) << 1;
        self.sum.next = self.sum.val().replace_bit(0, self.carry_in.val())
            + ((bit_cast::<18, 16>(self.target.val()) << 1) | 1);
        if self.operation.val().get_bit(3) {
            self.result.next = self.target.val() & self.operand.val();
        } else {
            self.result.next = self.sum.val().get_bits::<16>(1);
        }
        self.carry_out.next = self.sum.val().get_bit(17);
    }
}
