//! What a board file says of a pin device: its `[io]` table, or else its `leds` and `buttons`.

use crate::board::Board;
use crate::family::Family;
use crate::pin::{IoSignal, Pin, Place, Pull, Use, check_pins};
use serde::Deserialize;

/// A pin of a pin device, as a board file gives it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct IoPlace {
    #[serde(default)]
    header: String,
    ball: String,
    #[serde(default)]
    active_low: bool,
    pull: Option<Pull>,
    /// It is left out of a build that needs its ball for something else.
    #[serde(default)]
    pub optional: bool,
    /// It takes its ball from `uart_rx` or `uart_tx`.
    #[serde(default)]
    pub replaces_serial: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct IoTable {
    inputs: Option<Vec<IoPlace>>,
    outputs: Option<Vec<IoPlace>>,
    sync: Option<IoPlace>,
    valid: Option<IoPlace>,
}

impl IoPlace {
    fn of_led(led: &Place) -> Self {
        Self {
            header: led.header.clone(),
            ball: led.ball.clone(),
            active_low: led.active_low,
            ..Self::default()
        }
    }

    /// Its pin of the top level. By default an input is pulled to its 0, where the chip can do that.
    pub fn pin(&self, signal: IoSignal, family: Family) -> Pin {
        let pull = self.pull.unwrap_or(match family {
            _ if !signal.is_input() => Pull::None,
            _ if self.active_low => Pull::Up,
            Family::Ice40 => Pull::None,
            Family::Ecp5 => Pull::Down,
        });
        let place = Place {
            header: self.header.clone(),
            ball: self.ball.clone(),
            active_low: self.active_low,
            ..Place::default()
        };
        Pin::new(signal.pin_name(), &place, Use::Io(signal, pull))
    }
}

impl Board {
    /// The signals that the file has pins for, in a switch with this many ports. The link LEDs of the
    /// ports that it lacks follow the `leds`.
    pub(crate) fn io_places(&self, ports: usize) -> Vec<(IoSignal, IoPlace)> {
        let io = self.io.clone();
        let inputs = io.inputs.unwrap_or_else(|| self.buttons.clone());
        let outputs = io.outputs.unwrap_or_else(|| {
            let leds = self.leds.iter().chain(self.link_leds.iter().skip(ports));
            leds.map(IoPlace::of_led).collect()
        });
        let mut places: Vec<_> = (0..).map(IoSignal::Input).zip(inputs).collect();
        places.extend((0..).map(IoSignal::Output).zip(outputs));
        places.extend(io.sync.map(|place| (IoSignal::Sync, place)));
        places.extend(io.valid.map(|place| (IoSignal::Valid, place)));
        places
    }

    /// Refuses a pull that cannot be had, and two of a pin device's signals on one ball.
    pub(crate) fn check_io(&self) -> Result<(), String> {
        let mut pins = Vec::new();
        for (signal, place) in self.io_places(0) {
            let pin = place.pin(signal, self.family);
            let name = &pin.name;
            if place.pull.is_some() && !signal.is_input() {
                return Err(format!("{name} is an output, and so takes no `pull`"));
            }
            if place.pull == Some(Pull::Down) && self.family == Family::Ice40 {
                return Err(format!(
                    "an iCE40 has no pull-down for {name}; make it `active_low`, or use \
                     pull = \"none\" and a resistor"
                ));
            }
            pins.push(pin);
        }
        check_pins(&pins)
    }
}
