//! Takes the steps of the ROM. A jump takes two clocks and any other step ten: one to fetch it, and
//! two for each word, which overlap the writing of the word before.
//!
//! Between steps the sender and the register bus may use the memory. The bus can write only the
//! settings. While `enable` is low the sequencer waits at its first step.

use super::alu::Alu;
use super::instruction::Command;
use super::layout::SETTINGS_WORDS;
use super::program::Program;
use crate::management::bus::{Reply, Request};
use crate::parts::{Ram, build, constant};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Stepping {
    Fetch,
    Execute,
    Answer,
}

#[derive(LogicBlock)]
pub(super) struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub bus: Signal<In, Request>,
    pub reply: Signal<Out, Reply>,
    /// The sender wants this word of the outgoing frame.
    pub sending: Signal<In, Bit>,
    pub frame_word: Signal<In, Bits<6>>,
    /// A word of the inbox, and of the inputs: the first is wanted in the next clock, the second now.
    pub inbox_address: Signal<Out, Bits<5>>,
    pub inbox_data: Signal<In, Bits<16>>,
    pub input_address: Signal<Out, Bits<3>>,
    pub input_data: Signal<In, Bits<16>>,
    pub command: Signal<Out, Command>,
    rom_low: Ram,
    rom_high: Ram,
    memory: Ram,
    alu: Alu,
    state: DFF<Stepping>,
    pc: DFF<Bits<9>>,
    caller: DFF<Bits<9>>,
    outer_caller: DFF<Bits<9>>,
    /// Even beats read the target and odd ones the source.
    beat: DFF<Bits<4>>,
    target_word: DFF<Bits<16>>,
    write_address: DFF<Bits<8>>,
    source_word: DFF<Bits<3>>,
    /// The word in hand is one that the source has.
    present: DFF<Bit>,
    carry: DFF<Bit>,
    zero: DFF<Bit>,
    negative: DFF<Bit>,
    given: DFF<Command>,
    operation: Signal<Local, Bits<4>>,
    target: Signal<Local, Bits<8>>,
    source: Signal<Local, Bits<10>>,
    word: Signal<Local, Bits<2>>,
    address: Signal<Local, Bits<8>>,
    operand: Signal<Local, Bits<16>>,
    computes: Signal<Local, Bit>,
    gives: Signal<Local, Bits<8>>,
    following: Signal<Local, Bits<9>>,
    settings: Constant<Bits<16>>,
}

impl Sequencer {
    /// `memory` is what the memory holds at power-up.
    pub fn new(program: &Program, memory: &[u16]) -> Self {
        build!(rom_low: Ram::preset(program.steps.iter().map(|&step| step as u16)),
            rom_high: Ram::preset(program.steps.iter().map(|&step| (step >> 16) as u16)).narrowed(8),
            memory: Ram::preset(memory.iter().copied()), settings: constant(SETTINGS_WORDS.into());
            clock, enable, bus, reply, sending, frame_word, inbox_address, inbox_data, input_address,
            input_data, command, alu, state, pc, caller, outer_caller, beat, target_word,
            write_address, source_word, present, carry, zero, negative, given, operation, target,
            source, word, address, operand, computes, gives, following)
    }
}

