//! The end station's table, which its readers and the register bus use in turn. A read takes one
//! clock. A descriptor reader has every fourth turn, the bus every eighth, and a list's timer one in 32.

use super::layout::{table_address, table_words};
use super::wires::ReaderAtTable;
use crate::hardware::Hardware;
use crate::image::Image;
use crate::parts::{Ram, build, constant, several};
use crate::signals::BusTarget;
use rust_hdl::prelude::*;

/// For each of the `readers`, a bit for each of its turns.
const TURNS: [u32; 7] = [
    0x1111_1111,
    1 << 3,
    0x2222_2222,
    1 << 11,
    1 << 19,
    0x4444_4444,
    1 << 27,
];

#[derive(LogicBlock)]
pub(super) struct DescriptorTable {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Its part of the register bus.
    pub bus: BusTarget,
    /// For sending: the descriptor reader and the timer. Then the same for receiving, and the timer
    /// of the sync instants. Then the first two again, for a second launcher.
    pub readers: Vec<ReaderAtTable>,
    words: Ram,
    turn: DFF<Bits<5>>,
    last_turn: DFF<Bits<5>>,
    answering: DFF<Bit>,
    address: Signal<Local, Bits<10>>,
    own_turns: Signal<Local, Bits<32>>,
    turns: Vec<Constant<Bits<32>>>,
}

impl DescriptorTable {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let readers = 2
            + 3 * usize::from(hardware.has_device())
            + 2 * usize::from(hardware.has_two_launchers());
        let turns = &TURNS[..readers];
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
        self.answering.d.next = (self.turn.q.val() & 7) == 7 && self.bus.request.val().valid;
        self.words.write.next = self.answering.q.val() && self.bus.request.val().write;
        self.words.write_address.next = self.bus.request.val().address;
        self.words.write_data.next = self.bus.request.val().data;
        self.bus.reply.next.done = self.answering.q.val();
        self.bus.reply.next.data = self.words.read_data.val();
    }
}
