//! A slotbar switch with its PHYs: the gateware, its clocks, and signals in and out on each port.
//!
//! It takes one engine step for each rising edge. A falling edge that the gateware does not use gets
//! no step of its own: it goes, with the new data, into the next step of any clock.

mod bus;
mod cycles;
mod domain;
mod parts;
mod rgmii;

use crate::built_in::{Application, DevicePins};
use crate::clock::{Femtos, Oscillator, Timebase};
use crate::engine::Engine;
use crate::error::Error;
use crate::faults::{Episode, PortInjector};
use crate::measure::{Crossing, Probe};
use crate::peripherals::{Board, ExternalSwitch};
use crate::phy::{self, Transceiver};
use crate::record::Sample;
use crate::wire::{NIBBLE, Signal};
use bus::BusMaster;
use cycles::Cycles;
use domain::{CORE, Domain};
pub(crate) use parts::Parts;
use rgmii::RgmiiPins;
use slotbar_hdl::{Image, Inputs, Outputs};
use slotbar_plan::OutsideMac;

/// The core clocks for which reset is held.
const RESET_CLOCKS: i64 = 20;

/// What is outside the pins of one port.
struct Port {
    phy: Transceiver,
    faults: PortInjector,
    cabled: bool,
    rgmii: Option<RgmiiPins>,
}

pub(crate) struct Switch {
    engine: Box<dyn Engine>,
    inputs: Inputs,
    outputs: Outputs,
    domains: Vec<Domain>,
    /// The domain whose falling edge is to go with the next step.
    raised: Option<usize>,
    ports: Vec<Port>,
    probe: Probe,
    pub bus: BusMaster,
    pub board: Option<Board>,
    /// What stands behind a crossbar-only switch.
    pub external: Option<ExternalSwitch>,
    /// What is around its built-in device.
    pub application: Option<Application>,
    pub cycles: Cycles,
    /// When it is to be reset, and the core clock at which the last reset ends.
    resets: Vec<Femtos>,
    reset_until: i64,
    /// It has been reset since this was last cleared.
    pub was_reset: bool,
    /// The writes that load its image.
    loaded: Vec<(u16, u16)>,
    pub trace: Option<Vec<Sample>>,
}

impl Switch {
    /// `partners` has, for each port with a cable, the clock of the signals that arrive on it.
    pub fn new(
        engine: Box<dyn Engine>,
        parts: &Parts,
        partners: &[Option<Oscillator>],
        external: Option<OutsideMac>,
        traced: bool,
    ) -> Result<Self, Error> {
        let mut inputs = Inputs {
            rst: true,
            uart_rx: true,
            ..Inputs::default()
        };
        let mut ports = Vec::new();
        for ((port, partner), pins) in parts.ports.iter().zip(partners).zip(&mut inputs.ports) {
            pins.link_up = partner.is_some();
            ports.push(Port {
                phy: phy::open(
                    &port.description,
                    port.transmit_latency,
                    port.receive_latency,
                )?,
                faults: PortInjector::new(port.description.port_type),
                cabled: partner.is_some(),
                rgmii: (port.description.port_type.forwards_clock()).then(RgmiiPins::default),
            });
        }
        Ok(Self {
            engine,
            inputs,
            outputs: Outputs::default(),
            domains: domain::domains(parts, partners, traced),
            raised: None,
            probe: Probe::new(ports.len()),
            bus: BusMaster::default(),
            board: None,
            external: external.map(|macs| ExternalSwitch::new(macs, ports.len())),
            application: None,
            ports,
            cycles: Cycles::default(),
            resets: Vec::new(),
            reset_until: RESET_CLOCKS,
            was_reset: false,
            loaded: Vec::new(),
            trace: traced.then(Vec::new),
        })
    }

    /// Puts this on a board. A port with no PHY module loses its own clocks.
    pub fn put_on_board(&mut self, board: Board) {
        let is_clocked = |domain: &Domain| {
            let mut ports = domain.receivers.iter().chain(&domain.transmitters);
            ports.all(|&port| board.phys[port].has_clock())
        };
        let of_ports = self.domains.split_off(CORE + 1);
        self.domains.extend(of_ports.into_iter().filter(is_clocked));
        self.board = Some(board);
    }

    /// The nibble clock of the signals that a port is now putting on its cable.
    pub fn wire_clock(&self, port: usize) -> Oscillator {
        let mut domains = self.domains.iter();
        let domain = domains.find(|domain| domain.transmitters.contains(&port));
        let mut clock = domain.unwrap_or(&self.domains[CORE]).oscillator;
        if self.ports[port].rgmii.is_some() {
            clock = rgmii::transmit_clock(clock, self.cycles.clocks);
        }
        clock
            .divided_to(NIBBLE)
            .shifted(self.ports[port].phy.transmit_latency)
    }

