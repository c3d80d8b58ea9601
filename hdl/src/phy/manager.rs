//! Times the PHYs' reset, and sends the clause 22 frames of each round.
//!
//! The first 192 rounds are silent, take 1.33 ms each and only keep time: reset is held for 43 ms,
//! and the first frame comes after 256 ms. MDC runs at 1.56 MHz. MDIO changes as it falls, and is
//! sampled just before it rises.

use super::bus::SharedBus;
use super::errand::{Errand, FrameTable};
use super::line::{Line, Sample};
use crate::hardware::PortType;
use crate::parts::{Optional, build, constant, several};
use crate::signals::ManagementPins;
use rust_hdl::prelude::*;

/// What the shared bus needs to know of the ports.
#[derive(LogicInterface, Default)]
pub(crate) struct PortClocks {
    /// A bit for each port whose clocks run.
    pub alive: Signal<In, Bits<8>>,
}

#[derive(LogicBlock)]
pub(crate) struct PhyManager {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Starts again with the PHYs' reset.
    pub reset: Signal<In, Bit>,
    /// For simulation: do not wait, and run MDC four times as fast.
    pub hurry: Signal<In, Bit>,
    /// The level of each port's MDIO line.
    pub mdio: Signal<In, Bits<8>>,
    /// Only a switch with RGMII ports has these.
    pub clocks: Optional<PortClocks>,
    /// MDC, the PHYs' reset, and what drives the MDIO lines.
    pub pins: Signal<Out, ManagementPins>,
    /// A bit for each port whose link is up at 100 Mbit/s, full duplex.
    pub links: Signal<Out, Bits<8>>,
    /// Four bits for each port, which hold its [`LinkState`](super::LinkState).
    pub states: Signal<Out, Bits<32>>,
    lines: Vec<Line>,
    bus: Optional<SharedBus>,
    frames: FrameTable,
    phase: DFF<Bits<5>>,
    /// The frame's 64 bits, and then an idle one.
    position: DFF<Bits<7>>,
    errand: DFF<Errand>,
    address: DFF<Bits<5>>,
    round: DFF<Bits<8>>,
    /// The silent rounds are over.
    awake: DFF<Bit>,
    held: DFF<ManagementPins>,
    sample: DFF<Sample>,
    place: Signal<Local, Bits<5>>,
    beat: Signal<Local, Bits<5>>,
    samples: Signal<Local, Bit>,
    any_selected: Signal<Local, Bit>,
    address_ends: Signal<Local, Bit>,
    round_ends: Signal<Local, Bit>,
    /// The register's number has been sent, so in a read the line is the PHY's.
    turned: Signal<Local, Bit>,
    sends: Signal<Local, Bit>,
    drives: Signal<Local, Bit>,
    driven: Signal<Local, Bits<8>>,
    up_ports: Signal<Local, Bits<8>>,
    state: Signal<Local, Bits<3>>,
    gathered: Signal<Local, Bits<32>>,
    /// Where the last port's state is in `states`.
    top: Constant<Bits<5>>,
}

impl PhyManager {
    pub fn new(ports: &[&PortType]) -> Self {
        let has_bus = ports.iter().any(|port| port.shares_mdio());
        build!(lines: several(ports.len()), top: constant(4 * (ports.len() as u64 - 1)),
            clocks: Optional::new(has_bus, PortClocks::default), bus: Optional::new(has_bus, || SharedBus::new(ports));
            clock, reset, hurry, mdio, pins, links, states, frames, phase, position, errand, address, round,
            awake, held, sample, place, beat, samples, any_selected, address_ends, round_ends, turned, sends,
            drives, driven, up_ports, state, gathered)
    }
}

