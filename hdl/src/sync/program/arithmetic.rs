//! The subroutines for numbers and times. Each may change `A` to `D` and `BIT`.

use super::assembler::Assembler;
use super::layout::*;
use super::messages::{NANOSECONDS, TIMESTAMP_SECONDS, incoming, outgoing};
use crate::sync::instruction::Condition::{Negative, NotNegative, NotZero, Zero};
use crate::sync::instruction::{Input, to};

pub(super) const SECOND: i64 = 1_000_000_000;

pub(super) fn write(p: &mut Assembler) {
    // Brings NOW up to date. It must be called every two seconds or more often.
    p.label("read_clock").give(to::SNAPSHOT, 0);
    p.label("take_snapshot")
        .load(A, Input::Snapshot)
        .subtract(A, SEEN);
    p.add(NOW, A.part(0, 2)).put(SEEN, Input::Snapshot).back();

    // A = the time at which the clock read A, within two seconds of NOW.
    p.label("extend")
        .subtract(A, SEEN)
        .load_signed(A, A.part(0, 2))
        .add(A, NOW)
        .back();

    // A = |A|
    p.label("magnitude")
        .look_at(A)
        .jump_if(NotNegative, "return");
    p.label("negate")
        .load(BIT, A)
        .load(A, 0)
        .subtract(A, BIT)
        .label("return")
        .back();

    // A = the incoming message's timestamp, in nanoseconds.
    p.label("read_timestamp")
        .load(C, incoming(TIMESTAMP_SECONDS))
        .load(B, SECOND);
    p.load(A, incoming(NANOSECONDS)).jump("multiply_add");

    // A = A x B, for B >= 0, which stays. The second entry gives A + C x B.
    p.label("multiply").load(C, A).load(A, 0);
    p.label("multiply_add").load(BIT, 1);
    p.label("multiply_bit")
        .test(B, BIT)
        .jump_if(Zero, "multiply_next")
        .add(A, C);
    p.label("multiply_next").add(C, C).add(BIT, BIT);
    p.compare(B, BIT)
        .jump_if(NotNegative, "multiply_bit")
        .back();

    // A = A / B towards zero and C = the remainder's size, for B > 0, which stays.
    p.label("divide")
        .load(D, A)
        .call("magnitude")
        .load(C, 0)
        .load(BIT, 1);
    p.label("divide_bit")
        .add(A, A)
        .add_with_carry(C, C)
        .compare(C, B);
    p.jump_if(Negative, "divide_next").subtract(C, B).add(A, 1);
    p.label("divide_next")
        .add(BIT, BIT)
        .jump_if(NotZero, "divide_bit");
    p.look_at(D).jump_if(Negative, "negate").back();

    // Writes the time A into the outgoing message's timestamp. A is never far from the last one.
    p.label("write_timestamp").subtract(A, SECOND_BEGAN);
    p.label("too_early").jump_if(NotNegative, "too_late");
    p.subtract(SECOND_BEGAN, SECOND)
        .subtract(SECONDS, 1)
        .add(A, SECOND)
        .jump("too_early");
    p.label("a_second_on")
        .add(SECOND_BEGAN, SECOND)
        .add(SECONDS, 1)
        .subtract(A, SECOND);
    p.label("too_late")
        .compare(A, SECOND)
        .jump_if(NotNegative, "a_second_on");
    p.put(outgoing(TIMESTAMP_SECONDS), SECONDS)
        .put(outgoing(NANOSECONDS), A)
        .back();
}
