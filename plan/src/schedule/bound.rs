//! What the load of each wire says about every possible plan.

use super::route::Route;
use crate::units::Nanos;

#[derive(Clone, Copy)]
struct Load {
    /// The holds of the streams that are sent in every cycle.
    always: i64,
    /// The longest and the average for a cycle of the other holds.
    longest_slow: i64,
    average_slow: f64,
    /// The shortest way to the wire, and from it.
    head: i64,
    tail: i64,
}

fn loads(routes: &[Route], wires: usize) -> impl Iterator<Item = (usize, Load)> {
    let mut loads = vec![None; wires];
    for route in routes {
        for hold in &route.holds {
            let (head, tail) = (
                (route.earliest + hold.from).0,
                (route.finish - hold.until).0,
            );
            let load = loads[hold.wire].get_or_insert(Load {
                always: 0,
                longest_slow: 0,
                average_slow: 0.0,
                head,
                tail,
            });
            (load.head, load.tail) = (load.head.min(head), load.tail.min(tail));
            let length = (hold.until - hold.from).0;
            if route.every == 1 {
                load.always += length;
            } else {
                load.longest_slow = load.longest_slow.max(length);
                load.average_slow += length as f64 / f64::from(route.every);
            }
        }
    }
    loads
        .into_iter()
        .enumerate()
        .filter_map(|(wire, load)| Some((wire, load?)))
}

/// No span is shorter than one stream's own way, or than what a wire carries in its fullest cycle
/// with the shortest way to it and from it.
pub(super) fn lower_bound(routes: &[Route], wires: usize) -> Nanos {
    let by_wire = loads(routes, wires).map(|(_, load)| {
        let slow = load.longest_slow.max(load.average_slow as i64);
        Nanos(load.head + load.always + slow + load.tail)
    });
    let by_stream = routes.iter().map(|route| route.earliest + route.finish);
    by_wire.chain(by_stream).max().unwrap_or_default()
}

/// The wire that is held longest in an average cycle, and for how long.
pub(super) fn busiest(routes: &[Route], wires: usize) -> (usize, Nanos) {
    let averages =
        loads(routes, wires).map(|(wire, l)| (wire, Nanos(l.always + l.average_slow as i64)));
    averages
        .min_by_key(|&(_, load)| -load.0)
        .unwrap_or_default()
}
