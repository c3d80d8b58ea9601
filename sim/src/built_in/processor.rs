//! A processor on a bus device's Wishbone. At each interrupt it takes the outputs and reads them, and then
//! writes new inputs and hands them over. An interrupt goes before the rest of the writing.

use super::Event;
use crate::clock::Femtos;
use rand::RngCore;
use slotbar_hdl::{BusRegister, DeviceInputs, DeviceOutputs};
use slotbar_plan::{ImagePart, ProcessImage};
use std::collections::VecDeque;

const WORD_BYTES: usize = 4;
const ALL_LANES: u8 = 0xF;

// The bits of the registers.
const INSTANT_INTERRUPT: u32 = 1;
const TAKE: u32 = 1;
const HAND_OVER: u32 = 2;
const OUTPUTS_VALID: u32 = 2;

/// One access. Those of an image have the place of their word's first byte.
#[derive(Clone, Copy)]
enum Access {
    EnableInterrupt,
    Take,
    ClearInterrupt,
    Read(usize),
    /// It ends the reading for the sync instant at this time.
    Status(Femtos),
    Write(usize),
    HandOver,
}

/// The processor's copy of one image.
struct Shadow {
    bytes: Vec<u8>,
    /// The places of the words that its streams use.
    words: Vec<usize>,
    /// The accesses that are still to be made for it.
    queue: VecDeque<Access>,
}

impl Shadow {
    fn new(parts: &[ImagePart]) -> Self {
        let words = parts.iter().flat_map(|part| {
            (part.place as usize..(part.place + part.bytes) as usize).step_by(WORD_BYTES)
        });
        let words: Vec<_> = words.collect();
        Self {
            bytes: vec![0; words.last().map_or(0, |last| last + WORD_BYTES)],
            words,
            queue: VecDeque::new(),
        }
    }

    fn word(&mut self, place: usize) -> &mut [u8; WORD_BYTES] {
        &mut self.bytes.as_chunks_mut().0[place / WORD_BYTES]
    }
}

pub(super) struct Processor {
    inputs: Shadow,
    outputs: Shadow,
    under_way: Option<Access>,
}

impl Processor {
    pub fn new(image: &ProcessImage) -> Self {
        Self {
            inputs: Shadow::new(&image.inputs),
            outputs: Shadow::new(&image.outputs),
            under_way: None,
        }
    }

    /// It starts again with its switch.
    pub fn reset(&mut self, bus: &mut DeviceInputs) {
        (self.under_way, bus.request) = (None, false);
        self.inputs.queue.clear();
        self.outputs.queue.clear();
        self.outputs.queue.push_back(Access::EnableInterrupt);
    }

    /// Ends the access that is under way, if the device has acknowledged it `at` this time.
    pub fn acknowledged(&mut self, bus: &DeviceOutputs, at: Femtos) -> Option<Event> {
        match self.under_way.take_if(|_| bus.acknowledge)? {
            Access::Read(place) => {
                *self.outputs.word(place) = bus.read_data.to_le_bytes();
                None
            }
            Access::Status(instant) => {
                let is_valid = bus.read_data & OUTPUTS_VALID != 0;
                // The watchdog may have run out during the reading.
                if !is_valid {
                    self.outputs.bytes.fill(0);
                }
                Some(Event::Outputs {
                    instant,
                    image: self.outputs.bytes.clone(),
                    is_valid,
                })
            }
            Access::HandOver => Some(Event::Inputs {
                at,
                image: self.inputs.bytes.clone(),
            }),
            _ => None,
        }
    }

    fn serve_interrupt(&mut self, instant: Femtos, random: &mut impl RngCore) {
        let Shadow { words, queue, .. } = &mut self.outputs;
        queue.extend([Access::Take, Access::ClearInterrupt]);
        queue.extend(words.iter().copied().map(Access::Read));
        queue.push_back(Access::Status(instant));
        let inputs = &mut self.inputs;
        if inputs.queue.is_empty() {
            random.fill_bytes(&mut inputs.bytes);
            let writes = inputs.words.iter().copied().map(Access::Write);
            inputs.queue.extend(writes.chain([Access::HandOver]));
        }
    }

    /// Starts the next access, if the bus is free. While the interrupt is raised, `interrupt` has the time
    /// of the last sync instant.
    pub fn drive(
        &mut self,
        interrupt: Option<Femtos>,
        random: &mut impl RngCore,
        bus: &mut DeviceInputs,
    ) {
        if self.under_way.is_some() {
            return;
        }
        if let Some(instant) = interrupt.filter(|_| self.outputs.queue.is_empty()) {
            self.serve_interrupt(instant, random);
        }
        let reading = self.outputs.queue.pop_front();
        self.under_way = reading.or_else(|| self.inputs.queue.pop_front());
        bus.request = self.under_way.is_some();
        let (register, place, value) = match self.under_way {
            None => return,
            Some(Access::EnableInterrupt) => {
                (BusRegister::InterruptEnable, 0, Some(INSTANT_INTERRUPT))
            }
            Some(Access::ClearInterrupt) => {
                (BusRegister::InterruptPending, 0, Some(INSTANT_INTERRUPT))
            }
            Some(Access::Take) => (BusRegister::Command, 0, Some(TAKE)),
            Some(Access::HandOver) => (BusRegister::Command, 0, Some(HAND_OVER)),
            Some(Access::Status(_)) => (BusRegister::Status, 0, None),
            Some(Access::Read(place)) => (BusRegister::Outputs, place, None),
            Some(Access::Write(place)) => {
                let word = u32::from_le_bytes(*self.inputs.word(place));
                (BusRegister::Inputs, place, Some(word))
            }
        };
        bus.address = ((register as usize + place) / WORD_BYTES) as u16;
        (bus.write, bus.write_data, bus.select) = (value.is_some(), value.unwrap_or(0), ALL_LANES);
    }
}