    /// If a port recovers its receive clock, has that follow a new partner.
    pub fn recover_clock(&mut self, port: usize, partner: Oscillator, cable: Femtos) {
        let mut domains = self.domains.iter_mut();
        if let Some(domain) = domains.find(|domain| domain.is_recovered_by(port)) {
            domain.oscillator = partner.shifted(cable + self.ports[port].phy.receive_latency);
            domain.next_event = domain.oscillator.edge;
        }
    }

    pub fn load(&mut self, image: &Image) {
        self.loaded = image.writes();
        self.bus.write(&self.loaded);
    }

    /// Resets the switch at a time that is still to come.
    pub fn reset_at(&mut self, at: Femtos) {
        self.resets.push(at);
    }

    /// Takes its power away and gives it back, which leaves it as `engine` is after its configuration.
    pub fn power_cycle(&mut self, engine: Box<dyn Engine>) {
        (self.engine, self.inputs.rst) = (engine, true);
        self.reset_until = self.cycles.clocks + RESET_CLOCKS;
    }

    /// Gives a port a fault that is still to come.
    pub fn inject(&mut self, port: usize, episode: Episode) {
        self.ports[port].faults.add(episode);
    }

    /// Whether a port can send nothing, for want of its link or its clock.
    pub fn is_off(&self, port: usize) -> bool {
        let has_link = match self.board {
            Some(_) => self.outputs.ports[port].link,
            None => self.inputs.ports[port].link_up,
        };
        !has_link || self.ports[port].faults.is_clock_lost()
    }

    pub fn receive(&mut self, port: usize, signal: Signal) {
        let board = self.board.as_ref();
        if board.is_none_or(|board| board.phys[port].has_clock()) {
            self.ports[port].phy.inbox.push_back(signal);
        }
    }

    /// From the cable to a port's pins.
    pub fn receive_latency(&self, port: usize) -> Femtos {
        self.ports[port].phy.receive_latency
    }

    pub fn outbox(&mut self, port: usize) -> &mut Vec<Signal> {
        &mut self.ports[port].phy.outbox
    }

    /// The red frames that have crossed since the last call.
    pub fn crossings(&mut self) -> impl Iterator<Item = Crossing> {
        self.probe.crossings.drain(..)
    }

    /// The time of a switch that is the grandmaster, which is 0 at its first cycle's start.
    pub fn timebase(&self) -> Option<Timebase> {
        self.cycles.timebase(&self.domains[CORE].oscillator)
    }

    /// Runs every edge before `end`.
    pub fn advance(&mut self, end: Femtos) {
        loop {
            let (mut index, mut at) = (CORE, end);
            for (other, domain) in self.domains.iter().enumerate() {
                if domain.next_event < at {
                    (index, at) = (other, domain.next_event);
                }
            }
            if at == end {
                return;
            }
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
            self.follow_rgmii(index, at);
        }
    }

    /// After the step of a clock's edge: changes the RGMII pins that it has sampled, and samples those
    /// whose TXC it has raised.
    fn follow_rgmii(&mut self, index: usize, at: Femtos) {
        let domain = &self.domains[index];
        for &p in &domain.receivers {
            if let Some(rgmii) = &self.ports[p].rgmii {
                rgmii.drive(domain.high, &mut self.inputs.ports[p]);
            }
        }
        if index == CORE && !domain.high {
            for p in 0..self.ports.len() {
                let (rgmii, pins) = (self.ports[p].rgmii.as_mut(), self.outputs.ports[p]);
                if rgmii.is_some_and(|rgmii| rgmii.has_risen(pins)) {
                    self.sample(p, at);
                }
            }
        }
    }

    /// Has a port's PHY take its transmit pins.
    fn sample(&mut self, p: usize, at: Femtos) {
        let (Port { phy, faults, .. }, pins) = (&mut self.ports[p], self.outputs.ports[p]);
        if let Some(signal) = faults.sample(phy, at, pins.tx_en.then_some(pins.txd)) {
            let sfds = self.ports.iter().map(|port| port.phy.sfd);
            self.probe.sent(p, at, pins, signal, sfds);
        }
    }

