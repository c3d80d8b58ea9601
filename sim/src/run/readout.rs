//! Reads the switches' counters and the state of their clocks, at the end of a run.

use super::phases::Run;
use crate::clock::{Femtos, nanos};
use crate::error::Error;
use crate::report::{CounterReport, DeviceTimeReport, FollowerReport, SyncReport};
use slotbar_hdl::{Counter, Register};
use slotbar_plan::Nanos;

pub(super) struct Readout {
    /// The counters that are not zero: those of lost frames, and the others.
    pub drops: Vec<CounterReport>,
    pub counters: Vec<CounterReport>,
    pub sync: SyncReport,
}

pub(super) fn read(run: &mut Run) -> Result<Readout, Error> {
    if let Some(timebase) = run.world.timebase() {
        run.world.tally.exchanges.finish(&timebase);
    }
    let devices = run.world.device_time_reports();
    let (drops, counters) = run.counters()?;
    Ok(Readout {
        drops,
        counters,
        sync: run.sync(devices)?,
    })
}

impl Run<'_> {
    /// For each switch, the 32 bits at each of the addresses that `wanted` gives for its ports.
    fn read(&mut self, wanted: impl Fn(usize) -> Vec<u16>) -> Result<Vec<Vec<u32>>, Error> {
        for (switch, planned) in self
            .world
            .switches
            .iter_mut()
            .zip(&self.world.plan.switches)
        {
            for address in wanted(planned.ports.len()) {
                switch.bus.ask(address);
            }
        }
        self.run_while(Femtos::MAX, |world| {
            world.switches.iter().any(|switch| !switch.bus.is_idle())
        })?;
        Ok(self
            .world
            .switches
            .iter_mut()
            .map(|switch| switch.bus.answers())
            .collect())
    }

    fn read_counters(&mut self) -> Result<Vec<Vec<u32>>, Error> {
        self.read(|ports| {
            (0..ports)
                .flat_map(|port| Counter::ALL.iter().map(move |c| c.address(port)))
                .collect()
        })
    }

    /// Leaves what the switches have counted so far out of the report.
    pub(super) fn note_counters(&mut self) -> Result<(), Error> {
        for (values, index) in self.read_counters()?.into_iter().zip(0..) {
            self.world.timekeeping[index].counted_before = values;
        }
        Ok(())
    }

    /// The windows of an egress that carried no frame though one was due. The switch's own counter also has
    /// those from before and after the devices were sending.
    fn missed_windows(&self, switch: usize, port: usize, red_sent: u32) -> u32 {
        let world = &self.world;
        let due = world.tally.frames_due(&world.plan.switches[switch], port);
        // Exchanges run outside the measurement too, so `red_sent` has more than was due.
        let carried = match world.tally.exchanges.exist() {
            true => world.window_errors.carried(switch, port),
            false => {
                let before_reset = world.timekeeping[switch].due_at_reset.get(port);
                u64::from(red_sent) + before_reset.unwrap_or(&0)
            }
        };
        due.saturating_sub(carried) as u32
    }

    fn counters(&mut self) -> Result<(Vec<CounterReport>, Vec<CounterReport>), Error> {
        let (mut drops, mut others) = (Vec::new(), Vec::new());
        let values = self.read_counters()?;
        for (index, (switch, mut values)) in self.world.plan.switches.iter().zip(values).enumerate()
        {
            let before = &self.world.timekeeping[index].counted_before;
            for (value, &before) in values.iter_mut().zip(before) {
                *value = value.wrapping_sub(before);
            }
            for (port, values) in values.chunks_mut(Counter::ALL.len()).enumerate() {
                values[Counter::RedMissed as usize] =
                    self.missed_windows(index, port, values[Counter::RedSent as usize]);
                for (counter, &count) in Counter::ALL
                    .iter()
                    .zip(&*values)
                    .filter(|&(_, &count)| count > 0)
                {
                    let list = if counter.is_loss() {
                        &mut drops
                    } else {
                        &mut others
                    };
                    list.push(CounterReport {
                        switch: switch.name.clone(),
                        port,
                        reason: counter.name(),
                        meaning: counter.meaning(),
                        count,
                    });
                }
            }
        }
        drops.extend(self.drops_of_models());
        Ok((drops, others))
    }

    /// What other makers' switches, hubs and chips have lost.
    fn drops_of_models(&self) -> impl Iterator<Item = CounterReport> {
        let foreigns = self.world.foreigns.iter().flat_map(|(node, foreign)| {
            foreign.egresses.iter().enumerate().map(|(port, egress)| {
                let reason = match egress.is_hub() {
                    true => ("collision", "frames that met another at this port of a hub"),
                    false => (
                        Counter::TxQueueFull.name(),
                        "frames that found the model's queue full",
                    ),
                };
                (*node, port, reason, egress.dropped)
            })
        });
        let chips = self
            .world
            .plan
            .switches
            .iter()
            .zip(&self.world.switches)
            .flat_map(|(planned, switch)| {
                let reason = (
                    "outside_queue_full",
                    "frames that found a queue of the external switch's model full",
                );
                let counts = switch
                    .external
                    .iter()
                    .flat_map(|chip| chip.dropped.iter().enumerate());
                counts.map(move |(port, &count)| (planned.node, port, reason, count))
            });
        let counted = foreigns.chain(chips).filter(|&(.., count)| count > 0);
        counted.map(|(node, port, (reason, meaning), count)| CounterReport {
            switch: self.world.network.node(node).name.clone(),
            port,
            reason,
            meaning,
            count,
        })
    }

    fn sync(&mut self, devices: Vec<DeviceTimeReport>) -> Result<SyncReport, Error> {
        let values = self.read(|_| {
            [Register::LinkDelay, Register::LockLosses]
                .map(Register::address)
                .into()
        })?;
        let kept = &self.world.timekeeping;
        let all = self.world.plan.switches.iter().zip(kept).zip(values);
        let followers = all.filter(|((switch, _), _)| switch.upstream.is_some());
        let followers = followers.map(|((switch, kept), values)| {
            let (least, most) = kept.lags.0.unwrap_or_default();
            FollowerReport {
                name: switch.name.clone(),
                max_offset: nanos(most.max(-least)),
                lag_min: nanos(least),
                lag_mean: nanos(kept.total_lag.0 / kept.total_lag.1.max(1)),
                lag_max: nanos(most),
                planned_offset: switch.sync_error,
                link_delay: Nanos((values[0] as i32).into()),
                lock_losses: values[1] as u16,
            }
        });
        let followers: Vec<_> = followers.collect();
        Ok(SyncReport {
            lock: nanos(
                kept.iter()
                    .filter_map(|kept| kept.first_cycle)
                    .max()
                    .unwrap_or(0),
            ),
            max_offset: followers
                .iter()
                .map(|follower| follower.max_offset)
                .max()
                .unwrap_or_default(),
            output_skew: self.world.tally.exchanges.output_skew(),
            followers,
            devices,
        })
    }
}
