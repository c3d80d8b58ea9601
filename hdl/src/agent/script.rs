//! The script: commands that the manager stores, and that the switch carries out by itself once they are
//! committed. Core clock. The bus reads and writes its memory at any time, in two clocks.

use super::executor::Executor;
use crate::parts::{Ram, build};
use crate::signals::{BusHost, BusTarget};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Script {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The script is to run.
    pub run: Signal<In, Bit>,
    /// It has ended.
    pub ended: Signal<Out, Bit>,
    /// The word that it is at.
    pub position: Signal<Out, Bits<14>>,
    /// The memory's part of the register bus.
    pub memory: BusTarget,
    /// The script's own accesses.
    pub bus: BusHost,
    words: Ram,
    executor: Executor,
    answering: DFF<Bit>,
}

impl Script {
    pub fn new(words: usize) -> Self {
        build!(words: Ram::new(words, 16), executor: Executor::new(words, true);
            clock, run, ended, position, memory, bus, answering)
    }
}

impl Logic for Script {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, words, executor, answering);
        BusHost::link(&mut self.bus, &mut self.executor.bus);
        self.executor.run.next = self.run.val();
        self.executor.first.next = 0.into();
        self.executor.may_write.next = true;
        self.executor.stalled.next = self.memory.request.val().valid;
        self.executor.data.next = self.words.read_data.val();
        self.ended.next = self.executor.ended.val();
        self.position.next = self.executor.position.val();

        // The executor stores a value as its own access ends, so never during another's.
        if self.memory.request.val().valid {
            self.words.read_address.next = self.memory.request.val().address;
            self.words.write_address.next = self.memory.request.val().address;
            self.words.write_data.next = self.memory.request.val().data;
            self.words.write.next = self.memory.request.val().write && self.answering.q.val();
        } else {
            self.words.read_address.next = bit_cast::<16, 14>(self.executor.position.val());
            self.words.write_address.next = bit_cast::<16, 14>(self.executor.stored.val().address);
            self.words.write_data.next = self.executor.stored.val().data;
            self.words.write.next = self.executor.stored.val().valid;
        }
        self.answering.d.next = self.memory.request.val().valid;
        self.memory.reply.next.data = self.words.read_data.val();
        self.memory.reply.next.done = self.answering.q.val();
    }
}
