//! What the load of each wire says about every possible plan.

use super::clique;
use super::problem::Problem;
use num_integer::gcd;
use pathfinding::prelude::{Matrix, kuhn_munkres_min};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// A hold with the least time before it in its cycle, and the least from its end to its job's finish.
#[derive(Clone, Copy)]
struct Task {
    head: i64,
    length: i64,
    tail: i64,
    every: i64,
}

/// The makespan that these need of one wire if they may interrupt one another, by Jackson's rule.
fn interruptible(mut tasks: Vec<Task>) -> i64 {
    tasks.sort_unstable_by_key(|task| Reverse(task.head));
    let (mut now, mut makespan, mut ready) = (i64::MIN, 0, BinaryHeap::new());
    loop {
        while let Some(task) = tasks.pop_if(|task| task.head <= now || ready.is_empty()) {
            now = now.max(task.head);
            ready.push((task.tail, task.length));
        }
        let Some((tail, left)) = ready.pop() else {
            return makespan;
        };
        let run = tasks.last().map_or(left, |next| left.min(next.head - now));
        now += run;
        if run < left {
            ready.push((tail, left - run));
        } else {
            makespan = makespan.max(now + tail);
        }
    }
}

/// The least way to a wire and from it, where the first hold and the last are two different ones.
fn ways(tasks: &[Task]) -> i64 {
    let least_two = |way: fn(&Task) -> i64| {
        let mut ways: Vec<_> = tasks.iter().map(way).zip(0..).collect();
        ways.select_nth_unstable(1.min(tasks.len() - 1));
        ways.truncate(2);
        ways
    };
    let (heads, tails) = (least_two(|task| task.head), least_two(|task| task.tail));
    let pairs = heads
        .iter()
        .flat_map(|head| tails.iter().map(move |tail| (head, tail)));
    let possible = pairs.filter(|(head, tail)| head.1 != tail.1);
    possible
        .map(|(head, tail)| head.0 + tail.0)
        .min()
        .unwrap_or(heads[0].0 + tails[0].0)
}

/// What the holds that are not in every cycle take of the fullest one, at the least.
fn fullest_cycle(tasks: &[Task]) -> i64 {
    let slow = || tasks.iter().filter(|task| task.every > 1);
    let average = |weight: fn(&Task) -> i64| {
        slow()
            .map(|task| weight(task) as f64 / task.every as f64)
            .sum::<f64>()
    };
    let mut lengths: Vec<_> = slow().map(|task| task.length).collect();
    lengths.sort_unstable();
    let together = lengths
        .iter()
        .take((average(|_| 1) - 1e-6).ceil() as usize)
        .sum();
    lengths.last().map_or(0, |&longest| {
        longest
            .max(together)
            .max(average(|task| task.length) as i64)
    })
}

fn tasks(problem: &Problem, wire: usize, releases: &[i64]) -> Vec<Task> {
    let tasks = problem.users(wire).map(|(index, job, hold)| Task {
        head: hold.from
            + if job.every == 1 {
                releases[index]
            } else {
                job.earliest
            },
        length: hold.length(),
        tail: job.finish - hold.until,
        every: job.every,
    });
    tasks.collect()
}

/// The bound of jobs of which every two share a wire.
///
/// Of any two, one is sent at least some time after the other. So some row of them all keeps that
/// distance from each to the next, and no row is shorter than the cheapest assignment of a successor
/// to each job and to the cycle's start.
fn of_set(problem: &Problem, set: &[usize], releases: &[i64]) -> i64 {
    const NEVER: i64 = 1 << 54;
    let mut distances = Matrix::new(set.len() + 1, set.len() + 1, NEVER);
    let jobs: Vec<_> = set.iter().map(|&index| &problem.jobs[index]).collect();
    for (first, barred) in problem.meetings(set).into_iter().enumerate() {
        (distances[(set.len(), first)], distances[(first, set.len())]) =
            (releases[set[first]], jobs[first].finish);
        for (second, stretches) in barred.into_iter().enumerate() {
            let (after, before) = stretches
                .into_iter()
                .max_by_key(|(after, before)| before - after)
                .unwrap_or_default();
            (distances[(first, second)], distances[(second, first)]) = (before, -after);
        }
    }
    kuhn_munkres_min(&distances).0
}

