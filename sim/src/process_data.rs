//! The header of a process data frame, as the device models write it and the measurement reads it.

use slotbar_plan::Mac;
use slotbar_spec::frame::PROCESS_DATA_HEADER;

/// What comes before the fields.
pub(crate) fn header(to: Mac, from: Mac, number: u16, count: u16) -> Vec<u8> {
    let (number, count) = (number.to_be_bytes(), count.to_be_bytes());
    [&to.0[..], &from.0, &PROCESS_DATA_HEADER, &number, &count].concat()
}

/// The number of a frame's stream, if it is a process data frame.
pub(crate) fn number_of(frame: &[u8]) -> Option<u16> {
    let rest = frame.get(12..)?.strip_prefix(&PROCESS_DATA_HEADER)?;
    Some(u16::from_be_bytes(*rest.first_chunk()?))
}

/// A valid bit's byte in the frame, and its mask there.
pub(crate) fn locate(valid_bit: u32) -> (usize, u8) {
    (valid_bit as usize / 8, 1 << (valid_bit % 8))
}
