//! How long the end stations need from lock until every period must be right. The plan alone says so: a run
//! never waits for a frame to come.

use crate::device::longest_pause;
use crate::world::World;
use slotbar_plan::Nanos;
use slotbar_spec::frame::{MAX_GREEN_BYTES, OVERHEAD_BYTES};

/// None if no stream has an end station at either end. In that time each sender gets its first data, and
/// one frame with that reaches its listeners. That frame ends any takeover, and feeds the watchdogs.
pub(super) fn time(world: &World) -> Option<Nanos> {
    let (network, plan) = (world.network, world.plan);
    let instants = plan.cycle * plan.sync_instant.map_or(0, |instant| instant.every);
    let streams = network.streams.iter().zip(&plan.streams).enumerate();
    let times = streams.filter_map(|(index, (stream, planned))| {
        let one_frame = plan.cycle * stream.every + planned.latency;
        match (longest_pause(network, plan, index), &planned.held) {
            _ if world.tally.exchanges.is_from_tap(index) => Some(Nanos(0)),
            // The frame may wait behind a best-effort frame, and its worst age has the rest of its way.
            (Some(pause), Some(held)) => {
                Some(pause + Nanos::of_bytes(MAX_GREEN_BYTES + OVERHEAD_BYTES) + held.age)
            }
            // A processor hands its inputs over between the first instant and the second.
            _ if planned.input_latency.is_some() => Some(instants * 2 + one_frame),
            _ => planned.output_latency.map(|_| one_frame),
        }
    });
    times.max()
}
