//! Changes the tables of boards with management, all or none.
//!
//! Each board stores the rest of its load as a script. One write to one board commits that, and each board
//! tells its neighbours, so the load needs the host no more. A commit counts only for a short time, so a late
//! one cannot make a board miss the swap.

use super::job::{self, FURTHEST_ARMING_NS, Job, MISSED, SwapTimes, is_for_grandmaster, swapping};
use crate::connection::Connection;
use crate::epoch::{Epoch, PREPARATION, sleep_until};
use crate::error::Error;
use crate::parallel;
use crate::script::{self, Script, Stopwatch};
use slotbar_hdl::Register;
use slotbar_hdl::protocol::{NOTICES, ScriptState, TICK_NS};
use std::time::Instant;

/// No script of a load runs for longer.
const LONGEST_SCRIPT_NS: u64 = 25_000_000_000;

/// The least time that the host has for a commit. If it is too slow, it tries again with four times as much.
const LEAST_WINDOW_NS: u64 = 4_000_000;
const ATTEMPTS: u32 = 4;

/// Arming, the window and the spreading of the commit must all fit into the time for which a board can be
/// armed. So neither the window nor the spreading is longer than this.
const LONGEST_STEP_NS: u64 = FURTHEST_ARMING_NS as u64 / 3 - 10_000_000;

/// For how long a restarted board stays stopped, so that its end station reads its table again.
const STOP_NS: u64 = 100_000;

/// More than a board takes to pass a notice on where it has no windows.
const HOP_NS: u64 = 50_000;

/// Keeps what an earlier load has staged from being committed, and waits for what it has committed.
pub(super) fn await_earlier_load(boards: &mut [&mut Connection]) -> Result<(), Error> {
    parallel::each(&mut *boards, |board| {
        board.write(&[(Register::CommitWindow, 0)])
    })?;
    let (mut earlier, mut stopwatch) = (None, Stopwatch::default());
    loop {
        let all = parallel::each(&mut *boards, |board| board.progress())?;
        // A staged board may have been told of a commit by one that was looked at later.
        let is_steady =
            earlier.as_ref() == Some(&all) || !all.iter().any(|it| it.is(ScriptState::Staged));
        match all.iter().position(|it| it.is_busy()) {
            None if is_steady => return Ok(()),
            Some(busy) if stopwatch.elapsed_ns(boards[0])? > LONGEST_SCRIPT_NS => {
                return Err(
                    boards[busy].failure("an earlier load never ends; load its bitstream again")
                );
            }
            _ => {}
        }
        earlier = Some(all);
    }
}

/// A board's script, once it is stored.
struct Staged {
    /// The places of the values that are filled in just before the commit: the pause before a restart, and the
    /// words of `start_time`.
    pause: Option<usize>,
    start_time: Vec<usize>,
    /// The static addresses that found no room in it.
    left_over: Vec<(u16, u16)>,
}

/// The ports that lead to other boards.
fn neighbours(job: &Job) -> u64 {
    let upstream = Some(job.wanted(Register::Upstream)).filter(|&it| it != 0);
    job.wanted(Register::FastPorts) | upstream.map_or(0, |port| 1 << (port & 7))
}

/// The longest from a commit until every board knows of it, even if one cable loses all but its last notice.
fn spreading_ns(jobs: &mut [Job]) -> Result<u64, Error> {
    let rounds_ns = parallel::each(jobs, |job| {
        Ok((HOP_NS + job.board.longest_wait_ns()?) * u64::from(neighbours(job).count_ones()))
    })?;
    Ok(NOTICES * rounds_ns.iter().copied().fold(TICK_NS, u64::max) + rounds_ns.iter().sum::<u64>())
}

