//! Sync and Follow_Up: taking them from upstream, and sending them downstream.
//!
//! A follower passes the master's own timestamp on, and adds the cable and its own residence time
//! to the correction. So no switch depends on the servo of another, and all lock at once.

use super::assembler::Assembler;
use super::layout::*;
use super::messages::*;
use crate::sync::delays::{SLOW_LOG_INTERVAL, SYNC_INTERVAL_NS, SYNC_LOG_INTERVAL};
use crate::sync::instruction::Condition::{Negative, NotNegative, NotZero, Zero};
use crate::sync::instruction::to;

/// A little under the slow interval, so that it is met by a whole number of fast ones.
const SLOW_NS: i64 = (1_000_000_000 >> -SLOW_LOG_INTERVAL) - 1_000_000;

/// A Follow_Up's TLV: its type, its length, and the first four bytes of 802.1's OUI and subtype.
/// The clock is syntonised, so the rate offset that follows is zero, as is the rest.
const TLV_START: i64 = 0x0003_001C_0080_C200;
const TLV_SUBTYPE: i64 = 1;

const FOLLOW_UP_CONTROL: i64 = 2 << 8;

/// The ports that are still to be sent Sync, and the bit of the one in hand.
const TARGETS: Place = ERROR;
const TARGET: Place = CAME;

fn byte(log_interval: i8) -> i64 {
    (log_interval as u8).into()
}

pub(super) fn write(p: &mut Assembler) {
    p.label("sync_came").look_at(B).jump_if(NotZero, "handled");
    p.load(SYNC_CAME, CAME)
        .load(SYNC_CLOCK, incoming(CLOCK))
        .put(SYNC_NUMBERS, incoming(PORT_AND_SEQUENCE));
    p.load(CORRECTION, incoming(CORRECTION_FIELD))
        .put(AWAITS_FOLLOW_UP, 1)
        .jump("handled");

    p.label("follow_up_came")
        .look_at(AWAITS_FOLLOW_UP)
        .jump_if(Zero, "handled");
    p.look_at(DELAY_SAMPLES).jump_if(Zero, "handled");
    p.compare(SYNC_CLOCK, incoming(CLOCK))
        .jump_if(NotZero, "handled");
    p.load(A, SYNC_NUMBERS)
        .compare(A, incoming(PORT_AND_SEQUENCE))
        .jump_if(NotZero, "handled");
    p.load(A, incoming(REQUESTING_CLOCK))
        .compare(A, TLV_START)
        .jump_if(NotZero, "handled");
    p.put(AWAITS_FOLLOW_UP, 0)
        .add(CORRECTION, incoming(CORRECTION_FIELD))
        .add(CORRECTION, LINK_DELAY);
    p.load(A, incoming(CONTROL)).and(A, 0xFF).jump("send_down");

    p.label("lead")
        .load(DUE, NOW)
        .add(DUE, SYNC_INTERVAL_NS as i64)
        .load(A, byte(SYNC_LOG_INTERVAL));
    p.label("send_down")
        .put(INTERVAL, A)
        .load(TARGETS, FAST_PORTS)
        .load(TARGET, 1)
        .load(PORT, 0);
    p.load(A, FAST_SEQUENCE).add(A, 1).put(FAST_SEQUENCE, A);
    p.compare(NOW, SLOW_DUE).jump_if(Negative, "each_port");
    p.load(SLOW_DUE, NOW)
        .add(SLOW_DUE, SLOW_NS)
        .add(TARGETS, SLOW_PORTS);
    p.load(A, SLOW_SEQUENCE).add(A, 1).put(SLOW_SEQUENCE, A);

    p.label("each_port")
        .test(TARGETS, TARGET)
        .jump_if(Zero, "next_port")
        .call("clear_message");
    p.load(D, INTERVAL).put(outgoing(SEQUENCE), FAST_SEQUENCE);
    p.test(TARGET, SLOW_PORTS)
        .jump_if(Zero, "send_sync")
        .put(outgoing(SEQUENCE), SLOW_SEQUENCE);
    // A slow port's interval is the longer of its own and the master's.
    p.load(A, D)
        .add(A, i64::from(-SLOW_LOG_INTERVAL))
        .test(A, 0x80)
        .jump_if(Zero, "send_sync");
    p.load(D, byte(SLOW_LOG_INTERVAL));
    p.label("send_sync")
        .put(outgoing(CONTROL), D)
        .send(Message::Sync, "next_port");
    p.add(D, FOLLOW_UP_CONTROL).put(outgoing(CONTROL), D);
    p.put(outgoing(REQUESTING_CLOCK), TLV_START)
        .put(outgoing(REQUESTING_PORT), TLV_SUBTYPE);
    p.look_at(UPSTREAM).jump_if(NotZero, "pass_on");
    p.load(A, LEFT)
        .call("write_timestamp")
        .jump("send_follow_up");
    p.label("pass_on")
        .put(outgoing(TIMESTAMP_SECONDS), incoming(TIMESTAMP_SECONDS));
    p.put(outgoing(NANOSECONDS), incoming(NANOSECONDS))
        .subtract(LEFT, SYNC_CAME);
    p.load(A, 0)
        .put(A.part(1, 3), LEFT)
        .add(A, CORRECTION)
        .put(outgoing(CORRECTION_FIELD), A);
    p.label("send_follow_up")
        .send(Message::FollowUp, "next_port");
    p.label("next_port").add(PORT, 1).add(TARGET, TARGET);
    p.compare(TARGETS, TARGET).jump_if(NotNegative, "each_port");
    p.give(to::SEND, 0);
    p.look_at(UPSTREAM).jump_if(Zero, "round");
    // A follower goes on into the servo.
}
