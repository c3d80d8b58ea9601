//! Management over Ethernet, with virtual boards.

mod bench;
mod cabling;
mod files;
mod first_line;
mod loading;

use slotbar_hdl::Image;
use slotbar_host::plant::Survey;
use slotbar_host::{Change, Error, Interface};
use slotbar_plan::{Network, NodeId};
use slotbar_sim::Options;
use slotbar_sim::board::{BlankBoards, BoardOptions};
use std::os::unix::net::UnixDatagram;
use std::sync::Arc;

/// Two boards with three ports, and a computer at each of the four that are not between them.
const PAIR: &str = "cycle = '250us'\nmanager = 'pc'
    switch = [{name = 'sw', count = 2, ports = 3}]
    device = [{name = 'pc', kind = 'standard'}, {name = 'guest', count = 3, kind = 'standard'}]
    link = [{ends = ['pc', 'sw1:0']}, {ends = ['sw1:1', 'sw2:0'], length = '30m'},
        {ends = ['guest1', 'sw1:2']}, {ends = ['guest2', 'sw2:1']}, {ends = ['guest3', 'sw2:2']}]
";

fn network(text: &str) -> Network {
    Network::parse(text, "network.toml".as_ref()).unwrap()
}

fn node(network: &Network, name: &str) -> NodeId {
    NodeId(
        network
            .nodes
            .iter()
            .position(|node| node.name == name)
            .unwrap(),
    )
}

/// Options that put these devices on sockets, and the other ends of those.
fn sockets<const N: usize>(
    network: &Network,
    devices: [&str; N],
) -> (BoardOptions, [UnixDatagram; N]) {
    let mut boards = BoardOptions::default();
    let own = devices.map(|name| {
        let (own, cards) = UnixDatagram::pair().unwrap();
        boards.sockets.push((node(network, name), Arc::new(cards)));
        own
    });
    (boards, own)
}

fn blank_boards<const N: usize>(
    text: &str,
    options: &Options,
    devices: [&str; N],
) -> (BlankBoards, [UnixDatagram; N]) {
    let network = network(text);
    let (boards, own) = sockets(&network, devices);
    (
        BlankBoards::start(&network, options, &boards, |_| {}).unwrap(),
        own,
    )
}

fn interface(socket: UnixDatagram) -> Interface {
    Interface::over("a socket", socket).unwrap()
}

/// Loads a plan of `text` into its boards, whose cabling must be right.
fn load(interface: &Interface, text: &str) -> Result<Vec<Change>, Error> {
    let network = network(text);
    let (plan, mut survey) = (
        slotbar_plan::plan(&network).unwrap(),
        Survey::take(interface, &network)?,
    );
    if let Some(finding) = survey.findings.first() {
        return Err(Error::Unsuited(finding.message.clone()));
    }
    let images = survey.boards.iter().map(|(node, board)| {
        let switch = plan
            .switches
            .iter()
            .find(|switch| switch.node == *node)
            .unwrap();
        slotbar_config::image_for(&network, &plan, switch, &board.hardware()).unwrap()
    });
    let images: Vec<Image> = images.collect();
    slotbar_host::load(&mut Vec::from_iter(
        survey
            .boards
            .iter_mut()
            .map(|(_, board)| board)
            .zip(&images),
    ))
}
