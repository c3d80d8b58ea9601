//! The end station's table and registers. They have no spare bank, and may change only while the board
//! is stopped.

use crate::connection::Connection;
use crate::error::Error;
use slotbar_hdl::Register;

impl Connection {
    /// Whether the outputs of its built-in device are valid, if it has one.
    pub(crate) fn io_valid(&mut self) -> Result<Option<bool>, Error> {
        if !self.hardware().has_device() {
            return Ok(None);
        }
        Ok(Some(self.read(Register::IoValid)? != 0))
    }

    /// Writes the end station of a stopped board, and reads it back.
    pub(crate) fn write_end_station(&mut self, writes: &[(u16, u16)]) -> Result<(), Error> {
        self.write_words(writes.iter().copied())?;
        if self.holds(writes)? {
            return Ok(());
        }
        Err(self.failure(
            "its end station does not read back as written, so the board stays stopped; load it again",
        ))
    }
}
