//! A built-in device on a board: its pins, its top level, and what is refused.

use crate::bitstream::CELLS;
use crate::errors::assert_fails;
use crate::power_up::{simulate_top, write_sources};
use crate::{Folder, is_installed};
use slotbar_boards::Board;
use slotbar_hdl::Hardware;
use slotbar_spec::{MII, PortType, RMII};
use std::fs;

const HX8K: &str = include_str!("../../../boards/data/hx8k.toml");
const ULX3S: &str = include_str!("../../../boards/data/ulx3s.toml");

const NETWORK: &str = "cycle = '250us'
[[switch]]\nname = 'drive'\nports = 2\ndevice = 'pins'
[[device]]\nname = 'plc'\nkind = 'standard'
[[link]]\nends = ['plc', 'drive:0']
[[stream]]\nname = 'setpoints'\nfrom = 'plc'\nto = 'drive'\ndata = 2
[[stream]]\nname = 'feedback'\nfrom = 'drive'\nto = 'plc'\ndata = 2
";

/// A folder with one drive, and with `board` as `mine.toml`.
fn drive(board: &str) -> Folder {
    let folder = Folder::new();
    fs::write(folder.path("network.toml"), NETWORK).unwrap();
    fs::write(folder.path("mine.toml"), board).unwrap();
    folder
}

/// The rows of the wiring table of a pin device with these bytes of inputs and of outputs.
fn rows(board: &Board, types: &[&'static PortType], [inputs, outputs]: [usize; 2]) -> Vec<String> {
    let hardware = Hardware::with_ports(types, board.size()).unwrap();
    let table = board.io_wiring(&hardware.with_pins(inputs, outputs).unwrap());
    table.unwrap().lines().skip(2).map(String::from).collect()
}

#[test]
fn each_board_has_a_byte_each_way_and_leaves_out_what_a_port_needs() {
    let cases: [(_, &[_], _); 7] = [
        ("hx8k", &[&RMII; 4], [8, 8]),
        ("colorlight-i5", &[&RMII; 4], [8, 8]),
        ("colorlight-i5", &[&MII, &RMII, &MII, &RMII], [8, 8]),
        ("colorlight-i5", &[&MII; 3], [8, 8]),
        ("colorlight-i5", &[&MII; 4], [3, 8]),
        ("ulx3s", &[&RMII; 3], [10, 8]),
        ("ulx3s", &[&RMII; 4], [10, 7]),
    ];
    for (name, types, [inputs, outputs]) in cases {
        let rows = rows(&Board::named(name).unwrap(), types, [8, 8]);
        let count = |signal| rows.iter().filter(|row| row.contains(signal)).count();
        assert_eq!(
            ["io_in", "io_out", "io_sync", "io_valid"].map(count),
            [inputs, outputs, 1, 1],
            "{name} with {types:?}"
        );
    }
    let only_listens = rows(&Board::named("ulx3s").unwrap(), &[&RMII; 2], [0, 1]);
    assert_eq!(only_listens[0], "| `io_out0` | LED5 (E2) | high | none |");
}

#[test]
fn without_an_io_table_the_leds_and_buttons_serve() {
    let (plain, _) = HX8K.split_once("[io]").unwrap();
    let rows = |keys: &str| {
        let folder = drive(&format!("{keys}\n{plain}"));
        let board = Board::named(folder.path("mine.toml").to_str().unwrap());
        rows(&board.unwrap(), &[&RMII; 3], [1, 1])
    };
    assert_eq!(rows(""), ["| `io_out0` | LED4 (C5) | high | none |"]);
    let keys = "leds = [{ header = 'red', ball = 'C4', active_low = true }]\n\
                buttons = [{ header = 'start', ball = 'K14', active_low = true }]";
    assert_eq!(
        rows(keys),
        [
            "| `io_in0` | start (K14) | low | up |",
            "| `io_out0` | red (C4) | low | none |",
            "| `io_out1` | LED4 (C5) | high | none |"
        ]
    );
}

#[test]
fn the_constraints_place_and_pull_the_pins() {
    let folder = drive(&ULX3S.replace("\"T1\"", "\"T1\", pull = \"none\""));
    write_sources(&folder, "hx8k");
    write_sources(&folder, "mine.toml");
    let both = folder.read("out/work/slotbar.pcf") + &folder.read("out/work/slotbar.lpf");
    for line in [
        "set_io -pullup yes io_in0 K14\n",
        "set_io io_out0 C4\n",
        "set_io io_valid R5\n",
        "\"io_in0\" SITE \"R1\"",
        "\"io_in0\" PULLMODE=DOWN;",
        "\"io_in1\" PULLMODE=NONE;",
        "\"io_sync\" SITE \"D17\"",
        "\"io_out7\" PULLMODE=NONE;",
    ] {
        assert!(both.contains(line), "{line} is not in {both}");
    }
}

#[test]
fn outputs_are_off_unless_the_switch_runs_and_each_pin_keeps_its_polarity() {
    if !is_installed("iverilog") {
        return;
    }
    // These are input bit 1 and output bit 3.
    let board = ULX3S.replace("\"T1\"", "\"T1\", active_low = true");
    let folder = drive(&board.replace("\"A2\"", "\"A2\", active_low = true"));
    let bench = include_str!("../benches/pin_device.v");
    fs::write(folder.path("bench.v"), bench).unwrap();
    fs::write(folder.path("cells.v"), CELLS).unwrap();
    let printed = simulate_top(&folder, "mine.toml", "bench.v cells.v");
    let expected = "configured: 08 0 0\nin reset: 08 0 0\nrunning: c3 1 1\nbetween instants: c3 0 1\n\
                    without a clock: 08 0 0\ninputs: 02c3\n";
    assert!(printed.starts_with(expected), "{printed}");
}

#[test]
fn a_faulty_pin_is_refused_by_name() {
    for (new, cause) in [
        ("\"B3\"", "io_out0 and io_out1 are both on ball B3"),
        ("\"F16\"", "p0_tx_en and io_out0 are both on ball F16"),
        ("\"B5\"", "lock_led and io_out0 are both on ball B5"),
        ("\"C4\", pull = \"up\"", "io_out0 is an output"),
        ("\"C4\", inverted = true", "unknown field `inverted`"),
    ] {
        let run =
            drive(&HX8K.replace("\"C4\"", new)).run("build network.toml --board mine.toml -o out");
        assert_fails(run, 2, &["mine.toml", cause]);
    }
    let pulled_down = HX8K.replace("\"J14\"", "\"J14\", pull = \"down\"");
    let run = drive(&pulled_down).run("build network.toml --board mine.toml -o out");
    assert_fails(run, 2, &["an iCE40 has no pull-down for io_in1"]);
}

#[test]
fn a_bus_device_is_exported_but_not_built_and_the_tester_leaves_it_out() {
    let folder = drive(HX8K);
    folder.edit("'pins'", "'bus'");
    let run = folder.run("build network.toml --board hx8k -o out");
    assert_fails(run, 2, &["needs a processor", "`slotbar verilog`"]);
    assert!(!folder.path("out").exists());
    let run = folder.run("verilog network.toml --board hx8k -o drive.v");
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert!(folder.read("drive.v").contains("wb_ack"));
    write_sources(&folder, "hx8k --tester");
    assert!(!folder.read("out/work/slotbar.v").contains("wb_ack"));
}
