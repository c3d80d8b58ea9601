//! Takes one egress through a red window. Core clock.
//!
//! The gate opens up to 4 ns before or 16 ns after the dispatched time. It accepts a frame for
//! `accept_clocks`, stays open for `hold_bytes` more, and then keeps green frames back until the
//! window's closing gap is over. For a poll it goes through the same phases, with the crossbar shut.
//!
//! A window can also carry the end station's frame, which comes through the green elastic buffer: in
//! place of its ingress's frame, or because it has no ingress.

use crate::hardware::{CLOCK_NS, Feature, Hardware};
use crate::parts::{build, constant};
use crate::signals::GateOrder;
use crate::slot_entry::POLL_HOLD_BYTES;
use rust_hdl::prelude::*;

/// The last part of a window, in which the gate is not `watching`.
pub(crate) const UNWATCHED_NS: u64 = 127 * CLOCK_NS;

/// A window that is about to open.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Dispatch {
    /// Counted from the edge before the one at which the scanner read the entry.
    pub delay_ns: Bits<9>,
    pub accept_clocks: Bits<14>,
    pub hold_bytes: Bits<11>,
    pub source: Bits<3>,
    /// It has a destination.
    pub checked: Bit,
    pub valid: Bit,
    /// It is the window that the gate was handed a turn ago, with its true `accept_clocks` and no
    /// `hold_bytes`.
    pub extends: Bit,
    /// Its extra time is odd, which no poll's is.
    pub odd: Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum GatePhase {
    Green,
    Pending,
    Accepting,
    Holding,
    Closing,
}

#[derive(LogicBlock)]
pub(super) struct Gate {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Shuts the gate.
    pub reset: Signal<In, Bit>,
    /// The port's number, which as a source stands for a poll.
    pub number: Signal<In, Bits<3>>,
    /// The next window, from the scanner.
    pub dispatch: Signal<In, Dispatch>,
    /// `dispatch` is about this port.
    pub addressed: Signal<In, Bit>,
    /// The egress has started a red frame.
    pub started: Signal<In, Bit>,
    /// A bit for each ingress whose frame is not for its window's destination.
    pub strays: Signal<In, Bits<8>>,
    /// The window that it is handed is to carry the end station's frame in place of its ingress's.
    pub diverting: Signal<In, Bit>,
    /// What the egress is to carry.
    pub order: Signal<Out, GateOrder>,
    /// The window's ingress.
    pub ingress: Signal<Out, Bits<3>>,
    /// It is open, for the end station's frame.
    pub launching: Signal<Out, Bit>,
    /// Its frame's destination may be passing. That of the next window's frame is not.
    pub watching: Signal<Out, Bit>,
    /// For one clock: it aborts a stray frame.
    pub strayed: Signal<Out, Bit>,
    /// A frame may start in the window, so its ingress is to be armed.
    pub accepting: Signal<Out, Bit>,
    /// No green frame may start.
    pub reserved: Signal<Out, Bit>,
    /// The window is open, or its closing gap is running.
    pub red: Signal<Out, Bit>,
    /// For one clock: the gate closes and has carried nothing.
    pub missed: Signal<Out, Bit>,
    /// It is open, for a poll.
    pub polling: Signal<Out, Bit>,
    phase: DFF<GatePhase>,
    open: DFF<Bit>,
    /// It is open, and not for a poll. This has its own register, as it goes to the egress's clock.
    crossing: DFF<Bit>,
    source: DFF<Bits<3>>,
    /// In units of 4 ns.
    delay: DFF<Bits<9>>,
    accept: DFF<Bits<14>>,
    hold: DFF<Bits<13>>,
    empty: DFF<Bit>,
    checked: DFF<Bit>,
    abort: DFF<Bit>,
    diverted: DFF<Bit>,
    /// `source`, or the port's own number if the window is diverted.
    carried: DFF<Bits<3>>,
    is_diverted: Signal<Local, Bit>,
    /// The window that it is handed has no ingress, and is no poll.
    is_launch: Signal<Local, Bit>,
    aborts: Signal<Local, Bit>,
    /// -1, or 0 while a counter is loaded. With the load in the sum, one iCE40 LUT does both.
    minus_one: Signal<Local, Bits<14>>,
    accept_next: Signal<Local, Bits<14>>,
    hold_next: Signal<Local, Bits<13>>,
    loads: Signal<Local, Bit>,
    elapsed: Signal<Local, Bit>,
    closes: Signal<Local, Bit>,
    is_poll: Signal<Local, Bit>,
    closing_delay: Constant<Bits<9>>,
    polls: Constant<Bit>,
    launches: Constant<Bit>,
    poll_hold: Constant<Bits<13>>,
}

impl Gate {
    pub fn new(hardware: &Hardware, port: usize) -> Self {
        let closing_clocks = hardware.port_type(port).pipeline.closing_clocks;
        build!(closing_delay: constant(15 + (closing_clocks - 1) * CLOCK_NS / 4),
            polls: Constant::new(hardware.has(Feature::Polling)),
            launches: Constant::new(hardware.has_end_station()),
            poll_hold: constant(4 * POLL_HOLD_BYTES);
            clock, reset, number, dispatch, addressed, started, order, accepting, reserved, red, missed,
            phase, open, source, delay, accept, hold, empty, minus_one, accept_next, hold_next, loads,
            elapsed, closes, strays, watching, strayed, checked, abort, aborts, polling, is_poll,
            crossing, diverting, ingress, launching, diverted, carried, is_diverted, is_launch)
    }
}

