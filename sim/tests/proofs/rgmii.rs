//! The proofs of RGMII: its pins carry what MII's would, and all behind them is what was proved for MII.

use crate::sby::{Method, Proof, subject};
use slotbar_hdl::{Hardware, MII, RGMII, Size};

#[test]
fn the_pins_carry_each_symbol_and_its_error_and_are_still_at_each_edge_of_txc() {
    for (top, seeded_fault) in [
        ("rgmii_output", ["symbol[4] ^ symbol[5]", "symbol[4]"]),
        (
            "rgmii_input",
            ["at_falling$clock = ~clock", "at_falling$clock = clock"],
        ),
    ] {
        let proof = Proof {
            file: "port/rgmii.sv",
            top,
            cut: None,
            defines: String::new(),
            method: Method::Pdr,
            several_clocks: true,
            seeded_fault: Some(seeded_fault),
        };
        proof.run(&Hardware::with_ports(&[&RGMII; 2], Size::Ecp5).unwrap());
    }
}

#[test]
fn the_modules_that_are_proved_for_mii_are_those_of_rgmii() {
    let plain = [&MII, &RGMII].map(|port| Hardware::with_ports(&[port; 4], Size::Ecp5).unwrap());
    let nodes = [&MII, &RGMII].map(|port| Hardware::with_ports(&[port; 2], Size::Ecp5).unwrap());
    for (file, builds) in [
        ("port/egress.sv", plain),
        ("red/fcs_stomp.sv", plain),
        ("crossing/elastic_buffer.sv", plain),
        (
            "port/patcher.sv",
            nodes.map(|it| it.with_pins(8, 8).unwrap()),
        ),
    ] {
        let [mii, rgmii] = builds.map(|hardware| subject(file, &hardware));
        assert!(mii.len() > 50 && mii == rgmii, "{file}");
    }
}
