//! What is fixed when a switch is synthesised: its ports, the sizes of its memories, and its options.

use slotbar_spec::end_station::MAX_PIN_BYTES;
pub(crate) use slotbar_spec::frame::BYTE_NS;
pub(crate) use slotbar_spec::{CLOCK_NS, Feature, MAX_PORTS, PortKind, PortType, Size};
use slotbar_spec::{MIN_PORTS, RedPath};

/// The longest scheduled frame and the longest green one, in the type that the gateware's constants have.
pub(crate) const MAX_FRAME_BYTES: u64 = slotbar_spec::frame::MAX_FRAME_BYTES as u64;
pub(crate) const MAX_GREEN_BYTES: u64 = slotbar_spec::frame::MAX_GREEN_BYTES as u64;

/// The ports of a tester, and of the switch beside it.
pub(crate) const TESTER_PORTS: usize = 2;

/// A configuration of the gateware. Equal configurations give equal Verilog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hardware {
    ports: usize,
    /// Past the ports that have pins, the last one's type is repeated.
    types: [&'static PortType; MAX_PORTS],
    size: Size,
    manages_phys: bool,
    has_tester: bool,
    /// The tester has no ports of its own.
    is_lone_tester: bool,
    /// A bit for each [`Feature`].
    features: u8,
    /// The bytes of a pin device's `io_in` and `io_out`.
    pin_bytes: [u8; 2],
}

impl Hardware {
    /// Describes a switch of 2 to 8 ports of one kind.
    pub fn new(ports: usize, kind: PortKind, size: Size) -> Result<Self, Error> {
        let types = [kind.port_type(); MAX_PORTS];
        Self::with_ports(types.get(..ports).ok_or(Error::Ports(ports))?, size)
    }

