//! The end station's table, which its readers and the register bus use in turn. A read takes one
//! clock. A descriptor reader has every fourth turn, and a list's timer and the bus every eighth.

use super::layout::{table_address, table_words};
use super::wires::ReaderAtTable;
use crate::hardware::Hardware;
use crate::image::Image;
use crate::parts::{Ram, build, constant, several};
use crate::signals::BusTarget;
use rust_hdl::prelude::*;

/// A bit for each turn of the launcher's two readers, and then of a built-in device's three.
const TURNS: [u8; 5] = [0x11, 0x04, 0x22, 0x08, 0x40];

#[derive(LogicBlock)]
pub(super) struct DescriptorTable {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Its part of the register bus.
    pub bus: BusTarget,
    /// For sending: the descriptor reader and the timer. Then the same for receiving, and the timer
    /// of the sync instants.
    pub readers: Vec<ReaderAtTable>,
    words: Ram,
    turn: DFF<Bits<3>>,
    last_turn: DFF<Bits<3>>,
    answering: DFF<Bit>,
    address: Signal<Local, Bits<10>>,
    own_turns: Signal<Local, Bits<8>>,
    turns: Vec<Constant<Bits<8>>>,
}

impl DescriptorTable {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let turns = &TURNS[..if hardware.has_device() { 5 } else { 2 }];
        let words =
            (0..table_words(hardware.size())).map(|word| image.register(table_address(word)));
        build!(words: Ram::preset(words), readers: several(turns.len()),
            turns: turns.iter().map(|&mask| constant(mask.into())).collect();
            clock, bus, turn, last_turn, answering, address, own_turns)
    }
}

impl Logic for DescriptorTable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, words, turn, last_turn, answering);
        self.turn.d.next = self.turn.q.val() + 1;
        self.last_turn.d.next = self.turn.q.val();
        self.address.next = bit_cast::<10, 16>(self.bus.request.val().address);
        for i in 0..self.readers.len() {
            self.own_turns.next = self.turns[i].val();
            if self.own_turns.val().get_bit(self.turn.q.val().index()) {
                self.address.next = self.readers[i].address.val();
            }
            self.readers[i].strobe.next =
                self.own_turns.val().get_bit(self.last_turn.q.val().index());
            self.readers[i].data.next = self.words.read_data.val();
        }
        self.words.read_address.next = bit_cast::<16, 10>(self.address.val());
        self.answering.d.next = self.turn.q.val().all() && self.bus.request.val().valid;
        self.words.write.next = self.answering.q.val() && self.bus.request.val().write;
        self.words.write_address.next = self.bus.request.val().address;
        self.words.write_data.next = self.bus.request.val().data;
        self.bus.reply.next.done = self.answering.q.val();
        self.bus.reply.next.data = self.words.read_data.val();
    }
}
