//! Works out the end station's table and registers.

mod descriptors;
mod limits;

use super::{Image, address_words};
use crate::end_station::layout::*;
use crate::hardware::{CLOCK_NS, Error};
use crate::register_map::Register;
use crate::schedule::{Held, Schedule, Window};
use descriptors::Descriptor;
pub(super) use limits::{check, check_period};
use slotbar_spec::Nanos;
use slotbar_spec::end_station::{busy_time, launches};

/// The time after which the end station's streams and sync instants repeat together.
pub(super) fn period_ns(schedule: &Schedule) -> u64 {
    let windows = schedule.windows.iter().filter(|it| it.is_internal());
    let instants = schedule.instant.map(|instant| instant.every);
    let periods = windows.map(|window| window.every).chain(instants);
    periods.map(u64::from).fold(1, num_integer::lcm) * schedule.cycle_ns
}

/// Something that falls due once in each of its periods.
struct Recurring {
    /// From its period's start. It may lie outside that period.
    at_ns: i64,
    /// For how long it keeps its launcher or its receiver busy.
    busy_ns: u64,
    every: u32,
    descriptor: usize,
}

/// The words that a held stream takes in each of the holder's two buffers.
fn held_words(window: &Window) -> usize {
    (window.bytes as usize).div_ceil(2) - held::SKIPPED_WORDS
}

impl Image {
    /// Fills the end station, if the hardware has one. The slot table has a period of `table_period_ns`.
    pub(super) fn add_end_station(
        &mut self,
        schedule: &Schedule,
        table_period_ns: u64,
    ) -> Result<(), Error> {
        let hardware = self.hardware;
        if !hardware.has_end_station() {
            return Ok(());
        }
        let (period_ns, cycle_ns) = (period_ns(schedule), schedule.cycle_ns);
        self.end_station
            .extend(Register::StationPeriod.split(period_ns));
        let registers =
            (Register::HeldStream.address()..).take(hardware.held_streams() * held::WORDS);
        self.end_station
            .extend(registers.map(|address| (address, 0)));

        let (mut sending, mut receiving, mut holding) = (Vec::new(), Vec::new(), Vec::new());
        let (mut held_slots, mut sent_slots, mut first_word) = (0, 0, 0);
        for window in &schedule.windows {
            let frame = Descriptor::of(&hardware, schedule, window);
            if let Some(held) = window.held {
                self.add_held(held_slots, first_word, window, held, cycle_ns)?;
                holding.push((window, frame.held(held_slots, first_word)));
                (held_slots, first_word) = (held_slots + 1, first_word + held_words(window));
            } else if let Some(sent) = window.sent {
                let ratio = table_period_ns / (u64::from(window.every) * cycle_ns);
                self.registers.insert(
                    Register::PeriodRatio.address() + sent_slots as u16,
                    ratio as u16,
                );
                sending.push((window, frame.sent(sent_slots, sent)));
                sent_slots += 1;
            }
            if let Some(taken) = window.taken {
                receiving.push((window, frame.taken(receiving.len(), taken)));
            }
        }
        if hardware.has_device() {
            self.end_station
                .extend(Register::WatchedStreams.split((1 << receiving.len()) - 1));
        }

        let mut lists = vec![(List::Sending, sending), (List::Receiving, receiving)];
        match hardware.has_two_launchers() {
            true => lists.push((List::Holding, holding)),
            false => lists[0].1.extend(holding),
        }
        let mut numbers = 0..;
        for (list, descriptors) in lists {
            let mut entries = Vec::new();
            for ((window, (at_ns, words)), descriptor) in descriptors.into_iter().zip(&mut numbers)
            {
                self.end_station
                    .extend((table_address(descriptor * DESCRIPTOR_WORDS)..).zip(words));
                let busy = busy_time(window.bytes, Nanos(window.tolerance_ns as i64));
                let done_ns = window.arrive_ns as i64 + busy.0;
                entries.push(Recurring {
                    at_ns,
                    busy_ns: (done_ns - at_ns) as u64,
                    every: window.every,
                    descriptor,
                });
            }
            self.add_times(list, &entries, period_ns, cycle_ns)?;
        }
        let instant = schedule.instant.map(|instant| Recurring {
            // The pins change a clock after the entry is due.
            at_ns: instant.at_ns as i64 - (DUE_NS + CLOCK_NS) as i64,
            busy_ns: 0,
            every: instant.every,
            descriptor: 0,
        });
        self.add_times(List::Instants, instant.as_slice(), period_ns, cycle_ns)
    }

    /// Sets the registers of a held stream, which the holder stores from `first_word` on.
    fn add_held(
        &mut self,
        slot: usize,
        first_word: usize,
        window: &Window,
        of: Held,
        cycle_ns: u64,
    ) -> Result<(), Error> {
        let period = Nanos(cycle_ns as i64) * window.every;
        let launches = launches(Nanos(of.stale_ns as i64), period) as u64;
        limits::check_launches(launches)?;
        let mut words = [0; held::WORDS];
        words[held::ADDRESS..][..3]
            .copy_from_slice(&address_words(window.destination.unwrap_or_default()));
        words[held::PORT] = held::ENABLED | of.port as u16;
        words[held::DISPLACEMENT] = first_word.wrapping_sub(held::SKIPPED_WORDS) as u16 & 0x7FF;
        words[held::MOST_BYTES] = window.bytes as u16;
        words[held::LAUNCHES..].copy_from_slice(&[launches as u16, (launches >> 16) as u16]);
        let first = Register::HeldStream.address() + (slot * held::WORDS) as u16;
        self.end_station.extend((first..).zip(words));
        Ok(())
    }

    /// Lays a list out over the end station's period.
    fn add_times(
        &mut self,
        list: List,
        recurring: &[Recurring],
        period_ns: u64,
        cycle_ns: u64,
    ) -> Result<(), Error> {
        let size = self.hardware.size();
        let own_ns = |it: &Recurring| u64::from(it.every) * cycle_ns;
        let needed: u64 = recurring.iter().map(|it| period_ns / own_ns(it)).sum();
        limits::check_list(list, needed, size, period_ns / cycle_ns)?;
        let mut times = Vec::new();
        for it in recurring {
            let first_ns = it.at_ns.rem_euclid(own_ns(it) as i64) as u64;
            let all = (first_ns..period_ns).step_by(own_ns(it) as usize);
            times.extend(all.map(|at_ns| (at_ns, it.busy_ns, it.descriptor as u64)));
        }
        times.sort_unstable();
        let again = times.first().map(|first| first.0 + period_ns);
        let nexts = times.iter().skip(1).map(|next| next.0).chain(again);
        for (&(at_ns, busy_ns, _), next_ns) in times.iter().zip(nexts) {
            if at_ns + busy_ns > next_ns {
                return Err(limits::overlap(list, next_ns % period_ns, &self.hardware));
            }
        }
        let entry = |&(at_ns, _, descriptor): &(u64, u64, u64)| {
            (period_ns - at_ns).div_ceil(ENTRY_UNIT_NS) | descriptor << ENTRY_DESCRIPTOR_SHIFT
        };
        let mut entries: Vec<_> = times.iter().map(entry).collect();
        let last = entries.pop().unwrap_or(0);
        entries.push(last | 1 << ENTRY_LAST_BIT);
        let words = entries
            .into_iter()
            .flat_map(|entry| [entry as u16, (entry >> 16) as u16]);
        self.end_station
            .extend((table_address(list.base(size))..).zip(words));
        Ok(())
    }
}
