//! The scheduling problem in bare numbers. All times are nanoseconds.

use std::ops::Range;

/// A wire, from one time until another. They count from the send time.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub wire: usize,
    pub from: i64,
    pub until: i64,
}

impl Hold {
    pub fn length(&self) -> i64 {
        self.until - self.from
    }
}

/// A stream.
#[derive(Clone, Default)]
pub(super) struct Job {
    pub every: i64,
    pub holds: Vec<Hold>,
    /// The earliest time in a cycle at which it holds nothing before that cycle has begun.
    pub earliest: i64,
    /// From its send time until it and its gap have entered their last wire.
    pub finish: i64,
    /// The jobs that it follows, and how long after its own send time others may follow it.
    pub after: Vec<usize>,
    pub lag: i64,
    /// The send time that it must keep.
    pub fixed: Option<i64>,
    /// How far from the root of the tree the highest node on its way is.
    pub depth: usize,
    pub crosses_half_duplex: bool,
}

#[derive(Clone, Default)]
pub(super) struct Wire {
    /// Its jobs, each with its hold, so that they lie together in memory.
    pub users: Vec<(usize, Hold)>,
    /// The shortest of those holds.
    pub shortest: i64,
    /// What they take of an average cycle.
    pub load: i64,
    /// The gap that must be left in its period for a best-effort frame.
    pub green: i64,
    /// The gap that must be left for a gPTP message, and [often enough](super::gaps::Passage).
    pub message: i64,
}

impl Wire {
    /// The gap that serves both.
    pub fn least_gap(&self) -> i64 {
        self.green.max(self.message)
    }
}

pub(super) struct Problem {
    pub jobs: Vec<Job>,
    pub wires: Vec<Wire>,
    /// The first so many wires are those of cables. The rest are inside switches, and carry nothing green.
    pub cabled: usize,
    /// For each job, those that follow it.
    pub followers: Vec<Vec<usize>>,
    /// For each job, the earliest send time that its leaders could allow.
    pub releases: Vec<i64>,
}

impl Problem {
    pub fn new(jobs: Vec<Job>, cabled: usize) -> Self {
        let holds = jobs.iter().flat_map(|job| &job.holds);
        let wires = holds.fold(cabled, |count, hold| count.max(hold.wire + 1));
        let (mut wires, mut followers) =
            (vec![Wire::default(); wires], vec![Vec::new(); jobs.len()]);
        for (index, job) in jobs.iter().enumerate() {
            for hold in &job.holds {
                let wire = &mut wires[hold.wire];
                if wire.users.is_empty() || hold.length() < wire.shortest {
                    wire.shortest = hold.length();
                }
                wire.users.push((index, *hold));
                wire.load += hold.length() / job.every;
            }
            for &leader in &job.after {
                followers[leader].push(index);
            }
        }
        wires.iter_mut().for_each(|wire| wire.users.shrink_to_fit());
        let mut problem = Self {
            jobs,
            wires,
            cabled,
            followers,
            releases: Vec::new(),
        };
        problem.releases = problem.find_releases();
        problem
    }

    /// Says for each job which send time it must keep, if any.
    pub fn fix(&mut self, sends: Vec<Option<i64>>) {
        for (job, send) in self.jobs.iter_mut().zip(sends) {
            job.fixed = send;
        }
    }

    /// Whether every job must keep its send time, so that there is nothing to search for.
    pub fn is_fixed(&self) -> bool {
        self.jobs.iter().all(|job| job.fixed.is_some())
    }

    /// The jobs on a wire, each with its number and its hold.
    pub fn users(&self, wire: usize) -> impl Iterator<Item = (usize, &Job, Hold)> + Clone {
        self.wires[wire]
            .users
            .iter()
            .map(|&(index, hold)| (index, &self.jobs[index], hold))
    }

    /// The wires that have jobs.
    pub fn used_wires(&self) -> impl Iterator<Item = usize> {
        (0..self.wires.len()).filter(|&wire| !self.wires[wire].users.is_empty())
    }

