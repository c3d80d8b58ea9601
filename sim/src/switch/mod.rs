//! A slotbar switch with its PHYs: the gateware, its clocks, and signals in and out on each port.
//!
//! It takes one engine step for each rising edge. Falling edges and new data ride along with the
//! next step of another clock, as the gateware does not look at them.

mod bus;
mod chip;
mod parts;
mod probe;
mod receiver;
mod transmitter;
mod upsets;

use crate::board::Surroundings;
use crate::clock::{Femtos, NS, Oscillator, Timebase};
use crate::engine::Engine;
use crate::wire::Signal;
use bus::BusMaster;
use chip::Chip;
pub(crate) use parts::Parts;
pub(crate) use probe::Crossing;
use probe::Probe;
use receiver::Receiver;
use slotbar_hdl::{Image, Inputs, Outputs};
use slotbar_plan::{Interface, Nanos, Slotbar};
use transmitter::Transmitter;
pub(crate) use upsets::Upset;
use upsets::Upsets;

pub(crate) const CORE_PERIOD: Femtos = 20 * NS;

/// The core clocks for which reset is held at power-up.
const RESET_CLOCKS: i64 = 20;

/// The pins at one moment, for a trace.
pub(crate) struct Sample {
    pub at: Femtos,
    pub inputs: Inputs,
    pub outputs: Outputs,
}

/// A clock pin and what runs on it.
struct Domain {
    oscillator: Oscillator,
    core: bool,
    receivers: std::ops::Range<usize>,
    transmitters: std::ops::Range<usize>,
    /// Its falling edge gets a step of its own, at its true time.
    falls_exactly: bool,
    high: bool,
    next_event: Femtos,
}

pub(crate) struct Switch {
    engine: Box<dyn Engine>,
    inputs: Inputs,
    outputs: Outputs,
    domains: Vec<Domain>,
    /// The domain whose falling edge is to go with the next step.
    raised: Option<usize>,
    receivers: Vec<Receiver>,
    transmitters: Vec<Transmitter>,
    probe: Probe,
    pub bus: BusMaster,
    pub board: Option<Surroundings>,
    /// What stands behind a crossbar-only switch.
    pub chip: Option<Chip>,
    pub core_clocks: i64,
    pub upsets: Upsets,
    reset_until: i64,
    /// The writes that load its image.
    loaded: Vec<(u16, u16)>,
    /// The core clock at which the first cycle started, and its time then.
    first_cycle: Option<i64>,
    epoch: Nanos,
    /// It has been reset; and the core clock at which it then started a cycle.
    restarting: bool,
    restarted_at: Option<i64>,
    /// When `cycle_start` has risen, since this was last emptied.
    pub cycle_starts: Vec<Femtos>,
    pub trace: Option<Vec<Sample>>,
}

