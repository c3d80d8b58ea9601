//! Reads the streams.

use super::cables::Islands;
use super::endpoints::Endpoints;
use super::frames::{self, Frame};
use super::labels::Origin;
use super::names::{Names, StreamNames};
use super::periods::{self, MAX_HYPERPERIOD_CYCLES};
use super::refusal::Refusal;
use super::table::Table;
use super::{end_stations, order, polling};
use crate::limits::{MAX_HOPS, MAX_STREAMS};
use crate::network::{Network, Stream};
use crate::process_data::ProcessData;
use std::collections::HashMap;

pub(super) fn read(
    top: &Table,
    names: &Names,
    islands: &Islands,
    network: &mut Network,
) -> Result<StreamNames, Refusal> {
    let keys = [
        "name", "from", "to", "bytes", "data", "scatter", "each", "every", "period", "address",
        "deadline", "after", "number",
    ];
    let tables = top.tables("stream", &keys)?;
    if let Some(table) = tables.get(MAX_STREAMS) {
        return Err(table.too_many("streams", MAX_STREAMS));
    }
    if top.get("cycle").is_none() {
        network.cycle = Some(periods::common_cycle(top, &tables, network)?);
    }
    let endpoints = Endpoints {
        names,
        islands,
        network,
    };
    let (mut streams, origins, stream_names) = expand(&endpoints, &tables)?;
    check_numbers(&origins, &streams)?;
    order::read(&origins, &stream_names, &mut streams)?;
    network.streams = streams;
    polling::read(top, &origins, names, network)?;
    let warnings = end_stations::check(&origins, network)?;
    network.warnings.extend(warnings);
    Ok(stream_names)
}

/// The streams that `tables` give.
fn expand<'a>(
    endpoints: &Endpoints,
    tables: &'a [Table<'a>],
) -> Result<(Vec<Stream>, Vec<Origin<'a>>, StreamNames), Refusal> {
    let (mut streams, mut stream_names) = (Vec::new(), StreamNames::default());
    let (mut origins, mut listeners, mut hyperperiod) = (Vec::new(), 0, 1);
    for table in tables {
        let (name, first) = (table.require("name", "\"setpoints\"")?, streams.len());
        for (part, frame) in frames::read(endpoints, table)?.into_iter().enumerate() {
            let origin = Origin {
                table,
                part,
                index: streams.len(),
            };
            listeners += frame.to.len();
            streams.push(stream(endpoints, origin, name.name()?, frame)?);
            origins.push(origin);
        }
        if streams.len() > MAX_STREAMS {
            return Err(table.too_many("streams", MAX_STREAMS));
        }
        if listeners > MAX_HOPS {
            return Err(table.too_many("listeners of all streams together", MAX_HOPS));
        }
        stream_names.add(&name, &streams, first)?;
        let stream = &streams[first];
        hyperperiod = num_integer::lcm(hyperperiod, u64::from(stream.every));
        if hyperperiod > MAX_HYPERPERIOD_CYCLES.into() {
            let key = stream.period.map_or("every", |_| "period");
            return Err(table.require(key, "")?.refuse(
                format!(
                    "with this period the streams repeat together only every {hyperperiod} cycles, \
                     and the longest hyperperiod is {MAX_HYPERPERIOD_CYCLES}"
                ),
                "choose periods that divide one another, such as powers of two",
            ));
        }
    }
    Ok((streams, origins, stream_names))
}

/// Refuses two streams with data that have one number.
fn check_numbers(origins: &[Origin], streams: &[Stream]) -> Result<(), Refusal> {
    let mut taken = HashMap::new();
    for (origin, stream) in origins.iter().zip(streams) {
        if let Some(ProcessData { number, .. }) = stream.data
            && let Some(other) = taken.insert(number, &stream.name)
        {
            let cause = format!(
                "the streams \"{other}\" and \"{}\" both have the number {number}",
                stream.name
            );
            let help =
                "give each its own \"number\"; the default is a stream's place among all, from 1";
            return Err(origin.refuse("number", cause, help));
        }
    }
    Ok(())
}

/// The stream of one of the frames of the table that is called `group`.
fn stream(
    endpoints: &Endpoints,
    origin: Origin,
    group: &str,
    frame: Frame,
) -> Result<Stream, Refusal> {
    let (network, table) = (endpoints.network, origin.table);
    let (every, period) = periods::read(table, network.cycle)?;
    let data = frame.fields.map(|(sharing, fields)| {
        Ok(ProcessData {
            group: group.into(),
            number: origin.number()?,
            sharing,
            fields,
        })
    });
    let mut stream = Stream {
        name: match frame.namesake {
            Some(device) => format!("{group}.{}", network.node(device).name),
            None => group.into(),
        },
        from: frame.from,
        to: frame.to,
        bytes: frame.bytes,
        every,
        period,
        address: None,
        deadline: table
            .get("deadline")
            .map(|value| value.time())
            .transpose()?,
        after: Vec::new(),
        polled: None,
        data: data.transpose()?,
    };
    stream.address = origin.address(endpoints, &stream)?;
    Ok(stream)
}
