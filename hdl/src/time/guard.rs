//! Decides whether each egress's next green frame, with its gap, ends before the next window.
//! Core clock; a verdict comes two clocks after the scanner's outlook and stands until the next.

use super::scanner::{Outlook, turn_clocks};
use crate::green::Offer;
use crate::hardware::{BYTE_NS, CLOCK_NS, Hardware, MAX_FRAME_BYTES};
use crate::parts::{build, constant, several};
use rust_hdl::prelude::*;

/// The most clocks from the scanner's reading of the time to a frame's first symbol at the pins,
/// beside the wait for the port's next turn.
const START_CLOCKS: u64 = 9;

/// How far the core's and the port's clocks can drift from the plan's time in the longest frame.
const DRIFT_NS: u64 = 40;

#[derive(LogicBlock)]
pub(super) struct Guard {
    pub clock: Signal<In, Clock>,
    pub port: Signal<In, Bits<3>>,
    pub outlook: Signal<In, Outlook>,
    pub offers: Vec<Signal<In, Offer>>,
    pub fits: Vec<Signal<Out, Bit>>,
    /// The longest frame would not fit. Only simulation looks at this.
    pub guarded: Vec<Signal<Out, Bit>>,
    judged_port: DFF<Bits<3>>,
    judged: DFF<Outlook>,
    offered: DFF<Bit>,
    /// The frame's own time, in units of 16 ns.
    frame: DFF<Bits<13>>,
    verdicts: Vec<DFF<Bit>>,
    tails: Vec<DFF<Bit>>,
    offer: Signal<Local, Offer>,
    need: Signal<Local, Bits<13>>,
    overhead: Constant<Bits<13>>,
    longest: Constant<Bits<13>>,
}

impl Guard {
    pub fn new(hardware: &Hardware) -> Self {
        let ports = hardware.ports();
        let start_ns = (START_CLOCKS + turn_clocks(hardware)) * CLOCK_NS;
        let overhead = (20 * BYTE_NS + start_ns + DRIFT_NS).div_ceil(16);
        build!(offers: several(ports), fits: several(ports), guarded: several(ports),
            verdicts: several(ports), tails: several(ports), overhead: constant(overhead),
            longest: constant(overhead + MAX_FRAME_BYTES * BYTE_NS / 16);
            clock, port, outlook, judged_port, judged, offered, frame, offer, need)
    }
}

impl Logic for Guard {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, judged_port, judged, offered, frame);
        self.offer.next = self.offers[0].val();
        for i in 1..self.offers.len() {
            if self.port.val().index() == i {
                self.offer.next = self.offers[i].val();
            }
        }
        self.judged_port.d.next = self.port.val();
        self.judged.d.next = self.outlook.val();
        self.offered.d.next = self.offer.val().valid;
        self.need.next = bit_cast::<13, 11>(self.offer.val().bytes);
        self.frame.d.next = self.need.val() + (self.need.val() << 2);

        self.need.next = self.frame.q.val() + self.overhead.val();
        for i in 0..self.offers.len() {
            self.verdicts[i].clock.next = self.clock.val();
            self.verdicts[i].d.next = self.verdicts[i].q.val();
            self.tails[i].clock.next = self.clock.val();
            self.tails[i].d.next = self.tails[i].q.val();
            if self.judged_port.q.val().index() == i {
                self.verdicts[i].d.next = self.offered.q.val()
                    && !self.judged.q.val().overrun
                    && (self.judged.q.val().far || self.judged.q.val().room >= self.need.val());
                self.tails[i].d.next =
                    !self.judged.q.val().far && self.judged.q.val().room < self.longest.val();
            }
            self.fits[i].next = self.verdicts[i].q.val();
            self.guarded[i].next = self.tails[i].q.val();
        }
    }
}
