//! The steps that the sequencer can take, and how they are written in its ROM.
//!
//! A step is 24 bits: the operation (4), the source's words less one (2), the target (8) and the
//! source (10). Numbers are four words of the memory, the lowest first. A shorter source is filled
//! up with zeros.

use rust_hdl::prelude::*;

/// The ROM's steps.
pub(super) const ROM_STEPS: usize = 512;

/// The words of the memory.
pub(crate) const MEMORY_WORDS: usize = 256;

/// Where a source is, in its top two bits. Below these it is in the memory.
pub(super) const FROM_INBOX: u16 = 0x100;
pub(super) const FROM_INPUT: u16 = 0x200;
pub(super) const IMMEDIATE: u16 = 0x300;

/// The sequencer decodes these by number. Each of the first ten sets the flags from its result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Load = 0,
    /// Fills a short source up with its sign.
    LoadSigned = 1,
    /// Writes only as many words as the source has.
    Put = 2,
    /// Gives the source's low word to the commands whose bits are set in the target.
    Give = 3,
    Add = 4,
    AddWithCarry = 5,
    Subtract = 6,
    /// Subtracts, and writes nothing.
    Compare = 7,
    And = 8,
    /// Ands, and writes nothing.
    Test = 9,
    /// Goes to the step in the source if the [`Condition`] in the target holds.
    Jump = 12,
    /// Calls may be two deep.
    Call = 13,
    Return = 14,
}

/// Bit 0 asks for the zero flag and bit 1 for the sign; bit 2 turns the answer round.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Zero = 1,
    Negative = 2,
    Always = 4,
    NotZero = 5,
    NotNegative = 6,
}

/// The words that a step can read from the wired part.
#[derive(Clone, Copy)]
pub(super) enum Input {
    /// Two words.
    Snapshot = 0,
    /// Two words: the table's period.
    Period = 2,
    Status = 4,
}

/// The bits of [`Input::Status`].
pub(super) const HAS_MAIL: i64 = 1;
pub(super) const WAITING: i64 = 2;
pub(super) const SENT: i64 = 4;
pub(super) const SLEWING: i64 = 8;

/// What a [`Operation::Give`] tells the wired part, for one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Command {
    pub value: Bits<16>,
    pub rate: Bit,
    pub slew: Bit,
    pub shift_table: Bit,
    /// Bit 0 runs the table, and bit 1 gives it the long lead.
    pub table_mode: Bit,
    pub snapshot: Bit,
    pub send: Bit,
    pub discard: Bit,
    pub upstream: Bit,
}

/// The bits of a [`Operation::Give`]'s target, in the order of [`Command`].
pub(super) mod to {
    pub const RATE: u8 = 1;
    pub const SLEW: u8 = 2;
    pub const SHIFT_TABLE: u8 = 4;
    pub const TABLE_MODE: u8 = 8;
    pub const SNAPSHOT: u8 = 16;
    pub const SEND: u8 = 32;
    pub const DISCARD: u8 = 64;
    pub const UPSTREAM: u8 = 128;
}
