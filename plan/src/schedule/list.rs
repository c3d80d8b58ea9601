//! List scheduling: take the streams in some order, and give each the earliest time in a cycle at
//! which all its wires are free, in whichever cycle of its period that is earliest.

use super::route::Route;
use crate::units::Nanos;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// When one wire is held by the streams of one period: the start and end of each stretch within
/// that period. Stretches that touch are joined.
#[derive(Clone, Default)]
struct Busy(BTreeMap<i64, i64>);

impl Busy {
    /// How much later a hold of `length` from `start` must be to get past the next thing in its way.
    fn clash(&self, period: i64, start: i64, length: i64) -> Option<i64> {
        let start = start.rem_euclid(period);
        let last_before = |limit| self.0.range(..limit).next_back().map(|(_, &end)| end);
        let wrapped = last_before(start + length - period).map(|end| end + period);
        let end = wrapped.or(last_before(start + length));
        end.filter(|&end| end > start).map(|end| end - start)
    }

    fn add(&mut self, period: i64, start: i64, length: i64) {
        let start = start.rem_euclid(period);
        for (from, until) in [
            (start, period.min(start + length)),
            (0, start + length - period),
        ] {
            if from < until {
                let until = self.0.remove(&until).unwrap_or(until);
                let before = self
                    .0
                    .range(..from)
                    .next_back()
                    .filter(|&(_, &end)| end == from);
                self.0
                    .insert(before.map_or(from, |(&earlier, _)| earlier), until);
            }
        }
    }
}

struct Timeline {
    cycle: i64,
    /// For each wire, by the `every` of the streams that hold it.
    wires: Vec<BTreeMap<i64, Busy>>,
}

impl Timeline {
    /// How much later than `send` the route must be sent to get past the next thing in its way.
    fn clash(&self, route: &Route, send: i64) -> Option<i64> {
        route.holds.iter().find_map(|hold| {
            self.wires[hold.wire].iter().find_map(|(&every, busy)| {
                // The route's repetitions fall on every multiple of this in the other's period.
                let step = num_integer::gcd(every, route.every.into());
                (0..every).step_by(step as usize).find_map(|cycles| {
                    let start = send + hold.from.0 + cycles * self.cycle;
                    busy.clash(every * self.cycle, start, (hold.until - hold.from).0)
                })
            })
        })
    }

    fn place(&mut self, route: &Route) -> Option<Nanos> {
        let (every, earliest) = (i64::from(route.every), route.earliest.0);
        if route
            .holds
            .iter()
            .any(|hold| (hold.until - hold.from).0 > every * self.cycle)
        {
            return None;
        }
        let (mut best, mut limit) = (None, self.cycle);
        for base in (0..every).map(|phase| phase * self.cycle) {
            let mut offset = earliest;
            while offset < limit {
                match self.clash(route, base + offset) {
                    Some(later) => offset += later,
                    None => (best, limit) = (Some(base + offset), offset),
                }
            }
            if limit == earliest {
                break;
            }
        }
        let send = best?;
        for hold in &route.holds {
            let busy = self.wires[hold.wire].entry(every).or_default();
            busy.add(
                every * self.cycle,
                send + hold.from.0,
                (hold.until - hold.from).0,
            );
        }
        Some(Nanos(send))
    }
}

pub(super) fn span(routes: &[Route], sends: &[Nanos], cycle: Nanos) -> Nanos {
    let ends = routes
        .iter()
        .zip(sends)
        .map(|(route, send)| Nanos(send.0 % cycle.0) + route.finish);
    ends.max().unwrap_or_default()
}

/// The orders to try. In each, the streams of short periods come first: they fit in fewest places.
fn orders(routes: &[Route], wires: usize) -> [Vec<usize>; 3] {
    let mut users = vec![0; wires];
    for hold in routes.iter().flat_map(|route| &route.holds) {
        users[hold.wire] += 1;
    }
    let conflicts = |route: &Route| route.holds.iter().map(|hold| users[hold.wire] - 1).sum();
    let keys: [&dyn Fn(&Route) -> i64; 3] = [&conflicts, &|route| route.finish.0, &|_| 0];
    keys.map(|key| {
        let mut order: Vec<_> = (0..routes.len()).collect();
        order.sort_by_cached_key(|&i| (routes[i].every, Reverse(key(&routes[i]))));
        order
    })
}

/// The send times with the shortest span of three orders: most conflicts first, longest way first,
/// and the file's.
pub(super) fn schedule(routes: &[Route], wires: usize, cycle: Nanos) -> Option<Vec<Nanos>> {
    let attempts = orders(routes, wires).into_iter().filter_map(|order| {
        let mut timeline = Timeline {
            cycle: cycle.0,
            wires: vec![BTreeMap::new(); wires],
        };
        let mut sends = vec![Nanos(0); routes.len()];
        for i in order {
            sends[i] = timeline.place(&routes[i])?;
        }
        Some(sends)
    });
    attempts.min_by_key(|sends| span(routes, sends, cycle))
}

/// A cycle longer than `too_short` for which [`schedule`] succeeds, found by bisection.
pub(super) fn cycle_needed(routes: &[Route], wires: usize, too_short: Nanos, load: Nanos) -> Nanos {
    let fits = |cycle| schedule(routes, wires, Nanos(cycle)).is_some();
    let mut low = too_short.0.max(load.0 - 1);
    let mut high = low + 1;
    while !fits(high) {
        (low, high) = (high, 2 * high);
    }
    while high - low > 1 + high / 2000 {
        let middle = low.midpoint(high);
        *(if fits(middle) { &mut high } else { &mut low }) = middle;
    }
    Nanos(high)
}
