//! One stream's process data frame, as a packet socket has it: without the FCS.

use slotbar_spec::Mac;
use slotbar_spec::frame::{FCS_BYTES, FIRST_FIELD_OFFSET, PROCESS_DATA_HEADER};
use std::ops::Range;
use std::time::Instant;

const DESTINATION: Range<usize> = 0..6;
const SOURCE: Range<usize> = 6..12;
const HEADER: Range<usize> = 12..16;
const NUMBER: Range<usize> = 16..18;
const COUNT: Range<usize> = 18..FIRST_FIELD_OFFSET as usize;

#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub address: Mac,
    pub bytes: Vec<u8>,
    /// When these bytes were received, if they were.
    pub arrived: Option<Instant>,
}

impl Frame {
    /// A frame whose fields are zero. `length` includes the FCS.
    pub fn new(address: Mac, number: u16, length: u32) -> Self {
        let mut bytes = vec![0; (length - FCS_BYTES) as usize];
        bytes[DESTINATION].copy_from_slice(&address.0);
        bytes[HEADER].copy_from_slice(&PROCESS_DATA_HEADER);
        bytes[NUMBER].copy_from_slice(&number.to_be_bytes());
        Self {
            address,
            bytes,
            arrived: None,
        }
    }

    pub fn stamp(&mut self, source: Mac, count: u16) {
        self.bytes[SOURCE].copy_from_slice(&source.0);
        self.bytes[COUNT].copy_from_slice(&count.to_be_bytes());
    }

    pub fn count(&self) -> u16 {
        u16::from_be_bytes([self.bytes[COUNT.start], self.bytes[COUNT.start + 1]])
    }

    pub fn bit(&self, bit: usize) -> bool {
        self.bytes[bit / 8] >> (bit % 8) & 1 == 1
    }

    pub fn set_bit(&mut self, bit: usize) {
        self.bytes[bit / 8] |= 1 << (bit % 8);
    }

    /// Becomes `received`, if that has this frame's length, destination, header and number.
    pub fn take(&mut self, received: &[u8], arrived: Instant) -> bool {
        let is_same = |part: Range<usize>| received[part.clone()] == self.bytes[part];
        let is_own = received.len() == self.bytes.len()
            && [NUMBER, DESTINATION, HEADER].into_iter().all(is_same);
        if is_own {
            self.bytes.copy_from_slice(received);
            self.arrived = Some(arrived);
        }
        is_own
    }
}
