//! One board's part in a load: its spare bank, whether it can swap, and the writes that are left.

use crate::connection::Connection;
use crate::epoch::Epoch;
use crate::error::Error;
use slotbar_hdl::{Image, Register, Station};

/// The boards' `swap_time` repeats after 4.29 s.
pub(super) const FURTHEST_ARMING_NS: i64 = 2_000_000_000;
const SWAP_TIME_WRAP_NS: i64 = 1 << 32;

/// A board acts on `swap_time` this much early, give or take 4.1 us. That is less than half the
/// shortest period, so the swap cannot come a period early or late.
const ALARM_LEAD_NS: i64 = 7_100;

/// The longest hyperperiod of the old and new tables for which a swap waits.
const LONGEST_WAIT_NS: i64 = 30_000_000_000;

pub(super) const MISSED: &str = "it missed the moment of the swap";

/// A board is restarted if one of these changes, as its windows or its time would not carry on.
const FIXED: [Register; 4] = [
    Register::Cycle,
    Register::Accept,
    Register::Upstream,
    Register::Address,
];

pub(super) struct Job<'a> {
    pub board: &'a mut Connection,
    pub image: &'a Image,
    /// The writes of all other registers, in their order.
    pub settings: Vec<(u16, u16)>,
    /// The end station's words, or none if the board has them already.
    pub end_station: Vec<(u16, u16)>,
    pub spare: u64,
    old_period_ns: i64,
    /// What is added to the board's clock to get the network's time.
    epoch_ns: i64,
    /// Why it cannot swap.
    pub restart: Option<String>,
}

pub(super) fn is_for_grandmaster(image: &Image) -> bool {
    let upstream = (Register::Upstream.address(), 0);
    image.settings().contains(&upstream)
}

/// A swap that an earlier load left armed must happen before a bank is spare. It gives that bank.
fn spare_bank(board: &mut Connection) -> Result<u64, Error> {
    let mut began_ns = None;
    loop {
        let [wanted, running] = board.read_all([Register::Bank, Register::RunningBank])?;
        if wanted == running {
            return Ok(1 - running);
        }
        let now_ns = board.read(Register::Time)? as i64;
        if now_ns - *began_ns.get_or_insert(now_ns) > 2 * SWAP_TIME_WRAP_NS {
            return Err(board.failure("an earlier swap never happens; load its bitstream again"));
        }
    }
}

/// An image's settings. A load that is forced through another port than the planned one leaves that port open
/// to the manager too, or it could not finish.
fn settings(board: &mut Connection, image: &Image) -> Vec<(u16, u16)> {
    let mut settings = image.settings();
    for (address, ports) in &mut settings {
        if *address == Register::ManagerPorts.address() {
            *ports |= board.session().map_or(0, |session| 1 << session.ingress);
        }
    }
    settings
}

impl<'a> Job<'a> {
    /// Fills the spare bank, and finds out whether the board can swap.
    pub fn prepare(board: &'a mut Connection, image: &'a Image) -> Result<Self, Error> {
        let spare = spare_bank(board)?;
        let [locked, period_ns, checked_windows, epoch_ns] = board.read_all([
            Register::Locked,
            Register::Period,
            Register::CheckedWindows,
            Register::Epoch,
        ])?;
        let fixed = board.read_all(FIXED)?;
        let [cycle_ns, _, upstream, _] = fixed;
        let mut table = image.table_writes(spare as u16);
        if checked_windows == 0 {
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
            settings: settings(board, image),
            end_station: image.end_station_writes(),
            spare,
            old_period_ns: period_ns as i64,
            epoch_ns: if upstream == 0 { 0 } else { epoch_ns as i64 },
            restart: (locked == 0).then(|| "it had no lock".into()),
            board,
        };
        if cycle_ns == 0 {
            job.restart = Some("it was blank".into());
            return Ok(job);
        }
        if job.board.holds(&job.end_station)? {
            job.end_station.clear();
        } else {
            job.restart = Some("its end station's streams or times change".into());
        }
        for (register, old) in FIXED.into_iter().zip(fixed) {
            if old != job.wanted(register) {
                job.restart = Some(format!("its `{}` changes", register.name()));
            }
        }
        Ok(job)
    }

    fn setting(&self, address: u16) -> u16 {
        let setting = self.settings.iter().find(|setting| setting.0 == address);
        setting.map_or(0, |setting| setting.1)
    }

    pub fn wanted(&self, register: Register) -> u64 {
        let words = (0..register.words()).map(|word| self.setting(register.address() + word));
        Register::join(&words.collect::<Vec<_>>())
    }

    pub fn now_ns(&mut self) -> Result<i64, Error> {
        Ok((self.board.read(Register::Time)? as i64).wrapping_add(self.epoch_ns))
    }

    /// The settings that a swap needs before it, and that do the old table no harm.
    pub fn writes_before_swap(&mut self) -> Result<Vec<(u16, u16)>, Error> {
        let limits = (Register::Largest.address()..).take(self.board.hardware().ports());
        let old = self.board.read_words(limits.clone())?;
        let limits = limits
            .zip(old)
            .map(|(address, old)| (address, old.min(self.setting(address))));
        Ok(limits
            .chain(Register::Period.split(self.wanted(Register::Period)))
            .collect())
    }

