//! Streams whose built-in devices do not act on one sync instant.

use super::{shortened, what_to_lengthen};
use crate::network::Network;
use crate::result::SyncInstant;
use crate::schedule::instant::{Exchanges, Stretch};
use crate::schedule::solver::Solution;
use slotbar_spec::Nanos;

pub(in crate::schedule) fn of_instant(
    network: &Network,
    exchanges: &Exchanges,
    solution: &Solution,
    instant: SyncInstant,
) -> Vec<String> {
    let period = exchanges.period(solution.cycle);
    let split = exchanges.streams.iter().flat_map(|&(index, exchange)| {
        let is_split = move |&(from, until): &Stretch| {
            let passed = (instant.at.0 - solution.sends[index] - from - 1).rem_euclid(period) + 1;
            passed < until - from
        };
        [
            (
                exchange.copying,
                "copy their inputs into",
                "one frame can hold the samples of different instants",
            ),
            (
                exchange.completing,
                "complete the frames of",
                "one frame's outputs can change at different instants",
            ),
        ]
        .into_iter()
        .filter_map(move |(stretch, action, effect)| {
            Some((index, stretch.filter(is_split)?, action, effect))
        })
    });
    shortened(split, |(index, (from, until), action, effect)| {
        format!(
            "the built-in devices take {} to {action} stream \"{}\", and the sync instant, which comes every {}, \
             was not kept out of that time, so {effect}; lengthen {}",
            Nanos(until - from),
            network.streams[index].name,
            Nanos(period),
            what_to_lengthen(network)
        )
    })
}
