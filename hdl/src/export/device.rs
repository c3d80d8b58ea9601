//! The pins of a built-in device in the two wrapper modules, and how they meet the core's.

use crate::hardware::{Feature, Hardware};

/// A pin's name and width.
type Pin = (&'static str, usize);

/// Each of a bus device's structures: the core's pin, whether that is an output, and its fields in order.
const BUSES: [(&str, bool, &[Pin]); 5] = [
    (
        "wishbone_request",
        false,
        &[
            ("wb_adr", 10),
            ("wb_dat_w", 32),
            ("wb_sel", 4),
            ("wb_we", 1),
            ("wb_cyc", 1),
            ("wb_stb", 1),
        ],
    ),
    ("wishbone_reply", true, &[("wb_dat_r", 32), ("wb_ack", 1)]),
    (
        "axi_request",
        false,
        &[
            ("axi_awaddr", 12),
            ("axi_awvalid", 1),
            ("axi_wdata", 32),
            ("axi_wstrb", 4),
            ("axi_wvalid", 1),
            ("axi_bready", 1),
            ("axi_araddr", 12),
            ("axi_arvalid", 1),
            ("axi_rready", 1),
        ],
    ),
    (
        "axi_reply",
        true,
        &[
            ("axi_awready", 1),
            ("axi_wready", 1),
            ("axi_bvalid", 1),
            ("axi_arready", 1),
            ("axi_rdata", 32),
            ("axi_rvalid", 1),
        ],
    ),
    ("interrupt", true, &[("irq", 1)]),
];

/// The outputs that always say OKAY.
const RESPONSES: [Pin; 2] = [("axi_bresp", 2), ("axi_rresp", 2)];

fn buses(hardware: &Hardware) -> &'static [(&'static str, bool, &'static [Pin])] {
    if hardware.has(Feature::Bus) {
        &BUSES
    } else {
        &[]
    }
}

/// The device's inputs, or its outputs.
pub(super) fn pins(hardware: &Hardware, output: bool) -> Vec<Pin> {
    let [inputs, outputs] = hardware.pin_bytes();
    let mut pins = vec![match output {
        true => ("io_out", 8 * outputs),
        false => ("io_in", 8 * inputs),
    }];
    pins.retain(|&(_, width)| width > 0);
    if output && hardware.has_device() {
        pins.extend([("io_sync", 1), ("io_valid", 1)]);
    }
    let of_buses = buses(hardware).iter().filter(|bus| bus.1 == output);
    pins.extend(of_buses.flat_map(|bus| bus.2));
    if output && hardware.has(Feature::Bus) {
        pins.extend(RESPONSES);
    }
    pins
}

/// The assignments that the device needs in `slotbar_switch`, and the core's connections.
pub(super) fn connections(hardware: &Hardware) -> (String, Vec<String>) {
    let (mut assignments, mut connections) = (String::new(), Vec::new());
    for (name, bytes) in ["io_in", "io_out"].into_iter().zip(hardware.pin_bytes()) {
        let byte = |n| format!(".{name}${n}({name}[{}:{}])", 8 * n + 7, 8 * n);
        connections.extend((0..bytes).map(byte));
    }
    if hardware.has_device() {
        connections.push(".io_status$0({io_valid, io_sync})".into());
    }
    for (structure, _, fields) in buses(hardware) {
        let names: Vec<_> = fields.iter().rev().map(|field| field.0).collect();
        connections.push(format!(".host$0${structure}({{{}}})", names.join(", ")));
    }
    if hardware.has(Feature::Bus) {
        assignments.extend(RESPONSES.map(|(name, _)| format!("    assign {name} = 2'd0;\n")));
    }
    (assignments, connections)
}
