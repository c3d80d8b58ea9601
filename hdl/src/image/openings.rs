//! Works out when each egress's gate opens: every window and poll, moved by the gateware's own delays
//! so that it holds at the pins.

use crate::hardware::{BYTE_NS, CLOCK_NS, Error, Hardware, PortType};
use crate::schedule::{Poll, Schedule, Window};
use crate::slot_entry::{
    EXTRA_UNIT_CLOCKS, Entry, MAX_ACCEPT_CLOCKS, MAX_EXTRA_CLOCKS, POLL_HOLD_BYTES, TIME_UNIT_NS,
};
use slotbar_spec::RedPath;
use slotbar_spec::end_station::INTERNAL_PORT;
use slotbar_spec::frame::PREAMBLE_BYTES;

/// A gate opens less than this long before the time that is asked for: the table rounds to its
/// unit, and the gate to a clock.
const ROUNDING_NS: u64 = TIME_UNIT_NS + CLOCK_NS;

/// A window or a poll at one egress.
pub(super) struct Opening {
    /// Its place in the schedule's windows, unless it is a poll.
    pub window: Option<usize>,
    pub destination: Option<[u8; 6]>,
    /// Its period.
    pub period_ns: u64,
    /// When the gate opens in that period.
    pub open_ns: u64,
    /// For how long it stays open.
    pub duration_ns: u64,
    /// Its entry, but for the time.
    pub entry: Entry,
    /// Its extra time in the entries' unit, if that needs an extension.
    pub extension: Option<u64>,
}

/// Those of a whole switch.
pub(super) struct Openings {
    /// The `accept` register, to which each window adds its extra time.
    pub accept_clocks: u64,
    pub by_egress: Vec<Vec<Opening>>,
}

impl Openings {
    pub fn new(hardware: &Hardware, schedule: &Schedule) -> Result<Self, Error> {
        let accept_clocks = least_accept_clocks(hardware, schedule)?;
        let mut by_egress = Vec::from_iter((0..hardware.ports()).map(|_| Vec::new()));
        for (index, window) in schedule.windows.iter().enumerate() {
            for &port in &window.egress {
                let path = hardware.red_path(source(window, port), port);
                let mut opening = Opening::window(schedule, index, path, accept_clocks);
                if window.ingress == INTERNAL_PORT {
                    opening.make_launch(port);
                }
                by_egress[port].push(opening);
            }
        }
        for poll in &schedule.polls {
            by_egress[poll.port].push(Opening::poll(schedule, poll, hardware.port_type(poll.port)));
        }
        Ok(Self {
            accept_clocks,
            by_egress,
        })
    }
}

impl Opening {
    fn window(schedule: &Schedule, index: usize, path: RedPath, least_clocks: u64) -> Self {
        let window: &Window = &schedule.windows[index];
        let period_ns = u64::from(window.every) * schedule.cycle_ns;
        let lead_ns = lead_ns(path.from, window.tolerance_ns);
        let clocks = accept_clocks(path.from, window.tolerance_ns);
        let extra = (clocks - least_clocks).div_ceil(EXTRA_UNIT_CLOCKS);
        let extension = (clocks - least_clocks > MAX_EXTRA_CLOCKS).then_some(extra);
        let hold_bytes = u64::from(window.bytes + PREAMBLE_BYTES) + path.crossing_bytes();
        Self {
            window: Some(index),
            destination: window.destination,
            period_ns,
            open_ns: earlier(window.arrive_ns, lead_ns, period_ns),
            duration_ns: (least_clocks + extra * EXTRA_UNIT_CLOCKS) * CLOCK_NS
                + hold_bytes * BYTE_NS,
            entry: Entry {
                source: (window.ingress as u64 & 7).into(),
                valid: true,
                extra: if extension.is_some() { 0 } else { extra }.into(),
                hold: hold_bytes.into(),
                ..Entry::default()
            },
            extension,
        }
    }

    /// Makes this the window of a frame that the end station launches. Its source is its own egress,
    /// and an odd extra time tells it from a poll. It never closes later than it would have.
    fn make_launch(&mut self, egress: usize) {
        let odd = |extra: u64| extra | 1;
        self.entry.source = (egress as u64).into();
        self.entry.extra = odd(self.entry.extra.to_u64()).into();
        self.entry.hold = self.entry.hold - 1;
        self.extension = self.extension.map(odd);
        self.destination = None;
    }

