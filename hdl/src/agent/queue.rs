//! Copies the management frames that a port may bring from the buffer's write bus, and stamps them. So a
//! frame gets here however full the buffer is, and no other port can crowd it out. Core clock.
//!
//! A frame takes one slot, from its control word on. Its FCS is replaced by the time, and a [`TRAILER`]
//! follows. A frame that finds no slot is lost.

use super::protocol::{CONTROL, FRAME_WORDS, HEADER, QUEUE_SLOTS, SOURCE};
use crate::parts::{Ram, build, constant, several};
use crate::signals::Overheard;
use rust_hdl::prelude::*;

/// The word of a slot that has the port, and in its top bit whether the frame is whole and good.
pub(super) const TRAILER: u64 = FRAME_WORDS as u64 + 2;

/// The deframer's trailer of such a frame.
const GOOD_TRAILER: u64 = 0x800 | (2 * TRAILER);

/// For each kind of frame, a bit for each port that may bring it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Admission {
    pub requests: Bits<8>,
    pub replies: Bits<8>,
    pub notices: Bits<8>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Queueing {
    /// The frame's header is as it should be, so far.
    Header,
    Other,
    /// Its first 32 words are being copied, and then the rest.
    Early,
    Late,
    Full,
}

#[derive(LogicBlock)]
pub(super) struct FrameQueue {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Empties the queue.
    pub reset: Signal<In, Bit>,
    /// The buffer's write bus.
    pub word: Signal<In, Overheard>,
    /// Which frames are taken.
    pub admission: Signal<In, Admission>,
    /// The clocks since reset.
    pub uptime: Signal<In, Bits<32>>,
    /// The oldest slot holds a frame that has ended.
    pub has_frame: Signal<Out, Bit>,
    /// The word of the oldest slot that is wanted in the next clock.
    pub read_address: Signal<In, Bits<6>>,
    /// That word.
    pub read_data: Signal<Out, Bits<16>>,
    /// Frees the oldest slot.
    pub discard: Signal<In, Bit>,
    words: Ram,
    states: Vec<DFF<Queueing>>,
    slots: Vec<DFF<Bits<4>>>,
    newest: DFF<Bits<4>>,
    oldest: DFF<Bits<4>>,
    waiting: DFF<Bit>,
    state: Signal<Local, Queueing>,
    slot: Signal<Local, Bits<4>>,
    following: Signal<Local, Bits<4>>,
    place: Signal<Local, Bits<6>>,
    data: Signal<Local, Bits<16>>,
    admitted: Signal<Local, Bits<8>>,
    stamp: Signal<Local, Bits<32>>,
    has_slot: Signal<Local, Bit>,
    /// The words of the header that are compared, and their places.
    header: Vec<Constant<Bits<16>>>,
    header_at: Vec<Constant<Bits<6>>>,
    control_at: Constant<Bits<6>>,
    low_stamp_at: Constant<Bits<6>>,
    high_stamp_at: Constant<Bits<6>>,
    trailer_at: Constant<Bits<6>>,
    good_trailer: Constant<Bits<16>>,
}

const _: () = assert!(QUEUE_SLOTS == 16);

impl FrameQueue {
    pub fn new(ports: usize) -> Self {
        let compared = || (0..HEADER.len()).filter(|word| !SOURCE.contains(word));
        build!(words: Ram::new(QUEUE_SLOTS * 64, 16), states: several(ports), slots: several(ports),
            header: compared().map(|word| constant(HEADER[word].into())).collect(),
            header_at: compared().map(|word| constant(word as u64)).collect(),
            control_at: constant(CONTROL as u64), low_stamp_at: constant(TRAILER - 2),
            high_stamp_at: constant(TRAILER - 1), trailer_at: constant(TRAILER), good_trailer: constant(GOOD_TRAILER);
            clock, reset, word, admission, uptime, has_frame, read_address, read_data, discard, newest, oldest,
            waiting, state, slot, following, place, data, admitted, stamp, has_slot)
    }
}

