//! Steers the clock by each Sync.
//!
//! The servo fits a straight line to its last k samples: it slews by 2(2k - 1) / (k(k + 1)) of each
//! error, and changes the rate by 6 / (k(k + 1)) of it over the interval. As k grows it locks as
//! fast as the noise allows, at any interval; k then stays put, so that it can follow wander.
//!
//! A rate that rests on two close samples is noisy. Each switch times its residence by it, and all switches
//! of a line see nearly the same noise, so that error adds up along the line. A gentle start takes the first
//! rate from samples that are further apart, and then trusts it as much as it deserves.

use super::arithmetic::*;
use super::state::*;
use super::timestamps::read_timestamp;
use crate::hardware::CLOCK_NS;
use crate::sync::assembler::{Code, Place};
use crate::sync::clock::RATE_CLOCKS;
use crate::sync::delays::LOCK_NS;
use crate::sync::instruction::Condition::{Negative, NotNegative, NotZero, Zero};
use crate::sync::instruction::to;
use crate::sync::layout::*;

/// A larger error is a jump of the grandmaster's time. It is not followed, so the holdover runs out.
const JUMP_NS: i64 = 1000;

/// The rates of two clocks differ by less than one part in this.
const RATE_TOLERANCE: i64 = 1000;

/// A Sync that comes sooner after the last is only passed on.
const SHORTEST_INTERVAL_NS: i64 = 0xC_0000;

/// At longer intervals wander matters more than noise, and the servo remembers less.
const LONG_INTERVAL_NS: i64 = 0x100_0000;
const FEW_SAMPLES: i64 = 5;
const MANY_SAMPLES: i64 = 32;
const SAMPLES_TO_LOCK: i64 = 20;
const DELAY_SAMPLES_TO_LOCK: i64 = 8;

/// In a gentle start: the least time between the samples that give the first rate, and how many samples
/// at the usual interval that rate is as good as.
const FIRST_RATE_NS: i64 = 0xA8_0000;
const FIRST_RATE_SAMPLES: i64 = 5;

/// How long the second Sync is waited for.
const FIRST_WAIT_NS: i64 = 0x8000_0000;

/// Rounds a number with 16 bits of fraction.
const HALF: i64 = 0x8000;

/// When the last Sync that was used came.
const LAST_SAMPLE: Place = Place::lasting("LAST_SAMPLE", 4);

/// How far the Sync is ahead of the network's time as this switch has it.
const ERROR: Place = Place::temporary("ERROR");
/// The time since `LAST_SAMPLE`.
const INTERVAL: Place = Place::temporary("INTERVAL");
/// The most samples to remember.
const SAMPLE_LIMIT: Place = Place::lasting("SAMPLE_LIMIT", 1);
/// ERROR / (k(k + 1)), in units of 2^-16 ns.
const SHARE: Place = Place::temporary("SHARE");

/// Works out the error from the incoming timestamp, and decides whether to believe it.
pub(super) fn sample(p: &mut Code) {
    let correction = Place::temporary("correction");
    p.call(read_timestamp);
    p.load_signed(correction, SYNC_CORRECTION.part(1, 3));
    p.add(VALUE, correction);
    p.subtract(VALUE, SYNC_CAME);
    p.subtract(VALUE, EPOCH);
    p.load(ERROR, VALUE);
    p.compare(0, SAMPLES);
    p.jump_if(Zero, "first_sample");
    p.load(INTERVAL, SYNC_CAME);
    p.subtract(INTERVAL, LAST_SAMPLE);
    p.require_at_least(INTERVAL, SHORTEST_INTERVAL_NS);
    if p.starts_gently() {
        p.compare(0, RATE_IS_NEAR);
        p.jump_if(NotZero, "judge");
        p.require_at_least(INTERVAL, FIRST_RATE_NS);
        p.label("judge");
    }
    p.call(magnitude);
    p.compare(VALUE, JUMP_NS);
    p.tail_call_if(Negative, steer);

    // Only the second sample may be far off, by the difference of the rates.
    p.require_equal(SHUT, STATE);
    p.compare(1, SAMPLES);
    p.jump_if(NotZero, "restart");
    p.compare(VALUE, 1 << 32);
    p.jump_if(NotNegative, "restart");
    p.load(OPERAND, RATE_TOLERANCE);
    p.call(multiply);
    p.compare(VALUE, INTERVAL);
    p.tail_call_if(Negative, steer);
    p.label("restart");
    p.put(SERVO_RESTARTED, 1);

    // The network's time is taken to be the Sync's. The fit starts there, if the cable is measured.
    p.label("first_sample");
    p.add(EPOCH, ERROR);
    p.require_unequal(0, DELAY_SAMPLES);
    p.put(SAMPLES, 1);
    p.load(LAST_SAMPLE, SYNC_CAME);
    p.load(DEADLINE, NOW);
    p.add(DEADLINE, FIRST_WAIT_NS);
    if p.starts_gently() {
        p.require_unequal(0, RATE_IS_NEAR);
        p.require_equal(0, SERVO_RESTARTED);
        p.require_equal(MANY_SAMPLES, SAMPLE_LIMIT);
        p.put(SAMPLES, FIRST_RATE_SAMPLES);
    }
    p.ret();
}

