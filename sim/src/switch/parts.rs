//! What the seed chooses of a switch. A partner on MII needs it before the switch exists.

use super::CORE_PERIOD;
use crate::clock::{Femtos, Oscillator, femtos};
use crate::wire::NIBBLE;
use rand::Rng;
use slotbar_plan::{Interface, Range, Slotbar};

pub(crate) struct Parts {
    pub(super) core: Oscillator,
    /// For each port: the clock with which it sends, and its PHY's transmit and receive latency.
    pub(super) ports: Vec<(Oscillator, Femtos, Femtos)>,
}

impl Parts {
    pub fn new(slotbar: &Slotbar, ports: usize, random: &mut impl Rng) -> Self {
        let core = Oscillator::new(CORE_PERIOD, random);
        let ports = (0..ports).map(|_| {
            let clock = match slotbar.interface {
                Interface::RmiiShared => core,
                Interface::Rmii => Oscillator::new(CORE_PERIOD, random),
                Interface::Mii => Oscillator::new(NIBBLE, random),
            };
            let mut within =
                |range: Range| random.random_range(femtos(range.min)..=femtos(range.max));
            (
                clock,
                within(slotbar.phy.transmit),
                within(slotbar.phy.receive),
            )
        });
        Self {
            core,
            ports: ports.collect(),
        }
    }

    /// The clock of the signals that a port puts on its cable.
    pub fn wire_clock(&self, port: usize) -> Oscillator {
        let (clock, transmit, _) = self.ports[port];
        clock.delayed(transmit)
    }
}
