//! Loads new tables into running boards.
//!
//! Every table is first written into its board's spare bank and read back. Nothing that runs is
//! touched until all are there. The boards then swap at one network time, at which an old period
//! ends and a new hyperperiod begins, so a stream that has not changed keeps every window. A board
//! whose end station changes cannot swap, and is restarted.

use crate::connection::Connection;
use crate::epoch::Epoch;
use crate::error::Error;
use serde::Serialize;
use slotbar_hdl::{Image, Register, Station};
use std::collections::HashMap;

/// The boards' `swap_time` repeats after 4.29 s.
const FURTHEST_ARMING_NS: i64 = 2_000_000_000;
const SWAP_TIME_WRAP_NS: i64 = 1 << 32;

/// A board acts on `swap_time` this much early, give or take 4.1 us. That is less than half the
/// shortest period, so the swap cannot come a period early or late.
const ALARM_LEAD_NS: i64 = 7_100;

/// The longest hyperperiod of the old and new tables for which a swap waits.
const LONGEST_WAIT_NS: i64 = 30_000_000_000;

/// A board is restarted if one of these changes, as its windows or its time would not carry on.
const FIXED: [Register; 4] = [
    Register::Cycle,
    Register::Accept,
    Register::Upstream,
    Register::Address,
];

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

struct Job<'a> {
    board: &'a mut Connection,
    image: &'a Image,
    settings: HashMap<u16, u16>,
    /// The end station's words, or none if the board has them already.
    end_station: Vec<(u16, u16)>,
    spare: u64,
    old_period_ns: i64,
    /// What is added to the board's clock to get the network's time.
    epoch_ns: i64,
    restart: Option<String>,
}

impl<'a> Job<'a> {
    /// Fills the spare bank, and finds out whether the board can swap.
    fn prepare(board: &'a mut Connection, image: &'a Image) -> Result<Self, Error> {
        // A swap that an earlier load left armed must happen before a bank is spare.
        let began_ns = board.read(Register::Time)? as i64;
        while board.read(Register::Bank)? != board.read(Register::RunningBank)? {
            if board.read(Register::Time)? as i64 - began_ns > 2 * SWAP_TIME_WRAP_NS {
                return Err(
                    board.failure("an earlier swap never happens; load its bitstream again")
                );
            }
        }
        let spare = 1 - board.read(Register::RunningBank)?;
        let mut table = image.table_writes(spare as u16);
        if board.read(Register::CheckedWindows)? == 0 {
            // A bitstream that compares no destinations has no fourth word in an entry.
            table.retain(|(address, _)| address % 4 != 3);
        }
        board.write_words(table.iter().copied())?;
        if !board.holds(&table)? {
            return Err(
                board.failure("the table read back is not the one written; the old one still runs")
            );
        }
        let mut job = Self {
            image,
            settings: image.settings().into_iter().collect(),
            end_station: image.end_station_writes(),
            spare,
            old_period_ns: board.read(Register::Period)? as i64,
            epoch_ns: board.time_offset_ns()?,
            restart: (board.read(Register::Locked)? == 0).then(|| "it had no lock".into()),
            board,
        };
        if job.board.holds(&job.end_station)? {
            job.end_station.clear();
        } else {
            job.restart = Some("its end station's streams or times change".into());
        }
        for register in FIXED {
            if job.board.read(register)? != job.wanted(register) {
                job.restart = Some(format!("its `{}` changes", register.name()));
            }
        }
        Ok(job)
    }

    fn wanted(&self, register: Register) -> u64 {
        let words = (0..register.words()).map(|word| self.settings[&(register.address() + word)]);
        Register::join(&words.collect::<Vec<_>>())
    }

    fn now_ns(&mut self) -> Result<i64, Error> {
        Ok((self.board.read(Register::Time)? as i64).wrapping_add(self.epoch_ns))
    }

    /// Writes the settings that the swap needs and that do the old table no harm.
    fn stage(&mut self) -> Result<(), Error> {
        let limits = (Register::Largest.address()..).take(self.board.hardware().ports());
        let old = self.board.read_words(limits.clone())?;
        self.board.write_words(
            limits
                .zip(old)
                .map(|(address, old)| (address, old.min(self.settings[&address]))),
        )?;
        self.board
            .write(&[(Register::Period, self.wanted(Register::Period))])
    }

    fn arm(&mut self, swap_ns: i64) -> Result<(), Error> {
        let alarm_ns = swap_ns - self.old_period_ns * 3 / 2 + ALARM_LEAD_NS;
        let alarm_ns = alarm_ns.wrapping_sub(self.epoch_ns);
        self.board.write(&[(Register::SwapTime, alarm_ns as u64)])?;
        self.board.write(&[(Register::Bank, self.spare)])
    }

