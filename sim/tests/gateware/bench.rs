//! A switch with a clock, a sender and a recorder on each port. Times are nanoseconds from the
//! start of the first cycle, or for a follower from its loading, and a symbol's time is that of the edge that samples it.

use crate::frames::{self, Random, Symbol};
use crate::macs::Macs;
use slotbar_hdl::{
    Counter, DeviceInputs, DeviceOutputs, Feature, Hardware, Image, Inputs, Outputs, PortKind,
    PortOutputs, PortType, RGMII, RMII, RMII_SHARED, Register, Schedule, Size, WindowFault,
};
use slotbar_sim::engine::{self, Engine, EngineKind};
use std::collections::VecDeque;

pub const KINDS: [PortKind; 3] = [PortKind::RmiiShared, PortKind::Rmii, PortKind::Mii];

pub fn four_ports(kind: PortKind) -> Hardware {
    Hardware::new(4, kind, Size::Ecp5).unwrap()
}

/// Four ports of each type, with their kind. RGMII has the symbols and the delays of MII.
pub fn each_type() -> impl Iterator<Item = (PortKind, Hardware)> {
    let types = PortType::ALL.iter();
    types.map(|&port| {
        (
            port.kind,
            Hardware::with_ports(&[port; 4], Size::Ecp5).unwrap(),
        )
    })
}

/// RGMII on ports 0 and 1 beside RMII, with every option, holding and a pin device.
pub fn rgmii_node() -> Hardware {
    let plain = Hardware::with_ports(&[&RGMII, &RGMII, &RMII_SHARED, &RMII], Size::Ecp5).unwrap();
    let holding = with_options(plain).with(&[Feature::Holding]).unwrap();
    holding.with_pins(8, 8).unwrap()
}

/// The same switch with every option that goes with a green switch of its own.
pub fn with_options(hardware: Hardware) -> Hardware {
    hardware.with(Feature::WITH_GREEN_PATH).unwrap()
}

pub fn crossbar_only(kind: PortKind) -> Hardware {
    let features = [Feature::CrossbarOnly, Feature::Polling];
    four_ports(kind).with(&features).unwrap()
}

pub fn small() -> Hardware {
    Hardware::new(4, PortKind::Rmii, Size::Hx8k).unwrap()
}

pub fn eight_ports() -> Hardware {
    Hardware::new(8, PortKind::Rmii, Size::Ecp5).unwrap()
}

/// A schedule with no windows that knows the station on each port.
pub fn schedule(cycle_ns: u64, ports: usize) -> Schedule {
    let mut schedule = Schedule::new(cycle_ns);
    schedule.stations = (0..ports).map(|p| (frames::station(p), p)).collect();
    schedule
}

/// A frame as an egress PHY saw it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Seen {
    pub start_ns: f64,
    pub sfd_ns: f64,
    /// The first edge at which TX_EN was low again.
    pub end_ns: f64,
    /// The bits of preamble and SFD.
    pub preamble_bits: usize,
    /// Whole bytes only.
    pub bytes: Vec<u8>,
    pub tx_er: bool,
    /// Every symbol, from the first of the preamble.
    pub symbols: Vec<u8>,
    past_sfd: bool,
    partial: u8,
    partial_bits: usize,
}

#[derive(Default)]
pub struct Port {
    pub queue: VecDeque<(f64, VecDeque<Symbol>)>,
    driven: Symbol,
    current: Option<Seen>,
    /// Its receive clock is stopped; its transmit clock is. On RMII they are one.
    pub stopped: [bool; 2],
    sending: bool,
    /// When TXC last changed.
    txc_ns: Option<f64>,
    /// When the first symbol of each thing that was sent here was sampled.
    pub starts_ns: Vec<f64>,
    /// When each SFD that was sent here was sampled.
    pub sfds_ns: Vec<f64>,
    pub seen: Vec<Seen>,
}

/// The pins of a built-in device.
#[derive(Default)]
pub struct Device {
    pub inputs: DeviceInputs,
    pub outputs: DeviceOutputs,
    /// Each change of the outputs, with the edge at which it came.
    pub changes: Vec<(f64, DeviceOutputs)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Core,
    Receive(usize),
    Transmit(usize),
    Reference(usize),
}

struct Clock {
    role: Role,
    half_ns: f64,
    next_ns: f64,
    high: bool,
}

pub struct Bench {
    engine: Box<dyn Engine>,
    /// The kind of port 0, for the tests whose ports are all alike; and that of each port.
    pub kind: PortKind,
    pub kinds: Vec<PortKind>,
    pub types: Vec<&'static PortType>,
    pub inputs: Inputs,
    pub outputs: Outputs,
    pub ports: Vec<Port>,
    pub macs: Option<Macs>,
    pub device: Option<Device>,
    pub cycle_starts_ns: Vec<f64>,
    pub now_ns: f64,
    clocks: Vec<Clock>,
}

