//! Counts one stream's periods in network time, modulo 2^16. It starts from the number of the slot
//! table's first period, times the stream's periods in one of those.

use super::wires::Digit;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct PeriodCount {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The number of the slot table's first period.
    pub digit: Signal<In, Digit>,
    /// The stream's periods in one of the slot table's.
    pub ratio: Signal<In, Bits<16>>,
    /// For one clock in each of the stream's periods.
    pub advance: Signal<In, Bit>,
    /// The count.
    pub count: Signal<Out, Bits<16>>,
    sum: DFF<Bits<16>>,
    augend: Signal<Local, Bits<16>>,
    addend: Signal<Local, Bits<16>>,
}

impl Logic for PeriodCount {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.augend.next = self.sum.q.val();
        self.addend.next = 1.into();
        if self.digit.val().valid {
            self.augend.next = self.sum.q.val() << 1;
            self.addend.next = 0.into();
            if self.digit.val().value {
                self.addend.next = self.ratio.val();
            }
        }
        if self.digit.val().clear {
            self.sum.d.next = 0.into();
        } else if self.digit.val().valid || self.advance.val() {
            self.sum.d.next = self.augend.val() + self.addend.val();
        }
        self.count.next = self.sum.q.val();
    }
}
