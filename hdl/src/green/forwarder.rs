//! Decides where each stored frame goes, one frame at a time and the ports in turn.
//!
//! A frame takes its address look-up, eight clocks more, and two for each port. It is queued at
//! every egress that should have it and can take it. If that is none, its cells are freed.

use super::Descriptor;
use super::addresses::Destination;
use super::writer::{RECORD_HEAD, RECORD_TAIL, RECORD_TRAILER};
use crate::hardware::Hardware;
use crate::parts::{build, constant, several, zero};
use rust_hdl::prelude::*;

/// Why a good frame did not go somewhere. For one clock, with a bit for each port.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Refusals {
    /// By ingress.
    pub filtered: Bits<8>,
    pub link_local: Bits<8>,
    /// By egress.
    pub link_down: Bits<8>,
    pub too_long: Bits<8>,
    pub queue_full: Bits<8>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Forwarding {
    Poll,
    ReadTrailer,
    ReadHead,
    LookUp,
    Admit,
    Count,
    Queue,
    Discard,
    Finish,
}

#[derive(LogicBlock)]
pub(super) struct Forwarder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// With a bit for each port: a record waits, and on which side; and it is finished with.
    pub waiting: Signal<In, Bits<8>>,
    pub sides: Signal<In, Bits<8>>,
    pub finished: Signal<Out, Bits<8>>,
    pub record_address: Signal<Out, Bits<8>>,
    pub record_data: Signal<In, Bits<16>>,
    pub look_up: Signal<Out, Bit>,
    pub ingress: Signal<Out, Bits<3>>,
    pub lookup_word: Signal<In, Bits<4>>,
    pub looked_up: Signal<In, Bit>,
    pub destination: Signal<In, Destination>,
    pub links: Signal<In, Bits<8>>,
    pub admits: Signal<In, Bits<8>>,
    pub largest_bytes: Vec<Signal<In, Bits<11>>>,
    /// The table runs, so `largest_bytes` holds.
    pub limited: Signal<In, Bit>,
    /// The counters have not yet taken the last refusals.
    pub backlog: Signal<In, Bit>,
    pub refusals: Signal<Out, Refusals>,
    pub push: Signal<Out, Bit>,
    pub egress: Signal<Out, Bits<3>>,
    pub frame: Signal<Out, Descriptor>,
    pub may_push: Signal<In, Bit>,
    pub discard: Signal<Out, Bit>,
    pub discarded: Signal<In, Bit>,
    state: DFF<Forwarding>,
    port: DFF<Bits<3>>,
    target: DFF<Bits<3>>,
    held: DFF<Descriptor>,
    good: DFF<Bit>,
    fitting: DFF<Bits<8>>,
    targets: DFF<Bits<8>>,
    word: Signal<Local, Bits<8>>,
    own: Signal<Local, Bits<8>>,
    wanted: Signal<Local, Bits<8>>,
    copies: Signal<Local, Bits<3>>,
    bytes: Signal<Local, Bits<11>>,
    refused: Signal<Local, Refusals>,
    none: Constant<Refusals>,
    one: Constant<Bits<8>>,
    all_ports: Constant<Bits<8>>,
    port_mask: Constant<Bits<3>>,
    cell_mask: Constant<Bits<10>>,
    head: Constant<Bits<8>>,
    tail: Constant<Bits<8>>,
    trailer: Constant<Bits<8>>,
}

impl Forwarder {
    pub fn new(hardware: &Hardware) -> Self {
        build!(largest_bytes: several(hardware.ports()), none: zero(), one: constant(1),
            all_ports: constant(hardware.port_mask()),
            port_mask: constant(hardware.port_number_mask()),
            cell_mask: constant(hardware.cells() as u64 - 1), head: constant(RECORD_HEAD),
            tail: constant(RECORD_TAIL), trailer: constant(RECORD_TRAILER);
            clock, reset, waiting, sides, finished, record_address, record_data, look_up, ingress,
            lookup_word, looked_up, destination, links, admits, limited, backlog, refusals, push, egress,
            frame, may_push, discard, discarded, state, port, target, held, good, fitting, targets,
            word, own, wanted, copies, bytes, refused)
    }
}

