//! One port's way into the buffer. Core clock.
//!
//! With fragmentation it has a second writer, which holds a frame's place between its mPackets while
//! the first takes express frames. The wire carries one packet at a time, so the two share the port's
//! turn at the buffer. They take turns at the free cells and at the forwarder.

use super::classifier::Classifier;
use super::deframer::Deframer;
use super::record::Deposit;
use super::wires::{CellAtMac, CellRequest, FrameAtMac, WriteAtMac};
use super::writer::Writer;
use crate::fragments::{Joined, Reassembly, Sorter};
use crate::hardware::{Feature, Hardware};
use crate::parts::{Optional, Symbol, build, several, zero};
use crate::signals::{FilterAtMac, ReceivedAtMac};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct ReceiveMac {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Gives up the frame in hand.
    pub reset: Signal<In, Bit>,
    /// The port is in use.
    pub link: Signal<In, Bit>,
    /// The port takes mPackets.
    pub preempting: Signal<In, Bit>,
    /// A bit for each VLAN priority that takes the high queue.
    pub high_priorities: Signal<In, Bits<8>>,
    /// The frame is a held stream's, so it is to be freed as a bad one is.
    pub withheld: Signal<In, Bit>,
    /// From the port.
    pub port: ReceivedAtMac,
    /// To the timetable.
    pub filter: FilterAtMac,
    /// To the buffer.
    pub store: WriteAtMac,
    /// To the cells.
    pub cells: CellAtMac,
    /// To the forwarder.
    pub forwarder: FrameAtMac,
    /// What reassembly has done.
    pub joined: Signal<Out, Joined>,
    /// For one clock: a good frame found no room.
    pub overflow: Signal<Out, Bit>,
    sorter: Optional<Sorter>,
    reassembly: Optional<Reassembly>,
    deframer: Deframer,
    writers: Vec<Writer>,
    classifiers: Vec<Classifier>,
    /// The second writer is the one that the cells hear, and the one that the forwarder sees.
    second_asks: Optional<DFF<Bit>>,
    second_shows: Optional<DFF<Bit>>,
    deposits: Vec<Signal<Local, Deposit>>,
    express: Signal<Local, Symbol>,
    asks: Signal<Local, Bit>,
    shows: Signal<Local, Bit>,
    chosen: Signal<Local, Deposit>,
    asked: Signal<Local, CellRequest>,
    waits: Signal<Local, Bit>,
    waits_on: Signal<Local, Bit>,
    overflows: Signal<Local, Bit>,
    events: Signal<Local, Joined>,
    nothing: Constant<Joined>,
}

impl ReceiveMac {
    pub fn new(hardware: &Hardware) -> Self {
        let joins = hardware.has(Feature::Fragmentation);
        let writers = hardware.writers();
        build!(sorter: Optional::new(joins, Sorter::default), reassembly: Optional::new(joins, Reassembly::default),
            second_asks: Optional::new(joins, DFF::default), second_shows: Optional::new(joins, DFF::default),
            deframer: Deframer::new(hardware.finds_copies()), writers: several(writers), deposits: several(writers),
            classifiers: several(if hardware.has(Feature::Priorities) { writers } else { 0 }), nothing: zero();
            clock, reset, port, filter, store, cells, forwarder, link, preempting, high_priorities, joined,
            overflow, express, asks, shows, chosen, asked, waits, waits_on, overflows, events, withheld)
    }
}

impl Logic for ReceiveMac {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, deframer);
        for i in 0..self.writers.len() {
            self.writers[i].clock.next = self.clock.val();
            self.writers[i].reset.next = self.reset.val();
            self.writers[i].waited.next = self.deframer.waited.val();
            self.writers[i].grant.next = self.cells.number.val();
            self.deposits[i].next = self.writers[i].deposit.val();
        }
        for i in 0..self.classifiers.len() {
            self.classifiers[i].clock.next = self.clock.val();
            self.classifiers[i].high_priorities.next = self.high_priorities.val();
            self.classifiers[i].deposit.next = self.writers[i].deposit.val();
            self.deposits[i].next = self.classifiers[i].marked.val();
        }
        self.express.next = self.port.dibit.val();
        self.events.next = self.nothing.val();
        self.asks.next = false;
        self.shows.next = false;
        self.chosen.next = self.deposits[0].val();
        self.chosen.next.lost = self.chosen.val().lost || self.withheld.val();
        self.asked.next = self.writers[0].request.val();
        self.waits.next = self.writers[0].waiting.val();
        self.waits_on.next = self.writers[0].side.val();
        self.overflows.next = self.writers[0].overflow.val() && !self.withheld.val();

        for _once in 0..self.reassembly.count() {
            self.sorter.clock.next = self.clock.val();
            self.sorter.enable.next = self.preempting.val();
            self.sorter.dibit.next = self.port.dibit.val();
            self.sorter.red.next = self.port.red.val();
            self.sorter.busy.next = self.reassembly.busy.val();
            self.express.next = self.sorter.express.val();
            self.reassembly.clock.next = self.clock.val();
            self.reassembly.reset.next = self.reset.val();
            self.reassembly.link.next = self.link.val();
            self.reassembly.piece.next = self.sorter.piece.val();
            self.events.next = self.reassembly.joined.val();

            self.asks.next = self.second_asks.q.val();
            self.shows.next = self.second_shows.q.val();
            self.writers[1].word.next = self.reassembly.word.val();
            self.writers[1].turn.next = self.store.turn.val() && !self.chosen.val().due;
            self.writers[1].granted.next = self.cells.granted.val() && self.asks.val();
            self.writers[1].finished.next = self.forwarder.finished.val() && self.shows.val();
            self.overflows.next = self.overflows.val() || self.writers[1].overflow.val();
            if !self.chosen.val().due {
                self.chosen.next = self.deposits[1].val();
                self.chosen.next.second = true;
                // No gPTP message is split, so the inbox is not to hear this.
                self.chosen.next.due = false;
            }
            if self.asks.val() {
                self.asked.next = self.writers[1].request.val();
            }
            if self.shows.val() {
                self.waits.next = self.writers[1].waiting.val();
                self.waits_on.next = self.writers[1].side.val();
            }
            self.second_asks.clock.next = self.clock.val();
            self.second_asks.d.next = self.asks.val() == self.asked.val().valid;
            self.second_shows.clock.next = self.clock.val();
            self.second_shows.d.next = self.shows.val();
            if self.forwarder.finished.val() || !self.waits.val() {
                self.second_shows.d.next = self.writers[1].waiting.val()
                    && !(self.shows.val() && self.writers[0].waiting.val());
            }
        }

        self.deframer.reset.next = self.reset.val();
        self.deframer.dibit.next = self.express.val();
        self.deframer.red.next = self.port.red.val();
        self.deframer.stray.next = self.filter.stray.val();
        self.writers[0].word.next = self.deframer.word.val();
        self.writers[0].turn.next = self.store.turn.val();
        self.writers[0].granted.next = self.cells.granted.val() && !self.asks.val();
        self.writers[0].finished.next = self.forwarder.finished.val() && !self.shows.val();
        self.filter.heading.next = self.deframer.heading.val();
        self.port.ending.next = self.deframer.ending.val();
        self.filter.doubled.next = self.deframer.ending.val().doubled;
        self.joined.next = self.events.val();
        self.store.deposit.next = self.chosen.val();
        self.cells.request.next = self.asked.val();
        self.forwarder.waiting.next = self.waits.val();
        self.forwarder.side.next = self.waits_on.val();
        self.overflow.next = self.overflows.val();
        self.forwarder.second.next = self.shows.val();
    }
}
