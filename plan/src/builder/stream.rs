//! A `[[stream]]`.

use super::settings::{Settings, list, setters};
use slotbar_spec::{Mac, Nanos};

/// A scheduled frame that is sent in each of its periods.
#[derive(Clone, Debug)]
#[must_use]
pub struct Stream(pub(super) Settings);

impl Stream {
    /// A stream from one device, or from a group, to one or more others.
    pub fn new(
        name: impl AsRef<str>,
        from: impl AsRef<str>,
        to: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        Self(Self::broadcast(name, from).0.with("to", list(to)))
    }

    /// A stream from several devices, which needs [`data`](Self::data) or [`each`](Self::each).
    pub fn gather(
        name: impl AsRef<str>,
        from: impl IntoIterator<Item = impl AsRef<str>>,
        to: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        Self(
            Settings::named(name)
                .with("from", list(from))
                .with("to", list(to)),
        )
    }

    /// A stream to every other device. As in a file, a device that is named `all` takes its place.
    pub fn broadcast(name: impl AsRef<str>, from: impl AsRef<str>) -> Self {
        Self(
            Settings::named(name)
                .with("from", from.as_ref())
                .with("to", "all"),
        )
    }

    /// The streams that must have reached all their listeners before this one is sent in its period.
    pub fn after(self, streams: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with("after", list(streams)))
    }

    setters! {
        /// Its length, from destination address to FCS. The default is 64.
        bytes(bytes: u32);
        /// In place of `bytes`: the process data of each sender, or with `scatter` of each listener.
        data(bytes: u32);
        /// Gives each listener a field of its own.
        scatter(on: bool);
        /// Makes a stream for each of several senders, or else for each listener.
        each(on: bool);
        /// Its period, in cycles. The default is 1.
        every(cycles: u32);
        /// Its period as a time, in place of `every`. It is a whole number of cycles.
        period(period: Nanos);
        /// Its destination address. The default is a lone listener's, if that was given.
        address(address: Mac);
        /// The longest that it may take, from first bit sent to last bit received.
        deadline(deadline: Nanos);
        /// What its header or its poll calls it, if it has data or its sender is polled. The default
        /// is its place among the streams, from 1.
        number(number: u16);
    }
}
