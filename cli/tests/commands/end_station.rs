//! `slotbar load` and `slotbar status` on a virtual board with an end station.

use crate::background::Background;
use crate::errors::assert_fails;
use crate::{Folder, example};
use regex::Regex;

/// Writes `other.toml`, which is the network with one change.
fn vary(folder: &Folder, old: &str, new: &str) {
    let text = folder.read("network.toml");
    assert!(text.contains(old), "{old}");
    std::fs::write(folder.path("other.toml"), text.replace(old, new)).unwrap();
}

#[test]
fn a_board_restarts_only_if_its_end_station_changes_and_status_shows_its_outputs() {
    let Some(folder) = example("drives") else {
        return;
    };
    // A lone board has lock at once. The simulated laptop keeps sending this file's setpoints.
    folder
        .edit("count = 3", "count = 1")
        .edit("to = \"drive\"", "to = ['drive', 'hmi']");
    let board = Background::start(folder.slotbar("board network.toml"));
    let ready = board.until(" is at ");
    let port = format!("--port {}", ready.trim().rsplit(' ').next().unwrap());
    let load =
        |file: &str| folder.json(&format!("load {file} {port}"))["switches"]["drive1"].take();

    for (old, new, status, words) in [
        ("data = 8", "data = 9", 1, "is built with pins for 8"),
        ("\"pins\"", "\"bus\"", 2, "its board was built otherwise"),
    ] {
        vary(&folder, old, new);
        let refused = folder.run(&format!("load other.toml {port}"));
        assert_fails(refused, status, &[words]);
    }
    let swapped = load("network.toml");
    assert!(swapped["swapped_at_ns"].is_u64(), "{swapped}");

    let reason = "its end station's streams or times change";
    vary(&folder, "scatter = true", "scatter = true\nnumber = 7");
    assert_eq!(load("other.toml")["restarted"], reason);
    let starved = folder.run(&format!("status other.toml {port}")).stdout;
    let missed = Regex::new("\nsetpoints +internal -> 1 .* missed").unwrap();
    assert!(starved.contains("the outputs are safe"), "{starved}");
    assert!(missed.is_match(&starved), "{starved}");

    assert_eq!(load("network.toml")["restarted"], reason);
    let fed = folder.json(&format!("status {port}"));
    assert_eq!(fed["io_valid"], true);
    assert!(fed["ports"][0]["counters"]["rx_held"].as_u64() > Some(0));
}
