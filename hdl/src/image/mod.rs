//! Turns a schedule into the contents of a switch's registers and memories.

mod slots;
mod sync;

use crate::green::addresses::{self, SWEEP_UNIT_CLOCKS, Standing, WAYS};
use crate::hardware::{CLOCK_NS, Error, Hardware, MAX_FRAME_BYTES};
use crate::management::map::{Register, STATION_REGION, SYNC_REGION, TABLE_REGION};
use crate::schedule::Schedule;
use crate::sync::layout::SETTINGS_WORDS;
use crate::time::entry::WORDS;
use slots::Slots;
use std::collections::BTreeMap;

/// A station that stays silent is forgotten after one to two times this.
const AGEING_NS: u64 = 300_000_000_000;

/// The words of an entry of the address table, and the addresses that one of either table takes.
const STRIDE: usize = 4;

/// An entry of the address table that is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Station {
    /// Its address.
    pub mac: [u8; 6],
    /// The port that leads to it.
    pub port: usize,
    /// It was loaded, not learnt.
    pub is_static: bool,
}

impl Station {
    /// Where an entry's four words start on the bus. The last is 0 to 15 if the entry is empty.
    pub fn address(entry: usize) -> u16 {
        STATION_REGION + (entry * STRIDE) as u16
    }

    /// The station in an entry, if there is one.
    pub fn from_words(words: [u16; STRIDE]) -> Option<Self> {
        let standing = words[3] & Standing::Static as u16;
        (standing != Standing::Empty as u16).then(|| Self {
            mac: std::array::from_fn(|i| words[i / 2].to_le_bytes()[i % 2]),
            port: usize::from(words[3] & 7),
            is_static: standing == Standing::Static as u16,
        })
    }
}

/// Everything that makes a switch run one schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    hardware: Hardware,
    registers: BTreeMap<u16, u16>,
    table: Vec<[u16; WORDS]>,
    stations: Vec<u16>,
    sync_settings: Vec<u16>,
    warnings: Vec<String>,
}

impl Image {
    /// Encodes `schedule`, or says why this hardware cannot hold it.
    pub fn new(hardware: &Hardware, schedule: &Schedule) -> Result<Self, Error> {
        let slots = Slots::new(hardware, schedule)?;
        let mut image = Self::blank(hardware);
        image.sync_settings = sync::settings(hardware, &schedule.sync)?;
        let parts = image.table.chunks_mut(hardware.windows_per_port());
        for (part, entries) in parts.zip(&slots.entries) {
            for (words, entry) in part.iter_mut().zip(entries) {
                *words = entry.words();
            }
        }
        for (register, value) in [
            (Register::Run, 1),
            (Register::Accept, slots.accept_clocks),
            (Register::Cycle, schedule.cycle_ns),
            (Register::Period, slots.period_ns),
        ] {
            for word in 0..register.words() {
                image
                    .registers
                    .insert(register.address() + word, (value >> (16 * word)) as u16);
            }
        }
        for (port, &bytes) in (0..hardware.ports() as u16).zip(&schedule.largest_green_bytes) {
            let bytes = u64::from(bytes).min(MAX_FRAME_BYTES) as u16;
            image
                .registers
                .insert(Register::Largest.address() + port, bytes);
        }
        let mut unplaced = 0;
        for &(address, port) in &schedule.stations {
            slots::check_port(hardware, port)?;
            unplaced += usize::from(!image.add_station(address, port));
        }
        if unplaced > 0 {
            image.warnings.push(format!(
                "the address table has no static entry left for {unplaced} of the {} IRT devices; \
                 ordinary frames for them are flooded until they send one themselves",
                schedule.stations.len()
            ));
        }
        Ok(image)
    }

