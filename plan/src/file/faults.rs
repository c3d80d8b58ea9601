//! Reads the faults that a simulation is to suffer.

use super::cables;
use super::endpoints::Endpoints;
use super::names::StreamNames;
use super::refusal::Refusal;
use super::table::Table;
use crate::fault::{Effect, Fault, PortFault, SenderFault, WireFault};
use crate::ids::{End, NodeId};
use crate::limits::MAX_SIMULATED_TIME;
use crate::network::Network;
use slotbar_spec::Nanos;
use slotbar_spec::frame::{MAX_FRAME_BYTES, MIN_FRAME_BYTES};

const FRAME: &[&str] = &["stream", "from"];
const STREAM: &[&str] = &["stream"];
const PORT: &[&str] = &["stream", "from", "port"];

/// Each kind with the keys that can say where it strikes, its other keys, and its usual count.
const KINDS: [(&str, &[&str], &[&str], u32); 26] = [
    ("short-preamble", FRAME, &["bytes"], 1),
    ("garbled-preamble", PORT, &[], 1),
    ("early-carrier", PORT, &[], 1),
    ("toggling", PORT, &[], 1),
    ("dribble", PORT, &[], 1),
    ("rx-error", PORT, &[], 1),
    ("false-carrier", PORT, &["duration"], 1),
    ("idle-error", PORT, &["duration"], 1),
    ("runt", FRAME, &["bytes"], 1),
    ("bad-fcs", PORT, &[], 1),
    ("lost", PORT, &[], 1),
    ("oversize", FRAME, &["bytes"], 1),
    ("endless", FRAME, &["duration"], 1),
    ("short-gap", FRAME, &["to"], 1),
    ("buffer-full", &["to"], &[], 40),
    ("table-full", &["from"], &[], 600),
    ("move", &["from"], &["device", "duration"], 1),
    ("early", STREAM, &["by"], 1),
    ("late", STREAM, &["by"], 1),
    ("missing", STREAM, &[], 1),
    ("doubled", STREAM, &[], 1),
    ("too-long", STREAM, &["bytes"], 1),
    ("stray", STREAM, &["to"], 1),
    ("link-down", PORT, &["duration"], 1),
    ("clock-loss", PORT, &["duration"], 1),
    ("reset", &["switch"], &[], 1),
];

const COMMON_KEYS: [&str; 3] = ["kind", "at", "count"];
const OTHER_KEYS: [&str; 9] = [
    "stream", "from", "port", "switch", "to", "device", "bytes", "by", "duration",
];

const MOST_BYTES: u32 = 65_535;
const MOST_STRIKES: u32 = 1_000_000;
const LONGEST_ENDLESS: Nanos = Nanos(100_000_000);

/// Gives the faults, and what the user should know about them.
pub(super) fn read(
    top: &Table,
    endpoints: &Endpoints,
    streams: &StreamNames,
) -> Result<(Vec<Fault>, Vec<String>), Refusal> {
    let tables = top.tables("fault", &[&COMMON_KEYS[..], &OTHER_KEYS].concat())?;
    let faults = tables.iter().map(|table| fault(table, endpoints, streams));
    let faults = faults.collect::<Result<Vec<_>, _>>()?;
    let warnings = faults
        .iter()
        .filter_map(|fault| futility(fault, endpoints.network))
        .collect();
    Ok((faults, warnings))
}

/// Warns of a fault that needs a pin which its port lacks.
fn futility(fault: &Fault, network: &Network) -> Option<String> {
    let type_at = |end: End| Some(network.slotbar(end.node)?.port(end.port).port_type);
    let (end, lack) = match fault.effect {
        Effect::Wire(end, WireFault::EarlyCarrier | WireFault::Toggling)
            if !type_at(end)?.signals_carrier() =>
        {
            (end, "CRS_DV")
        }
        Effect::Port(end, PortFault::ClockLoss, _) if type_at(end)?.is_synchronous() => {
            (end, "clock of its own")
        }
        _ => return None,
    };
    Some(format!(
        "the fault \"{}\" does nothing at {}, which has no {lack}",
        fault.name,
        network.end_name(end)
    ))
}

