//! The settings of a slotbar switch: its ports and its build options.

use crate::process_data::BuiltIn;
use slotbar_spec::{MAX_PORTS, Nanos, Phy, Port, PortKind, PortType};
use std::num::{NonZeroI64, NonZeroU8};

/// The settings of a slotbar switch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slotbar {
    /// How port 0 meets its PHY. A change to this field or to `phy` applies to every port that is
    /// like port 0 in both. [`port`](Self::port) describes any port.
    pub interface: PortKind,
    /// The PHY of port 0.
    pub phy: Phy,
    /// Whether it is built with fragmentation (frame preemption). With none, it is if one of its
    /// cables needs that.
    pub fragmentation: Option<bool>,
    /// It is built with polling even if it has nobody to poll.
    pub polling: bool,
    /// If it is built with priorities: the least VLAN priority that takes the high queue.
    pub high_priority: Option<u8>,
    /// If it is built as a crossbar only: the external MACs that it stands in front of.
    pub outside: Option<OutsideMac>,
    /// It is built with holding even if no standard device sends it a stream.
    pub holding: bool,
    /// Whether it is built with management over Ethernet. With none, it is on an ECP5 board, and wherever
    /// the network has a manager and the memories are large.
    pub management: Option<bool>,
    /// The device inside it.
    pub device: Option<BuiltIn>,
    /// The [watchdog time](Self::watchdog), in half the room of an `Option<Nanos>`.
    pub(crate) watchdog_ns: Option<NonZeroI64>,
    /// The ports that `interface` and `phy` do not describe.
    unlike: [Option<PackedPort>; MAX_PORTS],
}

/// How the external MACs behind a crossbar-only switch take CRS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutsideMac {
    /// They defer to it, as in half duplex.
    Defers,
    /// They ignore it.
    Ignores,
}

/// A [`Port`] in one byte, because every node of a network is as large as a [`Slotbar`]. The high half is its
/// type's [`PortType::code`], and the low half its PHY's place in [`PortType::phys`], from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
struct PackedPort(NonZeroU8);

impl PackedPort {
    fn new(port: &Port) -> Self {
        let phy = port.port_type.phys.iter().position(|phy| *phy == port.phy);
        let phy = phy.expect("a port's PHY is one of its type's") as u8;
        Self(NonZeroU8::MIN.saturating_add(port.port_type.code << 4 | phy))
    }

    fn unpack(self) -> Port {
        let port_type =
            PortType::from_code(self.0.get() >> 4).expect("every type of port is listed");
        Port::new(
            port_type,
            port_type.phys[usize::from(self.0.get() & 15) - 1],
        )
    }
}

impl Slotbar {
    /// A switch with these ports, of which there is at least one, and no build option.
    pub(crate) fn new(ports: &[Port]) -> Self {
        let (interface, phy) = (ports[0].port_type.kind, ports[0].phy);
        let usual = Port::new(interface.port_type(), phy);
        let unlike = |n: usize| ports.get(n).or(ports.last()).filter(|&port| *port != usual);
        Self {
            interface,
            phy,
            fragmentation: None,
            polling: false,
            high_priority: None,
            outside: None,
            holding: false,
            management: None,
            device: None,
            watchdog_ns: None,
            unlike: std::array::from_fn(|n| unlike(n).map(PackedPort::new)),
        }
    }

    /// The watchdog time of its built-in device, if the file states it.
    pub fn watchdog(&self) -> Option<Nanos> {
        self.watchdog_ns.map(|ns| Nanos(ns.get()))
    }

    /// The type and the PHY of one of its ports. A port that it lacks is like its last, as a
    /// tester's is.
    pub fn port(&self, port: usize) -> Port {
        match self.unlike[port.min(MAX_PORTS - 1)] {
            Some(packed) => packed.unpack(),
            None => Port::new(self.interface.port_type(), self.phy),
        }
    }
}