impl Logic for Gate {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, open, source, delay, accept, hold, empty);
        dff_setup!(self, clock, checked, abort, crossing, diverted, carried);
        self.is_diverted.next = self.launches.val() && self.diverted.q.val();
        self.is_launch.next = self.launches.val()
            && self.dispatch.val().source == self.number.val()
            && self.dispatch.val().odd;
        self.is_poll.next =
            self.polls.val() && self.source.q.val() == self.number.val() && !self.is_diverted.val();
        // A window that overlaps the open one is passed over, so that no source changes in a frame.
        // So is its extension.
        self.loads.next = self.dispatch.val().valid
            && self.addressed.val()
            && !self.open.q.val()
            && (!self.dispatch.val().extends || self.phase.q.val() == GatePhase::Pending);
        self.minus_one.next = 0.into();
        if self.open.q.val() {
            self.minus_one.next = 0x3FFF.into();
        }
        self.delay.d.next = self.delay.q.val() - 5;
        self.elapsed.next = !self.delay.q.val().get_bits::<5>(4).any();
        self.closes.next = false;
        if self.started.val() {
            self.empty.d.next = false;
        }
        match self.phase.q.val() {
            GatePhase::Pending => {
                if self.elapsed.val() {
                    self.phase.d.next = GatePhase::Accepting;
                    self.open.d.next = true;
                    self.crossing.d.next = !self.is_poll.val();
                    self.empty.d.next = true;
                }
            }
            GatePhase::Accepting => {
                if self.accept.q.val() == 1 {
                    self.phase.d.next = GatePhase::Holding;
                }
            }
            GatePhase::Holding => {
                self.delay.d.next = self.closing_delay.val();
                if self.hold.q.val() == 1 {
                    self.phase.d.next = GatePhase::Closing;
                    self.open.d.next = false;
                    self.crossing.d.next = false;
                    self.closes.next = true;
                }
            }
            _ => {
                if self.elapsed.val() {
                    self.phase.d.next = GatePhase::Green;
                }
            }
        }
        self.accept_next.next = self.accept.q.val() + self.minus_one.val();
        self.hold_next.next = self.hold.q.val() + self.minus_one.val().get_bits::<13>(0);
        if !self.open.q.val() {
            self.accept_next.next = self.dispatch.val().accept_clocks;
            self.hold_next.next = bit_cast::<13, 11>(self.dispatch.val().hold_bytes) << 2;
            if self.polls.val()
                && self.dispatch.val().source == self.number.val()
                && !self.is_launch.val()
            {
                self.accept_next.next = 1.into();
                self.hold_next.next = self.poll_hold.val();
            }
        }
        if self.loads.val() || self.open.q.val() {
            self.accept.d.next = self.accept_next.val();
        }
        if (self.loads.val() && !self.dispatch.val().extends)
            || self.phase.q.val() == GatePhase::Holding
        {
            self.hold.d.next = self.hold_next.val();
        }
        if self.loads.val() {
            self.phase.d.next = GatePhase::Pending;
            self.open.d.next = false;
            self.crossing.d.next = false;
            self.delay.d.next = self.dispatch.val().delay_ns >> 2;
            self.source.d.next = self.dispatch.val().source;
            self.checked.d.next = self.dispatch.val().checked;
            self.diverted.d.next = self.is_launch.val() || self.diverting.val();
            self.carried.d.next = self.dispatch.val().source;
            if self.diverting.val() {
                self.carried.d.next = self.number.val();
            }
        }
        if self.reset.val() {
            self.phase.d.next = GatePhase::Green;
            self.open.d.next = false;
            self.crossing.d.next = false;
        }
        self.polling.next = self.open.q.val() && self.is_poll.val();
        // Only the first part of a window looks, as its ingress may go on to another window's frame.
        self.aborts.next = self.open.q.val()
            && !self.is_poll.val()
            && !self.is_diverted.val()
            && self.hold.q.val().get_bits::<6>(7).any()
            && self.strays.val().get_bit(self.source.q.val().index());
        self.abort.d.next = self.aborts.val();
        self.strayed.next = self.aborts.val() && !self.abort.q.val();
        self.watching.next =
            self.open.q.val() && self.checked.q.val() && self.hold.q.val().get_bits::<6>(7).any();
        self.order.next.abort = self.abort.q.val();
        self.ingress.next = self.source.q.val();
        self.launching.next = self.open.q.val() && self.is_diverted.val();
        self.order.next.source = self.carried.q.val();
        if !self.launches.val() {
            self.order.next.source = self.source.q.val();
        }
        self.order.next.open = self.open.q.val();
        if self.polls.val() {
            self.order.next.open = self.crossing.q.val();
        }
        self.accepting.next = self.phase.q.val() == GatePhase::Accepting;
        self.reserved.next = self.phase.q.val() != GatePhase::Green;
        self.red.next = self.open.q.val() || self.phase.q.val() == GatePhase::Closing;
        self.missed.next = self.closes.val() && self.empty.q.val() && !self.is_poll.val();
    }
}
