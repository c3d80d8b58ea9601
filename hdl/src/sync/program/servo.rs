//! Steers the clock by each Sync. The steps of the relay run on into these.
//!
//! The servo fits a straight line to its last k samples: it slews by 2(2k - 1) / (k(k + 1)) of each
//! error, and changes the rate by 6 / (k(k + 1)) of it over the interval. As k grows it locks as
//! fast as the noise allows, at any interval; k then stays put, so that it can follow wander.

use super::assembler::Assembler;
use super::layout::*;
use crate::hardware::CLOCK_NS;
use crate::sync::clock::RATE_CLOCKS;
use crate::sync::instruction::Condition::{Negative, NotNegative, NotZero, Zero};
use crate::sync::instruction::to;

/// A larger error is a jump of the master's time. It is not followed, so the holdover runs out.
const JUMP_NS: i64 = 1000;

/// The gates open at an error under this.
const LOCK_NS: i64 = 200;

/// A Sync that comes sooner after the last is only passed on.
const SHORTEST_INTERVAL_NS: i64 = 0xC_0000;

/// At longer intervals wander matters more than noise, and the servo remembers less.
const LONG_INTERVAL_NS: i64 = 0x100_0000;
const SHORT_MEMORY: i64 = 5;
const LONG_MEMORY: i64 = 32;
const SAMPLES_TO_LOCK: i64 = 20;
const DELAY_SAMPLES_TO_LOCK: i64 = 8;

/// How long the second Sync is waited for.
const FIRST_WAIT_NS: i64 = 0x8000_0000;

pub(super) fn write(p: &mut Assembler) {
    let interval = CAME;
    p.call("read_timestamp")
        .load_signed(B, CORRECTION.part(1, 3))
        .add(A, B);
    p.subtract(A, SYNC_CAME).subtract(A, EPOCH).load(ERROR, A);
    p.load(interval, SYNC_CAME).subtract(interval, LAST_SAMPLE);
    p.look_at(SAMPLES).jump_if(NotZero, "later_sample");
    p.label("first_sample")
        .add(EPOCH, ERROR)
        .put(SAMPLES, 1)
        .load(LAST_SAMPLE, SYNC_CAME);
    p.load(DEADLINE, NOW)
        .add(DEADLINE, FIRST_WAIT_NS)
        .jump("handled");

    p.label("later_sample")
        .compare(interval, SHORTEST_INTERVAL_NS)
        .jump_if(Negative, "handled");
    p.call("magnitude")
        .load(D, SAMPLES)
        .compare(A, JUMP_NS)
        .jump_if(Negative, "good_sample");
    p.look_at(STATE).jump_if(NotZero, "handled");
    // Only the second sample can be far off, by the difference of the rates: up to 1 in 1024.
    p.compare(D, 1)
        .jump_if(NotZero, "first_sample")
        .look_at(A.part(2, 2))
        .jump_if(NotZero, "first_sample");
    p.load(B, 1024)
        .call("multiply")
        .compare(A, interval)
        .jump_if(NotNegative, "first_sample");

    p.label("good_sample")
        .put(OFFSET, ERROR)
        .load(LAST_SAMPLE, SYNC_CAME);
    p.load(DEADLINE, interval)
        .add(DEADLINE, DEADLINE)
        .add(DEADLINE, DEADLINE);
    p.add(DEADLINE, SYNC_CAME).add(DEADLINE, HOLDOVER);
    // PORT is free now, and holds the most samples to remember.
    p.load(PORT, LONG_MEMORY)
        .compare(interval, LONG_INTERVAL_NS)
        .jump_if(Negative, "count_sample");
    p.load(PORT, SHORT_MEMORY);
    p.label("count_sample")
        .add(D, 1)
        .compare(D, PORT)
        .jump_if(Negative, "gains")
        .load(D, PORT);
    p.label("gains")
        .put(SAMPLES, D)
        .load(A, D)
        .add(A, 1)
        .load(B, D)
        .call("multiply")
        .load(B, A);
    // LEFT is free too, and holds the error over k(k + 1), in units of 2^-16 ns.
    p.load(A, 0)
        .put(A.part(1, 3), ERROR)
        .call("divide")
        .load(LEFT, A);
    p.load(B, 6 * (CLOCK_NS * RATE_CLOCKS) as i64)
        .call("multiply")
        .load(B, interval)
        .call("divide");
    p.add(RATE, A)
        .load_signed(RATE, RATE.part(0, 2))
        .give(to::RATE, RATE.part(1, 1));
    p.load(B, SAMPLES).compare(B, 2).jump_if(NotZero, "slew");
    // The first change of rate is large and comes late, so the fit starts afresh after it.
    p.add(EPOCH, ERROR)
        .look_at(RESTARTED)
        .jump_if(NotZero, "handled");
    p.put(RESTARTED, 1).put(SAMPLES, 0).jump("handled");

    p.label("slew")
        .add(B, B)
        .subtract(B, 1)
        .add(B, B)
        .load(C, LEFT)
        .load(A, 0x8000);
    p.call("multiply_add").give(to::SLEW, A.part(1, 1));
    p.look_at(STATE).jump_if(NotZero, "handled");
    p.load(A, SAMPLES)
        .compare(A, PORT)
        .jump_if(Zero, "enough_samples");
    p.compare(A, SAMPLES_TO_LOCK).jump_if(Negative, "handled");
    p.label("enough_samples")
        .load(A, DELAY_SAMPLES)
        .compare(A, DELAY_SAMPLES_TO_LOCK)
        .jump_if(Negative, "handled");
    p.load(A, ERROR)
        .call("magnitude")
        .compare(A, LOCK_NS)
        .jump_if(NotNegative, "handled");
    p.put(STATE, 1).load(START, NOW).jump("handled");
}
