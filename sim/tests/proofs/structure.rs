//! Checks of the whole netlist: where clocks cross, and what a window can depend on.

use crate::netlist::{Netlist, Register};
use slotbar_hdl::{Feature, Hardware, MII, PortKind, RGMII, RMII, RMII_SHARED, Size};
use std::collections::BTreeSet;

/// Held frames come from best-effort ones, by design.
const HOLDER: &str = "core.end_station.holder.";

/// The clock of a pin's signal. Those with none may change at any time.
fn pin_domain(pin: &str, hardware: &Hardware) -> Option<String> {
    let of_port = pin.split_once('_').and_then(|(port, name)| {
        let port_type = hardware.port_type(port.strip_prefix('p')?.parse().ok()?);
        Some((port, name, port_type))
    });
    let Some((port, name, port_type)) = of_port else {
        return (pin != "uart_rx").then(|| "clk".into());
    };
    let of_phy = port_type.pins.iter().find(|pin| pin.name == name);
    match of_phy
        .filter(|pin| !pin.role.is_clock())
        .zip(port_type.clock_pins())
    {
        Some((pin, _)) if pin.role.is_output() && port_type.forwards_clock() => Some("clk".into()),
        Some((pin, clocks)) => Some(format!(
            "{port}_{}",
            clocks[usize::from(pin.role.is_output())]
        )),
        None => (name != "link_up" && name != "mdio").then(|| "clk".into()),
    }
}

fn is_first_stage(register: &Register) -> bool {
    register.name.ends_with(".rising$0")
}

/// Whether `reader` is one of the registers that may take a symbol from an elastic buffer's `slot`.
fn reads_buffer(slot: &Register, reader: &Register) -> bool {
    let readers = [
        ".receive_gearbox.",
        ".selector.",
        ".regenerator.",
        ".fcs_stomp.",
        ".output_register",
    ];
    // A patch goes into the frame, and so on to the registers that take the frame.
    let patched = [".patcher.", ".ingress.elastic_buffer.", ".converter."];
    let readers = match slot.name.contains(".patch_gearbox.") {
        true => &patched[..],
        false => &readers[..],
    };
    slot.name.contains(".elastic_buffer.slots$")
        && readers.iter().any(|part| reader.name.contains(part))
}

/// Whether `reader` is an RGMII port's, and takes the symbol of that port's egress.
fn retimes(source: &Register, reader: &Register) -> bool {
    let port = source.name.strip_suffix("egress.output_register");
    let own = port.and_then(|port| reader.name.strip_prefix(port));
    matches!(
        own,
        Some("ddr_output.shown_half" | "ddr_output.second_half")
    )
}

/// Every breach of the contract in `hdl/src/crossing`, and how many bits cross in keeping with it.
fn crossings(netlist: &Netlist, hardware: &Hardware) -> (BTreeSet<String>, usize) {
    let (mut faults, mut sound) = (BTreeSet::new(), 0);
    let mut domains = Vec::new();
    for register in &netlist.registers {
        let clocks: Vec<_> = netlist
            .sources(&register.clocks)
            .into_iter()
            .map(|pin| &netlist.registers[pin])
            .collect();
        domains.push(match clocks[..] {
            [] => pin_domain(&register.name, hardware),
            [pin] if pin.clocks.is_empty() => Some(pin.name.clone()),
            [txc] if txc.name.ends_with(".ddr_output.txc") => Some(txc.name.clone()),
            _ => {
                faults.insert(format!(
                    "{} has a clock that is made by logic",
                    register.name
                ));
                None
            }
        });
    }
    for (register, domain) in netlist.registers.iter().zip(&domains) {
        let is_wire = register.inputs.iter().all(|&net| netlist.is_stored(net));
        for index in netlist.sources(&register.inputs) {
            let source = &netlist.registers[index];
            let is_second_stage =
                register.name.ends_with(".rising$1") || register.name.ends_with(".falling$0");
            if is_first_stage(source) && !(is_second_stage && is_wire) {
                faults.insert(format!(
                    "{} uses {} before it has settled",
                    register.name, source.name
                ));
            } else if domains[index] == *domain {
            } else if (is_first_stage(register) && is_wire)
                || reads_buffer(source, register)
                || retimes(source, register)
            {
                sound += 1;
            } else {
                faults.insert(format!("{} crosses to {}", source.name, register.name));
            }
        }
    }
    for (pin, net) in &netlist.outputs {
        for index in netlist.sources(&[*net]) {
            if domains[index] != pin_domain(pin, hardware)
                || is_first_stage(&netlist.registers[index])
            {
                faults.insert(format!(
                    "{} crosses to pin {pin}",
                    netlist.registers[index].name
                ));
            }
        }
    }
    (faults, sound)
}

