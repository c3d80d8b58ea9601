//! One listener of an exchange: where its frames come, and whether what it has got is right.

use super::supplier::{Supplier, Update, window_at};
use crate::process_data;
use slotbar_plan::{End, INTERNAL_PORT, Nanos, Network, NodeId, Plan, Sharing, Stream};
use std::ops::Range;

/// What a listener has made of one field in one period, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    /// Its outputs were safe, as they must be while a program on a TAP interface sends it nothing.
    Excused,
    Right,
    Invalid,
    Old,
    Missing,
    Wrong,
}

/// A field. A frame without process data is judged as one field.
pub(super) struct Field {
    pub device: NodeId,
    bytes: Range<usize>,
    valid_bit: Option<u32>,
    /// Its sender's place among the stream's.
    pub supplier: usize,
}

impl Field {
    pub fn all_of(stream: &Stream) -> Vec<Self> {
        let Some(data) = &stream.data else {
            return vec![Self {
                device: stream.from,
                bytes: 0..stream.bytes as usize,
                valid_bit: None,
                supplier: 0,
            }];
        };
        let is_shared = data.sharing == Sharing::Gather;
        let fields = data.fields.iter().enumerate().map(|(place, field)| Self {
            device: field.device,
            bytes: field.offset as usize..(field.offset + field.bytes) as usize,
            valid_bit: field.valid_bit,
            supplier: if is_shared { place } else { 0 },
        });
        fields.collect()
    }
}

/// What a listener has of a frame: all of it, or the part that is a built-in device's outputs.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub offset: usize,
    pub bytes: &'a [u8],
    pub is_valid: bool,
}

impl View<'_> {
    fn says_valid(&self, field: &Field) -> bool {
        let bit = field.valid_bit.map(process_data::locate);
        let bit = bit.and_then(|(byte, mask)| Some(self.bytes.get(byte - self.offset)? & mask));
        self.is_valid && bit != Some(0)
    }
}

/// The cable by which a listener gets the frames.
#[derive(Clone, Copy)]
pub(super) struct Cable {
    /// The listener's own end.
    pub end: End,
    /// From the send time until the cable is reserved for the frame.
    pub reserved: Nanos,
    /// If the stream starts inside a switch: the egress there that leads to this cable.
    pub launched_at: Option<End>,
}

impl Cable {
    fn to(network: &Network, plan: &Plan, index: usize, node: NodeId) -> Option<Self> {
        let (stream, planned) = (&network.streams[index], &plan.streams[index]);
        let port = window_at(plan, node, index).map_or(0, |(_, window)| window.ingress);
        let end = (port != INTERNAL_PORT).then_some(End { node, port })?;
        let far_end = network.partner(end)?;
        let hold = planned.reservations.iter().find(|it| it.end == far_end)?;
        let mut egresses = network
            .launcher(stream)
            .into_iter()
            .flat_map(|it| network.ends(it));
        Some(Self {
            end,
            reserved: hold.from - planned.send,
            launched_at: egresses.find(|&egress| network.beyond(egress).contains(&node)),
        })
    }
}

pub(super) struct Listener {
    /// The fields that it takes, by their places.
    pub fields: Range<usize>,
    /// None for the built-in device of the switch that holds the stream.
    pub cable: Option<Cable>,
    pub is_built_in: bool,
    /// It also listens to a stream from a TAP interface.
    depends_on_tap: bool,
    /// What it had the last time.
    last: Vec<u8>,
}

impl Listener {
    /// For a listener of the stream at `index`.
    pub fn new(
        network: &Network,
        plan: &Plan,
        index: usize,
        node: NodeId,
        depends_on_tap: bool,
    ) -> Self {
        let data = network.streams[index].data.as_ref();
        let scattered = data.filter(|data| data.sharing == Sharing::Scatter);
        let own = scattered.and_then(|data| data.fields.iter().position(|it| it.device == node));
        let all = 0..data.map_or(1, |data| data.fields.len());
        Self {
            fields: own.map_or(all, |own| own..own + 1),
            cable: Cable::to(network, plan, index, node),
            is_built_in: network.built_in(node).is_some(),
            depends_on_tap,
            last: Vec::new(),
        }
    }

    /// The verdict on each of its fields. `promised` has the updates that the frame may carry, for each
    /// of the `suppliers`. Those that it has turned out not to carry are taken out, so that all listeners
    /// must have the same.
    pub fn judge(
        &mut self,
        view: View,
        fields: &[Field],
        suppliers: &[Supplier],
        promised: &mut [Vec<Update>],
    ) -> Vec<Verdict> {
        let verdicts = fields[self.fields.clone()].iter().map(|field| {
            let place = field.bytes.start - view.offset..field.bytes.end - view.offset;
            let (bytes, promised) = (&view.bytes[place.clone()], &mut promised[field.supplier]);
            let matches = |update: &Update| update.has(field.bytes.start, bytes);
            if !view.says_valid(field) {
                return match bytes.iter().all(|&byte| byte == 0) {
                    true if !view.is_valid && self.depends_on_tap => Verdict::Excused,
                    true => Verdict::Invalid,
                    false => Verdict::Wrong,
                };
            }
            if promised.iter().any(matches) {
                promised.retain(matches);
                return Verdict::Right;
            }
            let mut earlier = suppliers[field.supplier].updates.iter();
            match self.last.get(place) == Some(bytes) || earlier.any(matches) {
                true => Verdict::Old,
                false => Verdict::Wrong,
            }
        });
        let verdicts = verdicts.collect();
        view.bytes.clone_into(&mut self.last);
        verdicts
    }
}
