//! Held streams, built-in devices and shared frames under `sim`, which itself fails if a field is not the
//! one that the plan promises.

use crate::networks::folder_with;
use crate::{Folder, example, recorded};
use serde_json::{Value, json};

/// A laptop controls a line of drives.
fn line(top: &str, drives: usize, rest: &str) -> Folder {
    folder_with(&format!(
        "{top}
        [[switch]]\nname = 'drive'\ncount = {drives}\nports = 2\ndevice = 'pins'
        [[device]]\nname = 'laptop'\nkind = 'standard'\nstale = '500us'
        [[chain]]\nthrough = ['laptop', 'drive']
        [[stream]]\nname = 'setpoints'\nfrom = 'laptop'\nto = 'drive'\ndata = 8\nscatter = true
        [[stream]]\nname = 'feedback'\nfrom = 'drive'\nto = 'laptop'\ndata = 8
        {rest}"
    ))
}

fn number(value: &Value) -> i64 {
    value
        .as_i64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

fn stream<'a>(report: &'a Value, name: &str) -> &'a Value {
    let mut streams = report["streams"].as_array().unwrap().iter();
    streams.find(|stream| stream["name"] == name).unwrap()
}

#[track_caller]
fn assert_whole(stream: &Value, frames: i64, fields: i64) {
    let counts = ["sent", "received", "fields_sent", "fields_right"].map(|it| number(&stream[it]));
    let fields = frames * fields;
    assert_eq!(counts, [frames, frames, fields, fields], "{stream}");
}

/// A time that depends only on the plan is the plan's, but for the clocks' errors and phases.
#[track_caller]
fn assert_as_planned(delay: &Value) {
    for end in ["min_ns", "max_ns"] {
        let off = number(&delay[end]) - number(&delay["planned_ns"]);
        assert!(off.abs() <= 120, "{delay}");
    }
}

/// The counter of a port such as `drive1:0`.
fn counter(report: &Value, port: &str, reason: &str) -> i64 {
    let lists = ["drops", "counters"].map(|list| report[list].as_array().unwrap());
    let found = lists.into_iter().flatten().find(|it| {
        it["reason"] == reason
            && format!("{}:{}", it["switch"].as_str().unwrap(), it["port"]) == port
    });
    found.map_or(0, |it| number(&it["count"]))
}

/// For each field: how often it was right, invalid, old and wrong.
fn verdicts(stream: &Value) -> Vec<[i64; 4]> {
    let fields = stream["fields"].as_array().unwrap().iter();
    let verdicts =
        fields.map(|it| ["right", "invalid", "old", "wrong"].map(|key| number(&it[key])));
    verdicts.collect()
}

#[test]
fn a_processor_on_the_bus_controls_two_drives() {
    let Some(folder) = example("bus") else { return };
    let report = folder.json("sim network.toml");
    for name in ["setpoints", "feedback"] {
        assert_whole(stream(&report, name), 8, 2);
        assert_as_planned(&stream(&report, name)["output_latency"]);
    }
    assert_as_planned(&stream(&report, "feedback")["input_latency"]);
    assert!((1..=60).contains(&number(&report["sync"]["output_skew_ns"])));
    assert_eq!([&report["drops"], &report["windows"]], [&json!([]); 2]);
}

#[test]
fn a_line_keeps_the_shortest_cycle_beside_green_traffic() {
    let rest = "[[device]]\nname = 'hmi'\nkind = 'standard'\n[[link]]\nends = ['drive2:1', 'hmi']
        [[traffic]]\nfrom = 'laptop'\nto = 'hmi'\nbytes = 128\nload = 0.3
        [[traffic]]\nfrom = 'hmi'\nto = 'laptop'\nbytes = 128\nload = 0.3";
    let folder = line("cycle = '31.25us'\ngreen_bytes = 128", 2, rest);
    let report = folder.json("sim network.toml --time 3ms");
    let (setpoints, feedback) = (stream(&report, "setpoints"), stream(&report, "feedback"));
    assert_whole(setpoints, 96, 2);
    assert_whole(feedback, 96, 2);
    assert_as_planned(&setpoints["output_latency"]);
    assert_as_planned(&feedback["input_latency"]);

    // The laptop's frames come at any time of the cycle, and some cycles get none.
    let held = &setpoints["held"];
    assert!((10..50).contains(&number(&held["repeats"])), "{held}");
    for age in [&held["age"], &held["output_age"]] {
        let [least, most, planned] = ["min_ns", "max_ns", "planned_ns"].map(|it| number(&age[it]));
        assert!(most - least > 25_000 && planned - most < 8000, "{age}");
    }
    for traffic in report["traffic"].as_array().unwrap() {
        assert_eq!(traffic["received"], traffic["sent"]);
        assert!(traffic["mbit_s"].as_f64() > Some(24.0), "{traffic}");
    }
    assert_eq!([&report["drops"], &report["windows"]], [&json!([]); 2]);
    assert_eq!(counter(&report, "drive1:0", "tx_takeovers"), 0);
    // Only the frames that cross a switch have a latency there.
    assert_eq!(feedback["hops"].as_array().unwrap().len(), 1);
    assert_eq!(setpoints["hops"], json!([]));
    let follower = &report["sync"]["followers"][0];
    let [least, mean, most] =
        ["lag_min_ns", "lag_mean_ns", "lag_max_ns"].map(|it| number(&follower[it]));
    assert!(least < mean && mean < most, "{follower}");
    assert_eq!(follower["max_offset_ns"], most.max(-least));
}

