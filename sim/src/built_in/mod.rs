//! What is around a switch's built-in device: whatever drives its pins, or a processor on its bus. It
//! knows nothing of the plan or of the network's time, and notes what it gives and gets.

mod processor;

use crate::clock::Femtos;
use crate::engine::Engine;
use processor::Processor;
use rand::RngCore;
use rand_chacha::ChaCha8Rng;
use slotbar_hdl::{DeviceInputs, DeviceOutputs};
use slotbar_plan::{BuiltIn, ProcessImage};

/// What has happened at a built-in device's pins.
pub(crate) enum Event {
    /// `io_sync` has risen.
    Instant(Femtos),
    /// These inputs were at the pins at a sync instant, or have been handed over.
    Inputs { at: Femtos, image: Vec<u8> },
    /// The outputs at a sync instant, or what they have become since.
    Outputs {
        instant: Femtos,
        image: Vec<u8>,
        is_valid: bool,
    },
}

/// The pins of a built-in device at one moment.
#[derive(Clone, Copy, Default)]
pub(crate) struct DevicePins {
    pub inputs: DeviceInputs,
    pub outputs: DeviceOutputs,
}

enum Driver {
    /// New inputs in every clock, so that a sample shows the very edge at which it was taken.
    Noise,
    /// Each byte of the outputs is wired to that of the inputs.
    Loopback,
    Processor(Processor),
}

pub(crate) struct Application {
    driver: Driver,
    random: ChaCha8Rng,
    /// The bytes of the inputs, and of the outputs.
    bytes: [usize; 2],
    pub pins: DevicePins,
    /// The inputs for the clock after the one that `pins` is set up for.
    next: DeviceInputs,
    last_instant: Option<Femtos>,
    /// Since this was last emptied.
    pub events: Vec<Event>,
}

impl Application {
    /// With `loops_back`, a pin device's outputs drive its inputs.
    pub fn new(kind: BuiltIn, image: &ProcessImage, loops_back: bool, random: ChaCha8Rng) -> Self {
        Self {
            driver: match kind {
                BuiltIn::Bus => Driver::Processor(Processor::new(image)),
                _ if loops_back => Driver::Loopback,
                _ => Driver::Noise,
            },
            random,
            bytes: image.bytes(),
            pins: DevicePins::default(),
            next: DeviceInputs::default(),
            last_instant: None,
            events: Vec::new(),
        }
    }

    /// A pin device with so many bytes each way, whose outputs drive its inputs.
    pub fn looped_back(bytes: [usize; 2], random: ChaCha8Rng) -> Self {
        Self {
            bytes,
            ..Self::new(BuiltIn::Pins, &ProcessImage::default(), true, random)
        }
    }

    /// Of a pin device: `io_out` and `io_valid`.
    pub fn pin_outputs(&self) -> Option<(&[u8], bool)> {
        let outputs = &self.pins.outputs;
        let has_pins = !matches!(self.driver, Driver::Processor(_));
        has_pins.then(|| (&outputs.io_out[..self.bytes[1]], outputs.io_valid))
    }

    /// Called after the rising edge of the core clock that was `at` this time.
    pub fn clock(&mut self, engine: &mut dyn Engine, at: Femtos, reset: bool) {
        let (before, outputs) = (self.pins, engine.meet_device(&self.next));
        self.pins = DevicePins {
            inputs: self.next,
            outputs,
        };
        if outputs.io_sync {
            self.last_instant = Some(at);
            self.events.push(Event::Instant(at));
        }
        match &mut self.driver {
            Driver::Processor(processor) if reset => return processor.reset(&mut self.next),
            Driver::Processor(processor) => {
                let done = processor.acknowledged(&outputs, at);
                self.events.extend(done);
                let instant = self.last_instant.filter(|_| outputs.interrupt);
                return processor.drive(instant, &mut self.random, &mut self.next);
            }
            Driver::Loopback => self.next.io_in = outputs.io_out,
            Driver::Noise => self
                .random
                .fill_bytes(&mut self.next.io_in[..self.bytes[0]]),
        }
        self.watch_pins(&before, at);
    }

    fn watch_pins(&mut self, before: &DevicePins, at: Femtos) {
        let (outputs, [input_bytes, output_bytes]) = (&self.pins.outputs, self.bytes);
        if outputs.io_sync {
            let image = before.inputs.io_in[..input_bytes].to_vec();
            self.events.push(Event::Inputs { at, image });
        }
        let have_changed =
            outputs.io_out != before.outputs.io_out || outputs.io_valid != before.outputs.io_valid;
        if let Some(instant) = self.last_instant
            && (outputs.io_sync || have_changed)
        {
            self.events.push(Event::Outputs {
                instant,
                image: outputs.io_out[..output_bytes].to_vec(),
                is_valid: outputs.io_valid,
            });
        }
    }
}
