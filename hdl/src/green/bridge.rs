//! Wires the blocks of the green path together.

use super::Offer;
use super::addresses::Addresses;
use super::cells::Cells;
use super::deframer::{Deframer, Ending, Heading};
use super::fetcher::Fetcher;
use super::forwarder::Forwarder;
use super::queues::Queues;
use super::serialiser::Serialiser;
use super::store::Store;
use super::writer::Writer;
use crate::hardware::Hardware;
use crate::management::bus::{Reply, Request};
use crate::management::counter::Events;
use crate::parts::{Symbol, build, several};
use crate::sync::{Claim, Overheard};
use crate::time::Clearance;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Bridge {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub links: Signal<In, Bits<8>>,
    pub received: Vec<Signal<In, Symbol>>,
    pub red: Vec<Signal<In, Bit>>,
    pub headings: Vec<Signal<Out, Heading>>,
    pub strays: Vec<Signal<In, Bit>>,
    pub offers: Vec<Signal<Out, Offer>>,
    pub clearances: Vec<Signal<In, Clearance>>,
    pub sending: Vec<Signal<Out, Symbol>>,
    pub largest_bytes: Vec<Signal<In, Bits<11>>>,
    /// The table runs.
    pub limited: Signal<In, Bit>,
    /// For the synchronisation: the words that come, its own frames, and where one may start.
    pub overheard: Signal<Out, Overheard>,
    pub claim: Signal<In, Claim>,
    pub clear: Signal<Out, Bits<8>>,
    pub ageing_interval: Signal<In, Bits<16>>,
    /// Access to the address table.
    pub bus: Signal<In, Request>,
    pub reply: Signal<Out, Reply>,
    /// Everything that is to be counted, the timetable's events included.
    pub events: Vec<Signal<Out, Events>>,
    pub backlog: Signal<In, Bit>,
    deframers: Vec<Deframer>,
    writers: Vec<Writer>,
    store: Store,
    cells: Cells,
    addresses: Addresses,
    forwarder: Forwarder,
    queues: Queues,
    fetchers: Vec<Fetcher>,
    serialisers: Vec<Serialiser>,
    waiting: Signal<Local, Bits<8>>,
    sides: Signal<Local, Bits<8>>,
    wants: Signal<Local, Bits<8>>,
    followed: Signal<Local, Bits<8>>,
    offer: Signal<Local, Offer>,
    clearance: Signal<Local, Clearance>,
    ending: Signal<Local, Ending>,
    claimed: Signal<Local, Bit>,
    dibit: Signal<Local, Symbol>,
    is_clear: Signal<Local, Bit>,
    clear_ports: Signal<Local, Bits<8>>,
    mask: Signal<Local, Bits<8>>,
    event_set: Signal<Local, Events>,
}

impl Bridge {
    /// `stations` is what the address table holds at power-up.
    pub fn new(hardware: &Hardware, stations: &[u16]) -> Self {
        let ports = hardware.ports();
        build!(received: several(ports), red: several(ports), offers: several(ports),
            clearances: several(ports), sending: several(ports), largest_bytes: several(ports),
            events: several(ports), headings: several(ports), strays: several(ports),
            deframers: (0..ports).map(|_| Deframer::new(hardware.finds_copies())).collect(),
            writers: several(ports),
            fetchers: several(ports), serialisers: several(ports), store: Store::new(hardware),
            cells: Cells::new(hardware), addresses: Addresses::new(hardware, stations),
            forwarder: Forwarder::new(hardware), queues: Queues::new(hardware);
            clock, reset, links, ageing_interval, bus, reply, backlog, waiting, sides, wants,
            followed, offer, clearance, ending, mask, event_set, limited, overheard, claim, clear,
            claimed, dibit, is_clear, clear_ports)
    }
}

