//! Compares the measured delays of the links between boards with those that a plan rests on.

use super::survey::{Finding, Survey};
use crate::error::Error;
use crate::parallel;
use serde::Serialize;
use slotbar_plan::{End, Nanos, Network, NodeId, Plan};
use std::collections::{BTreeMap, HashMap};

/// What a measurement can be off by.
const NOISE: Nanos = Nanos(20);

/// A link between two boards. Its delays include both PHYs, and are the mean of its two directions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LinkStatus {
    /// Its ends, the one nearer to the manager first.
    pub ends: [String; 2],
    /// The delay that the plan takes.
    pub planned_ns: i64,
    /// The delay that it has.
    pub measured_ns: i64,
}

/// The delay that a plan takes for the link at `near`.
fn planned(network: &Network, near: End) -> Nanos {
    let Some(link) = network.link(near) else {
        return Nanos(0);
    };
    let phys = link
        .ends
        .iter()
        .filter_map(|&end| Some(network.planned_phy(network.slotbar(end.node)?, end)));
    link.delay
        + Nanos(
            phys.map(|phy| (phy.transmit.middle() + phy.receive.middle()).0)
                .sum::<i64>()
                / 2,
        )
}

/// The worst that a link's error has a part in.
struct Blame {
    stream: usize,
    switch: NodeId,
    lateness: Nanos,
}

/// For each link whose error matters, by its place in the network: where frames then come further from their
/// time than their margin allows. `errors` has how much longer than planned each link takes.
fn blame(network: &Network, plan: &Plan, errors: &HashMap<usize, Nanos>) -> BTreeMap<usize, Blame> {
    let windows = plan
        .switches
        .iter()
        .flat_map(|switch| switch.windows.iter().map(|it| (switch.node, it)));
    let ingresses: HashMap<_, _> = windows
        .clone()
        .map(|(node, it)| ((node, it.stream_index), it.ingress))
        .collect();
    let mut blamed = BTreeMap::new();
    for (switch, window) in windows {
        let stream = window.stream_index;
        let ingress = |node| {
            Some(End {
                node,
                port: *ingresses.get(&(node, stream))?,
            })
        };
        let link = |end: &End| *network.node(end.node).ports.get(end.port)?;
        let way = std::iter::successors(ingress(switch), |end| {
            ingress(network.links[link(end)?].far_end(end.node).node)
        });
        let way: Vec<_> = way
            .filter_map(|end| errors.get_key_value(&link(&end)?))
            .collect();
        let lateness = Nanos(way.iter().map(|(_, error)| error.0).sum());
        if lateness.0.abs() <= (plan.streams[stream].margin + NOISE).0 {
            continue;
        }
        let share = |error: &Nanos| error.0 * lateness.0.signum();
        let largest = way.iter().map(|(_, error)| share(error)).max().unwrap_or(0);
        for (&link, _) in way
            .into_iter()
            .filter(|(_, error)| 2 * share(error) >= largest)
        {
            let worst = blamed.entry(link).or_insert(Blame {
                stream,
                switch,
                lateness,
            });
            if lateness.0.abs() > worst.lateness.0.abs() {
                *worst = Blame {
                    stream,
                    switch,
                    lateness,
                };
            }
        }
    }
    blamed
}

impl Survey {
    /// Measures the links between its boards, and adds a finding for each whose delay would put frames outside
    /// their windows.
    pub fn measure(&mut self, network: &Network, plan: &Plan) -> Result<Vec<LinkStatus>, Error> {
        let boards = self.boards.iter_mut().zip(&self.ways);
        let boards = boards.filter_map(|((_, board), way)| Some((board, way.near, way.port_type?)));
        let delays = parallel::each(boards, |(board, near, port_type)| {
            Ok((near, board.link_delay(port_type)?))
        })?;
        let link = |near: End| network.node(near.node).ports[near.port];
        let errors = delays
            .iter()
            .filter_map(|&(near, delay)| Some((link(near)?, delay - planned(network, near))));
        let blamed = blame(network, plan, &errors.collect());
        let links = delays.into_iter().map(|(near, measured)| {
            let (planned, mut finding) = (planned(network, near), Finding::new("delay", network, near, String::new()));
            let status = LinkStatus { ends: finding.ends.clone(), planned_ns: planned.0, measured_ns: measured.0 };
            if let Some(Blame { stream, switch, lateness }) = link(near).and_then(|link| blamed.get(&link)) {
                finding.message = format!(
                    "the link {} takes {measured}, not the planned {planned}, so frames of {} reach {} {} {}, and \
                     their margin is {}; give that link delay = \"{}ns\", and load again",
                    finding.ends.join(" - "),
                    plan.streams[*stream].name,
                    network.node(*switch).name,
                    Nanos(lateness.0.abs()),
                    if lateness.0 > 0 { "late" } else { "early" },
                    plan.streams[*stream].margin,
                    measured.0
                );
                self.findings.push(finding);
            }
            status
        });
        Ok(links.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_add_up_along_a_stream_and_the_large_ones_are_blamed() {
        let text = "cycle = '250us'
            switch = [{name = 's', count = 5, ports = 2}]
            device = [{name = 'a'}, {name = 'b'}]
            chain = [{through = ['a', 's', 'b']}]
            stream = [{name = 'x', from = 'a', to = 'b'}]";
        let network = Network::parse(text, "line.toml".as_ref()).unwrap();
        let plan = slotbar_plan::plan(&network).unwrap();
        let blamed = |errors: [i64; 4]| {
            let blamed = blame(&network, &plan, &(1..).zip(errors.map(Nanos)).collect());
            Vec::from_iter(
                blamed
                    .iter()
                    .map(|(&link, it)| (link, it.switch.0, it.lateness.0)),
            )
        };
        assert_eq!(blamed([150, -150, 150, 100]), []);
        assert_eq!(blamed([150, 5, 150, -20]), [(1, 3, 305), (3, 3, 305)]);
        assert_eq!(blamed([0, 0, 0, -300]), [(4, 4, -300)]);
    }
}
