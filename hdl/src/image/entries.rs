//! The entries of the address table and of the slot table, as a host reads them back.

use crate::green::addresses::Standing;
use crate::hardware::Hardware;
use crate::register_map::{STATION_REGION, TABLE_REGION};
use crate::slot_entry::{Entry, TIME_UNIT_NS, WORDS, entry_before};

/// The words of an entry of the address table, and the addresses that one of either table takes.
pub(super) const STRIDE: usize = 4;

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
        STATION_REGION.base + (entry * STRIDE) as u16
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

/// An entry of the slot table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The port at which its frame arrives.
    pub ingress: usize,
    /// How long before the period's end its gate opens.
    pub before_end_ns: u64,
    /// Its entry is the last of its egress's list.
    pub last: bool,
}

impl Slot {
    /// Where an entry's three words start on the bus.
    pub fn address(hardware: &Hardware, bank: u16, egress: usize, entry: usize) -> u16 {
        let index = (egress * hardware.windows_per_port() + entry) as u16;
        TABLE_REGION.base + (2 * index + bank) * STRIDE as u16
    }

    /// The window in an entry, if it is valid.
    pub fn from_words(words: [u16; WORDS]) -> Option<Self> {
        let entry = Entry::from_words(words);
        entry.valid.then(|| Self {
            ingress: entry.source.index(),
            before_end_ns: entry.before_end.to_u64() * TIME_UNIT_NS,
            last: entry.last,
        })
    }

    /// Whether an entry of this egress's list is a window for a frame of the end station.
    pub fn is_launch(words: [u16; WORDS], egress: usize) -> bool {
        let entry = Entry::from_words(words);
        entry.valid && entry.source.index() == egress && entry.extra.to_u64() % 2 == 1
    }

    /// Whether no entry of its list comes after this one, whatever its kind.
    pub fn ends_list(words: [u16; WORDS]) -> bool {
        Entry::from_words(words).ends_list()
    }

    /// The window of a whole list that entry `following` follows, and the number of its own entry.
    pub fn before(list: &[[u16; WORDS]], following: usize) -> Option<(usize, Self)> {
        let mut entry = entry_before(following, list.len())?;
        if Entry::from_words(list[entry]).is_extension() {
            entry = entry.checked_sub(1)?;
        }
        Some((entry, Self::from_words(list[entry])?))
    }
}
