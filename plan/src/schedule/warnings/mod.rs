//! What the user should know about a good plan.

mod disturbance;
mod green;
mod instant;
mod time;

pub(super) use disturbance::of_disturbance;
pub(super) use green::of_green_gaps;
pub(super) use instant::of_instant;
pub(super) use time::Time;

use crate::ids::NodeId;
use crate::network::{DeviceKind, Network};

/// A large plant can have one warning at each port. Beyond this many of a kind they are only counted.
const MOST_OF_A_KIND: usize = 20;

/// The first of `cases` in words, and how many more there are.
pub fn shortened<T>(
    mut cases: impl Iterator<Item = T>,
    describe: impl FnMut(T) -> String,
) -> Vec<String> {
    let mut warnings: Vec<_> = cases.by_ref().take(MOST_OF_A_KIND).map(describe).collect();
    let more = cases.count();
    warnings.extend((more > 0).then(|| format!("there are {more} more warnings like the last")));
    warnings
}

/// What to lengthen for longer gaps.
fn what_to_lengthen(network: &Network) -> &'static str {
    match network.has_periods() {
        true => "the periods",
        false => "the cycle",
    }
}

fn standard_devices(network: &Network) -> impl Iterator<Item = NodeId> {
    (0..network.nodes.len()).map(NodeId).filter(|&node| {
        let kind = network.device(node).map(|device| device.kind);
        kind == Some(DeviceKind::Standard)
    })
}
