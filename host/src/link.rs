//! The serial protocol. Requests go out in batches, and a batch is repeated until every one of them
//! has had its reply; so every access must be safe to repeat.

use crc::{CRC_16_MCRF4XX, Crc};
use std::collections::VecDeque;
use std::io::{self, Read, Write};

const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MCRF4XX);

const READ: u8 = 0xA4;
const WRITE: u8 = 0xA5;
const REPLY: u8 = 0x5A;
const REPLY_BYTES: usize = 5;

/// These end any request that the board has only part of.
const FLUSH: [u8; 6] = [0; 6];

/// The requests that are sent before their replies are read.
const BATCH: usize = 32;
const ATTEMPTS: usize = 4;

/// How many bytes that are no reply are passed over before a batch is given up.
const MOST_STRAY_BYTES: usize = 4096;

/// An address, and the value if it is a write.
pub(crate) type Access = (u16, Option<u16>);

/// Speaks the protocol over `T`, whose reads must time out.
pub(crate) struct Link<T> {
    line: T,
    /// The board may be in the middle of a request.
    doubtful: bool,
}

impl<T: Read + Write> Link<T> {
    pub fn new(line: T) -> Self {
        Self {
            line,
            doubtful: true,
        }
    }

    /// Carries the accesses out in order, and gives each one's value.
    pub fn exchange(&mut self, accesses: &[Access]) -> io::Result<Vec<u16>> {
        let mut values = Vec::new();
        for batch in accesses.chunks(BATCH) {
            let mut attempts = 1;
            values.extend(loop {
                match self.attempt(batch) {
                    Err(cause)
                        if cause.kind() == io::ErrorKind::TimedOut && attempts < ATTEMPTS =>
                    {
                        attempts += 1
                    }
                    outcome => break outcome?,
                }
            });
        }
        Ok(values)
    }

    fn attempt(&mut self, batch: &[Access]) -> io::Result<Vec<u16>> {
        let mut bytes = if self.doubtful {
            FLUSH.to_vec()
        } else {
            Vec::new()
        };
        for &(address, value) in batch {
            let command = [if value.is_some() { WRITE } else { READ }];
            let request = [
                &command[..],
                &address.to_le_bytes(),
                &value.unwrap_or(0).to_le_bytes(),
            ]
            .concat();
            bytes.extend(request.iter().chain(&CRC.checksum(&request).to_le_bytes()));
        }
        self.doubtful = true;
        self.line.write_all(&bytes)?;
        let values = batch
            .iter()
            .map(|&(address, _)| self.reply(address))
            .collect::<io::Result<_>>()?;
        self.doubtful = false;
        Ok(values)
    }

    /// Reads until the reply for `address` has come.
    fn reply(&mut self, address: u16) -> io::Result<u16> {
        let mut window = VecDeque::from([0; REPLY_BYTES]);
        for _ in 0..MOST_STRAY_BYTES {
            let mut byte = [0];
            self.line.read_exact(&mut byte)?;
            window.pop_front();
            window.extend(byte);
            let mut digest = CRC.digest_with_initial(address.reverse_bits());
            digest.update(window.make_contiguous());
            if window[0] == REPLY && digest.finalize() == 0 {
                return Ok(u16::from_le_bytes([window[1], window[2]]));
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// A line that takes anything, and falls silent after these bytes.
    struct Line(VecDeque<u8>);

    impl Read for Line {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            bytes[0] = self.0.pop_front().ok_or(io::ErrorKind::TimedOut)?;
            Ok(1)
        }
    }

    impl Write for Line {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn reply(address: u16, value: u16) -> Vec<u8> {
        let bytes = [&[REPLY][..], &value.to_le_bytes()].concat();
        let bits = bytes
            .iter()
            .flat_map(|byte| (0..8).map(move |bit| u16::from(byte >> bit & 1)));
        let crc = bits.fold(address, |crc, bit| {
            (crc >> 1) ^ (((crc ^ bit) & 1) * 0x8408)
        });
        [bytes, crc.to_le_bytes().into()].concat()
    }

    fn read(address: u16, bytes: Vec<u8>) -> Option<Vec<u16>> {
        Link::new(Line(bytes.into()))
            .exchange(&[(address, None)])
            .ok()
    }

    proptest! {
        #[test]
        fn any_bytes_give_a_value_only_if_they_hold_its_reply(
            address: u16, bytes in prop::collection::vec(prop_oneof![Just(REPLY), any::<u8>()], 0..300),
        ) {
            if let Some(values) = read(address, bytes.clone()) {
                prop_assert!(bytes.windows(5).any(|part| part == reply(address, values[0])));
            }
        }

        #[test]
        fn a_reply_is_found_behind_noise_and_a_wrong_one_never_taken(
            address: u16, other: u16, value: u16, flipped in 0_usize..40,
            noise in prop::collection::vec((0_u8..).prop_filter("a marker", |&byte| byte != REPLY), 0..200),
        ) {
            let good = reply(address, value);
            prop_assert_eq!(read(address, [noise, good.clone()].concat()), Some(vec![value]));
            prop_assert_eq!(read(other, good.clone()).is_some(), other == address);
            let mut garbled = good;
            garbled[flipped / 8] ^= 1 << (flipped % 8);
            prop_assert_eq!(read(address, garbled), None);
        }
    }
}