impl Logic for PhyManager {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, position, errand, address, round, awake, held, sample);
        self.beat.next = self.phase.q.val();
        if self.hurry.val() {
            self.beat.next = self.phase.q.val() | 3;
        }
        self.phase.d.next = self.beat.val() + 1;
        if self.round.q.val().get_bit(5) || self.hurry.val() {
            self.held.d.next.reset_n = true;
        }
        if self.round.q.val().get_bits::<2>(6).all() || self.hurry.val() {
            self.awake.d.next = true;
        }

        // The bit on the lines.
        self.place.next = !self.position.q.val().get_bits::<5>(0);
        self.frames.errand.next = self.errand.q.val();
        self.frames.model.next = self.round.q.val().get_bits::<2>(0);
        self.frames.address.next = self.address.q.val();
        self.frames.place.next = self.place.val();
        self.held.d.next.mdc = self.phase.q.val().get_bit(4) && self.awake.q.val();
        self.held.d.next.mdio = !self.position.q.val().get_bit(5) || self.frames.level.val();
        self.turned.next = self.position.q.val().get_bit(5)
            && (self.position.q.val().get_bit(4) || self.position.q.val().get_bits::<3>(1).all());
        self.sends.next = self.awake.q.val() && !self.position.q.val().get_bit(6)
            && (self.frames.writes.val() || !self.turned.val());
        self.samples.next = self.beat.val() == 15 && self.position.q.val().get_bit(5);
        for _once in 0..self.bus.count() {
            self.bus.clock.next = self.clock.val();
            self.bus.reset.next = !self.awake.q.val();
            self.bus.mdio.next = self.mdio.val();
            self.bus.alive.next = self.clocks.alive.val();
            self.bus.position.next = self.position.q.val();
            self.bus.beat.next = self.beat.val();
            if self.bus.has_turn.val() {
                self.held.d.next.mdio =
                    !self.position.q.val().get_bit(5) || self.bus.frame.val().get_bit(self.place.val().index());
                self.sends.next = self.awake.q.val() && !self.position.q.val().get_bit(6)
                    && (self.bus.frame.val().get_bit(28) || !self.turned.val());
                self.samples.next = false;
            }
        }
        self.sample.d.next.selects = self.samples.val() && self.frames.selects.val();
        self.sample.d.next.checks = self.samples.val() && self.frames.checks.val();
        self.sample.d.next.full_duplex =
            self.samples.val() && self.errand.q.val() == Errand::ReadPartner && self.place.val() == 8;
        self.sample.d.next.negotiates =
            self.samples.val() && self.errand.q.val() == Errand::ReadExpansion && self.place.val() == 0;

        // The next bit, frame, address and round.
        self.any_selected.next = false;
        for i in 0..self.lines.len() {
            self.any_selected.next = self.any_selected.val() || self.lines[i].selected.val();
        }
        self.address_ends.next = false;
        if self.beat.val().all() {
            self.position.d.next = self.position.q.val() + 1;
            if self.position.q.val().get_bit(6) {
                self.position.d.next = 0.into();
                self.errand.d.next = self.frames.following.val();
                self.address_ends.next = self.frames.following.val() == Errand::ReadOffer
                    || !self.any_selected.val() || !self.awake.q.val();
            }
        }
        for _once in 0..self.bus.count() {
            if self.bus.has_turn.val() {
                self.errand.d.next = self.errand.q.val();
                self.address_ends.next = false;
            }
        }
        if self.address_ends.val() {
            self.errand.d.next = Errand::ReadOffer;
            self.address.d.next = self.address.q.val() + 1;
        }
        self.round_ends.next = self.address_ends.val() && self.address.q.val().all();
        if self.round_ends.val() {
            self.round.d.next = self.round.q.val() + 1;
        }

        self.driven.next = 0.into();
        self.up_ports.next = 0.into();
        self.gathered.next = 0.into();
        for i in 0..self.lines.len() {
            self.lines[i].clock.next = self.clock.val();
            self.lines[i].reset.next = !self.awake.q.val();
            self.lines[i].mdio.next = self.mdio.val().get_bit(i);
            self.lines[i].sample.next = self.sample.q.val();
            self.lines[i].expected.next = self.held.q.val().mdio;
            self.lines[i].address_ends.next = self.address_ends.val();
            self.lines[i].round_ends.next = self.round_ends.val();
            self.drives.next = self.sends.val() && self.lines[i].selected.val()
                && (self.lines[i].failed.val() || !self.frames.corrects.val());
            self.driven.next = self.driven.val().replace_bit(i, self.drives.val());
            self.state.next = self.lines[i].state.val();
            self.up_ports.next = self.up_ports.val().replace_bit(i, self.lines[i].is_up.val());
            for _once in 0..self.bus.count() {
                if self.bus.ports.val().get_bit(i) {
                    self.driven.next = self.driven.val().replace_bit(i, self.bus.has_turn.val() && self.sends.val());
                    self.state.next = self.bus.states[i].val();
                    self.up_ports.next = self.up_ports.val().replace_bit(i, self.bus.links.val().get_bit(i));
                } else if self.bus.has_turn.val() {
                    self.driven.next = self.driven.val().replace_bit(i, false);
                }
            }
            self.gathered.next =
                (self.gathered.val() >> 4) | (bit_cast::<32, 3>(self.state.val()) << self.top.val());
        }
        self.held.d.next.drive = self.driven.val();
        if self.reset.val() {
            self.round.d.next = 0.into();
            self.awake.d.next = false;
            self.position.d.next = 0.into();
            self.held.d.next.reset_n = false;
        }
        self.pins.next = self.held.q.val();
        self.links.next = self.up_ports.val();
        self.states.next = self.gathered.val();
    }
}
