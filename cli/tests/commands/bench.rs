//! `slotbar bench` on virtual boards.

use crate::board::Boards;
use crate::errors::assert_fails;
use crate::rgmii::TO_RGMII;
use crate::{Folder, example};
use serde_json::Value;

fn points<'a>(report: &'a Value, colour: &'a str) -> Vec<&'a Value> {
    let points = report["points"].as_array().unwrap();
    points
        .iter()
        .filter(|point| point["colour"] == colour)
        .collect()
}

fn ns(value: &Value) -> i64 {
    value.as_i64().unwrap()
}

/// Nothing is lost, the red figures are those of the pins, and a green frame is stored first.
fn assert_true_to_the_pins(report: &Value, frames: i64) {
    assert_eq!(report["virtual"], true);
    for point in report["points"].as_array().unwrap() {
        let binned: i64 = point["histogram"]
            .as_array()
            .unwrap()
            .iter()
            .map(|bin| ns(&bin["count"]))
            .sum();
        assert_eq!(
            [ns(&point["sent"]), ns(&point["received"]), binned],
            [frames; 3],
            "{point}"
        );
    }
    let pins = &report["simulated_pins_ns"];
    for point in points(report, "red") {
        for field in ["latency_min_ns", "latency_max_ns"] {
            assert!(
                (ns(&pins[0]) - 40..=ns(&pins[1]) + 40).contains(&ns(&point[field])),
                "{pins} {point}"
            );
        }
    }
    for point in points(report, "green")
        .into_iter()
        .filter(|point| point["load"] == 0.0)
    {
        let stored_ns = (ns(&point["bytes"]) + 8) * 80;
        assert!(
            (stored_ns..stored_ns + 2000).contains(&ns(&point["latency_min_ns"])),
            "{point}"
        );
    }
}

#[test]
fn one_board_measures_itself_to_within_40_ns_on_every_kind_of_port() {
    for (old, new, planned) in [
        ("dp83848", "dp83826", [100, 120]),
        ("= \"per-port\"", "= \"shared\"", [60, 60]),
        ("= \"rmii\"", "= \"mii\"", [120, 160]),
        (TO_RGMII.0, TO_RGMII.1, [120, 160]),
    ] {
        let folder = Folder::new();
        let bench =
            "bench network.toml --virtual --board hx8k --frames 8 --sizes 64,1518 --csv out.csv";
        let report = folder.edit(old, new).json(bench);
        assert_true_to_the_pins(&report, 8);
        assert_eq!(report["phy_correction_ns"], 0);
        let pins = &report["simulated_pins_ns"];
        assert!(
            planned[0] <= ns(&pins[0]) && ns(&pins[1]) <= planned[1],
            "{pins}"
        );
        assert!(
            (ns(&report["latency_min_ns"]) - ns(&pins[0])).abs() <= 40,
            "{report}"
        );
        assert!(
            (ns(&report["latency_max_ns"]) - ns(&pins[1])).abs() <= 40,
            "{report}"
        );
        let green = points(&report, "green");
        assert!(
            ns(&green[1]["latency_max_ns"]) > 100_000,
            "the load did nothing: {}",
            green[1]
        );
        let csv = folder.read("out.csv");
        let row = format!("red,0,64,8,0,{},", report["latency_min_ns"]);
        assert!(
            csv.lines().count() == 9 && csv.lines().nth(1).unwrap().starts_with(&row),
            "{csv}"
        );
    }
}

#[test]
fn a_switch_with_unlike_ports_is_measured_to_within_40_ns_too() {
    let Some(folder) = example("mixed") else {
        return;
    };
    let bench = "bench network.toml --virtual --board hx8k --frames 8 --sizes 64 --loads 0";
    let report = folder.json(bench);
    assert_true_to_the_pins(&report, 8);
    assert_eq!(points(&report, "red").len(), 1);
    // From MII to RMII.
    let pins = &report["simulated_pins_ns"];
    assert!(120 <= ns(&pins[0]) && ns(&pins[1]) <= 140, "{pins}");
    let switch_ns = (168 - 40) + (170 + 20);
    let tester_ns = (278 - 20) + (52 + 40);
    assert_eq!(report["phy_correction_ns"], switch_ns - tester_ns);
}

#[test]
fn a_tester_measures_a_second_board_or_any_other_switch() {
    let folder = Folder::new();
    let bench = "bench network.toml --virtual --board hx8k --sizes 200 --loads 0";
    let report = folder.json(&format!("{bench} --frames 20 --second-board"));
    assert_eq!(points(&report, "red").len(), 1);
    assert_true_to_the_pins(&report, 20);
    let report = folder.json(&format!("{bench} --frames 260 --other-switch"));
    assert_eq!(
        [points(&report, "red").len(), points(&report, "green").len()],
        [0, 1]
    );
    assert_true_to_the_pins(&report, 260);
    let text = folder.run(&format!("{bench} --frames 3")).stdout;
    assert!(
        text.starts_with("SIMULATED") && text.contains("####"),
        "{text}"
    );
}

#[test]
fn a_bench_that_cannot_run_says_why() {
    let folder = Folder::new();
    assert_fails(
        folder.run("bench network.toml --virtual --sizes 65"),
        2,
        &["even sizes"],
    );
    assert_fails(
        folder.run("bench network.toml --virtual --loads 90"),
        2,
        &["from 0 to 1"],
    );
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let run = folder.run(&format!("bench network.toml --port {}", boards.ports[0]));
    assert_fails(run, 1, &["has no tester", "build --tester"]);
}
