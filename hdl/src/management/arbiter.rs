//! Lets two hosts of the register bus take turns. Core clock. A host that had the last turn loses no clock,
//! and the other loses one.

use crate::signals::{BusHost, BusTarget, Reply, Request};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(crate) struct BusArbiter {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// From one host.
    pub first: BusTarget,
    /// From the other.
    pub second: BusTarget,
    /// To the bus.
    pub bus: BusHost,
    for_second: DFF<Bit>,
    request: Signal<Local, Request>,
    other_waits: Signal<Local, Bit>,
    reply: Signal<Local, Reply>,
}

impl Logic for BusArbiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, for_second);
        if self.for_second.q.val() {
            self.request.next = self.second.request.val();
            self.other_waits.next = self.first.request.val().valid;
        } else {
            self.request.next = self.first.request.val();
            self.other_waits.next = self.second.request.val().valid;
        }
        self.bus.request.next = self.request.val();
        self.reply.next = self.bus.reply.val();
        if self.other_waits.val() && (self.reply.val().done || !self.request.val().valid) {
            self.for_second.d.next = !self.for_second.q.val();
        }
        self.first.reply.next.data = self.reply.val().data;
        self.first.reply.next.done = self.reply.val().done && !self.for_second.q.val();
        self.second.reply.next.data = self.reply.val().data;
        self.second.reply.next.done = self.reply.val().done && self.for_second.q.val();
    }
}
