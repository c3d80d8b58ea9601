//! The file of `slotbar verilog`, under a second simulator that knows `x`.

use crate::{Folder, is_installed, run, skipped};
use std::path::Path;
use std::process::Command;

/// What `frames.v` prints. The red frame reaches both drives. The green one, for the plc, comes out there alone.
pub const FRAMES_PASSED: &str = "ports 0110 start 115 ns after\nports 0110 sent 288 di-bits, 0 wrong\n\
    ports 0001 start\nports 0001 sent 288 di-bits, 0 wrong\n";

/// The manual's example in this language.
pub fn snippet(language: &str) -> &'static str {
    let page = include_str!("../../../docs/integration.md");
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
fn the_cells_export_has_under_250_modules_and_18000_lines() {
    let folder = Folder::new();
    let network = include_str!("../../../examples/cell.toml");
    std::fs::write(folder.path("cell.toml"), network).unwrap();
    assert_eq!(folder.run("verilog cell.toml -o switch.v").status, 0);
    let verilog = folder.read("switch.v");
    let (modules, lines) = (
        verilog.matches("\nendmodule").count(),
        verilog.lines().count(),
    );
    assert!((50..250).contains(&modules), "{modules} modules");
    assert!(lines < 18_000, "{lines} lines");
}

#[test]
fn the_exported_switch_runs_its_table_from_reset_under_icarus() {
    if !is_installed("iverilog") {
        return;
    }
    let folder = Folder::new();
    assert_eq!(folder.run("verilog network.toml -o switch.v").status, 0);
    assert_frames_pass(
        &folder,
        include_str!("../benches/exported.v"),
        "-g2005 switch.v",
    );
}

#[test]
fn so_does_one_with_the_options() {
    if !is_installed("iverilog") {
        return;
    }
    let folder = Folder::new();
    folder.edit(
        "priorities = false",
        "fragmentation = true\npolling = true\npriorities = true",
    );
    assert_eq!(folder.run("verilog network.toml -o switch.v").status, 0);
    assert_frames_pass(
        &folder,
        include_str!("../benches/exported.v"),
        "-g2005 switch.v",
    );
}

#[test]
fn two_exports_and_the_manuals_template_stand_in_one_design() {
    if !is_installed("iverilog") {
        return;
    }
    let folder = Folder::new();
    assert_eq!(
        folder
            .run("verilog network.toml -o hall.v --prefix hall")
            .status,
        0
    );
    let network = include_str!("../../../integrations/fusesoc/example.toml");
    std::fs::write(folder.path("two.toml"), network).unwrap();
    assert_eq!(folder.run("verilog two.toml -o two.v").status, 0);
    for line in folder
        .read("hall.v")
        .lines()
        .filter(|line| line.starts_with("module "))
    {
        assert!(
            line.starts_with("module hall_") || line == "module hall (",
            "{line}"
        );
    }

    let template = format!(
        "module template;\nwire [1:0] phy0_rxd, phy0_txd, phy1_rxd, phy1_txd;\n{}endmodule\n",
        snippet("verilog")
    );
    std::fs::write(folder.path("template.v"), template).unwrap();
    let arguments = "-g2005 -Wportbind -s template -o template template.v two.v";
    let compiled = run(&mut folder.command("iverilog", arguments));
    assert_eq!((compiled.status, compiled.stderr.as_str()), (0, ""));
    assert_frames_pass(
        &folder,
        &include_str!("../benches/exported.v").replace("slotbar switch_0", "hall switch_0"),
        "-g2005 -s template template.v two.v hall.v",
    );
}

#[test]
fn a_board_sets_the_memory_sizes_and_constraints_go_into_their_folder() {
    let folder = Folder::new();
    let export = |options: &str| {
        let result = folder.run(&format!("verilog network.toml -o switch.v{options}"));
        assert_eq!(result.status, 0, "{}", result.stderr);
        folder.read("switch.v")
    };
    // The frame buffer has 64 KiB or 8 KiB, in words of two bytes.
    let large = export("");
    assert!(large.contains("words [0:32767]") && large == export(" --board colorlight-i5"));
    let small = export(" --board hx8k --prefix hall --constraints new/timing");
    assert!(small.contains("words [0:4095]") && !small.contains("words [0:32767]"));
    for file in ["new/timing/hall.sdc", "new/timing/hall.xdc"] {
        assert!(
            folder
                .read(file)
                .contains("create_clock -name p3_ref_clk -period 20 ")
        );
    }
}

