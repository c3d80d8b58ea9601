//! Chooses the sync instant, at which all built-in devices sample their inputs and change their outputs.
//!
//! It must lie outside two stretches of each stream: that in which its senders copy their samples, so that
//! a frame holds those of one instant, and that in which its listeners complete the frame, so that all
//! apply the same one. Of such times, it is the one for which the outputs wait least.

use crate::network::Network;
use crate::options::Options;
use crate::result::SyncInstant;
use slotbar_spec::Nanos;

/// From one time until another. The instant may lie on either.
pub(super) type Stretch = (i64, i64);

/// What the built-in devices do with one stream, from its send time.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Exchange {
    pub copying: Option<Stretch>,
    pub completing: Option<Stretch>,
}

/// What is wrong with an instant, the worst first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    /// The stretches that it lies in.
    pub splits: i64,
    /// How long the frames of cabled devices wait for it, in all.
    output_wait: i64,
    /// How long the samples wait for their frames.
    input_wait: i64,
}

/// Times within a period.
struct Dial {
    period: i64,
    sorted: Vec<i64>,
    sum: i64,
}

impl Dial {
    fn new(period: i64, times: impl Iterator<Item = i64>) -> Self {
        let mut sorted: Vec<_> = times.map(|time| time.rem_euclid(period)).collect();
        sorted.sort_unstable();
        let sum = sorted
            .iter()
            .fold(0, |sum: i64, &time| sum.saturating_add(time));
        Self {
            period,
            sorted,
            sum,
        }
    }

    /// How many are `time` or less.
    fn up_to(&self, time: i64) -> i64 {
        self.sorted.partition_point(|&own| own <= time) as i64
    }

    /// The sum of the waits from each of them until the next `time`.
    fn wait_for(&self, time: i64) -> i64 {
        let count = self.sorted.len() as i64;
        let wrapped = (count - self.up_to(time)).saturating_mul(self.period);
        (count.saturating_mul(time) - self.sum).saturating_add(wrapped)
    }
}

/// The streams of the built-in devices.
pub(super) struct Exchanges {
    /// Each with its place in the network's streams.
    pub streams: Vec<(usize, Exchange)>,
    /// The instant's period, in cycles.
    every: u32,
    /// The instant of a plan that is kept.
    earlier: Option<i64>,
}

impl Exchanges {
    pub fn new(network: &Network, options: &Options, streams: Vec<(usize, Exchange)>) -> Self {
        let periods = streams
            .iter()
            .map(|&(index, _)| network.streams[index].every);
        let earlier = options.keep.as_ref().and_then(|kept| kept.sync_instant);
        Self {
            every: periods.reduce(num_integer::gcd).unwrap_or(1),
            earlier: earlier.map(|instant| instant.at_ns),
            streams,
        }
    }

    pub fn period(&self, cycle: i64) -> i64 {
        cycle * i64::from(self.every)
    }

    /// The best instant for the streams whose time `send` gives. An earlier one stays unless another
    /// splits fewer stretches.
    pub fn best(&self, cycle: i64, send: impl Fn(usize) -> Option<i64>) -> (Cost, i64) {
        let period = self.period(cycle);
        let (mut stretches, mut outputs, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for &(
            index,
            Exchange {
                copying,
                completing,
            },
        ) in &self.streams
        {
            let Some(send) = send(index) else { continue };
            let both = copying.into_iter().chain(completing);
            stretches.extend(both.map(|(from, until)| (send + from, send + until)));
            match copying {
                Some((from, _)) => inputs.push(send + from),
                None => outputs.extend(completing.map(|(_, until)| send + until)),
            }
        }
        // The whole periods that a stretch reaches into, counted as if the instant were just before 0.
        let laps = stretches
            .iter()
            .map(|(from, until)| until.div_euclid(period) - from.div_euclid(period));
        let laps: i64 = laps.sum();
        let starts = Dial::new(period, stretches.iter().map(|stretch| stretch.0));
        let ends = Dial::new(period, stretches.iter().map(|stretch| stretch.1));
        let outputs = Dial::new(period, outputs.into_iter());
        // With time running backwards, the samples wait for the instant as the outputs do.
        let inputs = Dial::new(period, inputs.into_iter().map(|time| -time));
        let rated = |time: i64| {
            let cost = Cost {
                splits: laps + starts.up_to(time - 1) - ends.up_to(time),
                output_wait: outputs.wait_for(time),
                input_wait: inputs.wait_for((-time).rem_euclid(period)),
            };
            (cost, time)
        };
        let edges = starts.sorted.iter().chain(&ends.sorted);
        let best = edges.map(|&time| rated(time)).min().unwrap_or_default();
        let earlier = self.earlier.map(|time| rated(time.rem_euclid(period)));
        earlier
            .filter(|(cost, _)| cost.splits <= best.0.splits)
            .unwrap_or(best)
    }

    /// The instant of a plan, if the network has a built-in device.
    pub fn instant(&self, network: &Network, cycle: i64, sends: &[i64]) -> Option<SyncInstant> {
        network.slotbars().find_map(|(_, slotbar)| slotbar.device)?;
        Some(SyncInstant {
            at: Nanos(self.best(cycle, |index| Some(sends[index])).1),
            every: self.every,
        })
    }
}
