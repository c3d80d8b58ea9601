//! Makes a whole frame, or a patch for one that passes. The first di-bit of a whole frame comes
//! `START_CLOCKS` after its start. Once started, either runs to its end.
//!
//! A patch is what turns a frame with an empty field into one with that field filled. It runs from the
//! frame's byte 16 to its end, and is zero but for the field, its valid bit, and their own CRC in the
//! place of the FCS. The CRC is linear, so the patch leaves a good frame good and a damaged one damaged.

use super::wires::Shape;
use crate::parts::{CrcStep, Symbol, build, constant};
use rust_hdl::prelude::*;
use slotbar_spec::frame::FIRST_FIELD_OFFSET;

/// The first di-bit of the frame that a patch covers.
pub(super) const PATCH_START: u64 = 64;

/// A di-bit comes out when `position` is this much further on.
pub(super) const POSITION_LAG: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Generating {
    Silent,
    Preamble,
    Body,
    Fcs,
}

#[derive(LogicBlock)]
pub(super) struct FrameGenerator {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Starts a whole frame, unless it is busy.
    pub launch: Signal<In, Bit>,
    /// Starts a patch, unless it is busy.
    pub patch: Signal<In, Bit>,
    /// The `position` at which a patch starts, which is under `PATCH_START`.
    pub patch_position: Signal<In, Bits<6>>,
    /// What to make.
    pub shape: Signal<In, Shape>,
    /// A frame or a patch is under way.
    pub busy: Signal<Out, Bit>,
    /// It has not reached its first byte.
    pub waiting: Signal<Out, Bit>,
    /// The di-bit of the frame that is being prepared.
    pub position: Signal<Out, Bits<13>>,
    /// The header's byte at that position.
    pub header: Signal<In, Bits<8>>,
    /// That position was in the field in the last clock.
    pub in_field: Signal<Out, Bit>,
    /// The address of its byte then.
    pub address: Signal<Out, Bits<12>>,
    /// That byte, from the next clock on.
    pub data: Signal<In, Bits<8>>,
    /// The frame, with its preamble; or the patch.
    pub dibit: Signal<Out, Symbol>,
    /// Which of the two it is.
    pub is_whole: Signal<Out, Bit>,
    running: DFF<Bit>,
    whole: DFF<Bit>,
    /// `counter` is still in the preamble.
    starting: DFF<Bit>,
    counter: DFF<Bits<13>>,
    within_field: DFF<Bit>,
    within_header: DFF<Bit>,
    at_valid_bit: DFF<Bit>,
    at_end: DFF<Bit>,
    read_address: DFF<Bits<12>>,
    /// The byte that is being sent, and which part of the frame that is.
    shift: DFF<Bits<8>>,
    part: DFF<Generating>,
    fcs_bytes: DFF<Bits<2>>,
    crc: DFF<Bits<32>>,
    step: CrcStep,
    sent: DFF<Symbol>,
    place: Signal<Local, Bits<11>>,
    prepared: Signal<Local, Bits<8>>,
    bits: Signal<Local, Bits<8>>,
    one: Constant<Bits<8>>,
    header_bytes: Constant<Bits<11>>,
    preamble_start: Constant<Bits<13>>,
    seed: Constant<Bits<32>>,
}

impl Default for FrameGenerator {
    fn default() -> Self {
        build!(step: CrcStep::ethernet(2), one: constant(1), header_bytes: constant(FIRST_FIELD_OFFSET.into()),
            preamble_start: constant((1 << 13) - 32), seed: constant(0xFFFF_FFFF);
            clock, launch, patch, patch_position, shape, busy, waiting, position, header, in_field, address,
            data, dibit, is_whole, running, whole, starting, counter, within_field, within_header,
            at_valid_bit, at_end, read_address, shift, part, fcs_bytes, crc, sent, place, prepared, bits)
    }
}