impl Bench {
    /// Every clock at its nominal rate, in a seeded phase.
    pub fn new(hardware: Hardware, schedule: &Schedule, seed: u64) -> Self {
        Self::with_errors(hardware, schedule, seed, &[0.0; 8])
    }

    /// `ppm` is how fast each port's clocks run.
    pub fn with_errors(hardware: Hardware, schedule: &Schedule, seed: u64, ppm: &[f64]) -> Self {
        let engine = engine::open(EngineKind::Verilator, &hardware, None).unwrap();
        let image = Image::new(&hardware, schedule).unwrap();
        Self::on_engine(engine, hardware, &image, seed, ppm)
    }

    pub fn on_engine(
        engine: Box<dyn Engine>,
        hardware: Hardware,
        image: &Image,
        seed: u64,
        ppm: &[f64],
    ) -> Self {
        let kinds = Vec::from_iter(hardware.port_types().iter().map(|port| port.kind));
        let mut roles = vec![(Role::Core, 10.0)];
        for (p, ppm) in ppm.iter().enumerate().take(hardware.ports()) {
            let half_ns = frames::symbol_ns(kinds[p]) / 2.0 / (1.0 + ppm * 1e-6);
            match kinds[p] {
                PortKind::RmiiShared => {}
                PortKind::Rmii => roles.push((Role::Reference(p), half_ns)),
                _ if hardware.port_type(p).forwards_clock() => {
                    roles.push((Role::Receive(p), half_ns))
                }
                PortKind::Mii => {
                    roles.extend([(Role::Receive(p), half_ns), (Role::Transmit(p), half_ns)]);
                }
            }
        }
        // Seed 0 puts all edges on top of one another. Steps of 1/8 ns keep the sums exact.
        let mut random = Random(seed);
        let clocks = roles.into_iter().map(|(role, half_ns)| Clock {
            role,
            half_ns,
            next_ns: random.below(if seed == 0 { 1 } else { 320 }) as f64 / 8.0,
            high: false,
        });
        let mut bench = Self {
            engine,
            kind: kinds[0],
            kinds,
            types: hardware.port_types().into(),
            inputs: Inputs::default(),
            outputs: Outputs::default(),
            ports: (0..hardware.ports()).map(|_| Port::default()).collect(),
            macs: hardware.has(Feature::CrossbarOnly).then(Macs::default),
            device: hardware.has_device().then(Device::default),
            cycle_starts_ns: Vec::new(),
            now_ns: 0.0,
            clocks: clocks.collect(),
        };
        bench.inputs.uart_rx = true;
        for port in &mut bench.inputs.ports {
            port.link_up = true;
        }
        bench.reset();
        bench.load(image);
        let leads = image
            .settings()
            .contains(&(Register::Upstream.address(), 0));
        while bench.cycle_starts_ns.is_empty() && leads {
            bench.step();
        }
        for clock in &mut bench.clocks {
            clock.next_ns -= bench.now_ns;
        }
        bench.ports.iter_mut().for_each(|port| port.txc_ns = None);
        bench.now_ns = 0.0;
        bench.cycle_starts_ns.fill(0.0);
        bench
    }

    pub fn load(&mut self, image: &Image) {
        for (address, value) in image.writes() {
            self.write(address, value);
        }
    }

    /// Resets the switch, and waits until it has cleared its memories.
    pub fn reset(&mut self) {
        self.inputs.rst = true;
        self.run_for(16.0 * 20.0);
        self.inputs.rst = false;
        self.run_for(50_000.0);
    }

    fn step(&mut self) {
        let earliest = self.clocks.iter().map(|clock| clock.next_ns);
        self.now_ns = earliest.fold(f64::MAX, f64::min);
        for i in 0..self.clocks.len() {
            let clock = &mut self.clocks[i];
            if clock.next_ns > self.now_ns {
                continue;
            }
            clock.next_ns += clock.half_ns;
            clock.high = !clock.high;
            let (role, high, next_ns) = (clock.role, clock.high, clock.next_ns);
            let ports = match role {
                Role::Core => 0..self.ports.len(),
                Role::Receive(p) | Role::Transmit(p) | Role::Reference(p) => p..p + 1,
            };
            if role == Role::Core {
                self.inputs.clk = high;
                if let Some(macs) = self.macs.as_mut().filter(|_| !high) {
                    macs.meet(&mut *self.engine, self.now_ns);
                }
                if let Some(device) = self.device.as_mut().filter(|_| !high) {
                    let outputs = self.engine.meet_device(&device.inputs);
                    if outputs != std::mem::replace(&mut device.outputs, outputs) {
                        device.changes.push((self.now_ns - 10.0, outputs));
                    }
                }
            }
            for p in ports {
                if role == Role::Core && self.kinds[p] != PortKind::RmiiShared {
                    continue;
                }
                if role != Role::Transmit(p) {
                    self.receive_edge(p, high, next_ns);
                }
                if role != Role::Receive(p) {
                    self.transmit_edge(p, high);
                }
            }
        }
        let outputs = self.engine.step(&self.inputs);
        if outputs.cycle_start && !self.outputs.cycle_start {
            self.cycle_starts_ns.push(self.now_ns);
        }
        let before = std::mem::replace(&mut self.outputs, outputs);
        for p in 0..self.ports.len() {
            if self.types[p].forwards_clock() {
                self.drive_rgmii(p);
                self.watch_rgmii(p, before.ports[p]);
            }
        }
    }

