//! The scheduler. No frame waits inside the network, so a stream's send time fixes all its others.

mod assemble;
mod bound;
mod clique;
mod clocks;
mod colouring;
mod exact;
mod fragments;
mod gaps;
mod instant;
mod keep;
mod list;
mod management;
mod polls;
mod problem;
mod process;
mod route;
mod sampling;
mod search;
mod sends;
mod solver;
mod stations;
mod suggestion;
mod timeline;
mod warnings;
mod wires;

pub use warnings::shortened;

use crate::checker::check;
use crate::error::PlanError;
use crate::limits::MAX_HOPS;
use crate::network::Network;
use crate::options::Options;
use crate::result::Plan;
use crate::timeouts;
use assemble::{Assembler, Way};
use instant::{Exchange, Exchanges};
use problem::Problem;
use route::Tree;
use slotbar_spec::Nanos;
use slotbar_spec::frame::UNSPLITTABLE_BYTES;

/// Plans a network by the default method, and checks the plan.
pub fn plan(network: &Network) -> Result<Plan, PlanError> {
    plan_with(network, &Options::default())
}

/// Plans a network, and checks the plan. The same network and options always give the same plan.
pub fn plan_with(network: &Network, options: &Options) -> Result<Plan, PlanError> {
    let mut outcome = planned(network, options).map(|planned| planned.plan);
    if let Err(PlanError::DoesNotFit {
        needed,
        auto_is_shorter,
        has_periods: false,
        ..
    }) = &mut outcome
        && network.cycle.is_some()
        && let Some((cycle, is_longer)) = suggestion::cycle(network, options)
    {
        (*needed, *auto_is_shorter) = (Some(cycle), is_longer);
    }
    outcome
}

struct Planned {
    plan: Plan,
    /// It warns of a gap that is too short.
    lacks_gaps: bool,
}

/// The same as [`plan_with`], but a refusal suggests no cycle.
fn planned(network: &Network, options: &Options) -> Result<Planned, PlanError> {
    match attempt(network, options, false) {
        Err(PlanError::DoesNotFit { .. } | PlanError::Keep(_))
            if fragments::could_ease(network) =>
        {
            attempt(network, options, true)
        }
        outcome => outcome,
    }
}

/// With `splits`, switches whose fragmentation is left to the planner may use it to meet `green_bytes`.
fn attempt(network: &Network, options: &Options, splits: bool) -> Result<Planned, PlanError> {
    let followers = clocks::assign(network);
    let tree = Tree::new(network, &followers);
    let (mut jobs, mut windows, mut ways, mut hops) = (Vec::new(), Vec::new(), Vec::new(), 0);
    let mut exchanges = Vec::new();
    for (index, stream) in network.streams.iter().enumerate() {
        let route = tree.route_with_poll(stream);
        if let Some(deadline) = stream
            .deadline
            .filter(|&deadline| route.latency.max > deadline)
        {
            return Err(PlanError::Deadline {
                stream: stream.name.clone(),
                latency: route.latency.max,
                deadline,
            });
        }
        hops += route.job.holds.len();
        if hops > MAX_HOPS {
            return Err(PlanError::TooLarge);
        }
        if route.exchange != Exchange::default() {
            exchanges.push((index, route.exchange));
        }
        jobs.push(route.job);
        windows.push(route.windows);
        ways.push(Way {
            latency: route.latency,
            margin: route.margin,
            poll: route.poll,
            path: route.path,
        });
    }
    for (stream, way) in network.streams.iter().zip(&ways) {
        // A leader's sender may be late, and that of the stream that follows it early.
        for &leader in &stream.after {
            let lag = ways[leader].margin + ways[leader].latency.max + way.margin;
            jobs[leader].lag = jobs[leader].lag.max(lag.0);
        }
    }
    let mut problem = Problem::new(jobs, wires::count(network));
    ask_for_green(network, &mut problem, splits);
    let changes = options
        .keep
        .as_ref()
        .map(|earlier| keep::fix(network, earlier, &mut problem))
        .transpose()?;
    let bound = bound::makespan(&problem);
    let lower_bound = bound.as_ref().map_or(0, |bound| bound.makespan);
    let messages = clocks::message_gaps(network, &followers);
    let exchanges = Exchanges::new(network, options, exchanges);
    let (solution, cycle_bound) = sends::find(
        network,
        options,
        &mut problem,
        &messages,
        &exchanges,
        lower_bound,
    )?;
    timeouts::check(network, Nanos(solution.cycle))
        .map_err(|misfit| PlanError::Timeout(format!("{}; {}", misfit.cause, misfit.help)))?;

    let makespan = problem.makespan(&solution.sends, solution.cycle);
    let assembler = Assembler::new(network, &problem, &solution);
    let switches = assembler.switches(&followers, windows);
    let time = warnings::Time::new(network, &followers, &problem, &solution, &messages);
    let (mut short_gaps, notes) = warnings::of_green_gaps(network, &switches);
    short_gaps.splice(..0, time.of_gaps());
    let lacks_gaps = !short_gaps.is_empty();
    short_gaps.extend(management::warnings(network, &switches));
    let (mut streams, mut split) = (assembler.streams(ways), Vec::new());
    let sync_instant = exchanges.instant(network, solution.cycle, &solution.sends);
    if let Some(instant) = sync_instant {
        process::add_latencies(&mut streams, &exchanges, solution.cycle, instant);
        split = warnings::of_instant(network, &exchanges, &solution, instant);
    }
    let plan = Plan {
        cycle: Nanos(solution.cycle),
        span: Nanos(makespan),
        lower_bound: Nanos(lower_bound),
        bound_wire: bound.as_ref().map(|bound| wires::name(network, bound.wire)),
        bound_streams: bound
            .iter()
            .flat_map(|bound| &bound.jobs)
            .map(|&job| network.streams[job].name.clone())
            .collect(),
        shortest: makespan == lower_bound || (solution.shortest && changes.is_none()),
        cycle_bound,
        streams,
        wires: assembler.wires(),
        sync_instant,
        changes,
        warnings: [
            network.warnings.clone(),
            split,
            short_gaps,
            time.of_waits(),
            time.of_bridges(),
            warnings::of_disturbance(network, &problem),
        ]
        .concat(),
        notes,
        switches,
    };
    drop(problem);
    check(network, &plan)?;
    Ok(Planned { plan, lacks_gaps })
}

/// Asks each wire for a gap that `green_bytes` fit.
fn ask_for_green(network: &Network, problem: &mut Problem, splits: bool) {
    for (index, wire) in problem.wires[..problem.cabled].iter_mut().enumerate() {
        let mut whole = network.green_bytes;
        if fragments::can_split(network, &network.links[index / 2], splits) {
            whole = whole.min(Some(UNSPLITTABLE_BYTES));
        }
        wire.green = whole.map_or(0, |bytes| wires::gap_for(network, index, bytes));
    }
}