/// Takes a good sample: renews the holdover, and changes the rate.
fn steer(p: &mut Code) {
    p.put(OFFSET, ERROR);
    p.load(LAST_SAMPLE, SYNC_CAME);
    p.load(DEADLINE, INTERVAL);
    p.add(DEADLINE, DEADLINE);
    p.add(DEADLINE, DEADLINE);
    p.add(DEADLINE, SYNC_CAME);
    p.add(DEADLINE, HOLDOVER);

    // OPERAND = k
    p.put(SAMPLE_LIMIT, MANY_SAMPLES);
    p.compare(INTERVAL, LONG_INTERVAL_NS);
    p.jump_if(Negative, "count");
    p.put(SAMPLE_LIMIT, FEW_SAMPLES);
    p.label("count");
    p.load(OPERAND, SAMPLES);
    p.add(OPERAND, 1);
    p.compare(OPERAND, SAMPLE_LIMIT);
    p.jump_if(Negative, "share");
    p.load(OPERAND, SAMPLE_LIMIT);
    p.label("share");
    p.put(SAMPLES, OPERAND);
    p.load(VALUE, OPERAND);
    p.add(VALUE, 1);
    p.call(multiply);
    p.load(OPERAND, VALUE);
    p.load(VALUE, 0);
    p.put(VALUE.part(1, 3), ERROR);
    p.call(divide);
    p.load(SHARE, VALUE);

    p.load(OPERAND, 6 * (CLOCK_NS * RATE_CLOCKS) as i64);
    p.call(multiply);
    p.load(OPERAND, INTERVAL);
    p.call(divide);
    p.add(RATE, VALUE);
    p.load_signed(RATE, RATE.part(0, 2));
    p.out(to::RATE, RATE.part(1, 1));
    p.load(OPERAND, SAMPLES);
    p.compare(OPERAND, 2);
    p.tail_call_if(NotZero, slew);

    // The first change of rate is large and comes late, so the fit starts afresh after it.
    p.add(EPOCH, ERROR);
    p.require_equal(0, RATE_IS_NEAR);
    p.put(RATE_IS_NEAR, 1);
    p.put(SAMPLES, 0);
    p.ret();
}

/// Moves the clock by its part of the error, with k in OPERAND. If the gates are shut and the
/// estimates are good enough, it asks for the table's start.
fn slew(p: &mut Code) {
    let count = Place::temporary("count");
    p.add(OPERAND, OPERAND);
    p.subtract(OPERAND, 1);
    p.add(OPERAND, OPERAND);
    p.load(MULTIPLICAND, SHARE);
    p.load(VALUE, HALF);
    p.call(multiply_add);
    p.out(to::SLEW, VALUE.part(1, 1));

    p.require_equal(SHUT, STATE);
    p.load(count, SAMPLES);
    p.compare(count, SAMPLE_LIMIT);
    p.jump_if(Zero, "enough_samples");
    p.require_at_least(count, SAMPLES_TO_LOCK);
    p.label("enough_samples");
    p.load(count, DELAY_SAMPLES);
    p.require_at_least(count, DELAY_SAMPLES_TO_LOCK);
    p.load(VALUE, ERROR);
    p.call(magnitude);
    p.require_less(VALUE, LOCK_NS);
    p.put(STATE, STARTING);
    p.ret();
}