    /// Sets the pins for the next edge of RXC. RXD has the nibble only for a rising one, and between
    /// frames the link's status.
    fn drive_rgmii(&mut self, p: usize) {
        let (
            Symbol {
                valid, error, data, ..
            },
            pins,
        ) = (self.ports[p].driven, &mut self.inputs.ports[p]);
        (pins.rx_dv, pins.rxd) = match pins.rx_clk {
            true => (valid ^ error, data ^ 15),
            false if valid || error => (valid, data),
            false => (false, 0b1011),
        };
    }

    /// Follows TXC, which must run at 25 MHz and have no edge at which another pin changes.
    fn watch_rgmii(&mut self, p: usize, before: PortOutputs) {
        let (port, pins) = (&mut self.ports[p], self.outputs.ports[p]);
        if pins.tx_er == before.tx_er {
            return;
        }
        assert_eq!(
            (pins.tx_en, pins.txd),
            (before.tx_en, before.txd),
            "port {p} at an edge of TXC"
        );
        let last_ns = port.txc_ns.replace(self.now_ns);
        assert!(last_ns.is_none_or(|ns| (self.now_ns - ns - 20.0).abs() < 1e-3));
        match &mut port.current {
            _ if pins.tx_er => self.sample(
                p,
                PortOutputs {
                    tx_er: false,
                    ..pins
                },
            ),
            Some(seen) => {
                seen.tx_er |= !pins.tx_en;
                assert_eq!(
                    seen.symbols.last(),
                    Some(&pins.txd),
                    "port {p} as TXC falls"
                );
            }
            None => assert!(!pins.tx_en, "port {p} is not idle"),
        }
    }

    fn receive_edge(&mut self, p: usize, high: bool, next_ns: f64) {
        let (port, pins) = (&mut self.ports[p], &mut self.inputs.ports[p]);
        pins.rx_clk = high && !port.stopped[0];
        if high {
            if port.driven.sfd {
                port.sfds_ns.push(self.now_ns);
            }
            return;
        }
        port.driven = Symbol::default();
        if let Some((_, symbols)) = port.queue.front_mut().filter(|(at, _)| *at <= next_ns) {
            port.driven = symbols.pop_front().unwrap();
            if !std::mem::replace(&mut port.sending, !symbols.is_empty()) {
                port.starts_ns.push(next_ns);
            }
            if symbols.is_empty() {
                port.queue.pop_front();
            }
        }
        if !self.types[p].forwards_clock() {
            (pins.rx_dv, pins.rx_er, pins.rxd) =
                (port.driven.valid, port.driven.error, port.driven.data);
        }
    }

    fn transmit_edge(&mut self, p: usize, high: bool) {
        let high = high && !self.ports[p].stopped[1];
        self.inputs.ports[p].tx_clk = high;
        if high {
            self.sample(p, self.outputs.ports[p]);
        }
    }

    /// Takes the transmit pins at a rising edge of their clock.
    fn sample(&mut self, p: usize, pins: PortOutputs) {
        let (port, bits) = (&mut self.ports[p], frames::symbol_bits(self.kinds[p]));
        if !pins.tx_en {
            assert_eq!((pins.txd, pins.tx_er), (0, false), "port {p} is not idle");
            if let Some(mut seen) = port.current.take() {
                seen.end_ns = self.now_ns;
                if let Some(last) = port.seen.last() {
                    let gap_ns = seen.start_ns - last.end_ns;
                    assert!(gap_ns > 959.5, "a gap of {gap_ns} ns on port {p}");
                }
                port.seen.push(seen);
            }
            return;
        }
        let seen = port.current.get_or_insert_with(|| Seen {
            start_ns: self.now_ns,
            ..Seen::default()
        });
        seen.tx_er |= pins.tx_er;
        seen.symbols.push(pins.txd);
        if !seen.past_sfd {
            seen.preamble_bits += bits;
            seen.past_sfd = pins.txd != 0x55 >> (8 - bits);
            seen.sfd_ns = self.now_ns;
            return;
        }
        seen.partial |= pins.txd << seen.partial_bits;
        seen.partial_bits = (seen.partial_bits + bits) % 8;
        if seen.partial_bits == 0 {
            seen.bytes.push(std::mem::take(&mut seen.partial));
        }
    }

