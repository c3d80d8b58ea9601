//! Keeps the state of each port's link, from the PHY on the shared bus that is that port's. Core clock.
//!
//! A PHY is known by its rank: how many have a lower address. At first the ports take the ranks in
//! order. If one port's clock, and no other's, stops while a PHY is isolated, that port takes the PHY's
//! rank, and leaves its own to the port that had it. So no board has to state its addresses. The clock of a
//! PHY with no link may stop by itself just then, so a try in which several stop is repeated, up to 7 times.

use super::sequencer::Progress;
use crate::hardware::PortType;
use crate::parts::{build, constant, several};
use crate::phy::LinkState;
use rust_hdl::prelude::*;

/// The rank of a port that is not on the bus. No PHY has it.
const NO_RANK: u64 = 63;

#[derive(LogicBlock)]
pub(super) struct Binding {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Forgets the ranks and the states.
    pub reset: Signal<In, Bit>,
    /// From the sequencer.
    pub progress: Signal<In, Progress>,
    /// The [`LinkState`] of the PHY that is being visited.
    pub state: Signal<In, Bits<3>>,
    /// A bit for each port on the bus whose clocks run.
    pub alive: Signal<In, Bits<8>>,
    /// The [`LinkState`] of each port on the bus.
    pub states: Vec<Signal<Out, Bits<3>>>,
    /// A bit for each of them that is `Up`.
    pub links: Signal<Out, Bits<8>>,
    /// The PHY that was isolated last is to be isolated again.
    pub repeats: Signal<Out, Bit>,
    is_repeated: DFF<Bit>,
    repetitions: DFF<Bits<3>>,
    /// That of the PHY that is being visited.
    rank: DFF<Bits<6>>,
    ranks: Vec<DFF<Bits<6>>>,
    verdicts: Vec<DFF<Bits<3>>>,
    was_alive: DFF<Bits<8>>,
    stopped: Signal<Local, Bits<8>>,
    /// `stopped` without its lowest bit.
    others: Signal<Local, Bits<8>>,
    vacated: Signal<Local, Bits<6>>,
    up_ports: Signal<Local, Bits<8>>,
    first_ranks: Vec<Constant<Bits<6>>>,
    no_module: Constant<Bits<3>>,
    up: Constant<Bits<3>>,
}

impl Binding {
    pub fn new(ports: &[&PortType]) -> Self {
        let first_rank = |port: usize| match ports[port].shares_mdio() {
            true => ports[..port].iter().filter(|it| it.shares_mdio()).count() as u64,
            false => NO_RANK,
        };
        build!(states: several(ports.len()), ranks: several(ports.len()), verdicts: several(ports.len()),
            first_ranks: (0..ports.len()).map(|port| constant(first_rank(port))).collect(),
            no_module: constant(LinkState::NoModule as u64), up: constant(LinkState::Up as u64);
            clock, reset, progress, state, alive, links, repeats, is_repeated, repetitions, rank, was_alive,
            stopped, others, vacated, up_ports)
    }
}

impl Logic for Binding {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, rank, was_alive, is_repeated, repetitions);
        if self.progress.val().round_ends || self.reset.val() {
            self.rank.d.next = 0.into();
        } else if self.progress.val().visit_ends {
            self.rank.d.next = self.rank.q.val() + 1;
        }
        if self.progress.val().isolates {
            self.was_alive.d.next = self.alive.val();
        }
        self.stopped.next = self.was_alive.q.val() & !self.alive.val();
        self.others.next = self.stopped.val() & (self.stopped.val() - 1);
        if self.reset.val() {
            self.repetitions.d.next = 0.into();
        } else if self.progress.val().is_isolated {
            self.is_repeated.d.next = false;
            if self.others.val().any() && !self.repetitions.q.val().all() {
                self.is_repeated.d.next = true;
                self.repetitions.d.next = self.repetitions.q.val() + 1;
            }
        }
        self.repeats.next = self.is_repeated.q.val();
        self.vacated.next = self.rank.q.val();
        for i in 0..self.ranks.len() {
            if self.stopped.val().get_bit(i) {
                self.vacated.next = self.ranks[i].q.val();
            }
        }

        self.up_ports.next = 0.into();
        for i in 0..self.ranks.len() {
            self.ranks[i].clock.next = self.clock.val();
            self.ranks[i].d.next = self.ranks[i].q.val();
            if self.reset.val() {
                self.ranks[i].d.next = self.first_ranks[i].val();
            } else if self.progress.val().is_isolated && !self.others.val().any() {
                if self.stopped.val().get_bit(i) {
                    self.ranks[i].d.next = self.rank.q.val();
                } else if self.ranks[i].q.val() == self.rank.q.val() {
                    self.ranks[i].d.next = self.vacated.val();
                }
            }

            self.verdicts[i].clock.next = self.clock.val();
            self.verdicts[i].d.next = self.verdicts[i].q.val();
            if self.reset.val() {
                self.verdicts[i].d.next = 0.into();
            } else if self.progress.val().visit_ends && self.ranks[i].q.val() == self.rank.q.val() {
                self.verdicts[i].d.next = self.state.val();
            } else if self.progress.val().round_ends && self.ranks[i].q.val() >= self.rank.q.val() {
                self.verdicts[i].d.next = self.no_module.val();
            }
            self.states[i].next = self.verdicts[i].q.val();
            self.up_ports.next = self
                .up_ports
                .val()
                .replace_bit(i, self.verdicts[i].q.val() == self.up.val());
        }
        self.links.next = self.up_ports.val();
    }
}
