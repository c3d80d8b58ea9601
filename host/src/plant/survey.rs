//! Looks for each switch of a network file at its place in the cabling, and notes what differs.

use crate::connection::Connection;
use crate::error::Error;
use crate::ethernet::Interface;
use crate::parallel;
use crate::status::Status;
use serde::Serialize;
use slotbar_config::addresses;
use slotbar_hdl::{PortType, Register};
use slotbar_plan::{End, Network, NodeId, SwitchPlan};
use std::collections::HashMap;

/// A way in which the plant differs from its network file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// `missing_cable`, `swapped_cable`, `no_board`, `other_board`, `other_name` or `delay`.
    pub kind: &'static str,
    /// The two ends of the cable that it is about, as the file has them.
    pub ends: [String; 2],
    /// The same in words, with what to try.
    pub message: String,
}

impl Finding {
    pub(super) fn new(kind: &'static str, network: &Network, near: End, message: String) -> Self {
        let ends = [near, network.partner(near).unwrap_or(near)].map(|end| network.end_name(end));
        Self {
            kind,
            ends,
            message,
        }
    }

    /// A board that cannot run the plan of its switch.
    pub fn of_board(network: &Network, switch: &SwitchPlan, message: String) -> Self {
        let near = End {
            node: switch.node,
            port: switch.manager_port.unwrap_or(0),
        };
        Self::new("other_board", network, near, message)
    }

    /// The standard devices that the file cables to `switch`, but whose addresses it has learnt at another port.
    pub fn of_devices(network: &Network, switch: NodeId, status: &Status) -> Vec<Self> {
        let misplaced = network.ends(switch).filter_map(|near| {
            let mac = network.device(network.partner(near)?.node)?.mac.to_string();
            let learnt = status
                .stations
                .iter()
                .find(|it| it.mac == mac && it.port != near.port)?;
            let message = format!(
                "{} is not where it should be: frames from {mac} come in at port {} of {}",
                cable(network, near),
                learnt.port,
                network.node(switch).name
            );
            Some(Self::new("swapped_cable", network, near, message))
        });
        misplaced.collect()
    }
}

/// How a board is reached.
#[derive(Clone, Copy)]
pub(super) struct Way {
    /// The end that the file gives its cable on the manager's side.
    pub near: End,
    /// The type of the port that it is really in, if that is a board's.
    pub port_type: Option<&'static PortType>,
}

/// The boards of a network file that answer, and how their cabling differs from the file.
#[non_exhaustive]
pub struct Survey {
    /// Each of those boards with its switch, from the manager outwards.
    pub boards: Vec<(NodeId, Connection)>,
    /// What differs. The boards behind a missing cable or board are left out.
    pub findings: Vec<Finding>,
    /// For each board.
    pub(super) ways: Vec<Way>,
}

/// Whether the file expects a board that can be managed at a node.
fn is_board(network: &Network, node: NodeId) -> bool {
    network
        .slotbar(node)
        .is_some_and(|it| it.management != Some(false))
}

/// "the cable A - B", for the one at `near`.
fn cable(network: &Network, near: End) -> String {
    let far = network.partner(near).unwrap_or(near);
    format!(
        "the cable {} - {}",
        network.end_name(near),
        network.end_name(far)
    )
}

impl Survey {
    /// Follows the file's cables from its manager, which this computer must be. It writes nothing to any board.
    pub fn take(interface: &Interface, network: &Network) -> Result<Self, Error> {
        let manager = network.manager.ok_or_else(|| {
            Error::Unsuited(
                "the network file names no manager, so its switches take no management frames"
                    .into(),
            )
        })?;
        let mut survey = Self {
            boards: Vec::new(),
            findings: Vec::new(),
            ways: Vec::new(),
        };
        let way = Way {
            near: End {
                node: manager,
                port: 0,
            },
            port_type: None,
        };
        survey.add(network, way, Connection::nearest(interface)?);
        let mut next = 0;
        while next < survey.boards.len() {
            survey.look_around(network, next)?;
            next += 1;
        }
        survey.compare_addresses(network)?;
        Ok(survey)
    }

    fn find(&mut self, kind: &'static str, network: &Network, near: End, message: String) {
        self.findings
            .push(Finding::new(kind, network, near, message));
    }

