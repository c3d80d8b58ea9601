//! Divides a `[[stream]]` into frames, and lays out their fields.

use super::endpoints::Endpoints;
use super::refusal::Refusal;
use super::table::Table;
use super::trunks;
use crate::ids::NodeId;
use crate::limits::MAX_HOPS;
use crate::process_data::{Field, Sharing};
use slotbar_spec::frame::{
    FCS_BYTES, FIRST_FIELD_OFFSET, MAX_FRAME_BYTES, MAX_UNTAGGED_BYTES, MIN_FRAME_BYTES,
};

/// What a frame has for its fields and their valid bits, if an ordinary network card is to take it.
const ROOM_BYTES: u32 = MAX_UNTAGGED_BYTES - FIRST_FIELD_OFFSET - FCS_BYTES;

/// What tells one stream of a table from the others.
pub(super) struct Frame {
    /// The device that it is named after, unless it has the table's own name.
    pub namesake: Option<NodeId>,
    pub from: NodeId,
    pub to: Vec<NodeId>,
    pub bytes: u32,
    pub fields: Option<(Sharing, Vec<Field>)>,
}

/// What the frames of a table carry.
#[derive(Clone, Copy)]
enum Content {
    /// Anything, in a frame of this length.
    Opaque(u32),
    /// Fields of this length, with or without valid bits.
    Data { bytes: u32, has_valid_bits: bool },
}

impl Content {
    fn read(table: &Table, has_valid_bits: bool) -> Result<Self, Refusal> {
        let Some(data) = table.get("data") else {
            let lengths = MIN_FRAME_BYTES..=MAX_FRAME_BYTES;
            return table
                .count("bytes", lengths, MIN_FRAME_BYTES)
                .map(Self::Opaque);
        };
        table.forbid(
            "bytes",
            "has no meaning beside \"data\", which sets the frame's length",
        )?;
        let most = ROOM_BYTES - u32::from(has_valid_bits);
        let bytes = data.integer(1..=most.into())? as u32;
        Ok(Self::Data {
            bytes,
            has_valid_bits,
        })
    }

    /// The most fields of one frame.
    fn most_fields(self) -> usize {
        match self {
            Self::Opaque(_) => 1,
            Self::Data {
                bytes,
                has_valid_bits,
            } => (8 * ROOM_BYTES / (8 * bytes + u32::from(has_valid_bits))) as usize,
        }
    }

    /// A frame with a field for each of `owners`, which is named after the first.
    fn frame(self, from: NodeId, to: Vec<NodeId>, sharing: Sharing, owners: &[NodeId]) -> Frame {
        let (bytes, fields) = match self {
            Self::Opaque(bytes) => (bytes, None),
            Self::Data {
                bytes,
                has_valid_bits,
            } => {
                let count = owners.len() as u32;
                let end = FIRST_FIELD_OFFSET + count * bytes;
                let fields = owners.iter().zip(0..).map(|(&device, place)| Field {
                    device,
                    offset: FIRST_FIELD_OFFSET + place * bytes,
                    bytes,
                    valid_bit: has_valid_bits.then_some(8 * end + place),
                });
                let valid_bytes = if has_valid_bits { count.div_ceil(8) } else { 0 };
                let length = MIN_FRAME_BYTES.max(end + valid_bytes + FCS_BYTES);
                (length, Some((sharing, fields.collect())))
            }
        };
        Frame {
            namesake: Some(owners[0]),
            from,
            to,
            bytes,
            fields,
        }
    }
}

/// Refuses settings that contradict one another, in a table with so many `senders`.
fn check_sharing(
    table: &Table,
    senders: usize,
    scatters: bool,
    is_each: bool,
) -> Result<(), Refusal> {
    let has_data = table.get("data").is_some();
    let (key, cause, help) = if scatters && !has_data {
        (
            "scatter",
            "this stream has no data to scatter",
            "add the bytes of each listener, as in data = 8",
        )
    } else if scatters && is_each {
        (
            "scatter",
            "\"scatter\" asks for one frame for all listeners, and \"each\" for one for each",
            "remove one of the two",
        )
    } else if scatters && senders > 1 {
        (
            "scatter",
            "a stream with several senders cannot scatter",
            "name one sender, or remove \"scatter\"",
        )
    } else if senders > 1 && !has_data && !is_each {
        (
            "from",
            "several senders can share only a frame of process data",
            "add the bytes of each sender, as in data = 8, or give each its own stream with each = true",
        )
    } else {
        return Ok(());
    };
    Err(table.require(key, "")?.refuse(cause, help))
}

/// The frames of a table: one or more.
pub(super) fn read(endpoints: &Endpoints, table: &Table) -> Result<Vec<Frame>, Refusal> {
    let (network, has_data) = (endpoints.network, table.get("data").is_some());
    let (scatters, is_each) = (table.flag("scatter", false)?, table.flag("each", false)?);
    let from = table.require("from", "\"plc\"")?;
    let senders = endpoints.senders(&from, has_data)?;
    check_sharing(table, senders.len(), scatters, is_each)?;
    let (first, are_several) = (senders[0], senders.len() > 1);
    let has_valid_bits = !scatters && (are_several || network.built_in(first).is_some());
    let content = Content::read(table, has_valid_bits)?;

    let to = table.require("to", "\"drive1\"")?;
    let listeners = |senders: &[NodeId]| endpoints.listeners(senders, &to, has_data);
    let whole = |from, to| content.frame(from, to, Sharing::Whole, &[from]);
    let (mut frames, mut heard) = (Vec::new(), 0);
    let mut add = |frame: Frame| {
        heard += frame.to.len();
        frames.push(frame);
        match heard > MAX_HOPS {
            true => Err(table.too_many("listeners of all streams together", MAX_HOPS)),
            false => Ok(()),
        }
    };
    let is_from_group = || {
        from.text("")
            .is_ok_and(|name| endpoints.names.is_group(name))
    };
    if is_each && (are_several || is_from_group()) {
        for &sender in &senders {
            add(whole(sender, listeners(&[sender])?))?;
        }
    } else if is_each {
        for listener in listeners(&senders)? {
            add(Frame {
                namesake: Some(listener),
                ..whole(first, vec![listener])
            })?;
        }
    } else if scatters {
        for some in listeners(&senders)?.chunks(content.most_fields()) {
            add(content.frame(first, some.to_vec(), Sharing::Scatter, some))?;
        }
    } else if are_several {
        let to = listeners(&senders)?;
        for trunk in trunks::divide(network, &senders, &to, content.most_fields()) {
            add(content.frame(trunk.starter, to.clone(), Sharing::Gather, &trunk.senders))?;
        }
    } else {
        add(whole(first, listeners(&senders)?))?;
    }
    if let ([only], false) = (&mut frames[..], is_each) {
        only.namesake = None;
    }
    Ok(frames)
}