    /// The same, but only those of cables.
    pub fn used_cables(&self) -> impl Iterator<Item = usize> {
        self.used_wires().take_while(|&wire| wire < self.cabled)
    }

    pub fn hops(&self) -> u64 {
        self.jobs.iter().map(|job| job.holds.len() as u64).sum()
    }

    pub fn makespan(&self, sends: &[i64], cycle: i64) -> i64 {
        let ends = self
            .jobs
            .iter()
            .zip(sends)
            .map(|(job, send)| send % cycle + job.finish);
        ends.max().unwrap_or(0)
    }

    /// For each job of `set` and each before it there: the stretches, ends excluded, of the second's
    /// send time less the first's in which they meet.
    pub fn meetings(&self, set: &[usize]) -> Vec<Vec<Vec<(i64, i64)>>> {
        let mut held = vec![None; self.wires.len()];
        let rows = set.iter().enumerate().map(|(place, &first)| {
            let own = &self.jobs[first].holds;
            own.iter().for_each(|hold| held[hold.wire] = Some(hold));
            let row = set[..place].iter().map(|&second| {
                let shared = self.jobs[second]
                    .holds
                    .iter()
                    .filter_map(|other| Some((held[other.wire]?, other)));
                let mut stretches: Vec<_> = shared
                    .map(|(own, other)| (own.from - other.until, own.until - other.from))
                    .collect();
                stretches.sort_unstable();
                stretches.dedup_by(|next, last| {
                    let overlaps = next.0 < last.1;
                    if overlaps {
                        last.1 = last.1.max(next.1);
                    }
                    overlaps
                });
                stretches
            });
            let row = row.collect();
            own.iter().for_each(|hold| held[hold.wire] = None);
            row
        });
        rows.collect()
    }

    /// The same order, but with each job's leaders moved ahead of it.
    pub fn leaders_first(&self, order: &[usize]) -> Vec<usize> {
        let (mut sorted, mut done) = (Vec::with_capacity(order.len()), vec![false; order.len()]);
        let mut path = Vec::new();
        for &first in order {
            path.push(first);
            while let Some(&at) = path.last() {
                match self.jobs[at].after.iter().find(|&&leader| !done[leader]) {
                    Some(&leader) => path.push(leader),
                    None if std::mem::replace(&mut done[at], true) => drop(path.pop()),
                    None => sorted.extend(path.pop()),
                }
            }
        }
        sorted
    }

    /// The send times that a job's leaders and followers allow it. `send` gives theirs, where known.
    pub fn allowed(
        &self,
        index: usize,
        cycle: i64,
        send: impl Fn(usize) -> Option<i64>,
    ) -> Range<i64> {
        let job = &self.jobs[index];
        let releases = job
            .after
            .iter()
            .filter_map(|&leader| Some(send(leader)? + self.jobs[leader].lag));
        let limits = self.followers[index]
            .iter()
            .filter_map(|&follower| Some(send(follower)? - job.lag + 1));
        releases.fold(0, i64::max)..limits.fold(job.every * cycle, i64::min)
    }

    fn find_releases(&self) -> Vec<i64> {
        let mut releases = vec![0; self.jobs.len()];
        for index in self.leaders_first(&Vec::from_iter(0..self.jobs.len())) {
            let job = &self.jobs[index];
            let waits = job
                .after
                .iter()
                .map(|&leader| releases[leader] + self.jobs[leader].lag);
            releases[index] = waits.fold(job.earliest, i64::max);
        }
        releases
    }

    /// The same holds with time running backwards. What follows what is left out.
    pub fn mirrored(&self) -> Self {
        let jobs = self.jobs.iter().map(|job| Job {
            holds: job
                .holds
                .iter()
                .map(|hold| Hold {
                    from: job.finish - hold.until,
                    until: job.finish - hold.from,
                    ..*hold
                })
                .collect(),
            finish: job.finish + job.earliest,
            every: job.every,
            ..Job::default()
        });
        Self::new(jobs.collect(), self.cabled)
    }
}
