//! The end station's table and registers. They have no spare bank, and may change only while the board
//! is stopped.

use crate::connection::Connection;
use crate::error::Error;
use slotbar_hdl::{Feature, Hardware, Register};

impl Connection {
    /// Its hardware, with the widths of its pin device if it has one.
    pub(crate) fn hardware_with_pins(&mut self) -> Result<Hardware, Error> {
        let hardware = self.hardware();
        if !hardware.has(Feature::Pins) {
            return Ok(hardware);
        }
        let [inputs, outputs] = (self.read(Register::PinBytes)? as u16).to_le_bytes();
        let hardware = hardware.with_pins(inputs.into(), outputs.into());
        hardware.map_err(|cause| self.failure(cause.to_string()))
    }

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
