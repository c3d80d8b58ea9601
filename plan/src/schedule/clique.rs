//! Looks for heavy sets of jobs of which every two share a wire, be it one wire for all or not.
//! Multicast and half duplex make sets that no one wire has. Any that is found gives a true bound.

use super::problem::Problem;
use std::cmp::Reverse;

/// The search takes time by the square of the jobs, and large plants are set by their wires anyway.
const MOST_JOBS: usize = 600;

/// How many searches, the moves of each, and for how many moves a job that has left stays out.
const STARTS: usize = 24;
const MOVES: usize = 48;
const BANNED_MOVES: usize = 7;

const MOST_SETS: usize = 6;
const MOST_WORK: usize = 8_000_000;

struct Graph {
    meets: Vec<Vec<bool>>,
    /// Zero for a job that is not sent in every cycle.
    weights: Vec<i64>,
}

impl Graph {
    /// Starts with `first`, and keeps taking in the job that gains most, for those that it does not meet.
    fn climb(&self, first: &[usize]) -> (i64, Vec<usize>) {
        let jobs = self.weights.len();
        let (mut members, mut best) = (Vec::<usize>::new(), (0, Vec::new()));
        // For each job, its weight less that of the members that would have to leave.
        let (mut gains, mut banned_until) = (self.weights.clone(), vec![0; jobs]);
        let count = |job: usize, sign: i64, gains: &mut [i64]| {
            for (gain, &meets) in gains.iter_mut().zip(&self.meets[job]) {
                *gain -= if meets { 0 } else { sign * self.weights[job] };
            }
        };
        let mut weight = 0;
        for turn in 0..first.len() + MOVES {
            let free = (0..jobs).filter(|&job| banned_until[job] <= turn && self.weights[job] > 0);
            let Some(job) = first
                .get(turn)
                .copied()
                .or_else(|| free.max_by_key(|&job| gains[job]))
            else {
                break;
            };
            for left in members.extract_if(.., |&mut member| !self.meets[job][member]) {
                count(left, -1, &mut gains);
                (weight, banned_until[left]) = (weight - self.weights[left], turn + BANNED_MOVES);
            }
            count(job, 1, &mut gains);
            members.push(job);
            (weight, banned_until[job]) = (weight + self.weights[job], usize::MAX);
            if weight > best.0 {
                best = (weight, members.clone());
            }
        }
        best
    }
}

/// Some such sets of jobs that are sent in every cycle, each sorted, the heaviest first.
pub(super) fn find(problem: &Problem) -> Vec<Vec<usize>> {
    let jobs = &problem.jobs;
    if jobs.len() > MOST_JOBS {
        return Vec::new();
    }
    let weights = jobs.iter().map(|job| {
        job.holds
            .iter()
            .map(|hold| hold.length())
            .max()
            .filter(|_| job.every == 1)
            .unwrap_or(0)
    });
    let mut graph = Graph {
        meets: vec![vec![false; jobs.len()]; jobs.len()],
        weights: weights.collect(),
    };
    for wire in &problem.wires {
        for &(a, _) in &wire.users {
            wire.users
                .iter()
                .for_each(|&(b, _)| graph.meets[a][b] = true);
        }
    }
    let mut wires: Vec<_> = problem.used_wires().collect();
    wires.sort_by_key(|&wire| Reverse(problem.wires[wire].load));
    let mut wide: Vec<_> = (0..jobs.len())
        .filter(|&job| graph.weights[job] > 0)
        .collect();
    wide.sort_by_cached_key(|&job| {
        Reverse(graph.meets[job].iter().filter(|&&meets| meets).count() as i64 * graph.weights[job])
    });
    let users = |wire: usize| {
        Vec::from_iter(
            problem
                .users(wire)
                .filter(|user| user.1.every == 1)
                .map(|user| user.0),
        )
    };
    let starts = wires
        .into_iter()
        .map(users)
        .take(STARTS / 2)
        .chain(wide.into_iter().map(|job| vec![job]).take(STARTS / 2));
    let mut sets: Vec<_> = starts
        .map(|first| graph.climb(&first).1)
        .filter(|set| set.len() > 2)
        .collect();
    sets.iter_mut().for_each(|set| set.sort_unstable());
    sets.sort_by_cached_key(|set| {
        (
            Reverse(set.iter().map(|&job| graph.weights[job]).sum::<i64>()),
            set.clone(),
        )
    });
    sets.dedup();
    // Each set's bound takes time by the cube of its jobs.
    let mut work = 0;
    sets.retain(|set| {
        work += set.len().pow(3);
        work <= MOST_WORK
    });
    sets.truncate(MOST_SETS);
    sets
}
