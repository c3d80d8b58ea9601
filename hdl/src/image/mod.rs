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
            (Register::CycleLow, schedule.cycle_ns),
            (Register::CycleHigh, schedule.cycle_ns >> 16),
            (Register::PeriodLow, slots.period_ns),
            (Register::PeriodHigh, slots.period_ns >> 16),
        ] {
            image.registers.insert(register.address(), value as u16);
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
        let mut writes = Vec::new();
        let mut add = |region: u16, index: usize, words: &[u16]| {
            if words.iter().any(|&word| word != 0) {
                writes.extend((region + (index * STRIDE) as u16..).zip(words.iter().copied()));
            }
        };
        for (index, entry) in self.table.iter().enumerate() {
            add(TABLE_REGION, index, entry);
        }
        for (index, entry) in self.stations.chunks(STRIDE).enumerate() {
            add(STATION_REGION, index, entry);
        }
        add(SYNC_REGION, 0, &self.sync_settings);
        writes.extend(self.registers.iter().map(|(&at, &value)| (at, value)));
        writes.sort_by_key(|&(address, _)| address == Register::Run.address());
        writes
    }

    /// What the user should know, though the image works.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn hardware(&self) -> &Hardware {
        &self.hardware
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
