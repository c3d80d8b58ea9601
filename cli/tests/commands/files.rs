//! The files that `sim` writes, read back by other programs.

use crate::{Folder, is_installed, recorded, run};

#[test]
fn the_capture_has_each_frame_on_each_wire_at_its_time() {
    let folder = Folder::new();
    let report = folder.json("sim network.toml --time 1ms --pcap run.pcapng");
    let frames = recorded(&folder.path("run.pcapng"));
    assert!(frames.is_sorted_by_key(|(_, time, _)| *time));
    let times = |wire: &str| -> Vec<_> {
        frames
            .iter()
            .filter(|f| f.0 == wire)
            .map(|f| f.1 as i64)
            .collect()
    };
    let (sent, forwarded) = (times("plc -> sw1:0"), times("sw1:2 -> drive2"));
    assert_eq!((sent.len(), forwarded.len()), (4, 4));
    assert!((sent[0] - report["sync"]["lock_ns"].as_i64().unwrap() - 250).abs() <= 11);
    // A 2 m cable, two PHYs and the switch.
    assert!(
        sent.iter()
            .zip(forwarded)
            .all(|(a, b)| (650..=690).contains(&(b - a)))
    );

    if is_installed("tshark") {
        let fields = "-e frame.interface_name -e frame.time_epoch -e _ws.expert -e _ws.malformed";
        let tshark =
            run(&mut folder.command("tshark", &format!("-r run.pcapng -T fields {fields}")));
        let lines = frames
            .iter()
            .map(|(wire, time, _)| format!("{wire}\t0.{time:09}\t\t\n"));
        assert_eq!((tshark.status, tshark.stdout), (0, lines.collect()));
    }
}

#[test]
fn the_trace_has_readable_names_and_each_phase() {
    let folder = Folder::new();
    folder
        .edit("drive1", "left $end drive")
        .json("sim network.toml --time 300us --vcd run.vcd");
    let text = folder.read("run.vcd");
    let mut parser = vcd::Parser::new(text.as_bytes());
    let header = parser.parse_header().unwrap();
    let layout = folder.read("run.gtkw");
    let shown: Vec<_> = layout
        .lines()
        .filter(|line| line.starts_with("sw1."))
        .collect();
    assert_eq!(shown.len(), 4 + 4 * 12);
    for name in shown {
        let path: Vec<_> = name.trim_end_matches("[1:0]").split('.').collect();
        assert!(header.find_var(&path).is_some(), "{name}");
    }
    let phase = header
        .find_var(&["sw1", "p1_left__end_drive", "egress_phase"])
        .unwrap()
        .code;
    let phases = parser.filter_map(|command| match command.unwrap() {
        vcd::Command::ChangeVector(code, value) if code == phase => Some(value.to_string()),
        _ => None,
    });
    assert_eq!(
        phases.take(7).collect::<Vec<_>>(),
        ["00", "01", "10", "00", "01", "10", "00"]
    );
}

#[test]
fn two_runs_at_once_share_an_empty_cache() {
    let folder = Folder::new();
    let text = folder.read("network.toml");
    let plain = text[..text.find("[[device]]").unwrap()].replace("ports = 4", "ports = 2");
    std::fs::write(
        folder.path("network.toml"),
        plain.replace("\"per-port\"", "\"shared\""),
    )
    .unwrap();
    let cache = tempfile::tempdir().unwrap();
    let simulate = || {
        run(folder
            .slotbar("sim network.toml --time 10us")
            .env("SLOTBAR_CACHE", cache.path()))
    };
    let runs = std::thread::scope(|scope| {
        [scope.spawn(simulate), scope.spawn(simulate)].map(|run| run.join().unwrap())
    });
    let said: String = runs.iter().map(|run| run.stderr.as_str()).collect();
    assert!(runs.iter().all(|run| run.status == 0), "{said}");
    assert_eq!(
        ["installing verilator", "compiling the gateware"].map(|words| said.matches(words).count()),
        [1, 1],
        "{said}"
    );
    assert!(said.contains("waiting for another run"), "{said}");
}

#[test]
fn a_run_that_is_killed_leaves_the_old_output_whole() {
    let folder = Folder::new();
    folder.json("sim network.toml --time 10us --pcap run.pcapng");
    let old = std::fs::read(folder.path("run.pcapng")).unwrap();
    let mut child = folder
        .slotbar("sim network.toml --time 100s --pcap run.pcapng")
        .spawn()
        .unwrap();
    let is_writing = || {
        let mut files = std::fs::read_dir(folder.path("")).unwrap().flatten();
        files.any(|file| {
            file.file_name().to_string_lossy().starts_with(".slotbar-")
                && file.metadata().unwrap().len() > 0
        })
    };
    while !is_writing() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
    assert_eq!(std::fs::read(folder.path("run.pcapng")).unwrap(), old);
}