    /// Waits for the swap. A board that was armed too late is restarted instead.
    fn await_swap(&mut self, swap_ns: i64) -> Result<(), Error> {
        loop {
            let overdue = self.now_ns()? > swap_ns + 1_000_000;
            if self.board.read(Register::RunningBank)? == self.spare {
                return Ok(());
            }
            if overdue {
                self.restart = Some("it missed the moment of the swap".into());
                return Ok(());
            }
        }
    }

    /// Writes the rest of the settings. If that takes a restart, the time starts from `epoch`.
    fn write_settings(&mut self, epoch: Epoch) -> Result<(), Error> {
        let settings = self.image.settings();
        if self.restart.is_none() {
            return self.board.write_words(settings);
        }
        let writes = Register::Bank.split(self.spare).chain(settings);
        self.board
            .restart(&self.end_station, writes.collect(), epoch)
    }

    /// Writes the static addresses.
    fn finish(&mut self, swap_ns: i64) -> Result<Change, Error> {
        let (old, new) = (self.board.stations()?, self.image.static_stations());
        let is_static = |words| Station::from_words(words).is_some_and(|station| station.is_static);
        let gone = old
            .iter()
            .filter(|&(entry, &words)| is_static(words) && !new.contains_key(entry));
        self.board
            .write_words(gone.map(|(&entry, _)| (Station::address(entry) + 3, 0)))?;
        for (entry, words) in new
            .into_iter()
            .filter(|(entry, words)| old.get(entry) != Some(words))
        {
            // Its last word is written first and last, so that no frame finds half an entry.
            let first = Station::address(entry);
            self.board
                .write_words([(first + 3, 0)].into_iter().chain((first..).zip(words)))?;
        }
        Ok(self
            .restart
            .take()
            .map_or(Change::SwappedAtNs(swap_ns), Change::Restarted))
    }
}

/// Swaps the boards that can, and gives the network time of that.
fn swap(jobs: &mut [&mut Job]) -> Result<i64, Error> {
    let periods = jobs
        .iter()
        .flat_map(|job| [job.old_period_ns, job.image.hyperperiod_ns() as i64]);
    let hyperperiod_ns = periods.fold(1, |common: i64, period| {
        num_integer::lcm(i128::from(common), period.into()).min((2 * LONGEST_WAIT_NS).into()) as i64
    });
    let longest_ns = jobs.iter().map(|job| job.old_period_ns).max().unwrap_or(0);
    if jobs.is_empty() || hyperperiod_ns > LONGEST_WAIT_NS {
        for job in jobs {
            job.restart = Some("its old and new periods hardly ever end together".into());
        }
        return Ok(0);
    }
    // Arming is quicker than staging, so the time that staging takes by the boards' clock bounds it.
    let began_ns = jobs[0].now_ns()?;
    jobs.iter_mut().try_for_each(|job| job.stage())?;
    let now_ns = jobs[0].now_ns()?;
    let earliest_ns = now_ns + 8 * (now_ns - began_ns) + 2 * longest_ns + 5_000_000;
    let swap_ns = (earliest_ns / hyperperiod_ns + 1) * hyperperiod_ns;
    while swap_ns - longest_ns * 3 / 2 - jobs[0].now_ns()? > FURTHEST_ARMING_NS {}
    jobs.iter_mut().try_for_each(|job| job.arm(swap_ns))?;
    jobs.iter_mut()
        .try_for_each(|job| job.await_swap(swap_ns))?;
    Ok(swap_ns)
}

fn is_for_grandmaster(image: &Image) -> bool {
    let upstream = (Register::Upstream.address(), 0);
    image.settings().contains(&upstream)
}

/// Loads each board with its image. The boards must be of one network.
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
    mut epoch: Option<Epoch>,
) -> Result<Vec<Change>, Error> {
    let images = boards.iter_mut().map(|(board, image)| {
        board.check(image)?;
        board.runnable(image)
    });
    let images = images.collect::<Result<Vec<_>, _>>()?;
    let jobs = boards.iter_mut().zip(images);
    let jobs = jobs.map(|((board, _), image)| Job::prepare(board, image));
    let mut jobs = jobs.collect::<Result<Vec<_>, _>>()?;
    if epoch.is_some() {
        for job in &mut jobs {
            job.restart = Some("the network's time is set".into());
        }
    }
    let swap_ns = swap(
        &mut jobs
            .iter_mut()
            .filter(|job| job.restart.is_none())
            .collect::<Vec<_>>(),
    )?;
    for job in jobs.iter_mut().filter(|job| job.restart.is_some()) {
        epoch = epoch.or(job.board.epoch()?);
    }
    // The grandmaster goes first, so that no follower starts on a time that is about to end.
    let (grandmasters, followers): (Vec<_>, Vec<_>) = jobs
        .iter_mut()
        .partition(|job| is_for_grandmaster(job.image));
    for job in grandmasters {
        job.write_settings(epoch.unwrap_or_else(Epoch::none))?;
    }
    for job in followers {
        job.write_settings(Epoch::none())?;
    }
    jobs.iter_mut().map(|job| job.finish(swap_ns)).collect()
}
