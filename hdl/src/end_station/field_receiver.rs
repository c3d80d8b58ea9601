//! Takes the built-in device's field out of a red frame. It commits that field two clocks after the
//! frame's last di-bit, if the frame has the stream's header, its length and a good FCS.
//!
//! Only a frame that starts in the stream's window is looked at. If that window has no egress, this block
//! also does a gate's work: it arms the ingress, and sends a frame with another destination the green way.

use super::descriptor_reader::DescriptorReader;
use super::layout::{READING_CLOCKS, receiving::*};
use super::wires::{Delivery, Due, TableAtReader};
use crate::hardware::Hardware;
use crate::parts::{CrcStep, FCS_RESIDUE, Symbol, build, constant, several};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Taking {
    Idle,
    Preamble,
    Data,
    /// It has another destination. That is said until the receive MAC has heard it.
    Stray,
}

#[derive(LogicBlock)]
pub(super) struct FieldReceiver {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The switch has lock.
    pub run: Signal<In, Bit>,
    /// The entry of the list for receiving that falls due.
    pub due: Signal<In, Due>,
    /// To the table.
    pub words: TableAtReader,
    /// What comes in at each port.
    pub dibits: Vec<Signal<In, Symbol>>,
    /// A bit for each port whose frame took the red path.
    pub red: Signal<In, Bits<8>>,
    /// The held frames that the end station itself launches.
    pub launched: Signal<In, Symbol>,
    /// The ingress at which a window with no egress waits for its frame, as a mask.
    pub arming: Signal<Out, Bits<8>>,
    /// The same ingress, while it takes a frame from there.
    pub judging: Signal<Out, Bits<8>>,
    /// The same ingress, if its frame is a stray.
    pub strays: Signal<Out, Bits<8>>,
    /// The field.
    pub delivery: Signal<Out, Delivery>,
    /// Which of the device's streams it is of.
    pub slot: Signal<Out, Bits<2>>,
    /// That stream's watchdog time.
    pub watchdog_ticks: Signal<Out, Bits<24>>,
    reader: DescriptorReader,
    dibit: DFF<Symbol>,
    is_red: DFF<Bit>,
    was_valid: DFF<Bit>,
    /// The descriptor is here, and its window has not opened.
    pending: DFF<Bit>,
    accepting: DFF<Bit>,
    /// A frame that the window accepted at its last moment reaches this block within these clocks.
    grace: DFF<Bits<4>>,
    state: DFF<Taking>,
    counter: DFF<Bits<13>>,
    shift: DFF<Bits<6>>,
    in_field: DFF<Bit>,
    crc: DFF<Bits<32>>,
    step: CrcStep,
    /// The whole bytes so far end in their FCS.
    checked: DFF<Bit>,
    delivered: DFF<Delivery>,
    control: Signal<Local, Bits<16>>,
    word: Signal<Local, Bits<16>>,
    data: Signal<Local, Bits<4>>,
    place: Signal<Local, Bits<11>>,
    assembled: Signal<Local, Bits<8>>,
    byte_ends: Signal<Local, Bit>,
    checks: Signal<Local, Bit>,
    is_last: Signal<Local, Bit>,
    differs: Signal<Local, Bit>,
    own_ingress: Signal<Local, Bits<8>>,
    opening: Constant<Bits<15>>,
    residue: Constant<Bits<32>>,
    seed: Constant<Bits<32>>,
    /// A bit for each of a frame's first bytes that must be the header's: not the source or the count.
    compared: Constant<Bits<32>>,
}

// rust-hdl takes these only as numbers.
const _: () = assert!(CONTROL == 0 && DEADLINE == 1 && FRAME_BYTES == 2 && FIELD_START == 3);
const _: () = assert!(FIELD_END == 4 && DISPLACEMENT == 5 && WATCHDOG_TICKS == 6);
const _: () = assert!(SLOT_SHIFT == 4 && ARMS_BIT == 6);

impl FieldReceiver {
    pub fn new(hardware: &Hardware) -> Self {
        build!(dibits: several(hardware.ports()), step: CrcStep::ethernet(2), opening: constant(READING_CLOCKS),
            residue: constant(FCS_RESIDUE), seed: constant(0xFFFF_FFFF), compared: constant(0x3_F03F);
            clock, run, due, words, red, launched, arming, judging, strays, delivery, slot, watchdog_ticks, reader,
            dibit, is_red, was_valid, pending, accepting, grace, state, counter, shift, in_field, crc, checked,
            delivered, control, word, data, place, assembled, byte_ends, checks, is_last, differs, own_ingress)
    }
}