fn stage(job: &mut Job, number: u32) -> Result<Staged, Error> {
    let (mut script, mut pause, mut start_time) = (Script::default(), None, Vec::new());
    if job.restart.is_some() {
        pause = Some(script.pause(0));
        script.write(&[(Register::Run, 0)]);
        script.write_words(job.end_station.iter().copied());
        script.write(&[(Register::Bank, job.spare)]);
        script.write_words(job.settings.iter().copied());
        start_time = script.write(&[(Register::StartTime, 0)]);
        script.pause(STOP_NS);
        script.write(&[(Register::Run, 1)]);
    } else {
        script.write_words(job.writes_before_swap()?);
        script.write(&[(Register::Bank, job.spare)]);
        script.wait(Register::RunningBank, 1, job.spare as u16);
        script.write_words(job.settings.iter().copied());
    }
    let (mut left_over, mut whole) = (job.station_writes()?, script.clone());
    whole.write_words(left_over.iter().copied());
    if whole.fits(job.board) {
        (script, left_over) = (whole, Vec::new());
    }
    job.board.stage(&script, number, neighbours(job))?;
    Ok(Staged {
        pause,
        start_time,
        left_over,
    })
}

/// Waits until a board's script has ended, unless the commit has not reached it in time for the swap.
fn await_script(job: &mut Job, swap_ns: i64, spreading_ns: u64) -> Result<bool, Error> {
    let mut stopwatch = Stopwatch::default();
    loop {
        let elapsed_ns = stopwatch.elapsed_ns(job.board)?;
        let progress = job.board.progress()?;
        if progress.is(ScriptState::Finished) {
            return Ok(true);
        }
        if progress.is(ScriptState::Idle) || elapsed_ns > LONGEST_SCRIPT_NS {
            return Err(job
                .board
                .failure("it has not taken the plan that the others run; load them all again"));
        }
        let is_left_out = progress.is(ScriptState::Staged) && elapsed_ns > spreading_ns;
        if is_left_out || job.restart.is_none() && job.has_missed(swap_ns)? {
            return Ok(false);
        }
    }
}

/// The boards with their scripts, and the one that is given the commit.
struct Load<'a, 'b> {
    jobs: &'a mut [Job<'b>],
    staged: Vec<Staged>,
    root: usize,
    spreading_ns: u64,
}

impl Load<'_, '_> {
    /// Lets each board take a commit for `window_ns`, after the writes that `writes` gives it.
    fn arm(
        &mut self,
        window_ns: u64,
        writes: impl Fn(&Job, &Staged) -> Vec<(u16, u16)> + Sync,
    ) -> Result<(), Error> {
        let window = (Register::CommitWindow.address(), script::ticks(window_ns));
        let armed = parallel::each(self.jobs.iter_mut().zip(&self.staged), |(job, staged)| {
            let writes = writes(job, staged);
            job.board.write_words(writes.into_iter().chain([window]))
        });
        armed.map(drop)
    }

    /// Says whether the commit came in time.
    fn commit(&mut self) -> Result<bool, Error> {
        let progress = self.jobs[self.root].board.commit()?;
        Ok(progress.is(ScriptState::Running) || progress.is(ScriptState::Finished))
    }

    /// Restarts every board, and the grandmaster from `epoch`.
    fn restart(&mut self, epoch: Epoch) -> Result<bool, Error> {
        let (start_time, moment) = epoch.start(Instant::now() + PREPARATION);
        self.arm(u64::MAX, |job, staged| {
            let words = Register::StartTime.split(start_time).map(|(_, word)| word);
            let places = staged
                .start_time
                .iter()
                .filter(|_| is_for_grandmaster(job.image));
            places
                .map(|&place| script::address(place))
                .zip(words)
                .collect()
        })?;
        sleep_until(moment);
        self.commit()
    }

