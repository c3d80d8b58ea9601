//! What the planner knows of a slotbar switch's timing. Whatever depends on the type of port is
//! derived from its description. A test in `slotbar-sim` holds the emitted Verilog to every figure.

use crate::ids::End;
use crate::network::Network;
use crate::slotbar::Slotbar;
use slotbar_spec::end_station::INTERNAL_PORT;
use slotbar_spec::{CLOCK_NS, MAX_PORTS, Nanos, PortKind, PortType, Range, RedPath};

/// The timing of a slotbar switch from one ingress to one egress, at its pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SwitchTiming {
    /// The red latency, which is measured at the SFD's last symbol.
    pub latency: Range,
    /// The delay of a frame's first symbol, which is what a plan adds for the switch. It differs
    /// from `latency` only between ports whose symbols differ in width.
    pub start_delay: Range,
    /// How long before a frame's earliest arrival the egress is reserved.
    pub lead: Nanos,
    /// How long the egress stays reserved after the frame's latest arrival, its time on the wire and
    /// its inter-packet gap.
    pub tail: Nanos,
    /// The fixed part of the guard band. A best-effort frame passes between two windows if they
    /// leave this much more than the frame and its inter-packet gap take.
    pub guard: Nanos,
    /// How much earlier or later than planned a poll can leave.
    pub poll_jitter: Nanos,
    /// How long the egress is reserved before a poll, and after the poll and its inter-packet gap.
    pub poll_clearance: Nanos,
}

// These four belong to the timetable, which runs on the core clock. Each is what the slowest type of
// port needs, so that a port's green gaps do not depend on its type.
const LEAD: Nanos = Nanos(40);
const GUARD_BAND: Nanos = Nanos(560);
const POLL_JITTER: Nanos = Nanos(50);
const POLL_CLEARANCE: Nanos = Nanos(200);

/// A window's tolerance is the margin and a whole number of these.
pub(crate) const TOLERANCE_STEP: Nanos = Nanos(CLOCK_NS as i64);

/// While Syncs are no further apart than this, the oscillators' wander needs no allowance.
pub(crate) const FREQUENT_SYNC: Nanos = Nanos(16_000_000);

/// The cycles that a network can have. A slotbar switch has a shortest one.
pub(crate) fn cycles(network: &Network) -> Range {
    Range::new(
        network.slotbars().next().map_or(1, |_| 31_250),
        1_000_000_000,
    )
}

impl SwitchTiming {
    /// The timing of a switch whose ports all have this interface.
    pub fn of(interface: PortKind) -> Self {
        Self::between(interface.port_type(), interface.port_type())
    }

    /// The timing from an ingress of one type to an egress of another. [`Slotbar::timing`] adds what
    /// depends on the switch's other ports.
    pub fn between(ingress: &'static PortType, egress: &'static PortType) -> Self {
        let path = RedPath::new(ingress, egress);
        Self {
            latency: path.latency(),
            start_delay: path.start_delay(),
            lead: LEAD,
            tail: path.window_tail(),
            guard: GUARD_BAND,
            poll_jitter: POLL_JITTER,
            poll_clearance: POLL_CLEARANCE,
        }
    }
}

impl Slotbar {
    /// The timing from one of its ports to another. Either may be the internal port: a frame for that is
    /// taken as it arrives, and needs no tail.
    pub fn timing(&self, ingress: usize, egress: usize) -> SwitchTiming {
        let port_type = |port| self.port(port).port_type;
        if egress == INTERNAL_PORT {
            let (latency, start_delay, tail) = Default::default();
            return SwitchTiming {
                latency,
                start_delay,
                tail,
                ..self.egress_timing(0)
            };
        }
        if ingress == INTERNAL_PORT {
            let delay = port_type(egress).launch_delay();
            return SwitchTiming {
                latency: delay,
                start_delay: delay,
                ..self.egress_timing(egress)
            };
        }
        let mut timing = SwitchTiming::between(port_type(ingress), port_type(egress));
        timing.tail =
            timing.tail + port_type(ingress).accept_rounding((0..MAX_PORTS).map(port_type));
        timing
    }

    /// The timing of one egress, for what depends on no ingress: the guard band and the polls.
    pub fn egress_timing(&self, egress: usize) -> SwitchTiming {
        self.timing(egress, egress)
    }
}

/// How far waiting for the receive clock of an `ingress` can move a frame from `sender`, either way.
pub(crate) fn alignment(network: &Network, sender: End, ingress: &PortType) -> Nanos {
    ingress.alignment(match network.slotbar(sender.node) {
        Some(slotbar) => slotbar.port(sender.port).port_type.sends_on_nibbles(),
        None => network.device(sender.node).is_some(),
    })
}

/// How far a switch's table can be from the grandmaster's time, with so many cables between them.
/// Each cable adds the noise of its timestamps, and between rare Syncs the oscillators wander.
pub(crate) fn sync_error(cables: usize, sync_interval: Option<Nanos>) -> Nanos {
    let wander = sync_interval.is_some_and(|interval| interval > FREQUENT_SYNC);
    let steps = 3 + cables.div_ceil(4) as i64 + if wander { 5 } else { 0 };
    Nanos(if cables == 0 {
        0
    } else {
        steps * TOLERANCE_STEP.0
    })
}
