//! A `[[device]]`.

use super::settings::{Settings, setters};
use slotbar_spec::{Mac, Nanos};

/// An end station, with one port.
#[derive(Clone, Debug)]
#[must_use]
pub struct Device(pub(super) Settings);

impl Device {
    /// A device that keeps the network's time.
    pub fn irt(name: impl AsRef<str>) -> Self {
        Self(Settings::named(name).with("kind", "irt"))
    }

    /// A device that knows nothing of the schedule.
    pub fn standard(name: impl AsRef<str>) -> Self {
        Self(Settings::named(name).with("kind", "standard"))
    }

    /// A device that sends when it is asked.
    pub fn polled(name: impl AsRef<str>) -> Self {
        Self(Settings::named(name).with("kind", "polled"))
    }

    setters! {
        /// Makes it a group of so many devices, which have its name and a number from 1.
        count(members: usize);
        /// If it is a standard device: for how long its switch repeats a frame. The default is 100 ms.
        stale(time: Nanos);
        /// Its address. By default one is made up.
        mac(address: Mac);
        /// If it is an IRT device: how early or late it may send. The default is the network's margin.
        margin(margin: Nanos);
        /// If it is an IRT device: the time from a frame's launch time to its first bit on the cable.
        /// The default is 0.
        lead(latency: Nanos);
        /// If it is polled: the time from a poll's last bit to its answer's first. The default is 2 us.
        response(time: Nanos);
        /// How much sooner or later that answer may start. The default is 500 ns, or the response
        /// time if that is less.
        response_jitter(jitter: Nanos);
    }
}