impl Logic for FrameGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, running, whole, starting, counter);
        dff_setup!(self, clock, within_field, within_header, at_valid_bit);
        dff_setup!(self, clock, at_end, read_address, shift, part);
        dff_setup!(self, clock, fcs_bytes, crc, sent);
        self.place.next = self.counter.q.val().get_bits::<11>(2);
        if self.running.q.val() {
            self.counter.d.next = self.counter.q.val() + 1;
            if self.counter.q.val().get_bits::<5>(0).all() {
                self.starting.d.next = false;
            }
        } else if self.launch.val() || self.patch.val() {
            self.running.d.next = true;
            self.whole.d.next = self.launch.val();
            self.starting.d.next = self.launch.val();
            self.within_header.d.next = self.launch.val();
            self.counter.d.next = bit_cast::<13, 6>(self.patch_position.val());
            if self.launch.val() {
                self.counter.d.next = self.preamble_start.val();
            }
        }

        // Prepare a byte, in four clocks.
        self.within_field.d.next = self.running.q.val()
            && (self.within_field.q.val() || self.place.val() == self.shape.val().field_start)
            && self.place.val() != self.shape.val().field_end;
        if self.running.q.val() && self.place.val() == self.header_bytes.val() {
            self.within_header.d.next = false;
        }
        self.at_valid_bit.d.next = self.place.val() == self.shape.val().valid_byte;
        self.at_end.d.next = self.place.val() == self.shape.val().data_end;
        self.read_address.d.next =
            bit_cast::<12, 11>(self.place.val()) + self.shape.val().displacement;
        self.prepared.next = 0.into();
        if self.starting.q.val() {
            self.prepared.next = 0x55.into();
            if self.place.val().get_bits::<3>(0).all() {
                self.prepared.next = 0xD5.into();
            }
        } else if self.within_field.q.val() {
            if self.shape.val().has_data {
                self.prepared.next = self.data.val();
            }
        } else if self.within_header.q.val() {
            self.prepared.next = self.header.val();
        } else if self.at_valid_bit.q.val() && self.shape.val().has_data {
            self.prepared.next = self.one.val() << self.shape.val().valid_bit;
        }
        self.shift.d.next = self.shift.q.val() >> 2;
        if self.running.q.val() && (self.counter.q.val() & 3) == 3 {
            self.shift.d.next = self.prepared.val();
            if self.part.q.val() == Generating::Fcs {
                self.fcs_bytes.d.next = self.fcs_bytes.q.val() + 1;
                if self.fcs_bytes.q.val().all() {
                    self.part.d.next = Generating::Silent;
                    self.running.d.next = false;
                }
            } else if self.starting.q.val() {
                self.part.d.next = Generating::Preamble;
            } else if self.part.q.val() == Generating::Body && self.at_end.q.val() {
                self.part.d.next = Generating::Fcs;
            } else if self.whole.q.val() || self.counter.q.val().get_bit(6) {
                self.part.d.next = Generating::Body;
            }
        }

        // Send the one before it.
        self.bits.next = self.shift.q.val() & 3;
        if self.part.q.val() == Generating::Fcs {
            self.bits.next = self.crc.q.val().get_bits::<8>(0) & 3;
        }
        self.step.earlier.next = self.crc.q.val();
        self.step.data.next = self.bits.val();
        self.crc.d.next = self.step.later.val();
        self.sent.d.next.data = self.bits.val().get_bits::<4>(0);
        self.sent.d.next.valid = self.part.q.val() != Generating::Silent;
        self.sent.d.next.error = false;
        if self.part.q.val() == Generating::Silent {
            self.crc.d.next = 0.into();
        } else if self.part.q.val() == Generating::Preamble {
            self.crc.d.next = self.seed.val();
        } else if self.part.q.val() == Generating::Fcs && self.whole.q.val() {
            self.sent.d.next.data = self.bits.val().get_bits::<4>(0) ^ 3;
        }
        self.busy.next = self.running.q.val() || self.sent.q.val().valid;
        self.waiting.next = !self.running.q.val() || self.starting.q.val();
        self.position.next = self.counter.q.val();
        self.in_field.next = self.within_field.q.val();
        self.address.next = self.read_address.q.val();
        self.dibit.next = self.sent.q.val();
        self.is_whole.next = self.whole.q.val();
    }
}
