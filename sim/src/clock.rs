//! The simulator's true time, and the oscillators that drift against it.

use rand::Rng;
use slotbar_plan::Nanos;
use slotbar_spec::{CLOCK_NS, PortType};
use std::f64::consts::TAU;
use std::ops::Range;

/// True time in femtoseconds. A clock's period is a whole number of them, so nothing is rounded.
pub(crate) type Femtos = i64;

pub(crate) const NS: Femtos = 1_000_000;

pub(crate) const CORE_PERIOD: Femtos = CLOCK_NS as Femtos * NS;

/// How far an oscillator can be from its nominal rate.
const TOLERANCE: f64 = 100e-6;

/// Within that, its rate swings by this much either way, as it would with its temperature. The period
/// of the swing is drawn from the range.
const WANDER: f64 = 0.5e-6;
const WANDER_SECONDS: Range<f64> = 20.0..60.0;

/// How often the wander is worked out.
const WANDER_STEP: Femtos = 500_000 * NS;

pub(crate) fn femtos(time: Nanos) -> Femtos {
    time.0 * NS
}

/// To the nearest nanosecond.
pub(crate) fn nanos(time: Femtos) -> Nanos {
    Nanos((time + NS / 2).div_euclid(NS))
}

/// The nominal period of a port's clocks.
pub(crate) fn symbol_period(port_type: &PortType) -> Femtos {
    port_type.symbol_ns() as Femtos * NS
}

/// The first time from `earliest` on that is a whole number of periods away from `time`.
pub(crate) fn first_from(earliest: Nanos, time: Nanos, period: Nanos) -> Nanos {
    earliest + Nanos((time - earliest).0.rem_euclid(period.0))
}

/// A clock, as its next rising edge and its period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Oscillator {
    pub edge: Femtos,
    pub period: Femtos,
    /// That of the clock from which it is divided, and by how much.
    mean_period: f64,
    divisor: Femtos,
    /// The wander's angle at time 0, and its turn in a femtosecond.
    angle: f64,
    turn: f64,
    next_wander: Femtos,
}

impl Oscillator {
    /// A clock with a seeded error, phase and wander. It wanders only as it ticks.
    pub fn new(nominal: Femtos, random: &mut impl Rng) -> Self {
        let error = random.random_range(WANDER - TOLERANCE..=TOLERANCE - WANDER);
        let mut oscillator = Self {
            edge: random.random_range(1..=nominal),
            period: 0,
            mean_period: nominal as f64 * (1.0 + error),
            divisor: 1,
            angle: random.random_range(0.0..TAU),
            turn: TAU / (random.random_range(WANDER_SECONDS) * 1e15),
            next_wander: 0,
        };
        oscillator.wander();
        oscillator
    }

    fn wander(&mut self) {
        let swing = (self.angle + self.turn * self.next_wander as f64).sin();
        self.period = (self.mean_period * (1.0 + WANDER * swing)) as Femtos * self.divisor;
        self.next_wander += WANDER_STEP;
    }

    pub fn tick(&mut self) {
        self.edge += self.period;
        if self.edge >= self.next_wander {
            self.wander();
        }
    }

    /// The edge that is nearest to `time`.
    pub fn nearest_edge(&self, time: Femtos) -> Femtos {
        self.edge + (time - self.edge + self.period / 2).div_euclid(self.period) * self.period
    }

    /// The same clock, divided by the whole number that brings its period nearest to `nominal`.
    pub fn divided_to(self, nominal: Femtos) -> Self {
        let divisor = (nominal + self.period / 2) / self.period;
        Self {
            period: self.period * divisor,
            divisor: self.divisor * divisor,
            ..self
        }
    }

    /// The same clock, running on with every edge later.
    pub fn shifted(self, delay: Femtos) -> Self {
        Self {
            edge: self.edge + delay,
            ..self
        }
    }

    /// The same clock as it is seen after a delay, from power-up.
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
    /// What the network's time is at `time`.
    pub fn read(&self, time: Femtos) -> Nanos {
        self.reading + Nanos(((time - self.at) as f64 / self.nanosecond).round() as i64)
    }

    /// When the network's time will be `reading`.
    pub fn when(&self, reading: Nanos) -> Femtos {
        self.at + ((reading - self.reading).0 as f64 * self.nanosecond) as Femtos
    }
}
