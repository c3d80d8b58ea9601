//! RGMII ports, and the boards that have them.

use crate::Folder;
use crate::bitstream::{write_ecp5_netlist, write_models};
use crate::board::{Boards, links};
use crate::errors::assert_fails;
use crate::export::{assert_cocotb_passes, test_network, tests};
use crate::{is_installed, run};
use std::fs;

/// The edit that gives the first network RGMII ports, with their default PHY.
pub const TO_RGMII: (&str, &str) = (
    "\"rmii\"         # or \"mii\" or \"rgmii\"; or a list, with one entry for each port\nphy",
    "\"rgmii\"\n# phy",
);

#[test]
fn independent_rgmii_models_agree_and_no_output_is_ever_x() {
    let folder = Folder::new();
    assert_cocotb_passes(folder.edit(TO_RGMII.0, TO_RGMII.1), "sw1", "independent");
}

#[test]
fn a_plan_says_that_the_phys_latency_is_borrowed_and_a_vcd_has_the_pins() {
    let folder = Folder::new();
    folder.edit(TO_RGMII.0, TO_RGMII.1);
    let said = folder.run("sim network.toml --time 250us --vcd run.vcd");
    let warning = "the rtl8211f has no published latency, so that of the dp83848 stands in";
    assert!(
        said.status == 0 && said.stderr.contains(warning),
        "{}",
        said.stderr
    );
    let vcd = folder.read("run.vcd");
    for pin in ["rxc", "rx_ctl", "rxd", "txc", "tx_ctl", "txd"] {
        assert_eq!(vcd.matches(&format!(" {pin} $end")).count(), 4, "{pin}");
    }
}

#[test]
fn a_virtual_board_brings_up_its_own_phys_beside_modules_and_loses_no_frame() {
    let folder = Folder::new();
    let ports = "['rgmii', 'rgmii', 'rmii', 'rmii']\nphy = ['rtl8211f', 'b50612d', 'dp83848', 'dp83848']\n# phy";
    folder.edit(TO_RGMII.0, ports);
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let ask = format!("status --port {}", boards.ports[0]);
    let (_, status) = (folder.json(&ask), folder.json(&ask));
    assert_eq!(links(&status), ["up"; 4]);
    assert_eq!(
        [1, 2].map(|port| &status["ports"][port]["interface"]),
        ["rgmii", "rmii"]
    );
    boards.finish_whole();
}

#[test]
fn a_faulty_board_file_with_rgmii_is_refused_with_its_cause() {
    let folder = test_network("two-jacks");
    let whole = include_str!("../../../boards/data/colorlight-5a-75b.toml");
    let based = |keys: &str| format!("based_on = 'colorlight-5a-75b'\n{keys}");
    let bus = "[mdio_bus]\nmdc = { ball = \"R5\" }\nmdio = { ball = \"T4\" }\nreset_n = { ball = \"R6\" }";
    for (text, cause) in [
        (
            "based_on = 'mine.toml'".into(),
            "`based_on` must name one of these boards",
        ),
        (based("uart_rx = 5"), "uart_rx"),
        // That reset would stop the clock that has to end it.
        (
            based("phy_reset_n = { ball = 'R6' }"),
            "phy_reset_n and bus_reset_n are both on ball R6",
        ),
        (based("family = 'ice40'"), "[[rgmii]] needs an ECP5"),
        (
            based("blank_ports = [{ interface = 'rgmii' }]"),
            "2 to 8 ports, not 1",
        ),
        (
            based("blank_ports = [{ interface = 'sgmii' }]"),
            "no interface \"sgmii\"",
        ),
        (
            whole.replace("rtl8211f", "dp83848"),
            "RGMII has no PHY \"dp83848\"",
        ),
        (whole.replace(bus, ""), "needs an [mdio_bus] table"),
    ] {
        fs::write(folder.path("mine.toml"), text).unwrap();
        let refused = folder.run("build network.toml --board mine.toml -o out");
        assert_fails(refused, 2, &["mine.toml", cause]);
    }
}

#[test]
#[ignore = "builds a bitstream"]
fn frames_pass_through_the_netlist_of_a_5a_75b() {
    if !is_installed("iverilog") {
        return;
    }
    let folder = test_network("two-jacks");
    // The board has no `hurry_n`, so this copy gets one on a ball that is not used.
    let board = "based_on = 'colorlight-5a-75b'\nhurry_n = { ball = 'N16' }";
    fs::write(folder.path("mine.toml"), board).unwrap();
    let build = folder.json("build network.toml --board mine.toml -o out");
    assert_eq!(build["clocks"].as_array().unwrap().len(), 5, "{build}");
    write_ecp5_netlist(&folder);
    write_models(&folder, "ecp5");
    fs::copy(
        tests().join("benches/rgmii_board.v"),
        folder.path("bench.v"),
    )
    .unwrap();
    let arrive_ns = &folder.json("plan network.toml")["switches"][0]["windows"][0]["arrive_ns"];
    let arguments =
        format!("-g2012 -s bench -o bench -DARRIVE_NS={arrive_ns} bench.v cells.v chip.v models.v");
    let compiled = run(&mut folder.command("iverilog", &arguments));
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
    let printed = run(&mut folder.command("vvp", "-n bench")).stdout;
    let expected = "red: on time, 144 nibbles, 0 wrong, aborted 0\ngreen: 144 nibbles, 0 wrong, aborted 0\n\
                    red with RX_ER: on time, 82 nibbles, aborted 1\n";
    assert!(printed.starts_with(expected), "{printed:.2000}");
}
