//! Changes the tables of boards of which some have no management. The host arms or restarts each in turn, so
//! a load that is cut off between two of them leaves some on the old plan.

use super::job::{self, Job, MISSED, SwapTimes, is_for_grandmaster, swapping};
use crate::epoch::Epoch;
use crate::error::Error;
use slotbar_hdl::Register;

/// Waits for the swap. A board that was armed too late is restarted instead.
fn await_swap(job: &mut Job, swap_ns: i64) -> Result<(), Error> {
    while job.restart.is_none() && !job.has_swapped()? {
        job.restart = job.has_missed(swap_ns)?.then(|| MISSED.into());
    }
    Ok(())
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

/// Gives the network time of the swap, if there was one.
pub(super) fn change(jobs: &mut [Job], epoch: Option<Epoch>) -> Result<i64, Error> {
    let swap_ns = swap(jobs)?;
    let epoch = job::epoch(jobs, epoch)?;
    // The grandmaster goes first, so that no follower starts on a time that is about to end.
    let (grandmasters, followers): (Vec<_>, Vec<_>) = jobs
        .iter_mut()
        .partition(|job| is_for_grandmaster(job.image));
    for job in grandmasters {
        job.write_settings(epoch)?;
    }
    for job in followers {
        job.write_settings(Epoch::none())?;
    }
    for job in jobs {
        job.write_stations()?;
    }
    Ok(swap_ns)
}
