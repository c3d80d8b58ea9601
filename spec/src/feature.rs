//! The build options.

/// A build option. A switch without it has none of its logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// Green frames are split around windows, and joined again, as IEEE 802.3br mPackets.
    Fragmentation,
    /// The slot table can send polls.
    Polling,
    /// Each egress has a second green queue, for frames with a high VLAN priority.
    Priorities,
    /// There is no green switch. Each port has a second MII instead, for an external MAC.
    CrossbarOnly,
    /// The switch keeps the newest frame of a standard device's streams, and launches it in each period.
    Holding,
    /// A built-in device whose process data is on pins.
    Pins,
    /// A built-in device whose process image is on Wishbone and AXI-Lite.
    Bus,
    /// The switch can be loaded and read over Ethernet, and takes a load together with its neighbours.
    Management,
}

impl Feature {
    /// Every option, in the order of their bits in the `capabilities` register.
    pub const ALL: &[Feature] = &[
        Feature::Fragmentation,
        Feature::Polling,
        Feature::Priorities,
        Feature::CrossbarOnly,
        Feature::Holding,
        Feature::Pins,
        Feature::Bus,
        Feature::Management,
    ];

    /// The most options that go together in a switch with a green path of its own, and no end station.
    pub const WITH_GREEN_PATH: &[Feature] = &[
        Feature::Fragmentation,
        Feature::Polling,
        Feature::Priorities,
    ];

    /// Its key in a network file, or for a built-in device the value of `device`.
    pub fn name(self) -> &'static str {
        match self {
            Feature::Fragmentation => "fragmentation",
            Feature::Polling => "polling",
            Feature::Priorities => "priorities",
            Feature::CrossbarOnly => "crossbar_only",
            Feature::Holding => "holding",
            Feature::Pins => "pins",
            Feature::Bus => "bus",
            Feature::Management => "management",
        }
    }
}
