//! Chooses the period of the slot table.
//!
//! A table that spans the hyperperiod needs no conditions, so every bitstream runs it. If it does not
//! fit, or has no room for its destinations, the period is that divided by a power of two. It stays
//! a multiple of the end station's period, since the two start together.
//!
//! A follower starts at a multiple of the period, and a user's logic may count on its first
//! `cycle_start` to begin every stream's period. So it goes without destinations rather than without that.

use super::list::{Layout, List};
use super::openings::Openings;
use super::{end_station, limits};
use crate::hardware::{Error, Hardware};
use crate::schedule::Schedule;
use crate::slot_entry::{MAX_PERIOD_NS, NUMBERED_PERIODS};

pub(super) struct Slots {
    pub period_ns: u64,
    pub hyperperiod_ns: u64,
    pub accept_clocks: u64,
    /// For each egress.
    pub lists: Vec<List>,
}

impl Slots {
    /// The best table. If that has conditions, also one with none, should that fit.
    pub fn choose(hardware: &Hardware, schedule: &Schedule) -> Result<(Self, Option<Self>), Error> {
        limits::check(hardware, schedule)?;
        let cycles = hyperperiod_cycles(schedule)?;
        let hyperperiod_ns = cycles * schedule.cycle_ns;
        let station_period_ns = end_station::period_ns(schedule);
        end_station::check_period(station_period_ns)?;
        let openings = Openings::new(hardware, schedule)?;
        let layouts = |period_ns: u64| {
            let egresses = openings.by_egress.iter().enumerate();
            egresses.map(move |(port, openings)| Layout {
                hardware,
                port,
                openings,
                period_ns,
            })
        };
        let table = |period_ns: u64| {
            let lists = layouts(period_ns).map(|layout| layout.list(cycles));
            Ok(Self {
                period_ns,
                hyperperiod_ns,
                accept_clocks: openings.accept_clocks,
                lists: lists.collect::<Result<_, Error>>()?,
            })
        };
        // After the hyperperiod comes the shortest period, with which a follower starts soonest.
        let halvings = cycles.trailing_zeros().min(NUMBERED_PERIODS.ilog2());
        let periods = std::iter::once(0).chain((1..=halvings).rev());
        let periods: Vec<_> = periods
            .map(|halvings| hyperperiod_ns >> halvings)
            .filter(|&ns| ns.is_multiple_of(station_period_ns))
            .filter(|&ns| ns <= MAX_PERIOD_NS && layouts(ns).all(|layout| layout.has_horizon()))
            .collect();
        let follows = schedule.sync.upstream.is_some();
        let will_do =
            |it: &Self| it.unchecked() == 0 || (follows && it.period_ns == hyperperiod_ns);
        let mut tables: Vec<Self> = Vec::new();
        for &period_ns in &periods {
            if !tables.last().is_some_and(will_do) {
                tables.extend(table(period_ns));
            }
        }
        let Some(best) = (0..tables.len()).min_by_key(|&index| tables[index].unchecked()) else {
            // The period that comes nearest to fitting says why none does.
            let fullest = |&ns: &u64| layouts(ns).map(|layout| layout.entries()).max();
            let nearest = periods.into_iter().min_by_key(fullest);
            let refusal = nearest.and_then(|period_ns| table(period_ns).err());
            return Err(refusal.unwrap_or_else(|| too_rare(cycles)));
        };
        let best = tables.remove(best);
        let mut others = tables.into_iter();
        Ok((best, others.find(|it| it.period_ns == hyperperiod_ns)))
    }

    /// How many egresses go without their destinations.
    fn unchecked(&self) -> usize {
        self.lists.iter().filter(|it| it.warning.is_some()).count()
    }
}

/// After how many cycles the switch's streams repeat together.
fn hyperperiod_cycles(schedule: &Schedule) -> Result<u64, Error> {
    let windows = schedule.windows.iter().map(|window| window.every);
    let polls = schedule.polls.iter().map(|poll| poll.every);
    let instants = schedule.instant.map(|instant| instant.every);
    windows
        .chain(polls)
        .chain(instants)
        .try_fold(1, |cycles: u64, every| {
            let cycles = num_integer::lcm(cycles, u64::from(every));
            match cycles <= NUMBERED_PERIODS * MAX_PERIOD_NS / schedule.cycle_ns {
                true => Ok(cycles),
                false => Err(too_rare(cycles)),
            }
        })
}

fn too_rare(cycles: u64) -> Error {
    Error::Schedule(format!(
        "the streams through this switch repeat together only after {cycles} cycles or more, but its \
         table spans at most {} ms, times a power of two up to {NUMBERED_PERIODS}; choose values of `every` \
         that are smaller, or are powers of two",
        MAX_PERIOD_NS / 1_000_000
    ))
}
