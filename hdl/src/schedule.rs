//! What one switch has to do, in nanoseconds and bytes.

/// A scheduled frame's passage through the switch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The port at which the frame arrives.
    pub ingress: usize,
    /// The ports at which it leaves.
    pub egress: Vec<usize>,
    /// When its first preamble symbol reaches the pins, from the start of its period.
    pub arrive_ns: u64,
    /// How much earlier or later it may come.
    pub tolerance_ns: u64,
    /// Its length, from destination address to FCS.
    pub bytes: u32,
    /// Its period, in cycles.
    pub every: u32,
}

impl Window {
    /// Makes a window from its fields.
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
        }
    }
}

/// The part of a plan that concerns one switch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The length of a cycle.
    pub cycle_ns: u64,
    /// The red windows, in any order.
    pub windows: Vec<Window>,
    /// For each port, the longest green frame that fits between its windows. Longer ones are
    /// dropped. A port that is not listed takes every frame.
    pub largest_green_bytes: Vec<u32>,
    /// Static entries of the address table: an address and the port that leads to it.
    pub stations: Vec<([u8; 6], usize)>,
}

impl Schedule {
    /// A schedule with no windows, which makes a plain switch.
    pub fn new(cycle_ns: u64) -> Self {
        Self {
            cycle_ns,
            windows: Vec::new(),
            largest_green_bytes: Vec::new(),
            stations: Vec::new(),
        }
    }
}