    /// Describes a switch of 2 to 8 ports, each of its own type.
    pub fn with_ports(types: &[&'static PortType], size: Size) -> Result<Self, Error> {
        if !(MIN_PORTS..=MAX_PORTS).contains(&types.len()) {
            return Err(Error::Ports(types.len()));
        }
        Ok(Self {
            ports: types.len(),
            types: padded(types),
            size,
            manages_phys: false,
            has_tester: false,
            is_lone_tester: false,
            features: 0,
            pin_bytes: [0; 2],
        })
    }

    /// The same switch with these options too.
    pub fn with(self, features: &[Feature]) -> Result<Self, Error> {
        let mut hardware = self;
        for &feature in features {
            hardware.features |= 1 << feature as u8;
        }
        let conflicts = [
            [Feature::Pins, Feature::Bus],
            [Feature::CrossbarOnly, Feature::Holding],
            [Feature::CrossbarOnly, Feature::Pins],
            [Feature::CrossbarOnly, Feature::Bus],
        ];
        let has_both = |pair: &[Feature; 2]| pair.iter().all(|&feature| hardware.has(feature));
        if let Some([one, other]) = conflicts.into_iter().find(has_both) {
            return Err(Error::Conflict(one, other));
        }
        if hardware.has_tester && hardware.has_end_station() {
            return Err(Error::Schedule("the tester has no end station".into()));
        }
        let of_the_bridge = [Feature::Fragmentation, Feature::Priorities];
        match of_the_bridge.into_iter().find(|&f| hardware.has(f)) {
            Some(other) if hardware.has(Feature::CrossbarOnly) => Err(Error::NoGreenSwitch(other)),
            _ => Ok(hardware),
        }
    }

    /// The same switch with a pin device that has so many bytes of inputs and of outputs.
    pub fn with_pins(self, input_bytes: usize, output_bytes: usize) -> Result<Self, Error> {
        let widest = input_bytes.max(output_bytes);
        if widest > MAX_PIN_BYTES {
            return Err(Error::PinBytes(widest));
        }
        Ok(Self {
            pin_bytes: [input_bytes as u8, output_bytes as u8],
            ..self.with(&[Feature::Pins])?
        })
    }

    /// The bytes of `io_in` and of `io_out`. Both are 0 without a pin device.
    pub fn pin_bytes(&self) -> [usize; 2] {
        self.pin_bytes.map(usize::from)
    }

    /// Whether it has a built-in device, of either kind.
    pub fn has_device(&self) -> bool {
        self.has(Feature::Pins) || self.has(Feature::Bus)
    }

    /// Whether it has an internal port: for a built-in device, or for holding.
    pub fn has_end_station(&self) -> bool {
        self.has_device() || self.has(Feature::Holding)
    }

    /// How many streams its built-in device can send, and likewise listen to.
    pub(crate) fn device_streams(&self) -> usize {
        usize::from(self.has_device()) * self.size.end_station().device_streams
    }

    /// Whether its held frames have a launcher of their own, beside the built-in device's.
    pub(crate) fn has_two_launchers(&self) -> bool {
        self.has_device() && self.has(Feature::Holding) && self.size.end_station().has_two_launchers
    }

    /// How many streams it can hold.
    pub(crate) fn held_streams(&self) -> usize {
        usize::from(self.has(Feature::Holding)) * self.size.end_station().held_streams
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

    /// A board's switch with this one's first two ports and no options, and the latency tester on
    /// the next two. A port that this switch lacks is like its last.
    pub fn tester(self) -> Self {
        Self {
            ports: TESTER_PORTS,
            types: padded(&self.types[..2 * TESTER_PORTS]),
            has_tester: true,
            is_lone_tester: false,
            features: 0,
            pin_bytes: [0; 2],
            ..self.on_board()
        }
    }

    /// A board whose tester runs alone on this one's first two ports. It forwards nothing, and has
    /// management, with which it runs a whole measurement by itself.
    pub fn lone_tester(self) -> Self {
        Self {
            types: padded(&self.types[..TESTER_PORTS]),
            size: Size::Hx8k,
            is_lone_tester: true,
            features: 1 << Feature::Management as u8,
            ..self.tester()
        }
    }

    /// Whether it is a [`lone_tester`](Self::lone_tester).
    pub fn is_lone_tester(&self) -> bool {
        self.is_lone_tester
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
        self.ports + TESTER_PORTS * usize::from(self.has_tester && !self.is_lone_tester)
    }

    /// The number of the switch's ports.
    pub fn ports(&self) -> usize {
        self.ports
    }

    /// The kind of port 0, which is that of every port unless they [differ](Self::is_mixed).
    pub fn kind(&self) -> PortKind {
        self.types[0].kind
    }

    /// The type of each port that has pins.
    pub fn port_types(&self) -> &[&'static PortType] {
        &self.types[..self.phys()]
    }

    /// The same without the tester's ports.
    pub(crate) fn switch_ports(&self) -> &[&'static PortType] {
        &self.types[..self.ports]
    }

    /// The type of one of those ports.
    pub fn port_type(&self, port: usize) -> &'static PortType {
        self.port_types()[port]
    }

    /// Whether those ports are of more than one type.
    pub fn is_mixed(&self) -> bool {
        self.types.iter().any(|&port| port != self.types[0])
    }

    /// The red path between two ports.
    pub fn red_path(&self, ingress: usize, egress: usize) -> RedPath {
        RedPath::new(self.port_type(ingress), self.port_type(egress))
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
        self.size.cells()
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
        if self.has(Feature::CrossbarOnly) {
            0
        } else {
            self.size.stations()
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

fn padded(types: &[&'static PortType]) -> [&'static PortType; MAX_PORTS] {
    std::array::from_fn(|port| types[port.min(types.len() - 1)])
}

/// Why a switch cannot be made or cannot hold a schedule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of ports is out of range.
    #[error("a slotbar switch has 2 to 8 ports, not {0}")]
    Ports(usize),
    /// A port has more windows than its table holds.
    #[error("{}", table_full(*port, *needed, *held, *cycles))]
    TableFull {
        /// The egress port.
        port: usize,
        /// The entries that it needs, in the table that comes nearest to fitting.
        needed: u64,
        /// The size of its table.
        held: usize,
        /// The length of the hyperperiod.
        cycles: u64,
    },
    /// This option is part of the green switch, which a crossbar-only build lacks.
    #[error("a crossbar-only switch has no green queues, and so no {}", .0.name())]
    NoGreenSwitch(Feature),
    /// These two options do not go together.
    #[error("a switch cannot have both {} and {}", .0.name(), .1.name())]
    Conflict(Feature, Feature),
    /// A pin device would be this many bytes wide.
    #[error(
        "a pin device has at most {MAX_PIN_BYTES} bytes each way, not {0}; use device = \"bus\" for more"
    )]
    PinBytes(usize),
    /// The schedule contradicts itself or is outside the gateware's limits.
    #[error("{0}")]
    Schedule(String),
}

/// It speaks of the periods only where they can be the cause.
fn table_full(port: usize, needed: u64, held: usize, cycles: u64) -> String {
    let repeating = format!(" for streams that repeat together every {cycles} cycles");
    let (streams, advice) = match cycles {
        1 => ("", ""),
        _ if cycles.is_power_of_two() => (&*repeating, ", or give them fewer different periods"),
        _ => (&*repeating, ", or make each `every` a power of two"),
    };
    format!(
        "port {port} needs {needed} entries{streams}, but its table holds {held}; send fewer streams \
         through it{advice}"
    )
}
