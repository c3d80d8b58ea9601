//! When each wire is held, and the earliest time at which a job's wires are all free.

use super::problem::{Job, Problem};
use num_integer::{gcd, lcm};
use std::ops::Range;

/// When one wire is held by the jobs of one period: the start and end of each stretch within that
/// period, in order. Stretches are joined where nothing could fit between them.
#[derive(Clone)]
struct Busy {
    every: i64,
    stretches: Vec<(i64, i64)>,
}

fn within(time: i64, period: i64) -> i64 {
    if (0..period).contains(&time) {
        time
    } else {
        time.rem_euclid(period)
    }
}

impl Busy {
    /// How much later a hold must start to get past what is in its way. It may then meet more.
    fn delay(&self, period: i64, start: i64, length: i64) -> i64 {
        let start = within(start, period);
        let mut free = start;
        for &(from, until) in &self.stretches[self.stretches.partition_point(|s| s.1 <= start)..] {
            if from >= free + length {
                return free - start;
            }
            free = until;
        }
        match self.stretches.first() {
            Some(&(from, until)) if period + from < free + length => period + until - start,
            _ => free - start,
        }
    }

    fn add(&mut self, period: i64, start: i64, length: i64, useless: i64) {
        let start = within(start, period);
        for (from, until) in [
            (start, period.min(start + length)),
            (0, start + length - period),
        ] {
            if from >= until {
                continue;
            }
            let list = &mut self.stretches;
            let next = list.partition_point(|s| s.0 < from);
            let joins_last = next > 0 && from - list[next - 1].1 < useless;
            match (
                joins_last,
                list.get(next).is_some_and(|s| s.0 - until < useless),
            ) {
                (true, true) => list[next - 1].1 = list.remove(next).1,
                (true, false) => list[next - 1].1 = until,
                (false, true) => list[next].0 = from,
                (false, false) => list.insert(next, (from, until)),
            }
        }
    }
}

pub(super) struct Timeline<'a> {
    problem: &'a Problem,
    cycle: i64,
    wires: Vec<Vec<Busy>>,
    /// The look-ups so far, by which effort is counted.
    pub steps: u64,
}

impl<'a> Timeline<'a> {
    pub fn new(problem: &'a Problem, cycle: i64) -> Self {
        Self {
            problem,
            cycle,
            wires: vec![Vec::new(); problem.wires.len()],
            steps: 0,
        }
    }

    pub fn clear(&mut self) {
        self.wires
            .iter_mut()
            .flatten()
            .for_each(|busy| busy.stretches.clear());
    }

    /// The first time in `sends` at which a job meets none of the jobs whose period `heeds` picks.
    fn first_free(
        &mut self,
        job: &Job,
        sends: Range<i64>,
        heeds: impl Fn(i64) -> bool,
    ) -> Option<i64> {
        let (mut send, mut free) = (sends.start, 0);
        let mut holds = job.holds.iter().cycle();
        let mut hold = holds.next()?;
        while send < sends.end {
            let mut delay = 0;
            for busy in self.wires[hold.wire]
                .iter()
                .filter(|busy| heeds(busy.every))
            {
                // The job's repetitions fall on every multiple of this in the other's period.
                let step = if busy.every == job.every {
                    job.every
                } else {
                    gcd(busy.every, job.every)
                };
                let mut cycles = 0;
                while cycles < busy.every {
                    let start = send + delay + hold.from + cycles * self.cycle;
                    delay += busy.delay(busy.every * self.cycle, start, hold.length());
                    (cycles, self.steps) = (cycles + step, self.steps + 1);
                }
            }
            (send, free) = if delay > 0 {
                (send + delay, 0)
            } else {
                (send, free + 1)
            };
            if free == job.holds.len() {
                return Some(send);
            }
            if delay == 0 {
                hold = holds.next()?;
            }
        }
        None
    }

    /// The send time in `allowed` that is earliest in its cycle, or if `packs` in its period.
    pub fn earliest(&mut self, job: &Job, allowed: Range<i64>, packs: bool) -> Option<i64> {
        let cycle = self.cycle;
        if job
            .holds
            .iter()
            .any(|hold| hold.length() > job.every * cycle)
        {
            return None;
        }
        if job.every == 1 {
            return self.first_free(job, job.earliest.max(allowed.start)..allowed.end, |_| true);
        }
        // These are in its way in every one of its cycles.
        let floor =
            self.first_free(job, job.earliest..cycle, |every| gcd(every, job.every) == 1)?;
        let present = job.holds.iter().flat_map(|hold| &self.wires[hold.wire]);
        let phases = present.fold(1, |phases, busy| lcm(phases, gcd(busy.every, job.every)));
        let (mut best, mut limit) = (None, cycle);
        // The first cycle may be allowed only in part, so one more is tried.
        for phase in (allowed.start / cycle..job.every).take(phases as usize + 1) {
            let base = phase * cycle;
            let sends = allowed.start.max(base + floor)..allowed.end.min(base + limit);
            if let Some(send) = self.first_free(job, sends, |_| true) {
                (best, limit) = (Some(send), send - base);
                if packs || limit == floor {
                    break;
                }
            }
        }
        best
    }

    /// Whether a job can be sent at just this time.
    pub fn admits(&mut self, job: &Job, send: i64) -> bool {
        (0..job.every * self.cycle).contains(&send)
            && job
                .holds
                .iter()
                .all(|hold| hold.length() <= job.every * self.cycle)
            && self.first_free(job, send..send + 1, |_| true).is_some()
    }

    pub fn add(&mut self, job: &Job, send: i64) {
        for hold in &job.holds {
            let (wire, known) = (&self.problem.wires[hold.wire], &mut self.wires[hold.wire]);
            let place = known
                .iter()
                .position(|busy| busy.every == job.every)
                .unwrap_or(known.len());
            if place == known.len() {
                known.push(Busy {
                    every: job.every,
                    stretches: Vec::new(),
                });
            }
            known[place].add(
                job.every * self.cycle,
                send + hold.from,
                hold.length(),
                wire.shortest,
            );
        }
        self.steps += job.holds.len() as u64;
    }
}

/// Whether these send times make a plan for `cycle` that leaves each wire its green gap.
pub(super) fn is_valid(problem: &Problem, sends: &[i64], cycle: i64) -> bool {
    let mut timeline = Timeline::new(problem, cycle);
    let mut order = Vec::from_iter(0..sends.len());
    order.sort_by_key(|&index| (problem.jobs[index].every, sends[index]));
    let fits = order.into_iter().all(|index| {
        let (job, send) = (&problem.jobs[index], sends[index]);
        let fits = timeline.admits(job, send)
            && problem
                .allowed(index, cycle, |other| Some(sends[other]))
                .contains(&send);
        if fits {
            timeline.add(job, send);
        }
        fits
    });
    fits && super::gaps::shortfall(problem, sends, cycle) == 0
}
