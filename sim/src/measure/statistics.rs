//! Summaries of many times, in bounded memory.

use crate::clock::{Femtos, nanos};
use slotbar_plan::Nanos;
use std::collections::BTreeMap;

const MAX_BINS: usize = 512;

/// The least and the most of some times.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extremes(pub Option<(Femtos, Femtos)>);

impl Extremes {
    pub fn add(&mut self, time: Femtos) {
        let (least, most) = self.0.unwrap_or((time, time));
        self.0 = Some((least.min(time), most.max(time)));
    }

    /// Of the latencies at each listener: the least and the most at the furthest.
    pub fn furthest<'a>(all: impl Iterator<Item = &'a Self>) -> (Option<Nanos>, Option<Nanos>) {
        let known = all.filter_map(|extremes| extremes.0);
        let furthest = known.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)));
        furthest.map(|(a, b)| (nanos(a), nanos(b))).unzip()
    }
}

impl Extend<Femtos> for Extremes {
    fn extend<T: IntoIterator<Item = Femtos>>(&mut self, times: T) {
        times.into_iter().for_each(|time| self.add(time));
    }
}

/// How often each latency came, in bins that double in width whenever there are too many.
#[derive(Default)]
pub(crate) struct Histogram {
    pub counts: BTreeMap<Nanos, u64>,
    dropped_bits: u32,
}

impl Histogram {
    pub fn add(&mut self, latency: Nanos, count: u64) {
        *self
            .counts
            .entry(Nanos(latency.0 >> self.dropped_bits << self.dropped_bits))
            .or_default() += count;
        if self.counts.len() > MAX_BINS {
            self.dropped_bits += 1;
            for (latency, count) in std::mem::take(&mut self.counts) {
                self.add(latency, count);
            }
        }
    }
}
