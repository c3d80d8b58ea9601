//! Reads nextpnr's report, and judges whether every clock and every clock crossing is met.

use crate::error::Error;
use serde::{Deserialize, Serialize};
use slotbar_spec::CROSSING_BUDGET_NS;
use std::collections::BTreeMap;

/// The longest way through the fabric between a pin device's register and its pin. With a pad, that is
/// within two core clocks of the sync instant.
const IO_BUDGET_NS: f64 = 30.0;

/// nextpnr's name for the end of a path that is at a pin.
const NO_CLOCK: &str = "<async>";

/// One clock of a build.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ClockReport {
    /// Its pin or net.
    pub name: String,
    /// The rate that it is constrained to.
    pub required_mhz: f64,
    /// The highest rate that nextpnr finds it good for.
    pub achieved_mhz: f64,
}

#[derive(Deserialize)]
struct Rate {
    achieved: f64,
    constraint: f64,
}

#[derive(Deserialize)]
struct Segment {
    delay: f64,
}

#[derive(Deserialize)]
struct CriticalPath {
    from: String,
    to: String,
    path: Vec<Segment>,
}

impl CriticalPath {
    fn delay_ns(&self) -> f64 {
        self.path.iter().map(|segment| segment.delay).sum()
    }
}

#[derive(Clone, Copy, Default, Deserialize)]
pub(crate) struct Usage {
    pub used: u64,
    pub available: u64,
}

#[derive(Deserialize)]
pub(crate) struct PlacerReport {
    fmax: BTreeMap<String, Rate>,
    critical_paths: Vec<CriticalPath>,
    pub utilization: BTreeMap<String, Usage>,
}

pub(crate) fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

impl PlacerReport {
    /// Every clock's rate and the slowest crossing, or [`Error::Unmet`]. `expected` must be just
    /// the clocks that nextpnr found, with the rates that it held them to.
    pub fn judge(&self, expected: &[(String, f64)]) -> Result<(Vec<ClockReport>, f64), Error> {
        // nextpnr adds to a net's name as the net passes buffers.
        let known = |net: &str| {
            let mut parts = net
                .split(['$', ' ', '.'])
                .map(|part| part.trim_end_matches('_'));
            parts.find_map(|part| expected.iter().position(|(name, _)| name == part))
        };
        if let Some(net) = self.fmax.keys().find(|net| known(net).is_none()) {
            return Err(Error::Report(format!(
                "nextpnr's timing: the clock {net} has no constraint"
            )));
        }
        let mut clocks = Vec::new();
        for (index, (name, required)) in expected.iter().enumerate() {
            let rates = self
                .fmax
                .iter()
                .filter(|(net, _)| known(net) == Some(index));
            let slowest = rates
                .map(|(_, rate)| rate)
                .min_by(|a, b| a.achieved.total_cmp(&b.achieved));
            let held = slowest.filter(|rate| (rate.constraint - required).abs() < 0.1);
            let rate = held.ok_or_else(|| {
                Error::Unmet(format!(
                    "the clock {name} was not constrained to {required} MHz"
                ))
            })?;
            if rate.achieved < *required {
                return Err(Error::Unmet(format!(
                    "the clock {name} reaches {:.2} MHz of the {required} MHz that it needs",
                    rate.achieved
                )));
            }
            clocks.push(ClockReport {
                name: name.clone(),
                required_mhz: *required,
                achieved_mhz: hundredths(rate.achieved),
            });
        }
        let mut slowest_ns: f64 = 0.0;
        for path in &self.critical_paths {
            if let (Some(from), Some(to)) = (known(&path.from), known(&path.to))
                && from != to
            {
                let delay_ns = path.delay_ns();
                if delay_ns > CROSSING_BUDGET_NS {
                    return Err(Error::Unmet(format!(
                        "a path from {} to {} takes {delay_ns:.2} ns of the {CROSSING_BUDGET_NS} ns \
                         that a clock crossing has",
                        expected[from].0, expected[to].0
                    )));
                }
                slowest_ns = slowest_ns.max(delay_ns);
            }
        }
        Ok((clocks, hundredths(slowest_ns)))
    }

    /// Holds a pin device's pins to their budget. The report has only the slowest of all the pins that
    /// have no register in their I/O cell, so that one stands for them.
    pub fn judge_io(&self) -> Result<(), Error> {
        let paths = self.critical_paths.iter();
        let at_pins = paths.filter(|path| path.from == NO_CLOCK || path.to == NO_CLOCK);
        let delay_ns = at_pins.map(CriticalPath::delay_ns).fold(0.0, f64::max);
        if delay_ns > IO_BUDGET_NS {
            return Err(Error::Unmet(format!(
                "a path to or from a pin takes {delay_ns:.2} ns of the {IO_BUDGET_NS} ns that a pin \
                 device has"
            )));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REPORT: &str = r#"{
        "utilization": {},
        "fmax": {
            "core_clk": {"achieved": 61.234, "constraint": 50},
            "$glbnet$p0_ref_clk$TRELLIS_IO_IN": {"achieved": 90, "constraint": 50.0}
        },
        "critical_paths": [
            {"from": "<async>", "to": "posedge core_clk", "path": [{"delay": 30}]},
            {"from": "posedge core_clk", "to": "posedge core_clk", "path": [{"delay": 16}]},
            {"from": "posedge core_clk", "to": "posedge $glbnet$p0_ref_clk$TRELLIS_IO_IN",
             "path": [{"delay": 4.5}, {"delay": 3}]}
        ]
    }"#;

    fn judge(report: &str) -> Result<(Vec<ClockReport>, f64), Error> {
        let report: PlacerReport = serde_json::from_str(report).unwrap();
        report.judge(&[("core_clk".into(), 50.0), ("p0_ref_clk".into(), 50.0)])
    }

    #[test]
    fn a_met_report_gives_its_figures() {
        let (clocks, crossing_ns) = judge(REPORT).unwrap();
        let rates: Vec<_> = clocks
            .iter()
            .map(|c| (c.name.as_str(), c.achieved_mhz))
            .collect();
        assert_eq!(rates, [("core_clk", 61.23), ("p0_ref_clk", 90.0)]);
        assert_eq!(crossing_ns, 7.5);
    }

    #[test]
    fn a_pin_devices_pins_are_held_to_30_ns() {
        let judge_io = |report: &str| {
            let report: PlacerReport = serde_json::from_str(report).unwrap();
            report.judge_io()
        };
        judge_io(REPORT).unwrap();
        let miss = judge_io(&REPORT.replace("30", "30.5")).unwrap_err();
        assert!(miss.to_string().contains("pin takes 30.50 ns"), "{miss}");
    }

    #[test]
    fn each_kind_of_miss_fails_and_names_its_clock() {
        for (old, new, cause) in [
            ("61.234", "49.99", "core_clk reaches 49.99 MHz"),
            ("50.0", "12", "p0_ref_clk was not constrained"),
            ("\"core_clk\":", "\"stray\":", "stray has no constraint"),
            ("4.5", "12.5", "from core_clk to p0_ref_clk takes 15.50 ns"),
        ] {
            let message = judge(&REPORT.replace(old, new)).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
