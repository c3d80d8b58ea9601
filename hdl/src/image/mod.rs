//! Turns a schedule into the contents of a switch's registers and memories.

mod end_station;
mod entries;
mod limits;
mod list;
mod openings;
mod options;
mod safe_gap;
mod slots;
mod sync;

use crate::green::addresses::{self, SWEEP_UNIT_CLOCKS, Standing, WAYS};
use crate::hardware::{CLOCK_NS, Error, Feature, Hardware, MAX_GREEN_BYTES};
use crate::register_map::Register;
use crate::schedule::Schedule;
use crate::slot_entry::{Entry, WORDS};
use crate::sync::layout::SETTINGS_WORDS;
use entries::STRIDE;
pub use entries::{Slot, Station};
use list::List;
pub(crate) use openings::window_middle_ns;
use slots::Slots;
use std::collections::BTreeMap;

/// A station that stays silent is forgotten after one to two times this.
const AGEING_NS: u64 = 300_000_000_000;

fn address_words(address: [u8; 6]) -> [u16; 3] {
    std::array::from_fn(|word| u16::from_le_bytes([address[2 * word], address[2 * word + 1]]))
}

fn address_number(address: [u8; 6]) -> u64 {
    address
        .iter()
        .fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Everything that makes a switch run one schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    hardware: Hardware,
    registers: BTreeMap<u16, u16>,
    table: Vec<[u16; WORDS]>,
    /// For each egress's entries, their places in the schedule's windows. Only a window's own entry has one.
    windows: Vec<Vec<Option<usize>>>,
    /// A bit for each egress whose list has destinations.
    checked: u8,
    stations: Vec<u16>,
    sync_settings: Vec<u16>,
    /// The end station's table and registers, by their addresses.
    end_station: BTreeMap<u16, u16>,
    warnings: Vec<String>,
    hyperperiod_ns: u64,
    /// If the table has conditions: the same schedule with none, should that fit.
    unconditional: Option<Box<Image>>,
}

impl Image {
    /// Encodes `schedule`, or says why this hardware cannot hold it.
    pub fn new(hardware: &Hardware, schedule: &Schedule) -> Result<Self, Error> {
        let (best, unconditional) = Slots::choose(hardware, schedule)?;
        let with = |slots| Self::with_slots(hardware, schedule, slots);
        Ok(Self {
            unconditional: unconditional.map(with).transpose()?.map(Box::new),
            ..with(best)?
        })
    }

    fn with_slots(hardware: &Hardware, schedule: &Schedule, slots: Slots) -> Result<Self, Error> {
        let mut image = Self::blank(hardware);
        image.hyperperiod_ns = slots.hyperperiod_ns;
        image.sync_settings = sync::settings(hardware, schedule)?;
        for (port, list) in slots.lists.into_iter().enumerate() {
            image.add_list(port, list);
        }
        for (register, value) in [
            (Register::Run, 1),
            (Register::Accept, slots.accept_clocks),
            (Register::Cycle, schedule.cycle_ns),
            (Register::Period, slots.period_ns),
        ] {
            image.registers.extend(register.split(value));
        }
        for (port, &bytes) in (0..hardware.ports() as u16).zip(&schedule.largest_green_bytes) {
            let bytes = u64::from(bytes).min(MAX_GREEN_BYTES) as u16;
            image
                .registers
                .insert(Register::Largest.address() + port, bytes);
        }
        image.add_options(schedule)?;
        image.add_end_station(schedule, slots.period_ns)?;
        let mut unplaced = 0;
        for &(address, port) in schedule.stations.iter().filter(|_| hardware.stations() > 0) {
            limits::check_port(hardware, port)?;
            unplaced += usize::from(!image.add_station(address, port));
        }
        if unplaced > 0 {
            image.warnings.push(format!(
                "the address table has no static entry left for {unplaced} of the {} IRT devices; \
                 best-effort frames for them are flooded until they send one themselves",
                schedule.stations.len()
            ));
        }
        Ok(image)
    }

    /// A plain switch whose table does not run. If it has management, it takes that at every port.
    pub fn blank(hardware: &Hardware) -> Self {
        let largest = Register::Largest.address();
        let mut registers: BTreeMap<_, _> = (0..hardware.ports() as u16)
            .map(|port| (largest + port, MAX_GREEN_BYTES as u16))
            .collect();
        let ageing = AGEING_NS.div_ceil(SWEEP_UNIT_CLOCKS * CLOCK_NS);
        registers.insert(Register::Ageing.address(), ageing as u16);
        if hardware.has(Feature::Management) {
            registers.extend(Register::ManagerPorts.split(hardware.port_mask()));
        }
        Self {
            hardware: *hardware,
            registers,
            table: vec![[0; WORDS]; hardware.ports() * hardware.windows_per_port()],
            windows: vec![Vec::new(); hardware.ports()],
            checked: 0,
            stations: vec![0; hardware.stations() * STRIDE],
            sync_settings: vec![0; SETTINGS_WORDS.into()],
            end_station: BTreeMap::new(),
            warnings: Vec::new(),
            hyperperiod_ns: 0,
            unconditional: None,
        }
    }

    /// Fills an egress's part of the table.
    fn add_list(&mut self, port: usize, list: List) {
        let size = self.hardware.windows_per_port();
        let table = &mut self.table[port * size..][..size];
        for (index, row) in list.rows.iter().enumerate() {
            table[index] = row.entry.words();
            if list.checked {
                table[size / 2 + (index + 1) % list.rows.len()] =
                    address_words(row.destination.unwrap_or_default());
            }
        }
        self.windows[port] = list.rows.iter().map(|row| row.window).collect();
        self.checked |= u8::from(list.checked) << port;
        self.warnings.extend(list.warning);
    }

