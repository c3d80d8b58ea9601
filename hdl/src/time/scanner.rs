//! Reads the slot table ahead of time, for one egress each clock. Core clock.
//!
//! One clock after a port's turn it knows how far off that port's next window is. When that is
//! under 512 ns it hands the window to the port's gate and moves on to the next, so the guard band
//! always sees the window that follows. A window whose time has passed holds its list up until the
//! period ends.
//!
//! A condition takes one turn, and skips its window unless the period's number suits it. A port looks
//! no further than the end of the next period, and waits there.
//!
//! While a gate is `watching`, its port's turn reads the window's destination instead. That is in the
//! upper half of the list, in the place of the entry that follows the window.

use super::checks::Checks;
use super::countdown::Countdown;
use super::destination_filter::Expectation;
use super::gate::Dispatch;
use super::period_number::PeriodNumber;
use super::places::Places;
use crate::hardware::Hardware;
use crate::parts::{Ram, build, constant, several};
use crate::signals::{BusTarget, Choice, Numbering, Pace};
use crate::slot_entry::{EntryFields, WORDS};
use rust_hdl::prelude::*;

/// A window is handed to its gate once it is nearer than this.
pub(crate) const DISPATCH_NS: u64 = 1 << 9;

/// A window that is this far off is `far`: the longest frame ends before it.
pub(crate) const FAR_NS: u64 = 1 << 17;

/// The clocks between two turns of a port. One turn is the register bus's.
pub(crate) fn turn_clocks(hardware: &Hardware) -> u64 {
    hardware.ports().max(3) as u64 + 1
}

/// How far off a port's next window is.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Outlook {
    /// In units of 16 ns.
    pub room: Bits<13>,
    /// Further than `room` can say, or there is none.
    pub far: Bit,
    /// Its time has passed.
    pub overrun: Bit,
}

#[derive(LogicBlock)]
pub(super) struct Scanner {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Whether time runs, and how far it moves in this clock.
    pub pace: Signal<In, Pace>,
    /// The number of the first period.
    pub numbering: Signal<In, Numbering>,
    /// The bank to read, and its period.
    pub choice: Signal<In, Choice>,
    /// The period ends at the coming edge.
    pub ends: Signal<Out, Bit>,
    /// The `accept` register.
    pub accept_clocks: Signal<In, Bits<14>>,
    /// Its region of the register bus.
    pub bus: BusTarget,
    /// The port that `outlook` and `dispatch` are about.
    pub port: Signal<Out, Bits<4>>,
    /// How far off that port's next window is.
    pub outlook: Signal<Out, Outlook>,
    /// That window, once it is near.
    pub dispatch: Signal<Out, Dispatch>,
    /// A bit for each gate that wants its window's destination.
    pub watching: Signal<In, Bits<8>>,
    /// A destination is passing or being sent, so no port's turns may be more than eight clocks apart.
    pub filtering: Signal<In, Bit>,
    /// The port that the next clock's outputs are about.
    pub next_port: Signal<Out, Bits<4>>,
    /// That destination.
    pub expectation: Signal<Out, Expectation>,
    /// For each port, the entry that follows the window that it was last handed.
    pub following: Vec<Signal<Out, Bits<8>>>,
    checks: Checks,
    places: Places,
    read_bank: DFF<Bit>,
    watched: DFF<Bit>,
    period: Countdown,
    number: PeriodNumber,
    lanes: Vec<Ram>,
    fields: EntryFields,
    turn: DFF<Bits<4>>,
    read_turn: DFF<Bits<4>>,
    read_lead: DFF<Bits<2>>,
    read_pointer: DFF<Bits<8>>,
    /// The time to the end of that period, less one.
    to_end: DFF<Bits<31>>,
    /// `to_end` was worked out while time ran, and for a port that exists.
    live: DFF<Bit>,
    answering: DFF<Bit>,
    bank: Signal<Local, Bit>,
    in_turn: Signal<Local, Bit>,
    pointer: Signal<Local, Bits<8>>,
    /// By how many periods the port's entry is ahead. 3 is one behind.
    lead: Signal<Local, Bits<2>>,
    ahead: Signal<Local, Bit>,
    watches: Signal<Local, Bit>,
    to_next_end: Signal<Local, Bits<31>>,
    distance: Signal<Local, Bits<32>>,
    /// The entry is of this period or the next.
    current: Signal<Local, Bit>,
    /// It has a time before which no window opens.
    timed: Signal<Local, Bit>,
    due: Signal<Local, Bit>,
    /// The bits of the period's number that a condition looks at and does not want.
    unwanted: Signal<Local, Bits<9>>,
    step: Signal<Local, Bits<8>>,
    /// The list starts again although no window was handed over.
    restarts: Signal<Local, Bit>,
    wraps: Signal<Local, Bit>,
    extra: Signal<Local, Bits<14>>,
    address: Signal<Local, Bits<16>>,
    last_turn: Constant<Bits<4>>,
    turn_mask: Constant<Bits<4>>,
    source_mask: Constant<Bits<3>>,
    pointer_mask: Constant<Bits<8>>,
    pointer_bits: Constant<Bits<4>>,
    upper_half: Constant<Bits<8>>,
    has_nine_turns: Constant<Bit>,
}