impl Switch {
    /// `partners` has, for each port with a cable, the clock of the signals that arrive on it.
    pub fn new(
        engine: Box<dyn Engine>,
        slotbar: &Slotbar,
        parts: &Parts,
        partners: &[Option<Oscillator>],
        traced: bool,
    ) -> Self {
        let ports = partners.len();
        let receivers: Vec<_> = parts
            .ports
            .iter()
            .map(|part| Receiver::new(slotbar, part.2))
            .collect();
        let transmitters = parts
            .ports
            .iter()
            .map(|part| Transmitter::new(slotbar, part.1));

        let domain =
            |oscillator: Oscillator, core, receivers, transmitters, falling_edge_used| Domain {
                oscillator,
                core,
                receivers,
                transmitters,
                falls_exactly: traced || falling_edge_used,
                high: false,
                next_event: oscillator.edge,
            };
        let on_core = if slotbar.interface == Interface::RmiiShared {
            ports
        } else {
            0
        };
        let mut domains = vec![domain(parts.core, true, 0..on_core, 0..on_core, false)];
        let mut inputs = Inputs {
            rst: true,
            uart_rx: true,
            ..Inputs::default()
        };
        for (p, (partner, &(own, ..))) in partners.iter().zip(&parts.ports).enumerate() {
            inputs.ports[p].link_up = partner.is_some();
            match slotbar.interface {
                Interface::RmiiShared => {}
                Interface::Rmii => domains.push(domain(own, false, p..p + 1, p..p + 1, false)),
                Interface::Mii => {
                    let recovered =
                        partner.map_or(own, |clock| clock.delayed(receivers[p].latency));
                    domains.push(domain(recovered, false, p..p + 1, 0..0, false));
                    domains.push(domain(own, false, 0..0, p..p + 1, true));
                }
            }
        }
        Self {
            engine,
            inputs,
            outputs: Outputs::default(),
            domains,
            raised: None,
            transmitters: transmitters.collect(),
            receivers,
            probe: Probe::new(ports),
            bus: BusMaster::default(),
            board: None,
            chip: slotbar.outside.map(|kind| Chip::new(kind, ports)),
            core_clocks: 0,
            upsets: Upsets::default(),
            reset_until: RESET_CLOCKS,
            loaded: Vec::new(),
            first_cycle: None,
            epoch: Nanos(0),
            restarting: false,
            restarted_at: None,
            cycle_starts: Vec::new(),
            trace: traced.then(Vec::new),
        }
    }

    /// Makes this a board. A port with no module loses its clocks.
    pub fn put_on_board(&mut self, board: Surroundings) {
        let clocked = |domain: &Domain| {
            let mut ports = domain.receivers.clone().chain(domain.transmitters.clone());
            domain.core || ports.all(|port| board.phys[port].has_clock())
        };
        self.domains.retain(clocked);
        self.board = Some(board);
    }

    /// The clock of the signals that a port is now putting on its cable.
    pub fn wire_clock(&self, port: usize) -> Oscillator {
        let domain = self
            .domains
            .iter()
            .find(|domain| domain.transmitters.contains(&port));
        domain
            .unwrap_or(&self.domains[0])
            .oscillator
            .shifted(self.transmitters[port].latency)
    }

    /// On MII, has a port's receive clock follow a new partner.
    pub fn recover_clock(&mut self, port: usize, partner: Oscillator, cable: Femtos) {
        let recovers = |domain: &&mut Domain| {
            domain.receivers.contains(&port) && domain.transmitters.is_empty()
        };
        if let Some(domain) = self.domains.iter_mut().find(recovers) {
            domain.oscillator = partner.shifted(cable + self.receivers[port].latency);
            domain.next_event = domain.oscillator.edge;
        }
    }

    pub fn load(&mut self, image: &Image) {
        self.loaded = image.writes();
        for &(address, value) in &self.loaded {
            self.bus.write(address, value);
        }
    }

    pub fn receive(&mut self, port: usize, signal: Signal) {
        if self
            .board
            .as_ref()
            .is_none_or(|board| board.phys[port].has_clock())
        {
            self.receivers[port].inbox.push_back(signal);
        }
    }

    pub fn outbox(&mut self, port: usize) -> &mut Vec<Signal> {
        &mut self.transmitters[port].outbox
    }

    /// The red frames that have crossed since the last call.
    pub fn crossings(&mut self) -> impl Iterator<Item = Crossing> {
        self.probe.crossings.drain(..)
    }

    /// How long before its time a signal from this switch is known, and how long after its time one
    /// for this switch is first needed, at the least. The two and a cable are the look-ahead.
    pub fn look_ahead(&self) -> (Femtos, Femtos) {
        let early = self
            .transmitters
            .iter()
            .map(|transmitter| transmitter.latency - CORE_PERIOD)
            .min();
        let late = self.receivers.iter().map(Receiver::patience).min();
        (early.unwrap_or(0), late.unwrap_or(0))
    }

