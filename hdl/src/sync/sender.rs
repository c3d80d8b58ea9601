//! Sends the message that is in the sequencer's memory, ahead of a port's queue.
//!
//! While a port is claimed no green frame starts there. The message starts under the same guard as
//! a green frame, so it never touches a window. Its first di-bit comes two clocks after `clear`.

use super::instruction::Command;
use crate::parts::{CrcStep, Symbol, build, constant};
use rust_hdl::prelude::*;

/// The fields of a `send` command's value, beside the port in its low three bits.
pub(super) const CLAIM: i64 = 1 << 3;
pub(super) const GO: i64 = 1 << 4;
pub(super) const WORDS_SHIFT: u32 = 8;

/// The sender's hold on a port.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Claim {
    pub port: Bits<3>,
    pub valid: Bit,
    /// What it sends there. It is valid only while the port's own serialiser is idle.
    pub dibit: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Messaging {
    Idle,
    Preamble,
    Body,
    Fcs,
}

#[derive(LogicBlock)]
pub(super) struct Sender {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub command: Signal<In, Command>,
    /// With a bit for each port: its link is up; a message may start; its egress is `ready`.
    pub links: Signal<In, Bits<8>>,
    pub clear: Signal<In, Bits<8>>,
    pub ready: Signal<In, Bits<8>>,
    pub claim: Signal<Out, Claim>,
    /// It has the memory's read port, and wants this word of the frame in the next clock.
    pub busy: Signal<Out, Bit>,
    pub word: Signal<Out, Bits<6>>,
    pub data: Signal<In, Bits<16>>,
    /// For one clock: the message's first symbol is at the PHY.
    pub leaving: Signal<Out, Bit>,
    pub waiting: Signal<Out, Bit>,
    pub sent: Signal<Out, Bit>,
    state: DFF<Messaging>,
    held: DFF<Claim>,
    go: DFF<Bit>,
    has_left: DFF<Bit>,
    words: DFF<Bits<6>>,
    index: DFF<Bits<6>>,
    count: DFF<Bits<5>>,
    crc: DFF<Bits<32>>,
    step: CrcStep,
    port: Signal<Local, Bits<3>>,
    place: Signal<Local, Bits<4>>,
    value: Signal<Local, Bits<16>>,
    dibit: Signal<Local, Symbol>,
    port_mask: Constant<Bits<3>>,
    seed: Constant<Bits<32>>,
}

impl Sender {
    pub fn new(port_mask: u64) -> Self {
        build!(step: CrcStep::ethernet(2), port_mask: constant(port_mask), seed: constant(0xFFFF_FFFF);
            clock, enable, command, links, clear, ready, claim, busy, word, data, leaving, waiting,
            sent, state, held, go, has_left, words, index, count, crc, port, place, value, dibit)
    }
}

impl Logic for Sender {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, held, go, has_left, words, index, count, crc
        );
        self.port.next = self.held.q.val().port;
        self.count.d.next = self.count.q.val() + 1;
        // A word's first byte is its high one.
        self.place.next = (bit_cast::<4, 5>(self.count.q.val()) << 1) ^ 8;
        self.value.next = self.data.val() >> self.place.val();
        if self.state.q.val() == Messaging::Fcs {
            self.value.next = self.crc.q.val().get_bits::<16>(0);
        }
        self.step.earlier.next = self.crc.q.val();
        self.step.data.next = self.value.val().get_bits::<8>(0);
        self.crc.d.next = self.step.later.val();
        self.dibit.next.data = self.value.val().get_bits::<4>(0) & 3;
        self.dibit.next.valid = self.state.q.val() != Messaging::Idle;
        self.dibit.next.error = false;
        self.value.next = self.command.val().value;
        match self.state.q.val() {
            Messaging::Preamble => {
                self.crc.d.next = self.seed.val();
                self.dibit.next.data = 1.into();
                if self.count.q.val().all() {
                    self.dibit.next.data = 3.into();
                    self.state.d.next = Messaging::Body;
                }
            }
            Messaging::Body => {
                if (self.count.q.val() & 7) == 6 {
                    self.index.d.next = self.index.q.val() + 1;
                } else if (self.count.q.val() & 7) == 7 && self.index.q.val() == self.words.q.val()
                {
                    self.count.d.next = 16.into();
                    self.state.d.next = Messaging::Fcs;
                }
            }
            Messaging::Fcs => {
                self.dibit.next.data = self.dibit.val().data ^ 3;
                if self.count.q.val().all() {
                    self.state.d.next = Messaging::Idle;
                }
            }
            _ => {
                self.count.d.next = 0.into();
                self.index.d.next = 0.into();
                if self.command.val().send {
                    self.held.d.next.port =
                        self.value.val().get_bits::<3>(0) & self.port_mask.val();
                    self.held.d.next.valid = self.value.val().get_bit(3);
                    self.go.d.next = self.value.val().get_bit(4);
                    self.words.d.next = self.value.val().get_bits::<6>(8);
                    if self.value.val().get_bit(4) {
                        self.has_left.d.next = false;
                    }
                } else if self.go.q.val() && self.clear.val().get_bit(self.port.val().index()) {
                    self.go.d.next = false;
                    self.state.d.next = Messaging::Preamble;
                }
            }
        }
        self.leaving.next = self.state.q.val() == Messaging::Preamble
            && !self.has_left.q.val()
            && !self.ready.val().get_bit(self.port.val().index());
        if self.leaving.val() {
            self.has_left.d.next = true;
        }
        self.held.d.next.dibit = self.dibit.val();
        if !self.enable.val() {
            self.go.d.next = false;
            self.held.d.next.valid = self.state.q.val() != Messaging::Idle;
        }
        self.claim.next = self.held.q.val();
        self.busy.next = self.state.q.val() != Messaging::Idle;
        self.word.next = self.index.q.val();
        self.waiting.next = self.state.q.val() != Messaging::Idle
            || (self.go.q.val() && self.links.val().get_bit(self.port.val().index()));
        self.sent.next = self.has_left.q.val();
    }
}
