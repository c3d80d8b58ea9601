//! A pin device's part of the top level.
//!
//! An input goes straight to the one register that samples it. Only a second register reads that one, so
//! the pair is already a synchroniser, and another would only move the sample away from the sync instant.
//!
//! An output passes a gate with no clock, because a PLL that has lost lock may give none.

use crate::io_pinout::io_bits;
use crate::pin::{IoSignal, Pin, Use};
use slotbar_hdl::{Feature, Hardware};

/// The device's wires, and the gates of its outputs.
pub(crate) fn cells(hardware: &Hardware, pins: &[Pin]) -> String {
    if !hardware.has(Feature::Pins) {
        return String::new();
    }
    let mut text = "    wire sync, valid;\n    wire running = locked & ~reset;\n".to_owned();
    let [_, outputs] = io_bits(hardware);
    if outputs > 0 {
        text += &format!("    wire [{}:0] outputs;\n", outputs - 1);
    }
    for pin in pins {
        let net = match pin.used_as {
            Use::Io(IoSignal::Output(bit), _) => format!("outputs[{bit}]"),
            Use::Io(IoSignal::Sync, _) => "sync".into(),
            Use::Io(IoSignal::Valid, _) => "valid".into(),
            _ => continue,
        };
        let (name, not) = (&pin.name, pin.place.inversion());
        text += &format!("    assign {name} = {not}(running & {net});\n");
    }
    text
}

/// The switch's connections to those wires, and to the inputs.
pub(crate) fn connections(hardware: &Hardware, pins: &[Pin]) -> String {
    if !hardware.has(Feature::Pins) {
        return String::new();
    }
    let [inputs, outputs] = io_bits(hardware);
    let mut text = ",\n        .io_sync(sync), .io_valid(valid)".to_owned();
    if outputs > 0 {
        text += ", .io_out(outputs)";
    }
    if inputs > 0 {
        let net = |bit| {
            let name = IoSignal::Input(bit).pin_name();
            let pin = pins.iter().find(|pin| pin.name == name);
            pin.map_or("1'b0".into(), |pin| {
                format!("{}{name}", pin.place.inversion())
            })
        };
        let nets: Vec<_> = (0..inputs).rev().map(net).collect();
        text += &format!(",\n        .io_in({{{}}})", nets.join(", "));
    }
    text
}
