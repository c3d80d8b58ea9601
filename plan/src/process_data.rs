//! The fields of a process data frame, and what they are to each built-in device.

use crate::ids::{End, NodeId};
use crate::network::{DeviceKind, Network, Stream};
use crate::slotbar::Slotbar;
use slotbar_spec::end_station::PAGE_BYTES;
use slotbar_spec::{Feature, Nanos};

/// The default watchdog time of a stream, in its periods.
const WATCHDOG_PERIODS: u32 = 3;

/// The device inside a slotbar switch. It goes by the switch's name and [`NodeId`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuiltIn {
    /// Its process data is on pins.
    Pins,
    /// Its process image is on Wishbone and AXI-Lite.
    Bus,
}

/// The layout of a stream that has `data`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProcessData {
    /// The name of its `[[stream]]`, which may have given several streams.
    pub group: String,
    /// The number in its header. It is unique among streams with `data`.
    pub number: u16,
    /// Whose the fields are.
    pub sharing: Sharing,
    /// In the order of their offsets.
    pub fields: Vec<Field>,
}

/// Whose the fields of a frame are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sharing {
    /// There is one, the sender's, and every listener takes it.
    Whole,
    /// Each listener has one, and takes only that.
    Scatter,
    /// Each sender has one, and every listener takes them all with their valid bits. The stream's
    /// [`from`](Stream::from) starts the frame, and the others write into it as it passes.
    Gather,
}

/// The bytes of a frame that belong to one device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// That device.
    pub device: NodeId,
    /// The first of them, from the frame's first byte.
    pub offset: u32,
    /// How many they are.
    pub bytes: u32,
    /// The bit that its sender sets to say that they are valid, from the lowest bit of the frame's first
    /// byte. Only the field of a built-in sender, or of one sender among several, has one.
    pub valid_bit: Option<u32>,
}

/// One stream's part of a built-in device's inputs or outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImagePart {
    /// The stream's place in [`Network::streams`].
    pub stream: usize,
    /// Its first byte in the frame.
    pub offset: u32,
    /// Its length.
    pub bytes: u32,
    /// Its first byte in the inputs or outputs.
    pub place: u32,
}

/// What a built-in device sends and what it listens to, each in the order of the streams.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProcessImage {
    /// What it sends.
    pub inputs: Vec<ImagePart>,
    /// What it takes.
    pub outputs: Vec<ImagePart>,
}

impl BuiltIn {
    /// The build option that it is.
    pub fn feature(self) -> Feature {
        match self {
            BuiltIn::Pins => Feature::Pins,
            BuiltIn::Bus => Feature::Bus,
        }
    }
}

impl ProcessImage {
    /// The bytes that its inputs span, and those of its outputs.
    pub fn bytes(&self) -> [usize; 2] {
        [&self.inputs, &self.outputs].map(|parts| end_of(parts) as usize)
    }
}

fn end_of(parts: &[ImagePart]) -> u32 {
    parts.last().map_or(0, |part| part.place + part.bytes)
}

impl Stream {
    /// The devices that send it: those that share its frame, or else [`from`](Self::from) alone.
    pub fn senders(&self) -> impl Iterator<Item = NodeId> {
        let shared = self
            .data
            .as_ref()
            .filter(|it| it.sharing == Sharing::Gather);
        let owners = shared.into_iter().flat_map(|data| &data.fields);
        owners
            .map(|field| field.device)
            .chain(shared.is_none().then_some(self.from))
    }

    /// The field that a device sends in it.
    pub fn sent_by(&self, device: NodeId) -> Option<&Field> {
        let data = self
            .data
            .as_ref()
            .filter(|it| it.sharing != Sharing::Scatter)?;
        data.fields.iter().find(|field| field.device == device)
    }

    /// The offset and the length of what a device puts into its frames: its field, or all the fields
    /// that it scatters.
    pub fn given_by(&self, device: NodeId) -> Option<(u32, u32)> {
        match self.data.as_ref()? {
            data if data.sharing == Sharing::Scatter => data.span().filter(|_| self.from == device),
            _ => self
                .sent_by(device)
                .map(|field| (field.offset, field.bytes)),
        }
    }

    /// The offset and the length of what a device takes from its frames.
    pub fn taken_by(&self, device: NodeId) -> Option<(u32, u32)> {
        let data = self.data.as_ref().filter(|_| self.to.contains(&device))?;
        let field = match data.sharing {
            Sharing::Gather => return data.span(),
            Sharing::Whole => data.fields.first(),
            Sharing::Scatter => data.fields.iter().find(|field| field.device == device),
        };
        field.map(|field| (field.offset, field.bytes))
    }
}

impl ProcessData {
    /// The offset and the length of all its fields with their valid bits.
    fn span(&self) -> Option<(u32, u32)> {
        let end = |it: &Field| it.valid_bit.map_or(it.offset + it.bytes, |bit| bit / 8 + 1);
        let (first, end) = (
            self.fields.first()?.offset,
            self.fields.iter().map(end).max()?,
        );
        Some((first, end - first))
    }
}

impl Network {
    /// The device inside a node, if that is a slotbar switch with one.
    pub fn built_in(&self, node: NodeId) -> Option<BuiltIn> {
        self.slotbar(node)?.device
    }

    /// If a standard device sends a stream: the port of the switch that holds its frames.
    pub fn holder(&self, stream: &Stream) -> Option<End> {
        self.device(stream.from)
            .filter(|it| it.kind == DeviceKind::Standard)?;
        self.partner(End {
            node: stream.from,
            port: 0,
        })
    }

    /// The switch at whose internal port a stream starts: its holder, or that of its built-in sender.
    pub fn launcher(&self, stream: &Stream) -> Option<NodeId> {
        let own = self.built_in(stream.from).map(|_| stream.from);
        own.or_else(|| Some(self.holder(stream)?.node))
    }

    /// The process image of a built-in device. A pin device's streams follow one another, and each of a
    /// bus device's starts at a multiple of 64 bytes.
    pub fn process_image(&self, device: NodeId) -> ProcessImage {
        self.process_image_among(device, 0..self.streams.len())
    }

    /// The same in less time, if all of the device's streams are known to be among those at `indices`.
    #[doc(hidden)]
    pub fn process_image_among(
        &self,
        device: NodeId,
        indices: impl Iterator<Item = usize>,
    ) -> ProcessImage {
        let mut image = ProcessImage::default();
        let alignment = match self.built_in(device) {
            Some(BuiltIn::Bus) => PAGE_BYTES as u32,
            Some(BuiltIn::Pins) => 1,
            None => return image,
        };
        let mut indices: Vec<_> = indices.collect();
        indices.sort_unstable();
        for index in indices {
            let stream = &self.streams[index];
            for (parts, span) in [
                (&mut image.inputs, stream.given_by(device)),
                (&mut image.outputs, stream.taken_by(device)),
            ] {
                let place = end_of(parts).next_multiple_of(alignment);
                parts.extend(span.map(|(offset, bytes)| ImagePart {
                    stream: index,
                    offset,
                    bytes,
                    place,
                }));
            }
        }
        image
    }

    /// How long after a stream's last good frame the outputs of a built-in device become zero.
    pub fn watchdog(&self, device: NodeId, stream: &Stream, cycle: Nanos) -> Nanos {
        let stated = self.slotbar(device).and_then(Slotbar::watchdog);
        stated.unwrap_or(cycle * stream.every * WATCHDOG_PERIODS)
    }
}
