//! Takes the number of the slot table's first period from the time unit, and gives it out a bit at a
//! time, so that a block with one adder can multiply by it. That is over within 72 clocks.

use super::wires::Digit;
use crate::parts::{build, constant};
use crate::signals::PeriodWords;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct FirstPeriod {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// From the time unit.
    pub words: Signal<In, PeriodWords>,
    /// The number, its highest bit first.
    pub digit: Signal<Out, Digit>,
    number: DFF<Bits<64>>,
    /// The clocks since the first word, or 0 when all is done.
    clocks: DFF<Bits<7>>,
    collecting: Signal<Local, Bit>,
    /// All four words are wanted, and not only the lowest.
    is_wide: Constant<Bit>,
    last_clock: Constant<Bits<7>>,
    kept: Constant<Bits<64>>,
}

impl FirstPeriod {
    pub fn new(is_wide: bool) -> Self {
        let bits = if is_wide { 64 } else { 16 };
        build!(is_wide: Constant::new(is_wide), last_clock: constant(7 + bits),
            kept: constant(u64::MAX << (64 - bits)); clock, words, digit, number, clocks, collecting)
    }
}

impl Logic for FirstPeriod {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, number, clocks);
        self.collecting.next = !self.clocks.q.val().get_bits::<4>(3).any();
        if self.words.val().starts
            || (self.is_wide.val() && self.collecting.val() && !self.clocks.q.val().get_bit(0))
        {
            self.number.d.next = ((self.number.q.val() >> 16)
                | (bit_cast::<64, 16>(self.words.val().word) << 48))
                & self.kept.val();
        } else if !self.collecting.val() {
            self.number.d.next = (self.number.q.val() << 1) & self.kept.val();
        }
        if self.words.val().starts && !self.words.val().is_zero {
            self.clocks.d.next = 1.into();
        } else if self.words.val().starts || self.clocks.q.val() == self.last_clock.val() {
            self.clocks.d.next = 0.into();
        } else if self.clocks.q.val().any() {
            self.clocks.d.next = self.clocks.q.val() + 1;
        }
        self.digit.next.clear = self.words.val().starts;
        self.digit.next.valid = !self.collecting.val();
        self.digit.next.value = self.number.q.val().get_bit(63);
    }
}
