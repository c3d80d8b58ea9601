//! Sends the frame buffer behind its header, in the next gap that the time unit leaves at its port. So it
//! goes ahead of the green queue, and never touches a window. Core clock; the first di-bit comes two clocks
//! after `clear`. It gives up if the link is down, or if no gap comes in 84 to 168 ms.

use super::protocol::{FRAME_WORDS, HEADER};
use crate::parts::{Framer, Symbol, build, constant};
use crate::signals::GuestAtGuest;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Transmitting {
    Idle,
    Waiting,
    Sending,
    Done,
}

#[derive(LogicBlock)]
pub(super) struct Transmitter {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// It is to send. This is held until `sent`.
    pub go: Signal<In, Bit>,
    /// The port.
    pub port: Signal<In, Bits<3>>,
    /// The first of the two words that are to have the time of leaving, or 0.
    pub stamp_at: Signal<In, Bits<6>>,
    /// For one clock: it has sent the frame, or given up.
    pub sent: Signal<Out, Bit>,
    /// A bit for each port that is in use.
    pub links: Signal<In, Bits<8>>,
    /// The clocks since reset.
    pub uptime: Signal<In, Bits<32>>,
    /// The word of the frame buffer that is wanted in the next clock.
    pub word: Signal<Out, Bits<6>>,
    /// That word.
    pub data: Signal<In, Bits<16>>,
    /// To the time unit.
    pub turn: GuestAtGuest,
    framer: Framer,
    state: DFF<Transmitting>,
    /// The word that `data` is.
    index: DFF<Bits<6>>,
    held: DFF<Symbol>,
    stamp: DFF<Bits<32>>,
    is_stamped: DFF<Bit>,
    /// It has waited since before `uptime` last passed a multiple of 84 ms.
    is_old: DFF<Bit>,
    value: Signal<Local, Bits<16>>,
    after_stamp: Signal<Local, Bits<6>>,
    starts: Signal<Local, Bit>,
    header: Vec<Constant<Bits<16>>>,
    words: Constant<Bits<10>>,
}

impl Default for Transmitter {
    fn default() -> Self {
        build!(framer: Framer::new(64), header: HEADER.map(|word| constant(word.into())).into(),
            words: constant(FRAME_WORDS as u64);
            clock, go, port, stamp_at, sent, links, uptime, word, data, turn, state, index, held, stamp, is_stamped,
            is_old, value, after_stamp, starts)
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, index, held, stamp, is_stamped, is_old);
        clock!(self, clock, framer);
        self.starts.next = false;
        match self.state.q.val() {
            Transmitting::Waiting => {
                if !self.links.val().get_bit(self.port.val().index()) || !self.go.val() {
                    self.state.d.next = Transmitting::Done;
                } else if self.turn.clear.val().get_bit(self.port.val().index()) {
                    self.starts.next = true;
                    self.state.d.next = Transmitting::Sending;
                } else if self.uptime.val().get_bits::<22>(0).all() {
                    self.is_old.d.next = true;
                    if self.is_old.q.val() {
                        self.state.d.next = Transmitting::Done;
                    }
                }
            }
            Transmitting::Sending => {
                if !self.is_stamped.q.val()
                    && !self.turn.ready.val().get_bit(self.port.val().index())
                {
                    self.is_stamped.d.next = true;
                    self.stamp.d.next = self.uptime.val();
                }
                if !self.framer.dibit.val().valid {
                    self.state.d.next = Transmitting::Done;
                }
            }
            Transmitting::Done => {
                self.state.d.next = Transmitting::Idle;
            }
            _ => {
                self.is_stamped.d.next = false;
                self.is_old.d.next = false;
                if self.go.val() {
                    self.state.d.next = Transmitting::Waiting;
                }
            }
        }

        self.word.next = self.framer.word.val().get_bits::<6>(0);
        self.index.d.next = self.framer.word.val().get_bits::<6>(0);
        self.after_stamp.next = self.stamp_at.val() + 1;
        self.value.next = self.data.val();
        if self.index.q.val() == self.stamp_at.val() {
            self.value.next = self.stamp.q.val().get_bits::<16>(0);
        } else if self.index.q.val() == self.after_stamp.val() {
            self.value.next = self.stamp.q.val().get_bits::<16>(16);
        }
        for i in 0..self.header.len() {
            if self.index.q.val().index() == i {
                self.value.next = self.header[i].val();
            }
        }
        self.framer.start.next = self.starts.val();
        self.framer.words.next = self.words.val();
        self.framer.data.next = self.value.val();
        self.held.d.next = self.framer.dibit.val();

        self.turn.port.next = self.port.val();
        self.turn.waits.next = self.state.q.val() == Transmitting::Waiting;
        self.turn.sends.next = self.state.q.val() == Transmitting::Sending;
        self.turn.dibit.next = self.held.q.val();
        self.sent.next = self.state.q.val() == Transmitting::Done;
    }
}
