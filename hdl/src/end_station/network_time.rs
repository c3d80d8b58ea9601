//! Keeps the network's time in 64 bits, while the switch has lock. It starts from the number of the slot
//! table's first period, times that period, and then moves as the table does.

use super::wires::Digit;
use crate::parts::{build, constant};
use crate::signals::{LONG_LEAD_NS, Pace, START_DELAY_NS};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct NetworkTime {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Whether the table runs, and how far time moves in this clock.
    pub pace: Signal<In, Pace>,
    /// The number of the table's first period.
    pub digit: Signal<In, Digit>,
    /// The table's period.
    pub period_ns: Signal<In, Bits<30>>,
    /// The time of the last clock edge. It is negative just before a grandmaster's time 0.
    pub now_ns: Signal<Out, Bits<64>>,
    sum: DFF<Bits<64>>,
    was_running: DFF<Bit>,
    augend: Signal<Local, Bits<64>>,
    addend: Signal<Local, Bits<64>>,
    lead: Signal<Local, Bits<20>>,
    /// From `run` rising until the first period, negated.
    short_lead: Constant<Bits<20>>,
    long_lead: Constant<Bits<20>>,
    sign: Constant<Bits<64>>,
}

impl Default for NetworkTime {
    fn default() -> Self {
        let negated = |ns: u64| constant((1 << 20) - ns);
        build!(short_lead: negated(START_DELAY_NS), long_lead: negated(START_DELAY_NS + LONG_LEAD_NS),
            sign: constant(u64::MAX << 20);
            clock, pace, digit, period_ns, now_ns, sum, was_running, augend, addend, lead)
    }
}

impl Logic for NetworkTime {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, was_running);
        self.was_running.d.next = self.pace.val().run;
        self.lead.next = self.short_lead.val();
        if self.pace.val().long_lead {
            self.lead.next = self.long_lead.val();
        }
        self.lead.next = self.lead.val() + bit_cast::<20, 5>(self.pace.val().step_ns);
        self.augend.next = self.sum.q.val();
        self.addend.next = 0.into();
        if self.digit.val().valid {
            self.augend.next = self.sum.q.val() << 1;
            if self.digit.val().value {
                self.addend.next = bit_cast::<64, 30>(self.period_ns.val());
            }
        } else if self.was_running.q.val() {
            self.addend.next = bit_cast::<64, 5>(self.pace.val().step_ns);
        } else if self.pace.val().run {
            self.addend.next = bit_cast::<64, 20>(self.lead.val()) | self.sign.val();
        }
        self.sum.d.next = self.augend.val() + self.addend.val();
        if self.digit.val().clear {
            self.sum.d.next = 0.into();
        }
        self.now_ns.next = self.sum.q.val();
    }
}
