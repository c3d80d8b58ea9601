//! The tables about process data, in a plan for people.

use crate::print;
use slotbar_plan::{ImagePlan, Mac, Nanos, Network, Plan, StreamPlan};

pub fn lines(network: &Network, plan: &Plan) -> Vec<String> {
    let streams = || {
        let all = plan.streams.iter().enumerate();
        all.map(|(index, stream)| (stream, network.destination(index)))
    };
    let tables = [
        (
            "process data\tnumber\taddress\tfields\tsample to listener\tsend to outputs",
            streams().filter_map(data_row).collect(),
        ),
        (
            "held stream\tby\taddress\tworst age\twhen last repeated",
            streams().filter_map(held_row).collect(),
        ),
        ("built-in device\timage\tbytes\tstream", image_rows(plan)),
    ];
    let filled = tables.into_iter().filter(|(_, rows)| !rows.is_empty());
    let lines =
        filled.flat_map(|(titles, rows)| std::iter::once(format!("\n{titles}")).chain(rows));
    lines.collect()
}

fn data_row((stream, address): (&StreamPlan, Mac)) -> Option<String> {
    let (number, field) = (stream.number?, stream.fields.first()?);
    let time = |time: Option<Nanos>| time.map_or("-".into(), |time| time.to_string());
    Some(format!(
        "{}\t{number}\t{}\t{} x {} bytes\t{}\t{}",
        stream.name,
        address,
        stream.fields.len(),
        field.bytes,
        time(stream.input_latency),
        time(stream.output_latency)
    ))
}

fn held_row((stream, address): (&StreamPlan, Mac)) -> Option<String> {
    let held = stream.held.as_ref()?;
    Some(format!(
        "{}\t{}\t{}\t{}\t{}",
        stream.name, held.by, address, held.age, held.stale_age
    ))
}

/// Devices that follow one another and have the same process image share their rows.
fn image_rows(plan: &Plan) -> Vec<String> {
    let devices = plan.switches.iter().filter_map(|switch| {
        let device = switch.device.as_ref()?;
        let [inputs, outputs] = match device.kind {
            "pins" => ["io_in", "io_out"],
            _ => ["inputs", "outputs"],
        };
        let cells = |image: &str, part: &ImagePlan| {
            let last = part.place + part.bytes - 1;
            format!("{image}\t{} to {last}\t{}", part.place, part.stream)
        };
        let inputs = device.inputs.iter().map(|part| cells(inputs, part));
        let outputs = device.outputs.iter().map(|part| cells(outputs, part));
        Some((&switch.name, inputs.chain(outputs).collect::<Vec<_>>()))
    });
    let devices: Vec<_> = devices.collect();
    let rows = devices.chunk_by(|a, b| a.1 == b.1).flat_map(|alike| {
        let names = print::range(alike.iter().map(|(name, _)| name.as_str()));
        alike[0]
            .1
            .iter()
            .map(move |cells| format!("{names}\t{cells}"))
    });
    rows.collect()
}