impl Scanner {
    /// `table` holds bank 0: the entries of all ports, each port's part at its full size. In the memory
    /// the two banks' entries alternate.
    pub fn new(hardware: &Hardware, table: &[[u16; WORDS]], checked: u8) -> Self {
        let (ports, windows) = (hardware.ports(), hardware.windows_per_port());
        let turns = turn_clocks(hardware);
        let lane = |word| Ram::preset(table.iter().flat_map(|entry| [entry[word], 0]));
        build!(lanes: (0..WORDS).map(lane).collect(), places: Places::new(ports),
            following: several(ports), checks: Checks::new(hardware, checked),
            upper_half: constant(windows as u64 / 2), has_nine_turns: Constant::new(turns == 9),
            last_turn: constant(turns - 1), turn_mask: constant(turns.next_power_of_two() - 1),
            source_mask: constant(hardware.port_number_mask()),
            pointer_mask: constant(windows as u64 - 1),
            pointer_bits: constant(u64::from(windows.ilog2()) + 1);
            clock, pace, choice, ends, answering, bank, in_turn, accept_clocks, bus, port, outlook,
            dispatch, period, fields, turn, read_turn, read_pointer, to_end, live, pointer, ahead,
            distance, due, address, numbering, number, read_lead, lead, to_next_end, current, timed, unwanted,
            step, restarts, wraps, extra, watches, watching, filtering, next_port, expectation, read_bank, watched)
    }
}