    /// A plain switch whose table does not run.
    pub(crate) fn blank(hardware: &Hardware) -> Self {
        let largest = Register::Largest.address();
        let mut registers: BTreeMap<_, _> = (0..hardware.ports() as u16)
            .map(|port| (largest + port, MAX_FRAME_BYTES as u16))
            .collect();
        let ageing = AGEING_NS.div_ceil(SWEEP_UNIT_CLOCKS * CLOCK_NS);
        registers.insert(Register::Ageing.address(), ageing as u16);
        Self {
            hardware: *hardware,
            registers,
            table: vec![[0; WORDS]; hardware.ports() * hardware.windows_per_port()],
            stations: vec![0; hardware.stations() * STRIDE],
            sync_settings: vec![0; SETTINGS_WORDS.into()],
            warnings: Vec::new(),
        }
    }

    /// Takes an entry of the address's bucket, but never its last: learning needs one.
    fn add_station(&mut self, address: [u8; 6], port: usize) -> bool {
        let first = addresses::bucket(&self.hardware, address) * WAYS;
        let mut ways = self.stations.chunks_mut(STRIDE).skip(first).take(WAYS - 1);
        let Some(entry) = ways.find(|entry| entry[STRIDE - 1] == Standing::Empty as u16) else {
            return false;
        };
        for (word, pair) in entry.iter_mut().zip(address.chunks(2)) {
            *word = u16::from_le_bytes([pair[0], pair[1]]);
        }
        entry[STRIDE - 1] = Standing::Static as u16 | port as u16;
        true
    }

    /// The addresses and values that load this image into a switch that was built with none and
    /// has just been reset. The last write starts the table.
    pub fn writes(&self) -> Vec<(u16, u16)> {
        let stations = self.static_stations().into_iter();
        let stations = stations.flat_map(|(entry, words)| (Station::address(entry)..).zip(words));
        let mut writes: Vec<_> = self.table_writes(0).into_iter().chain(stations).collect();
        writes.extend(self.settings());
        writes.push((Register::Run.address(), 1));
        writes
    }

    /// The addresses and values that put the slot table into `bank`, whatever that holds.
    pub fn table_writes(&self, bank: u16) -> Vec<(u16, u16)> {
        let windows = self.hardware.windows_per_port();
        let used = self
            .table
            .iter()
            .enumerate()
            .filter(|(index, entry)| index % windows == 0 || **entry != [0; WORDS]);
        let first = |index: usize| TABLE_REGION + (2 * index as u16 + bank) * STRIDE as u16;
        used.flat_map(|(index, &entry)| (first(index)..).zip(entry))
            .collect()
    }

    /// The addresses and values of every register that the image sets, but for `run`.
    pub fn settings(&self) -> Vec<(u16, u16)> {
        let control = self
            .registers
            .iter()
            .map(|(&address, &value)| (address, value));
        let control = control.filter(|&(address, _)| address != Register::Run.address());
        control
            .chain((SYNC_REGION..).zip(self.sync_settings.iter().copied()))
            .collect()
    }

    /// The static entries of the address table, by their number.
    pub fn static_stations(&self) -> BTreeMap<usize, [u16; STRIDE]> {
        let entries = self.stations.as_chunks().0.iter().copied().enumerate();
        entries
            .filter(|(_, words)| words[STRIDE - 1] != Standing::Empty as u16)
            .collect()
    }

    /// Whether it was made for a switch with the ports and memories of `hardware`.
    pub fn suits(&self, hardware: &Hardware) -> bool {
        let core = |h: &Hardware| (h.ports(), h.kind(), h.size());
        core(&self.hardware) == core(hardware)
    }

    /// What the user should know, though the image works.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn register(&self, address: u16) -> u16 {
        self.registers.get(&address).copied().unwrap_or(0)
    }

    pub(crate) fn table(&self) -> &[[u16; WORDS]] {
        &self.table
    }

    pub(crate) fn sync_settings(&self) -> &[u16] {
        &self.sync_settings
    }

    pub(crate) fn stations(&self) -> &[u16] {
        &self.stations
    }
}
