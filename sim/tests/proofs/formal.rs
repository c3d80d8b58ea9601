//! Runs SymbiYosys on the properties that stand beside their blocks in `hdl/src`. Each must be proved
//! for all time, and its cover must be reached.

use crate::{KINDS, folder, four_ports};
use slotbar_hdl::{Hardware, PortKind, Size};
use slotbar_tools::Program;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

/// sby gives `pdr` an option that Debian's ABC does not have yet, and that changes no result.
const ABC: &str = "#!/bin/sh\nexec berkeley-abc -c \"$(echo \"$2\" | sed 's/ -v -l/ -v/')\"\n";

#[derive(Clone, Copy)]
enum Method {
    /// Property-directed reachability, which finds an inductive invariant itself.
    Pdr,
    /// Induction over so many clocks, with invariants that the file states.
    Induction(u32),
}

struct Proof<'a> {
    file: &'a str,
    top: &'a str,
    /// The blocks that it is about. Only they are read.
    blocks: &'a [&'a str],
    /// Blocks inside those whose outputs may be anything.
    cut: &'a str,
    defines: String,
    method: Method,
    several_clocks: bool,
}

fn has_solvers() -> bool {
    let lacks = |program: &&str| Command::new(program).arg("-h").output().is_err();
    let missing = ["berkeley-abc", "yices-smt2"].into_iter().find(lacks);
    if let Some(program) = missing {
        writeln!(
            std::io::stderr(),
            "SKIPPED a proof: {program} is not on PATH; scripts/test sets it up"
        )
        .unwrap();
    }
    missing.is_none()
}

impl Proof<'_> {
    /// The cover is looked for as the failure of its opposite, as ABC finds deep traces far sooner.
    fn script(&self) -> String {
        let (engine, depth) = match self.method {
            Method::Pdr => ("abc pdr", 1),
            Method::Induction(depth) => ("smtbmc yices", depth),
        };
        let cut = if self.cut.is_empty() {
            String::new()
        } else {
            format!("select -assert-any {0}\ncutpoint {0}\n", self.cut)
        };
        format!(
            "[tasks]\nprove\ncover\n\n\
             [options]\nprove: mode prove\nprove: depth {depth}\ncover: mode bmc\ncover: depth 400\ncover: expect fail\n\
             aigsmt none\n\n\
             [engines]\nprove: {engine}\ncover: abc bmc3\n\n\
             [script]\nread_verilog blocks.v\nprove: read_verilog -formal -sv {2} properties.sv\n\
             cover: read_verilog -formal -sv -DCOVER {2} covers.sv\nhierarchy -top {1}\nproc\n{cut}flatten\n{0}\n\
             cover: chformal -assert -remove c:*reached* %n\n\
             prep -top {1}\ntechmap t:$shiftx\nsetundef -undriven -anyseq\nselect -assert-any t:$check\n\n\
             [files]\nblocks.v\nproperties.sv\ncovers.sv\nedges.v\n",
            if self.several_clocks {
                "techmap -map edges.v"
            } else {
                ""
            },
            self.top,
            self.defines,
        )
    }

    fn run(&self, hardware: &Hardware) {
        if !has_solvers() {
            return;
        }
        let folder = folder(&format!(
            "{}-{:?}-{:?}",
            self.top,
            hardware.kind(),
            hardware.size()
        ));
        let verilog = slotbar_hdl::verilog(hardware, None);
        let wanted = |module: &&str| {
            self.blocks
                .iter()
                .any(|block| module.starts_with(&format!("slotbar_core${block}")))
        };
        let blocks: String = verilog
            .split("\nmodule ")
            .filter(wanted)
            .map(|module| format!("\nmodule {module}"))
            .collect();
        let source = |file| {
            std::fs::read_to_string(
                Path::new(env!("CARGO_MANIFEST_DIR"))
                    .join("../hdl/src")
                    .join(file),
            )
            .unwrap()
        };
        let properties = source(self.file);
        let covers = properties.replace("cover (", "reached: assert (!(1 && ");
        let covers: String = covers
            .lines()
            .map(
                |line| match line.strip_suffix(';').filter(|_| line.contains("reached:")) {
                    Some(statement) => format!("{statement});\n"),
                    None => format!("{line}\n"),
                },
            )
            .collect();
        for (name, text) in [
            ("blocks.v", &*blocks),
            ("properties.sv", &properties),
            ("covers.sv", &covers),
            ("proof.sby", &self.script()),
            ("edges.v", &source("crossing/edges.v")),
            ("abc", ABC),
        ] {
            std::fs::write(folder.join(name), text).unwrap();
        }
        let abc = folder.join("abc");
        std::fs::set_permissions(&abc, std::fs::Permissions::from_mode(0o755)).unwrap();

        let yosys = Program::Yosys.find().unwrap();
        let yosys = yosys.path().display();
        let arguments = [
            format!("--yosys='{yosys}'"),
            format!("--smtbmc='{yosys}-smtbmc'"),
            format!("--witness='{yosys}-witness'"),
            format!("--abc='{}'", abc.display()),
            "--sequential".into(),
            "proof.sby".into(),
        ];
        if let Err(error) = Program::Sby
            .find()
            .unwrap()
            .run(&folder, &arguments, "sby.log")
        {
            panic!("{error}");
        }
    }
}