// The outer conditions choose the operation, and the inner ones belong to it.
#[allow(clippy::collapsible_if)]
impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            state,
            pc,
            caller,
            outer_caller,
            beat,
            target_word
        );
        dff_setup!(
            self,
            clock,
            write_address,
            source_word,
            present,
            carry,
            zero,
            negative,
            given
        );
        clock!(self, clock, rom_low, rom_high, memory);
        self.rom_low.read_address.next = bit_cast::<16, 9>(self.pc.q.val());
        self.rom_low.write.next = false;
        self.rom_low.write_address.next = 0.into();
        self.rom_low.write_data.next = 0.into();
        self.rom_high.read_address.next = bit_cast::<16, 9>(self.pc.q.val());
        self.rom_high.write.next = false;
        self.rom_high.write_address.next = 0.into();
        self.rom_high.write_data.next = 0.into();
        self.operation.next = self.rom_high.read_data.val().get_bits::<4>(4);
        self.source.next = self.rom_low.read_data.val().get_bits::<10>(0);
        self.target.next = bit_cast::<8, 6>(self.rom_low.read_data.val().get_bits::<6>(10))
            | (self.rom_high.read_data.val().get_bits::<8>(0) << 6);

        // Read.
        self.word.next = self.beat.q.val().get_bits::<2>(1);
        self.address.next = self.target.val();
        if self.beat.q.val().get_bit(0) {
            self.address.next = self.source.val().get_bits::<8>(0);
        }
        self.address.next = self.address.val() + bit_cast::<8, 2>(self.word.val());
        self.memory.read_address.next = bit_cast::<16, 8>(self.address.val());
        self.inbox_address.next = self.address.val().get_bits::<5>(0);
        self.source_word.d.next = self.address.val().get_bits::<3>(0);
        self.input_address.next = self.source_word.q.val();
        self.present.d.next = self.word.val() <= self.rom_high.read_data.val().get_bits::<2>(2);
        self.target_word.d.next = 0.into();
        if self.operation.val() > 3 {
            self.target_word.d.next = self.memory.read_data.val();
        } else if self.operation.val() == 1 && self.negative.q.val() {
            if self.word.val() > self.rom_high.read_data.val().get_bits::<2>(2) {
                self.target_word.d.next = 0xFFFF.into();
            }
        }
        if !self.beat.q.val().get_bit(0) {
            self.write_address.d.next = self.address.val();
        }

        // Compute and write.
        self.operand.next = self.memory.read_data.val();
        if !self.present.q.val() {
            self.operand.next = 0.into();
        } else if self.source.val().get_bits::<2>(8) == 1 {
            self.operand.next = self.inbox_data.val();
        } else if self.source.val().get_bits::<2>(8) == 2 {
            self.operand.next = self.input_data.val();
        } else if self.source.val().get_bits::<2>(8) == 3 {
            self.operand.next = bit_cast::<16, 8>(self.source.val().get_bits::<8>(0));
        }
        self.alu.operation.next = self.operation.val();
        self.alu.target.next = self.target_word.q.val();
        self.alu.source.next = self.operand.val();
        self.alu.carry_in.next = self.carry.q.val();
        self.computes.next = self.beat.q.val().any() && !self.beat.q.val().get_bit(0);
        if self.computes.val() {
            self.carry.d.next = self.alu.carry_out.val();
            self.negative.d.next = self.alu.result.val().get_bit(15);
            self.zero.d.next = self.zero.q.val() && !self.alu.result.val().any();
        } else if self.beat.q.val() == 1 {
            self.zero.d.next = true;
            if self.operation.val() != 5 {
                self.carry.d.next = (self.operation.val() & 6) == 6;
            }
        }
        self.memory.write_address.next = bit_cast::<16, 8>(self.write_address.q.val());
        self.memory.write_data.next = self.alu.result.val();
        self.memory.write.next = self.computes.val()
            && self.operation.val() != 3
            && self.operation.val() != 7
            && self.operation.val() != 9
            && (self.operation.val() != 2 || self.present.q.val());
        self.gives.next = 0.into();
        if self.operation.val() == 3 && self.beat.q.val() == 2 {
            self.gives.next = self.target.val();
        }
        self.given.d.next.value = self.operand.val();
        self.given.d.next.rate = self.gives.val().get_bit(0);
        self.given.d.next.slew = self.gives.val().get_bit(1);
        self.given.d.next.shift_table = self.gives.val().get_bit(2);
        self.given.d.next.table_mode = self.gives.val().get_bit(3);
        self.given.d.next.snapshot = self.gives.val().get_bit(4);
        self.given.d.next.send = self.gives.val().get_bit(5);
        self.given.d.next.discard = self.gives.val().get_bit(6);
        self.given.d.next.upstream = self.gives.val().get_bit(7);

        // Go on.
        self.following.next = self.pc.q.val() + 1;
        self.beat.d.next = 0.into();
        self.state.d.next = Stepping::Fetch;
        match self.state.q.val() {
            Stepping::Execute => {
                if self.operation.val() == 14 {
                    self.pc.d.next = self.caller.q.val();
                    self.caller.d.next = self.outer_caller.q.val();
                } else if (self.operation.val() & 12) == 12 {
                    self.pc.d.next = self.following.val();
                    if ((self.target.val().get_bit(0) && self.zero.q.val())
                        || (self.target.val().get_bit(1) && self.negative.q.val()))
                        != self.target.val().get_bit(2)
                    {
                        self.pc.d.next = self.source.val().get_bits::<9>(0);
                    }
                    if self.operation.val().get_bit(0) {
                        self.caller.d.next = self.following.val();
                        self.outer_caller.d.next = self.caller.q.val();
                    }
                } else if self.beat.q.val().get_bit(3) {
                    self.pc.d.next = self.following.val();
                } else {
                    self.beat.d.next = self.beat.q.val() + 1;
                    self.state.d.next = Stepping::Execute;
                }
            }
            Stepping::Answer => {
                self.memory.write_address.next = self.bus.val().address;
                self.memory.write_data.next = self.bus.val().data;
                self.memory.write.next =
                    self.bus.val().write && (self.bus.val().address & 0x0FFF) < self.settings.val();
            }
            _ => {
                self.memory.read_address.next = self.bus.val().address;
                if self.sending.val() {
                    self.memory.read_address.next = !bit_cast::<16, 6>(self.frame_word.val());
                } else if self.bus.val().valid {
                    self.state.d.next = Stepping::Answer;
                } else if self.enable.val() {
                    self.state.d.next = Stepping::Execute;
                }
                if !self.enable.val() {
                    self.pc.d.next = 0.into();
                }
            }
        }
        self.command.next = self.given.q.val();
        self.reply.next.done = self.state.q.val() == Stepping::Answer;
        self.reply.next.data = self.memory.read_data.val();
    }
}
