//! The build options, from their examples.

use crate::board::Boards;
use crate::dissector::tshark;
use crate::errors::assert_fails;
use crate::{Folder, example, is_installed};
use serde_json::{Value, json};

fn append(folder: &Folder, text: &str) {
    std::fs::write(
        folder.path("network.toml"),
        folder.read("network.toml") + text,
    )
    .unwrap();
}

/// The sum of the counters with this name, in a report's `drops` or `counters`.
fn total(list: &Value, reason: &str) -> u64 {
    let counters = list
        .as_array()
        .unwrap()
        .iter()
        .filter(|counter| counter["reason"] == reason);
    counters
        .map(|counter| counter["count"].as_u64().unwrap())
        .sum()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn plan_says_what_a_small_board_cannot_do() {
    let (Some(split), Some(polled)) = (example("fragmentation"), example("polling")) else {
        return;
    };
    let warnings = |folder: &Folder, board: &str| {
        folder.json(&format!("plan network.toml --board {board}"))["warnings"].to_string()
    };
    let left_out = "switch sw1: port 1 is planned to split long frames, but this build has no";
    assert!(warnings(&split, "hx8k").contains(left_out));
    assert!(!warnings(&split, "colorlight-i5").contains(left_out));
    polled.edit("from = \"flow\"", "from = \"flow\"\nevery = 47");
    polled.edit("from = \"plc\"", "from = \"plc\"\nevery = 47");
    let overfull = "entries for its windows and polls, and a port with polls holds 32";
    let run = polled.run("plan network.toml --board hx8k");
    assert!(run.status == 1 && run.stderr.contains(overfull));
}

#[test]
fn full_size_frames_cross_three_switches_of_the_shortest_cycle_at_60_mbit_s() {
    let Some(folder) = example("fragmentation") else {
        return;
    };
    folder.edit("load = 0.6", "load = 1.0");
    let report = folder.json("sim network.toml --time 8ms --pcap run.pcapng");
    for traffic in report["traffic"].as_array().unwrap() {
        assert!(number(&traffic["mbit_s"]) >= 60.0, "{traffic}");
    }
    assert!(number(&report["sync"]["max_offset_ns"]) <= 80.0);
    let drops = report["drops"].as_array().unwrap();
    assert!(
        drops.iter().all(|drop| drop["reason"] == "tx_queue_full"),
        "{drops:?}"
    );
    let continuations = total(&report["counters"], "tx_fragments");
    assert!(continuations > 800 && continuations == total(&report["counters"], "rx_fragments"));
    if !is_installed("tshark") {
        return;
    }
    let on = |wire: &str, filter: &str| {
        tshark(
            &folder,
            &format!("frame.interface_name == \"{wire}\" && ({filter})"),
            &["frame.number"],
        )
        .len()
    };
    let received = number(&report["traffic"][0]["received"]) as usize;
    assert_eq!(
        on(
            "sw2:1 -> sw3:0",
            "fpp.reassembled.length == 1514 && eth.type == 0x88b5"
        ),
        received
    );
    assert_eq!(on("sw3:2 -> server", "frame.len == 1514 && !fpp"), received);
    assert_eq!(
        tshark(&folder, "fpp.mcrc32", &["fpp.checksum.status"]),
        vec!["1"; continuations as usize]
    );
    assert_eq!(
        tshark(
            &folder,
            "fpp.checksum.status != 1 || _ws.malformed",
            &["frame.number"]
        ),
        [""; 0]
    );
}

#[test]
fn a_lost_and_a_damaged_fragment_each_cost_one_frame() {
    let Some(folder) = example("fragmentation") else {
        return;
    };
    append(
        &folder,
        "[[fault]]\nkind = 'lost'\nport = 'sw2:0'\nat = '400us'\n",
    );
    append(
        &folder,
        "[[fault]]\nkind = 'bad-fcs'\nport = 'sw3:0'\nat = '1ms'\n",
    );
    let report = folder.json("sim network.toml");
    let lost = |traffic: &Value| number(&traffic["sent"]) - number(&traffic["received"]);
    assert_eq!(
        [lost(&report["traffic"][0]), lost(&report["traffic"][1])],
        [2.0, 0.0]
    );
    let counted =
        |switch| json!({"switch": switch, "port": 0, "reason": "rx_bad_fragment", "count": 1});
    assert_eq!(report["drops"], json!([counted("sw2"), counted("sw3")]));
}

#[test]
fn a_switch_has_the_logic_of_its_own_options_and_of_no_other() {
    let instances = [
        (
            "fragmentation",
            &["preemption", "reassembly", "sorter", "writers$1"][..],
        ),
        ("polling", &["pollers"]),
        (
            "priorities",
            &["high_queues", "arbiter", "classifiers", "fetchers$1"],
        ),
        ("crossbar-only", &["mac_adapter"]),
    ];
    for name in instances.map(|(name, _)| name).into_iter().chain(["cell"]) {
        let Some(folder) = example(name) else { return };
        assert_eq!(
            folder
                .run("verilog network.toml --switch sw1 -o switch.v")
                .status,
            0
        );
        let verilog = folder.read("switch.v");
        let has = |part: &str| {
            let mut lines = verilog.lines().map(str::trim_start);
            lines.any(|line| line.starts_with("slotbar_") && line.contains(&format!(" {part}")))
        };
        for (option, parts) in instances {
            assert!(
                parts.iter().all(|part| has(part) == (option == name)),
                "{option} in {name}"
            );
        }
        assert_eq!(has("bridge"), name != "crossbar-only");
        assert_eq!(
            verilog.contains("output wire p3_mac_crs"),
            name == "crossbar-only"
        );
    }
}

#[test]
fn polled_and_synchronised_devices_share_a_switch_and_tshark_reads_the_polls() {
    let Some(folder) = example("polling") else {
        return;
    };
    folder.edit(
        "to = \"valve\"\n\n",
        "to = \"valve\"\nnumber = 515\naddress = '03:00:00:00:00:09'\n\n",
    );
    append(
        &folder,
        "[[traffic]]\nfrom = 'plc'\nto = 'all'\nbytes = 64\n",
    );
    let report = folder.json("sim network.toml --time 5ms --pcap run.pcapng");
    assert!(
        report["streams"]
            .as_array()
            .unwrap()
            .iter()
            .all(|stream| stream["received"] == 160)
    );
    assert_eq!(report["windows"], json!([]));
    assert_eq!(
        report["switches"],
        json!([{"name": "sw1", "options": ["polling"]}])
    );
    if is_installed("tshark") {
        let fields = [
            "eth.src",
            "slotbar_poll.stream",
            "slotbar_poll.destination",
            "frame.len",
            "_ws.col.Info",
        ];
        let polls = tshark(
            &folder,
            "slotbar_poll && frame.interface_name == \"sw1:4 -> level\"",
            &fields,
        );
        let expected = "02:53:57:00:00:01\t515\t03:00:00:00:00:09\t60\tPoll for stream 515, to 03:00:00:00:00:09";
        assert!(
            polls.len() >= 160 && polls.iter().all(|poll| poll == expected),
            "{}",
            polls[0]
        );
    }
}

#[test]
fn a_silent_sensor_is_named_and_costs_no_other_frame() {
    let Some(folder) = example("polling") else {
        return;
    };
    append(
        &folder,
        "[[fault]]\nkind = 'missing'\nstream = 'flow'\ncount = 3\n",
    );
    let failed = folder.run("sim network.toml --json");
    assert_eq!(failed.status, 1);
    let report: Value = serde_json::from_str(&failed.stdout).unwrap();
    let streams = report["streams"].as_array().unwrap().iter();
    let lost: Vec<_> = streams
        .map(|stream| number(&stream["sent"]) - number(&stream["received"]))
        .collect();
    assert_eq!(lost, [0.0, 3.0, 0.0, 0.0]);
    assert_eq!(
        report["drops"],
        json!([{"switch": "sw1", "port": 0, "reason": "red_missed", "count": 3}])
    );
    assert_eq!(
        (
            &report["windows"][0]["stream"],
            &report["windows"][0]["count"]
        ),
        (&json!("flow"), &json!(3))
    );
}

#[test]
fn quick_slow_and_jittery_sensors_all_meet_their_windows() {
    for response in [
        "response = '0ns'",
        "response = '70us'\nresponse_jitter = '6us'",
    ] {
        let Some(folder) = example("polling") else {
            return;
        };
        folder.edit("response = \"5us\"\nresponse_jitter = \"1us\"", response);
        let report = folder.json("sim network.toml --time 4ms");
        assert!(
            report["streams"]
                .as_array()
                .unwrap()
                .iter()
                .all(|stream| number(&stream["received"]) > 30.0)
        );
    }
}

#[test]
fn a_central_poller_on_a_hub_needs_a_longer_cycle_and_keeps_it() {
    let (Some(hub), Some(switch)) = (example("central-poller"), example("polling")) else {
        return;
    };
    let cycles =
        [&hub, &switch].map(|folder| number(&folder.json("plan network.toml")["cycle_ns"]));
    assert!(cycles[0] > 1.8 * cycles[1], "{cycles:?}");
    let report = hub.json("sim network.toml --pcap run.pcapng");
    assert!(
        report["streams"]
            .as_array()
            .unwrap()
            .iter()
            .all(|stream| number(&stream["received"]) > 30.0)
    );
    assert_eq!(report["drops"], json!([]));
    // No two frames are ever on the poller's cable at once, and so nowhere on the hub.
    let frames = crate::recorded(&hub.path("run.pcapng"));
    let frames: Vec<_> = frames
        .iter()
        .filter(|(wire, ..)| wire.contains("plc"))
        .collect();
    assert!(frames.len() > 210 && frames.windows(2).all(|pair| pair[1].1 >= pair[0].1 + 6720));
}

#[test]
fn the_report_sets_a_high_priority_latency_beside_the_bulk_one() {
    let Some(folder) = example("priorities") else {
        return;
    };
    let report = folder.json("sim network.toml --time 10ms");
    let [high, bulk] = [0, 1].map(|index| &report["traffic"][index]);
    assert_eq!(
        (&high["priority"], &high["received"]),
        (&json!(6), &high["sent"])
    );
    // Its own time twice, a frame in progress, a gPTP message, its own guard band and the window.
    assert!(
        number(&high["latency_max_ns"]) < 2.0 * 6720.0 + 123_040.0 + 9120.0 + 7280.0 + 7700.0,
        "{high}"
    );
    assert!(number(&bulk["latency_mean_ns"]) > 10.0 * number(&high["latency_mean_ns"]));
    folder.edit("priorities = true", "");
    assert!(
        number(&folder.json("sim network.toml --time 10ms")["traffic"][0]["latency_max_ns"]) > 1e6
    );
}

#[test]
fn crossbars_keep_their_time_and_their_windows_with_either_kind_of_mac() {
    let Some(folder) = example("line") else {
        return;
    };
    folder.edit(
        "name = \"sw1\"",
        "name = 'sw1'\ncrossbar_only = true\nmac_defers = true",
    );
    folder.edit(
        "name = \"sw2\"",
        "name = 'sw2'\ncrossbar_only = true\nmac_defers = true",
    );
    append(
        &folder,
        "[[traffic]]\nfrom = 'plc'\nto = 'drive4'\nload = 0.4\n",
    );
    append(
        &folder,
        "[[traffic]]\nfrom = 'drive3'\nto = 'plc'\nbytes = 200\nload = 0.2\n",
    );
    for defers in [true, false] {
        let report = folder.json("sim network.toml --time 5ms --early-traffic");
        let traffic = report["traffic"].as_array().unwrap();
        assert_eq!(
            total(&report["drops"], "mac_cut") == 0,
            defers,
            "{}",
            report["drops"]
        );
        assert_eq!(
            traffic
                .iter()
                .all(|traffic| traffic["received"] == traffic["sent"]),
            defers,
            "{traffic:?}"
        );
        assert!(number(&traffic[1]["received"]) > 10.0);
        folder.edit(
            "mac_defers = true",
            "mac_defers = false # mac_defers = true",
        );
    }
}

#[test]
fn a_board_takes_no_plan_that_needs_an_option_it_lacks() {
    let folder = Folder::new();
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let load = format!("load network.toml --port {}", boards.ports[0]);
    folder.edit("priorities = false", "priorities = true");
    assert_fails(folder.run(&load), 2, &["priorities = true"]);
    folder
        .edit("priorities = true", "")
        .edit("name = \"drive1\"", "name = 'drive1'\nkind = 'polled'");
    assert_fails(folder.run(&load), 1, &["built with polling"]);
    assert_eq!(boards.finish().0, 0);
}
