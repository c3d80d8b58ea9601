//! The ways of the management frames, which go from the manager through slotbar switches only.

use super::warnings::shortened;
use super::wires;
use crate::ids::{End, NodeId};
use crate::network::Network;
use crate::result::SwitchPlan;
use slotbar_spec::frame::SYNC_MESSAGE_BYTES;

/// The port of the switch that the manager is cabled to.
fn first_port(network: &Network) -> Option<End> {
    network.partner(End {
        node: network.manager?,
        port: 0,
    })
}

/// For each node that the manager reaches, the port at which its frames come.
pub(super) fn ports(network: &Network) -> Vec<Option<usize>> {
    let mut ports = vec![None; network.nodes.len()];
    let mut entered = Vec::from_iter(first_port(network));
    while let Some(End { node, port }) = entered.pop() {
        if network
            .slotbar(node)
            .is_some_and(|it| it.management != Some(false))
        {
            ports[node.0] = Some(port);
            let exits = network.ends(node).filter(|exit| exit.port != port);
            entered.extend(exits.filter_map(|exit| network.partner(exit)));
        }
    }
    ports
}

/// Whether replies leave for the manager by this wire. Between switches, management frames take the gaps
/// that gPTP needs anyway.
pub(super) fn leads_to_manager(network: &Network, wire: usize) -> bool {
    first_port(network) == Some(wires::end(network, wire))
}

/// The switches that a manager cannot reach, and a cable to it that has no room for their replies.
pub(super) fn warnings(network: &Network, switches: &[SwitchPlan]) -> Vec<String> {
    let Some((manager, first)) = network.manager.zip(first_port(network)) else {
        return Vec::new();
    };
    let manager = &network.node(manager).name;
    let wants_it = |node: NodeId| {
        network
            .slotbar(node)
            .is_some_and(|it| it.management != Some(false))
    };
    let unreached = switches
        .iter()
        .filter(|it| it.manager_port.is_none() && wants_it(it.node));
    let mut warnings = shortened(unreached, |switch| {
        format!(
            "{manager} cannot manage {}, as management frames pass only slotbar switches that have \
             management; load that one over its serial port",
            switch.name
        )
    });
    let own = switches.iter().find(|switch| switch.node == first.node);
    if own.is_some_and(|it| it.ports[first.port].whole_limit_bytes < SYNC_MESSAGE_BYTES) {
        warnings.push(format!(
            "the streams to {manager} leave no gap for a management frame of {SYNC_MESSAGE_BYTES} bytes, so no \
             switch can answer it once this plan runs; lengthen the cycle"
        ));
    }
    warnings
}
