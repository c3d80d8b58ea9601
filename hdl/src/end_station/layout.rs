//! What the end station's table holds, and the delays that its times allow for.
//!
//! A descriptor is 16 words. The first eight are its frames' header, each with its first byte high:
//! the two addresses, the stream's number, and what is added to the count of periods. The others are
//! [`sending`] or [`receiving`]. The lists follow the descriptors.

use crate::hardware::Size;
use crate::register_map::END_STATION_REGION;

pub(crate) const DESCRIPTOR_WORDS: usize = 16;
pub(crate) const HEADER_WORDS: usize = 8;

/// The words of a descriptor for sending, after the header. Times are clocks since the
/// entry fell due, and places are bytes of the frame.
pub(crate) mod sending {
    /// Bits 7 to 0: the egresses. 10 to 8: the ingress of a shared frame. Then these three.
    pub const CONTROL: usize = 0;
    pub const INGRESS_SHIFT: usize = 8;
    /// The frame comes from further out, unless that has fallen silent.
    pub const SHARED_BIT: usize = 11;
    /// The frame is a held one.
    pub const HELD_BIT: usize = 12;
    /// Which of the held streams it is, or of those that the device sends.
    pub const SLOT_SHIFT: usize = 13;
    /// When a whole frame starts.
    pub const LAUNCH: usize = 1;
    /// When a shared frame is given up.
    pub const DEADLINE: usize = 2;
    /// Where the FCS starts.
    pub const DATA_END: usize = 3;
    pub const FIELD_START: usize = 4;
    pub const FIELD_END: usize = 5;
    /// What is added to a place in the field to get its address in the image or the holder.
    pub const DISPLACEMENT: usize = 6;
    /// Bits 10 to 0: the place of the field's valid bit, or 0 for none. 13 to 11: which bit it is.
    pub const VALID_BIT: usize = 7;
}

/// The same for receiving.
pub(crate) mod receiving {
    /// Bits 3 to 0: the ingress, or 8 for the internal port. Then these two.
    pub const CONTROL: usize = 0;
    /// Which of the streams that the device listens to it is.
    pub const SLOT_SHIFT: usize = 4;
    /// The window has no egress, so no gate arms its ingress.
    pub const ARMS_BIT: usize = 6;
    /// When the window stops accepting.
    pub const DEADLINE: usize = 1;
    pub const FRAME_BYTES: usize = 2;
    pub const FIELD_START: usize = 3;
    pub const FIELD_END: usize = 4;
    pub const DISPLACEMENT: usize = 5;
    /// Two words, the low one first.
    pub const WATCHDOG_TICKS: usize = 6;
}

/// The words of a held stream's registers.
pub(crate) mod held {
    /// Three words, each with its first byte low.
    pub const ADDRESS: usize = 0;
    /// [`ENABLED`] and the port that may fill it.
    pub const PORT: usize = 3;
    pub const ENABLED: u16 = 8;
    /// What is added to the number of a frame's word to get its address.
    pub const DISPLACEMENT: usize = 4;
    pub const MOST_BYTES: usize = 5;
    /// How often a frame is launched. Two words, the low one first.
    pub const LAUNCHES: usize = 6;
    pub const WORDS: usize = 8;
    /// The bits that each of those words has.
    pub const BITS: [u32; WORDS] = [16, 16, 16, 4, 11, 11, 16, 6];
    pub const MAX_LAUNCHES: u64 = (1 << (BITS[LAUNCHES] + BITS[LAUNCHES + 1])) - 1;
    /// The destination address is not stored.
    pub const SKIPPED_WORDS: usize = 3;
}

/// A list's entry is two words, the low one first. Bits 26 to 0 say how long before the period's end it
/// falls due, in this unit, or are 0 for never.
pub(crate) const ENTRY_UNIT_NS: u64 = 8;
pub(crate) const ENTRY_DESCRIPTOR_SHIFT: usize = 27;
pub(crate) const ENTRY_LAST_BIT: usize = 31;

/// The lists, in the order of their addresses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum List {
    Sending,
    Receiving,
    Instants,
    /// The held frames, if they have a launcher of their own. Else they are in `Sending`.
    Holding,
}

impl List {
    /// Its first word in the table.
    pub fn base(self, size: Size) -> usize {
        let capacity = size.end_station();
        let descriptors = (capacity.held_streams + 2 * capacity.device_streams).next_power_of_two();
        descriptors * DESCRIPTOR_WORDS + self as usize * 2 * capacity.list_entries
    }
}

/// The words of the table.
pub(crate) fn table_words(size: Size) -> usize {
    (List::Holding.base(size) + 2 * size.end_station().list_entries).next_power_of_two()
}

/// Where a word of the table is on the register bus.
pub(crate) fn table_address(word: usize) -> u16 {
    END_STATION_REGION.base + word as u16
}

/// The bit of an address that tells the registers from the table.
pub(crate) const REGISTERS_BIT: usize = 11;

/// From an entry's time until the clock in which it is due, on average. It is 14 ns more or less.
pub(crate) const DUE_NS: u64 = 26;

/// The clocks after that within which its descriptor has been read.
pub(crate) const READING_CLOCKS: u64 = 36;

/// From the clock in which a frame is started until its first di-bit.
pub(crate) const START_CLOCKS: u64 = 6;

/// The unit of the watchdogs.
pub(crate) const TICK_NS: u64 = slotbar_spec::end_station::WATCHDOG_TICK.0 as u64;
