//! A network, as its file describes it. Files and the builder go through the same checks, so it
//! is always sound: its cables form no loop, and every stream can reach its listeners.

use crate::fault::Fault;
use crate::ids::{End, NodeId};
use crate::process_data::ProcessData;
use crate::slotbar::Slotbar;
use slotbar_spec::{Mac, Nanos, Phy, Range};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// How far the true delay of a link can be from the measured one.
const MEASURING_ERROR: Range = Range::new(-10, 10);

/// Switches, devices, cables and what is sent over them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Network {
    /// The length of a cycle, as the file or its streams' periods give it. None if the planner is to
    /// find the shortest.
    pub cycle: Option<Nanos>,
    /// The share of each wire's time that must be left to best-effort frames.
    pub green_share: f64,
    /// The best-effort frame that must fit between the streams on each wire, if any.
    pub green_bytes: Option<u32>,
    /// How early or late a sender may be, unless it has a margin of [its own](Self::margin_of).
    pub margin: Nanos,
    /// The gPTP grandmaster: the slotbar switch or IRT device whose time the network keeps. None
    /// without a slotbar switch. Switches that no cables join to it follow the first slotbar switch
    /// among themselves.
    #[doc(alias = "grandmaster")]
    pub master: Option<NodeId>,
    /// How often a grandmaster that is a device sends Sync.
    pub sync_interval: Nanos,
    /// The one device that may manage the switches over Ethernet.
    pub manager: Option<NodeId>,
    /// The switches in the file's order, then the devices.
    pub nodes: Vec<Node>,
    /// The members of each switch or device with a `count`, by its name.
    pub groups: BTreeMap<String, Vec<NodeId>>,
    /// The cables.
    pub links: Vec<Link>,
    /// The scheduled frames.
    pub streams: Vec<Stream>,
    /// The best-effort frames, for simulation.
    pub traffic: Vec<Traffic>,
    /// What is to go wrong, for simulation.
    pub faults: Vec<Fault>,
    /// What the user should know about the file.
    pub warnings: Vec<String>,
}

/// A switch or a device.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Unique among switches and devices.
    pub name: String,
    /// What it is.
    pub role: Role,
    /// For each port, its cable's place in [`Network::links`]. A device has one port.
    pub ports: Vec<Option<usize>>,
}

/// What a node is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Role {
    /// It sends and receives.
    Device(Device),
    /// A slotbar switch.
    Slotbar(Slotbar),
    /// Another maker's switch, with its delay from first bit in to first bit out.
    CutThrough(Nanos),
    /// Another maker's switch, with its delay from last bit in to first bit out.
    StoreAndForward(Nanos),
    /// It repeats every frame on all its cables, after this delay.
    Hub(Nanos),
}

/// The settings of a device.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Device {
    /// What it knows of the schedule.
    pub kind: DeviceKind,
    /// Its address: the one in the file, or else one that is made up for it.
    pub mac: Mac,
    /// If it is an IRT device with a margin of its own: how early or late it may send.
    pub margin: Option<Nanos>,
    /// Its card's launch latency: the time from a frame's launch time to its first bit on the cable.
    pub lead: Nanos,
    /// If it is polled: the time from a poll's last bit to its answer's first.
    pub response: Nanos,
    /// How much sooner or later that answer may start.
    pub response_jitter: Nanos,
    /// If it is a standard device with streams: for how long its switch repeats a frame.
    pub stale: Nanos,
}

/// What a device knows of the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceKind {
    /// It keeps the network's time.
    Irt,
    /// It knows nothing.
    Standard,
    /// It answers when asked.
    Polled,
}

/// A cable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// What it joins.
    pub ends: [End; 2],
    /// How long a bit takes along it.
    pub delay: Nanos,
    /// That time was measured, and includes the PHYs of the slotbar ports at its ends.
    pub is_measured: bool,
    /// Only one end may send at a time. So it is with every cable of a hub.
    pub half_duplex: bool,
}

/// A frame that is sent in every n-th cycle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stream {
    /// Unique among streams.
    pub name: String,
    /// The sender, which may be a switch with a built-in device. Of several, the one that starts the frame.
    pub from: NodeId,
    /// The listeners, which may be switches with built-in devices.
    pub to: Vec<NodeId>,
    /// From destination address to FCS.
    pub bytes: u32,
    /// Its period, in cycles.
    pub every: u32,
    /// The same as a time, if the file gives it so.
    pub period: Option<Nanos>,
    /// Its destination address, where the file states or implies one.
    pub address: Option<Mac>,
    /// The longest that it may take, from first bit sent to last bit received.
    pub deadline: Option<Nanos>,
    /// The streams that must have arrived before it is sent in its period, by their places in
    /// [`Network::streams`]. Their periods divide its own, and they form no circle.
    pub after: Vec<usize>,
    /// How it is asked for, if its sender is a polled device.
    pub polled: Option<Polled>,
    /// Its fields, if it carries process data. It then has an address, and so has a standard device's stream.
    pub data: Option<ProcessData>,
}

/// Who asks for a stream, and by what number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Polled {
    /// The port of the slotbar switch that its sender is cabled to, or else the central poller's.
    pub by: End,
    /// Unique among its sender's streams.
    pub number: u16,
}