    /// The value of `swap_time` for a swap at this network time.
    pub fn alarm(&self, swap_ns: i64) -> u64 {
        let alarm_ns = swap_ns - self.old_period_ns * 3 / 2 + ALARM_LEAD_NS;
        alarm_ns.wrapping_sub(self.epoch_ns) as u64
    }

    /// Whether the swap at this network time has passed it by.
    pub fn has_missed(&mut self, swap_ns: i64) -> Result<bool, Error> {
        Ok(self.now_ns()? > swap_ns + 1_000_000 && !self.has_swapped()?)
    }

    pub fn has_swapped(&mut self) -> Result<bool, Error> {
        Ok(self.board.read(Register::RunningBank)? == self.spare)
    }

    /// Writes the rest of the settings. If that takes a restart, the time starts from `epoch`.
    pub fn write_settings(&mut self, epoch: Epoch) -> Result<(), Error> {
        let settings = self.settings.clone();
        if self.restart.is_none() {
            return self.board.write_words(settings);
        }
        let writes = Register::Bank.split(self.spare).chain(settings);
        self.board
            .restart(&self.end_station, writes.collect(), epoch)
    }

    /// Makes its static addresses the image's.
    pub fn write_stations(&mut self) -> Result<(), Error> {
        let writes = self.station_writes()?;
        self.board.write_words(writes)
    }

    /// The writes that make its static addresses the image's.
    pub fn station_writes(&mut self) -> Result<Vec<(u16, u16)>, Error> {
        let (old, new) = (self.board.stations()?, self.image.static_stations());
        let is_static = |words| Station::from_words(words).is_some_and(|station| station.is_static);
        let gone = old
            .iter()
            .filter(|&(entry, &words)| is_static(words) && !new.contains_key(entry));
        let mut writes: Vec<_> = gone
            .map(|(&entry, _)| (Station::address(entry) + 3, 0))
            .collect();
        for (entry, words) in new
            .into_iter()
            .filter(|(entry, words)| old.get(entry) != Some(words))
        {
            // Its last word is written first and last, so that no frame finds half an entry.
            let first = Station::address(entry);
            writes.extend([(first + 3, 0)].into_iter().chain((first..).zip(words)));
        }
        Ok(writes)
    }
}

/// The boards that can swap.
pub(super) fn swapping<'a, 'b>(jobs: &'a mut [Job<'b>]) -> impl Iterator<Item = &'a mut Job<'b>> {
    jobs.iter_mut().filter(|job| job.restart.is_none())
}

/// The time that a restarted grandmaster is to start from: the one that is `given`, or else the one that it has.
pub(super) fn epoch(jobs: &mut [Job], given: Option<Epoch>) -> Result<Epoch, Error> {
    let mut epoch = given;
    for job in jobs.iter_mut().filter(|job| job.restart.is_some()) {
        if epoch.is_none() && job.epoch_ns == 0 && job.old_period_ns != 0 {
            epoch = job.board.epoch()?;
        }
    }
    Ok(epoch.unwrap_or_else(Epoch::none))
}

/// The network times at which a set of boards can swap.
pub(super) struct SwapTimes {
    hyperperiod_ns: i64,
    /// The longest of their old periods.
    longest_ns: i64,
}

impl SwapTimes {
    /// Those of the boards that can swap. If their periods hardly ever end together, none can.
    pub fn of(jobs: &mut [Job]) -> Option<Self> {
        let periods =
            swapping(jobs).flat_map(|job| [job.old_period_ns, job.image.hyperperiod_ns() as i64]);
        let hyperperiod_ns = periods.fold(1, |common: i64, period| {
            num_integer::lcm(i128::from(common), period.into()).min((2 * LONGEST_WAIT_NS).into())
                as i64
        });
        if hyperperiod_ns > LONGEST_WAIT_NS {
            for job in swapping(jobs) {
                job.restart = Some("its old and new periods hardly ever end together".into());
            }
        }
        let longest_ns = swapping(jobs).map(|job| job.old_period_ns).max()?;
        Some(Self {
            hyperperiod_ns,
            longest_ns,
        })
    }

    /// Whether boards that are armed by `armed_ns` swap at `swap_ns`.
    pub fn is_in_time(&self, armed_ns: i64, swap_ns: i64) -> bool {
        armed_ns + 2 * self.longest_ns <= swap_ns
    }

    /// The first for which it is enough to be armed by `armed_ns`. It waits by the time of `job` until that is
    /// near enough to be armed, and gives the time then too.
    pub fn first(&self, armed_ns: i64, job: &mut Job) -> Result<(i64, i64), Error> {
        let swap_ns =
            ((armed_ns + 2 * self.longest_ns) / self.hyperperiod_ns + 1) * self.hyperperiod_ns;
        loop {
            let now_ns = job.now_ns()?;
            if swap_ns - self.longest_ns * 3 / 2 - now_ns <= FURTHEST_ARMING_NS {
                return Ok((swap_ns, now_ns));
            }
        }
    }
}
