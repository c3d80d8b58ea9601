//! Visits the addresses of the shared bus, a frame at a time. Core clock.
//!
//! A round has two passes. The first only sets up the PHYs at addresses 1 to 7, so that no RTL8211F
//! answers at 0 as well. The second visits all 32 addresses, and reads each PHY's link. The first time that
//! a link is up, its PHY is isolated for one frame, which shows the port whose clock it drives.

use super::steps::{BusStep, BusSteps};
use crate::parts::{build, constant};
use crate::phy::LinkState;
use rust_hdl::prelude::*;

/// For one clock each: what the second pass has come to.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Progress {
    /// The PHY is about to be isolated.
    pub isolates: Bit,
    /// It has been isolated for half a frame.
    pub is_isolated: Bit,
    /// The visit to a PHY is over, and its link's state is known.
    pub visit_ends: Bit,
    pub round_ends: Bit,
}

#[derive(LogicBlock)]
pub(super) struct BusSequencer {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Forgets every PHY.
    pub reset: Signal<In, Bit>,
    /// For one clock: the frame's preamble is over.
    pub preamble_ends: Signal<In, Bit>,
    /// For one clock: the frame is over.
    pub frame_ends: Signal<In, Bit>,
    /// The frame's last 17 bits on the line. A PHY that answers pulls the first of them low.
    pub heard: Signal<In, Bits<17>>,
    /// The PHY that was isolated last is to be isolated again.
    pub repeats: Signal<In, Bit>,
    /// The frame to send.
    pub frame: Signal<Out, Bits<32>>,
    /// What has happened.
    pub progress: Signal<Out, Progress>,
    /// The [`LinkState`] of the PHY that was read last.
    pub state: Signal<Out, Bits<3>>,
    steps: BusSteps,
    step: DFF<BusStep>,
    address: DFF<Bits<5>>,
    second_pass: DFF<Bit>,
    /// A bit for each address whose PHY has been set up, and for each whose PHY has been isolated.
    set_up: DFF<Bits<32>>,
    probed: DFF<Bits<32>>,
    has_link: DFF<Bit>,
    full_duplex: DFF<Bit>,
    verdict: DFF<Bits<3>>,
    happened: DFF<Progress>,
    own_bit: Signal<Local, Bits<32>>,
    is_absent: Signal<Local, Bit>,
    news: Signal<Local, Bits<3>>,
    leaves: Signal<Local, Bit>,
    one: Constant<Bits<32>>,
    down: Constant<Bits<3>>,
    slower: Constant<Bits<3>>,
    not_negotiating: Constant<Bits<3>>,
    up: Constant<Bits<3>>,
}

impl Default for BusSequencer {
    fn default() -> Self {
        let state = |state: LinkState| constant(state as u64);
        build!(one: constant(1), down: state(LinkState::Down), slower: state(LinkState::Slower),
            not_negotiating: state(LinkState::NotNegotiating), up: state(LinkState::Up);
            clock, reset, preamble_ends, frame_ends, heard, repeats, frame, progress, state, steps, step, address,
            second_pass, set_up, probed, has_link, full_duplex, verdict, happened, own_bit, is_absent, news,
            leaves)
    }
}

impl Logic for BusSequencer {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, address, second_pass, set_up, probed, has_link, full_duplex, verdict, happened);
        self.own_bit.next = self.one.val() << self.address.q.val();
        self.steps.step.next = self.step.q.val();
        self.steps.address.next = self.address.q.val();
        self.steps.answer.next = self.heard.val().get_bits::<16>(0);
        self.steps.is_set_up.next = self.set_up.q.val().get_bit(self.address.q.val().index());

        // Bit 0 of the expansion register says that the far end negotiates.
        if self.heard.val().get_bit(0) && !self.full_duplex.q.val() {
            self.news.next = self.slower.val();
        } else if !self.has_link.q.val() {
            self.news.next = self.down.val();
        } else if self.heard.val().get_bit(0) {
            self.news.next = self.up.val();
        } else {
            self.news.next = self.not_negotiating.val();
        }

        // Whether this frame is the last at its address.
        self.is_absent.next = self.step.q.val() == BusStep::ReadOffer && self.heard.val().get_bit(16);
        self.leaves.next = self.is_absent.val()
            || self.steps.following.val() == BusStep::ReadOffer
            || (self.steps.following.val() == BusStep::ReadStatus && !self.second_pass.q.val())
            || (self.steps.following.val() == BusStep::Isolate
                && (self.news.val() != self.up.val() || self.probed.q.val().get_bit(self.address.q.val().index())));

        self.happened.d.next.isolates = self.preamble_ends.val() && self.step.q.val() == BusStep::Isolate;
        self.happened.d.next.is_isolated = self.preamble_ends.val() && self.step.q.val() == BusStep::Rejoin;
        self.happened.d.next.visit_ends = false;
        self.happened.d.next.round_ends = false;
        if self.frame_ends.val() {
            self.step.d.next = self.steps.following.val();
            if self.step.q.val() == BusStep::Restart {
                self.set_up.d.next = self.set_up.q.val() | self.own_bit.val();
            } else if self.step.q.val() == BusStep::ReadStatus {
                self.has_link.d.next = self.heard.val().get_bit(2);
            } else if self.step.q.val() == BusStep::ReadPartner {
                self.full_duplex.d.next = self.heard.val().get_bit(8);
            } else if self.step.q.val() == BusStep::ReadExpansion {
                self.verdict.d.next = self.news.val();
            } else if self.step.q.val() == BusStep::Rejoin && !self.repeats.val() {
                self.probed.d.next = self.probed.q.val() | self.own_bit.val();
            }
            if self.leaves.val() {
                self.step.d.next = BusStep::ReadOffer;
                self.address.d.next = self.address.q.val() + 1;
                self.happened.d.next.visit_ends = self.second_pass.q.val() && !self.is_absent.val();
                if !self.second_pass.q.val() && self.address.q.val() == 7 {
                    self.second_pass.d.next = true;
                    self.address.d.next = 0.into();
                } else if self.address.q.val().all() {
                    self.second_pass.d.next = false;
                    self.address.d.next = 1.into();
                    self.happened.d.next.round_ends = true;
                }
            }
        }
        if self.reset.val() {
            self.step.d.next = BusStep::ReadOffer;
            self.address.d.next = 1.into();
            self.second_pass.d.next = false;
            self.set_up.d.next = 0.into();
            self.probed.d.next = 0.into();
        }
        self.frame.next = self.steps.frame.val();
        self.progress.next = self.happened.q.val();
        self.state.next = self.verdict.q.val();
    }
}
