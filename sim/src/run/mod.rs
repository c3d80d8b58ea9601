//! One simulation from power-up to report: load the table, measure, let the last frames and
//! the devices' gPTP messages arrive, and read the counters.

mod phases;
pub(crate) mod pool;
mod readout;
mod settling;
mod summary;

use crate::board::{BoardOptions, PinOutputs};
use crate::error::Error;
use crate::options::{Options, Progress};
use crate::report::Report;
use crate::world::World;
use phases::Run;
use slotbar_plan::{Nanos, Network, Plan};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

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
    serve_watching(network, plan, options, boards, stop, ready, &mut |_| {})
}

/// The same as [`serve`], and from then on `changed` is told when a pin device's outputs change. It hears
/// of `io_valid` at once, and of each device's `io_out` once in a millisecond of simulated time at most.
pub fn serve_watching(
    network: &Network,
    plan: &Plan,
    options: &Options,
    boards: &BoardOptions,
    stop: &AtomicBool,
    ready: impl FnOnce(Vec<String>) + Send,
    changed: &mut (dyn FnMut(&PinOutputs) + Send),
) -> Result<Report, Error> {
    execute(
        network,
        plan,
        options,
        Some(boards),
        &mut |_| {},
        |run, origin| {
            let boards = run.world.switches.iter().flat_map(|switch| &switch.board);
            ready(boards.map(|board| board.terminal.path.clone()).collect());
            run.serve(origin, options.time, stop, changed)
        },
    )
}

/// `send` is the measurement. It is given the network's time at its start, and gives its length.
fn execute(
    network: &Network,
    plan: &Plan,
    options: &Options,
    boards: Option<&BoardOptions>,
    progress: &mut (dyn FnMut(Progress) + Send),
    send: impl FnOnce(&mut Run, Nanos) -> Result<Nanos, Error> + Send,
) -> Result<Report, Error> {
    options.check()?;
    let mut run = Run::new(World::new(network, plan, options, boards)?, progress);
    let began = Instant::now();
    let (time, readout) = pool::run(plan.switches.len(), || {
        let origin = run.lock()?;
        let time = send(&mut run, origin)?;
        run.drain()?;
        run.await_time_messages(options.time)?;
        Ok::<_, Error>((time, readout::read(&mut run)?))
    })?;
    run.world.finish_files()?;
    Ok(summary::report(
        run.world,
        options,
        time,
        readout,
        began.elapsed(),
    ))
}
