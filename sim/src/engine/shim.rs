//! Writes the C++ between a Verilated switch and [`Inputs`] and [`Outputs`]: `shim.cpp`, with the
//! pins of each port filled in from that port's type.

use crate::pins::field;
use slotbar_hdl::{DeviceInputs, DeviceOutputs, Feature, Hardware, Inputs, MacOutputs, Outputs};
use slotbar_spec::end_station::MAX_PIN_BYTES;

/// The shim for this switch.
pub(super) fn shim(hardware: &Hardware) -> String {
    let (mut inputs, mut outputs) = (String::new(), String::new());
    if hardware.manages_phys() {
        inputs += "top.hurry = in->hurry;\n";
        for pin in ["mdc", "mdio_out", "phy_reset_n"] {
            outputs += &format!("out->{pin} = top.{pin};\n");
        }
    }
    for (n, port_type) in hardware.port_types().iter().enumerate() {
        let mut input = |pin: &str, field: &str, width: usize| {
            let mask = (1 << width) - 1;
            inputs += &format!("top.p{n}_{pin} = in->ports[{n}].{field} & {mask};\n");
        };
        let mut output = |pin: &str, field: &str| {
            outputs += &format!("out->ports[{n}].{field} = top.p{n}_{pin};\n");
        };
        for pin in port_type.pins {
            if pin.role.is_output() {
                output(pin.name, field(pin.role).name);
            } else {
                input(pin.name, field(pin.role).name, port_type.width(pin.role));
            }
        }
        if hardware.manages_phys() {
            input("mdio", "mdio", 1);
            output("mdio_drive", "mdio_drive");
            output("link", "link");
        } else {
            input("link_up", "link_up", 1);
        }
        // The tester's ports have no phases.
        if n < hardware.ports() {
            output("ingress_red", "ingress_red");
            output("egress_phase", "egress_phase");
        }
    }
    include_str!("shim.cpp")
        .replace("PORT_INPUTS", &inputs)
        .replace("PORT_OUTPUTS", &outputs)
        .replace("MAC_PINS", &mac_pins(hardware))
        .replace("DEVICE_PINS", &device_pins(hardware))
        .replace("PIN_BYTES", &MAX_PIN_BYTES.to_string())
        .replace("GIVEN_SIZE", &size_of::<DeviceInputs>().to_string())
        .replace("GIVES_SIZE", &size_of::<DeviceOutputs>().to_string())
        .replace("MACS_SIZE", &size_of::<MacOutputs>().to_string())
        .replace("INPUTS_SIZE", &size_of::<Inputs>().to_string())
        .replace("OUTPUTS_SIZE", &size_of::<Outputs>().to_string())
}

/// The MII to each external MAC of a crossbar-only switch.
fn mac_pins(hardware: &Hardware) -> String {
    if !hardware.has(Feature::CrossbarOnly) {
        return String::new();
    }
    let ports = (0..hardware.ports()).map(|n| {
        let pin = format!("top.p{n}_mac");
        format!(
            "{pin}_tx_en = in[{n}].valid; {pin}_tx_er = in[{n}].error; {pin}_txd = in[{n}].data & 15;\n\
             out->crs[{n}] = {pin}_crs; out->rx[{n}] = {{{pin}_rx_dv != 0, {pin}_rx_er != 0, {pin}_rxd}};\n"
        )
    });
    format!("out->clk = top.mac_clk;\n{}", ports.collect::<String>())
}

/// The pins of a built-in device.
fn device_pins(hardware: &Hardware) -> String {
    let ([inputs, outputs], mut code) = (hardware.pin_bytes(), String::new());
    if inputs > 0 {
        code += &format!("std::memcpy(&top.io_in, in->io_in, {inputs});\n");
    }
    if outputs > 0 {
        code += &format!("std::memcpy(out->io_out, &top.io_out, {outputs});\n");
    }
    if hardware.has_device() {
        code += "out->io_sync = top.io_sync; out->io_valid = top.io_valid;\n";
    }
    if hardware.has(Feature::Bus) {
        code += "top.wb_cyc = top.wb_stb = in->request; top.wb_we = in->write; top.wb_sel = in->select & 15;\n\
                 top.wb_adr = in->address & 0x3FF; top.wb_dat_w = in->write_data;\n\
                 top.axi_awvalid = top.axi_wvalid = top.axi_arvalid = 0;\n\
                 out->read_data = top.wb_dat_r; out->acknowledge = top.wb_ack; out->interrupt = top.irq;\n";
    }
    code
}
