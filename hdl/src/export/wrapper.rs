//! The two modules that a design instantiates. They give the core's pins plain names.

use super::device;
use crate::hardware::{Feature, Hardware, MAX_PORTS, PortType};
use slotbar_spec::PinRole;

struct Pin {
    name: String,
    output: bool,
    width: usize,
    /// It is a pin of `slotbar` as well as of `slotbar_switch`.
    outer: bool,
}

fn pins(hardware: &Hardware) -> Vec<Pin> {
    let mut pins = Vec::new();
    let mut add = |prefix: &str, output, outer, list: &[(&str, usize)]| {
        pins.extend(list.iter().map(|&(name, width)| Pin {
            name: format!("{prefix}{name}"),
            output,
            width,
            outer,
        }));
    };
    add("", false, true, &[("clk", 1), ("rst", 1), ("uart_rx", 1)]);
    add(
        "",
        true,
        true,
        &[("uart_tx", 1), ("cycle_start", 1), ("locked", 1)],
    );
    add("bus_", false, false, &[("request", 1), ("write", 1)]);
    add("bus_", false, false, &[("address", 16), ("write_data", 16)]);
    add("bus_", true, false, &[("ready", 1), ("read_data", 16)]);
    if hardware.manages_phys() {
        add("", false, true, &[("hurry", 1)]);
        add(
            "",
            true,
            true,
            &[("mdc", 1), ("mdio_out", 1), ("phy_reset_n", 1)],
        );
    }
    for output in [false, true] {
        add("", output, true, &device::pins(hardware, output));
    }
    let macs = hardware.ports_with(Feature::CrossbarOnly);
    if macs > 0 {
        add("", true, true, &[("mac_clk", 1)]);
    }
    for port in 0..macs {
        let p = format!("p{port}_mac_");
        add(&p, false, true, &[("tx_en", 1), ("tx_er", 1), ("txd", 4)]);
        add(
            &p,
            true,
            true,
            &[("rx_dv", 1), ("rx_er", 1), ("rxd", 4), ("crs", 1)],
        );
    }
    for (port, port_type) in hardware.port_types().iter().enumerate() {
        let p = format!("p{port}_");
        let of_phy = |output| -> Vec<_> {
            let pins = port_type
                .pins
                .iter()
                .filter(|pin| pin.role.is_output() == output);
            pins.map(|pin| (pin.name, port_type.width(pin.role)))
                .collect()
        };
        add(&p, false, true, &of_phy(false));
        if hardware.manages_phys() {
            add(&p, false, true, &[("mdio", 1)]);
            add(&p, true, true, &[("mdio_drive", 1), ("link", 1)]);
        } else {
            add(&p, false, true, &[("link_up", 1)]);
        }
        add(&p, true, true, &of_phy(true));
        if port < hardware.ports() {
            add(&p, true, false, &[("ingress_red", 1), ("egress_phase", 2)]);
        }
    }
    pins
}

fn list(items: impl IntoIterator<Item = String>, indent: &str) -> String {
    let lines: Vec<_> = items.into_iter().map(|i| format!("{indent}{i}")).collect();
    lines.join(",\n")
}

fn header<'a>(module: &str, pins: impl Iterator<Item = &'a Pin>) -> String {
    let declarations = pins.map(|pin| {
        let direction = if pin.output { "output" } else { "input " };
        let range = match pin.width {
            1 => String::new(),
            width => format!("[{}:0] ", width - 1),
        };
        format!("{direction} wire {range}{}", pin.name)
    });
    format!("module {module} (\n{}\n);\n", list(declarations, "    "))
}

fn outer_module(prefix: &str, pins: &[Pin]) -> String {
    let connections = pins.iter().map(|pin| match (pin.outer, pin.output) {
        (true, _) => format!(".{0}({0})", pin.name),
        (false, true) => format!(".{}()", pin.name),
        (false, false) => format!(".{}({}'d0)", pin.name, pin.width),
    });
    format!(
        "{}    {prefix}_switch switch_0 (\n{}\n    );\nendmodule\n",
        header(prefix, pins.iter().filter(|pin| pin.outer)),
        list(connections, "        ")
    )
}

