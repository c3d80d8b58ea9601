//! Reads which streams must follow which, and refuses a circle.

use super::labels::Origin;
use super::names::StreamNames;
use super::refusal::Refusal;
use crate::limits::MAX_HOPS;
use crate::network::Stream;
use slotbar_spec::Nanos;

pub(super) fn read(
    origins: &[Origin],
    names: &StreamNames,
    streams: &mut [Stream],
) -> Result<(), Refusal> {
    let mut waits = 0;
    for &Origin { table, index, .. } in origins {
        for written in table.get("after").iter().flat_map(|written| written.list()) {
            // The streams of one table have one period.
            let leaders = names.members(&written)?;
            let leader = leaders.start;
            let name = &streams[leader].name;
            let (own, every) = (streams[index].every, streams[leader].every);
            if !own.is_multiple_of(every) {
                let setting = |cycles: u32| match streams[index].period {
                    Some(period) => {
                        let cycle = Nanos(period.0 / i64::from(own));
                        format!("period = \"{}\"", cycle * cycles)
                    }
                    None => format!("every = {cycles}"),
                };
                let (own, fitting) = (setting(own), setting(every));
                return Err(written.refuse(
                    format!("this stream has {own}, so {name} is not sent in each of its periods"),
                    format!("give it {fitting}, or a multiple of that"),
                ));
            }
            waits += leaders.len();
            if waits > MAX_HOPS {
                return Err(
                    table.too_many("pairs of streams of which one follows the other", MAX_HOPS)
                );
            }
            streams[index].after.extend(leaders);
        }
    }
    let Some(circle) = circle(streams) else {
        return Ok(());
    };
    let names: Vec<_> = circle
        .iter()
        .map(|&index| streams[index].name.as_str())
        .collect();
    let cause = format!(
        "these streams wait for one another: {}",
        names.join(" after ")
    );
    Err(origins[circle[0]].refuse("after", cause, "remove one \"after\""))
}

/// Streams of which each follows the next, with the first again at the end.
fn circle(streams: &[Stream]) -> Option<Vec<usize>> {
    let (mut entered, mut left) = (vec![false; streams.len()], vec![false; streams.len()]);
    for first in 0..streams.len() {
        let mut path = vec![first];
        while let Some(&at) = path.last() {
            entered[at] = true;
            match streams[at].after.iter().find(|&&leader| !left[leader]) {
                Some(&leader) if entered[leader] => {
                    let circle = path.into_iter().skip_while(|&on| on != leader);
                    return Some(circle.chain([leader]).collect());
                }
                Some(&leader) => path.push(leader),
                None => {
                    left[at] = true;
                    path.pop();
                }
            }
        }
    }
    None
}
