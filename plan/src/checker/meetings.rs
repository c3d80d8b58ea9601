//! Finds two frames that meet at one end of a cable, in any of their repetitions.

use std::collections::BTreeMap;

/// A stream's use of one end of a cable, repeated every `period`.
#[derive(Clone)]
pub(super) struct Use<'a> {
    pub stream: &'a str,
    pub start: i64,
    pub length: i64,
    pub period: i64,
}

/// The names of two streams that meet, if any do.
pub(super) fn find<'a>(uses: &[Use<'a>]) -> Option<(&'a str, &'a str)> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for used in uses {
        groups.entry(used.period).or_default().push(used);
    }
    let mut pairs = groups
        .keys()
        .flat_map(|&a| groups.range(..=a).map(move |(&b, _)| (a, b)));
    pairs.find_map(|(a, b)| {
        // Over all repetitions, the starts of two streams lie every multiple of this apart.
        let grid = num_integer::gcd(a, b);
        let both = groups[&a]
            .iter()
            .chain(if a == b { &[][..] } else { &groups[&b] });
        let mut starts: Vec<_> = both
            .map(|&used| (used.start.rem_euclid(grid), used))
            .collect();
        starts.sort_unstable_by_key(|&(start, _)| start);
        // Twice round, with the use of each period that reaches furthest so far.
        let mut furthest: [Option<(i64, &str)>; 2] = [None; 2];
        for lap in [0, grid] {
            for &(start, used) in &starts {
                let (own, other) = (usize::from(used.period != a), usize::from(used.period != b));
                if let Some((_, stream)) = furthest[other].filter(|&(end, _)| end > start + lap) {
                    return Some((stream, used.stream));
                }
                furthest[own] = furthest[own].max(Some((start + lap + used.length, used.stream)));
            }
        }
        None
    })
}