/// Best-effort frames from one device.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Traffic {
    /// The sender.
    pub from: NodeId,
    /// The receiver. With none, generated frames are broadcast.
    pub to: Option<NodeId>,
    /// The share of the line rate, if the file gives one.
    pub load: Option<f64>,
    /// Where the frames come from.
    pub source: TrafficSource,
    /// The priority in their VLAN tag, if generated frames are to have one.
    pub priority: Option<u8>,
}

/// Where best-effort frames come from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TrafficSource {
    /// They are generated, with this many bytes each.
    Generated(u32),
    /// They are read from this capture.
    Capture(PathBuf),
}

impl Stream {
    /// The address that is made up for the stream at `index`.
    pub(crate) fn group_address(index: usize) -> Mac {
        let [_, a, b, c] = (index as u32).to_be_bytes();
        Mac([0x03, b'S', b'B', a, b, c])
    }
}

impl Link {
    /// The end that is not at `node`.
    pub fn far_end(&self, node: NodeId) -> End {
        self.ends[usize::from(self.ends[0].node == node)]
    }
}

impl Network {
    /// A switch or device.
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }

    /// The slotbar switches, in the file's order.
    pub fn slotbars(&self) -> impl Iterator<Item = (NodeId, &Slotbar)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.filter_map(|(i, node)| match &node.role {
            Role::Slotbar(slotbar) => Some((NodeId(i), slotbar)),
            _ => None,
        })
    }

    /// The settings of a node that is a device.
    pub fn device(&self, id: NodeId) -> Option<&Device> {
        match &self.node(id).role {
            Role::Device(device) => Some(device),
            _ => None,
        }
    }

    /// How early or late a device may send: by its own margin, or else by the network's.
    pub fn margin_of(&self, device: NodeId) -> Nanos {
        let own = self.device(device).and_then(|device| device.margin);
        own.unwrap_or(self.margin)
    }

    /// Whether a stream has a `period`, so that the cycle cannot be changed alone.
    pub(crate) fn has_periods(&self) -> bool {
        self.streams.iter().any(|stream| stream.period.is_some())
    }

    /// Where the frames of the stream at `index` are sent: to its [`address`](Stream::address), or
    /// else to its lone listener's, or else to a group address that is made from the index.
    pub fn destination(&self, index: usize) -> Mac {
        let own = self.own_destination(&self.streams[index]);
        own.unwrap_or(Stream::group_address(index))
    }

    /// The destination of a stream, if it needs none that is made from its index.
    pub(crate) fn own_destination(&self, stream: &Stream) -> Option<Mac> {
        let lone = match stream.to[..] {
            [lone] => self.device(lone).map(|device| device.mac),
            _ => None,
        };
        stream.address.or(lone)
    }

    /// The settings of a node that is a slotbar switch.
    pub fn slotbar(&self, id: NodeId) -> Option<&Slotbar> {
        match &self.node(id).role {
            Role::Slotbar(slotbar) => Some(slotbar),
            _ => None,
        }
    }

    /// The PHY at a port of `slotbar`, as a plan takes it. A measured link has its latencies already.
    #[doc(hidden)]
    pub fn planned_phy(&self, slotbar: &Slotbar, end: End) -> Phy {
        let mut phy = slotbar.port(end.port).phy;
        if self.link(end).is_some_and(|link| link.is_measured) {
            (phy.transmit, phy.receive) = (Range::default(), MEASURING_ERROR);
        }
        phy
    }

    /// The cable at an end, if it has one.
    pub fn link(&self, end: End) -> Option<&Link> {
        Some(&self.links[(*self.node(end.node).ports.get(end.port)?)?])
    }

    /// Every node that can be reached through `end`'s cable, nearest first.
    pub fn beyond(&self, end: End) -> Vec<NodeId> {
        let mut entered: Vec<End> = self.partner(end).into_iter().collect();
        let mut next = 0;
        while let Some(&End { node, port: entry }) = entered.get(next) {
            let exits = (0..self.node(node).ports.len()).filter(|&port| port != entry);
            entered.extend(exits.filter_map(|port| self.partner(End { node, port })));
            next += 1;
        }
        entered.into_iter().map(|end| end.node).collect()
    }

    /// The end at the other side of `end`'s cable, if it has one.
    pub fn partner(&self, end: End) -> Option<End> {
        Some(self.links[self.node(end.node).ports[end.port]?].far_end(end.node))
    }

    /// The number of the wire that frames enter at `end`, if that has a cable. The cable at place
    /// `n` of [`links`](Self::links) has wire `2 * n` from its first end, and `2 * n + 1` from its second.
    pub fn wire(&self, end: End) -> Option<usize> {
        let link = self.node(end.node).ports[end.port]?;
        Some(2 * link + usize::from(self.links[link].ends[1] == end))
    }

    /// The ends at a node, in the order of its ports.
    pub fn ends(&self, node: NodeId) -> impl Iterator<Item = End> + use<> {
        (0..self.node(node).ports.len()).map(move |port| End { node, port })
    }

    /// An end as the file writes it, such as `sw1:0` or `plc`.
    pub fn end_name(&self, end: End) -> String {
        let node = self.node(end.node);
        match node.role {
            Role::Device(_) => node.name.clone(),
            _ => format!("{}:{}", node.name, end.port),
        }
    }
}