#[test]
fn a_broken_line_loses_only_the_fields_that_it_must() {
    // Periods count from 0, and each has its frames in its first 20 us.
    let faults = "cycle = '100us'\ngreen_bytes = 128\nfault = [
        { kind = 'bad-fcs', stream = 'feedback', port = 'drive2:1', at = '150us' },
        { kind = 'link-down', port = 'drive2:1', at = '550us', duration = '1ms' },
        { kind = 'missing', stream = 'setpoints', at = '2ms', count = 12 },
        { kind = 'bad-fcs', stream = 'setpoints', at = '4ms' },
        { kind = 'reset', switch = 'drive3', at = '4550us' }]";
    let run = line(faults, 3, "").run("sim network.toml --time 5500us --json");
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    let (setpoints, feedback) = (stream(&report, "setpoints"), stream(&report, "feedback"));

    // The corrupt frame costs period 2 and no more. After each break comes a period with no frame, one with
    // the nearest field alone, and then those that are left. drive3 is back with its second frame.
    assert_eq!([&feedback["sent"], &feedback["received"]], [55, 52]);
    let expected = [[52, 0, 0, 0], [50, 2, 0, 0], [34, 10 + 8, 0, 0]];
    assert_eq!(verdicts(feedback), expected);
    assert_eq!(counter(&report, "drive1:0", "tx_takeovers"), 2);
    assert_eq!(counter(&report, "drive1:0", "red_missed"), 2);
    assert_eq!(run.status, 1);
    let complaint = "29 of the 165 fields of feedback were not right";
    assert!(run.stderr.contains(complaint), "{}", run.stderr);

    // While the laptop is silent, its last frame is repeated until it is stale. The outputs then stay for the
    // two periods that the watchdog allows, and are safe for the rest of the empty windows.
    let [near, middle, far] = verdicts(setpoints)[..] else {
        panic!("{setpoints}");
    };
    let empty = counter(&report, "drive1:1", "red_missed");
    assert!(empty > 2 && near[2] >= 2 + 3, "{empty}: {setpoints}");
    assert_eq!(
        [near[0] + near[2], near[1], near[3]],
        [57 - empty, empty - 2, 0]
    );
    assert_eq!(middle, near);
    // drive3 is also safe from its third period without a link, and from its reset.
    assert_eq!([far[1], far[3]], [near[1] + 8 + 1, 0]);
    assert_eq!(far[0] + far[1] + far[2], 46);
    assert_eq!(counter(&report, "drive1:0", "rx_bad_fcs"), 1);
    let windows = report["windows"].as_array().unwrap();
    let stale = windows
        .iter()
        .find(|it| it["switch"] == "drive1" && it["stream"] == "setpoints");
    assert_eq!(
        stale.map(|it| (number(&it["ingress"]), number(&it["count"]))),
        Some((8, empty))
    );
}

/// One switch, whose pin device listens to a standard and an IRT device.
const CELL: &str = "cycle = '100us'
switch = [{ name = 'drive', ports = 2, device = 'pins' }]
device = [{ name = 'laptop', kind = 'standard' }, { name = 'plc' }]
chain = [{ through = ['laptop', 'drive', 'plc'] }]
stream = [
    { name = 'setpoints', from = 'laptop', to = 'drive', data = 4 },
    { name = 'command', from = 'plc', to = ['drive', 'laptop'], data = 4, every = 2 },
    { name = 'feedback', from = 'drive', to = ['plc', 'laptop'], data = 8 },
    { name = 'recipe', from = 'laptop', to = 'plc', bytes = 100 },
]
";

