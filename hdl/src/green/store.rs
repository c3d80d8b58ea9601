//! The frame buffer and the record memory, shared by the ports in turn. A read takes one clock.

use super::writer::{RECORD_HEAD, RECORD_TAIL, RECORD_TRAILER};
use crate::hardware::Hardware;
use crate::parts::{Ram, build, constant, several};
use crate::sync::Overheard;
use rust_hdl::prelude::*;

/// What a writer wants stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Deposit {
    pub data: Bits<16>,
    /// The cell.
    pub number: Bits<10>,
    pub offset: Bits<5>,
    /// This is not the frame's first cell.
    pub long: Bit,
    /// Which of the writer's two records, and which of the port's writers.
    pub side: Bit,
    pub second: Bit,
    /// Part of the frame was not stored.
    pub lost: Bit,
    /// For how many clocks the word has waited for this turn.
    pub waited: Bits<3>,
    /// There is a word, stored or not; and it is the trailer.
    pub due: Bit,
    pub last: Bit,
    /// `data` is part of the frame.
    pub stores: Bit,
    /// `data` is the trailer.
    pub records: Bit,
}

#[derive(LogicBlock)]
pub(super) struct Store {
    pub clock: Signal<In, Clock>,
    /// Whose turn it is. It runs to 7 however many ports there are.
    pub turn: Signal<Out, Bits<3>>,
    pub deposits: Vec<Signal<In, Deposit>>,
    pub read_addresses: Vec<Signal<In, Bits<15>>>,
    pub read_data: Signal<Out, Bits<16>>,
    /// Writer, port, side and word, from the top bit down.
    pub record_address: Signal<In, Bits<9>>,
    pub record_data: Signal<Out, Bits<16>>,
    pub overheard: Signal<Out, Overheard>,
    counter: DFF<Bits<3>>,
    buffer: Ram,
    records: Ram,
    port: Signal<Local, Bits<3>>,
    deposit: Signal<Local, Deposit>,
    address: Signal<Local, Bits<15>>,
    place: Signal<Local, Bits<16>>,
    stores: Signal<Local, Bit>,
    ends: Signal<Local, Bit>,
    port_mask: Constant<Bits<3>>,
    head: Constant<Bits<5>>,
    tail: Constant<Bits<5>>,
    trailer: Constant<Bits<16>>,
}

impl Store {
    pub fn new(hardware: &Hardware) -> Self {
        let ports = hardware.ports();
        build!(deposits: several(ports), read_addresses: several(ports),
            buffer: Ram::new(hardware.cells() * 32, 16), records: Ram::new(256 * hardware.writers(), 16),
            port_mask: constant(hardware.port_number_mask()), head: constant(RECORD_HEAD),
            tail: constant(RECORD_TAIL), trailer: constant(RECORD_TRAILER);
            clock, turn, read_data, record_address, record_data, overheard, counter, port, deposit, address,
            place, stores, ends)
    }
}

impl Logic for Store {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counter, buffer, records);
        self.counter.d.next = self.counter.q.val() + 1;
        self.turn.next = self.counter.q.val();
        self.port.next = self.counter.q.val() & self.port_mask.val();
        self.deposit.next = self.deposits[0].val();
        self.address.next = self.read_addresses[0].val();
        for i in 1..self.deposits.len() {
            if self.port.val().index() == i {
                self.deposit.next = self.deposits[i].val();
                self.address.next = self.read_addresses[i].val();
            }
        }
        self.overheard.next.data = self.deposit.val().data;
        self.overheard.next.offset = self.deposit.val().offset;
        self.overheard.next.port = self.port.val();
        self.overheard.next.waited = self.deposit.val().waited;
        self.overheard.next.valid = self.deposit.val().due;
        self.overheard.next.last = self.deposit.val().last;
        // A writer raises these only in its own turn.
        self.stores.next = self.deposit.val().stores;
        self.ends.next = self.deposit.val().records;
        self.buffer.read_address.next = bit_cast::<16, 15>(self.address.val());
        self.read_data.next = self.buffer.read_data.val();
        self.buffer.write.next = self.stores.val();
        self.buffer.write_data.next = self.deposit.val().data;
        self.buffer.write_address.next = (bit_cast::<16, 10>(self.deposit.val().number) << 5)
            | bit_cast::<16, 5>(self.deposit.val().offset);

        // The frame's seventh word leaves its cell's number as the head, and every later one
        // leaves it as the tail.
        self.records.write_data.next = self.deposit.val().data;
        self.place.next = bit_cast::<16, 5>(self.deposit.val().offset);
        if self.ends.val() {
            self.place.next = self.trailer.val();
            if self.deposit.val().lost {
                self.records.write_data.next = self.deposit.val().data & 0xF7FF;
            }
        } else if self.deposit.val().long || self.deposit.val().offset >= self.tail.val() {
            self.place.next = bit_cast::<16, 5>(self.tail.val());
            self.records.write_data.next = bit_cast::<16, 10>(self.deposit.val().number);
        } else if self.deposit.val().offset == self.head.val() {
            self.records.write_data.next = bit_cast::<16, 10>(self.deposit.val().number);
        }
        self.place.next = (self.place.val() & 15) | (bit_cast::<16, 3>(self.port.val()) << 5);
        if self.deposit.val().side {
            self.place.next = self.place.val() | 16;
        }
        if self.deposit.val().second {
            self.place.next = self.place.val() | 256;
        }
        self.records.write.next = self.stores.val() || self.ends.val();
        self.records.write_address.next = self.place.val();
        self.records.read_address.next = bit_cast::<16, 9>(self.record_address.val());
        self.record_data.next = self.records.read_data.val();
    }
}
