//! One simulation from power-up to report: load the table, measure, let the last frames arrive,
//! and read the counters.

mod phases;
mod readout;

use crate::Error;
use crate::board::BoardOptions;
use crate::clock::{Femtos, NS, nanos};
use crate::engine::EngineKind;
use crate::report::{Report, SwitchReport};
use crate::wire::NIBBLE;
use crate::world::World;
use slotbar_hdl::Feature;
use slotbar_plan::{Nanos, Network, Plan};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

const DEFAULT_TIME: Nanos = Nanos(2_000_000);

/// The longest time that femtoseconds can count with room to spare.
const LONGEST_TIME: Nanos = Nanos(1_000_000_000_000);

/// From power-up until the switches have cleared their memories.
pub(crate) const WAKE_UP: Femtos = 40_000 * NS;

/// How to run a simulation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// For how long to send, from lock. With none it is 2 ms, or longer if that is needed to send
    /// every stream once and every capture whole, and for the faults to strike.
    pub time: Option<Nanos>,
    /// What steps the gateware.
    pub engine: EngineKind,
    /// Chooses each clock's error and phase, and each PHY's latency within its range.
    pub seed: u64,
    /// Generated traffic also runs while the switches get their lock. Those frames are not counted
    /// as sent or received, though the switches count what they drop of them.
    pub early_traffic: bool,
    /// Every synchroniser passes each change on a clock late at random. That takes Verilator, and the
    /// report allows 40 ns more at each switch than the plan does.
    pub shaken: bool,
    /// Where to write the pins.
    pub vcd: Option<PathBuf>,
    /// Where to write the frames.
    pub pcap: Option<PathBuf>,
    /// Keep the frames' times in the report.
    pub log_frames: bool,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Every switch has its lock.
    pub locked: bool,
    /// The time simulated since then, or until then since power-up.
    pub done: Nanos,
    /// About how much there is to do.
    pub total: Nanos,
}

/// Simulates `network` under `plan`, which must be its own, and calls `progress` as it goes.
pub fn simulate(
    network: &Network,
    plan: &Plan,
    options: &Options,
    progress: &mut (dyn FnMut(Progress) + Send),
) -> Result<Report, Error> {
    execute(network, plan, options, None, progress, |run, origin| {
        run.measure(origin, options.time)
    })
}

/// Runs each slotbar switch of `network` as a virtual [board](crate::board), with its devices
/// sending, until `stop` is set or the time is over. Once all have lock, `ready` is given their
/// serial ports, in the order of the plan's switches.
pub fn serve(
    network: &Network,
    plan: &Plan,
    options: &Options,
    boards: &BoardOptions,
    stop: &AtomicBool,
    ready: impl FnOnce(Vec<String>) + Send,
) -> Result<Report, Error> {
    execute(
        network,
        plan,
        options,
        Some(boards),
        &mut |_| {},
        |run, origin| {
            let surroundings = run.world.switches.iter().flat_map(|switch| &switch.board);
            ready(
                surroundings
                    .map(|board| board.terminal.path.clone())
                    .collect(),
            );
            run.serve(origin, options.time, stop)
        },
    )
}

/// `send` runs from the cycle that it is given, and says for how long.
fn execute(
    network: &Network,
    plan: &Plan,
    options: &Options,
    boards: Option<&BoardOptions>,
    progress: &mut (dyn FnMut(Progress) + Send),
    send: impl FnOnce(&mut Run, Nanos) -> Result<Nanos, Error> + Send,
) -> Result<Report, Error> {
    if let Some(time) = options
        .time
        .filter(|time| !(Nanos(1)..=LONGEST_TIME).contains(time))
    {
        let cause =
            format!("cannot simulate for {time}; the time must be above 0 and at most 1000 s");
        return Err(Error::Unsupported(cause));
    }
    if options.shaken && options.engine != EngineKind::Verilator {
        return Err(Error::Unsupported(
            "only Verilator can shake the synchronisers; leave --engine out".into(),
        ));
    }
    let mut run = Run {
        network,
        plan,
        world: World::new(network, plan, options, boards)?,
        progress,
        total: options.time.unwrap_or(DEFAULT_TIME),
    };
    let began = Instant::now();
    // On a thread of the pool, each round is handed out without a sleep.
    let (time, (drops, counters), sync) = rayon::scope(|_| {
        let origin = run.lock()?;
        let time = send(&mut run, origin)?;
        run.drain()?;
        Ok::<_, Error>((time, run.counters()?, run.sync()?))
    })?;
    let windows = run.windows();
    let world = &mut run.world;
    world.finish_files()?;

    let traffic = world
        .tally
        .traffic_reports(std::mem::take(&mut world.replays));
    let images = world.images.iter().zip(&plan.switches);
    let named = images.flat_map(|(image, switch)| {
        image
            .warnings()
            .iter()
            .map(|w| format!("{}: {w}", switch.name))
    });
    let mut warnings: Vec<_> = named.collect();
    let clocks: i64 = world.switches.iter().map(|switch| switch.core_clocks).sum();
    for report in &traffic {
        if let Some(replay) = report
            .replay
            .as_ref()
            .filter(|replay| report.sent < replay.frames)
        {
            let cause = match options.time {
                Some(_) => "the time ran out; leave --time out to replay all",
                None => "its sender had no room for the next",
            };
            warnings.push(format!(
                "only {} of the {} frames of {} were sent: {cause}",
                report.sent, replay.frames, replay.file
            ));
        }
    }
    let faults = world.tally.fault_reports();
    for (number, fault) in (1..).zip(&faults).filter(|(_, fault)| fault.struck == 0) {
        warnings.push(format!(
            "fault {number}, \"{}\" at {}, never struck: the run ended first, or no frame came for it to hit",
            fault.kind, fault.place
        ));
    }
    let mut streams = world.tally.stream_reports(plan);
    for stream in streams.iter_mut().filter(|_| options.shaken) {
        stream.planned_max = stream.planned_max + nanos(NIBBLE) * stream.hops.len() as u32;
    }
    // A plan adds no slack to a stream that crosses no slotbar switch, but its sender's clock is not exact.
    for (stream, planned) in streams.iter_mut().zip(&plan.streams) {
        if planned.jitter == Nanos(0) {
            let drift = Nanos(planned.latency.0 / 10_000 + 1);
            (stream.planned_min, stream.planned_max) =
                (stream.planned_min - drift, stream.planned_max + drift);
        }
    }
    let built = plan
        .switches
        .iter()
        .zip(&world.builds)
        .map(|(switch, hardware)| SwitchReport {
            name: switch.name.clone(),
            options: hardware.features().into_iter().map(Feature::name).collect(),
        });
    Ok(Report {
        switches: built.collect(),
        engine: options.engine,
        seed: options.seed,
        time,
        clocks_per_second: (clocks as f64 / began.elapsed().as_secs_f64()) as u64,
        streams,
        traffic,
        faults,
        windows,
        drops,
        counters,
        sync,
        warnings,
        frames: world.log.take(),
    })
}

struct Run<'a> {
    network: &'a Network,
    plan: &'a Plan,
    world: World<'a>,
    progress: &'a mut (dyn FnMut(Progress) + Send),
    total: Nanos,
}