impl Logic for Bridge {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, store, cells, addresses, forwarder, queues);
        self.waiting.next = 0.into();
        self.sides.next = 0.into();
        self.wants.next = 0.into();
        self.clear_ports.next = 0.into();
        self.followed.next = 0.into();

        // Into the buffer.
        for i in 0..self.writers.len() {
            self.deframers[i].clock.next = self.clock.val();
            self.deframers[i].reset.next = self.reset.val();
            self.deframers[i].dibit.next = self.received[i].val();
            self.deframers[i].red.next = self.red[i].val();
            self.deframers[i].stray.next = self.strays[i].val();
            self.headings[i].next = self.deframers[i].heading.val();
            self.writers[i].clock.next = self.clock.val();
            self.writers[i].reset.next = self.reset.val();
            self.writers[i].word.next = self.deframers[i].word.val();
            self.writers[i].waited.next = self.deframers[i].waited.val();
            self.writers[i].turn.next = self.store.turn.val().index() == i;
            self.writers[i].granted.next = self.cells.allocated[i].val();
            self.writers[i].grant.next = self.cells.free_cell.val();
            self.writers[i].finished.next = self.forwarder.finished.val().get_bit(i);
            self.store.deposits[i].next = self.writers[i].deposit.val();
            self.cells.allocations[i].next = self.writers[i].request.val();
            self.waiting.next = self
                .waiting
                .val()
                .replace_bit(i, self.writers[i].waiting.val());
            self.sides.next = self.sides.val().replace_bit(i, self.writers[i].side.val());
            self.forwarder.largest_bytes[i].next = self.largest_bytes[i].val();
        }

        // Out of it.
        for i in 0..self.fetchers.len() {
            self.offer.next = self.fetchers[i].offer.val();
            self.clearance.next = self.clearances[i].val();
            self.fetchers[i].clock.next = self.clock.val();
            self.fetchers[i].reset.next = self.reset.val();
            self.fetchers[i].given.next = self.queues.given.val().get_bit(i);
            self.fetchers[i].front.next = self.queues.front.val();
            self.fetchers[i].go.next = self.serialisers[i].go.val();
            self.fetchers[i].turn.next = self.store.turn.val().index() == i;
            self.fetchers[i].data.next = self.store.read_data.val();
            self.fetchers[i].followed.next = self.cells.followed[i].val();
            self.fetchers[i].next_cell.next = self.cells.next_cell.val();
            self.store.read_addresses[i].next = self.fetchers[i].address.val();
            self.cells.follows[i].next = self.fetchers[i].request.val();
            self.wants.next = self
                .wants
                .val()
                .replace_bit(i, self.fetchers[i].wants.val());
            self.followed.next = self
                .followed
                .val()
                .replace_bit(i, self.cells.followed[i].val());
            self.serialisers[i].clock.next = self.clock.val();
            self.serialisers[i].reset.next = self.reset.val();
            self.serialisers[i].link.next = self.links.val().get_bit(i);
            self.serialisers[i].offered.next = self.offer.val().valid;
            self.claimed.next = self.claim.val().valid && self.claim.val().port.index() == i;
            self.serialisers[i].cleared.next = self.clearance.val().go && !self.claimed.val();
            self.serialisers[i].hopeless.next =
                self.clearance.val().hopeless || self.queues.stale[i].val();
            self.serialisers[i].word.next = self.fetchers[i].word.val();
            self.serialisers[i].odd.next = self.fetchers[i].odd.val();
            self.offers[i].next = self.offer.val();
            self.is_clear.next =
                self.clearance.val().message_may_go && self.serialisers[i].silent.val();
            self.clear_ports.next = self.clear_ports.val().replace_bit(i, self.is_clear.val());
            self.dibit.next = self.claim.val().dibit;
            if self.claimed.val() && self.dibit.val().valid {
                self.sending[i].next = self.dibit.val();
            } else {
                self.sending[i].next = self.serialisers[i].dibit.val();
            }
        }
        self.clear.next = self.clear_ports.val() & self.links.val();
        self.overheard.next = self.store.overheard.val();

        // The decision between.
        self.forwarder.reset.next = self.reset.val();
        self.forwarder.waiting.next = self.waiting.val();
        self.forwarder.sides.next = self.sides.val();
        self.forwarder.record_data.next = self.store.record_data.val();
        self.forwarder.lookup_word.next = self.addresses.record_word.val();
        self.forwarder.looked_up.next = self.addresses.done.val();
        self.forwarder.destination.next = self.addresses.destination.val();
        self.forwarder.links.next = self.links.val();
        self.forwarder.admits.next = self.queues.admits.val();
        self.forwarder.limited.next = self.limited.val();
        self.forwarder.backlog.next = self.backlog.val();
        self.forwarder.may_push.next = self.queues.may_push.val();
        self.forwarder.discarded.next = self.cells.discarded.val();
        self.store.record_address.next = self.forwarder.record_address.val();
        self.addresses.reset.next = self.reset.val();
        self.addresses.ageing_interval.next = self.ageing_interval.val();
        self.addresses.bus.next = self.bus.val();
        self.addresses.start.next = self.forwarder.look_up.val();
        self.addresses.ingress.next = self.forwarder.ingress.val();
        self.addresses.record_data.next = self.store.record_data.val();
        self.reply.next = self.addresses.reply.val();
        self.cells.reset.next = self.reset.val();
        self.cells.discard.next = self.forwarder.discard.val();
        self.cells.discard_head.next = self.forwarder.frame.val().head;
        self.cells.discard_tail.next = self.store.record_data.val().get_bits::<10>(0);
        self.queues.reset.next = self.reset.val();
        self.queues.links.next = self.links.val();
        self.queues.push.next = self.forwarder.push.val();
        self.queues.egress.next = self.forwarder.egress.val();
        self.queues.frame.next = self.forwarder.frame.val();
        self.queues.followed.next = self.followed.val();
        self.queues.wants.next = self.wants.val();

        // What is to be counted.
        for i in 0..self.events.len() {
            self.ending.next = self.deframers[i].ending.val();
            self.clearance.next = self.clearances[i].val();
            self.event_set.next.rx_frames = self.ending.val().good;
            self.event_set.next.red_received = self.ending.val().red;
            self.event_set.next.red_stray = self.ending.val().stray;
            self.event_set.next.red_doubled = self.ending.val().doubled;
            self.event_set.next.rx_not_learnt =
                self.addresses.unlearnt.val() && self.forwarder.ingress.val().index() == i;
            self.event_set.next.rx_bad_fcs = self.ending.val().bad_fcs;
            self.event_set.next.rx_runt = self.ending.val().runt;
            self.event_set.next.rx_oversize = self.ending.val().oversize;
            self.event_set.next.rx_error = self.ending.val().error;
            self.event_set.next.rx_no_buffer = self.writers[i].overflow.val();
            self.event_set.next.tx_frames = self.serialisers[i].sent.val();
            self.event_set.next.tx_flushed = self.serialisers[i].flushed.val();
            self.event_set.next.red_sent = self.clearance.val().red_sent;
            self.event_set.next.red_cut = self.clearance.val().red_cut;
            self.event_set.next.red_missed = self.clearance.val().red_missed;
            self.mask.next = self.forwarder.refusals.val().filtered;
            self.event_set.next.rx_filtered = self.mask.val().get_bit(i);
            self.mask.next = self.forwarder.refusals.val().link_local;
            self.event_set.next.rx_link_local = self.mask.val().get_bit(i);
            self.mask.next = self.forwarder.refusals.val().link_down;
            self.event_set.next.tx_link_down = self.mask.val().get_bit(i);
            self.mask.next = self.forwarder.refusals.val().too_long;
            self.event_set.next.tx_too_long = self.mask.val().get_bit(i);
            self.mask.next = self.forwarder.refusals.val().queue_full;
            self.event_set.next.tx_queue_full = self.mask.val().get_bit(i);
            self.events[i].next = self.event_set.val();
        }
    }
}