    /// A poll's source is its own port, and its number fills the entry's last word.
    fn poll(schedule: &Schedule, poll: &Poll, port: &PortType) -> Self {
        let period_ns = u64::from(poll.every) * schedule.cycle_ns;
        Self {
            window: None,
            destination: Some(poll.destination),
            period_ns,
            open_ns: earlier(poll.leave_ns, port.pipeline.poll_start_ns, period_ns),
            duration_ns: CLOCK_NS + POLL_HOLD_BYTES * BYTE_NS,
            entry: Entry {
                source: (poll.port as u64).into(),
                valid: true,
                extra: (u64::from(poll.number & 31) << 1).into(),
                hold: u64::from(poll.number >> 5).into(),
                ..Entry::default()
            },
            extension: None,
        }
    }
}

/// The port whose type times a window at `egress`. A frame from the internal port is timed as one from a
/// port like that egress.
fn source(window: &Window, egress: usize) -> usize {
    match window.ingress {
        INTERNAL_PORT => egress,
        ingress => ingress,
    }
}

/// How long before a frame's planned arrival its gate is to open. It has one clock more than the tolerance,
/// for a sender that takes `cycle_start` a clock early.
pub(super) fn lead_ns(ingress: &PortType, tolerance_ns: u64) -> u64 {
    tolerance_ns + CLOCK_NS + ingress.arming_ns() + TIME_UNIT_NS
}

/// The time in a period that is `lead_ns` before `at_ns`.
fn earlier(at_ns: u64, lead_ns: u64, period_ns: u64) -> u64 {
    (i128::from(at_ns) - i128::from(lead_ns)).rem_euclid(period_ns.into()) as u64
}

/// The `accept` register. A switch must stop for it to change, so it follows the margin and not the
/// windows, unless that would take extensions which the narrowest window's value does not.
fn least_accept_clocks(hardware: &Hardware, schedule: &Schedule) -> Result<u64, Error> {
    let windows = schedule.windows.iter();
    let accepts: Vec<_> = windows
        .flat_map(|w| {
            // A window with no egress has no gate, and those of a real ingress are all alike.
            let gates = if w.ingress == INTERNAL_PORT {
                w.egress.len()
            } else {
                1
            };
            let types = w
                .egress
                .iter()
                .take(gates)
                .map(|&egress| hardware.port_type(source(w, egress)));
            types.map(|port| accept_clocks(port, w.tolerance_ns))
        })
        .collect();
    let narrowest = accepts.iter().copied().min();
    let by_margin = schedule.margin_ns.and_then(|margin_ns| {
        let types = hardware.switch_ports().iter();
        types.map(|port| accept_clocks(port, margin_ns)).min()
    });
    let extensions = |least: u64| {
        let wide = accepts.iter().filter(|&&a| a - least > MAX_EXTRA_CLOCKS);
        wide.count()
    };
    let serves = |&clocks: &u64| {
        narrowest.is_none_or(|least| clocks <= least && extensions(clocks) == extensions(least))
    };
    let least = by_margin.filter(serves).or(narrowest).unwrap_or(1);
    if accepts.iter().fold(least, |a, &b| a.max(b)) >= MAX_ACCEPT_CLOCKS {
        return Err(Error::Schedule(format!(
            "a window can wait about {} us for its frame; lower the margin to under half that, or shorten the \
             stream's way",
            MAX_ACCEPT_CLOCKS * CLOCK_NS / 1000
        )));
    }
    Ok(least)
}

/// For how long a window accepts a frame. Beyond the tolerance it allows for a clock on the early
/// side; and on the late side for the symbol that passes before a pin is sampled, and for a clock
/// by which `cycle_start` can lag the true time.
pub(super) fn accept_clocks(ingress: &PortType, tolerance_ns: u64) -> u64 {
    let slack_ns = ROUNDING_NS + CLOCK_NS + ingress.symbol_ns() + CLOCK_NS;
    (tolerance_ns.saturating_mul(2).saturating_add(slack_ns)).div_ceil(CLOCK_NS)
}

/// From a frame's planned arrival to the middle of the time for which its ingress is armed, to within 20 ns.
pub(crate) fn window_middle_ns(ingress: &PortType) -> i64 {
    let opens_ns = lead_ns(ingress, 0) - TIME_UNIT_NS + ROUNDING_NS / 2;
    (CLOCK_NS + accept_clocks(ingress, 0) * CLOCK_NS / 2) as i64 - opens_ns as i64
}
