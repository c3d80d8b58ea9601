//! Finds every board that an interface reaches, and measures the links between them.

use crate::connection::Connection;
use crate::error::Error;
use crate::ethernet::Interface;
use crate::parallel;
use slotbar_hdl::Hardware;
use slotbar_spec::Nanos;

/// What a port's cable leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FarEnd {
    /// The port has no link.
    Nothing,
    /// The computer that scans.
    Manager,
    /// Something that does not answer: a device, another maker's switch, or a board that this computer may not
    /// manage.
    Device,
    /// Another board.
    Board {
        /// Its place in [`Scan::boards`].
        board: usize,
        /// Its port.
        port: usize,
        /// The link's delay, with both PHYs.
        delay: Nanos,
    },
}

/// A board that has answered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundBoard {
    /// What its bitstream was built as.
    pub hardware: Hardware,
    /// What is at each of its ports.
    pub ports: Vec<FarEnd>,
}

/// The boards that an interface reaches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scan {
    /// From the manager outwards. All behind a board's lower port come before those behind a higher one.
    pub boards: Vec<FoundBoard>,
}

impl Scan {
    /// The name that a board has in the network file.
    pub fn name(board: usize) -> String {
        format!("sw{}", board + 1)
    }
}

#[derive(Default)]
struct Walk {
    boards: Vec<FoundBoard>,
    connections: Vec<Connection>,
    /// For each board but the first, the board and the port that lead to it.
    parents: Vec<(usize, usize)>,
    /// The ports that have a link and have not been looked behind, the next one last.
    open: Vec<(usize, usize)>,
}

impl Walk {
    /// Each board is given a token of its own, by which it is known if a loop leads to it again.
    fn add(&mut self, mut board: Connection) -> Result<(), Error> {
        let (number, token) = (self.boards.len(), board.ethernet().token);
        if let Some(again) = self
            .connections
            .iter_mut()
            .position(|it| it.ethernet().token == token)
        {
            return Err(Error::Unsuited(format!(
                "the cables form a loop through {}, which is board {} from this computer; pull one of them",
                Scan::name(again),
                again + 1
            )));
        }
        board.ethernet().claim()?;
        let (hardware, links, ingress) =
            (board.hardware(), board.links()?, board.ethernet().ingress);
        let ports = (0..hardware.ports()).map(|port| match links >> port & 1 {
            _ if port == ingress => FarEnd::Manager,
            0 => FarEnd::Nothing,
            _ => FarEnd::Device,
        });
        let ports: Vec<_> = ports.collect();
        let linked = (0..ports.len())
            .rev()
            .filter(|&port| ports[port] == FarEnd::Device);
        self.open.extend(linked.map(|port| (number, port)));
        self.boards.push(FoundBoard { hardware, ports });
        self.connections.push(board);
        Ok(())
    }
}

/// Finds the boards and their cabling. It changes no board's table, but ends a load that is under way.
pub fn scan(interface: &Interface) -> Result<Scan, Error> {
    let mut walk = Walk::default();
    walk.add(Connection::nearest(interface)?)?;
    while let Some((parent, port)) = walk.open.pop() {
        if let Some(board) =
            walk.connections[parent].neighbour(port, Scan::name(walk.boards.len()))?
        {
            walk.parents.push((parent, port));
            walk.add(board)?;
        }
    }
    let Walk {
        mut boards,
        mut connections,
        parents,
        ..
    } = walk;
    let links = parallel::each(
        connections[1..].iter_mut().zip(&parents),
        |(board, &(parent, port))| {
            Ok((
                board.link_delay(boards[parent].hardware.port_type(port))?,
                board.ethernet().ingress,
            ))
        },
    )?;
    for ((board, (parent, exit)), (delay, port)) in (1..).zip(parents).zip(links) {
        boards[parent].ports[exit] = FarEnd::Board { board, port, delay };
        boards[board].ports[port] = FarEnd::Board {
            board: parent,
            port: exit,
            delay,
        };
    }
    Ok(Scan { boards })
}
