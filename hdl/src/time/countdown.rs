//! Divides time into periods of any number of nanoseconds. Core clock.
//!
//! A period ends at the first clock edge at or after its true end. The remainder carries over, so
//! a period that is no whole number of clocks gathers no error.

use crate::parts::{build, constant};
use crate::signals::{LONG_LEAD_NS, Pace, START_DELAY_NS};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Countdown {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Whether time runs, and how far it moves in this clock.
    pub pace: Signal<In, Pace>,
    /// The length of the next period.
    pub period_ns: Signal<In, Bits<30>>,
    /// The time until the period's true end, less one.
    pub left_ns: Signal<Out, Bits<30>>,
    /// The period ends at the coming edge.
    pub ends: Signal<Out, Bit>,
    /// Counts the periods. The time before the first is lap 3.
    pub lap: Signal<Out, Bits<2>>,
    left: DFF<Bits<30>>,
    laps: DFF<Bits<2>>,
    less: Signal<Local, Bits<31>>,
    wraps: Signal<Local, Bit>,
    long_lead_ns: Constant<Bits<30>>,
    first_ns: Constant<Bits<30>>,
}

impl Default for Countdown {
    fn default() -> Self {
        build!(long_lead_ns: constant(LONG_LEAD_NS), first_ns: constant(START_DELAY_NS - 1);
            clock, pace, period_ns, left_ns, ends, lap, left, laps, less, wraps)
    }
}

impl Logic for Countdown {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, left, laps);
        self.less.next =
            bit_cast::<31, 30>(self.left.q.val()) - bit_cast::<31, 5>(self.pace.val().step_ns);
        self.wraps.next = self.less.val().get_bit(30);
        self.left.d.next = bit_cast::<30, 31>(self.less.val());
        if !self.pace.val().run {
            self.laps.d.next = 3.into();
            self.left.d.next = self.first_ns.val();
            if self.pace.val().long_lead {
                self.left.d.next = self.first_ns.val() | self.long_lead_ns.val();
            }
        } else if self.wraps.val() {
            self.left.d.next = bit_cast::<30, 31>(self.less.val()) + self.period_ns.val();
            self.laps.d.next = self.laps.q.val() + 1;
        }
        self.lap.next = self.laps.q.val();
        self.left_ns.next = self.left.q.val();
        self.ends.next = self.pace.val().run && self.wraps.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::tick;

    #[test]
    fn half_clocks_carry_over() {
        let mut block = Countdown::default();
        block.period_ns.next = 31_250.into();
        tick!(block);
        block.pace.next.step_ns = 20.into();
        block.pace.next.run = true;
        let ends: Vec<_> = (1..6400)
            .filter(|_| tick!(block, block.ends.val()))
            .collect();
        assert_eq!(ends, [100, 1663, 3225, 4788, 6350]);
    }
}
