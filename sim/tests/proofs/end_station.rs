//! The proofs of the end station: its outputs are safe, and a frame that came damaged leaves damaged.

use crate::formal::bits;
use crate::sby::{Method, Proof};
use slotbar_hdl::{Feature, Hardware, PortKind, Size};

fn two_ports(kind: PortKind) -> Hardware {
    Hardware::new(2, kind, Size::Ecp5).unwrap()
}

fn with_pins(kind: PortKind) -> Hardware {
    two_ports(kind).with_pins(8, 8).unwrap()
}

fn with_bus() -> Hardware {
    two_ports(PortKind::Rmii).with(&[Feature::Bus]).unwrap()
}

fn by_induction<'a>(file: &'a str, top: &'a str, seeded_fault: [&'a str; 2]) -> Proof<'a> {
    Proof {
        file,
        top,
        cut: None,
        defines: String::new(),
        method: Method::Induction(2),
        several_clocks: false,
        seeded_fault: Some(seeded_fault),
    }
}

#[test]
fn only_a_good_frame_changes_a_pin_and_the_pins_fall_to_zero() {
    let ignores_the_fcs = ["crc$q == residue", "1'b1"];
    by_induction("end_station/device.sv", "pin_outputs", ignores_the_fcs)
        .run(&with_pins(PortKind::Rmii));
}

#[test]
fn only_a_good_frame_is_committed_to_a_bus_device_and_its_outputs_fall_to_zero() {
    let never_runs_out = ["own - 1", "own"];
    let proof = Proof {
        cut: Some("slotbar_process_image/c:*_bytes"),
        ..by_induction("end_station/device.sv", "bus_outputs", never_runs_out)
    };
    proof.run(&with_bus());
}

#[test]
fn a_triple_buffers_reader_has_a_whole_update_and_never_the_writers_buffer() {
    let swaps_wrongly = ["readers$d = writers$q ^ 1", "readers$d = spare ^ 1"];
    let file = "end_station/triple_buffer.sv";
    by_induction(file, "triple_buffer", swaps_wrongly).run(&with_bus());
}

#[test]
fn a_patch_is_whole_bytes_whose_crc_is_zero() {
    let inverts_its_crc = ["Generating$Fcs && whole$q", "Generating$Fcs"];
    by_induction("end_station/launcher.sv", "patches", inverts_its_crc)
        .run(&with_pins(PortKind::Rmii));
}

#[test]
fn a_patched_frame_keeps_its_crc_remainder_or_is_aborted() {
    let never_aborts = ["patched[5] = ~offered[4]", "patched[5] = offered[5]"];
    for kind in [PortKind::Rmii, PortKind::Mii] {
        let proof = Proof {
            defines: bits(kind),
            seeded_fault: (kind == PortKind::Mii).then_some(never_aborts),
            ..by_induction("port/patcher.sv", "patcher", never_aborts)
        };
        proof.run(&with_pins(kind));
    }
}