impl Logic for FieldReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, dibit, is_red, was_valid, pending, accepting);
        dff_setup!(self, clock, grace, state, counter, shift, in_field, crc);
        dff_setup!(self, clock, checked, delivered);
        clock!(self, clock, reader);
        TableAtReader::link(&mut self.words, &mut self.reader.words);
        self.reader.due.next = self.due.val();
        self.reader.free.next = self.state.q.val() == Taking::Idle
            && !self.pending.q.val()
            && !self.accepting.q.val()
            && !self.grace.q.val().any();
        self.reader.waiting.next = self.state.q.val() != Taking::Data;
        self.reader.position.next = self.counter.q.val().get_bits::<7>(0);
        self.reader.count.next = 0.into();
        self.control.next = self.reader.settings[0].val();

        // The window.
        self.word.next = self.reader.settings[1].val();
        if self.reader.loaded.val() {
            self.pending.d.next = true;
        } else if self.pending.q.val() && self.reader.elapsed.val() == self.opening.val() {
            self.pending.d.next = false;
            self.accepting.d.next = true;
        }
        if !self.run.val() || self.reader.elapsed.val() == self.word.val().get_bits::<15>(0) {
            self.accepting.d.next = false;
        }
        if self.accepting.q.val() {
            self.grace.d.next = 15.into();
        } else if self.grace.q.val().any() {
            self.grace.d.next = self.grace.q.val() - 1;
        }
        self.dibit.d.next = self.launched.val();
        self.is_red.d.next = true;
        self.own_ingress.next = 0.into();
        for i in 0..self.dibits.len() {
            if self.control.val().get_bits::<4>(0).index() == i {
                self.dibit.d.next = self.dibits[i].val();
                self.is_red.d.next = self.red.val().get_bit(i);
                self.own_ingress.next = self
                    .own_ingress
                    .val()
                    .replace_bit(i, self.control.val().get_bit(6));
            }
        }
        self.arming.next = 0.into();
        if self.accepting.q.val() {
            self.arming.next = self.own_ingress.val();
        }
        self.judging.next = 0.into();
        if self.state.q.val() == Taking::Data {
            self.judging.next = self.own_ingress.val();
        }
        self.strays.next = 0.into();
        if self.state.q.val() == Taking::Stray {
            self.strays.next = self.own_ingress.val();
        }

        // The frame.
        self.was_valid.d.next = self.dibit.q.val().valid;
        self.data.next = self.dibit.q.val().data;
        self.place.next = self.counter.q.val().get_bits::<11>(2);
        self.byte_ends.next = (self.counter.q.val() & 3) == 3;
        self.assembled.next =
            bit_cast::<8, 6>(self.shift.q.val()) | (bit_cast::<8, 4>(self.data.val()) << 6);
        self.shift.d.next = self.assembled.val().get_bits::<6>(2);
        self.differs.next = self.byte_ends.val()
            && !self.place.val().get_bits::<6>(5).any()
            && self
                .compared
                .val()
                .get_bit(self.place.val().get_bits::<5>(0).index())
            && self.assembled.val() != self.reader.header.val();
        self.step.earlier.next = self.crc.q.val();
        self.step.data.next = bit_cast::<8, 4>(self.data.val());
        self.crc.d.next = self.step.later.val();
        self.checks.next = self.checked.q.val();
        if (self.counter.q.val() & 3) == 0 {
            self.checks.next = self.crc.q.val() == self.residue.val();
        }
        self.checked.d.next = self.checks.val();
        self.word.next = self.reader.settings[2].val();
        self.is_last.next = self.place.val() == self.word.val().get_bits::<11>(0);
        self.counter.d.next = self.counter.q.val() + 1;
        self.delivered.d.next.commits = false;
        match self.state.q.val() {
            Taking::Data => {
                if !self.dibit.q.val().valid {
                    self.state.d.next = Taking::Idle;
                    self.delivered.d.next.commits =
                        self.is_last.val() && self.checks.val() && !self.dibit.q.val().error;
                } else if self.counter.q.val() == 2 && !self.is_red.q.val() {
                    self.state.d.next = Taking::Idle;
                } else if self.differs.val() && self.place.val() < 6 {
                    self.state.d.next = Taking::Stray;
                } else if self.differs.val() || (self.is_last.val() && self.byte_ends.val()) {
                    self.state.d.next = Taking::Idle;
                }
            }
            Taking::Stray => {
                if !self.dibit.q.val().valid || self.place.val() == 12 {
                    self.state.d.next = Taking::Idle;
                }
            }
            _ => {
                self.counter.d.next = 0.into();
                self.crc.d.next = self.seed.val();
                self.state.d.next = Taking::Idle;
                if self.dibit.q.val().valid
                    && (self.state.q.val() == Taking::Preamble
                        || (self.grace.q.val().any() && !self.was_valid.q.val()))
                {
                    self.state.d.next = Taking::Preamble;
                    if self.data.val().get_bit(1) {
                        self.state.d.next = Taking::Data;
                    }
                }
            }
        }

        // The field.
        self.word.next = self.reader.settings[3].val();
        self.in_field.d.next =
            self.in_field.q.val() || self.place.val() == self.word.val().get_bits::<11>(0);
        self.word.next = self.reader.settings[4].val();
        if self.state.q.val() != Taking::Data
            || self.place.val() == self.word.val().get_bits::<11>(0)
        {
            self.in_field.d.next = false;
        }
        self.word.next = self.reader.settings[5].val();
        self.delivered.d.next.address =
            self.place.val().get_bits::<10>(0) + self.word.val().get_bits::<10>(0);
        self.delivered.d.next.data = self.assembled.val();
        self.delivered.d.next.write =
            self.in_field.q.val() && self.byte_ends.val() && self.state.q.val() == Taking::Data;
        self.delivered.d.next.starts = self.state.q.val() != Taking::Data;
        self.delivery.next = self.delivered.q.val();
        self.slot.next = self.control.val().get_bits::<2>(4);
        self.word.next = self.reader.settings[6].val();
        self.watchdog_ticks.next = bit_cast::<24, 16>(self.word.val());
        self.word.next = self.reader.settings[7].val();
        self.watchdog_ticks.next =
            self.watchdog_ticks.val() | (bit_cast::<24, 16>(self.word.val()) << 16);
    }
}