fn fault(table: &Table, endpoints: &Endpoints, streams: &StreamNames) -> Result<Fault, Refusal> {
    let kind = table.require("kind", "\"rx-error\"")?;
    let name = kind.keyword(&KINDS.map(|(name, ..)| name))?;
    let &(_, places, settings, usual_count) = KINDS
        .iter()
        .find(|known| known.0 == name)
        .unwrap_or(&KINDS[0]);
    for key in OTHER_KEYS
        .into_iter()
        .filter(|key| !places.contains(key) && !settings.contains(key))
    {
        table.forbid(
            key,
            &format!("has no meaning for a fault of kind \"{name}\""),
        )?;
    }
    if name != "reset" && places.iter().all(|key| table.get(key).is_none()) {
        let keys: Vec<_> = places.iter().map(|key| format!("\"{key}\"")).collect();
        return Err(kind.refuse(
            "this fault does not say where it strikes",
            format!("add {}", keys.join(" or ")),
        ));
    }
    let stream = table
        .get("stream")
        .map(|written| streams.find(&written, &endpoints.network.streams));
    let entry = Entry {
        table,
        endpoints,
        stream: stream.transpose()?,
    };
    if entry.stream.is_some() || table.get("port").is_some() {
        table.forbid("from", "says again where this fault strikes")?;
    }
    if let Some(stream) = entry.stream.map(|index| &endpoints.network.streams[index])
        && endpoints.network.holder(stream).is_some()
        && ["early", "late", "stray"].contains(&name)
    {
        return Err(kind.refuse(
            format!(
                "{} is held by its switch, so its sender has no time to keep",
                stream.name
            ),
            "name the stream of an IRT or a polled device",
        ));
    }
    let effect = entry.effect(name)?;
    let per_frame = matches!(effect, Effect::Port(..)) && entry.stream.is_some();
    if !per_frame
        && matches!(
            effect,
            Effect::Port(..) | Effect::Reset(_) | Effect::Sender(_, SenderFault::Move(..))
        )
    {
        table.forbid("count", "has no meaning here; add a fault for each time")?;
    }
    Ok(Fault {
        name,
        effect,
        stream: entry.stream,
        at: entry.time("at", 0, MAX_SIMULATED_TIME)?,
        count: table.count("count", 1..=MOST_STRIKES, usual_count)?,
    })
}

struct Entry<'a> {
    table: &'a Table<'a>,
    endpoints: &'a Endpoints<'a>,
    stream: Option<usize>,
}

