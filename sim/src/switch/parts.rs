//! The oscillators and PHY latencies that the seed chooses for a switch. They are drawn before any
//! switch is made, because a port that recovers its clock needs those of the far end.

use super::rgmii::transmit_clock;
use crate::clock::{CORE_PERIOD, Femtos, Oscillator, femtos, symbol_period};
use rand::Rng;
use slotbar_spec::{Port, Range};

pub(crate) struct Parts {
    pub(super) core: Oscillator,
    pub(super) ports: Vec<PortParts>,
}

pub(super) struct PortParts {
    pub description: Port,
    /// The clock with which it sends.
    pub clock: Oscillator,
    pub transmit_latency: Femtos,
    pub receive_latency: Femtos,
}

impl Parts {
    pub fn new(ports: impl Iterator<Item = Port>, random: &mut impl Rng) -> Self {
        let core = Oscillator::new(CORE_PERIOD, random);
        let ports = ports.map(|description| {
            let clock = if description.port_type.is_synchronous() {
                core
            } else if description.port_type.forwards_clock() {
                transmit_clock(core, 0)
            } else {
                Oscillator::new(symbol_period(description.port_type), random)
            };
            let mut within =
                |range: Range| random.random_range(femtos(range.min)..=femtos(range.max));
            PortParts {
                description,
                clock,
                transmit_latency: within(description.phy.transmit),
                receive_latency: within(description.phy.receive),
            }
        });
        Self {
            core,
            ports: ports.collect(),
        }
    }

    /// How many ports it has.
    pub fn count(&self) -> usize {
        self.ports.len()
    }

    /// The latencies of a port's PHY: to send, and to receive.
    pub fn latencies(&self, port: usize) -> (Femtos, Femtos) {
        (
            self.ports[port].transmit_latency,
            self.ports[port].receive_latency,
        )
    }

    /// The clock of the signals that a port puts on its cable, if its frames start on whole nibbles.
    pub fn wire_clock(&self, port: usize) -> Option<Oscillator> {
        let parts = &self.ports[port];
        let on_nibbles = parts.description.port_type.sends_on_nibbles();
        on_nibbles.then(|| parts.clock.delayed(parts.transmit_latency))
    }
}
