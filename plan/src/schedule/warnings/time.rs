//! Switches and IRT devices that may not get the network's time.

use super::{shortened, what_to_lengthen};
use crate::ids::{End, NodeId};
use crate::network::{Network, Role};
use crate::schedule::clocks::{self, Follower};
use crate::schedule::gaps::Passage;
use crate::schedule::problem::Problem;
use crate::schedule::solver::Solution;
use crate::schedule::wires;
use crate::switch_timing::FREQUENT_SYNC;
use slotbar_spec::Nanos;

/// A warning names this many nodes, and counts the rest.
const MOST_NAMED: usize = 6;

/// A device gets Sync every 31.25 ms, and gives its grandmaster up after three times that.
const LONGEST_DEVICE_WAIT: Nanos = Nanos(62_500_000);

/// The ways of the gPTP messages through a plan.
pub(in crate::schedule) struct Time<'a> {
    network: &'a Network,
    followers: &'a [Follower],
    /// Each wire that carries both streams and messages, with its cable's end towards the grandmaster.
    passages: Vec<(usize, End, Passage)>,
}

impl<'a> Time<'a> {
    /// `messages` has the gap that a message needs on each wire.
    pub fn new(
        network: &'a Network,
        followers: &'a [Follower],
        problem: &Problem,
        Solution { sends, cycle, .. }: &Solution,
        messages: &[i64],
    ) -> Self {
        let passages = problem.used_cables().filter_map(|wire| {
            let source = clocks::source(network, followers, wire)?;
            let passage = Passage::new(problem, sends, *cycle, wire, messages[wire]);
            Some((wire, source, passage))
        });
        Self {
            network,
            followers,
            passages: passages.collect(),
        }
    }

    /// The names of the switches and IRT devices that take their time through `source`'s cable.
    fn dependants(&self, source: End) -> String {
        let mut nodes = self.network.beyond(source);
        nodes.retain(|&node| clocks::keeps_time(self.network, node));
        let names = nodes.iter().take(MOST_NAMED);
        let mut names: Vec<_> = names
            .map(|&node| self.network.node(node).name.clone())
            .collect();
        if nodes.len() > MOST_NAMED {
            names.push(format!("{} more", nodes.len() - MOST_NAMED));
        }
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }
    }

    /// Wires whose gaps are too short for the messages.
    pub fn of_gaps(&self) -> Vec<String> {
        let short = self.passages.iter();
        let short = short.filter(|(.., passage)| passage.longest < passage.needed);
        shortened(short, |(wire, source, passage)| {
            let (wire, nodes) = (wires::name(self.network, *wire), self.dependants(*source));
            let (needed, time) = (Nanos(passage.needed), what_to_lengthen(self.network));
            match passage.wait {
                None => format!(
                    "the wire {wire} has no gap of {needed} for gPTP messages such as Sync, so {nodes} \
                     cannot keep the network's time; lengthen {time}"
                ),
                Some(wait) => format!(
                    "gPTP messages such as Sync wait for up to {} on the wire {wire}, and then find no \
                     gap of {needed}, so {nodes} may not keep the network's time; lengthen {time}",
                    Nanos(wait)
                ),
            }
        })
    }

    /// The wire whose streams hold Sync up longest, if that is longer than its receivers allow for.
    pub fn of_waits(&self) -> Vec<String> {
        let network = self.network;
        let follows = |(node, _): (NodeId, _)| self.followers[node.0].upstream.is_some();
        let allowed = match network.master.and_then(|node| network.device(node)) {
            Some(_) => FREQUENT_SYNC.max(network.sync_interval),
            None if network.slotbars().any(follows) => FREQUENT_SYNC,
            None => LONGEST_DEVICE_WAIT,
        };
        let waits = self.passages.iter();
        let waits = waits.filter_map(|(wire, _, passage)| Some((*wire, Nanos(passage.wait?))));
        let longest = waits.max_by_key(|&(_, wait)| wait);
        let warning = longest.filter(|&(_, wait)| wait > allowed).map(|(wire, wait)| {
            format!(
                "the streams of the wire {} keep gPTP messages waiting for up to {wait}, and more than \
                 {allowed} can cost a switch or a device its time; spread the streams \
                 over shorter cycles with `every`",
                wires::name(network, wire)
            )
        });
        Vec::from_iter(warning)
    }

    /// Other makers' switches that time must cross. A hub repeats the messages like any frame.
    pub fn of_bridges(&self) -> Vec<String> {
        let network = self.network;
        let crossed = self
            .followers
            .iter()
            .zip(0..)
            .filter_map(|(follower, node)| {
                let (node, port) = (NodeId(node), follower.upstream?);
                let role = &network.node(node).role;
                let is_bridge = matches!(role, Role::CutThrough(_) | Role::StoreAndForward(_));
                let source = network.partner(End { node, port })?;
                (is_bridge && follower.needs_time).then_some((node, source))
            });
        shortened(crossed, |(node, source)| {
            format!(
                "the network's time must cross {}, which is another maker's switch, to reach {}; a plain \
                 bridge drops gPTP (802.1AS) messages, so use one that relays them, or a slotbar switch",
                network.node(node).name,
                self.dependants(source)
            )
        })
    }
}
