//! The frames that the device models make. Each says what it is, so a receiver needs no list of
//! what was sent.

use crate::clock::Femtos;
use slotbar_plan::Mac;

/// IEEE 802's first EtherType for local experiments, then a mark of our own.
const MARK: [u8; 4] = [0x88, 0xB5, b's', b'b'];

/// The EtherType of a VLAN tag.
const TAG: [u8; 2] = [0x81, 0x00];

pub(crate) const FCS_BYTES: usize = slotbar_spec::frame::FCS_BYTES as usize;

pub(crate) fn with_fcs(mut bytes: Vec<u8>) -> Vec<u8> {
    let fcs = crc32fast::hash(&bytes);
    bytes.extend(fcs.to_le_bytes());
    bytes
}

pub(crate) fn has_good_fcs(bytes: &[u8]) -> bool {
    let split = bytes.split_last_chunk::<FCS_BYTES>();
    split.is_some_and(|(data, fcs)| crc32fast::hash(data).to_le_bytes() == *fcs)
}

/// Why a frame was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// So that the switches learn where its sender is, or have load before the measurement.
    Greeting,
    /// For this stream of the network.
    Stream(usize),
    /// For this traffic of the network.
    Traffic(usize),
    /// For this fault of the network.
    Fault(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub origin: Origin,
    pub number: u64,
    /// When its first bit left.
    pub sent: Femtos,
}

impl Label {
    pub fn frame(self, to: Mac, from: Mac, bytes: u32) -> Vec<u8> {
        self.tagged_frame(to, from, bytes, None)
    }

    /// With a `priority`, the frame has a tag that holds it and names no VLAN.
    pub fn tagged_frame(self, to: Mac, from: Mac, bytes: u32, priority: Option<u8>) -> Vec<u8> {
        let (kind, index) = match self.origin {
            Origin::Greeting => (0, 0),
            Origin::Stream(index) => (1, index),
            Origin::Traffic(index) => (2, index),
            Origin::Fault(index) => (3, index),
        };
        let mut frame = [to.0, from.0].concat();
        frame.extend(
            priority
                .into_iter()
                .flat_map(|priority| [TAG[0], TAG[1], priority << 5, 0]),
        );
        frame.extend(MARK);
        for field in [kind, index as u64, self.number, self.sent as u64] {
            frame.extend(field.to_be_bytes());
        }
        let mut filler = self.number as u8;
        frame.resize_with(bytes as usize - FCS_BYTES, || {
            filler = filler.wrapping_mul(5).wrapping_add(1);
            filler
        });
        with_fcs(frame)
    }

    pub fn read(frame: &[u8]) -> Option<Self> {
        let tag_bytes = if frame.get(12..)?.starts_with(&TAG) {
            4
        } else {
            0
        };
        let fields = frame
            .get(12 + tag_bytes..)?
            .strip_prefix(&MARK)?
            .as_chunks()
            .0;
        let [kind, index, number, sent] = fields.first_chunk()?.map(u64::from_be_bytes);
        let origins = [
            Origin::Greeting,
            Origin::Stream(index as usize),
            Origin::Traffic(index as usize),
            Origin::Fault(index as usize),
        ];
        Some(Self {
            origin: *origins.get(kind as usize)?,
            number,
            sent: sent as Femtos,
        })
    }
}
