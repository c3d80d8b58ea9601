//! How long a signal really takes along each cable, which need not be what the network file says.

use crate::clock::{Femtos, NS, femtos, nanos};
use crate::error::Error;
use crate::switch::{self, Parts, Switch};
use slotbar_plan::{End, Link, Nanos, Network, NodeId};

/// The shortest time for which switches are run without seeing one another's signals.
const SHORTEST_ROUND: Femtos = 40 * NS;

/// A way in which the plant differs from its network file. The plan knows nothing of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deviation {
    /// A bit takes this long along the cable at this end, without the PHYs.
    Cable(End, Nanos),
    /// The PHY at this port of a slotbar switch takes so much longer to receive than its profile says.
    /// With no port, every PHY does.
    Phy(Option<End>, Nanos),
}

/// The time from the model of the PHY at one end of `link` to that at the other end, `to`. It is negative
/// where real PHYs are to be quicker than their models.
pub(crate) fn wire_delay<'a>(
    network: &Network,
    deviations: &[Deviation],
    link: &Link,
    to: End,
    parts: impl Fn(NodeId) -> Option<&'a Parts>,
) -> Femtos {
    let (from, mut cable, mut offset) = (link.far_end(to.node), femtos(link.delay), 0);
    if link.is_measured {
        cable -= parts(from.node).map_or(0, |it| it.latencies(from.port).0);
        cable -= parts(to.node).map_or(0, |it| it.latencies(to.port).1);
    }
    for deviation in deviations {
        match *deviation {
            Deviation::Cable(end, delay) if link.ends.contains(&end) => cable = femtos(delay),
            Deviation::Phy(port, more)
                if port.is_none_or(|port| port == to) && network.slotbar(to.node).is_some() =>
            {
                offset = femtos(more);
            }
            _ => {}
        }
    }
    cable + offset
}

/// Refuses a wire to `to` that is too quick for the models of these switches' PHYs.
pub(crate) fn check(
    network: &Network,
    switches: &[Switch],
    to: End,
    delay: Femtos,
) -> Result<(), Error> {
    let lacking = SHORTEST_ROUND - switch::look_ahead(switches) - delay;
    if delay >= 0 || lacking <= 0 {
        return Ok(());
    }
    Err(Error::Unsupported(format!(
        "the link at {} is {} quicker than the models of these PHYs can be; give its switches a quicker `phy`",
        network.end_name(to),
        nanos(lacking + NS / 2)
    )))
}
