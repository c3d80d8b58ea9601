//! Builds for each FPGA family, and passes frames through the result at its pins. These take minutes,
//! so they run only with `--include-ignored`.

use crate::export::assert_frames_pass;
use crate::{Folder, checkout, is_installed, run};
use serde_json::Value;
use slotbar_tools::Program;
use std::fs;

const BOARD: &str = include_str!("../benches/board.v");
pub const CELLS: &str = include_str!("../benches/cells.v");

fn build(folder: &Folder, board: &str) -> Value {
    // The bench waits for the first cycle after the links are up.
    let build = folder
        .edit("250us", "100us")
        .json(&format!("build network.toml --board {board} -o out"));
    assert!(folder.path(build["bitstream"].as_str().unwrap()).exists());
    assert!(
        folder
            .read(build["wiring"].as_str().unwrap())
            .contains("| REF_CLK |")
    );
    assert_eq!(build["pins"].as_array().unwrap().len(), 4);
    build
}

/// Writes `cells.v`, and yosys's own models of a family's other cells to `models.v`.
pub fn write_models(folder: &Folder, family: &str) {
    let yosys = Program::Yosys.find().unwrap();
    let script = format!(
        "read_verilog -ppdump -defer -DNO_ICE40_DEFAULT_ASSIGNMENTS +/{family}/cells_sim.v"
    );
    yosys
        .run(&folder.path(""), &["-p", &script], "models.log")
        .unwrap();
    let log = folder.read("models.log");
    let dump = log
        .split("-- Verilog code after preprocessor --")
        .nth(1)
        .unwrap();
    let modules = dump
        .split_inclusive("endmodule")
        .filter(|text| text.ends_with("endmodule"));
    // Icarus cannot read the last, which only nextpnr makes.
    let own = [
        "module DP16KD",
        "module SB_PLL40_CORE",
        "module TRELLIS_COMB",
    ];
    let kept = modules.filter(|text| !own.iter().any(|name| text.contains(name)));
    let lines = kept
        .flat_map(str::lines)
        .filter(|line| !line.starts_with("`file_") && !line.starts_with("(* abc9_flop"));
    let mut models = lines.collect::<Vec<_>>().join("\n");
    if family == "ice40" {
        // A block RAM's output has some value before its first read, and `x` would spread through
        // every LUT. That read gives zero if it comes too soon after configuration.
        for (old, new) in [
            (
                "[15:0] RDATA_I;",
                "[15:0] RDATA_I = 0; wire ready; ram_start start (ready);",
            ),
            ("RDATA_I <= memory[", "RDATA_I <= {16{ready}} & memory["),
        ] {
            assert!(models.contains(old), "yosys's model has changed: {old}");
            models = models.replace(old, new);
        }
    }
    fs::write(folder.path("cells.v"), CELLS).unwrap();
    fs::write(folder.path("models.v"), models).unwrap();
}

/// Writes the netlist of the build in `out` to `chip.v`.
pub fn write_ecp5_netlist(folder: &Folder) {
    let script = "read_json out/work/netlist.json; hierarchy -top slotbar_board; splitnets; opt_clean -purge; \
                  select slotbar_board; write_verilog -selected -noattr chip.v";
    Program::Yosys
        .find()
        .unwrap()
        .run(&folder.path(""), &["-p", script], "chip.log")
        .unwrap();
}

#[test]
#[ignore = "builds a bitstream"]
fn frames_pass_through_the_hx8k_bitstream() {
    if !["iverilog", "icebox_vlog"].into_iter().all(is_installed) {
        return;
    }
    let folder = Folder::new();
    let pins = &build(&folder, "hx8k")["pins"];
    assert!(
        pins[0]["includes_pads"] == true && pins[0]["output_ns"] == 5.4,
        "{pins}"
    );
    // icebox_vlog does not know this option.
    let names = folder
        .read("out/work/slotbar.pcf")
        .replace("-pullup yes ", "");
    fs::write(folder.path("names.pcf"), names).unwrap();
    assert_eq!(
        run(&mut folder.command("iceunpack", "out/slotbar.bin chip.asc")).status,
        0
    );
    let chip = run(&mut folder.command(
        "icebox_vlog",
        "-s -n slotbar_board -d ct256 -p names.pcf chip.asc",
    ));
    assert_eq!(chip.status, 0, "{}", chip.stderr);
    fs::write(folder.path("chip.v"), chip.stdout).unwrap();
    write_models(&folder, "ice40");
    assert_frames_pass(
        &folder,
        BOARD,
        "-g2012 -DOSCILLATOR_MHZ=12 cells.v chip.v models.v",
    );
}

#[test]
#[ignore = "builds a bitstream"]
fn frames_pass_through_the_ecp5_netlist_of_a_board_file() {
    let (Some(root), true) = (checkout(), is_installed("iverilog")) else {
        return;
    };
    let folder = Folder::new();
    fs::copy(
        root.join("boards/data/colorlight-i5.toml"),
        folder.path("mine.toml"),
    )
    .unwrap();
    let pins = &build(&folder, "mine.toml")["pins"];
    assert!(pins[0]["output_ns"].as_f64().unwrap() > 6.5, "{pins}");
    let routed = folder.read("out/work/routed.txt");
    assert_eq!(
        [
            routed.matches("SLEWRATE FAST").count(),
            routed.matches("FF.INREGMODE FF").count(),
            routed.matches("OUTREG.OUTREGMODE FF").count()
        ],
        [12; 3]
    );
    write_ecp5_netlist(&folder);
    write_models(&folder, "ecp5");
    assert_frames_pass(
        &folder,
        BOARD,
        "-g2012 -DOSCILLATOR_MHZ=25 cells.v chip.v models.v",
    );
}