/// The registers that those called `target` depend on at any remove, but for the network's time, the
/// settings and the held frames, which it does not look behind.
fn influences<'a>(netlist: &'a Netlist, target: &str) -> BTreeSet<&'a str> {
    let mut open: Vec<_> = (0..netlist.registers.len())
        .filter(|&index| netlist.registers[index].name.contains(target))
        .collect();
    assert!(!open.is_empty(), "no register is called {target}");
    let mut seen = BTreeSet::new();
    while let Some(index) = open.pop() {
        let register = &netlist.registers[index];
        if seen.insert(index)
            && ![
                "core.sync.",
                "core.registers.bus.",
                "core.registers.control.",
                HOLDER,
            ]
            .iter()
            .any(|path| register.name.starts_with(path))
        {
            open.extend(netlist.sources(&register.inputs));
        }
    }
    seen.into_iter()
        .map(|index| netlist.registers[index].name.as_str())
        .collect()
}

/// Each part of the end station has registers if it is on, and none if it is off.
fn check_parts(netlist: &Netlist, hardware: &Hardware) {
    for (part, is_on) in [
        ("core.end_station.", hardware.has_end_station()),
        (".diverted", hardware.has_end_station()),
        (HOLDER, hardware.has(Feature::Holding)),
        ("core.end_station.device.", hardware.has_device()),
        (".patcher.", hardware.has_device()),
        (".patch_gearbox.", hardware.has_device()),
        (".device.pins.", hardware.has(Feature::Pins)),
        (".device.bus.", hardware.has(Feature::Bus)),
    ] {
        let is_there = netlist.registers.iter().any(|it| it.name.contains(part));
        assert_eq!(is_there, is_on, "{part}");
    }
}

fn check(hardware: Hardware) {
    let features: Vec<_> = hardware.features().into_iter().map(Feature::name).collect();
    let name = format!(
        "netlist-{:?}-{}-{}",
        hardware.kind(),
        hardware.ports(),
        features.join("-")
    );
    let netlist = Netlist::read(&name, &slotbar_hdl::verilog(&hardware, None));
    let (faults, sound) = crossings(&netlist, &hardware);
    assert_eq!(faults, BTreeSet::new());
    assert!(sound > 100 * hardware.phys(), "{sound}");
    check_parts(&netlist, &hardware);

    // A deframer is no part of this: it reads the red frame's own destination. Nor is the sorter before
    // it, which holds a frame back only if that follows an mPacket by less than any legal gap.
    let reads_frames = [".deframer", ".sorter.", ".reassembly."];
    let is_green = |name: &&str| {
        let green = [
            "core.bridge.",
            "core.mac_adapter.",
            ".transmit_gearbox.",
            ".egress.",
            "core.timetable.guard_band.",
        ];
        green.iter().any(|path| name.contains(path))
            && !reads_frames.iter().any(|part| name.contains(part))
    };
    let converter = hardware.is_mixed().then_some("core.ports$0.converter.");
    for target in [
        "core.ports$1.egress.order_here.",
        "core.ports$1.egress.enable_here.",
        "core.ports$0.ingress.",
    ]
    .into_iter()
    .chain(converter)
    {
        let mut green = influences(&netlist, target);
        green.retain(|name| is_green(name) && !name.starts_with(target));
        assert_eq!(green, BTreeSet::new(), "{target}");
    }
    assert!(
        influences(&netlist, "core.ports$1.transmit_gearbox.")
            .iter()
            .any(|name| name.contains(".queues.") || name.contains(".from_macs$"))
    );
}

