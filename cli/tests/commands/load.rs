//! `slotbar load` into virtual boards whose devices keep sending the first plan's streams.

use crate::board::Boards;
use crate::errors::assert_fails;
use crate::networks::{folder_with, line};
use crate::{Folder, example};
use serde_json::Value;
use serialport::{SerialPort, TTYPort};
use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Writes `more.toml`, which is the network and one more stream, and the plan to keep in `old.json`.
fn add_stream(folder: &Folder, settings: &str) {
    let text = folder.read("network.toml") + "\n[[stream]]\nname = 'more'\n" + settings;
    std::fs::write(folder.path("more.toml"), text).unwrap();
    std::fs::write(
        folder.path("old.json"),
        folder.run("plan network.toml --json").stdout,
    )
    .unwrap();
}

const TO_LAPTOP: &str = "from = 'drive2'\nto = 'laptop'\nevery = 8";

/// The bank, and whether a window of port 3 passes unused, as those of the added stream do.
fn running(folder: &Folder, port: &str) -> (u64, bool) {
    let [first, second] = [0; 2].map(|_| folder.json(&format!("status --port {port}")));
    let missed = |status: &Value| status["ports"][3]["counters"]["red_missed"].as_u64();
    (
        second["bank"].as_u64().unwrap(),
        missed(&second) > missed(&first),
    )
}

/// Runs `load` through a line that changes each byte for the board by `fault`, given its number.
fn load_through(
    folder: &Folder,
    port: &str,
    fault: impl Fn(usize, u8) -> Option<u8> + Sync,
) -> crate::Run {
    let (mut host, far) = TTYPort::pair().unwrap();
    host.set_timeout(Duration::from_millis(1)).unwrap();
    let mut board = serialport::new(port, 115_200)
        .timeout(host.timeout())
        .open()
        .unwrap();
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let (mut bytes, mut numbers) = ([0; 256], 0..);
            while !done.load(Ordering::Relaxed) {
                let count = host.read(&mut bytes).unwrap_or(0);
                let numbered = bytes[..count].iter().zip(&mut numbers);
                let passed: Vec<_> = numbered
                    .filter_map(|(&byte, number)| fault(number, byte))
                    .collect();
                let _ = board.write_all(&passed);
                let count = board.read(&mut bytes).unwrap_or(0);
                let _ = host.write_all(&bytes[..count]);
            }
        });
        let run = folder.run(&format!(
            "load more.toml --keep old.json --port {}",
            far.name().unwrap()
        ));
        done.store(true, Ordering::Relaxed);
        run
    })
}

#[test]
fn tables_swap_back_and_forth_and_no_unchanged_stream_loses_a_frame() {
    let folder = Folder::new();
    add_stream(&folder, TO_LAPTOP);
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let port = &boards.ports[0];
    for (file, expected) in [
        ("more", (1, true)),
        ("network", (0, false)),
        ("more", (1, true)),
    ] {
        let loaded = folder.json(&format!("load {file}.toml --keep old.json --port {port}"));
        assert_eq!(
            loaded["switches"]["sw1"]["swapped_at_ns"].as_i64().unwrap() % 2_000_000,
            0
        );
        assert_eq!(running(&folder, port), expected);
    }
    boards.finish_whole();
}

/// With every repetition listed, port 2 would need 65 entries.
#[test]
fn a_table_with_conditions_is_swapped_to_at_a_multiple_of_its_hyperperiod() {
    let folder = Folder::new();
    add_stream(&folder, "from = 'plc'\nto = 'drive2'\nevery = 64");
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let port = &boards.ports[0];
    let loaded = folder.json(&format!("load more.toml --keep old.json --port {port}"));
    let swapped_ns = loaded["switches"]["sw1"]["swapped_at_ns"].as_i64();
    assert_eq!(swapped_ns.unwrap() % 16_000_000, 0);
    // Nobody sends the added stream, so its window is the one that is missed.
    let status = folder.json(&format!("status more.toml --keep old.json --port {port}"));
    let windows = status["windows"].as_array().unwrap();
    assert!(
        windows.len() == 1 && windows[0]["stream"] == "more",
        "{status}"
    );
    boards.finish_whole();
}

