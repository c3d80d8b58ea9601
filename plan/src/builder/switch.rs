//! A `[[switch]]`.

use super::settings::{Settings, list, setters};
use crate::process_data::BuiltIn;
use slotbar_spec::{Nanos, PortType};

/// A switch or a hub. Apart from [`count`](Self::count) and [`ports`](Self::ports), its settings are for slotbar switches.
#[derive(Clone, Debug)]
#[must_use]
pub struct Switch(pub(super) Settings);

impl Switch {
    /// A slotbar switch. By default it has four RMII ports, each with its own clock and a DP83848.
    pub fn slotbar(name: impl AsRef<str>) -> Self {
        Self(Settings::named(name))
    }

    /// Another maker's switch, with its delay from first bit in to first bit out.
    pub fn cut_through(name: impl AsRef<str>, delay: Nanos) -> Self {
        Self::foreign(name, "cut-through", delay)
    }

    /// Another maker's switch, with its delay from last bit in to first bit out.
    pub fn store_and_forward(name: impl AsRef<str>, delay: Nanos) -> Self {
        Self::foreign(name, "store-and-forward", delay)
    }

    /// A hub, which repeats every frame on all its cables after this delay.
    pub fn hub(name: impl AsRef<str>, delay: Nanos) -> Self {
        Self::foreign(name, "hub", delay)
    }

    fn foreign(name: impl AsRef<str>, kind: &str, delay: Nanos) -> Self {
        Self(
            Settings::named(name)
                .with("kind", kind)
                .with("delay", delay),
        )
    }

    /// The interface and clocking of every port, such as [`MII`](crate::MII).
    pub fn interface(self, port_type: &PortType) -> Self {
        let settings = self.0.with("interface", port_type.interface);
        Self(settings.with("clocking", port_type.clocking().name()))
    }

    /// The interface and clocking of each port in turn. This also says how many ports there are.
    pub fn interfaces<'a>(self, port_types: impl IntoIterator<Item = &'a PortType>) -> Self {
        let (interfaces, clockings): (Vec<_>, Vec<_>) = port_types
            .into_iter()
            .map(|port_type| (port_type.interface, port_type.clocking().name()))
            .unzip();
        let settings = self.0.with("interface", list(interfaces));
        Self(settings.with("clocking", list(clockings)))
    }

    /// The PHY of each port in turn. This also says how many ports there are.
    pub fn phys(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(self.0.with("phy", list(names)))
    }

    setters! {
        /// Makes it a group of so many switches, which have its name and a number from 1.
        count(members: usize);
        /// How many ports it has. The default is 4.
        ports(count: usize);
        /// The PHY of every port, by its name in [`PortType::phys`].
        phy(name: &str);
        /// Builds fragmentation (frame preemption) in, or leaves it out. By default the plan decides.
        fragmentation(on: bool);
        /// Builds polling in even if there is no device to poll.
        polling(on: bool);
        /// Builds holding in even if no standard device sends it a stream.
        holding(on: bool);
        /// Builds management over Ethernet in, or leaves it out. By default the board decides.
        management(on: bool);
        /// Gives it a built-in device, which has its name.
        device(kind: BuiltIn);
        /// How long after their last good frame that device's outputs become zero. The default is
        /// three periods.
        watchdog(time: Nanos);
        /// Gives each egress a second green queue.
        priorities(on: bool);
        /// The least VLAN priority that takes that queue. The default is 4.
        high_priority(least: u8);
        /// Gives each port an MII for an external MAC, in place of the green switch.
        crossbar_only(on: bool);
        /// Whether those MACs defer to CRS in a simulation. By default they do.
        mac_defers(defers: bool);
    }
}
