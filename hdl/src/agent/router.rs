//! Says where a management frame goes, and how its control word and its route change. No clock and no
//! latency. A request whose route is malformed, or turns to a port that the switch lacks, goes nowhere.

use super::protocol::{MOST_LEGS, ROUTE, STAMPS};
use crate::parts::{build, constant};
use rust_hdl::prelude::*;

/// What is to be done with a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Decision {
    /// The control word with which it leaves.
    pub control: Bits<16>,
    /// The leg of the route with which it leaves.
    pub leg: Bits<16>,
    /// Where that leg goes, or 0.
    pub leg_at: Bits<6>,
    /// Where its time of arrival goes, or 0.
    pub arrival_at: Bits<6>,
    /// Where its time of leaving goes, or 0.
    pub leaving_at: Bits<6>,
    /// Where its commands start.
    pub commands_at: Bits<6>,
    pub egress: Bits<3>,
    /// It is a request for this switch; one that may write; one with commands.
    pub is_own: Bit,
    pub writes: Bit,
    pub has_commands: Bit,
    /// It is a request to pass on.
    pub goes_on: Bit,
    /// It is a reply to pass back.
    pub goes_back: Bit,
    pub is_notice: Bit,
}

#[derive(LogicBlock)]
pub(super) struct Router {
    /// The frame's control word.
    pub control: Signal<In, Bits<16>>,
    /// The leg of its route that it is on.
    pub leg: Signal<In, Bits<16>>,
    /// The port at which it came.
    pub ingress: Signal<In, Bits<3>>,
    /// The port at which the last request came.
    pub way_back: Signal<In, Bits<3>>,
    /// What is to be done with it.
    pub decision: Signal<Out, Decision>,
    decided: Signal<Local, Decision>,
    kind: Signal<Local, Bits<2>>,
    is_timed: Signal<Local, Bit>,
    legs: Signal<Local, Bits<6>>,
    place: Signal<Local, Bits<6>>,
    turn: Signal<Local, Bits<4>>,
    hops: Signal<Local, Bits<13>>,
    egress: Signal<Local, Bits<4>>,
    nothing: Constant<Decision>,
    ports: Constant<Bits<4>>,
    most_legs: Constant<Bits<6>>,
    route_at: Constant<Bits<6>>,
    stamps_at: Constant<Bits<6>>,
}

impl Router {
    pub fn new(ports: usize) -> Self {
        build!(ports: constant(ports as u64), most_legs: constant(MOST_LEGS as u64), route_at: constant(ROUTE as u64),
            stamps_at: constant(STAMPS as u64), nothing: crate::parts::zero();
            control, leg, ingress, way_back, decision, decided, kind, is_timed, legs, place, turn, hops, egress)
    }
}

impl Logic for Router {
    #[hdl_gen]
    fn update(&mut self) {
        self.kind.next = self.control.val().get_bits::<2>(14);
        self.is_timed.next = self.control.val().get_bit(13);
        self.legs.next = bit_cast::<6, 5>(self.control.val().get_bits::<5>(5));
        self.place.next = bit_cast::<6, 5>(self.control.val().get_bits::<5>(0));
        self.turn.next = bit_cast::<4, 3>(self.leg.val().get_bits::<3>(13));
        self.hops.next = self.leg.val().get_bits::<13>(0);
        self.egress.next = bit_cast::<4, 3>(self.ingress.val()) + self.turn.val();
        if self.egress.val() >= self.ports.val() {
            self.egress.next = self.egress.val() - self.ports.val();
        }
        self.decided.next = self.nothing.val();
        self.decided.next.control = self.control.val();
        self.decided.next.leg = self.leg.val() - 1;
        self.decided.next.commands_at = self.route_at.val() + self.legs.val();
        if self.kind.val() == 3 {
            self.decided.next.is_notice = true;
        } else if self.kind.val() == 2 {
            self.decided.next.goes_back = self.way_back.val() != self.ingress.val();
            self.decided.next.egress = self.way_back.val();
            self.decided.next.control = self.control.val() & 0xDFFF;
            if self.is_timed.val() {
                self.decided.next.arrival_at = self.stamps_at.val() + 6;
            }
        } else if self.legs.val() <= self.most_legs.val() && self.place.val() == self.legs.val() {
            self.decided.next.is_own = true;
            self.decided.next.writes = self.kind.val() == 1 && !self.is_timed.val();
            self.decided.next.has_commands = !self.is_timed.val();
            self.decided.next.egress = self.ingress.val();
            self.decided.next.control = (self.control.val() & 0x23FF)
                | 0x8000
                | (bit_cast::<16, 3>(self.ingress.val()) << 10);
            if self.is_timed.val() {
                self.decided.next.arrival_at = self.stamps_at.val() + 2;
                self.decided.next.leaving_at = self.stamps_at.val() + 4;
            }
        } else if self.legs.val() <= self.most_legs.val() && self.place.val() < self.legs.val() {
            self.decided.next.goes_on = self.hops.val().any()
                && self.turn.val().any()
                && self.turn.val() < self.ports.val();
            self.decided.next.egress = self.egress.val().get_bits::<3>(0);
            self.decided.next.leg_at = self.route_at.val() + self.place.val();
            if self.hops.val() == 1 {
                self.decided.next.control = self.control.val() + 1;
            }
            if self.is_timed.val() {
                self.decided.next.leaving_at = self.stamps_at.val();
            }
        }
        self.decision.next = self.decided.val();
    }
}