    /// The time of a switch that is the master, which is 0 at its first cycle's start.
    pub fn timebase(&self) -> Option<Timebase> {
        let core = self.domains[0].oscillator;
        Some(Timebase {
            at: core.edge,
            reading: self.epoch
                + Nanos((self.core_clocks + 1 - self.first_cycle?) * (CORE_PERIOD / NS)),
            nanosecond: core.period as f64 / (CORE_PERIOD / NS) as f64,
        })
    }

    /// Runs every edge before `end`.
    pub fn advance(&mut self, end: Femtos) {
        loop {
            let events = self
                .domains
                .iter()
                .map(|domain| domain.next_event)
                .enumerate();
            let Some((index, at)) = events.min_by_key(|&(_, at)| at).filter(|&(_, at)| at < end)
            else {
                return;
            };
            if let Some(raised) = self.raised.take() {
                self.fall(raised);
                if raised == index {
                    self.step(at);
                }
            }
            if self.domains[index].high {
                self.fall(index);
                self.step(at);
            } else {
                self.rise(index, at);
            }
        }
    }

    fn step(&mut self, at: Femtos) {
        self.outputs = self.engine.step(&self.inputs);
        if let Some(trace) = &mut self.trace {
            trace.push(Sample {
                at,
                inputs: self.inputs,
                outputs: self.outputs,
            });
        }
    }

    fn set_clock(&mut self, index: usize, high: bool) {
        let domain = &mut self.domains[index];
        domain.high = high;
        if domain.core {
            self.inputs.clk = high;
        }
        for p in domain.receivers.clone() {
            self.inputs.ports[p].rx_clk = high && self.upsets.stopped >> p & 1 == 0;
        }
        for p in domain.transmitters.clone() {
            self.inputs.ports[p].tx_clk = high && self.upsets.stopped >> p & 1 == 0;
        }
    }

    fn rise(&mut self, index: usize, at: Femtos) {
        self.set_clock(index, true);
        let domain = &mut self.domains[index];
        for p in domain.transmitters.clone() {
            let pins = self.outputs.ports[p];
            let nibble = self.transmitters[p].sample(at, pins);
            self.probe.sent(p, at, pins, nibble, &self.receivers);
        }
        domain.oscillator.tick();
        if domain.falls_exactly {
            domain.next_event = at.midpoint(domain.oscillator.edge);
        } else {
            domain.next_event = domain.oscillator.edge;
            self.raised = Some(index);
        }
        let core = domain.core;
        self.step(at);
        if core {
            self.core_clocks += 1;
            if self.outputs.cycle_start {
                self.first_cycle.get_or_insert(self.core_clocks);
                self.cycle_starts.push(at);
                if self.restarting && !self.inputs.rst {
                    (self.restarting, self.restarted_at) = (false, Some(self.core_clocks));
                }
            }
        }
    }

    /// Lowers a clock, and sets up what its next edge will sample.
    fn fall(&mut self, index: usize) {
        self.set_clock(index, false);
        let domain = &mut self.domains[index];
        domain.next_event = domain.oscillator.edge;
        for p in domain.receivers.clone() {
            self.receivers[p].drive(domain.oscillator.edge, &mut self.inputs.ports[p]);
        }
        if domain.core {
            let now = domain.oscillator.edge;
            self.suffer(now);
            self.inputs.rst = self.core_clocks < self.reset_until;
            self.bus.drive(&self.outputs, &mut self.inputs);
            if let Some(chip) = &mut self.chip {
                // What it sends after one rising edge of its clock is at the pins by the next.
                let pins = self.engine.meet_macs(&chip.pins);
                if pins.clk {
                    chip.clock(&pins, |port| match self.board {
                        Some(_) => self.outputs.ports[port].link,
                        None => self.inputs.ports[port].link_up,
                    });
                }
            }
            if let Some(board) = &mut self.board {
                board.drive(&self.outputs, &mut self.inputs);
            }
        }
    }
}
