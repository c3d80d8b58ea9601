//! Measures the upstream cable, and answers the neighbours that measure theirs.

use super::assembler::Assembler;
use super::layout::*;
use super::messages::*;
use crate::sync::instruction::Condition::{Negative, NotNegative, NotZero, Zero};
use crate::sync::instruction::to;

/// A neighbour has 10 ms to answer.
const ANSWER_WAIT_NS: i64 = 0xC0_0000;

/// The delay is the mean of this many samples, and then a running mean of that weight.
const MEMORY: i64 = 32;

/// What is added to the interval between requests once that many have been answered.
const SETTLED_NS: i64 = 0x1C0_0000;

/// A round trip outside these is a fault: no cable is shorter than nothing or longer than 200 km.
const NOISE_NS: i64 = 2048;
const LONGEST_ROUND_TRIP_NS: i64 = 0x20_0000;

/// Two clocks that drift further apart than this between exchanges have not run evenly.
const LARGEST_DRIFT_NS: i64 = 0x4_0000;

/// The control field of all three messages, with a request's interval of 2^-5 s or with none.
const REQUEST_CONTROL: i64 = 0x05FB;
const RESPONSE_CONTROL: i64 = 0x057F;

pub(super) fn write(p: &mut Assembler) {
    p.label("request")
        .load(DUE, NOW)
        .add(DUE, ANSWER_WAIT_NS)
        .load(PORT, UPSTREAM)
        .and(PORT, 7);
    p.load(A, REQUEST_SEQUENCE)
        .add(A, 1)
        .put(REQUEST_SEQUENCE, A)
        .put(outgoing(SEQUENCE), A);
    p.call("clear_message")
        .put(outgoing(CONTROL), REQUEST_CONTROL);
    p.send(Message::Request, "requested")
        .load(T1, LEFT)
        .put(EXCHANGE, 1);
    p.label("requested").give(to::SEND, 0).jump("mail");

    // Behind a hub there are several neighbours upstream. Only the one that sends Sync counts.
    // This sets the zero flag for that one, and for any while none is known.
    p.label("is_parent")
        .look_at(SYNC_CLOCK)
        .jump_if(Zero, "return");
    p.compare(SYNC_CLOCK, incoming(CLOCK)).back();

    p.label("request_came")
        .look_at(B)
        .jump_if(NotZero, "respond")
        .call("is_parent")
        .jump_if(NotZero, "handled");
    p.label("respond")
        .put(outgoing(CORRECTION_FIELD), 0)
        .put(outgoing(SEQUENCE), incoming(SEQUENCE));
    p.put(outgoing(CONTROL), RESPONSE_CONTROL)
        .put(outgoing(REQUESTING_CLOCK), incoming(CLOCK));
    p.put(outgoing(REQUESTING_PORT), incoming(PORT_NUMBER));
    p.load(A, CAME)
        .call("write_timestamp")
        .send(Message::Response, "handled");
    p.load(A, LEFT)
        .call("write_timestamp")
        .put(outgoing(CORRECTION_FIELD), incoming(CORRECTION_FIELD));
    p.send(Message::ResponseFollowUp, "handled").jump("handled");

    // Sets the zero flag if the message answers this switch's request and EXCHANGE is A. Then A is
    // its timestamp and B its correction.
    p.label("is_answer")
        .compare(A, EXCHANGE)
        .jump_if(NotZero, "return");
    p.load(A, REQUEST_SEQUENCE)
        .compare(A, incoming(SEQUENCE))
        .jump_if(NotZero, "return");
    p.compare(outgoing(CLOCK), incoming(REQUESTING_CLOCK))
        .jump_if(NotZero, "return");
    p.call("read_timestamp")
        .load(B, incoming(CORRECTION_FIELD))
        .load_signed(B, B.part(1, 3))
        .jump("is_parent");

    p.label("response_came")
        .load(A, 1)
        .call("is_answer")
        .jump_if(NotZero, "handled");
    p.load(T2, A)
        .subtract(T2, B)
        .load(T4, CAME)
        .load(RESPONDER, incoming(CLOCK));
    p.put(EXCHANGE, 2).jump("handled");

    p.label("response_follow_up_came")
        .load(A, 2)
        .call("is_answer")
        .jump_if(NotZero, "handled");
    p.compare(RESPONDER, incoming(CLOCK))
        .jump_if(NotZero, "handled")
        .put(EXCHANGE, 0);
    p.load(DUE, NOW).add(DUE, REQUEST_INTERVAL);
    // The neighbour's turnaround is on its own clock, which this exchange and the last compare with
    // ours. LEFT is the time between them here, and CAME how much less it was there.
    let (turnaround, between, drift) = (RESPONDER, LEFT, CAME);
    p.add(A, B).load(turnaround, A).subtract(turnaround, T2);
    p.load(between, T4)
        .subtract(between, EARLIER_T4)
        .load(EARLIER_T4, T4);
    p.load(drift, between)
        .subtract(drift, A)
        .add(drift, EARLIER_T3)
        .load(EARLIER_T3, A);
    p.compare(T4, between).jump_if(Zero, "handled");
    p.load(A, drift)
        .call("magnitude")
        .compare(A, LARGEST_DRIFT_NS)
        .jump_if(NotNegative, "handled");
    p.load(A, drift)
        .load(B, turnaround)
        .jump_if(Negative, "handled")
        .call("multiply");
    p.load(B, between).call("divide").add(turnaround, A);
    p.load(A, T4)
        .subtract(A, T1)
        .subtract(A, turnaround)
        .add(A, NOISE_NS)
        .jump_if(Negative, "handled");
    p.compare(A, LONGEST_ROUND_TRIP_NS)
        .jump_if(NotNegative, "handled");
    p.subtract(A, NOISE_NS)
        .load(B, 0x8000)
        .call("multiply")
        .subtract(A, LINK_DELAY);
    p.load(B, DELAY_SAMPLES)
        .compare(B, MEMORY)
        .jump_if(Negative, "one_more")
        .add(DUE, SETTLED_NS)
        .jump("mean");
    p.label("one_more").add(B, 1).put(DELAY_SAMPLES, B);
    p.label("mean")
        .call("divide")
        .add(LINK_DELAY, A)
        .jump("handled");
}
