//! How large a build's sequencer is. The program is assembled to fit it.

use crate::hardware::{Hardware, Size};

#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity {
    /// The instructions that the ROM holds.
    pub instructions: usize,
    /// The 16-bit words of the data memory.
    pub words: usize,
    /// How deep calls may nest.
    pub calls: usize,
    /// The bits that the index register has: those of a port's number, and [`TRANSMIT_INDEX`].
    pub index_mask: u16,
    /// It has room for Announce and Signaling, in the program and in the inbox.
    pub is_large: bool,
    /// Its servo starts gently, for the long lines in which built-in devices stand. That takes room too.
    pub starts_gently: bool,
}

/// Beside a port's number in the index register: its transmit side is meant.
pub(super) const TRANSMIT_INDEX: u16 = 8;

impl Capacity {
    /// The small size fills four of an iCE40's block RAMs, and the large one three of an ECP5's.
    pub fn of(hardware: &Hardware) -> Self {
        let is_large = hardware.size() != Size::Hx8k;
        let (instructions, words, calls) = match is_large {
            false => (512, 256, 3),
            true => (1024, 512, 4),
        };
        Self {
            instructions,
            words,
            calls,
            index_mask: hardware.port_number_mask() as u16 | TRANSMIT_INDEX,
            is_large,
            starts_gently: is_large && hardware.has_device(),
        }
    }
}
