//! Sets a grandmaster's time.
//!
//! The low 32 bits of that time are a counter in the gateware that starts at 0. So the host waits until
//! the wanted time is a multiple of 2^32 ns, and starts the switch then.

use crate::connection::Connection;
use crate::error::Error;
use slotbar_hdl::{Register, UTC_OFFSET_SECONDS};
use std::str::FromStr;
use std::time::{Duration, Instant, SystemTime};

/// The switches keep their time in a signed 64-bit number of nanoseconds, which has room beyond this.
const MOST_SECONDS: u64 = 9_000_000_000;

/// More than it takes to stop a board and write its settings.
pub(crate) const PREPARATION: Duration = Duration::from_millis(250);

/// More than it takes to write one word of an end station and read it back.
const PER_WORD: Duration = Duration::from_millis(3);

/// A time for the network to keep. It runs on by this computer's clock from the moment that it is made.
///
/// As text it is `now`, or whole seconds since 1970 in TAI.
#[derive(Clone, Copy, Debug)]
pub struct Epoch {
    time: Duration,
    at: Instant,
}

impl Epoch {
    /// A time that is now this long after the start of 1970 in TAI.
    fn reading(time: Duration) -> Self {
        Self {
            time,
            at: Instant::now(),
        }
    }

    /// TAI, from this computer's UTC.
    pub fn now() -> Self {
        let utc = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::reading(utc + Duration::from_secs(UTC_OFFSET_SECONDS as u64))
    }

    /// No time: the grandmaster counts from 0.
    pub(crate) fn none() -> Self {
        Self::reading(Duration::ZERO)
    }

    /// The first value of `start_time` that can be met from `earliest` on, and when it is right.
    pub(crate) fn start(self, earliest: Instant) -> (u64, Instant) {
        if self.time.is_zero() {
            return (0, Instant::now());
        }
        let time = self.time + earliest.duration_since(self.at);
        let start_time = (time.as_nanos() as u64).div_ceil(1 << 32);
        (
            start_time,
            earliest + (Duration::from_nanos(start_time << 32) - time),
        )
    }
}

impl FromStr for Epoch {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(seconds @ ..=MOST_SECONDS) => Ok(Self::reading(Duration::from_secs(seconds))),
            _ if text == "now" => Ok(Self::now()),
            _ => Err(format!(
                "give `now`, or whole seconds since 1970 in TAI, up to {MOST_SECONDS}"
            )),
        }
    }
}

pub(crate) fn sleep_until(moment: Instant) {
    std::thread::sleep(moment.saturating_duration_since(Instant::now()));
}

impl Connection {
    /// What is added to its `time` to get the network's, if it has that.
    pub(crate) fn time_offset_ns(&mut self) -> Result<i64, Error> {
        match self.read(Register::Upstream)? {
            0 => Ok(0),
            _ => Ok(self.read(Register::Epoch)? as i64),
        }
    }

    /// The time that it keeps, if it is a running grandmaster that was given one.
    pub(crate) fn epoch(&mut self) -> Result<Option<Epoch>, Error> {
        let was_set = !self.is_first_release()?
            && self.read(Register::Run)? != 0
            && self.read(Register::Upstream)? == 0
            && self.read(Register::StartedAt)? != 0;
        if !was_set {
            return Ok(None);
        }
        let time = Duration::from_nanos(self.read(Register::Time)?);
        Ok(Some(Epoch::reading(time)))
    }

    /// Stops the board, writes `end_station` and then `writes`, and starts it from `epoch`. The end station
    /// reads its table again meanwhile, so `writes` must be several dozen if there is one.
    pub(crate) fn restart(
        &mut self,
        end_station: &[(u16, u16)],
        writes: Vec<(u16, u16)>,
        epoch: Epoch,
    ) -> Result<(), Error> {
        let (mut start_time, mut moment) = (0, Instant::now());
        if !epoch.time.is_zero() && !self.is_first_release()? {
            let preparation = PREPARATION + PER_WORD * end_station.len() as u32;
            (start_time, moment) = epoch.start(Instant::now() + preparation);
            sleep_until(moment - preparation);
        }
        self.write(&[(Register::Run, 0)])?;
        self.write_end_station(end_station)?;
        self.write_words(
            writes
                .into_iter()
                .chain(Register::StartTime.split(start_time)),
        )?;
        sleep_until(moment);
        self.write(&[(Register::Run, 1)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_start_waits_until_the_time_is_a_multiple_of_2_to_the_32() {
        let epoch: Epoch = "10".parse().unwrap();
        for (after_seconds, start_time) in [(0, 3), (2, 3), (3, 4)] {
            let wait = Duration::from_nanos(start_time << 32) - Duration::from_secs(10);
            let earliest = epoch.at + Duration::from_secs(after_seconds);
            assert_eq!(epoch.start(earliest), (start_time, epoch.at + wait));
        }
    }

    #[test]
    fn now_is_37_seconds_ahead_of_utc() {
        let utc = || SystemTime::UNIX_EPOCH.elapsed().unwrap();
        let (before, epoch, after) = (utc(), "now".parse::<Epoch>().unwrap(), utc());
        assert!((before..=after).contains(&(epoch.time - Duration::from_secs(37))));
    }
}
