//! A polled device: it has no clock, and sends a stream's frame only when it hears the poll for it.
//!
//! The frames are counted as sent by the plan, so one whose poll never comes is lost like any other.

use super::Composer;
use crate::clock::{Femtos, NS, Timebase, femtos};
use crate::measure::Tally;
use crate::poll::Poll;
use crate::wire::Frame;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slotbar_plan::Nanos;
use std::collections::VecDeque;

/// A poll counts as the planned one if it ends no further from its time than this plus its
/// sender's margin.
const REACH: Femtos = 3000 * NS;

/// One stream that a device sends when asked.
pub(crate) struct Answer {
    pub composer: Composer,
    pub number: u16,
    pub period: Nanos,
    /// The next send time by the plan, and how many frames went before.
    pub next: Nanos,
    pub count: u64,
    /// The frames whose polls are due, with the time of each poll's end.
    pub owed: VecDeque<(Femtos, u64)>,
}

pub(crate) struct Responder {
    pub answers: Vec<Answer>,
    response: Femtos,
    jitter: Femtos,
    reach: Femtos,
    random: ChaCha8Rng,
}

impl Responder {
    pub fn new(device: &slotbar_plan::Device, margin: Nanos, seed: u64) -> Self {
        Self {
            answers: Vec::new(),
            response: femtos(device.response),
            jitter: femtos(device.response_jitter),
            reach: REACH + femtos(margin),
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Counts the frames whose polls can end before `end`.
    pub(super) fn expect(&mut self, end: Femtos, timebase: &Timebase, tally: &mut Tally) {
        for answer in &mut self.answers {
            while tally.is_to_be_sent(answer.composer.index, answer.next)
                && let asked = timebase.when(answer.next) - self.response
                && asked - self.reach < end
            {
                answer
                    .owed
                    .retain(|&(earlier, _)| earlier + 2 * self.reach + REACH > end);
                answer.owed.push_back((asked, answer.count));
                tally.stream_sent(answer.composer.index);
                (answer.next, answer.count) = (answer.next + answer.period, answer.count + 1);
            }
        }
    }

    /// The least time from a poll's end to its answer.
    pub(super) fn quickest(&self) -> Femtos {
        self.response - self.jitter
    }

    /// If this frame is a poll that is owed an answer: when that is due, its stream, its number in the
    /// stream, and the poll.
    pub(super) fn asked(&mut self, frame: &Frame) -> Option<(Femtos, &mut Composer, u64, Poll)> {
        let poll = Poll::read(&frame.bytes)?;
        let answer = self
            .answers
            .iter_mut()
            .find(|answer| answer.number == poll.number)?;
        let off = |place: &usize| (answer.owed[*place].0 - frame.end).abs();
        let place = (0..answer.owed.len())
            .min_by_key(off)
            .filter(|place| off(place) < self.reach)?;
        let (_, count) = answer.owed.remove(place)?;
        // Two answers in three are at an end of the range, which is where a window would miss them.
        let lateness = self
            .random
            .random_range(-3 * self.jitter..=3 * self.jitter)
            .clamp(-self.jitter, self.jitter);
        Some((
            frame.end + self.response + lateness,
            &mut answer.composer,
            count,
            poll,
        ))
    }
}