    /// Has the boards swap, and those that cannot restart after that. It gives the network time of the swap,
    /// unless the host was too slow, in which case nothing has changed.
    fn swap(&mut self, times: &SwapTimes, window_ns: u64) -> Result<Option<i64>, Error> {
        let clock = self
            .jobs
            .iter()
            .position(|job| job.restart.is_none())
            .unwrap_or(0);
        // The last window opens within one window's length, which is checked, and is up to two ticks longer.
        let notice_ns = (2 * window_ns + 2 * TICK_NS + self.spreading_ns) as i64;
        let armed_ns = self.jobs[clock].now_ns()? + notice_ns;
        let (swap_ns, now_ns) = times.first(armed_ns + window_ns as i64, &mut self.jobs[clock])?;
        let pause = script::ticks((swap_ns - now_ns).max(0) as u64);
        self.arm(window_ns, |job, staged| match staged.pause {
            Some(place) => vec![(script::address(place), pause)],
            None => Register::SwapTime.split(job.alarm(swap_ns)).collect(),
        })?;
        let known_ns = self.jobs[clock].now_ns()? + notice_ns - window_ns as i64;
        let is_committed = times.is_in_time(known_ns, swap_ns) && self.commit()?;
        Ok(is_committed.then_some(swap_ns))
    }

    /// Waits until every script has ended. Each board is given the commit itself too, as no notice may reach it.
    /// One that has neither in time is restarted.
    fn finish(&mut self, swap_ns: i64) -> Result<(), Error> {
        parallel::each(&mut *self.jobs, |job| job.board.commit())?;
        let finished = parallel::each(self.jobs.iter_mut().zip(&self.staged), |(job, staged)| {
            if await_script(job, swap_ns, self.spreading_ns)? {
                return job.board.write_words(staged.left_over.iter().copied());
            }
            job.restart.get_or_insert(MISSED.into());
            job.board
                .write(&[(Register::ScriptState, ScriptState::Idle as u64)])?;
            job.write_settings(Epoch::none())?;
            job.write_stations()
        });
        finished.map(drop)
    }
}

/// Gives the network time of the swap, if there was one.
pub(super) fn change(jobs: &mut [Job], epoch: Option<Epoch>) -> Result<i64, Error> {
    if jobs.is_empty() {
        return Ok(0);
    }
    let root = jobs.iter().position(|job| is_for_grandmaster(job.image));
    let spreading_ns = spreading_ns(jobs)?;
    let hindrance = match root.is_some_and(|root| jobs[root].restart.is_some()) {
        true => Some("the grandmaster restarts"),
        false => (spreading_ns > LONGEST_STEP_NS)
            .then_some("the plan's gaps are too rare to agree on a swap"),
    };
    swapping(jobs).for_each(|job| job.restart = hindrance.map(String::from));
    let (times, epoch, number) = (
        SwapTimes::of(jobs),
        job::epoch(jobs, epoch)?,
        fastrand::u32(1..),
    );
    let staged = parallel::each(&mut *jobs, |job| stage(job, number))?;
    let mut load = Load {
        jobs,
        staged,
        root: root.unwrap_or(0),
        spreading_ns,
    };
    let mut swap_ns = None;
    if let Some(times) = times {
        // Arming takes about as long as this, and the commit less.
        let mut stopwatch = Stopwatch::default();
        stopwatch.elapsed_ns(load.jobs[0].board)?;
        load.arm(0, |_, _| Vec::new())?;
        let mut window_ns = LEAST_WINDOW_NS + 3 * stopwatch.elapsed_ns(load.jobs[0].board)?;
        for _ in 0..ATTEMPTS {
            swap_ns = load.swap(&times, window_ns.min(LONGEST_STEP_NS))?;
            if swap_ns.is_some() {
                break;
            }
            window_ns *= 4;
        }
    } else if load.restart(epoch)? {
        swap_ns = Some(0);
    }
    let too_slow =
        "the commit did not reach it in time, so every board runs the old plan; try again";
    let swap_ns = swap_ns.ok_or_else(|| load.jobs[load.root].board.failure(too_slow))?;
    load.finish(swap_ns).map(|()| swap_ns)
}
