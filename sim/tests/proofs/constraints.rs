//! The exported timing constraints: Tcl runs them, and what they say is held to the netlist.

use crate::netlist::Netlist;
use slotbar_hdl::{ConstraintFormat, Feature, Hardware, MII, RGMII, RMII, RMII_SHARED, Size};
use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

/// What `constraints.tcl` makes of a file: for each kind of constraint, its objects and their values.
type Facts = BTreeMap<String, BTreeMap<String, String>>;

fn evaluate(name: &str, netlist: &Netlist, constraints: &str) -> Result<Facts, String> {
    let (pins, registers): (Vec<_>, Vec<_>) =
        (netlist.registers.iter()).partition(|register| register.clocks.is_empty());
    let outputs = netlist.outputs.iter().map(|(pin, _)| pin.as_str());
    let pins: Vec<_> = pins.iter().map(|pin| &*pin.name).chain(outputs).collect();
    let registers: BTreeSet<_> = registers.iter().map(|it| &*it.name).collect();
    let folder = crate::folder(name);
    for (file, text) in [
        ("tool.tcl", include_str!("constraints.tcl").to_owned()),
        ("pins", pins.join("\n")),
        ("registers", Vec::from_iter(registers).join("\n")),
        ("constraints", constraints.to_owned()),
    ] {
        std::fs::write(folder.join(file), text).unwrap();
    }
    let mut tcl = Command::new("tclsh");
    let output = tcl.arg("tool.tcl").current_dir(folder).output().unwrap();
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr).unwrap());
    }
    let mut facts = Facts::new();
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        let [kind, object, value] = [0, 1, 2].map(|n| line.split(' ').nth(n).unwrap().to_owned());
        facts.entry(kind).or_default().insert(object, value);
    }
    Ok(facts)
}

/// The clocks that have no period, and the paths between clocks that have no limit of 15 ns.
fn omissions(netlist: &Netlist, facts: &Facts) -> BTreeSet<String> {
    let fact = |kind: &str, object: &str| Some(facts.get(kind)?.get(object)?.as_str());
    let registers = &netlist.registers;
    // A pin that no constraint gives a clock is on the core's.
    let clock = |index: usize| match netlist.sources(&registers[index].clocks).first() {
        Some(&pin) => fact("generated", &registers[pin].name).unwrap_or(&registers[pin].name),
        None => fact("input_clock", &registers[index].name).unwrap_or("clk"),
    };
    let mut found = BTreeSet::new();
    for (index, register) in registers.iter().enumerate() {
        let to = &register.name;
        if fact("period", clock(index)).is_none() {
            found.insert(format!("{} has no period", clock(index)));
        }
        for source in netlist.sources(&register.inputs) {
            let from = &registers[source].name;
            let is_pin = registers[source].clocks.is_empty();
            let is_level = is_pin && to.ends_with(".rising$0");
            let is_covered = match fact("false_from", from) {
                Some(_) => is_level,
                None if clock(source) == clock(index) => !is_level,
                // A limit between clocks does not time a pin.
                None if is_pin => false,
                None => {
                    let by_clock = fact(&format!("max_after_{}", clock(source)), clock(index));
                    by_clock.or(fact("max_from", from)).or(fact("max_to", to)) == Some("15")
                }
            };
            if !is_covered {
                found.insert(format!("{from} to {to}"));
            }
        }
    }
    for (pin, net) in &netlist.outputs {
        let stated = fact("output_clock", pin).unwrap_or("clk");
        // A tool relates a generated clock to its source.
        let stated = fact("source", stated).unwrap_or(stated);
        if netlist
            .sources(&[*net])
            .iter()
            .any(|&it| clock(it) != stated)
        {
            found.insert(format!("{pin} is not on {stated}"));
        }
    }
    found
}

