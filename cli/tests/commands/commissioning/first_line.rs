//! Four blank boards whose PHYs are off their profile, from `scan` to `status` on one TAP interface, as
//! docs/first-boards.md shows it.

use crate::background::Background;
use crate::errors::assert_fails;
use crate::namespace::namespaces;
use crate::{Folder, checkout, run};
use regex::Regex;
use serde_json::Value;

const PAGE: &str = "docs/first-boards.md";
const BOARDS: &str =
    "slotbar board examples/parcel.toml --blank --phy-offset 200ns --tap laptop=tap0";

/// Each switch's count of scheduled frames that came in, and of windows that carried none or a cut one.
fn counts(status: &Value) -> Vec<[u64; 2]> {
    let switches = status["switches"].as_object().unwrap().values();
    let sums = switches.map(|switch| {
        let sum = |name: &str| -> u64 {
            let ports = switch["ports"].as_array().unwrap().iter();
            ports
                .map(|port| port["counters"][name].as_u64().unwrap())
                .sum()
        };
        [
            sum("red_received"),
            sum("red_missed") + sum("red_cut") + sum("rx_bad_fcs") + sum("tx_takeovers"),
        ]
    });
    sums.collect()
}

#[test]
fn blank_boards_are_scanned_loaded_and_run_with_no_scheduled_frame_lost() {
    let (Some(root), Some([laptop])) = (checkout(), namespaces(["commissioning"])) else {
        return;
    };
    let folder = Folder::new();
    std::fs::create_dir(folder.path("examples")).unwrap();
    std::fs::copy(
        root.join("examples/parcel.toml"),
        folder.path("examples/parcel.toml"),
    )
    .unwrap();
    // The namespace has no way out, so the tools must be installed before.
    slotbar_tools::Program::Verilator.find().unwrap();
    laptop.run("ip tuntap add tap0 mode tap");
    laptop.run("ip link set tap0 up");
    let start = |line: &str| Background::start(laptop.command_in(&folder, line));
    let try_to = |line: &str| run(&mut laptop.command_in(&folder, line));
    let output = |line: &str| {
        let run = try_to(line);
        assert_eq!(run.status, 0, "{line}: {}{}", run.stdout, run.stderr);
        run.stdout
    };
    // The manual's figures are those of one run, and its interface is a real one.
    let page = std::fs::read_to_string(root.join(PAGE)).unwrap();
    let varying = Regex::new(r"[+-]?\d+ ns|\d+ (red|tx)_\w+,?|none|tap0|eth0| +").unwrap();
    let shown = |line: &str| {
        let said = output(line);
        let wanted = format!("$ {line}\n{said}");
        println!("{wanted}");
        assert!(
            varying
                .replace_all(&page, "")
                .contains(&*varying.replace_all(&wanted, "")),
            "{PAGE} lacks:\n{wanted}"
        );
        said
    };
    assert!(page.contains(BOARDS));
    let boards = start(BOARDS);
    boards.until("all boards are blank");

    shown("slotbar scan --interface tap0 -o line.toml");
    let scanned = folder.read("line.toml");
    let (found, example) = scanned.split_once("each:\n").unwrap();
    let text = format!("{found}\n{}", example.replace('#', ""));
    std::fs::write(folder.path("line.toml"), &text).unwrap();
    std::fs::write(folder.path("wrong.toml"), text.replace("sw4:0", "sw4:1")).unwrap();
    let refused = try_to("slotbar load wrong.toml --interface tap0");
    assert_fails(
        refused,
        1,
        &["sw3:1 - sw4:1 is in port 0 of sw4", "--force"],
    );
    shown("slotbar load line.toml --interface tap0");

    let io = start("slotbar io line.toml --interface tap0 --set sw=2a --set sw4=01 --timeout 600s");
    io.until("sw4  feedback  01");
    let status = || {
        serde_json::from_str::<Value>(&output("slotbar status line.toml --interface tap0 --json"))
            .unwrap()
    };
    let before = status();
    shown("slotbar status line.toml --interface tap0");
    let after = status();
    for (before, after) in counts(&before).into_iter().zip(counts(&after)) {
        assert!(
            after[0] > before[0] + 10 && after[1] == before[1],
            "{before:?}, then {after:?}"
        );
    }
    let ports = after["switches"]
        .as_object()
        .unwrap()
        .values()
        .flat_map(|it| it["ports"].as_array().unwrap());
    let arrivals: Vec<_> = ports
        .map(|port| &port["arrivals"])
        .filter(|it| it.is_object())
        .collect();
    let is_inside = |it: &&Value| {
        ["earliest_ns", "latest_ns"]
            .iter()
            .all(|end| 2 * it[end].as_i64().unwrap().abs() < it["tolerance_ns"].as_i64().unwrap())
    };
    assert!(
        arrivals.len() == 6 && arrivals.iter().all(is_inside),
        "{arrivals:#?}"
    );

    // The same cables with the PHYs' profiles would put frames outside their windows.
    let guessed = Regex::new("delay = .*").unwrap().replace_all(&text, "");
    std::fs::write(folder.path("guessed.toml"), &*guessed).unwrap();
    let warned = try_to("slotbar status guessed.toml --interface tap0");
    assert!(
        warned.status == 1 && warned.stdout.contains("the link sw2:0 - sw3:0 takes"),
        "{}",
        warned.stdout
    );
    drop((io, boards));

    // All boards lose power while `load` watches.
    let boards = start(BOARDS);
    boards.until("all boards are blank");
    let watching = start("slotbar load wrong.toml --interface tap0 --force --watch");
    let loaded = watching.until("sw4");
    drop(boards);
    let boards = start(BOARDS);
    assert_eq!(watching.until("sw4"), loaded);
    drop(boards);
}
