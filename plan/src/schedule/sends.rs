//! Finds the cycle and the send times, with gaps for the gPTP messages.
//!
//! A cycle that the planner chooses has all those gaps. One that is given has them as far as a plan
//! is found. Stating the cycle that the planner chose gives the same plan again.

use super::instant::Exchanges;
use super::problem::Problem;
use super::solver::{Solution, Solver};
use super::{bound, colouring, gaps, sampling, wires};
use crate::error::{PlanError, Verdict};
use crate::network::Network;
use crate::options::{Method, Options};
use crate::switch_timing::cycles;
use slotbar_spec::Nanos;

struct Task<'a> {
    network: &'a Network,
    options: &'a Options,
    problem: &'a mut Problem,
    /// For each wire, the gap that gPTP messages need.
    messages: &'a [i64],
    exchanges: &'a Exchanges,
    makespan_bound: i64,
    /// No cycle is shorter, whatever the wires carry.
    least_cycle: i64,
    slots: Option<Vec<(i64, i64)>>,
}

impl Task<'_> {
    /// What the busiest wire needs of each cycle, and that wire.
    fn busiest(&self) -> (i64, usize) {
        bound::cycle(self.problem, self.network.green_share).unwrap_or_default()
    }

    fn solver(&self) -> Solver<'_> {
        Solver {
            problem: self.problem,
            effort: self.options.effort,
            makespan_bound: self.makespan_bound,
            cycle_bound: self.busiest().0.max(self.least_cycle),
            longest_cycle: cycles(self.network).max.0,
            slots: self.slots.as_deref(),
        }
    }

    fn ask_for_no_messages(&mut self) {
        for wire in &mut self.problem.wires {
            wire.message = 0;
        }
    }

    /// Asks for the messages' gap on each wire whose load leaves room for it in `cycle`. Says whether
    /// all do.
    fn ask_for_messages(&mut self, cycle: i64) -> bool {
        let mut all = true;
        for (wire, &gap) in self.messages.iter().enumerate() {
            self.problem.wires[wire].message = gap;
            if bound::cycle_of_wire(self.problem, self.network.green_share, wire) > cycle {
                (self.problem.wires[wire].message, all) = (0, false);
            }
        }
        all
    }

    /// The plan for one cycle. `shortest` is that of the shortest cycle, if it is known already.
    fn at(&mut self, cycle: i64, shortest: Option<Solution>) -> Result<Solution, Verdict> {
        let mut solution = self.packed(cycle, shortest)?;
        sampling::follow_instant(
            self.network,
            self.options,
            self.problem,
            self.exchanges,
            &mut solution,
        );
        Ok(solution)
    }

    /// The same with no regard for the sync instant. It leaves the messages' gaps asked for.
    fn packed(&mut self, cycle: i64, shortest: Option<Solution>) -> Result<Solution, Verdict> {
        self.ask_for_no_messages();
        let plain = self.solver().at(cycle);
        let all_have_room = self.ask_for_messages(cycle);
        let is_final = match &plain {
            Ok(plain) => gaps::shortfall(self.problem, &plain.sends, cycle) == 0,
            Err(verdict) => *verdict == Verdict::Impossible,
        };
        if is_final {
            return plain;
        }
        let solver = self.solver();
        let asks_more = self.problem.wires.iter().any(|wire| wire.message > 0);
        let with_gaps = asks_more.then(|| solver.at(cycle).ok()).flatten();
        // The search for the shortest cycle goes other ways, and can find a plan that these two miss.
        let from_shortest = || {
            let may_move = all_have_room && self.options.keep.is_none();
            let shortest = shortest.or_else(|| may_move.then(|| solver.shortest_cycle())?)?;
            solver.moved(&shortest, cycle)
        };
        with_gaps.or_else(from_shortest).map_or(plain, Ok)
    }

    /// The plan for the shortest cycle, and the bound on that cycle.
    fn shortest(&mut self) -> Result<(Solution, i64), Verdict> {
        self.ask_for_messages(i64::MAX);
        let solver = self.solver();
        let bound = solver.cycle_bound;
        match solver.shortest_cycle() {
            Some(found) => Ok((self.at(found.cycle, Some(found))?, bound)),
            None if bound > solver.longest_cycle => Err(Verdict::Impossible),
            None => Err(Verdict::NotFound),
        }
    }

    fn refusal(&self, verdict: Verdict, cycle: Nanos) -> PlanError {
        let (load, busiest) = self.busiest();
        let (wire, load) = (wires::name(self.network, busiest), Nanos(load));
        if self.options.keep.is_some() {
            return PlanError::Keep(format!(
                "{verdict} with the earlier streams where they are: the wire {wire} is the busiest, and needs {load} of each cycle"
            ));
        }
        PlanError::DoesNotFit {
            verdict,
            cycle,
            wire,
            load,
            needed: None,
            has_periods: self.network.has_periods(),
            auto_is_shorter: false,
        }
    }
}

/// The shortest cycle in which each stream can wait for those that it follows, up to `longest`.
fn least_cycle(network: &Network, problem: &Problem, longest: Nanos) -> Result<i64, PlanError> {
    let mut least = cycles(network).min.0;
    for (stream, &wait) in network.streams.iter().zip(&problem.releases) {
        let period = longest * stream.every;
        if wait >= period.0 && !stream.after.is_empty() {
            return Err(PlanError::Chain {
                stream: stream.name.clone(),
                wait: Nanos(wait),
                period,
            });
        }
        least = least.max(wait / i64::from(stream.every) + 1);
    }
    Ok(least)
}

/// The send times, and if the cycle is the planner's choice, the bound on it.
pub(super) fn find(
    network: &Network,
    options: &Options,
    problem: &mut Problem,
    messages: &[i64],
    exchanges: &Exchanges,
    makespan_bound: i64,
) -> Result<(Solution, Option<Nanos>), PlanError> {
    let kept = options.keep.as_ref();
    let given = kept
        .map(|earlier| Nanos(earlier.cycle_ns.into()))
        .or(network.cycle);
    let longest = given.unwrap_or(cycles(network).max);
    let least_cycle = least_cycle(network, problem, longest)?;
    let slots = match options.method {
        Method::List => None,
        _ if kept.is_some() => {
            return Err(PlanError::Method(
                "a colouring cannot keep an earlier plan".into(),
            ));
        }
        method => Some(colouring::slots(problem, method, |index| {
            network.streams[index].name.clone()
        })?),
    };
    let mut task = Task {
        network,
        options,
        problem,
        messages,
        exchanges,
        makespan_bound,
        least_cycle,
        slots,
    };
    match given {
        Some(cycle) => {
            let outcome = task.at(cycle.0, None);
            // The refusal is about the streams alone.
            task.ask_for_no_messages();
            outcome.map(|solution| (solution, None))
        }
        None => (task.shortest()).map(|(solution, bound)| (solution, Some(Nanos(bound)))),
    }
    .map_err(|verdict| task.refusal(verdict, longest))
}
