//! Tells of changes at the outputs of the virtual boards' pin devices.

use crate::clock::{Femtos, NS};
use crate::switch::Switch;
use slotbar_plan::NodeId;

/// A board's `io_out` is told of no more often than this.
const PAUSE: Femtos = 1_000_000 * NS;

/// The outputs of a virtual board's pin device.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PinOutputs {
    /// Its switch.
    pub switch: NodeId,
    /// `io_out`, its first byte first.
    pub bytes: Vec<u8>,
    /// `io_valid`, which is low while the outputs are safe.
    pub is_valid: bool,
}

pub(crate) struct OutputWatch {
    /// For each pin device: its switch's place in the plan, what was last told, and when more may be.
    devices: Vec<(usize, PinOutputs, Femtos)>,
}

impl OutputWatch {
    /// It takes all outputs to be safe, as they are at power-up.
    pub fn new(switches: &[Switch], nodes: impl Iterator<Item = NodeId>) -> Self {
        let switches = switches.iter().zip(nodes).enumerate();
        let devices = switches.filter_map(|(place, (switch, node))| {
            let (bytes, _) = switch.application.as_ref()?.pin_outputs()?;
            let safe = PinOutputs {
                switch: node,
                bytes: vec![0; bytes.len()],
                is_valid: false,
            };
            Some((place, safe, 0))
        });
        Self {
            devices: devices.collect(),
        }
    }

    /// A change of `io_valid` is told at once, and any other as soon as the pause is over.
    pub fn tell(&mut self, switches: &[Switch], now: Femtos, changed: &mut dyn FnMut(&PinOutputs)) {
        for (place, told, quiet_until) in &mut self.devices {
            let application = switches[*place].application.as_ref();
            if let Some((bytes, is_valid)) = application.and_then(|it| it.pin_outputs())
                && (is_valid != told.is_valid || (bytes != told.bytes && now >= *quiet_until))
            {
                (told.bytes, told.is_valid) = (bytes.to_vec(), is_valid);
                *quiet_until = now + PAUSE;
                changed(told);
            }
        }
    }
}
