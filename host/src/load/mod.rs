//! Loads new tables into running boards.
//!
//! Every table is first written into its board's spare bank and read back. Nothing that runs is
//! touched until all are there. The boards then swap at one network time, at which an old period
//! ends and a new hyperperiod begins, so a stream that has not changed keeps every window. A board
//! whose end station changes cannot swap, and is restarted.
//!
//! If all boards have management, the rest is a script in each, and one write commits them all. Otherwise the
//! host arms or restarts them one by one.

mod job;
mod one_by_one;
mod together;

use crate::connection::Connection;
use crate::epoch::Epoch;
use crate::error::Error;
use crate::parallel;
use job::{Job, is_for_grandmaster};
use serde::Serialize;
use slotbar_hdl::{Feature, Image, Register};

/// How a board took its new table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Change {
    /// It swapped at this network time.
    SwappedAtNs(i64),
    /// It was stopped and started again, for this reason. Its streams paused until it had lock.
    Restarted(String),
}

/// Loads each board with its image. The boards must be of one network.
///
/// If all have management and are cabled to one another, a load that is cut off leaves all on the old plan
/// or all on the new.
///
/// A grandmaster that was given an [`Epoch`] keeps it. If it must restart, its time is set again.
pub fn load(boards: &mut [(&mut Connection, &Image)]) -> Result<Vec<Change>, Error> {
    load_all(boards, None)
}

/// Does [`load`], but restarts every board, and the grandmaster from `epoch`. It waits up to 4.6 s for
/// a moment at which it can.
pub fn load_with_epoch(
    boards: &mut [(&mut Connection, &Image)],
    epoch: Epoch,
) -> Result<Vec<Change>, Error> {
    let grandmaster = boards
        .iter_mut()
        .find(|(_, image)| is_for_grandmaster(image));
    let Some((grandmaster, _)) = grandmaster else {
        return Err(Error::Unsuited(
            "only a grandmaster takes an epoch, and none of these switches is the grandmaster"
                .into(),
        ));
    };
    if grandmaster.is_first_release()? {
        return Err(Error::Unsuited(format!(
            "the bitstream of the board at {} is too old to take an epoch; build and flash a new bitstream",
            grandmaster.name()
        )));
    }
    load_all(boards, Some(epoch))
}

fn load_all(
    boards: &mut [(&mut Connection, &Image)],
    epoch: Option<Epoch>,
) -> Result<Vec<Change>, Error> {
    let images = parallel::each(&mut *boards, |(board, image)| {
        board.check(image)?;
        board.runnable(image)
    })?;
    let mut managed: Vec<_> = boards.iter_mut().map(|(board, _)| &mut **board).collect();
    managed.retain(|board| board.hardware().has(Feature::Management));
    let are_all_managed = managed.len() == images.len();
    together::await_earlier_load(&mut managed)?;
    let mut jobs = parallel::each(boards.iter_mut().zip(images), |((board, _), image)| {
        Job::prepare(board, image)
    })?;
    if epoch.is_some() {
        for job in &mut jobs {
            job.restart = Some("the network's time is set".into());
        }
    }
    let swap_ns = match are_all_managed {
        true => together::change(&mut jobs, epoch)?,
        false => one_by_one::change(&mut jobs, epoch)?,
    };
    let changes = jobs.into_iter().map(|job| job.restart);
    Ok(changes
        .map(|restart| restart.map_or(Change::SwappedAtNs(swap_ns), Change::Restarted))
        .collect())
}

/// For each of these boards with management, the random number of the last load that was staged in it. A board
/// has none while it is blank, or has had no load since its power came.
pub fn load_numbers<'a>(
    boards: impl IntoIterator<Item = &'a mut Connection>,
) -> Result<Vec<Option<u32>>, Error> {
    parallel::each(boards, |board| {
        let [cycle_ns, number] = board.read_all([Register::Cycle, Register::LoadNumber])?;
        Ok((cycle_ns != 0 && number != 0).then_some(number as u32))
    })
}