#[test]
fn a_bad_option_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    for (options, cause) in [
        ("-o a.v --prefix 2nd", "a letter or `_`"),
        ("-o a.v --prefix=", "a letter or `_`"),
        ("-o a.v --prefix ../up", "a letter or `_`"),
        ("-o a.v --prefix cell", "reserved word"),
        (&format!("-o a.v --prefix {}", "a".repeat(65)), "at most 64"),
        ("-o a.v --board hx9k", "hx9k"),
        (
            "-o a.v --constraints network.toml",
            "cannot write network.toml/slotbar.sdc",
        ),
        (
            "-o slotbar.sdc --constraints .",
            "two outputs name the same file",
        ),
    ] {
        let result = folder.run(&format!("verilog network.toml {options}"));
        assert!(
            result.status == 2 && result.stderr.contains(cause),
            "{options}: {}",
            result.stderr
        );
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn a_board_file_is_not_overwritten() {
    let (folder, board) = (
        Folder::new(),
        include_str!("../../../boards/data/hx8k.toml"),
    );
    std::fs::write(folder.path("mine.toml"), board).unwrap();
    let result = folder.run("verilog network.toml --board mine.toml -o mine.toml");
    assert!(
        result.status == 2 && result.stderr.contains("is an input"),
        "{}",
        result.stderr
    );
    assert_eq!(folder.read("mine.toml"), board);
}

#[test]
fn independent_mii_models_agree_and_no_output_is_ever_x() {
    let folder = Folder::new();
    folder.edit("interface = \"rmii\"", "interface = \"mii\"");
    assert_cocotb_passes(&folder, "sw1", "independent");
}

#[test]
fn a_pin_device_takes_a_held_frame_and_patches_another_under_icarus() {
    assert_cocotb_passes(&test_network("pin-device"), "drive1", "pin_device");
}

#[test]
fn independent_bus_models_reach_a_bus_devices_process_image() {
    assert_cocotb_passes(&test_network("bus-device"), "node", "bus_device");
}

#[test]
fn an_export_says_which_phys_its_user_must_set_up() {
    let folder = Folder::new();
    let export = || folder.run("verilog network.toml -o switch.v").stderr;
    assert!(!export().contains("RX_DV"));
    folder.edit("phy = \"dp83848\"", "phy = \"dp83826\"");
    assert_eq!(export().matches("the DP83826's fast RX_DV").count(), 1);
}

/// The folder of these tests' benches and networks.
pub fn tests() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests"))
}

/// A folder whose network file is one of `tests/networks`.
pub fn test_network(name: &str) -> Folder {
    let (folder, from) = (Folder::new(), tests().join(format!("networks/{name}.toml")));
    std::fs::copy(from, folder.path("network.toml")).unwrap();
    folder
}

/// Runs one of the cocotb benches on a switch of the folder's network.
pub fn assert_cocotb_passes(folder: &Folder, switch: &str, bench: &str) {
    let import = "import cocotbext.axi, cocotbext.eth, cocotbext.wishbone";
    if !is_installed("iverilog") || run(folder.command("python3", "-c").arg(import)).status != 0 {
        return skipped("it needs cocotb and its bus models, which scripts/test sets up");
    }
    let export = format!("verilog network.toml -o switch.v --switch {switch}");
    assert_eq!(folder.run(&export).status, 0);
    let plan = folder.json("plan network.toml").to_string();
    std::fs::write(folder.path("plan.json"), plan).unwrap();
    let mut python = Command::new("python3");
    python.arg(tests().join(format!("benches/{bench}.py")));
    // Unlike `-B`, this also reaches the Python inside the simulator.
    python.env("PYTHONDONTWRITEBYTECODE", "1");
    let ran = run(python.current_dir(&folder.0));
    assert_eq!(ran.status, 0, "{}{}", ran.stdout, ran.stderr);
}

/// What `frames.v` prints when it runs on `subject`, compiled with `arguments`.
pub fn send_frames(folder: &Folder, subject: &str, arguments: &str) -> String {
    std::fs::write(folder.path("frames.v"), include_str!("../benches/frames.v")).unwrap();
    std::fs::write(folder.path("subject.v"), subject).unwrap();
    let compiled = run(&mut folder.command(
        "iverilog",
        &format!("-s bench -o bench frames.v subject.v {arguments}"),
    ));
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
    run(&mut folder.command("vvp", "-n bench")).stdout
}

pub fn assert_frames_pass(folder: &Folder, subject: &str, arguments: &str) {
    let printed = send_frames(folder, subject, arguments);
    assert!(printed.starts_with(FRAMES_PASSED), "{printed:.2000}");
}