impl Logic for Forwarder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, port, target, held, good, fitting, targets
        );
        self.own.next = (self.one.val() << self.port.q.val()) & self.all_ports.val();
        self.bytes.next = self.held.q.val().bytes;
        self.wanted.next = 0.into();
        self.copies.next = 7.into();
        for i in 0..self.largest_bytes.len() {
            if self.bytes.val() <= self.largest_bytes[i].val() || !self.limited.val() {
                self.wanted.next = self.wanted.val().replace_bit(i, true);
            }
            if self.targets.q.val().get_bit(i) {
                self.copies.next = self.copies.val() + 1;
            }
        }
        self.fitting.d.next = self.wanted.val();
        self.refused.next = self.none.val();
        self.word.next = self.tail.val();
        match self.state.q.val() {
            Forwarding::ReadTrailer => {
                self.held.d.next.bytes = self.record_data.val().get_bits::<11>(0);
                self.good.d.next = self.record_data.val().get_bit(11);
                self.word.next = self.head.val();
                self.state.d.next = Forwarding::ReadHead;
            }
            Forwarding::ReadHead => {
                self.held.d.next.head =
                    self.record_data.val().get_bits::<10>(0) & self.cell_mask.val();
                self.state.d.next = Forwarding::Discard;
                if self.good.q.val() {
                    self.state.d.next = Forwarding::LookUp;
                }
            }
            Forwarding::LookUp => {
                self.word.next = bit_cast::<8, 4>(self.lookup_word.val());
                if self.looked_up.val() {
                    self.state.d.next = Forwarding::Admit;
                }
            }
            Forwarding::Admit => {
                // A flood leaves out the ports with no link; that is no loss.
                self.wanted.next = self.links.val();
                if self.destination.val().known {
                    self.wanted.next = self.one.val() << self.destination.val().port;
                }
                self.wanted.next = self.wanted.val() & self.all_ports.val() & !self.own.val();
                if !self.backlog.val() {
                    if self.destination.val().link_local {
                        self.refused.next.link_local = self.own.val();
                        self.wanted.next = 0.into();
                    } else if !self.wanted.val().any() {
                        self.refused.next.filtered = self.own.val();
                    }
                    self.refused.next.link_down = self.wanted.val() & !self.links.val();
                    self.wanted.next = self.wanted.val() & self.links.val();
                    self.refused.next.too_long = self.wanted.val() & !self.fitting.q.val();
                    self.wanted.next = self.wanted.val() & self.fitting.q.val();
                    self.refused.next.queue_full = self.wanted.val() & !self.admits.val();
                    self.targets.d.next = self.wanted.val() & self.admits.val();
                    self.state.d.next = Forwarding::Count;
                }
            }
            Forwarding::Count => {
                self.held.d.next.others = self.copies.val() & self.port_mask.val();
                self.target.d.next = 0.into();
                if !self.targets.q.val().any() {
                    self.state.d.next = Forwarding::Discard;
                } else if self.may_push.val() {
                    self.state.d.next = Forwarding::Queue;
                }
            }
            Forwarding::Queue => {
                if self.may_push.val() {
                    self.target.d.next = (self.target.q.val() + 1) & self.port_mask.val();
                    self.wanted.next = self.targets.q.val() >> self.target.q.val();
                    if self.wanted.val() <= 1 {
                        self.state.d.next = Forwarding::Finish;
                    }
                }
            }
            Forwarding::Discard => {
                if self.discarded.val() {
                    self.state.d.next = Forwarding::Finish;
                }
            }
            Forwarding::Finish => {
                self.port.d.next = (self.port.q.val() + 1) & self.port_mask.val();
                self.state.d.next = Forwarding::Poll;
            }
            _ => {
                self.word.next = self.trailer.val();
                if (self.waiting.val() & self.own.val()) != 0 {
                    self.state.d.next = Forwarding::ReadTrailer;
                } else {
                    self.port.d.next = (self.port.q.val() + 1) & self.port_mask.val();
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = Forwarding::Poll;
        }
        if (self.sides.val() & self.own.val()) != 0 {
            self.word.next = self.word.val() | 16;
        }
        self.record_address.next = self.word.val() | (bit_cast::<8, 3>(self.port.q.val()) << 5);
        if self.state.q.val() == Forwarding::Finish {
            self.finished.next = self.own.val();
        } else {
            self.finished.next = 0.into();
        }
        self.look_up.next = self.state.q.val() == Forwarding::LookUp;
        self.ingress.next = self.port.q.val();
        self.refusals.next = self.refused.val();
        self.push.next = self.state.q.val() == Forwarding::Queue
            && self.targets.q.val().get_bit(self.target.q.val().index());
        self.egress.next = self.target.q.val();
        self.frame.next = self.held.q.val();
        self.discard.next = self.state.q.val() == Forwarding::Discard;
    }
}
