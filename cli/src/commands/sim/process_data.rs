//! The tables about process data and held streams, in a simulation's report for people.

use super::text::table;
use crate::print;
use slotbar_sim::{DelayReport, FieldReport, Report, StreamReport};

pub fn add(report: &Report, lines: &mut Vec<String>) {
    let streams = || report.streams.iter();
    table(
        "process data\tfields\tright\tsample to listener\tplanned\tsend to outputs\tplanned",
        streams().filter_map(data_row),
        lines,
    );
    table(
        "held stream\trepeats\tworst age\tplanned\tat the outputs\tplanned",
        streams().filter_map(held_row),
        lines,
    );
    table(
        "stream that lost fields\tfields of\tright\tinvalid\told\twrong\tmissing",
        streams().flat_map(field_rows),
        lines,
    );
}

fn cells(delay: Option<DelayReport>) -> String {
    delay.map_or("-\t-".into(), |it| format!("{}\t{}", it.max, it.planned))
}

fn data_row(stream: &StreamReport) -> Option<String> {
    let (sent, right) = stream.fields_sent.zip(stream.fields_right)?;
    let (input, output) = (cells(stream.input_latency), cells(stream.output_latency));
    Some(format!(
        "{}\t{sent}\t{right}\t{input}\t{output}",
        stream.name
    ))
}

fn held_row(stream: &StreamReport) -> Option<String> {
    let held = stream.held.as_ref()?;
    let (age, at_outputs) = (cells(held.age), cells(held.output_age));
    Some(format!(
        "{}\t{}\t{age}\t{at_outputs}",
        stream.name, held.repeats
    ))
}

/// Fields that follow one another and fared alike share a row.
fn field_rows(stream: &StreamReport) -> impl Iterator<Item = String> {
    let counts = |field: &FieldReport| {
        let seen = [field.right, field.invalid, field.old, field.wrong];
        let missing = field.sent - seen.iter().sum::<u64>();
        format!("{}\t{missing}", seen.map(|it| it.to_string()).join("\t"))
    };
    let alike = stream.fields.chunk_by(move |a, b| counts(a) == counts(b));
    let lost = alike.filter(|_| stream.fields_right < stream.fields_sent);
    lost.map(move |alike| {
        let names = print::range(alike.iter().map(|field| &*field.device));
        format!("{}\t{names}\t{}", stream.name, counts(&alike[0]))
    })
}