impl Entry<'_> {
    fn effect(&self, name: &str) -> Result<Effect, Refusal> {
        let wire = |fault| Ok(Effect::Wire(self.port()?, fault));
        let port = |fault, usual_ns| {
            Ok(Effect::Port(
                self.port()?,
                fault,
                self.time("duration", usual_ns, MAX_SIMULATED_TIME)?,
            ))
        };
        let sender = |fault| Ok(Effect::Sender(self.sender()?, fault));
        let bytes = |range, usual| self.table.count("bytes", range, usual);
        let stream = self
            .stream
            .map(|index| &self.endpoints.network.streams[index]);
        let planned = stream.map_or(0, |stream| stream.bytes);
        let by = || {
            let margin = self.endpoints.network.margin_of(self.sender()?);
            self.time("by", 2000 + margin.0, Nanos(1_000_000_000))
        };
        match name {
            "garbled-preamble" => wire(WireFault::GarbledPreamble),
            "early-carrier" => wire(WireFault::EarlyCarrier),
            "toggling" => wire(WireFault::Toggling),
            "dribble" => wire(WireFault::Dribble),
            "rx-error" => wire(WireFault::ReceiveError),
            "bad-fcs" => wire(WireFault::BadFcs),
            "lost" => wire(WireFault::Lost),
            "false-carrier" => port(PortFault::FalseCarrier, 1000),
            "idle-error" => port(PortFault::IdleError, 1000),
            "link-down" => port(PortFault::LinkDown, 100_000),
            "clock-loss" => port(PortFault::ClockLoss, 100_000),
            "short-preamble" => sender(SenderFault::ShortPreamble(bytes(0..=6, 0)?)),
            "runt" => sender(SenderFault::Length(bytes(5..=MIN_FRAME_BYTES - 1, 40)?)),
            "oversize" => sender(SenderFault::Length(bytes(
                MAX_FRAME_BYTES + 1..=MOST_BYTES,
                1600,
            )?)),
            "too-long" => sender(SenderFault::Length(bytes(
                planned + 1..=MOST_BYTES,
                planned + 100,
            )?)),
            "endless" => sender(SenderFault::Endless(self.time(
                "duration",
                300_000,
                LONGEST_ENDLESS,
            )?)),
            "early" => sender(SenderFault::Shifted(Nanos(0) - by()?)),
            "late" => sender(SenderFault::Shifted(by()?)),
            "missing" => sender(SenderFault::Missing),
            "doubled" => sender(SenderFault::Doubled),
            "stray" => sender(SenderFault::Stray(self.receiver()?)),
            "short-gap" => sender(SenderFault::ShortGap(self.receiver()?)),
            "table-full" => sender(SenderFault::NewAddress),
            "buffer-full" => Ok(Effect::Sender(self.device("to")?, SenderFault::Flood)),
            "move" => sender(SenderFault::Move(
                self.device("device")?,
                self.time("duration", 200_000, MAX_SIMULATED_TIME)?,
            )),
            _ => self.switch().map(Effect::Reset),
        }
    }

    fn time(&self, key: &'static str, usual_ns: i64, longest: Nanos) -> Result<Nanos, Refusal> {
        let Some(written) = self.table.get(key) else {
            return Ok(Nanos(usual_ns));
        };
        match written.time()? {
            time if time <= longest => Ok(time),
            time => Err(written.refuse(
                format!("\"{key}\" cannot be {time}"),
                format!("its limit is {longest}"),
            )),
        }
    }

    fn device(&self, key: &'static str) -> Result<NodeId, Refusal> {
        self.endpoints
            .device(&self.table.require(key, "\"laptop\"")?)
    }

    fn sender(&self) -> Result<NodeId, Refusal> {
        let network = self.endpoints.network;
        let Some(stream) = self.stream.map(|index| &network.streams[index]) else {
            return self.device("from");
        };
        if network.built_in(stream.from).is_some() {
            return Err(self.table.require("stream", "")?.refuse(
                format!("{} starts inside a switch, where no fault can strike", stream.name),
                "choose a fault of a wire or a port, and say where it strikes, as in port = \"sw1:0\"",
            ));
        }
        Ok(stream.from)
    }

    fn receiver(&self) -> Result<Option<NodeId>, Refusal> {
        self.endpoints.optional_receiver(self.sender()?, self.table)
    }

    fn is_slotbar(&self, node: NodeId) -> bool {
        self.endpoints.network.slotbar(node).is_some()
    }

    /// The one that is named, or else the one that the sender is cabled to.
    fn port(&self) -> Result<End, Refusal> {
        let network = self.endpoints.network;
        let Some(written) = self.table.get("port") else {
            let node = self.sender()?;
            let partner = network
                .partner(End { node, port: 0 })
                .filter(|end| self.is_slotbar(end.node));
            let cause = format!(
                "this fault strikes at a slotbar switch, and {} is cabled to none",
                network.node(node).name
            );
            let kind = self.table.require("kind", "")?;
            return partner.ok_or_else(|| kind.refuse(cause, "name one, as in port = \"sw1:0\""));
        };
        let help = |_| "write it like port = \"sw1:0\"".to_owned();
        let end = cables::any_end(
            written.text("\"sw1:0\"")?,
            &written,
            self.endpoints.names,
            network,
            help,
        )?;
        let (name, beyond) = (network.end_name(end), network.beyond(end));
        let stream = self.stream.map(|index| &network.streams[index]);
        if !self.is_slotbar(end.node) || beyond.is_empty() {
            let cause = format!("{name} is no port of a slotbar switch with a cable");
            return Err(written.refuse(cause, "name one, as in port = \"sw1:0\""));
        }
        match stream.filter(|stream| {
            !beyond.contains(&stream.from) || stream.to.iter().all(|to| beyond.contains(to))
        }) {
            Some(stream) => Err(written.refuse(
                format!("{} does not cross a switch from {name}", stream.name),
                "name a port at which it comes in",
            )),
            None => Ok(end),
        }
    }

    fn switch(&self) -> Result<NodeId, Refusal> {
        let mut slotbars = self.endpoints.network.slotbars().map(|(node, _)| node);
        if let (None, Some(only), None) =
            (self.table.get("switch"), slotbars.next(), slotbars.next())
        {
            return Ok(only);
        }
        let written = self.table.require("switch", "\"sw1\"")?;
        let name = written.text("\"sw1\"")?;
        let node =
            Some(self.endpoints.names.find(name, &written)?).filter(|&node| self.is_slotbar(node));
        node.ok_or_else(|| written.refuse(format!("{name} is no slotbar switch"), "name one"))
    }
}
