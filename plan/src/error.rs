//! The reasons why a sound network may have no plan.

use crate::limits::MAX_HOPS;
use slotbar_spec::Nanos;
use std::fmt;

/// Whether a plan is out of the question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// There is proof that none exists.
    Impossible,
    /// The method found none.
    NotFound,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Impossible => "no plan can exist",
            Verdict::NotFound => "no plan was found, though one may exist,",
        })
    }
}

fn help(
    verdict: &Verdict,
    needed: &Option<Nanos>,
    has_periods: &bool,
    auto_is_shorter: &bool,
) -> String {
    let (cycle, slower) = match needed {
        _ if *has_periods => ("Lengthen all periods".into(), "a longer period"),
        Some(needed) => (
            format!("The streams fit into a cycle of {needed}; choose that or more"),
            "a higher `every`",
        ),
        None => (
            "No cycle was found that they fit into; leave less green".into(),
            "a higher `every`",
        ),
    };
    let search = match verdict {
        Verdict::Impossible => "",
        Verdict::NotFound => "try --method list with a higher --effort, ",
    };
    let auto = match auto_is_shorter {
        true => {
            ". cycle = \"auto\" finds a shorter one, in which long best-effort frames are dropped"
        }
        false => "",
    };
    format!("{cycle}, {search}or give the streams of that wire fewer bytes or {slower}{auto}")
}

/// Why a sound network has no plan.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The streams need a longer cycle.
    #[error(
        "{verdict} for a cycle of {cycle}: the wire {wire} is the busiest, and needs {load} of each \
         cycle{}. {}",
        if .load <= .cycle { ", but the streams also meet elsewhere" } else { "" },
        help(.verdict, .needed, .has_periods, .auto_is_shorter)
    )]
    #[non_exhaustive]
    DoesNotFit {
        /// Whether that is proved.
        verdict: Verdict,
        /// The file's cycle, or for `auto` the longest.
        cycle: Nanos,
        /// The wire in the way.
        wire: String,
        /// The shortest cycle that holds its streams and what must be left green.
        load: Nanos,
        /// A cycle for which there is a plan with no warning of a missing gap.
        needed: Option<Nanos>,
        /// A stream has a `period`, which ties the cycle down, so none is suggested.
        has_periods: bool,
        /// `"auto"` finds a shorter cycle than `needed`, but that drops best-effort frames.
        auto_is_shorter: bool,
    },
    /// A stream's path is too slow. No frame waits on its way, so no schedule can help.
    #[error(
        "no plan can exist: stream \"{stream}\" takes up to {latency} to reach its listeners, but its \
         deadline is {deadline}; it needs a shorter path or a shorter frame"
    )]
    #[non_exhaustive]
    Deadline {
        /// The stream.
        stream: String,
        /// Its latency.
        latency: Nanos,
        /// Its deadline.
        deadline: Nanos,
    },
    /// The streams that one must follow take longer than its period.
    #[error(
        "no plan can exist: stream \"{stream}\" must wait {wait} for those that it follows, but its \
         period is {period}; lengthen that period, or the cycle"
    )]
    #[non_exhaustive]
    Chain {
        /// The stream.
        stream: String,
        /// The earliest that it could be sent.
        wait: Nanos,
        /// Its period.
        period: Nanos,
    },
    /// A `stale` or a watchdog does not suit a stream's period in the cycle that was found.
    #[error("{0}")]
    Timeout(String),
    /// An earlier plan cannot be kept.
    #[error("{0}; plan afresh, without --keep")]
    Keep(String),
    /// The method does not apply to this network.
    #[error("{0}; use --method list")]
    Method(String),
    /// The streams cross more wires than [`MAX_HOPS`].
    #[error(
        "the streams together cross more than {} wires, which is the limit; split the network",
        MAX_HOPS
    )]
    TooLarge,
    /// The checker refused a plan.
    #[error("the plan fails its check: {0}")]
    Check(String),
}