impl Logic for Scanner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn, read_turn, read_pointer, to_end, live);
        clock!(self, clock, period, answering, checks, read_bank, watched);
        self.ends.next = self.period.ends.val();
        self.period.pace.next = self.pace.val();
        self.period.period_ns.next = self.choice.val().period_ns;
        clock!(self, clock, places, number, read_lead);
        self.number.numbering.next = self.numbering.val();
        self.number.ends.next = self.period.ends.val();
        self.number.swapping.next = self.choice.val().current != self.choice.val().upcoming;
        self.places.run.next = self.pace.val().run;
        for i in 0..self.following.len() {
            self.following[i].next = self.places.following[i].val();
        }

        // First clock: read the entry.
        self.turn.d.next = (self.turn.q.val() + 1) & self.turn_mask.val();
        if self.turn.q.val() == self.last_turn.val()
            || (self.has_nine_turns.val() && self.turn.q.val() == 7 && self.filtering.val())
        {
            self.turn.d.next = 0.into();
        }
        self.next_port.next = self.turn.q.val();
        self.places.turn.next = self.turn.q.val();
        self.lead.next = self.places.place.val().lap - self.period.lap.val();
        self.ahead.next = self.lead.val().get_bit(0);
        self.number.ahead.next = self.ahead.val();
        self.pointer.next = self.places.place.val().pointer;
        self.bank.next = self.choice.val().current;
        if self.ahead.val() {
            self.bank.next = self.choice.val().upcoming;
        }
        self.live.d.next = false;
        self.watches.next = false;
        for i in 0..self.following.len() {
            if self.turn.q.val().index() == i {
                self.live.d.next = self.pace.val().run && !self.watching.val().get_bit(i);
                self.watches.next = self.pace.val().run && self.watching.val().get_bit(i);
            }
        }
        self.watched.d.next = self.watches.val();
        if self.watches.val() {
            self.bank.next = self.places.place.val().open_bank;
            self.pointer.next = self.places.place.val().following | self.upper_half.val();
        }
        self.read_lead.d.next = self.lead.val();
        self.read_turn.d.next = self.turn.q.val();
        self.read_bank.d.next = self.bank.val();
        self.read_pointer.d.next = self.pointer.val();
        // With the choice after the sum, one iCE40 LUT does both.
        self.to_next_end.next = bit_cast::<31, 30>(self.period.left_ns.val())
            + bit_cast::<31, 30>(self.choice.val().period_ns);
        self.to_end.d.next = bit_cast::<31, 30>(self.period.left_ns.val());
        if self.ahead.val() {
            self.to_end.d.next = self.to_next_end.val();
        }
        self.address.next = (bit_cast::<16, 4>(self.turn.q.val()) << self.pointer_bits.val())
            | (bit_cast::<16, 8>(self.pointer.val()) << 1);
        self.address.next = self.address.val().replace_bit(0, self.bank.val());
        self.in_turn.next = self.turn.q.val() == self.last_turn.val();
        if self.in_turn.val() {
            self.address.next = self.bus.request.val().address >> 2;
        }
        self.answering.d.next = self.in_turn.val() && self.bus.request.val().valid;
        self.bus.reply.next.done = self.answering.q.val();
        self.bus.reply.next.data = self.lanes[0].read_data.val();
        if (self.bus.request.val().address & 3) == 3 {
            self.bus.reply.next.data = 0.into();
            if self.checks.read_data.val() {
                self.bus.reply.next.data = 1.into();
            }
        } else if (self.bus.request.val().address & 2) != 0 {
            self.bus.reply.next.data = self.lanes[2].read_data.val();
        } else if (self.bus.request.val().address & 1) != 0 {
            self.bus.reply.next.data = self.lanes[1].read_data.val();
        }
        for i in 0..self.lanes.len() {
            self.lanes[i].clock.next = self.clock.val();
            self.lanes[i].read_address.next = self.address.val();
            self.lanes[i].write_address.next = self.bus.request.val().address >> 2;
            self.lanes[i].write_data.next = self.bus.request.val().data;
            self.lanes[i].write.next = self.answering.q.val()
                && self.bus.request.val().write
                && (self.bus.request.val().address & 3).index() == i;
        }

        self.checks.read_address.next = self.address.val();
        self.checks.write.next = self.answering.q.val() && self.bus.request.val().write;
        self.checks.write_address.next = self.bus.request.val().address >> 2;
        self.checks.write_data.next =
            (self.bus.request.val().address & 3) == 3 && (self.bus.request.val().data & 1) != 0;

        // Second clock: compare its time.
        self.expectation.next.word_1 = self.lanes[0].read_data.val();
        self.expectation.next.word_2 = self.lanes[1].read_data.val();
        self.expectation.next.word_3 = self.lanes[2].read_data.val();
        self.expectation.next.valid = self.watched.q.val();
        self.dispatch.next.checked = self.checks.read_data.val();
        self.fields.word_0.next = self.lanes[0].read_data.val();
        self.fields.word_1.next = self.lanes[1].read_data.val();
        self.fields.word_2.next = self.lanes[2].read_data.val();
        self.distance.next = bit_cast::<32, 31>(self.to_end.q.val())
            - (bit_cast::<32, 26>(self.fields.entry.val().before_end) << 4);
        self.current.next = self.live.q.val() && !self.read_lead.q.val().get_bit(1);
        self.timed.next =
            self.live.q.val() && (!self.fields.steering.val().end || self.fields.entry.val().last);
        self.port.next = self.read_turn.q.val();
        self.outlook.next.room = self.distance.val().get_bits::<13>(4);
        self.outlook.next.far = !self.timed.val() || self.distance.val().get_bits::<14>(17).any();
        self.outlook.next.overrun = (self.timed.val() && self.distance.val().get_bit(31))
            || (self.live.q.val() && !self.current.val());
        self.due.next = self.current.val()
            && (self.fields.entry.val().valid || self.fields.steering.val().extension)
            && !self.distance.val().get_bits::<23>(9).any();
        self.dispatch.next.valid = self.due.val();
        self.dispatch.next.extends = !self.fields.entry.val().valid;
        self.dispatch.next.delay_ns = self.distance.val().get_bits::<9>(0);
        self.dispatch.next.source = self.fields.entry.val().source & self.source_mask.val();
        self.dispatch.next.hold_bytes = self.fields.entry.val().hold;
        self.extra.next = bit_cast::<14, 6>(self.fields.entry.val().extra) << 1;
        if !self.fields.entry.val().valid {
            self.extra.next =
                self.extra.val() | (bit_cast::<14, 11>(self.fields.entry.val().hold) << 7);
        }
        self.dispatch.next.odd = self.extra.val().get_bit(1);
        self.dispatch.next.accept_clocks = self.accept_clocks.val() + self.extra.val();

        // Move on. A port that was watching as a period ended is behind, and has no window left there.
        self.unwanted.next = !self.number.inverse.val();
        self.unwanted.next = (self.unwanted.val() ^ self.fields.steering.val().phase)
            & self.fields.steering.val().mask;
        self.step.next = 1.into();
        if self.fields.steering.val().condition && self.unwanted.val().any() {
            self.step.next = 2.into();
            if self.fields.steering.val().extended {
                self.step.next = 3.into();
            }
        }
        self.restarts.next = self.read_lead.q.val() == 3
            || (self.read_lead.q.val() == 0 && self.fields.steering.val().end);
        self.wraps.next = self.restarts.val() || self.fields.entry.val().last;
        self.places.outcome.next.port = self.read_turn.q.val();
        self.places.outcome.next.advances = self.due.val()
            || (self.current.val() && self.fields.steering.val().condition)
            || (self.live.q.val() && self.restarts.val());
        self.step.next = self.read_pointer.q.val() + self.step.val();
        self.places.outcome.next.pointer = self.step.val() & self.pointer_mask.val();
        if self.wraps.val() {
            self.places.outcome.next.pointer = 0.into();
        }
        self.places.outcome.next.wraps = self.wraps.val();
        self.places.outcome.next.dispatched = self.due.val();
        self.places.outcome.next.bank = self.read_bank.q.val();
    }
}