    fn add(&mut self, network: &Network, way: Way, mut board: Connection) {
        let Some(far) = network.partner(way.near) else {
            return;
        };
        let (node, cable) = (network.node(far.node), cable(network, way.near));
        let (name, ingress, hardware) = (&node.name, board.ethernet().ingress, board.hardware());
        board.ethernet().name.clone_from(name);
        let planned = network.slotbar(far.node).into_iter().flat_map(|it| {
            network
                .ends(far.node)
                .map(|end| it.port(end.port).port_type.title)
        });
        let built = hardware.port_types()[..hardware.ports()]
            .iter()
            .map(|it| it.title);
        let [built, planned] =
            [built.collect::<Vec<_>>(), planned.collect()].map(|titles| titles.join(", "));
        if built != planned {
            let message = format!(
                "{cable} leads to a board whose ports are {built}, and those of {name} are {planned}"
            );
            return self.find("other_board", network, way.near, message);
        }
        if ingress != far.port {
            let message = format!(
                "{cable} is in port {ingress} of {name}; move it to port {}",
                far.port
            );
            self.find("swapped_cable", network, way.near, message);
        }
        self.boards.push((far.node, board));
        self.ways.push(way);
    }

    /// Checks the other cables of a board, and adds the boards behind them.
    fn look_around(&mut self, network: &Network, place: usize) -> Result<(), Error> {
        let (node, board) = &mut self.boards[place];
        let (node, hardware, ingress) = (*node, board.hardware(), board.ethernet().ingress);
        let entry = network
            .partner(self.ways[place].near)
            .map_or(ingress, |end| end.port);
        // If the cable from the manager is in another's port, that other cable is taken to be in its port.
        let really = |port| if port == ingress { entry } else { port };
        let cables = network.ends(node).filter(|end| end.port != entry);
        let cables: Vec<_> = cables
            .filter_map(|near| Some((near, network.partner(near)?.node)))
            .collect();
        let links = board.links()?;
        let has_link = |port: usize| links >> port & 1 == 1;
        // The ports at which a board could be that is not where it should.
        let mut elsewhere: Vec<_> = (0..hardware.ports())
            .filter(|&port| port != ingress && has_link(port))
            .collect();
        elsewhere.retain(|&port| {
            !cables
                .iter()
                .any(|&(near, far)| really(near.port) == port && is_board(network, far))
        });
        for (near, far) in cables {
            let (port, name, cable) = (
                really(near.port),
                &network.node(far).name,
                cable(network, near),
            );
            let mut found = None;
            if is_board(network, far) {
                for port in has_link(port)
                    .then_some(port)
                    .into_iter()
                    .chain(elsewhere.clone())
                {
                    if found.is_none() {
                        found = self.boards[place]
                            .1
                            .neighbour(port, name.clone())?
                            .map(|board| (port, board));
                    }
                }
            }
            match found {
                Some((exit, board)) => {
                    if exit != port {
                        let own = &network.node(node).name;
                        let message = format!(
                            "{cable} is in port {exit} of {own}; move it to port {}",
                            near.port
                        );
                        self.find("swapped_cable", network, near, message);
                        elsewhere.retain(|&other| other != exit);
                    }
                    self.add(
                        network,
                        Way {
                            near,
                            port_type: Some(hardware.port_type(exit)),
                        },
                        board,
                    );
                }
                None if !has_link(port) => {
                    let message = format!("{cable} has no link: it is missing, or {name} is off");
                    self.find("missing_cable", network, near, message);
                }
                None if is_board(network, far) => {
                    let message = format!(
                        "{cable} has a link, but {name} does not answer: the cable leads to something else, or to \
                         a loaded board by a port that is not its manager's"
                    );
                    self.find("no_board", network, near, message);
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Finds loaded boards that have changed places. Each has the address of the switch that it was loaded as.
    fn compare_addresses(&mut self, network: &Network) -> Result<(), Error> {
        let number = |node| {
            addresses::of_switch(node)
                .0
                .iter()
                .fold(0, |all, &byte| all << 8 | u64::from(byte))
        };
        let switches: HashMap<_, _> = network
            .slotbars()
            .map(|(node, _)| (number(node), node))
            .collect();
        let loaded_as = parallel::each(&mut self.boards, |(node, board)| {
            let [address] = board.read_all([Register::Address])?;
            Ok((*node, switches.get(&address).copied()))
        })?;
        let places: HashMap<_, _> = loaded_as.iter().copied().collect();
        for (place, (node, other)) in loaded_as.into_iter().enumerate() {
            let Some(other) = other.filter(|&other| other != node) else {
                continue;
            };
            // Boards that merely have new names, as after one was put between them, form no circle.
            let mut circle =
                std::iter::successors(Some(other), |other| *places.get(other)?).take(places.len());
            let (kind, cause) = match circle.any(|it| it == node) {
                true => ("swapped_cable", "the cables to the two are swapped"),
                false => (
                    "other_name",
                    "a board has been moved or left out, or the file has changed",
                ),
            };
            let (near, other) = (self.ways[place].near, &network.node(other).name);
            let message = format!(
                "{} leads to the board that was loaded as {other}; {cause}",
                cable(network, near)
            );
            self.find(kind, network, near, message);
        }
        Ok(())
    }
}
