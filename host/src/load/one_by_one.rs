//! Changes the tables of boards of which some have no management. The host arms or restarts each in turn, so
//! a load that is cut off between two of them leaves some on the old plan.

use super::job::{self, Job, SwapTimes, is_for_grandmaster, swapping};
use crate::epoch::Epoch;
use crate::error::Error;
use slotbar_hdl::Register;

/// Waits for the swap. A board that was armed too late is restarted instead.
fn await_swap(job: &mut Job, swap_ns: i64) -> Result<(), Error> {
    loop {
        let overdue = job.now_ns()? > swap_ns + 1_000_000;
        if job.board.read(Register::RunningBank)? == job.spare {
            return Ok(());
        }
        if overdue {
            job.restart = Some("it missed the moment of the swap".into());
            return Ok(());
        }
    }
}

/// Swaps the boards that can, and gives the network time of that.
fn swap(jobs: &mut [Job]) -> Result<i64, Error> {
    let Some(times) = SwapTimes::of(jobs) else {
        return Ok(0);
    };
    let mut jobs: Vec<_> = swapping(jobs).collect();
    // Arming is quicker than this, so the time that this takes by the boards' clock bounds it.
    let began_ns = jobs[0].now_ns()?;
    for job in &mut jobs {
        let writes = job.writes_before_swap()?;
        job.board.write_words(writes)?;
    }
    let now_ns = jobs[0].now_ns()?;
    let (swap_ns, _) = times.first(now_ns + 8 * (now_ns - began_ns) + 5_000_000, jobs[0])?;
    for job in &mut jobs {
        job.board
            .write(&[(Register::SwapTime, job.alarm(swap_ns))])?;
        job.board.write(&[(Register::Bank, job.spare)])?;
    }
    jobs.into_iter()
        .try_for_each(|job| await_swap(job, swap_ns))?;
    Ok(swap_ns)
}

/// Writes the rest of the settings. If that takes a restart, the time starts from `epoch`.
fn write_settings(job: &mut Job, epoch: Epoch) -> Result<(), Error> {
    let settings = job.settings.clone();
    if job.restart.is_none() {
        return job.board.write_words(settings);
    }
    let writes = Register::Bank.split(job.spare).chain(settings);
    job.board.restart(&job.end_station, writes.collect(), epoch)
}

/// Gives the network time of the swap, if there was one.
pub(super) fn change(jobs: &mut [Job], epoch: Option<Epoch>) -> Result<i64, Error> {
    let swap_ns = swap(jobs)?;
    let epoch = job::epoch(jobs, epoch)?;
    // The grandmaster goes first, so that no follower starts on a time that is about to end.
    let (grandmasters, followers): (Vec<_>, Vec<_>) = jobs
        .iter_mut()
        .partition(|job| is_for_grandmaster(job.image));
    for job in grandmasters {
        write_settings(job, epoch)?;
    }
    for job in followers {
        write_settings(job, Epoch::none())?;
    }
    for job in jobs {
        let writes = job.station_writes()?;
        job.board.write_words(writes)?;
    }
    Ok(swap_ns)
}
