//! The start, the round of things to see to, and the starting and stopping of the table.

use super::assembler::Assembler;
use super::layout::*;
use super::messages::{CLOCK_ADDRESS, SOURCE_ADDRESS, outgoing};
use crate::hardware::CLOCK_NS;
use crate::sync::delays::SYNC_INTERVAL_NS;
use crate::sync::instruction::Condition::{Negative, NotNegative, NotZero, Zero};
use crate::sync::instruction::{HAS_MAIL, Input, SLEWING, to};
use crate::time::{LONG_LEAD_NS, START_DELAY_NS};

/// The values of a `table_mode` command.
const RUN: i64 = 1;
const LONG_LEAD: i64 = 2;

/// From the snapshot that goes with the start until the first cycle begins.
const LEAD_NS: i64 = (CLOCK_NS + START_DELAY_NS) as i64;

/// More than it takes to work the start's time out.
const RECKONING_NS: i64 = 0x4_0000;

/// A start that is nearer than this is waited for, with nothing else done.
const IMMINENT_NS: i64 = 0x10_0000;

/// The wait ends this much early, which is about the time from there to the start.
const WAIT_LAG_NS: i64 = 1400;

pub(super) fn write(p: &mut Assembler) {
    p.give(to::UPSTREAM, UPSTREAM)
        .give(to::TABLE_MODE | to::SNAPSHOT, 0)
        .put(STATUS, 0);
    p.look_at(UPSTREAM).jump_if(NotZero, "wake");
    p.give(to::TABLE_MODE | to::SNAPSHOT, RUN).put(STATE, 2);
    // The master's time is 0 as its first cycle begins.
    p.label("wake")
        .put(SEEN, Input::Snapshot)
        .load(NOW, 0)
        .subtract(NOW, LEAD_NS);
    p.put(outgoing(SOURCE_ADDRESS), ADDRESS)
        .put(outgoing(CLOCK_ADDRESS), ADDRESS);
    for place in [SECONDS, SECOND_BEGAN, SLOW_DUE, RATE, SYNC_CLOCK] {
        p.put(place, 0);
    }
    p.load(DUE, SYNC_INTERVAL_NS as i64);
    p.label("forget")
        .put(ESTIMATES, 0)
        .put(AWAITS_FOLLOW_UP, 0)
        .load(EARLIER_T4, 0);

    // A master never has a sample.
    p.label("round")
        .call("read_clock")
        .look_at(SAMPLES)
        .jump_if(Zero, "due");
    p.compare(NOW, DEADLINE).jump_if(NotNegative, "give_up");
    p.load(A, STATE).compare(A, 1).jump_if(NotZero, "due");

    // The table is to start when the network's time is a multiple of its period. Cycles then begin
    // at the clock edge nearest to their true time.
    p.label("align")
        .load(A, START)
        .subtract(A, NOW)
        .subtract(A, 4 * WAIT_LAG_NS)
        .jump_if(NotNegative, "await_start");
    p.load(START, NOW)
        .add(START, RECKONING_NS)
        .load(A, START)
        .add(A, EPOCH);
    p.add(A, LEAD_NS + (LONG_LEAD_NS + CLOCK_NS / 2) as i64)
        .load(B, Input::Period)
        .call("divide");
    p.add(START, B).subtract(START, C).jump("round");
    p.label("await_start")
        .compare(A, IMMINENT_NS)
        .jump_if(NotNegative, "due");
    p.load(B, START)
        .subtract(B, WAIT_LAG_NS)
        .give(to::TABLE_MODE, LONG_LEAD);
    p.label("spin")
        .call("read_clock")
        .compare(NOW, B)
        .jump_if(Negative, "spin");
    p.give(to::TABLE_MODE | to::SNAPSHOT, RUN | LONG_LEAD)
        .call("take_snapshot");
    // The start was a little early or late, and the table makes that up before its first cycle.
    p.load(A, NOW)
        .subtract(A, START)
        .give(to::SHIFT_TABLE, A)
        .put(STATE, 2);
    p.label("settle")
        .load(A, Input::Status)
        .test(A, SLEWING)
        .jump_if(NotZero, "settle")
        .jump("round");

    p.label("mail")
        .load(A, Input::Status)
        .test(A, HAS_MAIL)
        .jump_if(NotZero, "receive")
        .jump("round");

    // The holdover is at its end.
    p.label("give_up")
        .give(to::TABLE_MODE, 0)
        .look_at(STATE)
        .jump_if(Zero, "forget");
    p.load(A, LOSSES)
        .add(A, 1)
        .put(LOSSES, A)
        .put(STATE, 0)
        .jump("forget");

    p.label("due").compare(NOW, DUE).jump_if(Negative, "mail");
    // This keeps the count of seconds up to date, however long it is until a timestamp is needed.
    p.load(A, NOW)
        .call("write_timestamp")
        .look_at(UPSTREAM)
        .jump_if(Zero, "lead");
    // A follower goes on into its request.
}
