//! The sending half of a port, from the crossbar to its pins. Transmit clock, but for `status`,
//! which is on the core clock.
//!
//! With a whole preamble, a symbol goes from the chosen ring to the output register in the same
//! clock. Red and green frames take the same way, so the port never has two sources.

use crate::crossing::{RingView, Stages, Synchroniser};
use crate::hardware::{Feature, Hardware};
use crate::parts::{Symbol, build};
use crate::red::{Finisher, Gap, GateOrder, Selector, Stretcher};
use rust_hdl::prelude::*;

/// What an egress tells the core. The bits are independent of one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct EgressStatus {
    /// A green frame that the core starts now leaves a whole gap after the last frame.
    pub ready: Bit,
    /// Changes whenever a red frame starts.
    pub started: Bit,
    /// Changes whenever a frame is cut off at its window's end.
    pub cut: Bit,
}

#[derive(LogicBlock)]
pub(crate) struct Egress {
    pub clock: Signal<In, Clock>,
    pub core_clock: Signal<In, Clock>,
    /// From the core: the link is up and the switch is out of reset.
    pub enable: Signal<In, Bit>,
    pub order: Signal<In, GateOrder>,
    /// The start flags of all sources, with that of this port's green ring in its own place.
    pub flags: Signal<In, Bits<8>>,
    pub source: Signal<Out, Bits<3>>,
    /// The ring of `source`.
    pub view: Signal<In, RingView>,
    /// TXD, TX_EN and TX_ER.
    pub pins: Signal<Out, Symbol>,
    pub status: Signal<Out, EgressStatus>,
    enable_here: Synchroniser<Bit>,
    order_here: Synchroniser<GateOrder>,
    status_there: Synchroniser<EgressStatus>,
    selector: Selector,
    stretcher: Stretcher,
    finisher: Finisher,
    gap: Gap,
    output_register: DFF<Symbol>,
    fragments: Constant<Bit>,
}

impl Egress {
    pub fn new(hardware: &Hardware, port: usize) -> Self {
        let kind = hardware.kind();
        build!(enable_here: Synchroniser::new(Stages::between(kind)),
            order_here: Synchroniser::new(Stages::between(kind)),
            status_there: Synchroniser::new(Stages::between(kind)),
            selector: Selector::new(hardware, port), stretcher: Stretcher::new(kind),
            finisher: Finisher::new(kind), gap: Gap::new(kind),
            fragments: Constant::new(hardware.has(Feature::Fragmentation));
            clock, core_clock, enable, order, flags, source, view, pins, status, output_register)
    }
}

impl Logic for Egress {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, enable_here, order_here, output_register);
        clock!(self, clock, selector, stretcher, finisher, gap);
        self.enable_here.foreign.next = self.enable.val();
        self.order_here.foreign.next = self.order.val();

        self.selector.enable.next = self.enable_here.settled.val();
        self.selector.order.next = self.order_here.settled.val();
        self.selector.flags.next = self.flags.val();
        self.selector.view.next = self.view.val();
        self.selector.busy.next = self.finisher.busy.val();
        self.selector.spoiling.next = self.finisher.spoiling.val();
        self.selector.gap_done.next = self.gap.done.val();
        self.source.next = self.selector.source.val();

        self.stretcher.offered.next = self.selector.symbol.val();
        self.stretcher.clear.next = self.finisher.spoiling.val() || !self.finisher.busy.val();
        self.stretcher.bypass.next = self.fragments.val() && self.selector.green.val();
        self.finisher.offered.next = self.stretcher.symbol.val();
        self.finisher.overdue.next = self.selector.overdue.val();
        self.finisher.enable.next =
            self.enable_here.settled.val() && !self.order_here.settled.val().spoil;
        self.gap.taken.next = self.finisher.busy.val();

        self.output_register.d.next = self.finisher.symbol.val();
        self.pins.next = self.output_register.q.val();

        self.status_there.clock.next = self.core_clock.val();
        self.status_there.foreign.next.ready = self.gap.ready.val();
        self.status_there.foreign.next.started = self.selector.started.val();
        self.status_there.foreign.next.cut = self.finisher.cut.val();
        self.status.next = self.status_there.settled.val();
    }
}
