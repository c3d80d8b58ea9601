//! What one switch has to do, in nanoseconds and bytes.

/// A scheduled frame's way through the switch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The port at which the frame arrives, or [`INTERNAL_PORT`](crate::INTERNAL_PORT) if it is
    /// [`held`](Self::held) or [`sent`](Self::sent) from here.
    pub ingress: usize,
    /// The ports at which it leaves, without the internal one.
    pub egress: Vec<usize>,
    /// When its first preamble symbol reaches the pins, from the start of its period.
    pub arrive_ns: u64,
    /// How much earlier or later it may come.
    pub tolerance_ns: u64,
    /// Its length, from destination address to FCS.
    pub bytes: u32,
    /// Its period, in cycles.
    pub every: u32,
    /// The destination address of its frames. With none, it takes any frame.
    pub destination: Option<[u8; 6]>,
    /// The number in its frames' header, if the built-in device has to do with them.
    pub number: u16,
    /// If the switch holds its frames for a standard device.
    pub held: Option<Held>,
    /// If the built-in device starts its frames, or writes into them as they pass.
    pub sent: Option<Sent>,
    /// If the built-in device listens to it.
    pub taken: Option<Taken>,
}

/// Bytes of a frame that belong to a built-in device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// The first of them, from the frame's first byte.
    pub offset: u32,
    /// How many they are.
    pub bytes: u32,
    /// Where the first is in the device's inputs or outputs.
    pub place: u32,
}

/// How a switch holds a standard device's stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    /// The port that may fill it.
    pub port: usize,
    /// For how long a frame is launched again.
    pub stale_ns: u64,
}

/// What a built-in device puts into a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sent {
    /// Its inputs.
    pub field: Field,
    /// The bit that says that they are valid, from the lowest bit of the frame's first byte.
    pub valid_bit: Option<u32>,
}

/// What a built-in device takes from a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Taken {
    /// Its outputs.
    pub field: Field,
    /// How long after the stream's last good frame all outputs become zero.
    pub watchdog_ns: u64,
}

/// When a built-in device samples its inputs and changes its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyncInstant {
    /// From the start of its period.
    pub at_ns: u64,
    /// Its period, in cycles.
    pub every: u32,
}

impl Window {
    /// Whether the end station has to do with it.
    pub(crate) fn is_internal(&self) -> bool {
        self.held.is_some() || self.sent.is_some() || self.taken.is_some()
    }

    /// Makes a window that takes any frame.
    pub fn new(
        ingress: usize,
        egress: Vec<usize>,
        arrive_ns: u64,
        tolerance_ns: u64,
        bytes: u32,
        every: u32,
    ) -> Self {
        Self {
            ingress,
            egress,
            arrive_ns,
            tolerance_ns,
            bytes,
            every,
            destination: None,
            number: 0,
            held: None,
            sent: None,
            taken: None,
        }
    }
}

/// A poll that the switch sends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Poll {
    /// The port at which it leaves.
    pub port: usize,
    /// When the PHY samples its first preamble symbol, from the start of its period.
    pub leave_ns: u64,
    /// Its period, in cycles.
    pub every: u32,
    /// The number of the stream that it asks for.
    pub number: u16,
    /// That stream's destination address.
    pub destination: [u8; 6],
}

impl Poll {
    /// Makes a poll.
    pub fn new(port: usize, leave_ns: u64, every: u32, number: u16, destination: [u8; 6]) -> Self {
        Self {
            port,
            leave_ns,
            every,
            number,
            destination,
        }
    }
}

/// The part of a plan that concerns one switch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The length of a cycle.
    pub cycle_ns: u64,
    /// The least tolerance that a window can have. While this stays the same, a running switch can
    /// take a new table without stopping. With none it is that of the windows.
    pub margin_ns: Option<u64>,
    /// The red windows, in any order.
    pub windows: Vec<Window>,
    /// For each port, the longest green frame that fits between its windows. Longer ones are
    /// dropped. A port that is not listed takes every frame.
    pub largest_green_bytes: Vec<u32>,
    /// Static entries of the address table: an address and the port that leads to it.
    pub stations: Vec<([u8; 6], usize)>,
    /// Where the switch's time comes from and goes to.
    pub sync: Synchronisation,
    /// The polls, in any order. They take entries of the table as windows do.
    pub polls: Vec<Poll>,
    /// The ports whose partners send and take mPackets. Frames of any length pass there, if one of
    /// 123 bytes fits whole.
    pub fragment_ports: Vec<usize>,
    /// With priorities: a bit for each VLAN priority that takes the high queue.
    pub high_priorities: u8,
    /// With a built-in device: its sync instant.
    pub instant: Option<SyncInstant>,
    /// With management: a bit for each port that leads to the manager.
    pub manager_ports: u8,
}

impl Schedule {
    /// A schedule with no windows, which makes a plain switch.
    pub fn new(cycle_ns: u64) -> Self {
        Self {
            cycle_ns,
            margin_ns: None,
            windows: Vec::new(),
            largest_green_bytes: Vec::new(),
            stations: Vec::new(),
            sync: Synchronisation::default(),
            polls: Vec::new(),
            fragment_ports: Vec::new(),
            high_priorities: 0xF0,
            instant: None,
            manager_ports: 0,
        }
    }
}

/// The latencies of one port's PHY.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PhyLatency {
    /// From the wire to the pins.
    pub receive_ns: u16,
    /// From the pins to the wire.
    pub transmit_ns: u16,
}

/// A switch's place in the tree of clocks. The default is a grandmaster that tells nobody.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Synchronisation {
    /// The switch's own address, from which its clock identity is made.
    pub address: [u8; 6],
    /// The port that leads to the grandmaster, unless this switch is the grandmaster.
    pub upstream: Option<usize>,
    /// The ports that lead to switches, which get every Sync.
    pub followers: Vec<usize>,
    /// The ports that lead only to devices, which get one in about 31 ms.
    pub listeners: Vec<usize>,
    /// The PHYs' latency from the wire to the pins.
    pub phy_receive_ns: u16,
    /// Their latency from the pins to the wire.
    pub phy_transmit_ns: u16,
    /// Each port's own latencies, in place of those two. A port that is not listed takes those.
    pub phys: Vec<PhyLatency>,
    /// The longest time for which windows leave no room for a message, on any port.
    pub longest_wait_ns: u64,
}
