//! A simulation's report for people.

use super::process_data;
use crate::print;
use slotbar_hdl::Counter;
use slotbar_sim::{
    CounterReport, ReplayReport, Report, StreamReport, SwitchReport, TimeState, TrafficReport,
};

/// The most rows of a list that grows with the number of switches.
const MOST_ROWS: usize = 24;

/// With more followers than that, the table has so many: those that were furthest off.
const WORST_FOLLOWERS: usize = 5;

pub fn shorten(rows: &mut Vec<String>) {
    if rows.len() > MOST_ROWS {
        let more = rows.split_off(MOST_ROWS - 1).len();
        rows.push(format!("and {more} more, which --json lists"));
    }
}

/// Adds a table, if it has rows.
pub fn table(titles: &str, rows: impl Iterator<Item = String>, lines: &mut Vec<String>) {
    let mut rows: Vec<_> = rows.collect();
    shorten(&mut rows);
    lines.extend((!rows.is_empty()).then(|| format!("\n{titles}")));
    lines.extend(rows);
}

/// The line for switches that follow one another and have the same options.
fn built_with(alike: &[SwitchReport]) -> Option<String> {
    let (names, options) = (alike.iter().map(|it| &*it.name), &alike[0].options);
    let verb = if alike.len() > 1 { "are" } else { "is" };
    (!options.is_empty()).then(|| {
        format!(
            "{} {verb} built with {}",
            print::range(names),
            options.join(", ")
        )
    })
}

fn followers(report: &Report, lines: &mut Vec<String>) {
    let mut followers: Vec<_> = report.sync.followers.iter().collect();
    let count = followers.len();
    if count > MOST_ROWS {
        followers.sort_by_key(|follower| std::cmp::Reverse(follower.max_offset));
        followers.truncate(WORST_FOLLOWERS);
    }
    let rows = followers.iter().map(|f| {
        format!(
            "{}\t{}\t{}\t{}",
            f.name, f.max_offset, f.planned_offset, f.link_delay
        )
    });
    table(
        "switch\toff the grandmaster\tplanned\tcable as measured",
        rows,
        lines,
    );
    let rest = count - followers.len();
    lines.extend(
        (rest > 0).then(|| format!("and {rest} that were no further off, which --json lists")),
    );
}

pub fn lines(report: &Report) -> Vec<String> {
    let mut lines = vec![format!(
        "simulated {} from lock with seed {}, at {} clocks a second",
        report.time, report.seed, report.clocks_per_second
    )];
    let alike = report.switches.chunk_by(|a, b| a.options == b.options);
    lines.extend(alike.filter_map(built_with));
    lines.extend(device_times(report));
    if !report.sync.followers.is_empty() {
        lines.push(format!("lock after {}", report.sync.lock));
        let skew = report.sync.output_skew;
        lines.extend(skew.map(|it| {
            format!("the built-in devices changed their outputs within {it} of one another")
        }));
    }
    followers(report, &mut lines);
    if !report.streams.is_empty() {
        lines.push(
            "\nstream\tsent\treceived\tlatency\tplanned\tjitter\tplanned\tin a switch".into(),
        );
        lines.extend(report.streams.iter().map(stream));
    }
    process_data::add(report, &mut lines);
    if !report.traffic.is_empty() {
        lines.push("\ntraffic\tsent\treceived\tMbit/s\tleast latency\tmean\tmost".into());
        lines.extend(report.traffic.iter().map(traffic));
    }
    for replayed in report
        .traffic
        .iter()
        .filter_map(|traffic| traffic.replay.as_ref())
    {
        replay(replayed, &mut lines);
    }
    faults(report, &mut lines);
    if report.drops.is_empty() {
        lines.push("\nno drops".into());
    }
    counters("drops", report.drops.iter(), &mut lines);
    let of_options = [
        Counter::TxFragments,
        Counter::RxFragments,
        Counter::TxPolls,
        Counter::TxHigh,
        Counter::RxHeld,
        Counter::TxTakeovers,
    ]
    .map(Counter::name);
    let of_options = report
        .counters
        .iter()
        .filter(|counter| of_options.contains(&counter.reason));
    counters("build options", of_options, &mut lines);
    let kept_back = [Counter::RxFiltered, Counter::RxLinkLocal].map(Counter::name);
    let kept_back = report
        .counters
        .iter()
        .filter(|counter| kept_back.contains(&counter.reason) && !is_own_request(report, counter));
    if report
        .traffic
        .iter()
        .any(|traffic| traffic.replay.is_some())
    {
        counters("rightly not forwarded", kept_back, &mut lines);
    }
    let odd = [Counter::RedStray, Counter::RedDoubled, Counter::RxNotLearnt].map(Counter::name);
    counters(
        "odd, but not lost",
        report
            .counters
            .iter()
            .filter(|counter| odd.contains(&counter.reason)),
        &mut lines,
    );
    lines
}

