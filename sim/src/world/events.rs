//! Hands the switches the events of the fault schedule, and follows what a reset does to the network.

use super::{Model, World};
use crate::clock::{Femtos, NS, Timebase};
use crate::faults::{Event, FaultSchedule};
use crate::switch::Switch;
use slotbar_plan::{Nanos, NodeId};

/// A switch is told of an event this long before it happens, which is more than a round.
const NOTICE: Femtos = 5000 * NS;

impl World<'_> {
    /// Called as the measurement starts, at `origin`.
    pub fn arm_faults(&mut self, origin: Nanos) {
        self.fault_schedule = FaultSchedule::new(self.network, self.plan, origin);
    }

    fn switch(&mut self, node: NodeId) -> Option<&mut Switch> {
        match self.models[node.0] {
            Model::Switch(index) => Some(&mut self.switches[index]),
            _ => None,
        }
    }

    pub(super) fn inject_due_faults(&mut self, timebase: &Timebase) {
        let (schedule, horizon) = (&mut self.fault_schedule, self.now + NOTICE);
        for event in schedule.take_due(self.network, horizon, timebase, &mut self.tally) {
            match event {
                Event::Port(end, episode) => {
                    if let Some(switch) = self.switch(end.node) {
                        switch.inject(end.port, episode);
                    }
                }
                Event::Reset(node, at) => {
                    if let Some(switch) = self.switch(node) {
                        switch.reset_at(at);
                    }
                }
            }
        }
    }

    /// After a reset, a switch's counters start again. If it is the grandmaster, its time jumps, and
    /// the devices follow.
    pub(super) fn follow_restarts(&mut self) {
        for index in 0..self.switches.len() {
            if std::mem::take(&mut self.switches[index].was_reset) {
                let (planned, kept) = (&self.plan.switches[index], &mut self.timekeeping[index]);
                kept.due_at_reset = (0..planned.ports.len())
                    .map(|port| self.tally.frames_due(planned, port))
                    .collect();
                kept.counted_before.clear();
            }
            if self.switches[index].cycles.has_restarted(self.hyperperiod)
                && matches!(self.grandmaster, Model::Switch(grandmaster) if grandmaster == index)
                && let Some(timebase) = self.timebase()
            {
                let reading = timebase.read(self.now + NOTICE);
                self.devices
                    .iter_mut()
                    .for_each(|(_, device)| device.skip_to(reading));
                self.tally.resumed = reading;
                self.tally.exchanges.run_from(reading);
            }
        }
    }
}