#[test]
fn cabled_and_built_in_devices_exchange_data_and_the_files_show_it() {
    let folder = folder_with(CELL);
    let report = folder.json("sim network.toml --pcap run.pcapng");
    for (name, frames) in [("setpoints", 20), ("command", 10), ("feedback", 20)] {
        assert_whole(stream(&report, name), frames, 1);
    }
    assert_as_planned(&stream(&report, "command")["output_latency"]);
    let recipe = stream(&report, "recipe");
    assert_eq!([&recipe["sent"], &recipe["received"]], [20, 20]);
    assert!(number(&recipe["held"]["repeats"]) > 0 && recipe.get("fields_sent").is_none());

    // The model and the gateware count the same periods. The grandmaster's time starts within the first.
    let frames = recorded(&folder.path("run.pcapng"));
    for (number, period) in [(2, 200_000), (3, 100_000)] {
        let header = [0x88, 0xB6, b'D', 1, 0, number];
        let own = frames
            .iter()
            .filter(|it| it.0 == "drive:0 -> laptop" && it.2[12..18] == header);
        let counts = own.map(|(_, at, frame)| (at / period) as i64 - i64::from(frame[19]));
        let counts: Vec<_> = counts.collect();
        assert!(
            counts.len() > 10 && counts.iter().all(|it| (0..=1).contains(it)),
            "{counts:?}"
        );
    }

    let fault = "fault = [{ kind = 'lost', stream = 'command' }]";
    std::fs::write(folder.path("network.toml"), [CELL, fault].concat()).unwrap();
    let run = folder.run("sim network.toml --time 400us --vcd run.vcd --html run.html");
    assert_eq!(run.status, 1);
    let rows = run
        .stdout
        .lines()
        .map(|row| Vec::from_iter(row.split_whitespace()).join(" "));
    // One frame came, and for the other the drive kept its outputs and the laptop had nothing.
    assert!(
        Vec::from_iter(rows).contains(&"command plc 1 0 0 0 1".into()),
        "{}",
        run.stdout
    );
    let page = folder.read("run.html");
    assert!(page.contains("1 of the 2 fields of command were not right"));

    let text = folder.read("run.vcd");
    let mut parser = vcd::Parser::new(text.as_bytes());
    let header = parser.parse_header().unwrap();
    let [sync, outputs] = ["io_sync", "io_out"].map(|it| header.find_var(&["drive", it]).unwrap());
    let (mut now, mut last_sync, mut changes) = (0, None, 0);
    for command in parser.map(Result::unwrap) {
        match command {
            vcd::Command::Timestamp(time) => now = time,
            vcd::Command::ChangeScalar(id, vcd::Value::V1) if id == sync.code => {
                last_sync = Some(now)
            }
            vcd::Command::ChangeVector(id, _) if id == outputs.code && last_sync.is_some() => {
                assert_eq!(last_sync, Some(now));
                changes += 1;
            }
            _ => {}
        }
    }
    assert!(outputs.size == 64 && changes >= 4, "{changes}");
}

#[test]
fn polled_devices_answer_with_their_fields() {
    let folder = folder_with(
        "cycle = '250us'
        switch = [{ name = 'sw', kind = 'cut-through', delay = '2us' }]
        device = [{ name = 'plc' }, { name = 'sensor', kind = 'polled', count = 2 }]
        link = [{ ends = ['plc', 'sw:0'] }, { ends = ['sensor1', 'sw:1'] }, { ends = ['sensor2', 'sw:2'] }]
        stream = [
            { name = 'limits', from = 'plc', to = 'sensor', data = 2, scatter = true },
            { name = 'levels', from = 'sensor', to = 'plc', data = 3 },
        ]",
    );
    let report = folder.json("sim network.toml");
    let streams = report["streams"].as_array().unwrap();
    assert_eq!(streams.len(), 3);
    for (stream, fields) in streams.iter().zip([2, 1, 1]) {
        assert_whole(stream, 8, fields);
    }
    assert!(report["sync"].get("output_skew_ns").is_none());
}

#[test]
fn a_virtual_board_tells_of_its_outputs_until_they_are_safe() {
    let top = "cycle = '100us'\nfault = [{ kind = 'missing', stream = 'setpoints', at = '1500us', count = 100 }]";
    let run = line(top, 1, "").run("board network.toml --board hx8k --time 3ms --json");
    let (_, told) = run
        .stderr
        .split_once("all boards have lock\n")
        .expect(&run.stderr);
    let told = told
        .lines()
        .filter_map(|it| it.strip_prefix("drive1 outputs "));
    let told: Vec<_> = told.collect();
    // They change in most periods, but are told of once in a millisecond.
    let (last, valid) = told.split_last().unwrap();
    assert_eq!(*last, "0000000000000000 (safe)");
    assert!(
        (2..=3).contains(&valid.len()) && valid.iter().all(|it| it.len() == 16),
        "{told:?}"
    );
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_whole(stream(&report, "feedback"), 30, 1);
}