/// Checks both formats, and that each kind of line in `needed` cannot be left out.
fn check(name: &str, hardware: &Hardware, needed: &[&str]) -> Vec<Facts> {
    let netlist = Netlist::read(name, &slotbar_hdl::verilog(hardware, None));
    let evaluate = |text: &str| evaluate(&format!("{name}-tcl"), &netlist, text);
    let each = ConstraintFormat::ALL.iter().map(|&format| {
        let text = slotbar_hdl::constraints(hardware, format);
        assert!(text.contains("No vendor's tool has read this file"));
        let facts = evaluate(&text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(omissions(&netlist, &facts), BTreeSet::new());
        let crossings: &[_] = match format {
            _ if !hardware.is_mixed() => &[],
            ConstraintFormat::Sdc if hardware.port_type(1) == &RGMII => {
                &["-from [get_clocks rgmii_tx_clk]"]
            }
            ConstraintFormat::Sdc => &["-from [get_clocks clk]", "-from [get_clocks p1_rx_clk]"],
            _ if hardware.port_type(1) == &RGMII => &["_half"],
            _ => &["rising", "slots"],
        };
        for part in needed.iter().chain(crossings) {
            let rest = text.split_inclusive('\n').filter(|it| !it.contains(part));
            let facts = evaluate(&rest.collect::<String>()).unwrap();
            assert!(!omissions(&netlist, &facts).is_empty(), "{part}");
        }
        let misspelt = evaluate(
            &text
                .replace("rising$0", "rising$9")
                .replace("clocks clk", "clocks core"),
        );
        assert!(misspelt.unwrap_err().contains("nothing matches"));
        facts
    });
    each.collect()
}

#[test]
fn the_constraints_of_mixed_ports_cover_every_clock_pin_and_crossing() {
    if !crate::are_installed(&["tclsh"]) {
        return;
    }
    let hardware = Hardware::with_ports(&[&RMII, &MII, &RMII_SHARED], Size::Hx8k).unwrap();
    let needed = ["uart_rx", "p1_rxd", "p0_txd"];
    for facts in check("constraints-mixed", &hardware, &needed) {
        for (kind, object, value) in [
            ("period", "clk", "20"),
            ("period", "p0_ref_clk", "20"),
            ("period", "p1_rx_clk", "40"),
            ("period", "p1_tx_clk", "40"),
            ("input_max", "p0_rxd", "14"),
            ("input_min", "p0_crs_dv", "3"),
            ("input_max", "p1_rx_dv", "30"),
            ("output_max", "p1_tx_er", "10"),
            ("output_max", "p2_txd", "4"),
            ("uncertainty", "p1_tx_clk", "6"),
        ] {
            assert_eq!(facts[kind][object], value, "{kind} of {object}");
        }
    }
}

#[test]
fn they_cover_both_edges_of_rgmii_and_the_clock_that_it_makes() {
    if !crate::are_installed(&["tclsh"]) {
        return;
    }
    let hardware = Hardware::with_ports(&[&RMII, &RGMII], Size::Hx8k).unwrap();
    for facts in check("constraints-rgmii", &hardware, &["p1_rxd"]) {
        for (kind, object, value) in [
            ("period", "p1_rxc", "40"),
            ("period", "p1_txc", "40"),
            ("period", "rgmii_tx_clk", "40"),
            ("input_max", "p1_rxd", "18.8"),
            ("falling_input_max", "p1_rx_ctl", "18.8"),
            ("falling_input_min", "p1_rx_ctl", "12"),
            ("output_max", "p1_txd", "1"),
            ("falling_output_min", "p1_tx_ctl", "-2.9"),
            ("uncertainty", "p1_rxc", "4"),
        ] {
            assert_eq!(facts[kind][object], value, "{kind} of {object}");
        }
    }
}

#[test]
fn they_cover_the_patches_of_a_built_in_device() {
    if !crate::are_installed(&["tclsh"]) {
        return;
    }
    let plain = Hardware::with_ports(&[&RMII, &MII], Size::Hx8k).unwrap();
    let holding = plain.with(&[Feature::Holding]).unwrap();
    check("constraints-pins", &holding.with_pins(1, 1).unwrap(), &[]);
}

#[test]
fn those_of_a_shared_clock_name_no_register_that_it_lacks() {
    if !crate::are_installed(&["tclsh"]) {
        return;
    }
    let hardware = Hardware::with_ports(&[&RMII_SHARED; 2], Size::Hx8k).unwrap();
    for facts in check("constraints-shared", &hardware.on_board(), &["p0_mdio"]) {
        assert_eq!(facts["period"].len(), 1);
    }
}
