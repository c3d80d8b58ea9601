//! What is fixed when a switch is synthesised: its ports, the sizes of its memories, and its options.

pub use crate::feature::Feature;
use crate::tester;

/// The most ports that a switch can have.
pub(crate) const MAX_PORTS: usize = 8;

/// The period of the core clock.
pub(crate) const CLOCK_NS: u64 = 20;

/// The time of one byte on the wire.
pub(crate) const BYTE_NS: u64 = 80;

/// The longest frame, from destination address to FCS.
pub(crate) const MAX_FRAME_BYTES: u64 = 1522;

/// How the ports of a switch meet their PHYs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PortKind {
    /// RMII, with every port on the core clock.
    RmiiShared,
    /// RMII, with a reference clock for each port.
    Rmii,
    /// MII, with a receive and a transmit clock for each port.
    Mii,
}

impl PortKind {
    /// The width of the data pins.
    pub(crate) fn symbol_bits(self) -> usize {
        match self {
            PortKind::Mii => 4,
            PortKind::Rmii | PortKind::RmiiShared => 2,
        }
    }

    pub(crate) fn symbols_per_byte(self) -> u64 {
        8 / self.symbol_bits() as u64
    }

    pub(crate) fn symbol_ns(self) -> u64 {
        BYTE_NS / self.symbols_per_byte()
    }

    /// The symbol that the preamble repeats.
    pub(crate) fn preamble_symbol(self) -> u64 {
        0x55 >> (8 - self.symbol_bits())
    }

    /// The symbol that ends the SFD.
    pub(crate) fn sfd_symbol(self) -> u64 {
        0xD5 >> (8 - self.symbol_bits())
    }
}

/// The sizes of the memories.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Size {
    /// 8 KiB of buffer, 64 windows a port and 64 addresses.
    Hx8k,
    /// 64 KiB of buffer, 256 windows a port and 512 addresses.
    Ecp5,
}

impl Size {
    /// How many egress windows the table holds for each port.
    pub fn windows_per_port(self) -> usize {
        match self {
            Size::Hx8k => 64,
            Size::Ecp5 => 256,
        }
    }
}

/// A configuration of the gateware. Equal configurations give equal Verilog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hardware {
    ports: usize,
    kind: PortKind,
    size: Size,
    manages_phys: bool,
    has_tester: bool,
    /// A bit for each [`Feature`].
    features: u8,
}

impl Hardware {
    /// Describes a switch of 2 to 8 ports.
    pub fn new(ports: usize, kind: PortKind, size: Size) -> Result<Self, Error> {
        if !(2..=MAX_PORTS).contains(&ports) {
            return Err(Error::Ports(ports));
        }
        Ok(Self {
            ports,
            kind,
            size,
            manages_phys: false,
            has_tester: false,
            features: 0,
        })
    }

    /// The same switch with these options too.
    pub fn with(self, features: &[Feature]) -> Result<Self, Error> {
        let mut hardware = self;
        for &feature in features {
            hardware.features |= 1 << feature as u8;
        }
        let of_the_bridge = [Feature::Fragmentation, Feature::Priorities];
        match of_the_bridge.into_iter().find(|&f| hardware.has(f)) {
            Some(other) if hardware.has(Feature::CrossbarOnly) => Err(Error::NoGreenSwitch(other)),
            _ => Ok(hardware),
        }
    }

    /// Whether it has an option.
    pub fn has(&self, feature: Feature) -> bool {
        self.features >> feature as u8 & 1 == 1
    }

    /// The options that it has.
    pub fn features(&self) -> Vec<Feature> {
        let all = Feature::ALL.iter().copied();
        all.filter(|&feature| self.has(feature)).collect()
    }

    /// The ports, if it has an option that each of them needs a block for; else 0.
    pub(crate) fn ports_with(&self, feature: Feature) -> usize {
        if self.has(feature) { self.ports } else { 0 }
    }

    /// The same switch for a board: it brings its PHYs up over MDIO, and has no `link_up` pins.
    pub fn on_board(self) -> Self {
        Self {
            manages_phys: true,
            ..self
        }
    }

    /// A board's switch of the same kind with two ports and no options, and the latency tester on two
    /// more.
    pub fn tester(self) -> Self {
        Self {
            ports: tester::PORTS,
            has_tester: true,
            features: 0,
            ..self.on_board()
        }
    }

    /// Whether it has MDIO.
    pub fn manages_phys(&self) -> bool {
        self.manages_phys
    }

    /// Whether it has the latency tester.
    pub fn has_tester(&self) -> bool {
        self.has_tester
    }

    /// The ports that have pins: those of the switch, and then those of the tester.
    pub fn phys(&self) -> usize {
        self.ports + if self.has_tester { tester::PORTS } else { 0 }
    }

    /// The number of the switch's ports.
    pub fn ports(&self) -> usize {
        self.ports
    }

    /// The kind of every port.
    pub fn kind(&self) -> PortKind {
        self.kind
    }

    /// The sizes of the memories.
    pub fn size(&self) -> Size {
        self.size
    }

    /// How many egress windows the table holds for each port.
    pub fn windows_per_port(&self) -> usize {
        self.size.windows_per_port()
    }

    /// How many 64-byte cells the green buffer has.
    pub(crate) fn cells(&self) -> usize {
        match self.size {
            Size::Hx8k => 128,
            Size::Ecp5 => 1024,
        }
    }

    /// How many frames each ingress can be storing at a time.
    pub(crate) fn writers(&self) -> usize {
        1 + usize::from(self.has(Feature::Fragmentation))
    }

    /// How many green queues each egress has.
    pub(crate) fn queues(&self) -> usize {
        1 + usize::from(self.has(Feature::Priorities))
    }

    /// Whether it has the logic that finds a scheduled frame that came twice.
    pub(crate) fn finds_copies(&self) -> bool {
        self.size == Size::Ecp5
    }

    /// How many stations the address table holds.
    pub fn stations(&self) -> usize {
        match self.size {
            _ if self.has(Feature::CrossbarOnly) => 0,
            Size::Hx8k => 64,
            Size::Ecp5 => 512,
        }
    }

    /// A mask with a bit for each port.
    pub(crate) fn port_mask(&self) -> u64 {
        (1 << self.ports) - 1
    }

    /// A mask for the bits that a port's number needs. Synthesis drops the registers above it.
    pub(crate) fn port_number_mask(&self) -> u64 {
        self.ports.next_power_of_two() as u64 - 1
    }
}

/// Why a switch cannot be made or cannot hold a schedule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of ports is out of range.
    #[error("a slotbar switch has 2 to 8 ports, not {0}")]
    Ports(usize),
    /// A port has more windows than its table holds.
    #[error(
        "port {port} needs {needed} windows in the switch's common period of {cycles} cycles, \
         but its table holds {held}; send fewer streams through it, or lower the largest `every`"
    )]
    TableFull {
        /// The egress port.
        port: usize,
        /// Its windows, with each repetition counted.
        needed: u64,
        /// The size of its table.
        held: usize,
        /// The length of the common period.
        cycles: u64,
    },
    /// This option is part of the green switch, which a crossbar-only build lacks.
    #[error("a crossbar-only switch has no green queues, and so no {}", .0.name())]
    NoGreenSwitch(Feature),
    /// The schedule contradicts itself or is outside the gateware's limits.
    #[error("{0}")]
    Schedule(String),
}
