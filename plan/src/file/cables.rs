//! Reads the cables of links and chains, and refuses a loop.

use super::names::Names;
use super::refusal::Refusal;
use super::table::{Table, Value};
use crate::ids::{End, NodeId};
use crate::network::{Link, Network, Role};
use slotbar_spec::Nanos;

const NS_PER_METRE: f64 = 5.0;
const LONGEST_METRES: f64 = 100_000.0;

/// On a longer half-duplex cable, two frames could pass each other without meeting at either end.
const LONGEST_HALF_DUPLEX_METRES: f64 = 1000.0;

/// The help for a device with two cables.
const LINE_OF_DEVICES: &str =
    "a device has one cable. One with two ports is a switch with a built-in device, \
and a row of them is written like this:
[[switch]]
name = \"drive\"
count = 3
ports = 2
device = \"pins\"
[[chain]]
through = [\"plc\", \"drive\"]";

/// Which nodes are joined by cables.
pub(super) struct Islands {
    parents: Vec<usize>,
    sizes: Vec<usize>,
}

impl Islands {
    fn root(&self, node: NodeId) -> usize {
        let mut at = node.0;
        while self.parents[at] != at {
            at = self.parents[at];
        }
        at
    }

    pub fn joined(&self, a: NodeId, b: NodeId) -> bool {
        self.root(a) == self.root(b)
    }

    fn join(&mut self, a: NodeId, b: NodeId) {
        let mut roots = [self.root(a), self.root(b)];
        roots.sort_by_key(|&root| self.sizes[root]);
        self.parents[roots[0]] = roots[1];
        self.sizes[roots[1]] += self.sizes[roots[0]];
    }
}

pub(super) fn read(top: &Table, names: &Names, network: &mut Network) -> Result<Islands, Refusal> {
    let mut islands = Islands {
        parents: (0..network.nodes.len()).collect(),
        sizes: vec![1; network.nodes.len()],
    };
    for table in top.tables("link", &["ends", "length", "delay", "duplex"])? {
        let example = "[\"plc\", \"sw1:0\"]";
        let written = table.require("ends", example)?;
        let [a, b] = &written.list()[..] else {
            return Err(written.refuse("a cable has two ends", format!("write ends = {example}")));
        };
        let ends = [end(a, names, network)?, end(b, names, network)?];
        lay(ends, &table, &written, &mut islands, network)?;
    }
    for table in top.tables("chain", &["through", "length", "ring"])? {
        chain(&table, names, &mut islands, network)?;
    }
    Ok(islands)
}

/// Adds a cable of `table` between two free ends, which `written` names.
fn lay(
    ends: [End; 2],
    table: &Table,
    written: &Value,
    islands: &mut Islands,
    network: &mut Network,
) -> Result<(), Refusal> {
    if islands.joined(ends[0].node, ends[1].node) {
        let cause = format!("these cables form a loop: {}", loop_names(ends, network));
        return Err(written.refuse(cause, "remove one of them; the network must be a tree"));
    }
    islands.join(ends[0].node, ends[1].node);

    let roles = ends.map(|end| &network.node(end.node).role);
    let half_duplex = table.choice("duplex", &["full", "half"])? == "half"
        || roles.iter().any(|role| matches!(role, Role::Hub(_)));
    if half_duplex && roles.iter().any(|role| matches!(role, Role::Slotbar(_))) {
        let [a, b] = ends.map(|end| network.end_name(end));
        network.warnings.push(format!(
            "the cable {a} - {b} is half duplex, but a slotbar port is full duplex: streams are \
             planned apart on it, and best-effort frames can still collide with them"
        ));
    }
    let measured = measured_delay(table, half_duplex)?;
    let delay = measured.map_or_else(|| delay(table, half_duplex), Ok)?;
    for end in ends {
        network.nodes[end.node.0].ports[end.port] = Some(network.links.len());
    }
    network.links.push(Link {
        ends,
        delay,
        is_measured: measured.is_some(),
        half_duplex,
    });
    Ok(())
}

/// Cables each node of a `[[chain]]` to the next.
fn chain(
    table: &Table,
    names: &Names,
    islands: &mut Islands,
    network: &mut Network,
) -> Result<(), Refusal> {
    let example = "[\"plc\", \"drive\"]";
    let written = table.require("through", example)?;
    let (mut last, laid) = (None, network.links.len());
    for item in written.list() {
        for node in names.members(&item)? {
            if let Some(last) = last.replace(node) {
                let ends = [
                    lowest_free(last, &item, network)?,
                    lowest_free(node, &item, network)?,
                ];
                lay(ends, table, &item, islands, network)?;
            }
        }
    }
    if network.links.len() == laid {
        let cause = "a chain runs through two or more switches and devices";
        return Err(written.refuse(cause, format!("write through = {example}")));
    }
    if table.flag("ring", false)? {
        return Err(table.require("ring", "")?.refuse(
            "these cables form a loop: the chain, and a cable from its last switch to its first",
            "remove \"ring\"; the network must be a tree",
        ));
    }
    Ok(())
}

fn lowest_free(node: NodeId, written: &Value, network: &Network) -> Result<End, Refusal> {
    match network.node(node).ports.iter().position(Option::is_none) {
        Some(port) => Ok(End { node, port }),
        None if network.device(node).is_some() => {
            Err(second_cable(End { node, port: 0 }, written, network))
        }
        None => {
            let cause = format!(
                "{} has no free port for this chain",
                network.node(node).name
            );
            Err(written.refuse(cause, free_port(node, network)))
        }
    }
}

/// Refuses another cable at an end that has one.
fn second_cable(end: End, written: &Value, network: &Network) -> Refusal {
    let name = network.end_name(end);
    let other = network.partner(end).map(|far| network.end_name(far));
    let help = match network.device(end.node) {
        Some(_) => LINE_OF_DEVICES.into(),
        None => free_port(end.node, network),
    };
    written.refuse(
        format!(
            "{name} already has a cable, to {}",
            other.unwrap_or_default()
        ),
        help,
    )
}

fn measured_delay(table: &Table, half_duplex: bool) -> Result<Option<Nanos>, Refusal> {
    let delay = table.timeout("delay", delay_of(longest_metres(half_duplex)))?;
    if delay.is_some() {
        table.forbid(
            "length",
            "cannot stand beside a measured \"delay\", which includes the cable",
        )?;
    }
    Ok(delay)
}

fn longest_metres(half_duplex: bool) -> f64 {
    match half_duplex {
        true => LONGEST_HALF_DUPLEX_METRES,
        false => LONGEST_METRES,
    }
}

fn delay(table: &Table, half_duplex: bool) -> Result<Nanos, Refusal> {
    let mut metres = 1.0;
    if let Some(written) = table.get("length") {
        metres = written.metres()?;
        let longest = longest_metres(half_duplex);
        if metres > longest {
            let cause = format!("this cable cannot be {metres} m long");
            return Err(written.refuse(cause, format!("its limit is {longest} m")));
        }
    }
    Ok(delay_of(metres))
}

fn delay_of(metres: f64) -> Nanos {
    Nanos((metres * NS_PER_METRE).round() as i64)
}

/// How long a bit takes along a cable whose length is written as in a network file.
pub fn cable_delay(length: &str) -> Result<Nanos, String> {
    match super::table::metres(length)? {
        metres if metres <= LONGEST_METRES => Ok(delay_of(metres)),
        _ => Err(format!("a cable's limit is {LONGEST_METRES} m")),
    }
}

/// What to try instead of a port of `node`.
fn free_port(node: NodeId, network: &Network) -> String {
    let name = &network.node(node).name;
    match network.node(node).ports.iter().position(Option::is_none) {
        _ if network.device(node).is_some() => {
            "a device has one cable, and is written with no port".to_owned()
        }
        Some(port) => format!("\"{name}:{port}\" is free"),
        None => format!("all its ports are in use; raise \"ports\" of {name}"),
    }
}

/// The end that `text` names. `help` says what to try instead of a port that a node lacks.
pub(super) fn any_end(
    text: &str,
    written: &Value,
    names: &Names,
    network: &Network,
    help: impl Fn(NodeId) -> String,
) -> Result<End, Refusal> {
    // A name may itself hold a colon, so the whole text is tried first.
    let (name, port) = match text.rsplit_once(':') {
        Some((name, port)) if !names.has(text) => (name.trim(), Some(port.trim())),
        _ => (text, None),
    };
    let node = names.find(name, written)?;
    let ports = &network.node(node).ports;
    let cause = match port.map(str::parse::<usize>) {
        None if network.device(node).is_some() => return Ok(End { node, port: 0 }),
        Some(Ok(port)) if port < ports.len() => return Ok(End { node, port }),
        Some(Ok(_)) if network.device(node).is_some() && ports[0].is_some() => {
            return Err(written.refuse(
                format!("there is no port \"{text}\": {name} is a device"),
                LINE_OF_DEVICES,
            ));
        }
        None => format!("this end names no port of {name}"),
        Some(_) => format!(
            "there is no port \"{text}\": {name} has ports 0 to {}",
            ports.len() - 1
        ),
    };
    Err(written.refuse(cause, help(node)))
}

/// An end that has no cable yet.
fn end(written: &Value, names: &Names, network: &Network) -> Result<End, Refusal> {
    let text = written.text("[\"plc\", \"sw1:0\"]")?;
    let end = any_end(text, written, names, network, |node| {
        free_port(node, network)
    })?;
    match network.partner(end) {
        Some(_) => Err(second_cable(end, written, network)),
        None => Ok(end),
    }
}

/// The cables of the loop that a cable between `ends` would close.
fn loop_names(ends: [End; 2], network: &Network) -> String {
    // Each node's cable towards the first end.
    let mut ways = vec![None; network.nodes.len()];
    let mut open = vec![ends[0].node];
    while let Some(node) = open.pop() {
        for near in network.ends(node) {
            let far = network.partner(near);
            if let Some(far) =
                far.filter(|far| far.node != ends[0].node && ways[far.node.0].is_none())
            {
                ways[far.node.0] = Some([far, near]);
                open.push(far.node);
            }
        }
    }
    let cables: Vec<_> = std::iter::successors(Some(ends), |cable| ways[cable[1].node.0]).collect();
    let names = cables
        .iter()
        .map(|ends| ends.map(|end| network.end_name(end)).join(" - "));
    names.collect::<Vec<_>>().join(", ")
}