impl Logic for FrameQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, newest, oldest, waiting);
        clock!(self, clock, words);
        self.state.next = self.states[0].q.val();
        self.slot.next = self.slots[0].q.val();
        self.waiting.d.next = self.newest.q.val() != self.oldest.q.val() && !self.discard.val();
        for i in 0..self.states.len() {
            if self.word.val().port.index() == i {
                self.state.next = self.states[i].q.val();
                self.slot.next = self.slots[i].q.val();
            }
            if self.slots[i].q.val() == self.oldest.q.val()
                && self.states[i].q.val() != Queueing::Header
                && self.states[i].q.val() != Queueing::Other
            {
                self.waiting.d.next = false;
            }
        }
        self.data.next = self.word.val().data;
        self.data.next = (self.data.val() << 8) | (self.data.val() >> 8);
        self.place.next = bit_cast::<6, 5>(self.word.val().offset);
        self.place.next = self
            .place
            .val()
            .replace_bit(5, self.state.val() == Queueing::Late);
        self.admitted.next = self.admission.val().requests;
        if self.data.val().get_bits::<2>(14) == 2 {
            self.admitted.next = self.admission.val().replies;
        } else if self.data.val().get_bits::<2>(14) == 3 {
            self.admitted.next = self.admission.val().notices;
        }
        self.following.next = self.newest.q.val() + 1;
        self.has_slot.next =
            self.state.val() == Queueing::Early || self.state.val() == Queueing::Late;
        self.stamp.next = self.uptime.val() - bit_cast::<32, 3>(self.word.val().waited);

        if self.word.val().last {
            self.has_slot.next = self.has_slot.val() || self.state.val() == Queueing::Full;
            self.place.next = self.trailer_at.val();
            self.data.next = bit_cast::<16, 3>(self.word.val().port);
            if self.word.val().data == self.good_trailer.val() {
                self.data.next = self.data.val() | 0x8000;
            }
            self.state.next = Queueing::Header;
        } else if self.state.val() == Queueing::Header {
            self.slot.next = self.newest.q.val();
            for i in 0..self.header.len() {
                if self.place.val() == self.header_at[i].val()
                    && self.data.val() != self.header[i].val()
                {
                    self.state.next = Queueing::Other;
                }
            }
            if self.place.val() == self.control_at.val() {
                self.state.next = Queueing::Other;
                if self.word.val().valid
                    && self.admitted.val().get_bit(self.word.val().port.index())
                    && self.following.val() != self.oldest.q.val()
                {
                    self.state.next = Queueing::Early;
                    self.has_slot.next = true;
                    self.newest.d.next = self.following.val();
                }
            }
        } else if self.state.val() == Queueing::Early && self.place.val() == 31 {
            self.state.next = Queueing::Late;
        } else if self.place.val() == self.low_stamp_at.val() {
            self.data.next = self.stamp.val().get_bits::<16>(0);
        } else if self.place.val() == self.high_stamp_at.val() {
            // This word comes eight clocks after the low one.
            self.stamp.next = self.stamp.val() - 8;
            self.data.next = self.stamp.val().get_bits::<16>(16);
            self.state.next = Queueing::Full;
        }
        self.words.write.next = self.word.val().valid && self.has_slot.val();
        self.words.write_data.next = self.data.val();
        self.words.write_address.next =
            (bit_cast::<16, 4>(self.slot.val()) << 6) | bit_cast::<16, 6>(self.place.val());

        for i in 0..self.states.len() {
            self.states[i].clock.next = self.clock.val();
            self.states[i].d.next = self.states[i].q.val();
            self.slots[i].clock.next = self.clock.val();
            self.slots[i].d.next = self.slots[i].q.val();
            if self.word.val().valid && self.word.val().port.index() == i {
                self.states[i].d.next = self.state.val();
                self.slots[i].d.next = self.slot.val();
            }
            if self.reset.val() {
                self.states[i].d.next = Queueing::Header;
            }
        }
        if self.discard.val() {
            self.oldest.d.next = self.oldest.q.val() + 1;
        }
        if self.reset.val() {
            self.newest.d.next = 0.into();
            self.oldest.d.next = 0.into();
        }
        self.words.read_address.next = (bit_cast::<16, 4>(self.oldest.q.val()) << 6)
            | bit_cast::<16, 6>(self.read_address.val());
        self.read_data.next = self.words.read_data.val();
        self.has_frame.next = self.waiting.q.val();
    }
}
