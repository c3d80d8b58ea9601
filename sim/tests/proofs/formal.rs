//! The proofs, whose properties stand beside their blocks in `hdl/src`.

use crate::sby::{Method, Proof};
use slotbar_hdl::{Feature, Hardware, PortKind, Size};

fn four_ports(kind: PortKind) -> Hardware {
    Hardware::new(4, kind, Size::Ecp5).unwrap()
}

fn with_options(kind: PortKind) -> Hardware {
    four_ports(kind).with(Feature::WITH_GREEN_PATH).unwrap()
}

pub fn bits(kind: PortKind) -> String {
    if kind == PortKind::Mii {
        "-DBITS=4 -DMII"
    } else {
        "-DBITS=2"
    }
    .into()
}

fn prove_egress(top: &str, seeded_fault: [&str; 2]) {
    let plain = [PortKind::RmiiShared, PortKind::Rmii, PortKind::Mii].map(four_ports);
    // Of the options, only fragmentation changes an egress.
    for hardware in plain.into_iter().chain([with_options(PortKind::Rmii)]) {
        let kind = hardware.kind();
        let proof = Proof {
            file: "port/egress.sv",
            top,
            cut: Some("*slotbar_selector*/c:flags_here"),
            defines: bits(kind),
            method: Method::Induction(5),
            several_clocks: false,
            seeded_fault: (kind == PortKind::Mii).then_some(seeded_fault),
        };
        proof.run(&hardware);
    }
}

fn prove_buffer(top: &str, seeded_fault: [&str; 2]) {
    for kind in [PortKind::Rmii, PortKind::Mii] {
        let proof = Proof {
            file: "crossing/elastic_buffer.sv",
            top,
            cut: None,
            defines: bits(kind) + " -DWAIT=2",
            method: Method::Pdr,
            several_clocks: true,
            seeded_fault: (kind == PortKind::Rmii).then_some(seeded_fault),
        };
        proof.run(&four_ports(kind));
    }
}

#[test]
fn an_egress_has_one_source_a_whole_gap_and_no_green_in_a_window() {
    prove_egress(
        "egress",
        ["count$q == before_done", "count$q + 1 == before_done"],
    );
}

#[test]
fn what_leaves_in_a_window_depends_on_its_source_alone() {
    prove_egress(
        "independence",
        ["starts = fresh[chosen$q]", "starts = |fresh"],
    );
}

#[test]
fn an_aborted_frame_never_has_a_good_fcs() {
    for kind in [PortKind::Rmii, PortKind::Mii] {
        let proof = Proof {
            file: "red/fcs_stomp.sv",
            top: "fcs_stomp",
            cut: None,
            defines: bits(kind),
            method: Method::Induction(3),
            several_clocks: false,
            seeded_fault: (kind == PortKind::Mii).then_some(["step$later[3:0] & data_mask", "0"]),
        };
        proof.run(&four_ports(kind));
    }
}

/// A synchroniser of one stage lets the reader catch the writer up.
const HASTY: [&str; 2] = ["rising$1$d = carried;", "rising$1$d = foreign;"];

#[test]
fn an_elastic_buffer_neither_overruns_nor_repeats_on_the_red_path() {
    prove_buffer("red_buffer", HASTY);
}

#[test]
fn an_elastic_buffer_neither_overruns_nor_repeats_into_the_core() {
    prove_buffer("received_buffer", HASTY);
}

#[test]
fn an_elastic_buffer_neither_overruns_nor_repeats_out_of_the_core() {
    prove_buffer("green_buffer", HASTY);
}

#[test]
fn a_queue_neither_overruns_nor_repeats() {
    let small = Hardware::new(4, PortKind::Rmii, Size::Hx8k).unwrap();
    for (hardware, defines) in [
        (small, "-DDEPTH=32 -DSHARED=24 -DCELLS=128"),
        (
            four_ports(PortKind::Rmii),
            "-DDEPTH=512 -DSHARED=920 -DCELLS=1024",
        ),
        (
            with_options(PortKind::Rmii),
            "-DDEPTH=256 -DSHARED=408 -DCELLS=1024",
        ),
    ] {
        let proof = Proof {
            file: "green/queues.sv",
            top: "queues",
            cut: Some("slotbar_queues/c:words"),
            defines: defines.into(),
            method: Method::Induction(4),
            several_clocks: false,
            seeded_fault: (hardware == small).then_some(["popped$q + 1", "popped$q"]),
        };
        proof.run(&hardware);
    }
}

#[test]
fn a_green_frame_ends_before_the_gate_opens() {
    let proof = Proof {
        file: "time/timetable.sv",
        top: "guard_band",
        cut: Some("slotbar_scanner/c:lanes*"),
        defines: "-DLATENCY=8 -DPERIOD_BITS=19".into(),
        method: Method::Induction(3),
        several_clocks: false,
        seeded_fault: Some(["frame$q + overhead", "frame$q + overhead - 8"]),
    };
    proof.run(&four_ports(PortKind::Rmii));
}
