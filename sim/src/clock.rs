//! The simulator's true time, and the oscillators that drift against it.

use rand::Rng;
use slotbar_plan::Nanos;

/// True time in femtoseconds. A clock's period is a whole number of them, so nothing is rounded.
pub(crate) type Femtos = i64;

pub(crate) const NS: Femtos = 1_000_000;

/// How far an oscillator can be from its nominal rate.
const TOLERANCE: f64 = 100e-6;

pub(crate) fn femtos(time: Nanos) -> Femtos {
    time.0 * NS
}

/// To the nearest nanosecond.
pub(crate) fn nanos(time: Femtos) -> Nanos {
    Nanos((time + NS / 2).div_euclid(NS))
}

/// A clock, as its next rising edge and its period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Oscillator {
    pub edge: Femtos,
    pub period: Femtos,
}

impl Oscillator {
    /// A clock with a seeded error and phase.
    pub fn new(nominal: Femtos, random: &mut impl Rng) -> Self {
        let error = random.random_range(-TOLERANCE..=TOLERANCE);
        Self {
            edge: random.random_range(1..=nominal),
            period: (nominal as f64 * (1.0 + error)) as Femtos,
        }
    }

    pub fn tick(&mut self) {
        self.edge += self.period;
    }

    /// The edge that is nearest to `time`.
    pub fn nearest_edge(&self, time: Femtos) -> Femtos {
        self.edge + (time - self.edge + self.period / 2).div_euclid(self.period) * self.period
    }

    /// The same clock as it is seen after a delay.
    pub fn delayed(self, delay: Femtos) -> Self {
        Self {
            edge: (self.edge + delay) % self.period + 1,
            ..self
        }
    }
}

/// The network's time against true time: a reading of both, and the rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timebase {
    pub at: Femtos,
    pub reading: Nanos,
    /// The true length of one of the network's nanoseconds.
    pub nanosecond: f64,
}

impl Timebase {
    /// When the network's time will be `reading`.
    pub fn when(&self, reading: Nanos) -> Femtos {
        self.at + ((reading - self.reading).0 as f64 * self.nanosecond) as Femtos
    }
}
