//! Counts the window errors that are read from the switches' error logs, and the windows that
//! their pins show to have carried a frame.

use super::tally::Tally;
use crate::report::WindowReport;
use slotbar_hdl::{Image, WindowError, WindowFault};
use slotbar_plan::{Nanos, Plan, Window};
use std::collections::{BTreeMap, HashMap};

/// More than a switch's time can be ahead of the network's when it opens a window.
const OPENING: Nanos = Nanos(1000);

pub(crate) struct WindowErrors<'a> {
    plan: &'a Plan,
    /// By switch, window, egress and error. Switches and windows are in the plan's order.
    counts: BTreeMap<(usize, usize, usize, WindowError), u64>,
    /// By switch and egress.
    carried: HashMap<(usize, usize), u64>,
}

impl<'a> WindowErrors<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            counts: BTreeMap::new(),
            carried: HashMap::new(),
        }
    }

    /// Whether a frame was due when a window last opened, up to this time.
    fn was_due(&self, window: &Window, time: Nanos, tally: &Tally) -> bool {
        let (period, stream) = (self.plan.cycle * window.every, window.stream_index);
        let period_start = Nanos((time - window.open).0.div_euclid(period.0) * period.0);
        let send = period_start + self.plan.streams[stream].send;
        tally.measured().contains(send) && !tally.exchanges.is_from_tap(stream)
    }

    /// Counts a red frame that entered an egress's cable at this time, if a frame was due in its window.
    pub fn add_frame(&mut self, switch: usize, egress: usize, start: Nanos, tally: &Tally) {
        let window = self.plan.switches[switch].windows.iter().find(|window| {
            let since = (start - window.open)
                .0
                .rem_euclid((self.plan.cycle * window.every).0);
            window.egress.contains(&egress) && Nanos(since) < window.close - window.open
        });
        if window.is_some_and(|window| self.was_due(window, start, tally)) {
            *self.carried.entry((switch, egress)).or_default() += 1;
        }
    }

    /// How many such frames have left by an egress.
    pub fn carried(&self, switch: usize, egress: usize) -> u64 {
        self.carried.get(&(switch, egress)).copied().unwrap_or(0)
    }

    /// Counts an entry that was read `now` from the log of a switch that runs `image`, if a frame was
    /// due in its window.
    pub fn add(
        &mut self,
        switch: usize,
        image: &Image,
        entry: WindowFault,
        now: Nanos,
        tally: &Tally,
    ) {
        let Some((.., place)) = image.window_before(entry.egress, entry.following) else {
            return;
        };
        let window = &self.plan.switches[switch].windows[place];
        if self.was_due(window, now + OPENING, tally) {
            let key = (switch, place, entry.egress, entry.mishap);
            *self.counts.entry(key).or_default() += 1;
        }
    }

    pub fn reports(&self) -> Vec<WindowReport> {
        let counts = self.counts.iter();
        let reports = counts.map(|(&(switch, window, egress, error), &count)| {
            let switch = &self.plan.switches[switch];
            let window = &switch.windows[window];
            WindowReport {
                switch: switch.name.clone(),
                stream: window.stream.to_string(),
                ingress: window.ingress,
                egress,
                arrive: window.arrive,
                fault: error.name(),
                meaning: error.meaning(),
                count,
            }
        });
        reports.collect()
    }
}
