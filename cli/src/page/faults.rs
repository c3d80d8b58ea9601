//! The page's tables of what goes wrong: the file's faults, and what a simulation saw.

use crate::print;
use serde::Serialize;
use slotbar_plan::Network;
use slotbar_sim::Report;

#[derive(Serialize)]
pub struct Table {
    /// The columns' titles. The first says what a row is.
    titles: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

fn injected(network: &Network, report: Option<&Report>) -> Table {
    let mut titles = vec!["fault", "at", "stream", "after lock", "count"];
    titles.extend(report.map(|_| "struck"));
    let rows = network.faults.iter().enumerate().map(|(index, fault)| {
        let stream = fault.stream.map(|stream| &*network.streams[stream].name);
        let mut row = vec![
            fault.name.into(),
            fault.place(network),
            stream.unwrap_or("-").into(),
            fault.at.to_string(),
            fault.count.to_string(),
        ];
        row.extend(report.map(|report| report.faults[index].struck.to_string()));
        row
    });
    Table {
        titles,
        rows: rows.collect(),
    }
}

fn window_errors(report: &Report) -> Table {
    let rows = report.windows.iter().map(|window| {
        vec![
            window.stream.clone(),
            format!(
                "{}:{} \u{2192} {}",
                window.switch,
                print::port(window.ingress),
                window.egress
            ),
            window.arrive.to_string(),
            window.count.to_string(),
            format!("{}: {}", window.fault, window.meaning),
        ]
    });
    Table {
        titles: vec!["faulty window", "ports", "due at", "times", "window error"],
        rows: rows.collect(),
    }
}

fn drops(report: &Report) -> Table {
    let rows = report.drops.iter().map(|counter| {
        vec![
            format!("{}:{}", counter.switch, counter.port),
            counter.count.to_string(),
            format!("{}: {}", counter.reason, counter.meaning),
        ]
    });
    Table {
        titles: vec!["drops at", "frames", "reason"],
        rows: rows.collect(),
    }
}

/// Those that have rows.
pub fn tables(network: &Network, report: Option<&Report>) -> Vec<Table> {
    let mut tables = vec![injected(network, report)];
    tables.extend(report.iter().flat_map(|it| [window_errors(it), drops(it)]));
    tables.retain(|table| !table.rows.is_empty());
    tables
}
