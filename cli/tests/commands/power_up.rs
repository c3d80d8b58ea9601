//! The first milliseconds after configuration: reset, block RAM and constant pins.

use crate::bitstream::{CELLS, write_models};
use crate::errors::assert_fails;
use crate::export::send_frames;
use crate::{Folder, is_installed, run};
use std::fs;

/// Lets `build` write its sources into `out/work`, and then find no yosys.
pub fn write_sources(folder: &Folder, board: &str) {
    let mut build = folder.slotbar(&format!("build network.toml --board {board} -o out"));
    build
        .env("SLOTBAR_TOOLS", "path")
        .env("PATH", folder.path(""));
    assert_fails(run(&mut build), 3, &["yosys was not found"]);
}

/// What a bench prints of the top level of `board`, around an empty switch. Icarus gets `arguments`.
pub fn simulate_top(folder: &Folder, board: &str, arguments: &str) -> String {
    write_sources(folder, board);
    let switch = folder.read("out/work/slotbar.v");
    let from_header = &switch[switch.find("\nmodule slotbar (").unwrap()..];
    let (header, _) = from_header.split_once(';').unwrap();
    fs::write(folder.path("empty.v"), format!("{header};\nendmodule\n")).unwrap();
    let arguments = format!("-g2012 -s bench -o bench {arguments} empty.v out/work/board.v");
    let compiled = run(&mut folder.command("iverilog", &arguments));
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
    run(&mut folder.command("vvp", "-n bench")).stdout
}

#[test]
fn every_board_holds_reset_for_2_6_ms_with_either_clocking_and_ignores_noise_on_hurry_n() {
    if !is_installed("iverilog") {
        return;
    }
    let folder = Folder::new();
    write_models(&folder, "ice40");
    fs::write(
        folder.path("power_up.v"),
        include_str!("../benches/power_up.v"),
    )
    .unwrap();
    let ulx3s = include_str!("../../../boards/data/ulx3s.toml");
    fs::write(
        folder.path("mine.toml"),
        ulx3s.replace("mhz = 25", "mhz = 12"),
    )
    .unwrap();
    let assert_held = |board, clock, mhz| {
        let bench = format!("-DCLOCK={clock} -DCLOCK_MHZ={mhz} power_up.v cells.v models.v");
        let printed = simulate_top(&folder, board, &bench);
        assert!(
            printed.starts_with("reset ends after 262") && !printed.contains("hurry"),
            "{board}: {printed}"
        );
    };
    let boards = [
        ("hx8k", 12),
        ("colorlight-i5", 25),
        ("ulx3s", 25),
        ("mine.toml", 12),
    ];
    for (board, mhz) in boards {
        assert_held(board, "oscillator", mhz);
    }
    folder.edit("clocking = \"per-port\"", "clocking = \"shared\"");
    for (board, _) in &boards[..3] {
        assert_held(board, "p0_ref_clk", 50);
    }
}

#[test]
fn with_an_ice40s_block_ram_the_switch_needs_a_reset_that_outlasts_its_start() {
    if !is_installed("iverilog") {
        return;
    }
    let folder = Folder::new();
    assert_eq!(
        folder
            .run("verilog network.toml --board hx8k -o switch.v")
            .status,
        0
    );
    let read = "read_data <= words[read_address";
    let switch = folder.read("switch.v");
    assert!(switch.contains(read));
    let switch = switch.replace(
        read,
        "read_data <= !subject.ready_ram ? 0 : words[read_address",
    );
    fs::write(folder.path("switch.v"), switch).unwrap();
    fs::write(folder.path("cells.v"), CELLS).unwrap();
    for (reset_ns, printed) in [(680, ""), (5000, "ports 0110 start 115 ns after\n")] {
        let subject = include_str!("../benches/exported.v").replace(
            "initial #320 rst = 0;",
            &format!(
                "initial #{reset_ns} rst = 0; initial #12000 $finish; \
                 wire ready_ram; ram_start start (ready_ram);"
            ),
        );
        assert_eq!(
            send_frames(&folder, &subject, "-g2012 switch.v cells.v"),
            printed
        );
    }
}

#[test]
fn constant_pins_are_driven_or_pulled_and_the_ulx3s_only_pulls_both_balls_of_gpio0() {
    let folder = Folder::new();
    let more = "[constants]\non = { ball = 'J5', level = 'high' }\noff = { ball = 'K5', level = 'low' }\n\
                weak = { ball = 'N4', level = 'pull-down' }";
    let board = include_str!("../../../boards/data/ulx3s.toml").replace("[constants]", more);
    fs::write(folder.path("mine.toml"), board).unwrap();
    write_sources(&folder, "mine.toml");
    let (top, constraints) = (
        folder.read("out/work/board.v"),
        folder.read("out/work/slotbar.lpf"),
    );
    for (name, ball, pull, driven) in [
        ("wifi_gpio0", "L2", "UP", None),
        ("wifi_gpio0_v316", "F1", "UP", None),
        ("weak", "N4", "DOWN", None),
        ("on", "J5", "NONE", Some("1'b1")),
        ("off", "K5", "NONE", Some("1'b0")),
    ] {
        let pin = format!("constant_{name}");
        assert!(
            constraints.contains(&format!("\"{pin}\" SITE \"{ball}\"")),
            "{pin}"
        );
        assert!(
            constraints.contains(&format!("\"{pin}\" PULLMODE={pull};")),
            "{pin}"
        );
        let direction = if driven.is_some() { "output" } else { "input " };
        assert!(top.contains(&format!("{direction} wire {pin},")), "{pin}");
        let assigned = top.split_once(&format!("assign {pin} = "));
        assert_eq!(assigned.map(|(_, rest)| &rest[..4]), driven, "{pin}");
    }
}
