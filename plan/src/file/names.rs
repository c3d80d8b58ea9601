//! Looks nodes and streams up by name, and suggests the nearest name for one that is unknown.

use super::refusal::Refusal;
use super::table::{Value, suggest};
use crate::ids::NodeId;
use crate::network::Stream;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// The nodes, and the groups of them, by name.
#[derive(Default)]
pub(super) struct Names {
    ids: HashMap<String, NodeId>,
    groups: HashMap<String, Range<usize>>,
    /// The devices whose address is stated.
    pub stated: HashSet<NodeId>,
}

impl Names {
    /// Takes the name of the next node, or of a group of the next `count`. Gives the nodes' names.
    pub fn add(&mut self, written: &Value, count: Option<usize>) -> Result<Vec<String>, Refusal> {
        let name = written.name()?;
        self.require_unused(name, written)?;
        let mut names = vec![name.to_owned()];
        if let Some(count) = count {
            let first = self.ids.len();
            self.groups.insert(name.into(), first..first + count);
            names = (1..=count).map(|n| format!("{name}{n}")).collect();
        }
        for name in &names {
            self.require_unused(name, written)?;
            self.ids.insert(name.clone(), NodeId(self.ids.len()));
        }
        Ok(names)
    }

    fn require_unused(&self, name: &str, written: &Value) -> Result<(), Refusal> {
        if !self.has(name) {
            return Ok(());
        }
        let help = match self.groups.is_empty() {
            true => "give each switch and device its own name",
            false => {
                "give each switch, device and group its own name; a group's members have its name \
                 and a number from 1"
            }
        };
        Err(written.refuse(format!("the name \"{name}\" is used twice"), help))
    }

    /// Whether a node or a group has this name.
    pub fn has(&self, name: &str) -> bool {
        self.ids.contains_key(name) || self.is_group(name)
    }

    /// Each group's name and members.
    pub fn groups(&self) -> impl Iterator<Item = (String, Vec<NodeId>)> {
        let groups = self.groups.iter();
        groups.map(|(name, members)| (name.clone(), members.clone().map(NodeId).collect()))
    }

    pub fn is_group(&self, name: &str) -> bool {
        self.groups.contains_key(name)
    }

    /// One node.
    pub fn find(&self, name: &str, written: &Value) -> Result<NodeId, Refusal> {
        self.ids.get(name).copied().ok_or_else(|| {
            if self.is_group(name) {
                let cause =
                    format!("{name} is a group, and only one switch or device can stand here");
                return written.refuse(cause, format!("name one of its members, such as {name}1"));
            }
            let known = self
                .ids
                .keys()
                .chain(self.groups.keys())
                .map(String::as_str);
            let help = suggest(name, known, "add a device or a switch of that name".into());
            written.refuse(format!("nothing is named \"{name}\""), help)
        })
    }

    /// The members of a group in their order, or else one node.
    pub fn members(
        &self,
        written: &Value,
    ) -> Result<impl Iterator<Item = NodeId> + use<>, Refusal> {
        let name = written.text("\"drive1\"")?;
        let places = match self.groups.get(name) {
            Some(members) => members.clone(),
            None => self.find(name, written).map(|node| node.0..node.0 + 1)?,
        };
        Ok(places.map(NodeId))
    }
}

/// The streams' places in the network's list, by their names and by those of their tables.
#[derive(Default)]
pub(super) struct StreamNames(HashMap<String, Range<usize>>);

impl StreamNames {
    /// Takes the name of a table, and those of the streams that it gave: all from `first` on.
    pub fn add(
        &mut self,
        written: &Value,
        streams: &[Stream],
        first: usize,
    ) -> Result<(), Refusal> {
        let own = written.name()?;
        let parts = (first..streams.len()).map(|index| (&*streams[index].name, index..index + 1));
        let parts = parts.filter(|(name, _)| *name != own);
        for (name, places) in parts.chain([(own, first..streams.len())]) {
            if self.0.insert(name.into(), places).is_some() {
                let cause = format!("two streams are named \"{name}\"");
                return Err(written.refuse(cause, "give each its own name"));
            }
        }
        Ok(())
    }

    /// One stream, or all that a table gave.
    pub fn members(&self, written: &Value) -> Result<Range<usize>, Refusal> {
        let name = written.text("\"setpoints\"")?;
        self.0.get(name).cloned().ok_or_else(|| {
            let known = self.0.keys().map(String::as_str);
            let help = suggest(name, known, "name one of the streams".into());
            written.refuse(format!("no stream is named \"{name}\""), help)
        })
    }

    /// One of `streams`.
    pub fn find(&self, written: &Value, streams: &[Stream]) -> Result<usize, Refusal> {
        match self.members(written)? {
            places if places.len() == 1 => Ok(places.start),
            places => Err(written.refuse(
                format!(
                    "this name stands for {} streams, and only one can stand here",
                    places.len()
                ),
                format!(
                    "name one of them, such as \"{}\"",
                    streams[places.start].name
                ),
            )),
        }
    }
}
