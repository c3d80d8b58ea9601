//! The register map, declared once. The gateware, the host and the manual all take it from here.

use crate::sync::layout::{self, Place};

/// The version of the register map.
pub(crate) const VERSION: u16 = 1;

/// The top four bits of an address choose a region.
pub(crate) const CONTROL_REGION: u16 = 0x0000;
pub(crate) const COUNTER_REGION: u16 = 0x1000;
pub(crate) const STATION_REGION: u16 = 0x2000;
pub(crate) const SYNC_REGION: u16 = 0x3000;
/// This region has two of those pages; the two after it are kept for a second table.
pub(crate) const TABLE_REGION: u16 = 0x4000;

const fn sync(place: Place) -> u16 {
    SYNC_REGION + place.address
}

macro_rules! registers {
    ($($variant:ident = $address:expr, $name:literal, $writable:literal, $meaning:literal;)*) => {
        /// A 16-bit control register.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Register {
            $(#[doc = $meaning] $variant,)*
        }

        impl Register {
            /// Every register, in the order of their addresses.
            pub const ALL: &[Register] = &[$(Register::$variant),*];

            /// Its address on the bus.
            pub fn address(self) -> u16 {
                match self { $(Register::$variant => $address,)* }
            }

            /// Its name in the manual.
            pub fn name(self) -> &'static str {
                match self { $(Register::$variant => $name,)* }
            }

            /// Whether a write changes it.
            pub fn is_writable(self) -> bool {
                match self { $(Register::$variant => $writable,)* }
            }

            /// What it holds.
            pub fn meaning(self) -> &'static str {
                match self { $(Register::$variant => $meaning,)* }
            }
        }
    };
}

registers! {
    Version = 0x00, "version", false, "The version of this map: 1";
    Ports = 0x01, "ports", false, "The number of ports";
    Windows = 0x02, "windows", false, "The entries of each port's part of the slot table";
    Stations = 0x03, "stations", false, "The entries of the address table";
    Links = 0x04, "links", false, "A bit for each port whose link is up";
    Locked = 0x05, "locked", false, "Bit 0: the switch has the network's time, and runs its slot table";
    Run = 0x08, "run", true, "Bit 0 starts the clock. A master runs its slot table 4 us later, and a follower once it has lock";
    Accept = 0x09, "accept", true, "For how many clocks a window accepts the start of a frame";
    CycleLow = 0x0A, "cycle_low", true, "The cycle in ns, bits 15 to 0";
    CycleHigh = 0x0B, "cycle_high", true, "The cycle in ns, bits 29 to 16";
    PeriodLow = 0x0C, "period_low", true, "The table's period in ns, bits 15 to 0";
    PeriodHigh = 0x0D, "period_high", true, "The table's period in ns, bits 29 to 16";
    Ageing = 0x0E, "ageing", true, "The ageing time, in units of 2^19 clocks. 0 turns ageing off";
    Largest = 0x10, "largest", true, "The longest green frame for port 0. The other ports follow";
    Upstream = sync(layout::UPSTREAM), "upstream", true, "0 for a master; else 8 plus the port that leads to the master";
    FastPorts = sync(layout::FAST_PORTS), "fast_ports", true, "A bit for each port that is sent every Sync";
    SlowPorts = sync(layout::SLOW_PORTS), "slow_ports", true, "A bit for each other port that is sent a Sync in about 31 ms";
    ReceiveDelay = sync(layout::RECEIVE_DELAY), "receive_delay", true, "The ns from a message on the wire to its timestamp";
    TransmitDelay = sync(layout::TRANSMIT_DELAY), "transmit_delay", true, "The ns from a timestamp to its message on the wire";
    RequestInterval = sync(layout::REQUEST_INTERVAL), "request_interval", true, "Two words: the ns between the first peer delay requests";
    Patience = sync(layout::PATIENCE), "patience", true, "Two words: how long a message waits for its port, in units of 680 ns";
    Holdover = sync(layout::HOLDOVER), "holdover", true, "Two words: the holdover in ns, beyond four Sync intervals";
    Address = sync(layout::ADDRESS), "address", true, "Three words: the switch's MAC address, its last two bytes first";
    Offset = sync(layout::OFFSET), "offset", false, "Signed: the ns by which the last Sync was ahead of this clock";
    LockLosses = sync(layout::LOSSES), "lock_losses", false, "How often the holdover has run out";
    LinkDelay = sync(layout::LINK_DELAY.part(1, 2)), "link_delay", false, "Two words, signed: the measured delay of the upstream cable in ns";
    Rate = sync(layout::RATE.part(1, 1)), "rate", false, "Signed: how much faster than its oscillator the clock runs, in units of 0.0119 ppm";
}
