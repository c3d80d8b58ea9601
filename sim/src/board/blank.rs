//! The switches of a network file as blank boards, cabled as that file says. They have no table, so the only
//! devices that send are those on a TAP interface or a socket.

use super::plant::{Plant, Running, Wire};
use super::{BoardOptions, PinOutputs, links_up};
use crate::clock::{Femtos, femtos, nanos};
use crate::deviation;
use crate::error::Error;
use crate::options::Options;
use slotbar_hdl::Hardware;
use slotbar_plan::{End, Nanos, Network, NodeId, Role};
use std::collections::HashMap;

/// Blank virtual boards. They run until this is dropped.
pub struct BlankBoards {
    boards: Vec<(NodeId, Hardware)>,
    terminals: Vec<String>,
    plant: Running,
    /// How long a board takes from power-up until it has its links.
    links_up: Femtos,
}

fn check(network: &Network) -> Result<(), Error> {
    let is_foreign = |role: &Role| !matches!(role, Role::Device(_) | Role::Slotbar(_));
    let cause = match network.nodes.iter().find(|node| is_foreign(&node.role)) {
        Some(node) => format!(
            "{} is no slotbar switch, so it cannot be a blank board",
            node.name
        ),
        None if network.slotbars().next().is_none() => "this network has no slotbar switch".into(),
        None => return Ok(()),
    };
    Err(Error::Unsupported(cause))
}

impl BlankBoards {
    /// Powers up a board for each switch, with that switch's ports and PHYs, and returns once their links are
    /// up. Of `options`, the seed and the deviations count. `changed` is told when a pin device's outputs change.
    pub fn start(
        network: &Network,
        options: &Options,
        boards: &BoardOptions,
        changed: impl FnMut(&PinOutputs) + Send + 'static,
    ) -> Result<Self, Error> {
        check(network)?;
        let (mut plant, mut built, mut terminals) =
            (Plant::new(options.seed), Vec::new(), Vec::new());
        for (node, slotbar) in network.slotbars() {
            let ports = network
                .ends(node)
                .map(|end| (slotbar.port(end.port), boards.fitting(network, end)));
            let ports: Vec<_> = ports.collect();
            let types: Vec<_> = ports.iter().map(|(port, _)| port.port_type).collect();
            let hardware = boards.chip().blank(&types)?.on_board();
            terminals.push(plant.add_board(&hardware, &ports, None)?);
            built.push((node, hardware));
        }
        let nodes: Vec<_> = built.iter().map(|&(node, _)| node).collect();
        let mut numbers: HashMap<_, _> = nodes.iter().copied().zip(0..).collect();
        for node in boards.outside_devices() {
            let own =
                (0..network.streams.len()).filter(|&index| network.streams[index].from == node);
            let tap = boards.tap(node, own.map(|index| network.destination(index)).collect());
            numbers.extend(tap.transpose()?.map(|tap| (node, plant.add_card(tap).0)));
        }
        let mut wires = Vec::new();
        for link in &network.links {
            let plug = |end: End| Some((*numbers.get(&end.node)?, end.port));
            let parts = |node| plant.parts.get(*numbers.get(&node)?);
            for [from, end] in [link.ends, [link.ends[1], link.ends[0]]] {
                let delay = deviation::wire_delay(network, &options.deviations, link, end, parts);
                deviation::check(network, &plant.switches, end, delay)?;
                wires.extend(
                    plug(from)
                        .zip(plug(end))
                        .map(|(from, to)| Wire { from, to, delay }),
                );
            }
        }
        plant.rewire(wires);
        let plant = plant.start(nodes, changed);
        let links_up = links_up(network);
        plant.wait(links_up);
        Ok(Self {
            links_up,
            boards: built,
            terminals,
            plant,
        })
    }

    /// Each board's serial port, in the order of the network's switches.
    pub fn terminals(&self) -> &[String] {
        &self.terminals
    }

    /// The simulated time since power-up.
    pub fn now(&self) -> Nanos {
        nanos(self.plant.now())
    }

    /// Returns when the boards have run for so much longer.
    pub fn wait(&self, time: Nanos) {
        self.plant.wait(femtos(time));
    }

    /// Takes a board's power away for a moment, so that it is blank again, and returns once its links are up.
    pub fn power_cycle(&self, switch: NodeId) -> Result<(), Error> {
        let Some(place) = self.boards.iter().position(|&(node, _)| node == switch) else {
            return Err(Error::Unsupported(
                "only a slotbar switch has a board".into(),
            ));
        };
        let engine = Plant::engine(&self.boards[place].1)?;
        self.plant
            .with(move |plant| plant.switches[place].power_cycle(engine));
        self.plant.wait(self.links_up);
        Ok(())
    }
}