    pub fn run_until(&mut self, end_ns: f64) {
        while self.now_ns < end_ns {
            self.step();
        }
    }

    pub fn run_for(&mut self, span_ns: f64) {
        self.run_until(self.now_ns + span_ns);
    }

    /// Runs until everything has been sent and every egress has been quiet for `quiet_ns`.
    pub fn run_until_quiet(&mut self, quiet_ns: f64) {
        let mut since_ns = self.now_ns;
        while self.now_ns < since_ns + quiet_ns {
            self.step();
            if self
                .ports
                .iter()
                .any(|p| p.current.is_some() || !p.queue.is_empty())
            {
                since_ns = self.now_ns;
            }
        }
    }

    pub fn drain(&mut self) {
        self.run_until_quiet(10_000.0);
    }

    /// Queues symbols. The first is sampled at `at_ns` or the first edge after it, or when those
    /// before it have been sent.
    pub fn send_symbols(&mut self, port: usize, at_ns: f64, symbols: Vec<Symbol>) {
        self.ports[port].queue.push_back((at_ns, symbols.into()));
    }

    /// Queues a frame with its preamble and gap.
    pub fn send_at(&mut self, port: usize, at_ns: f64, frame: &[u8]) {
        let mut symbols = frames::symbols(self.kinds[port], frame);
        symbols.extend(frames::idle(self.kinds[port], 96));
        self.send_symbols(port, at_ns, symbols);
    }

    pub fn send(&mut self, port: usize, frame: &[u8]) {
        self.send_at(port, 0.0, frame);
    }

    /// The frames that have left a port since the last call. Each must have had a whole preamble.
    pub fn take(&mut self, port: usize) -> Vec<Vec<u8>> {
        let seen = std::mem::take(&mut self.ports[port].seen);
        assert!(seen.iter().all(|frame| frame.preamble_bits == 64));
        seen.into_iter().map(|frame| frame.bytes).collect()
    }

    /// Sends one frame, and gives the ports at which it came out.
    pub fn ports_reached(&mut self, port: usize, frame: &[u8]) -> Vec<usize> {
        self.send(port, frame);
        self.drain();
        let ports = 0..self.ports.len();
        let reached = ports.filter(|&p| match self.take(p).as_slice() {
            [] => false,
            [copy] if copy == frame => true,
            other => panic!("port {p} sent {other:?}"),
        });
        reached.collect()
    }

    fn access(&mut self, write: bool, address: u16, data: u16) -> u16 {
        while !self.inputs.clk || self.outputs.bus_ready {
            self.step();
        }
        self.inputs.bus_write = write;
        self.inputs.bus_address = address;
        self.inputs.bus_write_data = data;
        self.inputs.bus_request = true;
        let deadline_ns = self.now_ns + 60_000.0;
        while !self.outputs.bus_ready {
            assert!(self.now_ns < deadline_ns, "no answer from {address:#06x}");
            self.step();
        }
        self.inputs.bus_request = false;
        self.outputs.bus_read_data
    }

    pub fn write(&mut self, address: u16, value: u16) {
        self.access(true, address, value);
    }

    pub fn read(&mut self, address: u16) -> u16 {
        self.access(false, address, 0)
    }

    pub fn count(&mut self, counter: Counter, port: usize) -> usize {
        let address = counter.address(port);
        usize::from(self.read(address)) | usize::from(self.read(address + 1)) << 16
    }

    /// Every counter that is `wanted` and is not zero, with its port.
    pub fn counts(&mut self, wanted: impl Fn(Counter) -> bool) -> Vec<(Counter, usize, usize)> {
        let mut counts = Vec::new();
        for port in 0..self.ports.len() {
            for &counter in Counter::ALL.iter().filter(|&&counter| wanted(counter)) {
                counts.push((counter, port, self.count(counter, port)));
            }
        }
        counts.retain(|&(_, _, count)| count > 0);
        counts
    }

    /// The same for the counters of lost frames.
    pub fn losses(&mut self) -> Vec<(Counter, usize, usize)> {
        self.counts(Counter::is_loss)
    }

    pub fn faulty_windows(&mut self) -> Vec<WindowFault> {
        let addresses = WindowFault::addresses(self.ports.len()).into_iter();
        addresses
            .filter_map(|address| WindowFault::from_register(self.read(address)))
            .collect()
    }
}
