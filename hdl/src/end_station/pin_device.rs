//! The process data of `device = "pins"`. The inputs are sampled, and the outputs change, at the edge that
//! ends the clock of a sync instant. The outputs are zero from one clock after `alive` falls.
//!
//! An output passes three registers: one that fills as its frame passes, one for the newest good frame,
//! and the pin's. An input passes two: its sample, and the copy that a frame is being made of.

use super::wires::{Delivery, InputsAtDevice, OutputsAtImage};
use crate::parts::{build, constant, several};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct PinDevice {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// From the receiver and the watchdog.
    pub outputs: OutputsAtImage,
    /// To the launcher.
    pub inputs: InputsAtDevice,
    /// The input pins, a byte each.
    pub io_in: Vec<Signal<In, Bits<8>>>,
    /// The output pins, a byte each.
    pub io_out: Vec<Signal<Out, Bits<8>>>,
    passing: Vec<DFF<Bits<8>>>,
    /// For each byte: it is of the frame that is passing.
    written: Vec<DFF<Bit>>,
    newest: Vec<DFF<Bits<8>>>,
    applied: Vec<DFF<Bits<8>>>,
    is_applied: DFF<Bit>,
    sampled: Vec<DFF<Bits<8>>>,
    is_sampled: DFF<Bit>,
    latched: Vec<DFF<Bits<8>>>,
    is_latched: DFF<Bit>,
    read: DFF<Bits<8>>,
    delivery: Signal<Local, Delivery>,
    address: Signal<Local, Bits<10>>,
    input_mask: Constant<Bits<10>>,
    output_mask: Constant<Bits<10>>,
}

impl PinDevice {
    pub fn new([inputs, outputs]: [usize; 2]) -> Self {
        let mask = |bytes: usize| constant(bytes.next_power_of_two() as u64 - 1);
        build!(io_in: several(inputs), sampled: several(inputs), latched: several(inputs),
            io_out: several(outputs), passing: several(outputs), written: several(outputs),
            newest: several(outputs), applied: several(outputs),
            input_mask: mask(inputs), output_mask: mask(outputs);
            clock, outputs, inputs, is_applied, is_sampled, is_latched, read, delivery, address)
    }
}

impl Logic for PinDevice {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_applied, is_sampled, is_latched, read);
        self.delivery.next = self.outputs.delivery.val();
        self.address.next = self.delivery.val().address & self.output_mask.val();
        for i in 0..self.io_out.len() {
            self.passing[i].clock.next = self.clock.val();
            self.written[i].clock.next = self.clock.val();
            self.newest[i].clock.next = self.clock.val();
            self.applied[i].clock.next = self.clock.val();
            self.passing[i].d.next = self.passing[i].q.val();
            self.written[i].d.next = self.written[i].q.val() && !self.delivery.val().starts;
            if self.delivery.val().write && self.address.val().index() == i {
                self.passing[i].d.next = self.delivery.val().data;
                self.written[i].d.next = true;
            }
            self.newest[i].d.next = self.newest[i].q.val();
            if !self.outputs.run.val() {
                self.newest[i].d.next = 0.into();
            } else if self.delivery.val().commits && self.written[i].q.val() {
                self.newest[i].d.next = self.passing[i].q.val();
            }
            self.applied[i].d.next = self.applied[i].q.val();
            if !self.outputs.alive.val() {
                self.applied[i].d.next = 0.into();
            } else if self.outputs.instant.val() {
                self.applied[i].d.next = self.newest[i].q.val();
            }
            self.io_out[i].next = self.applied[i].q.val();
        }
        self.is_applied.d.next =
            self.outputs.alive.val() && (self.is_applied.q.val() || self.outputs.instant.val());
        self.outputs.valid.next = self.is_applied.q.val();

        self.address.next = self.inputs.address.val() & self.input_mask.val();
        self.read.d.next = 0.into();
        for i in 0..self.io_in.len() {
            self.sampled[i].clock.next = self.clock.val();
            self.latched[i].clock.next = self.clock.val();
            self.sampled[i].d.next = self.sampled[i].q.val();
            if self.outputs.instant.val() {
                self.sampled[i].d.next = self.io_in[i].val();
            }
            self.latched[i].d.next = self.latched[i].q.val();
            if self.inputs.latch.val() {
                self.latched[i].d.next = self.sampled[i].q.val();
            }
            if self.address.val().index() == i {
                self.read.d.next = self.latched[i].q.val();
            }
        }
        self.is_sampled.d.next =
            self.outputs.run.val() && (self.is_sampled.q.val() || self.outputs.instant.val());
        if self.inputs.latch.val() {
            self.is_latched.d.next = self.is_sampled.q.val();
        }
        self.inputs.data.next = self.read.q.val();
        self.inputs.valid.next = self.is_latched.q.val();
    }
}
