//! The clock domains of a switch, as they follow from the types of its ports.

use super::parts::Parts;
use crate::clock::{Femtos, Oscillator};
use slotbar_spec::Stages;

/// The place of the core clock among a switch's domains.
pub(super) const CORE: usize = 0;

/// A clock and what runs on it.
pub(super) struct Domain {
    pub oscillator: Oscillator,
    /// The ports that receive by it, and those that transmit by it.
    pub receivers: Vec<usize>,
    pub transmitters: Vec<usize>,
    /// Its falling edge gets an engine step of its own, at its true time.
    pub falls_exactly: bool,
    pub high: bool,
    pub next_event: Femtos,
}

impl Domain {
    fn new(oscillator: Oscillator, traced: bool) -> Self {
        Self {
            oscillator,
            receivers: Vec::new(),
            transmitters: Vec::new(),
            falls_exactly: traced,
            high: false,
            next_event: oscillator.edge,
        }
    }

    /// Whether this is the clock that a port's PHY recovers from the wire.
    pub fn is_recovered_by(&self, port: usize) -> bool {
        self.receivers.contains(&port) && self.transmitters.is_empty()
    }
}

/// `partners` has, for each port with a cable, the clock of the signals that arrive on it.
pub(super) fn domains(parts: &Parts, partners: &[Option<Oscillator>], traced: bool) -> Vec<Domain> {
    let mut domains = vec![Domain::new(parts.core, traced)];
    for (number, (port, partner)) in parts.ports.iter().zip(partners).enumerate() {
        let mut add = |oscillator| {
            domains.push(Domain::new(oscillator, traced));
            domains.len() - 1
        };
        let port_type = port.description.port_type;
        let recovered = partner.map_or(port.clock, |clock| clock.delayed(port.receive_latency));
        if port_type.forwards_clock() {
            // RX_CTL is sampled as RXC falls, and TXC changes as the core clock does.
            let receive = add(recovered);
            domains[receive].receivers.push(number);
            (domains[receive].falls_exactly, domains[CORE].falls_exactly) = (true, true);
            continue;
        }
        let [receive, transmit] = if port_type.is_synchronous() {
            [CORE; 2]
        } else if port_type.recovers_clock() {
            [add(recovered), add(port.clock)]
        } else {
            [add(port.clock); 2]
        };
        domains[receive].receivers.push(number);
        domains[transmit].transmitters.push(number);
        // Such a synchroniser has a register on the falling edge.
        domains[transmit].falls_exactly |= port_type.pipeline.start_flag == Stages::Half;
    }
    domains
}
