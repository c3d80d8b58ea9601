//! Moves the frames of built-in senders to just after the sync instant. Their samples are then fresh, and
//! a long line has copied them all before the next instant. The cycle and the gaps that it must have stay.

use super::instant::Exchanges;
use super::problem::Problem;
use super::solver::{Solution, Solver};
use super::timeline::{Timeline, is_valid};
use super::{gaps, wires};
use crate::network::Network;
use crate::options::{Method, Options};
use slotbar_spec::frame::MAX_FRAME_BYTES;
use std::cmp::Reverse;

struct Mover<'a> {
    options: &'a Options,
    exchanges: &'a Exchanges,
    cycle: i64,
    /// The send times as they were.
    first: Vec<i64>,
    /// For each job that is to move, the send time at which it starts to copy at the instant.
    targets: Vec<Option<i64>>,
}

impl Mover<'_> {
    /// Gives each job that is to move the first free time from its target on, beside the jobs that `stay`.
    fn placed(&self, problem: &Problem, stays: impl Fn(usize) -> bool) -> Option<Vec<Option<i64>>> {
        let (cycle, jobs) = (self.cycle, &problem.jobs);
        let mut timeline = Timeline::new(problem, cycle);
        let mut sends = vec![None; jobs.len()];
        for index in (0..jobs.len()).filter(|&index| self.targets[index].is_none() && stays(index))
        {
            timeline.add(&jobs[index], self.first[index]);
            sends[index] = Some(self.first[index]);
        }
        let mut order = Vec::from_iter(0..jobs.len());
        // A frame with a long way has the least room beside the instant.
        order.sort_by_key(|&index| (jobs[index].every, Reverse(jobs[index].finish)));
        for index in problem.leaders_first(&order) {
            let Some(target) = self.targets[index] else {
                continue;
            };
            let (job, allowed) = (
                &jobs[index],
                problem.allowed(index, cycle, |other| sends[other]),
            );
            let wanted =
                allowed.start + (target - allowed.start).rem_euclid(self.exchanges.period(cycle));
            let send = timeline.earliest(job, wanted..allowed.end, true);
            let send = send.or_else(|| timeline.earliest(job, allowed, true))?;
            timeline.add(job, send);
            sends[index] = Some(send);
        }
        Some(sends)
    }

    /// The send times if no other job moves.
    fn among_the_others(&self, problem: &Problem) -> Option<Vec<i64>> {
        self.placed(problem, |_| true)?.into_iter().collect()
    }

    /// The send times if the jobs that have nothing to do with the instant are planned again.
    fn before_the_others(&self, problem: &mut Problem) -> Option<Vec<i64>> {
        let kept: Vec<_> = problem.jobs.iter().map(|job| job.fixed).collect();
        let streams = &self.exchanges.streams;
        let is_exchanged = |index| streams.binary_search_by_key(&index, |it| it.0).is_ok();
        let sends = self.placed(problem, |index| {
            kept[index].is_some() || is_exchanged(index)
        })?;
        if self.options.method != Method::List || !sends.contains(&None) {
            return None;
        }
        problem.fix(sends);
        let solver = Solver {
            problem,
            effort: self.options.effort,
            makespan_bound: 0,
            cycle_bound: 0,
            longest_cycle: self.cycle,
            slots: None,
        };
        let solution = solver.at(self.cycle);
        problem.fix(kept);
        Some(solution.ok()?.sends)
    }

    /// Replaces `sends` with any that suit the instant better.
    fn improve(&self, problem: &mut Problem, sends: &mut Vec<i64>) {
        let cost = |sends: &[i64]| {
            self.exchanges
                .best(self.cycle, |index| Some(sends[index]))
                .0
        };
        let found = [
            self.among_the_others(problem),
            self.before_the_others(problem),
        ];
        for found in found.into_iter().flatten() {
            if cost(&found) < cost(sends) && is_valid(problem, &found, self.cycle) {
                *sends = found;
            }
        }
    }
}

/// Asks each wire that passes a best-effort frame of full size to go on doing so.
fn keep_long_gaps(network: &Network, problem: &mut Problem, sends: &[i64], cycle: i64) {
    for wire in 0..problem.cabled {
        let long = wires::gap_for(network, wire, MAX_FRAME_BYTES);
        let (_, gaps) = gaps::on_wire(problem, sends, cycle, wire);
        if gaps.iter().any(|(from, until)| until - from >= long) {
            problem.wires[wire].green = problem.wires[wire].green.max(long);
        }
    }
}

/// Moves the frames of `solution`, as far as that helps. A stream of a kept plan stays.
pub(super) fn follow_instant(
    network: &Network,
    options: &Options,
    problem: &mut Problem,
    exchanges: &Exchanges,
    solution: &mut Solution,
) {
    let (cycle, sends) = (solution.cycle, &mut solution.sends);
    let mut leads = vec![None; sends.len()];
    for &(index, exchange) in &exchanges.streams {
        let copying = exchange
            .copying
            .filter(|_| problem.jobs[index].fixed.is_none());
        leads[index] = copying.map(|(from, _)| -from);
    }
    if leads.iter().all(Option::is_none) {
        return;
    }
    let (_, instant) = exchanges.best(cycle, |index| {
        leads[index].is_none().then_some(sends[index])
    });
    let mover = Mover {
        options,
        exchanges,
        cycle,
        first: sends.clone(),
        targets: leads
            .into_iter()
            .map(|lead| Some(instant + lead?))
            .collect(),
    };
    let asked: Vec<_> = problem.wires.iter().map(|wire| wire.green).collect();
    keep_long_gaps(network, problem, sends, cycle);
    mover.improve(problem, sends);
    for (wire, green) in problem.wires.iter_mut().zip(asked) {
        wire.green = green;
    }
    // Devices that act together matter more than gaps which the file does not ask for.
    if exchanges.best(cycle, |index| Some(sends[index])).0.splits > 0 {
        mover.improve(problem, sends);
    }
    solution.shortest &= problem.makespan(sends, cycle) == problem.makespan(&mover.first, cycle);
}
