//! What `plan` and `sim` report.

use crate::rgmii::TO_RGMII;
use crate::{Folder, checkout};
use serde_json::{Value, json};

fn column(list: &Value, field: &str) -> Value {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item[field].clone())
        .collect()
}

#[test]
fn the_first_network_plans_without_a_warning() {
    let folder = Folder::new();
    assert_eq!(folder.run("plan network.toml").stderr, "");
    let plan = folder.json("plan network.toml");
    assert_eq!(
        (&plan["cycle_ns"], &plan["span_ns"]),
        (&json!(250_000), &plan["lower_bound_ns"])
    );
    assert_eq!(plan["streams"][0]["send_ns"], 250);
    // Cables of 2 m and 25 m, two PHYs, the switch with its clocks, and 72 bytes.
    assert_eq!(plan["streams"][0]["latency_ns"], 135 + 550 + 131 + 5760);
    let window = &plan["switches"][0]["windows"][0];
    assert_eq!(
        (&window["stream"], &window["ingress"]),
        (&json!("setpoints"), &json!(0))
    );
    assert_eq!(
        (&window["egress"], &window["arrive_ns"]),
        (&json!([1, 2]), &json!(640))
    );
    assert!(window["open_ns"].as_i64() < Some(390) && window["close_ns"].as_i64() > Some(7610));
}

#[test]
fn every_kind_of_switch_keeps_its_plan_under_load() {
    for (old, new, latencies) in [
        ("dp83848\" ", "dp83826\"", 100..=120),
        ("= \"per-port\"", "= \"shared\"", 60..=60),
        ("= \"rmii\"", "= \"mii\"", 120..=160),
        (TO_RGMII.0, TO_RGMII.1, 120..=160),
    ] {
        for (seed, margin) in [(1, "250ns"), (2, "0ns"), (3, "3us")] {
            let folder = Folder::new();
            folder
                .edit(old, new)
                .edit("250ns", margin)
                .edit("load = 0.4", "load = 1");
            folder.edit(
                "[[traffic]]",
                "[[traffic]]\nfrom = 'drive1'\nto = 'laptop'\nbytes = 99\n[[traffic]]",
            );
            let report = folder.json(&format!("sim network.toml --time 3ms --seed {seed}"));
            assert_eq!(column(&report["streams"], "sent"), json!([12, 12, 12, 3]));
            assert_eq!(
                column(&report["streams"], "received"),
                json!([12, 12, 12, 3])
            );
            for hop in column(&report["streams"], "hops").as_array().unwrap() {
                for field in ["latency_min_ns", "latency_max_ns"] {
                    assert!(
                        latencies.contains(&hop[0][field].as_i64().unwrap()),
                        "{hop}"
                    );
                }
            }
            assert_eq!(
                column(&report["traffic"], "sent"),
                column(&report["traffic"], "received")
            );
            assert!(report["traffic"][0]["mbit_s"].as_f64() > Some(65.0));
            assert_eq!(report["drops"], json!([]));
        }
    }
}

#[test]
fn a_seed_fixes_the_result() {
    let folder = Folder::new();
    let streams = |seed| folder.json(&format!("sim network.toml --seed {seed}"))["streams"].take();
    assert_eq!(streams(5), streams(5));
    assert_ne!(streams(5), streams(6));
}

#[test]
fn every_best_effort_frame_is_received_or_counted_as_dropped() {
    let folder = Folder::new();
    let report = folder
        .edit("load = 0.4", "load = 1.0")
        .json("sim network.toml --time 10ms");
    let (traffic, drop) = (&report["traffic"][0], &report["drops"][0]);
    assert_eq!(
        (&drop["reason"], &drop["port"]),
        (&json!("tx_queue_full"), &json!(0))
    );
    assert_eq!(
        traffic["sent"],
        traffic["received"].as_u64().unwrap() + drop["count"].as_u64().unwrap()
    );

    let run = folder.edit("250us", "100us").run("sim network.toml");
    assert!(
        run.stderr
            .contains("warning: the longest green gap of sw1:0 fits"),
        "{}",
        run.stderr
    );
    assert!(
        run.stdout
            .lines()
            .any(|line| line.starts_with("sw1:0  17") && line.contains("tx_too_long"))
    );
}

#[test]
fn the_native_engine_gives_the_same_report() {
    let folder = Folder::new();
    folder
        .edit("250us", "40us")
        .edit("bytes = 1518", "bytes = 64")
        .edit("bytes = 200", "bytes = 64");
    let [native, verilator] = ["native", "verilator"].map(|engine| {
        let mut report = folder.json(&format!("sim network.toml --time 45us --engine {engine}"));
        assert_eq!(report["engine"].take(), engine);
        assert!(report["clocks_per_second"].take().as_u64() > Some(0));
        report
    });
    assert_eq!(native["streams"][0]["received"], 2);
    assert_eq!(native, verilator);
}

#[test]
fn every_example_plans() {
    let Some(root) = checkout() else { return };
    for example in std::fs::read_dir(root.join("examples")).unwrap() {
        let path = example.unwrap().path();
        let run = crate::run(Folder::new().slotbar("plan").arg(&path));
        // A short cycle leaves no room for long frames on the cable to a listener.
        let short = ["fragmentation.toml", "polling.toml"]
            .iter()
            .any(|name| path.ends_with(name));
        let warnings = run
            .stderr
            .lines()
            .filter(|line| !(short && line.contains("green gap")))
            .filter(|line| {
                !(path.ends_with("parcel.toml")
                    && line.contains("rtl8211f has no published latency"))
            });
        assert_eq!((run.status, warnings.count()), (0, 0), "{}", run.stderr);
    }
}