    fn step(&mut self, at: Femtos) {
        self.outputs = self.engine.step(&self.inputs);
        if let Some(trace) = &mut self.trace {
            let device = self.application.as_ref().map(|application| {
                let inputs = application.pins.inputs;
                let outputs = self.engine.meet_device(&inputs);
                Box::new(DevicePins { inputs, outputs })
            });
            trace.push(Sample {
                at,
                inputs: self.inputs,
                outputs: self.outputs,
                device,
            });
        }
    }

    fn set_clock(&mut self, index: usize, high: bool) {
        let domain = &mut self.domains[index];
        domain.high = high;
        if index == CORE {
            self.inputs.clk = high;
        }
        for &p in &domain.receivers {
            self.inputs.ports[p].rx_clk = high && !self.ports[p].faults.is_clock_lost();
        }
        for &p in &domain.transmitters {
            self.inputs.ports[p].tx_clk = high && !self.ports[p].faults.is_clock_lost();
        }
    }

    fn rise(&mut self, index: usize, at: Femtos) {
        self.set_clock(index, true);
        for place in 0..self.domains[index].transmitters.len() {
            self.sample(self.domains[index].transmitters[place], at);
        }
        let domain = &mut self.domains[index];
        domain.oscillator.tick();
        if domain.falls_exactly {
            domain.next_event = at.midpoint(domain.oscillator.edge);
        } else {
            domain.next_event = domain.oscillator.edge;
            self.raised = Some(index);
        }
        self.step(at);
        if index == CORE {
            self.cycles
                .clock(at, self.outputs.cycle_start, self.inputs.rst);
        }
    }

    /// Lowers a clock, and sets up what its next edge will sample.
    fn fall(&mut self, index: usize) {
        self.set_clock(index, false);
        let domain = &mut self.domains[index];
        let Oscillator { edge, period, .. } = domain.oscillator;
        domain.next_event = edge;
        for &p in &domain.receivers {
            let (port, pins) = (&mut self.ports[p], &mut self.inputs.ports[p]);
            let symbol = port.faults.drive(&mut port.phy, edge);
            match &mut port.rgmii {
                Some(rgmii) => rgmii.received = symbol,
                None => {
                    (pins.rx_dv, pins.rx_er, pins.rxd) = (symbol.valid, symbol.error, symbol.data)
                }
            }
        }
        if index == CORE {
            self.drive_reset(edge);
            self.drive_links(edge);
            self.bus.drive(&self.outputs, &mut self.inputs);
            self.drive_peripherals();
            if let Some(application) = &mut self.application {
                application.clock(&mut *self.engine, edge - period, self.inputs.rst);
            }
        }
    }

    fn drive_reset(&mut self, edge: Femtos) {
        if self.resets.extract_if(.., |at| *at <= edge).count() > 0 {
            self.reset_until = self.cycles.clocks + RESET_CLOCKS;
            (self.cycles.restarting, self.was_reset) = (true, true);
            // A real board has its table in its bitstream. This switch must be loaded again.
            self.bus.write(&self.loaded);
        }
        self.inputs.rst = self.cycles.clocks < self.reset_until;
    }

    fn drive_links(&mut self, edge: Femtos) {
        for (p, port) in self.ports.iter_mut().enumerate() {
            if port.faults.advance(edge) {
                let pulled = port.faults.is_link_down();
                self.inputs.ports[p].link_up = port.cabled && !pulled;
                if let Some(board) = &mut self.board {
                    board.phys[p].set_cable_pulled(pulled);
                }
            }
        }
    }

    fn drive_peripherals(&mut self) {
        if let Some(external) = &mut self.external {
            // What it sends after one rising edge of its clock is at the pins by the next.
            let pins = self.engine.meet_macs(&external.pins);
            if pins.clk {
                external.clock(&pins, |port| match self.board {
                    Some(_) => self.outputs.ports[port].link,
                    None => self.inputs.ports[port].link_up,
                });
            }
        }
        if let Some(board) = &mut self.board {
            board.drive(&self.outputs, &mut self.inputs);
            for (port, phy) in self.ports.iter_mut().zip(&board.phys) {
                port.faults.data_path = phy.data_path();
            }
        }
    }
}

/// For how long these switches can run without seeing one another's signals, if their cables have no
/// length. It is the least time from a signal leaving one PHY until another PHY needs it.
pub(crate) fn look_ahead(switches: &[Switch]) -> Femtos {
    let least = |slack: fn(&Transceiver) -> Femtos| {
        let ports = switches.iter().flat_map(|switch| &switch.ports);
        ports.map(|port| slack(&port.phy)).min().unwrap_or(0)
    };
    least(Transceiver::transmit_slack) + least(Transceiver::receive_slack)
}
