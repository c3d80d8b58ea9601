//! The learning bridge. Core clock; wires only.
//!
//! ```text
//! receive MACs -+------------> store (frames) ------------+-> transmit MACs
//!               +------------> cells (their links) -------+
//!               +-> forwarder -> classes (egress queues) -+
//!                       |
//!                 address table
//! ```

use super::addresses::Addresses;
use super::cells::Cells;
use super::classes::Classes;
use super::forwarder::Forwarder;
use super::receive_mac::ReceiveMac;
use super::store::Store;
use super::tally::Tally;
use super::transmit_mac::TransmitMac;
use super::wires::*;
use crate::hardware::Hardware;
use crate::parts::{build, several};
use crate::signals::*;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Bridge {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Frees the buffer, and forgets the stations that were learnt.
    pub reset: Signal<In, Bit>,
    /// A bit for each port that is in use.
    pub links: Signal<In, Bits<8>>,
    /// To each port.
    pub ports: Vec<PortAtMac>,
    /// To the timetable, for each port.
    pub timetable: Vec<TimetableAtMac>,
    /// To the time unit, for each port.
    pub turns: Vec<TurnAtMac>,
    /// The words that come in, among which the time unit looks for its messages.
    pub overheard: Signal<Out, Overheard>,
    /// A bit for each port whose frame is a held stream's, and so is not to be forwarded.
    pub withheld: Signal<In, Bits<8>>,
    /// To the registers.
    pub registers: RegistersAtGreen,
    receive_macs: Vec<ReceiveMac>,
    store: Store,
    cells: Cells,
    forwarder: Forwarder,
    addresses: Addresses,
    classes: Classes,
    transmit_macs: Vec<TransmitMac>,
    tallies: Vec<Tally>,
    preempting: Signal<Local, Bits<8>>,
}

impl Bridge {
    /// `stations` is what the address table holds at power-up.
    pub fn new(hardware: &Hardware, stations: &[u16]) -> Self {
        let ports = hardware.ports();
        build!(ports: several(ports), timetable: several(ports), turns: several(ports),
            receive_macs: (0..ports).map(|_| ReceiveMac::new(hardware)).collect(),
            store: Store::new(hardware), cells: Cells::new(hardware), forwarder: Forwarder::new(hardware),
            addresses: Addresses::new(hardware, stations), classes: Classes::new(hardware),
            transmit_macs: (0..ports).map(|_| TransmitMac::new(hardware)).collect(), tallies: several(ports);
            clock, reset, links, overheard, withheld, registers, preempting)
    }
}

impl Logic for Bridge {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, store, cells, forwarder, addresses, classes);
        self.cells.reset.next = self.reset.val();
        self.forwarder.reset.next = self.reset.val();
        self.addresses.reset.next = self.reset.val();
        self.classes.reset.next = self.reset.val();
        self.preempting.next = self.registers.extras.val().fragment_ports;

        // Into the buffer.
        for i in 0..self.ports.len() {
            self.receive_macs[i].clock.next = self.clock.val();
            self.receive_macs[i].reset.next = self.reset.val();
            self.receive_macs[i].link.next = self.links.val().get_bit(i);
            self.receive_macs[i].withheld.next = self.withheld.val().get_bit(i);
            self.receive_macs[i].preempting.next = self.preempting.val().get_bit(i);
            self.receive_macs[i].high_priorities.next = self.registers.extras.val().high_priorities;
            ReceivedAtMac::link(&mut self.ports[i].received, &mut self.receive_macs[i].port);
            FilterAtMac::link(&mut self.timetable[i].filter, &mut self.receive_macs[i].filter);
            WriteAtMac::join(&mut self.receive_macs[i].store, &mut self.store.writers[i]);
            CellAtMac::join(&mut self.receive_macs[i].cells, &mut self.cells.writers[i]);
            FrameAtMac::join(&mut self.receive_macs[i].forwarder, &mut self.forwarder.ingresses[i]);
            self.forwarder.largest_bytes[i].next = self.timetable[i].largest_bytes.val();
        }
        self.overheard.next = self.store.overheard.val();

        // The decision.
        RecordAtForwarder::join(&mut self.forwarder.records, &mut self.store.forwarder);
        LookupAtForwarder::join(&mut self.forwarder.lookup, &mut self.addresses.lookup);
        DiscardAtForwarder::join(&mut self.forwarder.discard, &mut self.cells.discard);
        PushAtForwarder::join(&mut self.forwarder.push, &mut self.classes.push);
        BusTarget::link(&mut self.registers.stations, &mut self.addresses.bus);
        self.addresses.ageing_interval.next = self.registers.ageing_interval.val();
        self.forwarder.limited.next = self.registers.locked.val();
        self.forwarder.backlog.next = self.registers.backlog.val();
        self.addresses.links.next = self.links.val();
        self.forwarder.links.next = self.links.val();
        self.classes.links.next = self.links.val();

        // Out of the buffer.
        for i in 0..self.ports.len() {
            self.transmit_macs[i].clock.next = self.clock.val();
            self.transmit_macs[i].reset.next = self.reset.val();
            self.transmit_macs[i].link.next = self.links.val().get_bit(i);
            self.transmit_macs[i].preempting.next = self.preempting.val().get_bit(i);
            PopAtMac::join(&mut self.transmit_macs[i].queues, &mut self.classes.egresses[i]);
            CellAtMac::join(&mut self.transmit_macs[i].cells, &mut self.cells.readers[i]);
            ReadAtMac::join(&mut self.transmit_macs[i].store, &mut self.store.readers[i]);
            GuardBandAtMac::link(&mut self.timetable[i].guard_band, &mut self.transmit_macs[i].guard_band);
            TurnAtMac::link(&mut self.turns[i], &mut self.transmit_macs[i].messages);
            self.ports[i].sending.next = self.transmit_macs[i].dibit.val();
        }

        // What is to be counted.
        for i in 0..self.ports.len() {
            self.tallies[i].joined.next = self.receive_macs[i].joined.val();
            self.tallies[i].overflow.next = self.receive_macs[i].overflow.val();
            self.tallies[i].number.next = i.to_bits();
            self.tallies[i].refusals.next = self.forwarder.refusals.val();
            self.tallies[i].departure.next = self.transmit_macs[i].departure.val();
            self.tallies[i].is_high.next = self.transmit_macs[i].queues.is_high.val();
            self.ports[i].events.next = self.tallies[i].events.val();
        }
    }
}
