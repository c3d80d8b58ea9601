//! Slots by colouring: jobs that share a wire get different colours, and each colour is a slot that
//! lasts as long as its slowest job.

use super::list;
use super::problem::Problem;
use crate::error::PlanError;
use crate::options::Method;
use num_integer::gcd;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

/// The cycle of its period for each job. Those on one busy wire take turns.
fn phases(problem: &Problem) -> Vec<i64> {
    let mut turns = HashMap::new();
    let phases = problem
        .jobs
        .iter()
        .zip(&problem.followers)
        .map(|(job, followers)| {
            if !job.after.is_empty() || !followers.is_empty() {
                return 0;
            }
            let busiest = job
                .holds
                .iter()
                .map(|hold| (problem.wires[hold.wire].load, hold.wire))
                .max();
            let turn = turns.entry((busiest, job.every)).or_insert(-1);
            *turn += 1;
            *turn % job.every
        });
    phases.collect()
}

/// Gives each job in turn the lowest colour that is free and after those of its leaders. The next job
/// is that with the most conflicts, among those with the most colours ruled out if `by_saturation`.
fn one_by_one(problem: &Problem, phases: &[i64], by_saturation: bool) -> Vec<usize> {
    let (jobs, conflicts) = (&problem.jobs, list::conflicts(problem));
    let mut ruled_out = vec![fixedbitset::FixedBitSet::new(); jobs.len()];
    let (mut saturation, mut told) = (vec![0; jobs.len()], vec![usize::MAX; jobs.len()]);
    let mut colours = vec![None; jobs.len()];
    let mut waiting = Vec::from_iter(0..jobs.len());
    waiting.sort_by_key(|&index| Reverse(conflicts[index]));
    let mut waiting = std::collections::VecDeque::from(problem.leaders_first(&waiting));
    loop {
        let ready = |&(_, &index): &(usize, &usize)| {
            jobs[index]
                .after
                .iter()
                .all(|&leader| colours[leader].is_some())
        };
        let candidates = waiting
            .iter()
            .enumerate()
            .take(if by_saturation { usize::MAX } else { 1 })
            .filter(ready);
        let place = candidates
            .min_by_key(|&(_, &index)| Reverse(saturation[index]))
            .map(|(place, _)| place);
        let Some(index) = place.and_then(|place| waiting.remove(place)) else {
            return colours.into_iter().flatten().collect();
        };
        let job = &jobs[index];
        let mut colour = job
            .after
            .iter()
            .filter_map(|&leader| colours[leader])
            .fold(0, |least, taken: usize| least.max(taken + 1));
        while ruled_out[index].contains(colour) {
            colour += 1;
        }
        (colours[index], ruled_out[index]) = (Some(colour), Default::default());
        for &(other, _) in job
            .holds
            .iter()
            .flat_map(|hold| &problem.wires[hold.wire].users)
        {
            if std::mem::replace(&mut told[other], index) != index
                && colours[other].is_none()
                && (phases[other] - phases[index]) % gcd(jobs[other].every, job.every) == 0
            {
                ruled_out[other].grow(colour + 1);
                saturation[other] += usize::from(!ruled_out[other].put(colour));
            }
        }
    }
}

/// Colours the edges of a bipartite multigraph, whose vertices are wires and whose edges are jobs, with
/// as many colours as its busiest vertex has edges. This is Kőnig's way, by alternating paths.
fn bipartite(problem: &Problem) -> Vec<usize> {
    // For each wire, its jobs by colour. A job with one wire has another of its own.
    let mut taken = vec![BTreeMap::new(); problem.wires.len() + problem.jobs.len()];
    let ends = |index: usize| {
        let holds = &problem.jobs[index].holds;
        [
            holds[0].wire,
            holds
                .get(1)
                .map_or(problem.wires.len() + index, |hold| hold.wire),
        ]
    };
    let mut colours = vec![0; problem.jobs.len()];
    // Long jobs come first, so that they tend to share their slots.
    let mut order = Vec::from_iter(0..colours.len());
    order.sort_by_key(|&index| Reverse(problem.jobs[index].finish));
    for index in order {
        let free = |jobs: &BTreeMap<usize, usize>| match jobs.last_key_value() {
            Some((&last, _)) if last >= jobs.len() => jobs
                .keys()
                .zip(0..)
                .take_while(|(colour, place)| *colour == place)
                .count(),
            _ => jobs.len(),
        };
        let [wanted, spare] = ends(index).map(|wire| free(&taken[wire]));
        // Swapping the two colours along this path frees `wanted` at the far end, and never reaches the near one.
        let (mut path, mut wire, mut colour) = (Vec::new(), ends(index)[1], wanted);
        while let Some(&next) = taken[wire].get(&colour) {
            path.push(next);
            (wire, colour) = (
                ends(next).iter().sum::<usize>() - wire,
                wanted + spare - colour,
            );
        }
        for &job in &path {
            for wire in ends(job) {
                taken[wire].remove(&colours[job]);
            }
            colours[job] = wanted + spare - colours[job];
        }
        colours[index] = wanted;
        for job in path.into_iter().chain([index]) {
            for wire in ends(job) {
                taken[wire].insert(colours[job], job);
            }
        }
    }
    colours
}

/// For each job, the cycle of its period and its time in that cycle.
pub(super) fn slots(
    problem: &Problem,
    method: Method,
    name: impl Fn(usize) -> String,
) -> Result<Vec<(i64, i64)>, PlanError> {
    let jobs = &problem.jobs;
    let mut phases = phases(problem);
    let colours = if method == Method::Bipartite {
        if let Some(index) = jobs
            .iter()
            .position(|job| job.holds.len() > 2 || !job.after.is_empty() || job.crosses_half_duplex)
        {
            return Err(PlanError::Method(format!(
                "the bipartite colouring is for unicast streams through one switch, on full-duplex cables and \
                 with no `after`, and stream \"{}\" is not one",
                name(index)
            )));
        }
        phases.fill(0);
        bipartite(problem)
    } else {
        one_by_one(problem, &phases, method == Method::Dsatur)
    };
    let mut order = Vec::from_iter(0..jobs.len());
    order.sort_by_key(|&index| colours[index]);
    let (mut offsets, mut start) = (vec![0; jobs.len()], 0);
    for slot in order.chunk_by(|&a, &b| colours[a] == colours[b]) {
        let mut end = start;
        for &index in slot {
            let job = &jobs[index];
            let waits = job
                .after
                .iter()
                .map(|&leader| offsets[leader] + jobs[leader].lag);
            offsets[index] = waits.fold(start + job.earliest, i64::max);
            end = job
                .holds
                .iter()
                .fold(end, |end, hold| end.max(offsets[index] + hold.until));
        }
        start = end;
    }
    Ok(phases.into_iter().zip(offsets).collect())
}
