//! The register map, declared once. The gateware, the host and the manual all take it from here.

/// The version of the register map.
pub(crate) const VERSION: u16 = 1;

/// The top four bits of an address choose a region.
pub(crate) const CONTROL_REGION: u16 = 0x0000;
pub(crate) const COUNTER_REGION: u16 = 0x1000;
pub(crate) const STATION_REGION: u16 = 0x2000;
/// This region has two of those pages; the two after it are kept for a second table.
pub(crate) const TABLE_REGION: u16 = 0x4000;

macro_rules! registers {
    ($($variant:ident = $address:literal, $name:literal, $writable:literal, $meaning:literal;)*) => {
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
                match self { $(Register::$variant => CONTROL_REGION + $address,)* }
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
    Run = 0x08, "run", true, "Bit 0 runs the slot table. Its first cycle starts 2 us later";
    Accept = 0x09, "accept", true, "For how many clocks a window accepts the start of a frame";
    CycleLow = 0x0A, "cycle_low", true, "The cycle in ns, bits 15 to 0";
    CycleHigh = 0x0B, "cycle_high", true, "The cycle in ns, bits 29 to 16";
    PeriodLow = 0x0C, "period_low", true, "The table's period in ns, bits 15 to 0";
    PeriodHigh = 0x0D, "period_high", true, "The table's period in ns, bits 29 to 16";
    Ageing = 0x0E, "ageing", true, "The ageing time, in units of 2^19 clocks. 0 turns ageing off";
    Largest = 0x10, "largest", true, "The longest green frame for port 0. The other ports follow";
}