    fn list(&self, egress: usize) -> Option<&[[u16; WORDS]]> {
        let length = self.windows.get(egress)?.len();
        Some(&self.table[egress * self.hardware.windows_per_port()..][..length])
    }

    /// The window of an egress's list that `following` follows: its entry's number, that entry, and
    /// its place in the schedule's windows.
    pub fn window_before(&self, egress: usize, following: usize) -> Option<(usize, Slot, usize)> {
        let (entry, slot) = Slot::before(self.list(egress)?, following)?;
        Some((entry, slot, self.windows[egress][entry]?))
    }

    /// The time after which all its windows repeat together. A switch can swap to it only at a
    /// multiple of this.
    pub fn hyperperiod_ns(&self) -> u64 {
        self.hyperperiod_ns
    }

    /// The same schedule for a bitstream whose `has_conditions` reads 0, if that can hold it. It is
    /// this image itself, unless this has conditions or extensions.
    pub fn without_conditions(&self) -> Option<&Self> {
        let image = self.unconditional.as_deref().unwrap_or(self);
        let lists = (0..self.hardware.ports()).filter_map(|egress| image.list(egress));
        let mut entries = lists.flatten().map(|&words| Entry::from_words(words));
        entries.all(|entry| entry.valid).then_some(image)
    }

    /// Takes an entry of the address's bucket, but never its last: learning needs one.
    fn add_station(&mut self, address: [u8; 6], port: usize) -> bool {
        let first = addresses::bucket(&self.hardware, address) * WAYS;
        let mut ways = self.stations.chunks_mut(STRIDE).skip(first).take(WAYS - 1);
        let Some(entry) = ways.find(|entry| entry[STRIDE - 1] == Standing::Empty as u16) else {
            return false;
        };
        entry[..3].copy_from_slice(&address_words(address));
        entry[STRIDE - 1] = Standing::Static as u16 | port as u16;
        true
    }

    /// The addresses and values that load this image into a switch that was built with none and
    /// has just been reset. The last write starts the table.
    pub fn writes(&self) -> Vec<(u16, u16)> {
        let stations = self.static_stations().into_iter();
        let stations = stations.flat_map(|(entry, words)| (Station::address(entry)..).zip(words));
        let mut writes: Vec<_> = self.table_writes(0).into_iter().chain(stations).collect();
        writes.extend(self.end_station_writes());
        writes.extend(self.settings());
        writes.push((Register::Run.address(), 1));
        writes
    }

    /// The addresses and values that put the slot table into `bank`, whatever that holds.
    pub fn table_writes(&self, bank: u16) -> Vec<(u16, u16)> {
        let (size, mut writes) = (self.hardware.windows_per_port(), Vec::new());
        for (port, windows) in self.windows.iter().enumerate() {
            let first = |entry| Slot::address(&self.hardware, bank, port, entry);
            let checked = self.checked >> port & 1 == 1;
            let destinations = (size / 2..).take(if checked { windows.len() } else { 0 });
            for entry in (0..windows.len().max(1)).chain(destinations) {
                writes.extend((first(entry)..).zip(self.table[port * size + entry]));
            }
            writes.extend(checked.then(|| (first(0) + WORDS as u16, 1)));
        }
        writes
    }

    /// The addresses and values that set the end station, if there is one. They may change only while
    /// `run` is 0.
    pub fn end_station_writes(&self) -> Vec<(u16, u16)> {
        self.end_station.clone().into_iter().collect()
    }

    /// The addresses and values of every other register that the image sets, but for `run`.
    pub fn settings(&self) -> Vec<(u16, u16)> {
        let control = self
            .registers
            .iter()
            .map(|(&address, &value)| (address, value));
        let control = control.filter(|&(address, _)| address != Register::Run.address());
        control.chain(self.sync_writes()).collect()
    }

    /// The static entries of the address table, by their number.
    pub fn static_stations(&self) -> BTreeMap<usize, [u16; STRIDE]> {
        let entries = self.stations.as_chunks().0.iter().copied().enumerate();
        entries
            .filter(|(_, words)| words[STRIDE - 1] != Standing::Empty as u16)
            .collect()
    }

    /// How many entries of its table an egress takes, without those of the destinations.
    pub fn entries(&self, egress: usize) -> usize {
        self.windows.get(egress).map_or(0, Vec::len)
    }

    /// Whether it was made for a switch with the ports, memories and options of `hardware`.
    pub fn suits(&self, hardware: &Hardware) -> bool {
        let core = |h: &Hardware| {
            (
                h.switch_ports().to_vec(),
                h.size(),
                h.features(),
                h.pin_bytes(),
            )
        };
        core(&self.hardware) == core(hardware)
    }

    /// The hardware that it was made for.
    pub fn hardware(&self) -> &Hardware {
        &self.hardware
    }

    /// What the user should know, though the image works.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn register(&self, address: u16) -> u16 {
        let value = self
            .registers
            .get(&address)
            .or(self.end_station.get(&address));
        value.copied().unwrap_or(0)
    }

    pub(crate) fn table(&self) -> &[[u16; WORDS]] {
        &self.table
    }

    pub(crate) fn checked(&self) -> u8 {
        self.checked
    }

    pub(crate) fn sync_settings(&self) -> &[u16] {
        &self.sync_settings
    }

    pub(crate) fn stations(&self) -> &[u16] {
        &self.stations
    }
}
