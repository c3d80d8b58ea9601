//! The register bus: gives each access of its two masters to the region that it is for.
//!
//! A master holds its request until `done`, which comes two clocks later or more. Every access is
//! answered: an address that is nobody's reads as zero.

use super::map::REGIONS;
use crate::parts::{build, constant, several};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Request {
    pub address: Bits<16>,
    pub data: Bits<16>,
    pub write: Bit,
    pub valid: Bit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Reply {
    pub data: Bits<16>,
    pub done: Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Access {
    Idle,
    Busy,
    Done,
}

#[derive(LogicBlock)]
pub(crate) struct Bus {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub parallel: Signal<In, Request>,
    pub serial: Signal<In, Request>,
    pub parallel_reply: Signal<Out, Reply>,
    pub serial_reply: Signal<Out, Reply>,
    /// In the order of [`REGIONS`].
    pub requests: Vec<Signal<Out, Request>>,
    pub replies: Vec<Signal<In, Reply>>,
    state: DFF<Access>,
    /// Keeps the master's own paths out of the switch's.
    held: DFF<Request>,
    for_parallel: DFF<Bit>,
    data: DFF<Bits<16>>,
    request: Signal<Local, Request>,
    reply: Signal<Local, Reply>,
    addressed: Signal<Local, Bit>,
    bases: Vec<Constant<Bits<16>>>,
    masks: Vec<Constant<Bits<16>>>,
}

impl Bus {
    /// A bus with the first so many of [`REGIONS`].
    pub fn new(regions: usize) -> Self {
        let chosen = || REGIONS[..regions].iter();
        build!(requests: several(regions), replies: several(regions),
            bases: chosen().map(|&(base, _)| constant(base.into())).collect(),
            masks: chosen().map(|&(_, words)| constant((!(words - 1)).into())).collect();
            clock, reset, parallel, serial, parallel_reply, serial_reply, state, held, for_parallel,
            data, request, reply, addressed)
    }
}

impl Logic for Bus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, held, for_parallel, data);
        self.held.d.next = self.parallel.val();
        if self.state.q.val() == Access::Done {
            self.held.d.next.valid = false;
        }
        self.request.next = self.serial.val();
        if self.for_parallel.q.val() {
            self.request.next = self.held.q.val();
        }
        self.reply.next.data = 0.into();
        self.reply.next.done = true;
        for i in 0..self.requests.len() {
            self.addressed.next =
                (self.request.val().address & self.masks[i].val()) == self.bases[i].val();
            self.request.next.valid = self.addressed.val() && self.state.q.val() == Access::Busy;
            self.requests[i].next = self.request.val();
            if self.addressed.val() {
                self.reply.next = self.replies[i].val();
            }
        }

        self.state.d.next = Access::Idle;
        if self.state.q.val() == Access::Busy {
            self.data.d.next = self.reply.val().data;
            self.state.d.next = Access::Busy;
            if self.reply.val().done {
                self.state.d.next = Access::Done;
            }
        } else if self.state.q.val() == Access::Idle {
            self.for_parallel.d.next = self.held.q.val().valid && !self.serial.val().valid;
            if self.held.q.val().valid || self.serial.val().valid {
                self.state.d.next = Access::Busy;
            }
        }
        if self.reset.val() {
            self.state.d.next = Access::Idle;
        }
        self.parallel_reply.next.data = self.data.q.val();
        self.parallel_reply.next.done =
            self.state.q.val() == Access::Done && self.for_parallel.q.val();
        self.serial_reply.next.data = self.data.q.val();
        self.serial_reply.next.done =
            self.state.q.val() == Access::Done && !self.for_parallel.q.val();
    }
}
