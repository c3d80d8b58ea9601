//! A plan for people.

use super::fit::Tables;
use super::process_data;
use crate::print;
use slotbar_plan::{Changes, Network, Plan, Role, SwitchPlan};

/// More windows than this are left to `--json` and `--html`.
const MOST_WINDOWS: usize = 200;

/// Of more switches than this in a row that have a built-in device and the same options, only the first
/// and the last are shown.
const MOST_ALIKE: usize = 3;

pub fn windows(plan: &Plan) -> usize {
    plan.switches
        .iter()
        .map(|switch| switch.windows.len())
        .sum()
}

pub fn lines(network: &Network, plan: &Plan, tables: &Tables) -> Vec<String> {
    let mut lines = crate::page::summary(plan);
    if let Some(changes) = &plan.changes {
        difference(plan, changes, &mut lines);
    }
    if !plan.streams.is_empty() {
        lines.push("\nstream\tbytes\tevery\tsend\tlatency\tjitter\tIAONA class".into());
    }
    for (stream, planned) in network.streams.iter().zip(&plan.streams) {
        lines.push(format!(
            "{}\t{}\t{}\t{}\t{}\t{}\t{}",
            stream.name,
            stream.bytes,
            stream.every,
            planned.send,
            planned.latency,
            planned.jitter,
            planned.iaona_class
        ));
    }
    polls(plan, &mut lines);
    lines.extend(process_data::lines(network, plan));
    let shown = shown_switches(plan);
    let shown_windows: usize = shown.iter().map(|(_, switch)| switch.windows.len()).sum();
    let shows_windows = shown_windows <= MOST_WINDOWS;
    for &(index, switch) in &shown {
        port_table(network, switch, &mut lines);
        if let Some(port) = switch.upstream {
            lines.push(format!(
                "\n{} takes its time from port {port}, to within {}",
                switch.name, switch.sync_error
            ));
        }
        if shows_windows && !switch.windows.is_empty() {
            window_table(switch, &mut lines);
        }
        lines.push(format!(
            "\n{} egress\ttable entries\tgreen\tlargest green frame",
            switch.name
        ));
        for (end, port) in network.ends(switch.node).zip(&switch.ports) {
            let pieces = match port.whole_limit_bytes {
                whole if whole < port.green_limit_bytes => format!(", split above {whole}"),
                _ => String::new(),
            };
            lines.push(format!(
                "{}\t{}\t{:.1} %\t{} bytes{pieces}",
                end.port,
                tables.usage(index, end),
                100.0 * port.green_share,
                port.green_limit_bytes
            ));
        }
    }
    let others = plan
        .wires
        .iter()
        .filter(|wire| !matches!(network.node(wire.end.node).role, Role::Slotbar(_)));
    for (index, wire) in others.enumerate() {
        if index == 0 {
            lines.push("\nother wires\tgreen\tlargest green frame".into());
        }
        lines.push(format!(
            "{}\t{:.1} %\t{} bytes",
            wire.name,
            100.0 * wire.green_share,
            wire.green_limit_bytes
        ));
    }
    if shown.len() < plan.switches.len() {
        let hidden = plan.switches.len() - shown.len();
        lines.push(format!(
            "\n--json lists the {hidden} other switches with built-in devices"
        ));
    }
    if !shows_windows {
        lines.push(format!("\n--json lists the {} windows", windows(plan)));
    }
    lines
}

/// The switches that get tables of their own, with their places in the plan.
fn shown_switches(plan: &Plan) -> Vec<(usize, &SwitchPlan)> {
    let all: Vec<_> = plan.switches.iter().enumerate().collect();
    let runs = all.chunk_by(|(_, a), (_, b)| a.device.is_some() && a.options == b.options);
    let shown = runs.flat_map(|run| match *run {
        [first, .., last] if run.len() > MOST_ALIKE => vec![first, last],
        _ => run.to_vec(),
    });
    shown.collect()
}

fn polls(plan: &Plan, lines: &mut Vec<String>) {
    let polls = plan
        .streams
        .iter()
        .filter_map(|stream| Some((stream, stream.poll.as_ref()?)));
    for (index, (stream, poll)) in polls.enumerate() {
        if index == 0 {
            lines.push("\npoll for\tnumber\tby\tsend".into());
        }
        lines.push(format!(
            "{}\t{}\t{}\t{}",
            stream.name, poll.number, poll.by, poll.send
        ));
    }
}

fn difference(plan: &Plan, changes: &Changes, lines: &mut Vec<String>) {
    lines.push(format!(
        "\n{} kept, {} added, {} removed, {} moved",
        changes.kept,
        changes.added.len(),
        changes.removed.len(),
        changes.moved.len()
    ));
    let sends: std::collections::HashMap<_, _> = plan
        .streams
        .iter()
        .map(|stream| (&stream.name, stream.send))
        .collect();
    lines.extend(
        changes
            .added
            .iter()
            .map(|name| format!("+ {name}\tat {}", sends[name])),
    );
    lines.extend(
        changes
            .moved
            .iter()
            .map(|name| format!("~ {name}\tnow at {}", sends[name])),
    );
    lines.extend(changes.removed.iter().map(|name| format!("- {name}")));
}

/// Lists the ports of a switch, if they differ.
fn port_table(network: &Network, switch: &SwitchPlan, lines: &mut Vec<String>) {
    let Some(slotbar) = network.slotbar(switch.node) else {
        return;
    };
    let ports = (0..switch.ports.len()).map(|number| slotbar.port(number));
    if ports.clone().all(|port| port == slotbar.port(0)) {
        return;
    }
    lines.push(format!("\n{} port\tinterface\tPHY", switch.name));
    for (number, port) in ports.enumerate() {
        lines.push(format!("{number}\t{}\t{}", port.port_type, port.phy.name));
    }
}

fn window_table(switch: &SwitchPlan, lines: &mut Vec<String>) {
    lines.push(format!(
        "\n{} window\tin\tout\tarrives\topens\tcloses",
        switch.name
    ));
    for window in &switch.windows {
        let egress: Vec<_> = window.egress.iter().copied().map(print::port).collect();
        lines.push(format!(
            "{}\t{}\t{}\t{}\t{}\t{}",
            window.stream,
            print::port(window.ingress),
            egress.join(","),
            window.arrive,
            window.open,
            window.close
        ));
    }
}
