//! Puts what a run has measured together into its report.

use super::readout::Readout;
use crate::clock::nanos;
use crate::options::Options;
use crate::report::{FaultReport, Report, StreamReport, SwitchReport, TrafficReport};
use crate::wire::NIBBLE;
use crate::world::World;
use slotbar_hdl::Feature;
use slotbar_plan::Nanos;
use std::time::Duration;

/// Frames were sent for `time`, and the whole run `took` so long.
pub(super) fn report(
    mut world: World,
    options: &Options,
    time: Nanos,
    readout: Readout,
    took: Duration,
) -> Report {
    let traffic = world
        .tally
        .traffic_reports(std::mem::take(&mut world.replays));
    let faults = world.tally.fault_reports();
    let (mut switches, mut warnings) = (Vec::new(), Vec::new());
    for (switch, image) in world.plan.switches.iter().zip(&world.images) {
        let features = image.hardware().features();
        switches.push(SwitchReport {
            name: switch.name.clone(),
            options: features.into_iter().map(Feature::name).collect(),
        });
        let name = &switch.name;
        warnings.extend(image.warnings().iter().map(|w| format!("{name}: {w}")));
    }
    warnings.extend(
        traffic
            .iter()
            .filter_map(|report| unfinished_replay(report, options)),
    );
    warnings.extend(traffic.iter().filter_map(damaged_capture));
    warnings.extend((1..).zip(&faults).filter_map(unused_fault));
    let clocks: i64 = world
        .switches
        .iter()
        .map(|switch| switch.cycles.clocks)
        .sum();
    Report {
        switches,
        engine: options.engine,
        seed: options.seed,
        time,
        clocks_per_second: (clocks as f64 / took.as_secs_f64()) as u64,
        streams: streams(&world, options),
        traffic,
        faults,
        windows: world.window_errors.reports(),
        drops: readout.drops,
        counters: readout.counters,
        sync: readout.sync,
        warnings,
        frames: world.log,
    }
}

/// The streams, with their planned latencies widened by what a plan does not cover.
fn streams(world: &World, options: &Options) -> Vec<StreamReport> {
    let mut streams = world.tally.stream_reports(world.plan);
    for (stream, planned) in streams.iter_mut().zip(&world.plan.streams) {
        if options.shaken {
            let shaking = nanos(NIBBLE) * stream.hops.len() as u32;
            stream.planned_max = stream.planned_max + shaking;
            let age = stream.held.as_mut().and_then(|held| held.age.as_mut());
            for delay in stream.input_latency.iter_mut().chain(age) {
                delay.allowed = delay.allowed + shaking;
            }
        }
        // A stream that crosses no slotbar switch is planned with no jitter, but its sender's clock
        // is not exact.
        if planned.jitter == Nanos(0) {
            let drift = planned.latency.drift();
            stream.planned_min = stream.planned_min - drift;
            stream.planned_max = stream.planned_max + drift;
        }
    }
    streams
}

fn unfinished_replay(report: &TrafficReport, options: &Options) -> Option<String> {
    let replay = report
        .replay
        .as_ref()
        .filter(|replay| report.sent < replay.frames)?;
    let cause = match options.time {
        Some(_) => "the time ran out; leave --time out to replay all",
        None => "its sender had no room for the next",
    };
    Some(format!(
        "only {} of the {} frames of {} were sent: {cause}",
        report.sent, replay.frames, replay.file
    ))
}

fn damaged_capture(report: &TrafficReport) -> Option<String> {
    let replay = report.replay.as_ref()?;
    let (file, damage) = (&replay.file, replay.damage.as_ref()?);
    Some(format!(
        "{file}: {damage}; any frames from there on are not replayed"
    ))
}

fn unused_fault((number, fault): (usize, &FaultReport)) -> Option<String> {
    (fault.struck == 0).then(|| {
        format!(
            "fault {number}, \"{}\" at {}, never struck: the run ended first, or no frame came for it to hit",
            fault.kind, fault.place
        )
    })
}
