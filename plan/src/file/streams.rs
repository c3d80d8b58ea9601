//! Reads the streams.

use super::cables::Islands;
use super::endpoints::Endpoints;
use super::names::{Names, StreamNames};
use super::periods::{self, MAX_HYPERPERIOD_CYCLES};
use super::refusal::Refusal;
use super::table::{Table, Value};
use super::{order, polling};
use crate::limits::{MAX_HOPS, MAX_STREAMS};
use crate::network::{DeviceKind, Network, Stream};
use slotbar_spec::Mac;
use slotbar_spec::frame::{MAX_FRAME_BYTES, MIN_FRAME_BYTES};

pub(super) fn read(
    top: &Table,
    names: &Names,
    islands: &Islands,
    network: &mut Network,
) -> Result<StreamNames, Refusal> {
    let keys = [
        "name", "from", "to", "bytes", "every", "period", "address", "deadline", "after", "number",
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
    let (mut streams, mut stream_names) = (Vec::new(), StreamNames::default());
    let (mut listeners, mut hyperperiod) = (0, 1);
    for table in &tables {
        let stream = stream(&endpoints, table)?;
        listeners += stream.to.len();
        if listeners > MAX_HOPS {
            return Err(table.too_many("listeners of all streams together", MAX_HOPS));
        }
        stream_names.add(&table.require("name", "")?)?;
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
        streams.push(stream);
    }
    order::read(&tables, &stream_names, &mut streams)?;
    network.streams = streams;
    polling::read(top, &tables, names, network)?;
    Ok(stream_names)
}

fn destination(written: &Value) -> Result<Mac, Refusal> {
    match written.mac()? {
        reserved @ Mac([0x01, 0x80, 0xC2, 0, 0, 0..16]) => Err(written.refuse(
            format!("{reserved} is a link-local address, and no window takes a frame for one"),
            "choose another, such as the group address \"03:00:00:00:00:01\"",
        )),
        address => Ok(address),
    }
}

fn stream(endpoints: &Endpoints, table: &Table) -> Result<Stream, Refusal> {
    let name = table.require("name", "\"setpoints\"")?.name()?.to_owned();
    let sender = table.require("from", "\"plc\"")?;
    let from = endpoints.device(&sender)?;
    if endpoints.network.device(from).map(|device| device.kind) == Some(DeviceKind::Standard) {
        return Err(sender.refuse(
            format!(
                "{} is a standard device, which knows no schedule",
                endpoints.network.node(from).name
            ),
            "give it kind = \"irt\" or \"polled\", or send its frames as traffic",
        ));
    }
    let to = endpoints.listeners(from, &table.require("to", "\"drive1\"")?)?;
    let address = match (table.get("address"), &to[..]) {
        (Some(written), _) => Some(destination(&written)?),
        (None, [lone]) if endpoints.names.stated.contains(lone) => {
            endpoints.network.device(*lone).map(|device| device.mac)
        }
        (None, _) => None,
    };
    let (every, period) = periods::read(table, endpoints.network.cycle)?;
    Ok(Stream {
        name,
        from,
        to,
        bytes: table.count("bytes", MIN_FRAME_BYTES..=MAX_FRAME_BYTES, MIN_FRAME_BYTES)?,
        every,
        period,
        address,
        deadline: table
            .get("deadline")
            .map(|value| value.time())
            .transpose()?,
        after: Vec::new(),
        polled: None,
        data: None,
    })
}
