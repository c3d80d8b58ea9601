//! The tester on the two ports of a switch that forwards nothing. That switch keeps the time and answers its
//! manager, and its messages go before the tester's frames. Wires only.

use super::instrument::Instrument;
use crate::parts::{Symbol, build, several};
use crate::signals::{BusTarget, GuestAtGuest};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct LoneTester {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Stops a run.
    pub reset: Signal<In, Bit>,
    /// The switch's own, from which a windowed run counts.
    pub cycle_start: Signal<In, Bit>,
    /// Its region of the register bus.
    pub bus: BusTarget,
    /// To the time unit. The switch has no windows, so a frame of any length may start when that says so.
    pub turn: GuestAtGuest,
    /// The frames that come in at each port.
    pub received: Vec<Signal<In, Symbol>>,
    instrument: Instrument,
    port: Signal<Local, Bits<3>>,
}

impl Default for LoneTester {
    fn default() -> Self {
        build!(received: several(2); clock, reset, cycle_start, bus, turn, instrument, port)
    }
}

impl Logic for LoneTester {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, instrument);
        BusTarget::link(&mut self.bus, &mut self.instrument.bus);
        self.instrument.reset.next = self.reset.val();
        self.instrument.cycle_start.next = self.cycle_start.val();
        for i in 0..self.received.len() {
            self.instrument.received[i].next = self.received[i].val();
        }
        self.port.next = bit_cast::<3, 1>(self.instrument.sender.val());
        self.instrument.clear.next = self.turn.clear.val().get_bit(self.port.val().index());
        self.instrument.ready.next = self.turn.ready.val().get_bit(self.port.val().index());
        self.turn.port.next = self.port.val();
        self.turn.waits.next = false;
        self.turn.sends.next = self.instrument.sends.val();
        self.turn.dibit.next = self.instrument.dibit.val();
    }
}