fn bits(kind: PortKind) -> String {
    if kind == PortKind::Mii {
        "-DBITS=4 -DMII"
    } else {
        "-DBITS=2"
    }
    .into()
}

fn prove_egress(top: &str) {
    for kind in KINDS {
        let proof = Proof {
            file: "port/egress.sv",
            top,
            blocks: &["crossbar", "egresses$1"],
            cut: "slotbar_core$egresses$1$selector/c:flags_here",
            defines: bits(kind),
            method: Method::Induction(5),
            several_clocks: false,
        };
        proof.run(&four_ports(kind));
    }
}

fn prove_ring(top: &str) {
    for kind in [PortKind::Rmii, PortKind::Mii] {
        let proof = Proof {
            file: "crossing/ring.sv",
            top,
            blocks: &["ingresses$0$ring", "samplers$0", "packers$1", "egresses$1"],
            cut: "",
            defines: bits(kind) + " -DWAIT=2",
            method: Method::Pdr,
            several_clocks: true,
        };
        proof.run(&four_ports(kind));
    }
}

#[test]
fn an_egress_has_one_source_a_whole_gap_and_no_green_in_a_window() {
    prove_egress("egress");
}

#[test]
fn what_leaves_in_a_window_depends_on_its_source_alone() {
    prove_egress("independence");
}

#[test]
fn a_ring_neither_overruns_nor_repeats_on_the_red_path() {
    prove_ring("red_ring");
}

#[test]
fn a_ring_neither_overruns_nor_repeats_into_the_core() {
    prove_ring("sampled_ring");
}

#[test]
fn a_ring_neither_overruns_nor_repeats_out_of_the_core() {
    prove_ring("green_ring");
}

#[test]
fn a_queue_neither_overruns_nor_repeats() {
    for (size, defines) in [
        (Size::Hx8k, "-DDEPTH=32 -DSHARED=24 -DCELLS=128"),
        (Size::Ecp5, "-DDEPTH=512 -DSHARED=920 -DCELLS=1024"),
    ] {
        let proof = Proof {
            file: "green/queues.sv",
            top: "queues",
            blocks: &["bridge$queues"],
            cut: "slotbar_core$bridge$queues/c:words",
            defines: defines.into(),
            method: Method::Induction(4),
            several_clocks: false,
        };
        proof.run(&Hardware::new(4, PortKind::Rmii, size).unwrap());
    }
}

#[test]
fn a_green_frame_ends_before_the_gate_opens() {
    let proof = Proof {
        file: "time/timetable.sv",
        top: "guard",
        blocks: &["timetable"],
        cut: "slotbar_core$timetable$scanner/c:lanes*",
        defines: "-DLATENCY=8 -DPERIOD_BITS=19".into(),
        method: Method::Induction(3),
        several_clocks: false,
    };
    proof.run(&four_ports(PortKind::Rmii));
}
