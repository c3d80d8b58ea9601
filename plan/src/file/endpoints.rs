//! Looks up the devices that send and receive, and checks that cables join them.

use super::cables::Islands;
use super::names::Names;
use super::refusal::Refusal;
use super::table::{Table, Value};
use crate::ids::NodeId;
use crate::network::Network;
use std::collections::HashSet;

/// The devices of a network whose cables have been read. Wherever `has_data` is false, the frames
/// carry no process data, so that built-in devices have no part in them.
pub(super) struct Endpoints<'a> {
    pub names: &'a Names,
    pub islands: &'a Islands,
    pub network: &'a Network,
}

impl Endpoints<'_> {
    /// Checks that `node`, which `written` names, can send and receive.
    fn endpoint(&self, node: NodeId, written: &Value, has_data: bool) -> Result<NodeId, Refusal> {
        let (network, name) = (self.network, &self.network.node(node).name);
        let (cause, help) = match (network.device(node), network.built_in(node)) {
            (Some(_), _) if network.node(node).ports[0].is_some() => return Ok(node),
            (Some(_), _) => (format!("{name} has no cable"), "add a link to it"),
            (None, Some(_)) if has_data => return Ok(node),
            (None, Some(_)) => (
                format!("{name} is a built-in device, which sends and takes only process data"),
                "use a stream with \"data\", or name a device that has a cable",
            ),
            (None, None) => (
                format!("{name} is a switch, and frames run between devices"),
                match network.slotbar(node) {
                    Some(_) if has_data => {
                        "name a device, or give this switch device = \"pins\" or \"bus\""
                    }
                    _ => "name a device",
                },
            ),
        };
        Err(written.refuse(cause, help))
    }

    /// One device that has a cable.
    pub fn device(&self, written: &Value) -> Result<NodeId, Refusal> {
        let node = self.names.find(written.text("\"drive1\"")?, written)?;
        self.endpoint(node, written, false)
    }

    /// The devices of a list, each of which passes `check`. A refusal calls each a `role`.
    fn listed(
        &self,
        written: &Value,
        (role, has_data): (&str, bool),
        check: impl Fn(NodeId, &Value) -> Result<NodeId, Refusal>,
    ) -> Result<Vec<NodeId>, Refusal> {
        let (mut nodes, mut taken) = (Vec::new(), HashSet::new());
        for item in written.list() {
            for node in self.names.members(&item)? {
                nodes.push(check(self.endpoint(node, &item, has_data)?, &item)?);
                if !taken.insert(node) {
                    let help = format!("name {} only once", self.network.node(node).name);
                    return Err(item.refuse(format!("this {role} is named twice"), help));
                }
            }
        }
        Ok(nodes)
    }

    /// Checks that `to`, which `written` names, can receive from `from`.
    fn receiver(&self, from: NodeId, to: NodeId, written: &Value) -> Result<NodeId, Refusal> {
        let [sender, name] = [from, to].map(|node| &self.network.node(node).name);
        if to == from {
            return Err(written.refuse(format!("{name} sends to itself"), "name another device"));
        }
        if !self.islands.joined(from, to) {
            let cause = format!("no cables lead from {sender} to {name}");
            return Err(written.refuse(cause, "add the missing link"));
        }
        Ok(to)
    }

    /// Whether `written` is the word "all", which a device or a group of that name takes over.
    fn is_all(&self, written: &Value) -> bool {
        let text = written.text("").unwrap_or_default();
        !written.is_list() && text.eq_ignore_ascii_case("all") && !self.names.has(text)
    }

    /// The device under "to", unless that is "all" or is left out.
    pub fn optional_receiver(
        &self,
        from: NodeId,
        table: &Table,
    ) -> Result<Option<NodeId>, Refusal> {
        let written = table.get("to").filter(|to| !self.is_all(to));
        written
            .map(|to| self.receiver(from, self.device(&to)?, &to))
            .transpose()
    }

    /// One or more.
    pub fn senders(&self, written: &Value, has_data: bool) -> Result<Vec<NodeId>, Refusal> {
        let senders = self.listed(written, ("sender", has_data), |node, _| Ok(node))?;
        if senders.is_empty() {
            return Err(written.refuse("this list has no sender", "name a device"));
        }
        Ok(senders)
    }

    /// One or more, which all of `senders` can reach.
    pub fn listeners(
        &self,
        senders: &[NodeId],
        written: &Value,
        has_data: bool,
    ) -> Result<Vec<NodeId>, Refusal> {
        let (network, sending) = (self.network, HashSet::<_>::from_iter(senders));
        let check = |node: NodeId, item: &Value| {
            let from = sending.get(&node).map_or(senders[0], |&&own| own);
            self.receiver(from, node, item)
        };
        let listeners = if self.is_all(written) {
            let listens = |&node: &NodeId| {
                network.device(node).is_some() || (has_data && network.built_in(node).is_some())
            };
            let all = (0..network.nodes.len()).map(NodeId).filter(listens);
            let others = all.filter(|node| !sending.contains(node));
            others.map(|node| check(node, written)).collect()
        } else {
            self.listed(written, ("listener", has_data), check)
        }?;
        let Some(&first) = listeners.first() else {
            return Err(written.refuse("this stream has no listener", "name another device"));
        };
        for &sender in senders {
            self.receiver(sender, first, written)?;
        }
        Ok(listeners)
    }
}
