//! The memories of a bus device, each triple-buffered. A read takes one clock.
//!
//! The host hands the inputs over as a whole. The outputs have three buffers for each page, since each
//! stream's frame updates only its own pages. They read as zero from the moment that `alive` falls until
//! the host next takes them while it is high.

use super::triple_buffer::TripleBuffer;
use super::wires::{Delivery, InputsAtDevice};
use crate::parts::{Ram, build, constant, several};
use rust_hdl::prelude::*;
use slotbar_spec::end_station::PAGE_BYTES;

#[derive(LogicBlock)]
pub(super) struct ProcessImage {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Forgets the inputs.
    pub reset: Signal<In, Bit>,
    /// The switch has lock.
    pub run: Signal<In, Bit>,
    /// It has lock, and no stream's watchdog has run out.
    pub alive: Signal<In, Bit>,
    /// The outputs that come in.
    pub delivery: Signal<In, Delivery>,
    /// To the launcher.
    pub inputs: InputsAtDevice,
    /// The byte of the inputs that the host writes, or of the outputs that it reads.
    pub address: Signal<In, Bits<10>>,
    /// `write_data` is to be stored in this clock.
    pub write: Signal<In, Bit>,
    /// A byte of the inputs.
    pub write_data: Signal<In, Bits<8>>,
    /// The byte of the outputs, in the next clock.
    pub read_data: Signal<Out, Bits<8>>,
    /// For one clock: the host has written all the inputs.
    pub give: Signal<In, Bit>,
    /// For one clock: the host wants the newest outputs.
    pub take: Signal<In, Bit>,
    /// Outputs have come since it last took them.
    pub fresh: Signal<Out, Bit>,
    /// The outputs that it took are still valid.
    pub valid: Signal<Out, Bit>,
    input_bytes: Ram,
    input_buffers: TripleBuffer,
    output_bytes: Ram,
    pages: Vec<TripleBuffer>,
    /// For each page: the frame that is passing writes it.
    written: Vec<DFF<Bit>>,
    is_valid: DFF<Bit>,
    /// The byte that is being read is of an update.
    is_filled: DFF<Bit>,
    target: Signal<Local, Bits<10>>,
    writing: Signal<Local, Bits<2>>,
    reading: Signal<Local, Bits<2>>,
    any_fresh: Signal<Local, Bit>,
    address_mask: Constant<Bits<10>>,
}

const _: () = assert!(PAGE_BYTES == 1 << 6);

impl ProcessImage {
    /// An image of `bytes` each way, which is a power of two.
    pub fn new(bytes: usize) -> Self {
        build!(input_bytes: Ram::new(4 * bytes, 8), output_bytes: Ram::new(4 * bytes, 8),
            pages: several(bytes / PAGE_BYTES), written: several(bytes / PAGE_BYTES),
            address_mask: constant(bytes as u64 - 1);
            clock, reset, run, alive, delivery, inputs, address, write, write_data, read_data, give, take,
            fresh, valid, input_buffers, is_valid, is_filled, target, writing, reading, any_fresh)
    }
}

impl Logic for ProcessImage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, input_bytes, input_buffers, output_bytes);
        clock!(self, clock, is_valid, is_filled);
        self.input_buffers.clear.next = self.reset.val();
        self.input_buffers.produce.next = self.give.val();
        self.input_buffers.consume.next = self.inputs.latch.val();
        self.input_bytes.write.next = self.write.val()
            && (self.address.val() & self.address_mask.val()) == self.address.val();
        self.input_bytes.write_data.next = bit_cast::<16, 8>(self.write_data.val());
        self.input_bytes.write_address.next = (bit_cast::<16, 10>(self.address.val()) << 2)
            | bit_cast::<16, 2>(self.input_buffers.writing.val());
        self.input_bytes.read_address.next = (bit_cast::<16, 10>(self.inputs.address.val()) << 2)
            | bit_cast::<16, 2>(self.input_buffers.reading.val());
        self.inputs.data.next = self.input_bytes.read_data.val().get_bits::<8>(0);
        self.inputs.valid.next = self.input_buffers.filled.val();

        self.target.next = self.delivery.val().address & self.address_mask.val();
        self.writing.next = 0.into();
        self.reading.next = 0.into();
        self.any_fresh.next = false;
        self.is_filled.d.next = false;
        for i in 0..self.pages.len() {
            self.pages[i].clock.next = self.clock.val();
            self.pages[i].clear.next = !self.run.val();
            self.pages[i].produce.next = self.delivery.val().commits && self.written[i].q.val();
            self.pages[i].consume.next = self.take.val();
            self.any_fresh.next = self.any_fresh.val() || self.pages[i].fresh.val();
            self.written[i].clock.next = self.clock.val();
            self.written[i].d.next = self.written[i].q.val() && !self.delivery.val().starts;
            if self.target.val().get_bits::<4>(6).index() == i {
                self.writing.next = self.pages[i].writing.val();
                if self.delivery.val().write {
                    self.written[i].d.next = true;
                }
            }
            if self.address.val().get_bits::<4>(6).index() == i {
                self.reading.next = self.pages[i].reading.val();
                self.is_filled.d.next = self.pages[i].filled.val();
            }
        }
        self.output_bytes.write.next = self.delivery.val().write;
        self.output_bytes.write_data.next = bit_cast::<16, 8>(self.delivery.val().data);
        self.output_bytes.write_address.next =
            (bit_cast::<16, 10>(self.target.val()) << 2) | bit_cast::<16, 2>(self.writing.val());
        self.output_bytes.read_address.next =
            (bit_cast::<16, 10>(self.address.val()) << 2) | bit_cast::<16, 2>(self.reading.val());
        self.is_valid.d.next = self.alive.val() && (self.is_valid.q.val() || self.take.val());
        self.read_data.next = 0.into();
        if self.is_valid.q.val() && self.is_filled.q.val() {
            self.read_data.next = self.output_bytes.read_data.val().get_bits::<8>(0);
        }
        self.fresh.next = self.any_fresh.val();
        self.valid.next = self.is_valid.q.val();
    }
}
