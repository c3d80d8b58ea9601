//! `[[fault]]` entries, and what `sim` and `status` say of them.

use crate::Folder;
use crate::board::Boards;
use crate::networks::{folder_with, line};
use crate::rgmii::TO_RGMII;
use serde_json::{Value, json};

const INTERFACES: [(&str, &str); 4] = [
    ("\"per-port\"", "\"shared\""),
    ("rmii", "rmii"),
    ("= \"rmii\"", "= \"mii\""),
    TO_RGMII,
];

/// The first network, with short best-effort frames and these faults.
fn faulty(faults: &str) -> Folder {
    let folder = Folder::new();
    folder.edit("bytes = 1518", "bytes = 200");
    let entries = faults
        .split(';')
        .map(|fault| format!("[[fault]]\n{}\n", fault.replace(", ", "\n")));
    let text = folder.read("network.toml") + &entries.collect::<String>();
    std::fs::write(folder.path("network.toml"), text).unwrap();
    folder
}

fn simulate(folder: &Folder, options: &str) -> (i32, Value) {
    let run = folder.run(format!("sim network.toml --json {options}").trim());
    (
        run.status,
        serde_json::from_str(&run.stdout).expect(&run.stderr),
    )
}

/// All that is amiss in a report, in a line.
fn summary(report: &Value) -> String {
    let each = |key: &str| report[key].as_array().unwrap().iter();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let lacks = |flow: &Value| flow["sent"].as_u64().unwrap() - flow["received"].as_u64().unwrap();
    let mut parts = Vec::new();
    for stream in each("streams") {
        parts.extend(
            (lacks(stream) > 0)
                .then(|| format!("{} lacks {}", text(&stream["name"]), lacks(stream))),
        );
        parts.extend(
            (stream["latency_max_ns"].as_u64() > stream["planned_max_ns"].as_u64())
                .then(|| format!("{} is late", text(&stream["name"]))),
        );
    }
    parts.extend(
        each("traffic")
            .filter(|flow| lacks(flow) > 0)
            .map(|flow| format!("traffic lacks {}", lacks(flow))),
    );
    parts.extend(each("windows").map(|w| {
        format!(
            "{} {} {}",
            text(&w["stream"]),
            text(&w["fault"]),
            w["count"]
        )
    }));
    let odd = each("counters")
        .filter(|c| ["red_stray", "red_doubled", "rx_not_learnt"].contains(&&*text(&c["reason"])));
    parts.extend(
        each("drops")
            .chain(odd)
            .map(|c| format!("{} {}:{}", text(&c["reason"]), c["port"], c["count"])),
    );
    parts.extend(
        each("faults")
            .filter(|f| f["added_received"] != 0)
            .map(|f| format!("added {}", f["added_received"])),
    );
    parts.join(", ")
}