/// A makespan that no plan is under.
pub(super) struct Bound {
    pub makespan: i64,
    pub wire: usize,
    /// The jobs that set it, if the wire alone does not.
    pub jobs: Vec<usize>,
}

/// No makespan is shorter than what a wire carries in its fullest cycle, with the shortest way to it and
/// from it. Nor is it shorter than any jobs take of which every two share a wire.
pub(super) fn makespan(problem: &Problem) -> Option<Bound> {
    let releases = &problem.releases;
    let bounds = problem.used_wires().map(|wire| {
        let all = tasks(problem, wire, releases);
        let always: Vec<_> = all.iter().copied().filter(|task| task.every == 1).collect();
        let load: i64 = always.iter().map(|task| task.length).sum();
        let least = |way: fn(&Task) -> i64| all.iter().map(way).min().unwrap_or(0);
        let by_load =
            least(|task| task.head) + load + fullest_cycle(&all) + least(|task| task.tail);
        let alone = all.iter().map(|task| task.head + task.length + task.tail);
        let by_ends = if always.is_empty() {
            0
        } else {
            load + ways(&always)
        };
        (
            alone.fold(by_load.max(by_ends).max(interruptible(always)), i64::max),
            problem.wires[wire].load,
            Reverse(wire),
        )
    });
    let (makespan, _, Reverse(wire)) = bounds.max()?;
    let mut bound = Bound {
        makespan,
        wire,
        jobs: Vec::new(),
    };
    for jobs in clique::find(problem) {
        let makespan = of_set(problem, &jobs, releases);
        if makespan > bound.makespan {
            let sharers = |wire: usize| {
                problem
                    .users(wire)
                    .filter(|user| jobs.binary_search(&user.0).is_ok())
                    .count()
            };
            let wire = problem
                .used_wires()
                .max_by_key(|&wire| (sharers(wire), problem.wires[wire].load))
                .unwrap_or(wire);
            let jobs = if sharers(wire) == jobs.len() {
                Vec::new()
            } else {
                jobs
            };
            bound = Bound {
                makespan,
                wire,
                jobs,
            };
        }
    }
    Some(bound)
}

/// No cycle is shorter than what a wire carries and must leave green.
pub(super) fn cycle_of_wire(problem: &Problem, green_share: f64, wire: usize) -> i64 {
    let green_share = if wire < problem.cabled {
        green_share
    } else {
        0.0
    };
    // For each period: the sum of its holds, and the longest.
    let mut periods: BTreeMap<i64, [i64; 2]> = BTreeMap::new();
    for (_, job, hold) in problem.users(wire) {
        let [sum, longest] = periods.entry(job.every).or_default();
        (*sum, *longest) = (*sum + hold.length(), hold.length().max(*longest));
    }
    let average: f64 = periods
        .iter()
        .map(|(&every, &[sum, ..])| sum as f64 / every as f64)
        .sum();
    let always = periods.remove(&1).map_or(0, |[sum, ..]| sum);
    let green = problem.wires[wire].least_gap();
    let mut bound = ((average / (1.0 - green_share) - 1e-6).ceil() as i64).max(if always > 0 {
        always + green
    } else {
        0
    });
    for (&every, &[sum, longest]) in &periods {
        bound = bound.max(if always > 0 {
            always + longest
        } else {
            (sum + green) / every
        });
        // Two holds must fit side by side into the common divisor of their periods.
        for (&other, &[_, length]) in periods.range(..every) {
            bound = bound.max(always + (longest + length) / gcd(every, other));
        }
    }
    bound
}

/// The most of those bounds, and its wire.
pub(super) fn cycle(problem: &Problem, green_share: f64) -> Option<(i64, usize)> {
    let bounds = problem
        .used_wires()
        .map(|wire| (cycle_of_wire(problem, green_share, wire), Reverse(wire)));
    bounds.max().map(|(cycle, Reverse(wire))| (cycle, wire))
}
