//! What the planner knows of a slotbar switch. A test in `slotbar-sim` holds the emitted Verilog to
//! every figure here.

use crate::network::Interface;
use crate::phy::Range;
use crate::units::Nanos;

/// The timing of one kind of slotbar switch, at its pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SwitchTiming {
    /// The red latency.
    pub latency: Range,
    /// How far waiting for the receive clock can move a frame, either way.
    pub alignment: Nanos,
    /// How long before a frame's earliest arrival its egresses are reserved.
    pub lead: Nanos,
    /// How long they stay reserved after its latest arrival, its own time and its gap.
    pub tail: Nanos,
    /// How much longer than a green frame and its gap the time between two windows must be.
    pub guard: Nanos,
}

/// A window's tolerance is the margin and a whole number of these.
pub(crate) const TOLERANCE_STEP: Nanos = Nanos(20);

/// The windows that each port of the largest build holds.
pub(crate) const TABLE_WINDOWS: u64 = 256;

/// The cycles that a slotbar switch runs.
pub(crate) const CYCLES: Range = Range::new(31_250, 1_000_000_000);

impl SwitchTiming {
    /// The timing of a switch with this interface.
    pub fn of(interface: Interface) -> Self {
        let (latency, alignment, tail) = match interface {
            Interface::RmiiShared => (Range::new(60, 60), 10, 300),
            Interface::Rmii => (Range::new(100, 120), 10, 400),
            Interface::Mii => (Range::new(120, 160), 0, 460),
        };
        Self {
            latency,
            alignment: Nanos(alignment),
            lead: Nanos(40),
            tail: Nanos(tail),
            guard: Nanos(560),
        }
    }
}
