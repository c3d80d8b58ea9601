//! Carries out the commands in a memory on the register bus: those of a frame, or those of the script.
//! Core clock. It ends at an `End`, and at the memory's end wherever in a command that is.

use super::dispatcher::Stored;
use crate::parts::{build, constant};
use crate::signals::BusHost;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Executing {
    Idle,
    Fetch,
    Decode,
    Access,
    Ended,
}

/// What the word in hand is.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Operand {
    Command,
    Address,
    Mask,
    Data,
}

#[derive(LogicBlock)]
pub(super) struct Executor {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// It runs while this is high. If this falls, it first finishes the access that is under way.
    pub run: Signal<In, Bit>,
    /// Where the commands start.
    pub first: Signal<In, Bits<14>>,
    /// While this is low, writes are skipped.
    pub may_write: Signal<In, Bit>,
    /// It has no more commands.
    pub ended: Signal<Out, Bit>,
    /// The word of the memory that it is at, and wants in the next clock.
    pub position: Signal<Out, Bits<14>>,
    /// Another block has the memory's read port in this clock.
    pub stalled: Signal<In, Bit>,
    /// The word that was read.
    pub data: Signal<In, Bits<16>>,
    /// A register's value, for the memory.
    pub stored: Signal<Out, Stored>,
    /// To the register bus.
    pub bus: BusHost,
    state: DFF<Executing>,
    operand: DFF<Operand>,
    index: DFF<Bits<14>>,
    operation: DFF<Bits<2>>,
    stride: DFF<Bits<4>>,
    count: DFF<Bits<10>>,
    address: DFF<Bits<16>>,
    mask: DFF<Bits<16>>,
    value: DFF<Bits<16>>,
    /// The word in hand is done with.
    advances: Signal<Local, Bit>,
    words: Constant<Bits<14>>,
    may_wait: Constant<Bit>,
}

impl Executor {
    /// For a memory of so many `words`. Unless it `may_wait`, a `Wait` is an `End`.
    pub fn new(words: usize, may_wait: bool) -> Self {
        build!(words: constant(words as u64), may_wait: Constant::new(may_wait);
            clock, run, first, may_write, ended, position, stalled, data, stored, bus, state, operand, index,
            operation, stride, count, address, mask, value, advances)
    }
}

impl Logic for Executor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, operand, index, operation, stride, count, address, mask, value
        );
        self.advances.next = false;
        match self.state.q.val() {
            Executing::Fetch => {
                if self.index.q.val() >= self.words.val() {
                    self.state.d.next = Executing::Ended;
                } else if !self.stalled.val() {
                    self.state.d.next = Executing::Decode;
                }
            }
            Executing::Decode => {
                self.advances.next = true;
                self.state.d.next = Executing::Fetch;
                if self.operand.q.val() == Operand::Command {
                    self.operation.d.next = self.data.val().get_bits::<2>(14);
                    self.stride.d.next = self.data.val().get_bits::<4>(10);
                    self.count.d.next = self.data.val().get_bits::<10>(0);
                    self.operand.d.next = Operand::Address;
                    if self.data.val().get_bits::<2>(14) == 0
                        || self.data.val().get_bits::<10>(0) == 0
                        || (self.data.val().get_bits::<2>(14) == 3 && !self.may_wait.val())
                    {
                        self.state.d.next = Executing::Ended;
                    }
                } else if self.operand.q.val() == Operand::Address {
                    self.address.d.next = self.data.val();
                    self.operand.d.next = Operand::Data;
                    if self.operation.q.val() == 3 {
                        self.operand.d.next = Operand::Mask;
                    }
                } else if self.operand.q.val() == Operand::Mask {
                    self.mask.d.next = self.data.val();
                    self.count.d.next = 1.into();
                    self.operand.d.next = Operand::Data;
                } else {
                    self.value.d.next = self.data.val();
                    self.advances.next = false;
                    self.state.d.next = Executing::Access;
                }
            }
            Executing::Access => {
                if self.bus.reply.val().done {
                    self.state.d.next = Executing::Fetch;
                    self.advances.next = !self.may_wait.val()
                        || self.operation.q.val() != 3
                        || (self.bus.reply.val().data & self.mask.q.val()) == self.value.q.val();
                }
                if self.advances.val() {
                    self.address.d.next =
                        self.address.q.val() + bit_cast::<16, 4>(self.stride.q.val());
                    self.count.d.next = self.count.q.val() - 1;
                    if self.count.q.val() == 1 {
                        self.operand.d.next = Operand::Command;
                    }
                }
            }
            Executing::Ended => {
                self.state.d.next = Executing::Ended;
            }
            _ => {
                self.index.d.next = self.first.val();
                self.operand.d.next = Operand::Command;
                self.state.d.next = Executing::Fetch;
            }
        }
        if self.advances.val() {
            self.index.d.next = self.index.q.val() + 1;
        }
        if !self.run.val() && (self.state.q.val() != Executing::Access || self.bus.reply.val().done)
        {
            self.state.d.next = Executing::Idle;
        }
        self.ended.next = self.state.q.val() == Executing::Ended;
        self.position.next = self.index.q.val();
        self.bus.request.next.address = self.address.q.val();
        self.bus.request.next.data = self.value.q.val();
        self.bus.request.next.write =
            self.operation.q.val() == 2 && self.may_write.val() && self.run.val();
        self.bus.request.next.valid = self.state.q.val() == Executing::Access;
        self.stored.next.address = self.index.q.val();
        self.stored.next.data = self.bus.reply.val().data;
        self.stored.next.valid = self.state.q.val() == Executing::Access
            && self.bus.reply.val().done
            && self.operation.q.val() == 1;
    }
}
