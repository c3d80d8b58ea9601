//! Writes the core's di-bits into a port's green ring, two to a nibble on MII. Core clock.
//! A symbol is in the ring one clock after its last di-bit. Frames must be whole bytes.

use super::{Ring, RingView};
use crate::hardware::PortKind;
use crate::parts::{Symbol, build};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Packer {
    pub clock: Signal<In, Clock>,
    pub dibit: Signal<In, Symbol>,
    pub view: Signal<Out, RingView>,
    pub active: Signal<Out, Bit>,
    ring: Ring,
    second: DFF<Bit>,
    earlier: DFF<Symbol>,
    starts: Signal<Local, Bit>,
    nibbles: Constant<Bit>,
}

impl Packer {
    pub fn new(kind: PortKind) -> Self {
        build!(ring: Ring::new(kind), nibbles: Constant::new(kind == PortKind::Mii);
            clock, dibit, view, active, second, earlier, starts)
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, second, earlier);
        clock!(self, clock, ring);
        self.earlier.d.next = self.dibit.val();
        self.starts.next = self.dibit.val().valid && !self.earlier.q.val().valid;
        self.second.d.next = self.starts.val() || !self.second.q.val();
        if self.nibbles.val() {
            self.ring.symbol.next.data = self.earlier.q.val().data | (self.dibit.val().data << 2);
            self.ring.step.next = self.second.q.val() && !self.starts.val();
        } else {
            self.ring.symbol.next.data = self.dibit.val().data;
            self.ring.step.next = true;
        }
        self.ring.symbol.next.valid = self.dibit.val().valid;
        self.ring.symbol.next.error =
            self.dibit.val().error || (self.nibbles.val() && self.earlier.q.val().error);
        self.ring.mark.next = false;
        self.view.next = self.ring.view.val();
        self.active.next = self.ring.active.val();
    }
}
