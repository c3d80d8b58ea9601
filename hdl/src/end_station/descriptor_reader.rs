//! Reads the descriptor of an entry that has fallen due, within `READING_CLOCKS`. It then gives that
//! stream's header a byte at a time, in step with a frame.

use super::layout::{DESCRIPTOR_WORDS, HEADER_WORDS};
use super::wires::{Due, TableAtReader};
use crate::parts::{build, constant, several};
use rust_hdl::prelude::*;
use slotbar_spec::frame::PROCESS_DATA_HEADER;

#[derive(LogicBlock)]
pub(super) struct DescriptorReader {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The entry that falls due.
    pub due: Signal<In, Due>,
    /// The last descriptor is done with. An entry that falls due before that is passed over.
    pub free: Signal<In, Bit>,
    /// To the table.
    pub words: TableAtReader,
    /// The descriptor's words after its header.
    pub settings: Vec<Signal<Out, Bits<16>>>,
    /// For one clock: they are all here.
    pub loaded: Signal<Out, Bit>,
    /// The clocks since the entry was due, less one.
    pub elapsed: Signal<Out, Bits<15>>,
    /// The frame has not reached its first byte. It must stay so for eight clocks.
    pub waiting: Signal<In, Bit>,
    /// The di-bit of the frame, which goes up in each clock after that.
    pub position: Signal<In, Bits<7>>,
    /// The count of the stream's periods.
    pub count: Signal<In, Bits<16>>,
    /// The byte of the header that has this di-bit.
    pub header: Signal<Out, Bits<8>>,
    descriptor: DFF<Bits<4>>,
    loading: DFF<Bit>,
    was_loading: DFF<Bit>,
    done: DFF<Bit>,
    index: DFF<Bits<3>>,
    held: Vec<DFF<Bits<16>>>,
    clocks: DFF<Bits<15>>,
    next_word: DFF<Bits<16>>,
    this_word: DFF<Bits<16>>,
    /// The word of the frame that is being fetched.
    wanted: Signal<Local, Bits<4>>,
    place: Signal<Local, Bits<4>>,
    addend: Signal<Local, Bits<16>>,
    stores: Signal<Local, Bit>,
    kind: Constant<Bits<32>>,
}

impl Default for DescriptorReader {
    fn default() -> Self {
        let settings = DESCRIPTOR_WORDS - HEADER_WORDS;
        build!(settings: several(settings), held: several(settings),
            kind: constant(u32::from_be_bytes(PROCESS_DATA_HEADER).into());
            clock, due, free, words, loaded, elapsed, waiting, position, count, header, descriptor,
            loading, was_loading, done, index, clocks, next_word, this_word, wanted, place, addend, stores)
    }
}

impl Logic for DescriptorReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, descriptor, loading, was_loading, done);
        dff_setup!(self, clock, index, clocks, next_word, this_word);
        self.was_loading.d.next = self.loading.q.val();
        self.stores.next = self.words.strobe.val() && self.was_loading.q.val();
        self.done.d.next = self.stores.val() && self.index.q.val().all();
        self.clocks.d.next = self.clocks.q.val() + 1;
        if self.stores.val() {
            self.index.d.next = self.index.q.val() + 1;
            self.loading.d.next = !self.index.q.val().all();
        } else if self.due.val().valid
            && self.free.val()
            && !self.loading.q.val()
            && !self.done.q.val()
        {
            self.descriptor.d.next = self.due.val().descriptor;
            self.loading.d.next = true;
            self.clocks.d.next = 0.into();
        }
        for i in 0..self.held.len() {
            self.held[i].clock.next = self.clock.val();
            self.held[i].d.next = self.held[i].q.val();
            if self.stores.val() && self.index.q.val().index() == i {
                self.held[i].d.next = self.words.data.val();
            }
            self.settings[i].next = self.held[i].q.val();
        }
        self.loaded.next = self.done.q.val();
        self.elapsed.next = self.clocks.q.val();

        // The frame's words 6 and 7 are the same for all streams, so 8 and 9 stand in their place.
        self.wanted.next = self.position.val().get_bits::<4>(3) + 1;
        if self.waiting.val() {
            self.wanted.next = 0.into();
        }
        self.place.next = self.wanted.val();
        if self.loading.q.val() {
            self.place.next = bit_cast::<4, 3>(self.index.q.val()) | 8;
        } else if self.wanted.val().get_bit(3) {
            self.place.next = (self.wanted.val() & 1) | 6;
        }
        self.words.address.next =
            (bit_cast::<10, 4>(self.descriptor.q.val()) << 4) | bit_cast::<10, 4>(self.place.val());
        if self.words.strobe.val() {
            self.next_word.d.next = self.words.data.val();
            if self.wanted.val() == 6 {
                self.next_word.d.next = self.kind.val().get_bits::<16>(16);
            } else if self.wanted.val() == 7 {
                self.next_word.d.next = self.kind.val().get_bits::<16>(0);
            }
        }
        self.addend.next = 0.into();
        if self.wanted.val() == 9 {
            self.addend.next = self.count.val();
        }
        if self.waiting.val() || (self.position.val() & 7) == 7 {
            self.this_word.d.next = self.next_word.q.val() + self.addend.val();
        }
        if self.position.val().get_bit(2) {
            self.header.next = self.this_word.q.val().get_bits::<8>(0);
        } else {
            self.header.next = self.this_word.q.val().get_bits::<8>(8);
        }
    }
}
