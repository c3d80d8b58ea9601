//! The receiving half of a port, from its pins into its elastic buffer. Receive clock.
//!
//! A symbol is in the elastic buffer one clock after it was sampled on MII, and two on RMII. The first
//! frame that starts while `armed` is high is marked for the crossbar; no other is. On a port that
//! takes mPackets, the others keep their preamble as it came.

use super::patcher::Patcher;
use super::receiver::Receiver;
use super::rgmii::DdrInput;
use crate::crossing::{ElasticBuffer, Synchroniser};
use crate::hardware::PortType;
use crate::parts::{Optional, Symbol, build};
use crate::signals::{BufferView, ReceivePins, Source};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Ingress {
    /// The receive clock.
    pub clock: Signal<In, Clock>,
    /// The PHY's receive pins.
    pub pins: Signal<In, ReceivePins>,
    /// From the core: the link is up and the switch is out of reset.
    pub enable: Signal<In, Bit>,
    /// From the core: a window waits for a frame here.
    pub armed: Signal<In, Bit>,
    /// From the core: the port takes mPackets.
    pub preempting: Signal<In, Bit>,
    /// From the core: what a built-in device has to write into a red frame.
    pub patch: Signal<In, Source>,
    /// The elastic buffer.
    pub view: Signal<Out, BufferView>,
    /// Rises as a frame's first symbol is written into it.
    pub active: Signal<Out, Bit>,
    /// The same, for a marked frame only.
    pub marked: Signal<Out, Bit>,
    /// The marked frames, as they are written into the buffer.
    pub red_symbol: Signal<Out, Symbol>,
    input_register: DFF<ReceivePins>,
    ddr_input: Optional<DdrInput>,
    enable_here: Synchroniser<Bit>,
    armed_here: Synchroniser<Bit>,
    preemption_here: Optional<Synchroniser<Bit>>,
    receiver: Receiver,
    patcher: Optional<Patcher>,
    elastic_buffer: ElasticBuffer,
    in_frame: DFF<Bit>,
    was_red: DFF<Bit>,
    /// This window has had its frame.
    used: DFF<Bit>,
    symbol: Signal<Local, Symbol>,
    red: Signal<Local, Bit>,
    awaited: Signal<Local, Bit>,
    raw: Signal<Local, Bit>,
    /// 1 without a `ddr_input`, else 0.
    _single_edge: usize,
}

impl Ingress {
    pub fn new(port: &PortType, preemption: bool, patches: bool) -> Self {
        build!(enable_here: Synchroniser::new(port.level_stages()),
            armed_here: Synchroniser::new(port.level_stages()),
            preemption_here: Optional::new(preemption, || Synchroniser::new(port.level_stages())),
            ddr_input: Optional::new(port.forwards_clock(), DdrInput::default),
            _single_edge: usize::from(!port.forwards_clock()),
            patcher: Optional::new(patches, || Patcher::new(port)),
            receiver: Receiver::new(port), elastic_buffer: ElasticBuffer::new(port);
            clock, pins, red_symbol, enable, armed, view, active, marked, input_register, in_frame,
            was_red, used, symbol, red, preempting, awaited, raw, patch)
    }
}

impl Logic for Ingress {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, input_register, in_frame, was_red, used);
        clock!(self, clock, enable_here, armed_here, elastic_buffer);
        self.input_register.d.next = self.pins.val();
        self.enable_here.foreign.next = self.enable.val();
        self.armed_here.foreign.next = self.armed.val();
        self.awaited.next = self.armed_here.settled.val() && !self.used.q.val();
        self.raw.next = false;
        for _once in 0..self.preemption_here.count() {
            self.preemption_here.clock.next = self.clock.val();
            self.preemption_here.foreign.next = self.preempting.val();
            self.raw.next = self.preemption_here.settled.val() && !self.awaited.val();
        }
        self.receiver.io.raw.next = self.raw.val();
        self.receiver.io.clock.next = self.clock.val();
        self.receiver.io.enable.next = self.enable_here.settled.val();
        for _once in 0..self._single_edge {
            self.receiver.io.pins.next = self.input_register.q.val();
        }
        for _once in 0..self.ddr_input.count() {
            self.ddr_input.clock.next = self.clock.val();
            self.ddr_input.control.next = self.pins.val().valid;
            self.ddr_input.at_rising.next = self.input_register.q.val();
            self.receiver.io.pins.next = self.ddr_input.decoded.val();
        }
        self.symbol.next = self.receiver.io.symbol.val();

        if self.in_frame.q.val() {
            self.red.next = self.symbol.val().valid && self.was_red.q.val();
        } else {
            self.red.next = self.symbol.val().valid && self.awaited.val();
        }
        self.in_frame.d.next = self.symbol.val().valid;
        self.was_red.d.next = self.red.val();
        self.used.d.next = self.armed_here.settled.val()
            && (self.used.q.val() || (self.red.val() && !self.in_frame.q.val()));

        for _once in 0..self.patcher.count() {
            self.patcher.clock.next = self.clock.val();
            self.patcher.offered.next = self.symbol.val();
            self.patcher.red.next = self.red.val();
            self.patcher.patch.next = self.patch.val();
            self.symbol.next = self.patcher.symbol.val();
        }
        self.elastic_buffer.step.next = true;
        self.elastic_buffer.symbol.next = self.symbol.val();
        self.elastic_buffer.mark.next = self.red.val();
        self.red_symbol.next.data = self.symbol.val().data;
        self.red_symbol.next.valid = self.red.val();
        self.red_symbol.next.error = self.symbol.val().error;
        self.view.next = self.elastic_buffer.view.val();
        self.active.next = self.elastic_buffer.active.val();
        self.marked.next = self.elastic_buffer.marked.val();
    }
}
