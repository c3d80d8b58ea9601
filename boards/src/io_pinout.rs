//! Chooses the pins of a built-in device, among those that the rest of the switch leaves free.

use crate::board::Board;
use crate::error::Error;
use crate::pin::{IoSignal, Pin, Use};
use serde::Serialize;
use slotbar_hdl::{Feature, Hardware};

/// Which of a pin device's signals reach the board's pins.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct IoReport {
    /// The width of `io_in`.
    pub input_bits: usize,
    /// Those of its bits that have pins. The others read 0.
    pub inputs: Vec<usize>,
    /// The width of `io_out`.
    pub output_bits: usize,
    /// Those of its bits that have pins. The others go nowhere.
    pub outputs: Vec<usize>,
    /// `io_sync` has a pin.
    pub sync: bool,
    /// `io_valid` has a pin.
    pub valid: bool,
}

impl IoReport {
    /// None for a switch without a pin device.
    pub(crate) fn new(hardware: &Hardware, pins: &[Pin]) -> Option<Self> {
        let [input_bits, output_bits] = io_bits(hardware);
        let mut report = Self {
            input_bits,
            output_bits,
            ..Self::default()
        };
        for pin in pins {
            match pin.used_as {
                Use::Io(IoSignal::Input(bit), _) => report.inputs.push(bit),
                Use::Io(IoSignal::Output(bit), _) => report.outputs.push(bit),
                Use::Io(IoSignal::Sync, _) => report.sync = true,
                Use::Io(IoSignal::Valid, _) => report.valid = true,
                _ => {}
            }
        }
        hardware.has(Feature::Pins).then_some(report)
    }
}

/// The widths of `io_in` and of `io_out`.
pub(crate) fn io_bits(hardware: &Hardware) -> [usize; 2] {
    hardware.pin_bytes().map(|bytes| 8 * bytes)
}

#[derive(Default)]
pub(crate) struct IoPinout {
    pub pins: Vec<Pin>,
    /// Of each optional pin that is left out, and of a direction that has no pin at all.
    pub warnings: Vec<String>,
}

impl Board {
    /// The pins of the switch's built-in device, if it has one.
    pub(crate) fn io_pinout(&self, hardware: &Hardware) -> Result<IoPinout, Error> {
        if hardware.has(Feature::Bus) {
            return Err(Error::Board(format!(
                "a switch with device = \"bus\" needs a processor, and the bitstream for {} has none; \
                 take `slotbar verilog` into a design that has one, or use device = \"pins\"",
                self.name
            )));
        }
        let mut pinout = IoPinout::default();
        if !hardware.has(Feature::Pins) {
            return Ok(pinout);
        }
        let (taken, [inputs, outputs]) = (self.switch_pins(hardware)?, io_bits(hardware));
        for (signal, place) in self.io_places(hardware.phys()) {
            match signal {
                IoSignal::Input(bit) if bit >= inputs => continue,
                IoSignal::Output(bit) if bit >= outputs => continue,
                _ => {}
            }
            let pin = place.pin(signal, self.family);
            let (name, ball) = (&pin.name, &pin.place.ball);
            match taken.iter().find(|other| other.place.ball == *ball) {
                None => pinout.pins.push(pin),
                Some(other) if place.replaces_serial && other.name.starts_with("uart_") => {
                    pinout.pins.push(pin);
                }
                Some(other) if place.optional => pinout.warnings.push(format!(
                    "{name} has no pin, because {} needs ball {ball}",
                    other.name
                )),
                Some(other) => {
                    return Err(Error::Board(format!(
                        "{}: {} and {name} are both on ball {ball}; move {name} in the board file, or \
                         give it `optional = true` to leave it out of such a build",
                        self.name, other.name
                    )));
                }
            }
        }
        let report = IoReport::new(hardware, &pinout.pins).unwrap_or_default();
        for (name, bits, pinned, keys) in [
            ("io_in", inputs, report.inputs, "`buttons`, or `inputs`"),
            ("io_out", outputs, report.outputs, "`leds`, or `outputs`"),
        ] {
            if bits > 0 && pinned.is_empty() {
                pinout.warnings.push(format!(
                    "no bit of {name} has a pin; give the board file {keys} in an [io] table"
                ));
            }
        }
        Ok(pinout)
    }
}
