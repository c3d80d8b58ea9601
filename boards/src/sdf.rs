//! Follows a pin's signal through the delays that nextpnr writes, as far as the registers.

use std::collections::HashMap;

/// The ports at which a register takes its clock.
const CLOCK_PORTS: [&str; 8] = [
    "CLK",
    "CLKA",
    "CLKB",
    "WCK",
    "RCLK",
    "WCLK",
    "INPUT_CLK",
    "OUTPUT_CLK",
];

/// The wires and the cells without a clock, from one `cell/port` to others, in ns.
pub(crate) struct Delays(HashMap<String, Vec<(String, f64)>>);

/// The highest of a delay's three values.
fn ns(triple: &str) -> Option<f64> {
    let picoseconds: f64 = triple
        .trim_end_matches(')')
        .rsplit(':')
        .next()?
        .parse()
        .ok()?;
    Some(picoseconds / 1000.0)
}

impl Delays {
    pub fn read(text: &str) -> Self {
        let (mut edges, mut cell) = (HashMap::<_, Vec<_>>::new(), "");
        let text = text.replace('\\', "");
        for line in text.lines() {
            let (from, to, delay) = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["(INSTANCE", name] => {
                    cell = name.trim_end_matches(')');
                    continue;
                }
                ["(INTERCONNECT", from, to, delay, _] => (from.into(), to.into(), delay),
                ["(IOPATH", from, to, delay, _] if !CLOCK_PORTS.contains(&from) => {
                    (format!("{cell}/{from}"), format!("{cell}/{to}"), delay)
                }
                _ => continue,
            };
            edges
                .entry(from)
                .or_default()
                .extend(ns(delay).map(|ns| (to, ns)));
        }
        Self(edges)
    }

    /// The least and the most time from `start` to the ends that `wanted` picks by their name.
    pub fn span(&self, start: &str, wanted: impl Fn(&str) -> bool) -> Option<(f64, f64)> {
        let ends = self.ends(start).into_iter().filter(|(end, _)| wanted(end));
        ends.map(|(_, ns)| (ns, ns))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Where the wire that leads to `end` starts.
    pub fn driver(&self, end: &str) -> Option<&str> {
        let mut starts = self.0.iter();
        let (start, _) = starts.find(|(_, edges)| edges.iter().any(|(to, _)| to == end))?;
        Some(start)
    }

    /// Where the signal from `start` ends, and after how long. Empty if there is no such start.
    fn ends(&self, start: &str) -> Vec<(&str, f64)> {
        let mut ends = Vec::new();
        let first = self.0.get(start).into_iter().flatten();
        let mut open: Vec<_> = first.map(|(to, ns)| (to.as_str(), *ns)).collect();
        while let Some((at, ns)) = open.pop() {
            match self.0.get(at) {
                Some(onward) => {
                    open.extend(onward.iter().map(|(to, more)| (to.as_str(), ns + more)))
                }
                None => ends.push((at, ns)),
            }
        }
        ends
    }
}
