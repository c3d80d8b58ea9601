//! Sends the shared bus's frames in the manager's time, and hears the answers. Core clock.
//!
//! MDC and the level that is driven are common to all lines. So where a switch also has ports with
//! lines of their own, the bus and those lines take turns, a frame each.

use super::binding::Binding;
use super::sequencer::BusSequencer;
use crate::crossing::{Stages, Synchroniser};
use crate::hardware::PortType;
use crate::parts::{build, constant, several};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct SharedBus {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The PHYs are still waking up.
    pub reset: Signal<In, Bit>,
    /// The level of each port's MDIO line, on any clock. The ports on the bus all have the same.
    pub mdio: Signal<In, Bits<8>>,
    /// A bit for each port whose clocks run.
    pub alive: Signal<In, Bits<8>>,
    /// The frame's 64 bits, and then an idle one.
    pub position: Signal<In, Bits<7>>,
    /// The clocks of that bit. It is 15 just before MDC rises, and 31 in the last.
    pub beat: Signal<In, Bits<5>>,
    /// A bit for each port on the bus.
    pub ports: Signal<Out, Bits<8>>,
    /// This frame is the bus's.
    pub has_turn: Signal<Out, Bit>,
    /// The frame, after its preamble.
    pub frame: Signal<Out, Bits<32>>,
    /// The [`LinkState`](crate::LinkState) of each port on the bus.
    pub states: Vec<Signal<Out, Bits<3>>>,
    /// A bit for each of them that is `Up`.
    pub links: Signal<Out, Bits<8>>,
    mdio_here: Synchroniser<Bits<8>>,
    sequencer: BusSequencer,
    binding: Binding,
    turn: DFF<Bit>,
    heard: DFF<Bits<17>>,
    shifted: Signal<Local, Bits<17>>,
    frame_ends: Signal<Local, Bit>,
    on_bus: Constant<Bits<8>>,
    /// No port has a line of its own.
    is_alone: Constant<Bit>,
}

impl SharedBus {
    pub fn new(ports: &[&PortType]) -> Self {
        let shares = ports.iter().map(|port| port.shares_mdio());
        build!(states: several(ports.len()), mdio_here: Synchroniser::new(Stages::Two), binding: Binding::new(ports),
            on_bus: constant(shares.clone().rfold(0, |mask, bit| mask << 1 | u64::from(bit))),
            is_alone: Constant::new(shares.clone().all(|shares| shares));
            clock, reset, mdio, alive, position, beat, ports, has_turn, frame, links, sequencer, turn, heard,
            shifted, frame_ends)
    }
}

impl Logic for SharedBus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn, heard);
        clock!(self, clock, mdio_here, sequencer, binding);
        self.frame_ends.next = self.beat.val().all() && self.position.val().get_bit(6);
        if self.reset.val() {
            self.turn.d.next = false;
        } else if self.frame_ends.val() {
            self.turn.d.next = self.is_alone.val() || !self.turn.q.val();
        }
        self.mdio_here.foreign.next = self.mdio.val() & self.on_bus.val();
        self.shifted.next = self.heard.q.val() << 1;
        if self.beat.val() == 15 && self.position.val().get_bit(5) {
            self.heard.d.next = self
                .shifted
                .val()
                .replace_bit(0, self.mdio_here.settled.val().any());
        }

        self.sequencer.reset.next = self.reset.val();
        self.sequencer.preamble_ends.next =
            self.turn.q.val() && self.beat.val().all() && self.position.val() == 31;
        self.sequencer.frame_ends.next = self.turn.q.val() && self.frame_ends.val();
        self.sequencer.heard.next = self.heard.q.val();
        self.sequencer.repeats.next = self.binding.repeats.val();
        self.binding.reset.next = self.reset.val();
        self.binding.progress.next = self.sequencer.progress.val();
        self.binding.state.next = self.sequencer.state.val();
        self.binding.alive.next = self.alive.val() & self.on_bus.val();
        for i in 0..self.states.len() {
            self.states[i].next = self.binding.states[i].val();
        }
        self.links.next = self.binding.links.val();
        self.ports.next = self.on_bus.val();
        self.has_turn.next = self.turn.q.val();
        self.frame.next = self.sequencer.frame.val();
    }
}
