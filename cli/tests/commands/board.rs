//! `slotbar board`, and `slotbar status` over its serial port.

use crate::Folder;
use crate::errors::assert_fails;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStderr, Command, Stdio};

/// Virtual boards, which run until they are finished or dropped.
pub struct Boards {
    child: Child,
    _stderr: BufReader<ChildStderr>,
    pub ports: Vec<String>,
}

impl Boards {
    pub fn start(mut command: Command, switches: usize) -> Self {
        command
            .args(["--board", "hx8k", "--json"])
            .stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());
        let (mut said, mut ports) = (String::new(), Vec::new());
        while ports.len() < switches {
            let mut line = String::new();
            assert!(stderr.read_line(&mut line).unwrap() > 0, "{said}");
            ports.extend(
                line.trim()
                    .split_once(" is at ")
                    .map(|(_, port)| port.into()),
            );
            said += &line;
        }
        Self {
            child,
            _stderr: stderr,
            ports,
        }
    }

    /// Interrupts them, and gives their exit status and report.
    pub fn finish(mut self) -> (i32, Value) {
        let interrupt = format!("kill -INT {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &interrupt])
                .status()
                .unwrap()
                .success()
        );
        let mut report = String::new();
        self.child
            .stdout
            .take()
            .unwrap()
            .read_to_string(&mut report)
            .unwrap();
        let status = self.child.wait().unwrap().code().unwrap();
        (status, serde_json::from_str(&report).unwrap())
    }

    /// The same, where every stream must have been sent and never lost.
    pub fn finish_whole(self) -> Value {
        let (status, report) = self.finish();
        assert_eq!(status, 0, "{report}");
        for stream in report["streams"].as_array().unwrap() {
            assert!(stream["sent"].as_u64() > Some(0), "{stream}");
            assert_eq!(stream["sent"], stream["received"], "{stream}");
        }
        report
    }
}

impl Drop for Boards {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn links(status: &Value) -> Vec<&str> {
    let ports = status["ports"].as_array().unwrap();
    ports
        .iter()
        .map(|port| port["link"].as_str().unwrap())
        .collect()
}

#[test]
fn status_shows_links_lock_counters_and_addresses() {
    let folder = Folder::new();
    let boards = Boards::start(folder.slotbar("board network.toml"), 1);
    let ask = format!("status --port {}", boards.ports[0]);
    let (first, second) = (folder.json(&ask), folder.json(&ask));
    assert_eq!(links(&second), ["up"; 4]);
    assert_eq!(
        (&second["locked"], &second["cycle_ns"]),
        (&json!(true), &json!(250_000))
    );
    let red_sent = |status: &Value| status["ports"][1]["counters"]["red_sent"].as_u64().unwrap();
    assert!(red_sent(&second) > red_sent(&first));
    let stations = second["stations"].as_array().unwrap();
    assert!(stations.contains(&json!({"mac": "02:00:00:00:00:01", "port": 0, "static": true})));
    assert!(
        stations
            .iter()
            .any(|s| s["port"] == 3 && s["static"] == false),
        "{second}"
    );

    let mut watch = folder
        .slotbar(&format!("{ask} --watch"))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(watch.stdout.take().unwrap()).lines();
    let looks = lines
        .map(Result::unwrap)
        .filter(|line| line.starts_with("locked; a cycle of 250 us"));
    assert_eq!(looks.take(2).count(), 2);
    assert!(watch.wait().unwrap().success());
    boards.finish_whole();
}

#[test]
fn a_port_that_is_off_says_why_and_stalls_nothing() {
    let folder = Folder::new();
    let text = folder.read("network.toml");
    let one_stream = "[[stream]]\nname = 's'\nfrom = 'plc'\nto = 'drive1'\n\
                      [[traffic]]\nfrom = 'plc'\nto = 'all'\nload = 0.5";
    let text = text[..text.find("[[stream]]").unwrap()].to_owned() + one_stream;
    std::fs::write(folder.path("network.toml"), text).unwrap();
    for (faults, expected) in [
        ("--absent 2 --slower 3", ["up", "up", "no_module", "slower"]),
        ("--forced 2", ["up", "up", "not_negotiating", "down"]),
    ] {
        if expected[3] == "down" {
            folder.edit("[[link]]\nends = [\"laptop\", \"sw1:3\"]", "");
        }
        let boards = Boards::start(folder.slotbar(&format!("board network.toml {faults}")), 1);
        let ask = format!("status --port {}", boards.ports[0]);
        let (first, second) = (folder.json(&ask), folder.json(&ask));
        assert_eq!(links(&second), expected);
        let sent =
            |status: &Value, port: usize| status["ports"][port]["counters"]["tx_frames"].as_u64();
        assert!(sent(&second, 1) > sent(&first, 1));
        assert_eq!([sent(&second, 2), sent(&second, 3)], [Some(0); 2]);
        boards.finish_whole();
    }
}

#[test]
fn a_port_with_no_board_is_status_3() {
    let folder = Folder::new();
    assert_fails(
        folder.run("status --port absent"),
        3,
        &["absent: cannot open"],
    );
    let (_near, far) = serialport::TTYPort::pair().unwrap();
    let silent = serialport::SerialPort::name(&far).unwrap();
    assert_fails(
        folder.run(&format!("status --port {silent}")),
        3,
        &["no slotbar board answers"],
    );
    assert_fails(
        folder.run("board network.toml --absent 4"),
        2,
        &["no port 4"],
    );
    assert_fails(
        folder.run("board network.toml --tap sw1=tap0"),
        2,
        &["must be a device"],
    );
}