#[test]
fn clocks_cross_only_by_the_contract_and_no_gate_depends_on_green_on_mii() {
    check(Hardware::new(4, PortKind::Mii, Size::Ecp5).unwrap());
}

/// The tester's build has every block: MDIO, the tester, and a switch of two ports.
#[test]
fn clocks_cross_only_by_the_contract_and_no_gate_depends_on_green_on_rmii() {
    check(
        Hardware::new(4, PortKind::Rmii, Size::Hx8k)
            .unwrap()
            .tester(),
    );
}

#[test]
fn nor_do_mixed_ports_change_that() {
    let mixed = Hardware::with_ports(&[&MII, &RMII, &RMII_SHARED], Size::Hx8k).unwrap();
    check(
        mixed
            .with(&[Feature::Fragmentation, Feature::Polling])
            .unwrap(),
    );
}

#[test]
fn nor_do_rgmii_ports_and_their_mdio_bus() {
    let mixed = Hardware::with_ports(&[&RGMII, &RGMII, &RMII], Size::Hx8k).unwrap();
    check(mixed.on_board());
}

#[test]
fn nor_do_the_options_change_that() {
    use Feature::*;
    for features in [Feature::WITH_GREEN_PATH, &[CrossbarOnly, Polling]] {
        let plain = Hardware::new(2, PortKind::Rmii, Size::Hx8k).unwrap();
        check(plain.with(features).unwrap());
    }
}

#[test]
fn nor_does_an_end_station_but_through_the_frames_that_it_holds() {
    let mixed = Hardware::with_ports(&[&MII, &RMII, &RMII_SHARED], Size::Hx8k).unwrap();
    let holding = mixed.with(&[Feature::Holding]).unwrap();
    check(holding.with_pins(2, 2).unwrap());
}

#[test]
fn nor_does_a_bus_device() {
    let plain = Hardware::new(2, PortKind::Rmii, Size::Hx8k).unwrap();
    check(plain.with(&[Feature::Bus]).unwrap());
}

#[test]
fn each_kind_of_bad_crossing_is_found() {
    let verilog = "
        module register (input clock, d, output reg q); always @(posedge clock) q <= d; endmodule
        module level (input clock, d, output early, settled);
            register rising$0 (clock, d, early); register rising$1 (clock, early, settled);
        endmodule
        module slotbar_switch (input clk, p0_ref_clk, p0_crs_dv, p0_link_up, output [5:0] out, output p0_tx_en);
            wire a, b, early;
            register port_a (p0_ref_clk, p0_crs_dv, a); register port_b (p0_ref_clk, a, b);
            level good (clk, a, early, out[0]);
            register bare (clk, b, out[1]);
            level glitchy (clk, a ^ b, , out[2]);
            register hasty (clk, early, out[3]);
            register gated (clk & out[0], out[1], out[4]);
            register unsynchronised (clk, p0_link_up, out[5]);
            assign p0_tx_en = out[1];
        endmodule";
    let (faults, sound) = crossings(
        &Netlist::read("netlist-bad", verilog),
        &Hardware::new(2, PortKind::Rmii, Size::Hx8k).unwrap(),
    );
    for expected in [
        "port_b crosses to bare",
        "port_a crosses to glitchy.rising$0",
        "hasty uses good.rising$0 before it has settled",
        "gated has a clock that is made by logic",
        "p0_link_up crosses to unsynchronised",
        "bare crosses to pin p0_tx_en",
    ] {
        assert!(faults.contains(expected), "{expected}: {faults:?}");
    }
    assert_eq!(sound, 1);
}
