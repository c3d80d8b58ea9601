//! What the planner, the gateware, the simulator and the boards must agree on.
//!
//! A [`Port`] describes one port of a switch: its [`PortType`] (interface, clocking, pins and
//! pipeline delays) and its [`Phy`]. A [`RedPath`] derives the timing between any two ports.
//! [`frame`] has Ethernet's sizes. What users need of this, `slotbar-plan` and `slotbar-hdl` export
//! too. The items that are hidden from these pages change with the gateware.

pub mod end_station;
mod feature;
pub mod frame;
mod phy;
mod port;
mod size;
mod units;

pub use feature::Feature;
pub use phy::Phy;
pub use port::{
    Clocking, Clocks, Form, MII, Pin, PinRole, PinTiming, Pipeline, Port, PortKind, PortType,
    RGMII, RMII, RMII_SHARED, RedPath, Stages,
};
pub use size::Size;
#[doc(hidden)]
pub use units::quantity;
pub use units::{Mac, Nanos, Range};

/// The period of the core clock.
pub const CLOCK_NS: u64 = 20;

/// A window accepts a frame for its switch's shortest time, and a whole number of these clocks more.
pub const ACCEPT_STEP_CLOCKS: u64 = 2;

/// The fewest ports of a switch.
pub const MIN_PORTS: usize = 2;

/// The most ports of a switch.
pub const MAX_PORTS: usize = 8;

/// The longest that a path from one clock to another may take. A slot of an elastic buffer is read
/// 40 ns or more after it was written, less 24.7 ns of drift.
pub const CROSSING_BUDGET_NS: f64 = 15.0;
