//! One board's status, for people.

use crate::print;
use slotbar_hdl::Counter;
use slotbar_host::Status;
use slotbar_plan::Nanos;

/// The columns of [`arrivals`], after that of the ingress.
pub(super) const ARRIVALS: &str = "earliest\tlatest\ttolerance";

/// A row for each ingress that has had scheduled frames. `prefix` stands before its number.
pub(super) fn arrivals(status: &Status, prefix: &str) -> Vec<String> {
    let rows = status
        .ports
        .iter()
        .enumerate()
        .filter_map(|(number, port)| {
            let times = port.arrivals?;
            let tolerance = times
                .tolerance_ns
                .map_or("-".into(), |ns| format!("{ns} ns"));
            Some(format!(
                "{prefix}{number}\t{:+} ns\t{:+} ns\t{tolerance}",
                times.earliest_ns, times.latest_ns
            ))
        });
    rows.collect()
}

pub(super) fn lines(status: &Status) -> Vec<String> {
    let mut lines = vec![match status.no_lock_advice {
        None => format!(
            "locked; a cycle of {} runs from bank {}",
            Nanos(status.cycle_ns as i64),
            status.bank
        ),
        Some(advice) => format!("no lock; the red gates are shut: {advice}"),
    }];
    let seconds = status.time_ns.map(|time_ns| time_ns as f64 / 1e9);
    lines.extend(seconds.map(|seconds| format!("the network's time is {seconds:.3} s")));
    lines.push(status.upstream.map_or("this switch is the grandmaster".into(), |port| {
        format!(
            "follows port {port}: offset {} ns, link {} ns, rate {:+.2} ppm, lock lost {} times",
            status.offset_ns, status.link_delay_ns, status.rate_ppm, status.lock_losses
        )
    }));
    lines.extend(status.io_valid.map(|valid| match valid {
        true => "the outputs are valid".into(),
        false => "the outputs are safe, at zero: that lasts until it has lock and all their streams arrive".into(),
    }));
    lines.push("\nport\tinterface\tlink".into());
    lines.extend(
        (0..).zip(&status.ports).map(|(number, port)| {
            format!("{number}\t{}\t{}: {}", port.title, port.link, port.advice)
        }),
    );
    let rows = arrivals(status, "");
    if !rows.is_empty() {
        lines.push(format!("\nscheduled frames at port\t{ARRIVALS}"));
        lines.extend(rows);
    }

    let counted = || status.ports.iter().filter(|port| !port.counters.is_empty());
    let titles: String = (0..counted().count())
        .map(|number| format!("\tport {number}"))
        .collect();
    lines.push(format!("\ncounter{titles}"));
    for counter in Counter::ALL {
        let values = || counted().map(|port| port.counters[counter.name()]);
        if values().any(|value| value > 0) {
            let cells: String = values().map(|value| format!("\t{value}")).collect();
            lines.push(format!("{}{cells}\t{}", counter.name(), counter.meaning()));
        }
    }
    if !status.windows.is_empty() {
        lines.push("\nlast faulty windows\tports\topens at\tfault".into());
    }
    for w in &status.windows {
        let name = w
            .stream
            .clone()
            .unwrap_or_else(|| format!("entry {}", w.entry));
        lines.push(format!(
            "{name}\t{} -> {}\t{}\t{}: {}",
            print::port(w.ingress),
            w.egress,
            Nanos(w.open_ns as i64),
            w.fault,
            w.meaning
        ));
    }
    lines.push("\naddress\tport".into());
    for station in &status.stations {
        let kind = if station.is_static {
            "static"
        } else {
            "learnt"
        };
        lines.push(format!("{}\t{}\t{kind}", station.mac, station.port));
    }
    lines
}
