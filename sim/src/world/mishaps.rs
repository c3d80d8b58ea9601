//! Hands the switches the faults that strike by the clock, and takes their word on their windows.

use super::{Model, World};
use crate::clock::{Femtos, NS, Timebase, femtos, first_from};
use crate::switch::Upset;
use slotbar_hdl::WindowFault;
use slotbar_plan::fault::{Effect, PortFault};
use slotbar_plan::{End, Nanos, Network, Plan};

/// A switch is told of a fault this long before it strikes, which is more than a round.
const NOTICE: Femtos = 5000 * NS;

/// A link or a clock is lost this far into a stream's frame.
const INTO_FRAME: Nanos = Nanos(2000);

/// More than a switch's time can be ahead of a window's `open`.
const OPENING: Nanos = Nanos(1000);

/// A fault of a port or a switch that has still to strike.
pub(super) struct Pending {
    /// Its place among the network's faults.
    index: usize,
    /// When, by the network's time.
    next: Nanos,
    period: Nanos,
    left: u32,
}

fn pending(network: &Network, plan: &Plan, index: usize, origin: Nanos) -> Option<Pending> {
    let fault = &network.faults[index];
    let mut pending = Pending {
        index,
        next: origin + fault.at,
        period: plan.cycle,
        left: fault.count,
    };
    match (fault.effect, fault.stream) {
        (Effect::Port(end, kind, duration), Some(stream)) => {
            let switch = plan
                .switches
                .iter()
                .find(|switch| switch.node == end.node)?;
            let window = switch
                .windows
                .iter()
                .find(|window| *window.stream == network.streams[stream].name)?;
            let send = plan.streams[stream].send;
            pending.period = plan.cycle * window.every;
            pending.next = first_from(pending.next, send, pending.period) + (window.arrive - send);
            pending.next = match kind {
                PortFault::LinkDown | PortFault::ClockLoss => pending.next + INTO_FRAME,
                _ => pending.next - duration,
            };
            Some(pending)
        }
        (Effect::Port(..) | Effect::Reset(_), _) => Some(pending),
        _ => None,
    }
}

impl World<'_> {
    /// Called as the measurement starts, at `origin`.
    pub fn arm_faults(&mut self, origin: Nanos) {
        let faults = 0..self.network.faults.len();
        self.pending = faults
            .filter_map(|index| pending(self.network, self.plan, index, origin))
            .collect();
        // A board's table can be changed, after which its entries are not the plan's.
        for (switch, planned) in self
            .switches
            .iter_mut()
            .zip(&self.plan.switches)
            .filter(|(switch, _)| switch.board.is_none())
        {
            switch
                .bus
                .watch(WindowFault::addresses(planned.ports.len()));
        }
    }

    fn upset(&mut self, end: End, fault: PortFault, from: Femtos, duration: Nanos) {
        if let Model::Switch(index) = self.models[end.node.0] {
            let upset = Upset {
                port: end.port,
                fault,
                from,
                until: from + femtos(duration),
            };
            self.switches[index].upsets.coming.push(upset);
        }
    }

    pub(super) fn strike(&mut self, timebase: &Timebase) {
        for which in 0..self.pending.len() {
            let pending = &mut self.pending[which];
            let (index, at) = (pending.index, timebase.when(pending.next));
            if pending.left == 0 || at > self.now + NOTICE || at >= self.tally.end {
                continue;
            }
            (pending.next, pending.left) = (pending.next + pending.period, pending.left - 1);
            self.tally.struck(index, at);
            match self.network.faults[index].effect {
                Effect::Port(end, fault, duration) => {
                    let far_end = self
                        .network
                        .partner(end)
                        .filter(|_| fault == PortFault::LinkDown);
                    for end in far_end.into_iter().chain([end]) {
                        self.upset(end, fault, at, duration);
                    }
                }
                Effect::Reset(node) => {
                    if let Model::Switch(index) = self.models[node.0] {
                        self.switches[index].upsets.resets.push(at);
                    }
                }
                _ => {}
            }
        }
    }

    /// After a reset the master's time jumps, and the devices follow it. A switch's counters start
    /// again.
    pub(super) fn follow_restarts(&mut self) {
        for index in 0..self.switches.len() {
            if std::mem::take(&mut self.switches[index].upsets.was_reset) {
                let (planned, kept) = (&self.plan.switches[index], &mut self.timekeeping[index]);
                kept.due_at_reset = (0..planned.ports.len())
                    .map(|port| self.tally.frames_due(planned, port))
                    .collect();
            }
            if self.switches[index].has_restarted(self.common_period)
                && let (Model::Switch(master), Some(timebase)) = (self.master, self.timebase())
                && master == index
            {
                let reading = timebase.read(self.now + NOTICE);
                self.devices
                    .iter_mut()
                    .for_each(|(_, device)| device.skip_to(reading));
                self.tally.resumed = reading;
            }
        }
    }

    /// Counts what the switches have noted of the windows for which a frame was due.
    pub(super) fn note_windows(&mut self, timebase: &Timebase) {
        for (index, switch) in self.switches.iter_mut().enumerate() {
            for fault in switch
                .bus
                .changes
                .drain(..)
                .filter_map(WindowFault::from_register)
            {
                let Some((.., place)) =
                    self.images[index].window_before(fault.egress, fault.following)
                else {
                    continue;
                };
                let (now, window) = (
                    timebase.read(self.now),
                    &self.plan.switches[index].windows[place],
                );
                let period = self.plan.cycle * window.every;
                let began = Nanos((now - window.open + OPENING).0.div_euclid(period.0) * period.0);
                let stream = self
                    .plan
                    .streams
                    .iter()
                    .find(|stream| stream.name == *window.stream);
                let send = began + stream.map_or(Nanos(0), |stream| stream.send);
                if send >= self.tally.resumed && self.tally.is_measured(send) {
                    *self
                        .windows
                        .entry((index, place, fault.egress, fault.mishap))
                        .or_default() += 1;
                }
            }
        }
    }
}
