//! A `[[chain]]`.

use super::settings::{Settings, list};

/// Cables from each of some switches and devices to the next.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chain(pub(super) Settings);

impl Chain {
    /// Cables of 1 m, on the lowest ports that the links leave free. A group stands for its members.
    pub fn through(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(Settings::default().with("through", list(names)))
    }

    /// The length of each cable.
    pub fn metres(self, length: f64) -> Self {
        Self(self.0.with_length(length))
    }
}
