//! XORs the end station's patch into a red frame as it comes in. Receive clock; no latency.
//!
//! The patch crosses through an elastic buffer, a little ahead of the frame. It starts at a multiple of
//! eight symbols after the SFD, so the frame's own position says which slot is due. A frame that ends
//! before its patch does is aborted, as half a patch could mend a damaged frame by chance.

use crate::crossing::{BufferSlot, Stages, Synchroniser};
use crate::hardware::PortType;
use crate::parts::{Symbol, build, constant};
use crate::signals::Source;
use rust_hdl::prelude::*;
use slotbar_spec::RMII;

/// The type of port whose elastic buffer carries a patch to `port`. It has slots even on the core clock.
pub(super) fn patch_carrier(port: &PortType) -> &PortType {
    if port.is_synchronous() { &RMII } else { port }
}

/// The least time from writing a patch's symbol until it is used. It is up to a core clock more. That
/// is five of the eight slots: enough for a late start flag, and for the clocks to drift either way.
pub(crate) fn patch_lead_ns(port: &PortType) -> u64 {
    5 * port.symbol_ns()
}

#[derive(LogicBlock)]
pub(super) struct Patcher {
    /// The receive clock.
    pub clock: Signal<In, Clock>,
    /// The frames, as they came.
    pub offered: Signal<In, Symbol>,
    /// The symbol is part of a red frame.
    pub red: Signal<In, Bit>,
    /// The patch's elastic buffer and its start flag, on the core clock.
    pub patch: Signal<In, Source>,
    /// The frames, with the patch.
    pub symbol: Signal<Out, Symbol>,
    flag_here: Synchroniser<Bit>,
    reader: BufferSlot,
    /// `offered` comes after a red frame's SFD.
    in_data: DFF<Bit>,
    slot: DFF<Bits<3>>,
    /// The start flag, as it was when `slot` was last 0.
    seen: DFF<Bit>,
    running: DFF<Bit>,
    starts: Signal<Local, Bit>,
    applies: Signal<Local, Bit>,
    patched: Signal<Local, Symbol>,
    sfd: Constant<Bits<4>>,
}

impl Patcher {
    pub fn new(port: &PortType) -> Self {
        build!(flag_here: Synchroniser::new(Stages::Two), reader: BufferSlot::new(patch_carrier(port)),
            sfd: constant(port.sfd_symbol());
            clock, offered, red, patch, symbol, in_data, slot, seen, running, starts, applies, patched)
    }
}

impl Logic for Patcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_data, slot, seen, running);
        clock!(self, clock, flag_here);
        self.flag_here.foreign.next = self.patch.val().flag;
        self.reader.view.next = self.patch.val().view;
        self.reader.slot.next = self.slot.q.val();
        self.in_data.d.next =
            self.red.val() && (self.in_data.q.val() || self.offered.val().data == self.sfd.val());
        self.slot.d.next = 0.into();
        if self.in_data.q.val() {
            self.slot.d.next = self.slot.q.val() + 1;
        }
        self.starts.next = false;
        if !self.slot.q.val().any() {
            self.seen.d.next = self.flag_here.settled.val();
            self.starts.next =
                self.in_data.q.val() && self.flag_here.settled.val() && !self.seen.q.val();
        }
        self.applies.next =
            (self.starts.val() || self.running.q.val()) && self.reader.symbol.val().valid;
        self.running.d.next = self.applies.val() && self.offered.val().valid;
        self.patched.next = self.offered.val();
        if self.applies.val() {
            self.patched.next.data = self.offered.val().data ^ self.reader.symbol.val().data;
            self.patched.next.error = !self.offered.val().valid;
        }
        self.symbol.next = self.patched.val();
    }
}
