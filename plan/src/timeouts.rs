//! Holds each `stale` and each watchdog to its streams' periods. That needs the cycle, so it is done for
//! the file if that gives one, and again for the plan.

use crate::network::{Network, Stream};
use slotbar_spec::Nanos;
use slotbar_spec::end_station::{MAX_WATCHDOG, WATCHDOG_TICK};

/// A watchdog counts in steps, and so can run out this much early.
const WATCHDOG_ERROR: Nanos = Nanos(2 * WATCHDOG_TICK.0);

/// A stream whose period does not suit a timeout.
pub(crate) struct Misfit {
    /// Its place in the network's streams.
    pub stream: usize,
    pub cause: String,
    pub help: String,
}

pub(crate) fn check(network: &Network, cycle: Nanos) -> Result<(), Misfit> {
    for (index, stream) in network.streams.iter().enumerate() {
        let misfit =
            of_stale(network, stream, cycle).or_else(|| of_watchdogs(network, stream, cycle));
        if let Some((problem, help)) = misfit {
            let (name, period) = (&stream.name, cycle * stream.every);
            let cause = format!("stream \"{name}\" has a period of {period}, {problem}");
            return Err(Misfit {
                stream: index,
                cause,
                help,
            });
        }
    }
    Ok(())
}

fn of_stale(network: &Network, stream: &Stream, cycle: Nanos) -> Option<(String, String)> {
    network.holder(stream)?;
    let (stale, period) = (network.device(stream.from)?.stale, cycle * stream.every);
    let name = &network.node(stream.from).name;
    (stale < period).then(|| {
        (
            format!("but the frames of {name} are stale after {stale}"),
            format!("give {name} a \"stale\" of {period} or more, or shorten the period"),
        )
    })
}

fn of_watchdogs(network: &Network, stream: &Stream, cycle: Nanos) -> Option<(String, String)> {
    stream.data.as_ref()?;
    // One frame may be early by its sender's margin, and the next one late.
    let too_short = cycle * stream.every + network.margin_of(stream.from) * 2 + WATCHDOG_ERROR;
    let mut listeners = stream
        .to
        .iter()
        .filter(|&&node| network.built_in(node).is_some());
    listeners.find_map(|&node| {
        let name = &network.node(node).name;
        let problem = match network.watchdog(node, stream, cycle) {
            watchdog if watchdog <= too_short => {
                format!("so the watchdog of {name}, {watchdog}, could run out between two frames")
            }
            watchdog if watchdog > MAX_WATCHDOG => {
                format!("so the default watchdog of {name} would be {watchdog}")
            }
            _ => return None,
        };
        let help = format!(
            "give {name} a \"watchdog\" that is longer than {too_short} and at most {MAX_WATCHDOG}, or \
             shorten the period"
        );
        Some((problem, help))
    })
}
