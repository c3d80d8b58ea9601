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