/// Whether a counter holds only an IRT device's peer delay request, which is no part of a replay.
fn is_own_request(report: &Report, counter: &CounterReport) -> bool {
    let port = format!("{}:{}", counter.switch, counter.port);
    let has_traffic = |name| report.traffic.iter().any(|traffic| traffic.from == name);
    let mut devices = report.sync.devices.iter();
    counter.reason == Counter::RxLinkLocal.name()
        && counter.count == 1
        && devices.any(|device| device.port == port && !has_traffic(&*device.name))
}

/// A line that counts the IRT devices with and without time. The error gives the causes.
fn device_times(report: &Report) -> Option<String> {
    let devices = &report.sync.devices;
    let count = |state| {
        devices
            .iter()
            .filter(|device| device.state == state)
            .count()
    };
    let (good, unchecked) = (count(TimeState::Synchronised), count(TimeState::Unchecked));
    let counts = [
        (good, "synchronised"),
        (
            devices.len() - good - unchecked,
            "without the network's time",
        ),
        (unchecked, "not checked for Sync, which takes a run of 2 ms"),
    ];
    let parts = counts.iter().filter(|(count, _)| *count > 0);
    let parts: Vec<_> = parts.map(|(count, how)| format!("{count} {how}")).collect();
    (!parts.is_empty()).then(|| format!("IRT devices: {}", parts.join(", ")))
}

fn faults(report: &Report, lines: &mut Vec<String>) {
    if !report.faults.is_empty() {
        lines.push("\nfault\tat\tstream\tstruck\tadded frames received".into());
    }
    for f in &report.faults {
        let stream = f.stream.as_deref().unwrap_or("-");
        lines.push(format!(
            "{}\t{}\t{stream}\t{}\t{}",
            f.kind, f.place, f.struck, f.added_received
        ));
    }
    let rows = report.windows.iter().map(|w| {
        let (ingress, egress) = (print::port(w.ingress), print::port(w.egress));
        format!(
            "{}\t{}:{ingress} -> {egress}\t{}\t{}\t{}: {}",
            w.stream, w.switch, w.arrive, w.count, w.fault, w.meaning
        )
    });
    table("faulty window\tports\tdue at\ttimes\tfault", rows, lines);
}

fn stream(stream: &StreamReport) -> String {
    if stream.from_tap {
        return format!(
            "{}\t-\t-\t-\t-\t-\t-\tnot judged: it comes from a TAP interface",
            stream.name
        );
    }
    let (latency, jitter) = match stream.latency_min.zip(stream.latency_max) {
        Some((least, most)) => (most.to_string(), (most - least).to_string()),
        None => ("-".into(), "-".into()),
    };
    let least = stream.hops.iter().map(|hop| hop.latency_min).min();
    let most = stream.hops.iter().map(|hop| hop.latency_max).max();
    let in_switch = least
        .zip(most)
        .map_or("-".into(), |(least, most)| format!("{} to {most}", least.0));
    format!(
        "{}\t{}\t{}\t{latency}\t{}\t{jitter}\t{}\t{in_switch}",
        stream.name,
        stream.sent,
        stream.received,
        stream.planned_max,
        stream.planned_max - stream.planned_min
    )
}

fn traffic(t: &TrafficReport) -> String {
    let priority = t
        .priority
        .map(|priority| format!(", priority {priority}"))
        .unwrap_or_default();
    let latencies = [t.latency_min, t.latency_mean, t.latency_max]
        .map(|latency| latency.map_or("-".into(), |latency| latency.to_string()));
    format!(
        "{} -> {}{priority}\t{}\t{}\t{:.2}\t{}",
        t.from,
        t.to,
        t.sent,
        t.received,
        t.mbit_s,
        latencies.join("\t")
    )
}

fn replay(replay: &ReplayReport, lines: &mut Vec<String>) {
    lines.push(format!(
        "\n{}: {} frames to replay",
        replay.file, replay.frames
    ));
    if replay.gaps_shortened > 0 {
        lines.push(format!(
            "  {} long idle gaps were shortened to {}, or to the pace that the load allows",
            replay.gaps_shortened, replay.longest_idle
        ));
    }
    lines.extend(
        replay
            .skipped
            .iter()
            .map(|(cause, count)| format!("  {count} skipped: {cause}")),
    );
}

fn counters<'a>(
    title: &str,
    counters: impl Iterator<Item = &'a CounterReport>,
    lines: &mut Vec<String>,
) {
    let rows = counters.map(|counter| {
        format!(
            "{}:{}\t{}\t{}: {}",
            counter.switch, counter.port, counter.count, counter.reason, counter.meaning
        )
    });
    table(&format!("{title}\tframes\treason"), rows, lines);
}