/// The wires and the connections of one port's PHY.
fn phy(n: usize, port: &PortType) -> (String, [String; 2]) {
    let pin = |role| port.pin(role).map(|name| format!("p{n}_{name}"));
    let [rx_clock, tx_clock] = match port.clock_pins() {
        Some([receive, _]) if port.forwards_clock() => [format!("p{n}_{receive}"), "1'b0".into()],
        Some(clocks) => clocks.map(|name| format!("p{n}_{name}")),
        None => ["clk"; 2].map(String::from),
    };
    let mut wires = format!("    wire [5:0] p{n}_tx;\n");
    for (role, bits) in [
        (PinRole::TransmitData, format!("{}:0", port.symbol_bits - 1)),
        (PinRole::TransmitEnable, "4".into()),
        (PinRole::TransmitError, "5".into()),
        (PinRole::ForwardedClock, "5".into()),
    ] {
        wires.extend(pin(role).map(|pin| format!("    assign {pin} = p{n}_tx[{bits}];\n")));
    }
    let [error, valid, data] = [
        PinRole::ReceiveError,
        PinRole::ReceiveValid,
        PinRole::ReceiveData,
    ]
    .map(|role| pin(role).unwrap_or_else(|| "1'b0".into()));
    let padding = match 4 - port.symbol_bits {
        0 => String::new(),
        bits => format!("{bits}'d0, "),
    };
    let connections = [
        format!(".phys${n}$rx_clock({rx_clock}), .phys${n}$tx_clock({tx_clock})"),
        format!(".phys${n}$rx({{{error}, {valid}, {padding}{data}}}), .phys${n}$tx(p{n}_tx)"),
    ];
    (wires, connections)
}

/// A structure's first field is in its lowest bits, so the concatenations here run backwards.
fn switch_module(hardware: &Hardware, prefix: &str, core: &str, pins: &[Pin]) -> String {
    let gathered = |pin: &str, present: bool| {
        let bits = (0..MAX_PORTS)
            .rev()
            .map(|port| match present && port < hardware.phys() {
                true => format!("p{port}_{pin}"),
                false => "1'b0".to_owned(),
            });
        format!("{{{}}}", bits.collect::<Vec<_>>().join(", "))
    };
    let managed = hardware.manages_phys();
    let mut connections = vec![
        ".clock(clk), .reset(rst), .cycle_start(cycle_start), .locked(locked)".to_owned(),
        ".uart_rx(uart_rx), .uart_tx(uart_tx)".to_owned(),
        ".bus$request({bus_request, bus_write, bus_write_data, bus_address})".to_owned(),
        ".bus$reply({bus_ready, bus_read_data})".to_owned(),
        format!(".link_up({})", gathered("link_up", !managed)),
    ];
    let (mut wires, of_device) = device::connections(hardware);
    connections.extend(of_device);
    if managed {
        connections.extend([
            format!(".mdio$0$lines({})", gathered("mdio", true)),
            ".mdio$0$hurry(hurry), .mdio$0$pins(management), .mdio$0$links(in_use)".to_owned(),
        ]);
        wires += "    wire [10:0] management;\n    wire [7:0] in_use;\n";
        wires += "    assign {phy_reset_n, mdc, mdio_out} = management[10:8];\n";
    }
    if hardware.has(Feature::CrossbarOnly) {
        connections.push(".mac_clock$0(mac_clk)".to_owned());
    }
    for n in 0..hardware.ports_with(Feature::CrossbarOnly) {
        connections.extend([
            format!(".macs${n}$tx({{p{n}_mac_tx_er, p{n}_mac_tx_en, p{n}_mac_txd}}), .macs${n}$crs(p{n}_mac_crs)"),
            format!(".macs${n}$rx({{p{n}_mac_rx_er, p{n}_mac_rx_dv, p{n}_mac_rxd}})"),
        ]);
    }
    for n in 0..hardware.phys() {
        if managed {
            wires += &format!(
                "    assign {{p{n}_mdio_drive, p{n}_link}} = {{management[{n}], in_use[{n}]}};\n"
            );
        }
        let (its_wires, its_connections) = phy(n, hardware.port_type(n));
        wires += &its_wires;
        connections.extend(its_connections);
        if n < hardware.ports() {
            connections.push(format!(
                ".ingress_red${n}(p{n}_ingress_red), .egress_phase${n}(p{n}_egress_phase)"
            ));
        }
    }
    format!(
        "{}{wires}    {core} core (\n{}\n    );\nendmodule\n",
        header(&format!("{prefix}_switch"), pins.iter()),
        list(connections, "        ")
    )
}

/// The modules `prefix` and `prefix_switch`, around an instance of the module `core`.
pub(super) fn modules(hardware: &Hardware, prefix: &str, core: &str) -> String {
    let pins = pins(hardware);
    format!(
        "{}\n{}",
        outer_module(prefix, &pins),
        switch_module(hardware, prefix, core, &pins)
    )
}
