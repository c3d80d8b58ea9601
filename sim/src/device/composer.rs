//! Makes the frames of one stream of a device: process data with random fields, or else frames with a label.

use crate::clock::Femtos;
use crate::frame::{FCS_BYTES, Label, Origin, with_fcs};
use crate::measure::Tally;
use crate::process_data;
use rand::RngCore;
use rand_chacha::ChaCha8Rng;
use slotbar_config::addresses;
use slotbar_plan::{Mac, Network, ProcessData};

pub(crate) struct Composer {
    /// The stream's place in the network's.
    pub index: usize,
    pub to: Mac,
    from: Mac,
    bytes: u32,
    data: Option<(ProcessData, Box<ChaCha8Rng>)>,
}

impl Composer {
    pub fn new(network: &Network, index: usize, random: ChaCha8Rng) -> Self {
        let stream = &network.streams[index];
        Self {
            index,
            to: addresses::of_stream(network, index),
            from: addresses::of_device(network, Some(stream.from)),
            bytes: stream.bytes,
            data: stream.data.clone().map(|data| (data, Box::new(random))),
        }
    }

    pub fn has_data(&self) -> bool {
        self.data.is_some()
    }

    /// The frame that is to leave at `sent`, which the tally is told of. `number` goes into its label, or
    /// is the count in its header.
    pub fn frame(&mut self, number: u64, sent: Femtos, tally: &mut Tally) -> Vec<u8> {
        let frame = match &mut self.data {
            Some((data, random)) => {
                let mut frame =
                    process_data::header(self.to, self.from, data.number, number as u16);
                frame.resize(self.bytes as usize - FCS_BYTES, 0);
                for field in &data.fields {
                    random.fill_bytes(&mut frame[field.offset as usize..][..field.bytes as usize]);
                    if let Some((byte, mask)) = field.valid_bit.map(process_data::locate) {
                        frame[byte] |= mask;
                    }
                }
                with_fcs(frame)
            }
            None => {
                let label = Label {
                    origin: Origin::Stream(self.index),
                    number,
                    sent,
                };
                label.frame(self.to, self.from, self.bytes)
            }
        };
        tally.exchanges.composed(self.index, sent, &frame);
        frame
    }
}
