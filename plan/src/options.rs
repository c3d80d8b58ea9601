//! How to plan: the method, the effort, and an earlier plan to keep.

use crate::result::Plan;
use serde::Deserialize;

/// A way to choose the send times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// List scheduling, with a search over orders.
    #[default]
    List,
    /// Slots, by colouring the streams with the most conflicts first.
    Greedy,
    /// Slots, by always colouring the stream with the fewest colours left.
    Dsatur,
    /// As few slots as can be, for unicast streams through one full-duplex switch.
    Bipartite,
}

/// How to plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// How long the search may go on, as a multiple of the usual. It is counted in steps, so the plan
    /// does not depend on the machine. With 0 it stops at the first plan that fits.
    pub effort: f64,
    /// A plan whose streams are to stay where they are.
    pub keep: Option<Earlier>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::List,
            effort: 1.0,
            keep: None,
        }
    }
}

/// What is needed of a plan in order to keep it.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Earlier {
    pub(crate) cycle_ns: u32,
    pub(crate) streams: Vec<EarlierStream>,
    pub(crate) sync_instant: Option<EarlierInstant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) struct EarlierInstant {
    pub at_ns: i64,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(crate) struct EarlierStream {
    pub name: String,
    pub send_ns: i64,
    pub fingerprint: Option<String>,
}

impl From<&Plan> for Earlier {
    fn from(plan: &Plan) -> Self {
        let streams = plan.streams.iter().map(|stream| EarlierStream {
            name: stream.name.clone(),
            send_ns: stream.send.0,
            fingerprint: Some(stream.fingerprint.clone()),
        });
        Self {
            cycle_ns: plan.cycle.0 as u32,
            streams: streams.collect(),
            sync_instant: plan.sync_instant.map(|instant| EarlierInstant {
                at_ns: instant.at.0,
            }),
        }
    }
}
