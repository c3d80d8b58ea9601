//! The window errors that a board has logged, looked up in its own table.

use crate::connection::Connection;
use crate::error::Error;
use serde::Serialize;
use slotbar_hdl::{INTERNAL_PORT, Image, Register, Slot, WindowFault};
use std::collections::{BTreeMap, BTreeSet};

/// A port logs only its last window error, so several reads find more of those that recur.
const LOOKS: usize = 6;

/// The entries that are read at a time.
const BATCH: usize = 8;

/// A window that went wrong.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WindowStatus {
    /// Its stream, once that has been looked up in a plan.
    pub stream: Option<String>,
    /// Its ingress. That is [`INTERNAL_PORT`] for a frame that the end station launches.
    pub ingress: usize,
    /// The egress.
    pub egress: usize,
    /// Its place in that egress's list.
    pub entry: usize,
    /// When its gate opens, in the table's period.
    pub open_ns: u64,
    /// `missed`, `cut`, `stray` or `doubled`.
    pub fault: &'static str,
    /// The same in words.
    #[serde(skip)]
    pub meaning: &'static str,
    #[serde(skip)]
    source: (usize, Slot),
}

impl WindowStatus {
    /// Its index in the schedule that `image` was made from, or none if the board's table has another
    /// entry there than the image.
    pub fn place(&self, image: &Image) -> Option<usize> {
        // An older bitstream runs the table that has no conditions.
        let mut images = std::iter::once(image).chain(image.without_conditions());
        images.find_map(|image| {
            let (entry, slot, place) = image.window_before(self.egress, self.source.0)?;
            (entry == self.entry && slot == self.source.1).then_some(place)
        })
    }
}

impl Connection {
    fn list(&mut self, bank: u16, egress: usize) -> Result<Vec<[u16; 3]>, Error> {
        let (hardware, mut list) = (self.hardware(), Vec::new());
        for first in (0..hardware.windows_per_port()).step_by(BATCH) {
            let addresses = (first..first + BATCH)
                .flat_map(|entry| (Slot::address(&hardware, bank, egress, entry)..).take(3));
            for &words in self.read_words(addresses)?.as_chunks().0 {
                list.push(words);
                if Slot::ends_list(words) {
                    return Ok(list);
                }
            }
        }
        Ok(list)
    }

    pub(crate) fn faulty_windows(&mut self, bank: u16) -> Result<Vec<WindowStatus>, Error> {
        let words =
            self.read_words(WindowFault::addresses(self.hardware().ports()).repeat(LOOKS))?;
        let faults: BTreeSet<_> = words
            .into_iter()
            .filter_map(WindowFault::from_register)
            .collect();
        let egresses: BTreeSet<_> = faults.iter().map(|fault| fault.egress).collect();
        let lists = egresses
            .into_iter()
            .map(|egress| Ok((egress, self.list(bank, egress)?)));
        let lists = lists.collect::<Result<BTreeMap<_, _>, Error>>()?;
        let period_ns = self.read(Register::Period)?;
        let windows = faults.into_iter().filter_map(|fault| {
            let list = &lists[&fault.egress];
            let (entry, slot) = Slot::before(list, fault.following)?;
            let is_launch = Slot::is_launch(list[entry], fault.egress);
            Some(WindowStatus {
                stream: None,
                ingress: if is_launch {
                    INTERNAL_PORT
                } else {
                    slot.ingress
                },
                egress: fault.egress,
                entry,
                open_ns: period_ns.saturating_sub(slot.before_end_ns),
                fault: fault.mishap.name(),
                meaning: fault.mishap.meaning(),
                source: (fault.following, slot),
            })
        });
        Ok(windows.collect())
    }
}
