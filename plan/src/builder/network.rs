//! Collects the parts of a network, and has them checked.

use super::chain::Chain;
use super::device::Device;
use super::error::BuildError;
use super::fault::Fault;
use super::link::Link;
use super::settings::{Setting, Settings};
use super::stream::Stream;
use super::switch::Switch;
use super::traffic::Traffic;
use crate::file;
use crate::network::Network;
use slotbar_spec::Nanos;
use std::path::Path;
use toml_edit::{ArrayOfTables, Item};

/// A network that is not checked yet. Parts may name others that are added later.
#[derive(Clone, Debug)]
pub struct NetworkBuilder(Settings);

impl Network {
    /// Starts a network with no parts. See [`builder`](crate::builder) for an example.
    pub fn builder() -> NetworkBuilder {
        NetworkBuilder(Settings::default().with("cycle", "auto"))
    }
}

impl NetworkBuilder {
    fn set(&mut self, key: &str, setting: impl Setting) -> &mut Self {
        self.0.set(key, setting);
        self
    }

    fn add(&mut self, kind: &str, part: Settings) -> &mut Self {
        let parts = self
            .0
            .0
            .entry(kind)
            .or_insert(Item::ArrayOfTables(ArrayOfTables::new()));
        let parts = parts.as_array_of_tables_mut();
        parts.expect("no setting is named like a part").push(part.0);
        self
    }

    /// The length of a cycle. Without it, the cycle is the longest that divides all streams'
    /// [periods](Stream::period), or if they have none the shortest that the planner finds.
    pub fn cycle(&mut self, cycle: Nanos) -> &mut Self {
        self.set("cycle", cycle)
    }

    /// How early or late a sender with no margin of its own may be. The default is 250 ns.
    pub fn margin(&mut self, margin: Nanos) -> &mut Self {
        self.set("margin", margin)
    }

    /// The share of each wire's time that a plan must leave to best-effort frames.
    pub fn green_share(&mut self, share: f64) -> &mut Self {
        self.set("green_share", share)
    }

    /// The length of a best-effort frame that must pass between the streams of each wire.
    pub fn green_bytes(&mut self, bytes: u32) -> &mut Self {
        self.set("green_bytes", bytes)
    }

    /// The slotbar switch or IRT device whose time the network keeps. The default is the first
    /// slotbar switch.
    pub fn grandmaster(&mut self, name: &str) -> &mut Self {
        self.set("grandmaster", name)
    }

    /// The one device that may manage the switches over Ethernet.
    pub fn manager(&mut self, name: &str) -> &mut Self {
        self.set("manager", name)
    }

    /// How often a grandmaster that is a device sends Sync. The default is 125 ms.
    pub fn sync_interval(&mut self, interval: Nanos) -> &mut Self {
        self.set("sync_interval", interval)
    }

    /// The IRT device that polls those polled devices which are not cabled to a slotbar switch.
    pub fn poller(&mut self, name: &str) -> &mut Self {
        self.set("poller", name)
    }

    /// Adds a switch or a hub.
    pub fn switch(&mut self, switch: Switch) -> &mut Self {
        self.add("switch", switch.0)
    }

    /// Adds a device.
    pub fn device(&mut self, device: Device) -> &mut Self {
        self.add("device", device.0)
    }

    /// Adds a cable.
    pub fn link(&mut self, link: Link) -> &mut Self {
        self.add("link", link.0)
    }

    /// Adds a chain of cables.
    pub fn chain(&mut self, chain: Chain) -> &mut Self {
        self.add("chain", chain.0)
    }

    /// Adds a scheduled stream.
    pub fn stream(&mut self, stream: Stream) -> &mut Self {
        let Settings(description) = &mut self.0;
        let is_auto = description.get("cycle").and_then(Item::as_str) == Some("auto");
        if is_auto && stream.0.0.contains_key("period") {
            description.remove("cycle");
        }
        self.add("stream", stream.0)
    }

    /// Adds best-effort traffic, for simulation.
    pub fn traffic(&mut self, traffic: Traffic) -> &mut Self {
        self.add("traffic", traffic.0)
    }

    /// Adds a fault, for simulation.
    pub fn fault(&mut self, fault: Fault) -> &mut Self {
        self.add("fault", fault.0)
    }

    /// Checks everything, and gives the network or the first thing that is wrong.
    pub fn build(&self) -> Result<Network, BuildError> {
        let Settings(description) = &self.0;
        file::read(description, Path::new(""))
            .map_err(|refusal| BuildError::new(refusal, description))
    }
}