fn assert_outcomes(place: &str, cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (old, new) in INTERFACES {
        for (kind, expected) in cases {
            let folder = faulty(&format!("kind = {kind}, {place}, at = '200us'"));
            let (status, report) = simulate(folder.edit(old, new), "--time 700us");
            let (found, struck) = (summary(&report), &report["faults"][0]["struck"]);
            let fails = found
                .split(", ")
                .any(|part| part.starts_with("position2 l") || part.starts_with("position2 is"));
            if found != *expected || *struck == 0 || status != i32::from(fails) {
                wrong.push(format!(
                    "{new} {kind}: status {status}, struck {struck}: {found}"
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

const HARMLESS: [(&str, &str); 7] = [
    ("'short-preamble'", ""),
    ("'garbled-preamble'", ""),
    ("'early-carrier'", ""),
    ("'toggling'", ""),
    ("'dribble'", ""),
    ("'false-carrier'", ""),
    ("'idle-error'", ""),
];

#[test]
fn each_fault_of_a_stream_is_counted_and_named_and_hurts_no_other() {
    assert_outcomes("stream = 'position2'", &HARMLESS);
    assert_outcomes(
        "stream = 'position2'",
        &[
            ("'rx-error'", "position2 lacks 1, rx_error 2:1"),
            ("'runt'", "position2 lacks 1, rx_runt 2:1"),
            ("'bad-fcs', count = 2", "position2 lacks 2, rx_bad_fcs 2:2"),
            (
                "'oversize'",
                "position2 lacks 1, position2 cut 1, red_cut 0:1, rx_oversize 2:1",
            ),
            (
                "'endless'",
                "position2 lacks 2, position2 missed 1, position2 cut 1, red_missed 0:1, red_cut 0:1, rx_oversize 2:1",
            ),
            ("'short-gap', to = 'drive1'", "added 1"),
            (
                "'early'",
                "position2 is late, position2 missed 1, red_missed 0:1",
            ),
            (
                "'late'",
                "position2 is late, position2 missed 1, red_missed 0:1",
            ),
            (
                "'missing'",
                "position2 lacks 1, position2 missed 1, red_missed 0:1",
            ),
            ("'doubled'", "position2 doubled 1, red_doubled 2:1"),
            (
                "'too-long'",
                "position2 lacks 1, position2 cut 1, red_cut 0:1",
            ),
            (
                "'stray', to = 'drive1'",
                "position2 is late, position2 stray 1, red_stray 2:1, added 1",
            ),
        ],
    );
}

#[test]
fn each_fault_of_best_effort_frames_is_counted_and_hurts_no_stream() {
    assert_outcomes("from = 'laptop'", &HARMLESS);
    assert_outcomes(
        "from = 'laptop'",
        &[
            ("'rx-error'", "traffic lacks 1, rx_error 3:1"),
            ("'runt'", "traffic lacks 1, rx_runt 3:1"),
            ("'bad-fcs', count = 3", "traffic lacks 3, rx_bad_fcs 3:3"),
            ("'oversize'", "traffic lacks 1, rx_oversize 3:1"),
            ("'endless'", "traffic lacks 1, rx_oversize 3:1"),
            ("'short-gap', count = 4, to = 'plc'", "added 4"),
        ],
    );
    // The laptop starts a frame at 220 us, and none again until 264 us.
    for (old, new) in INTERFACES {
        for kind in ["link-down", "clock-loss"] {
            let folder = faulty(&format!(
                "kind = '{kind}', port = 'sw1:3', at = '225us', duration = '20us'"
            ));
            let run = folder
                .edit(old, new)
                .run("sim network.toml --time 500us --json");
            let has_clock = kind == "link-down" || !new.contains("shared");
            assert_eq!(run.stderr.contains("does nothing at sw1:3"), !has_clock);
            let expected = if has_clock {
                "traffic lacks 1, rx_error 3:1"
            } else {
                ""
            };
            assert_eq!(
                summary(&serde_json::from_str(&run.stdout).unwrap()),
                expected,
                "{new} {kind}"
            );
        }
    }
}

#[test]
fn a_sender_is_early_or_late_by_its_own_margin() {
    let late = "position1 is late, position1 missed 1, red_missed 0:1";
    for (fault, expected) in [
        ("kind = 'late', stream = 'position2', by = '4900ns'", ""),
        ("kind = 'early', stream = 'position2', by = '4900ns'", ""),
        ("kind = 'late', stream = 'position1', by = '1us'", late),
        (
            "kind = 'late', stream = 'position2'",
            &late.replace("position1", "position2"),
        ),
    ] {
        let folder = faulty(&format!("{fault}, at = '200us'"));
        folder.edit("name = \"drive2\"", "name = 'drive2'\nmargin = '5us'");
        let (_, report) = simulate(&folder, "--time 700us");
        assert_eq!(report["faults"][0]["struck"], 1, "{fault}");
        assert_eq!(summary(&report), expected, "{fault}");
    }
}

#[test]
fn a_link_that_is_lost_in_a_scheduled_frame_costs_that_frame_alone() {
    for (old, new) in INTERFACES {
        let folder = faulty("kind = 'link-down', stream = 'position2', at = '200us'");
        let (status, report) = simulate(folder.edit(old, new), "--time 700us");
        let found = summary(&report);
        assert!(
            status == 1 && found.contains("position2 lacks 1") && found.contains("rx_error 2:1"),
            "{found}"
        );
        assert!(
            !found.contains("position1") && !found.contains("traffic"),
            "{found}"
        );
    }
}

#[test]
fn full_tables_full_queues_and_moves_hurt_no_stream() {
    for (fault, expected) in [
        ("kind = 'table-full', from = 'drive1'", "rx_not_learnt 1:"),
        (
            "kind = 'buffer-full', to = 'drive1', count = 16",
            "tx_queue_full 1:",
        ),
        (
            "kind = 'move', from = 'drive1', device = 'laptop', at = '300us'",
            "traffic lacks ",
        ),
    ] {
        let folder = faulty(fault);
        let text = folder.read("network.toml")
            + "[[traffic]]\nfrom = 'plc'\nto = 'laptop'\nbytes = 64\nload = 0.1\n";
        std::fs::write(folder.path("network.toml"), text).unwrap();
        let (status, report) = simulate(folder.edit("load = 0.4", "load = 0.0"), "");
        assert!(
            status == 0 && summary(&report).contains(expected),
            "{fault}: {}",
            summary(&report)
        );
        let traffic = &report["traffic"][1];
        assert!(
            traffic["sent"].as_u64().unwrap() - traffic["received"].as_u64().unwrap() <= 4,
            "{fault}: {traffic}"
        );
    }
}

#[test]
fn streams_go_on_after_a_reset() {
    for (old, new) in INTERFACES {
        let folder = faulty("kind = 'reset', at = '253us'");
        let (status, report) = simulate(folder.edit(old, new), "--time 3ms");
        let setpoints = &report["streams"][0];
        assert_eq!(
            (status, setpoints["received"].as_u64().unwrap() + 1),
            (1, setpoints["sent"].as_u64().unwrap()),
            "{}",
            summary(&report)
        );
        assert!(
            setpoints["sent"].as_u64() > Some(6) && !summary(&report).contains("late"),
            "{}",
            summary(&report)
        );
    }
}

#[test]
fn the_text_names_the_window_and_a_fault_that_never_strikes_is_warned_of() {
    let folder = faulty(
        "kind = 'missing', stream = 'diagnosis', at = '3ms'; kind = 'runt', from = 'drive2'",
    );
    let run = folder.run("sim network.toml");
    let row = run
        .stdout
        .lines()
        .find(|line| line.contains("missed: its frame was"));
    assert!(
        row.is_some_and(|row| row.starts_with("diagnosis") && row.contains("sw1:1 -> 0")),
        "{}",
        run.stdout
    );
    assert!(
        run.stderr
            .contains("fault 2, \"runt\" at drive2, never struck"),
        "{}",
        run.stderr
    );
}

#[test]
fn shaken_synchronisers_add_jitter_and_lose_nothing() {
    for (old, new) in &INTERFACES[1..] {
        let folder = Folder::new();
        folder.edit(old, new);
        let reports = ["", " --shake"]
            .map(|option| folder.json(&format!("sim network.toml --time 5ms{option}")));
        let most = |report: &Value| {
            report["streams"][0]["hops"][0]["latency_max_ns"]
                .as_i64()
                .unwrap()
        };
        assert!((1..=40).contains(&(most(&reports[1]) - most(&reports[0]))));
        assert_eq!(summary(&reports[1]), "");
    }
    crate::errors::assert_fails(
        Folder::new().run("sim network.toml --shake --engine native"),
        2,
        &["only Verilator"],
    );
}

#[test]
fn status_names_the_stream_of_a_faulty_window() {
    let folder = faulty("kind = 'too-long', stream = 'position2', count = 1000000");
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let ask = format!("status --port {}", boards.ports[0]);
    let at_plc = |status: Value| {
        status["windows"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|w| w["egress"] == 0)
            .cloned()
            .collect::<Vec<_>>()
    };
    folder.json(&ask);
    let named = at_plc(folder.json(&format!("{ask} network.toml")));
    assert!(!named.is_empty());
    for window in named {
        assert_eq!(
            [&window["stream"], &window["fault"], &window["ingress"]],
            [&json!("position2"), &json!("cut"), &json!(2)]
        );
    }
    assert_eq!(at_plc(folder.json(&ask))[0]["stream"], Value::Null);
    let other = folder
        .edit("250us", "300us")
        .run(&format!("{ask} network.toml"));
    assert!(
        other.stderr.contains("another table") && other.stdout.contains("2 -> 0"),
        "{}",
        other.stdout
    );
}

#[test]
fn faults_between_two_switches_are_counted_where_they_strike_and_cost_no_lock() {
    let faults = "[[traffic]]\nfrom = 'near'\nto = 'far'\nbytes = 200\nload = 0.2
        [[fault]]\nkind = 'rx-error'\nstream = 'down'\nport = 's1:0'\nat = '1ms'
        [[fault]]\nkind = 'too-long'\nstream = 'down'\nat = '2ms'
        [[fault]]\nkind = 'bad-fcs'\nport = 's1:0'\nat = '3ms'\ncount = 2
        [[fault]]\nkind = 'garbled-preamble'\nstream = 'up'\nport = 's0:1'\ncount = 5";
    let folder = folder_with(&(line("", &["", "interface = 'mii'"]) + faults));
    let (status, report) = simulate(&folder, "--time 5ms");
    assert_eq!(
        (status, summary(&report).as_str()),
        (
            1,
            "down lacks 2, traffic lacks 2, down cut 1, red_cut 1:1, rx_bad_fcs 0:3, rx_error 0:1"
        )
    );
    assert_eq!(report["sync"]["followers"][0]["lock_losses"], 0);
}

#[test]
fn a_sender_with_best_effort_frames_of_its_own_keeps_them_out_of_a_window_that_it_misses() {
    let folder = faulty("kind = 'missing', stream = 'position2', at = '200us', count = 2");
    let (_, report) = simulate(
        folder
            .edit("from = \"laptop\"", "from = \"drive2\"")
            .edit("load = 0.4", "load = 0.7"),
        "--time 900us",
    );
    assert_eq!(
        summary(&report),
        "position2 lacks 2, position2 missed 2, red_missed 0:2"
    );
}