#[test]
fn a_load_that_is_refused_cut_or_garbled_does_no_harm() {
    let folder = Folder::new();
    add_stream(&folder, TO_LAPTOP);
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let port = &boards.ports[0];
    for (old, new, cause) in [
        ("every = 8", "every = 17", "its table holds 64"),
        ("ports = 4", "ports = 5", "built with 4 ports (RMII)"),
    ] {
        std::fs::write(
            folder.path("other.toml"),
            folder.read("more.toml").replace(old, new),
        )
        .unwrap();
        assert_fails(
            folder.run(&format!("load other.toml --port {port}")),
            1,
            &[cause],
        );
    }
    // In the middle of a request: while the table is written, and while it is read back.
    for last in [500, 1500] {
        let cut = load_through(&folder, port, |number, byte| {
            (number < last).then_some(byte)
        });
        assert_fails(cut, 3, &["no slotbar board answers"]);
    }
    let ruined =
        |number: usize, byte: u8| Some(byte ^ u8::from(number > 300 && number.is_multiple_of(50)));
    assert_eq!(load_through(&folder, port, ruined).status, 3);
    assert_eq!(running(&folder, port), (0, false));

    let noisy = load_through(&folder, port, |number, byte| match number {
        400 => Some(byte ^ 0x10),
        1400 => None,
        _ => Some(byte),
    });
    assert!(noisy.stdout.contains("swapped at"), "{}", noisy.stderr);
    assert_eq!(running(&folder, port), (1, true));
    boards.finish_whole();
}

#[test]
fn two_switches_swap_at_one_network_time() {
    swap_two_switches("");
}

#[test]
fn two_switches_without_management_are_armed_one_by_one() {
    swap_two_switches("management = false");
}

fn swap_two_switches(settings: &str) {
    let folder = folder_with(&line("", &[settings; 2]));
    add_stream(&folder, "from = 'plc'\nto = 'far'\nevery = 6");
    let boards = Boards::start(folder.slotbar("board network.toml"), 2);
    let [grandmaster, follower] = &boards.ports[..] else {
        unreachable!()
    };
    let loaded = folder.json(&format!(
        "load more.toml --keep old.json --port s0={grandmaster} --port s1={follower}"
    ));
    assert!(
        loaded["switches"]["s0"]["swapped_at_ns"].is_i64(),
        "{loaded}"
    );
    assert_eq!(loaded["switches"]["s0"], loaded["switches"]["s1"]);
    assert_eq!(running(&folder, follower), (1, true));
    let status = folder.json(&format!("status --port {follower}"));
    assert!(status["locked"] == true && status["upstream"] == 0 && status["lock_losses"] == 0);
    assert!(status["offset_ns"].as_i64().unwrap().abs() < 100);
    assert!(
        (status["link_delay_ns"].as_i64().unwrap() - 185).abs() < 30,
        "{status}"
    );
    boards.finish_whole();
}

#[test]
fn a_board_with_mixed_ports_names_them_and_takes_only_a_plan_for_them() {
    let Some(folder) = example("mixed") else {
        return;
    };
    add_stream(&folder, TO_LAPTOP);
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let port = &boards.ports[0];
    let status = folder.json(&format!("status --port {port}"));
    let ports = status["ports"].as_array().unwrap().iter();
    let interfaces: Vec<_> = ports.map(|port| &port["interface"]).collect();
    assert_eq!(interfaces, ["mii", "rmii", "mii", "rmii"]);
    let text = folder.run(&format!("status --port {port}")).stdout;
    assert!(text.contains("\n2     MII        up"), "{text}");

    let load = format!("load more.toml --keep old.json --port {port}");
    let run = folder.run(&load);
    assert!(
        run.stdout.contains("swapped at") && !run.stderr.contains("bitstream"),
        "{}",
        run.stderr
    );
    assert_eq!(running(&folder, port), (1, true));
    folder.edit("[\"mii\", \"rmii\",", "[\"rmii\", \"mii\",");
    assert_fails(
        folder.run(&format!("load network.toml --port {port}")),
        1,
        &["built with 4 ports (MII, RMII, MII, RMII)"],
    );
    boards.finish_whole();
}

#[test]
fn a_new_cycle_restarts_the_switch_and_says_so() {
    let folder = Folder::new();
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let port = &boards.ports[0];
    let run = folder
        .edit("250us", "400us")
        .run(&format!("load network.toml --port {port}"));
    assert!(
        run.stdout
            .contains("restarted, because its `cycle` changes"),
        "{}",
        run.stderr
    );
    let status = folder.json(&format!("status --port {port}"));
    assert!(status["locked"] == true && status["cycle_ns"] == 400_000);
}
