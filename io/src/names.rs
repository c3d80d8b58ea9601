//! The names by which a device's fields are set and read.

use crate::error::listed;
use crate::fields::Field;
use slotbar_plan::Network;
use std::collections::{HashMap, HashSet};

/// For each name, the places of its fields, or why it cannot be used.
pub(crate) type Names = HashMap<String, Result<Vec<usize>, String>>;

/// A field's place, and the one of its peers that a name stands for.
type Match<'a> = (usize, &'a str);

/// The group of each member of one.
fn groups(network: &Network) -> HashMap<&str, &str> {
    let members = network.groups.iter().flat_map(|(group, members)| {
        let names = members
            .iter()
            .map(|&member| network.node(member).name.as_str());
        names.map(|name| (name, group.as_str()))
    });
    members.collect()
}

/// The fields of a device or a group. It must have each to itself, and no device may have two.
fn choose(name: &str, matches: &[Match], fields: &[Field]) -> Result<Vec<usize>, String> {
    let mut tables = HashMap::new();
    for &(place, peer) in matches {
        let table = &fields[place].table;
        if let Some(other) = tables.insert(peer, table) {
            return Err(format!(
                "{peer} has a field in several streams; name one, as in {other}.{name} or {table}.{name}"
            ));
        }
    }
    let places = matches.chunk_by(|a, b| a.0 == b.0).map(|named| {
        let (place, field) = (named[0].0, &fields[named[0].0]);
        if named.len() == field.peers.len() {
            return Ok(place);
        }
        Err(format!(
            "{name} has no field of its own: {} all take the same bytes; name their stream, {}, or give \
             it scatter = true",
            listed(field.peers.iter().map(String::as_str)),
            field.stream
        ))
    });
    places.collect()
}

pub(crate) fn names(network: &Network, fields: &[Field]) -> Names {
    let groups = groups(network);
    let mut by_stream: HashMap<_, Vec<usize>> = HashMap::new();
    let mut by_device: HashMap<_, Vec<Match>> = HashMap::new();
    for (place, field) in fields.iter().enumerate() {
        for name in HashSet::from([&field.stream, &field.table]) {
            by_stream.entry(name.clone()).or_default().push(place);
        }
        for peer in field.peers.iter().map(String::as_str) {
            let plain = groups.get(peer).copied().into_iter().chain([peer]);
            for name in plain.flat_map(|it| [it.into(), format!("{}.{it}", field.table)]) {
                by_device.entry(name).or_default().push((place, peer));
            }
        }
    }
    let by_stream = by_stream.into_iter();
    let mut names: Names = by_stream.map(|(name, all)| (name, Ok(all))).collect();
    for (name, matches) in by_device {
        // Of a stream and a device with one name, the device is meant, if it can be.
        let chosen = choose(&name, &matches, fields);
        if chosen.is_ok() || !names.contains_key(&name) {
            names.insert(name, chosen);
        }
    }
    names
}
