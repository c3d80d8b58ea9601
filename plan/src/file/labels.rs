//! Reads what tells a stream's frames from others: its number and its destination address.

use super::endpoints::Endpoints;
use super::refusal::Refusal;
use super::table::{Table, Value};
use crate::network::Stream;
use slotbar_spec::Mac;

/// Where a stream was written.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub table: &'a Table<'a>,
    /// Its place among the streams that this table gave.
    pub part: usize,
    /// Its place among all streams.
    pub index: usize,
}

impl Origin<'_> {
    /// Refuses the stream at `key`, or else at its sender.
    pub fn refuse(&self, key: &'static str, cause: String, help: impl Into<String>) -> Refusal {
        match self.table.get(key).or(self.table.get("from")) {
            Some(written) => written.refuse(cause, help),
            None => self.table.refuse(cause, help),
        }
    }

    /// The number that the table states, counted on for each further stream. None if it states none.
    pub fn stated_number(&self) -> Result<Option<u16>, Refusal> {
        let Some(written) = self.table.get("number") else {
            return Ok(None);
        };
        let number = written.integer(0..=u16::MAX.into())? as usize + self.part;
        self.sixteen_bits(number).map(Some)
    }

    /// The number in the header of a stream with data.
    pub fn number(&self) -> Result<u16, Refusal> {
        self.stated_number()?
            .map_or_else(|| self.sixteen_bits(self.index + 1), Ok)
    }

    fn sixteen_bits(&self, number: usize) -> Result<u16, Refusal> {
        number.try_into().map_err(|_| {
            let cause = format!(
                "a stream would get the number {number}, and the highest is {}",
                u16::MAX
            );
            self.refuse("number", cause, "state a lower \"number\"")
        })
    }

    /// The address that the table states for `stream`, or else the default.
    pub fn address(&self, endpoints: &Endpoints, stream: &Stream) -> Result<Option<Mac>, Refusal> {
        if let Some(written) = self.table.get("address") {
            return stated_address(&written).map(Some);
        }
        // A switch holds every frame for a held stream's address, so that cannot be a device's.
        let is_held = endpoints.network.holder(stream).is_some();
        let lone = match stream.to[..] {
            [lone] if !is_held && endpoints.names.stated.contains(&lone) => {
                endpoints.network.device(lone)
            }
            _ => None,
        };
        let made_up = match &stream.data {
            Some(data) => {
                let [high, low] = data.number.to_be_bytes();
                Some(Mac([0x03, b'S', b'D', 0, high, low]))
            }
            None => is_held.then(|| Stream::group_address(self.index)),
        };
        Ok(lone.map(|device| device.mac).or(made_up))
    }
}

fn stated_address(written: &Value) -> Result<Mac, Refusal> {
    match written.mac()? {
        reserved @ Mac([0x01, 0x80, 0xC2, 0, 0, 0..16]) => Err(written.refuse(
            format!("{reserved} is a link-local address, and no window takes a frame for one"),
            "choose another, such as the group address \"03:00:00:00:00:01\"",
        )),
        address => Ok(address),
    }
}
