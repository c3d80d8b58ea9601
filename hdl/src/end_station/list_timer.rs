//! Works through one list of times, in every period of the end station. An entry is due one clock after
//! the first clock at or past its time. Two entries must be 68 clocks apart.

use super::layout::List;
use super::wires::{Due, Moment, TableAtReader};
use crate::hardware::Size;
use crate::parts::{build, constant};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct ListTimer {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Where the end station is in its period.
    pub moment: Signal<In, Moment>,
    /// To the table.
    pub words: TableAtReader,
    /// The entry that falls due.
    pub due: Signal<Out, Due>,
    /// The next word of the list to read.
    pointer: DFF<Bits<8>>,
    low: DFF<Bits<16>>,
    high: DFF<Bits<16>>,
    /// Both words of the next entry are here.
    ready: DFF<Bit>,
    /// In the last clock no word was wanted, or not that of `pointer`.
    was_ready: DFF<Bit>,
    was_running: DFF<Bit>,
    /// The period that this entry is of.
    lap: DFF<Bits<2>>,
    fallen: DFF<Due>,
    before_end: Signal<Local, Bits<27>>,
    left: Signal<Local, Bits<30>>,
    /// By how many periods the entry is ahead. 3 is one behind.
    lead: Signal<Local, Bits<2>>,
    passes: Signal<Local, Bit>,
    base: Constant<Bits<10>>,
    pointer_mask: Constant<Bits<8>>,
}

impl ListTimer {
    pub fn new(list: List, size: Size) -> Self {
        build!(base: constant(list.base(size) as u64),
            pointer_mask: constant(2 * size.end_station().list_entries as u64 - 1);
            clock, moment, words, due, pointer, low, high, ready, was_ready, was_running, lap, fallen, before_end,
            left, lead, passes)
    }
}

impl Logic for ListTimer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pointer, low, high, ready);
        dff_setup!(self, clock, was_ready, was_running, lap, fallen);
        self.words.address.next = self.base.val() | bit_cast::<10, 8>(self.pointer.q.val());
        self.was_ready.d.next = self.ready.q.val();
        if self.words.strobe.val() && !self.ready.q.val() && !self.was_ready.q.val() {
            self.pointer.d.next = (self.pointer.q.val() + 1) & self.pointer_mask.val();
            self.ready.d.next = self.pointer.q.val().get_bit(0);
            if self.pointer.q.val().get_bit(0) {
                self.high.d.next = self.words.data.val();
            } else {
                self.low.d.next = self.words.data.val();
            }
        }

        self.before_end.next =
            bit_cast::<27, 16>(self.low.q.val()) | (bit_cast::<27, 16>(self.high.q.val()) << 16);
        self.left.next = self.moment.val().left_ns;
        self.lead.next = self.lap.q.val() - self.moment.val().lap;
        self.passes.next = self.ready.q.val()
            && self.moment.val().run
            && (self.lead.val() == 3
                || (self.lead.val() == 0
                    && self.left.val().get_bits::<27>(3) < self.before_end.val()));
        self.fallen.d.next.valid = self.passes.val() && self.before_end.val().any();
        self.fallen.d.next.descriptor = self.high.q.val().get_bits::<4>(11);
        self.due.next = self.fallen.q.val();
        if self.passes.val() {
            self.ready.d.next = false;
            if self.high.q.val().get_bit(15) {
                self.pointer.d.next = 0.into();
                self.lap.d.next = self.lap.q.val() + 1;
            }
        }
        // Without lock it reads the first entry again and again, since that may be written.
        self.was_running.d.next = self.moment.val().run;
        if !self.moment.val().run {
            self.lap.d.next = 0.into();
            if self.ready.q.val() || self.was_running.q.val() {
                self.was_ready.d.next = true;
                self.ready.d.next = false;
                self.pointer.d.next = 0.into();
            }
        }
    }
}
