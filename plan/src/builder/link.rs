//! A `[[link]]`.

use super::settings::{Settings, list};
use slotbar_spec::Nanos;

/// A cable.
#[derive(Clone, Debug)]
#[must_use]
pub struct Link(pub(super) Settings);

impl Link {
    /// A full-duplex cable of 1 m. An end is a device, such as `plc`, or a port, such as `sw1:0`.
    pub fn new(one_end: impl AsRef<str>, other_end: impl AsRef<str>) -> Self {
        let ends = list([one_end.as_ref(), other_end.as_ref()]);
        Self(Settings::default().with("ends", ends))
    }

    /// Its length.
    pub fn metres(self, length: f64) -> Self {
        Self(self.0.with_length(length))
    }

    /// Its measured delay with both PHYs, in place of its length and their profiles.
    pub fn delay(self, measured: Nanos) -> Self {
        Self(self.0.with("delay", measured))
    }

    /// Lets only one end send at a time.
    pub fn half_duplex(self) -> Self {
        Self(self.0.with("duplex", "half"))
    }
}
