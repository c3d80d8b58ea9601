//! The `slotbar` binary, as a user runs it.

mod background;
mod bench;
mod bitstream;
mod board;
mod bridging;
mod commissioning;
mod device_time;
mod dissector;
mod drives;
mod embed;
mod end_station;
mod errors;
mod export;
mod faults;
mod files;
mod flash;
mod integrations;
mod io;
mod io_pins;
mod links;
mod linux;
mod load;
mod manual;
mod mixed;
mod namespace;
mod networks;
mod options;
mod page;
mod planning;
mod plants;
mod power_up;
mod process_data;
mod replay;
mod results;
mod rgmii;
mod runnable;
mod taprio;
mod time;
mod tutorial;

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// A folder with the network file of `slotbar init` in it.
struct Folder(TempDir);

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::with_prefix("with space ").unwrap());
        assert_eq!(folder.run("init").status, 0);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn edit(&self, old: &str, new: &str) -> &Self {
        let text = self.read("network.toml");
        assert!(text.contains(old), "{old}");
        std::fs::write(self.path("network.toml"), text.replace(old, new)).unwrap();
        self
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).args(arguments.split(' '));
        command
    }

    /// Without `--port`, it gets a serial port that does not exist, and never that of a board on this machine.
    fn slotbar(&self, arguments: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_slotbar"), arguments);
        command.env("SLOTBAR_PORT", "absent");
        command
    }

    fn run(&self, arguments: &str) -> Run {
        run(&mut self.slotbar(arguments))
    }

    fn json(&self, arguments: &str) -> Value {
        let run = self.run(&format!("{arguments} --json"));
        assert_eq!(run.status, 0, "{}", run.stderr);
        let value: Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!(value["format"], 1);
        value
    }
}

/// Says that a test is skipped. It writes past the test harness, which would hide the line.
fn skipped(why: &str) {
    use std::io::Write;
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    let line = format!("SKIPPED {test}: {why}\n");
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

fn is_installed(program: &str) -> bool {
    let found = Command::new(program).arg("-v").output().is_ok();
    if !found {
        skipped(&format!("{program} is not installed"));
    }
    found
}

/// The root of the checkout, if the tests run in one.
fn checkout() -> Option<&'static Path> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .filter(|root| root.join("docs").exists());
    if root.is_none() {
        skipped("this is not a checkout");
    }
    root
}

/// A folder whose network file is one of the checkout's examples.
fn example(name: &str) -> Option<Folder> {
    let (folder, from) = (
        Folder::new(),
        checkout()?.join(format!("examples/{name}.toml")),
    );
    std::fs::copy(from, folder.path("network.toml")).unwrap();
    Some(folder)
}

/// The frames of a pcapng file that `sim` wrote: wire, time in ns and bytes.
fn recorded(path: &Path) -> Vec<(String, u128, Vec<u8>)> {
    use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionOption::IfName;
    use pcap_file::pcapng::{Block, PcapNgReader};
    let mut reader = PcapNgReader::new(std::fs::File::open(path).unwrap()).unwrap();
    let (mut wires, mut frames) = (Vec::new(), Vec::new());
    while let Some(block) = reader.next_block() {
        match block.unwrap() {
            Block::InterfaceDescription(interface) => {
                let IfName(name) = &interface.options[0] else {
                    panic!("an interface has no name");
                };
                wires.push(name.to_string());
            }
            Block::EnhancedPacket(packet) => {
                let wire = wires[packet.interface_id as usize].clone();
                frames.push((wire, packet.timestamp.as_nanos(), packet.data.to_vec()));
            }
            _ => {}
        }
    }
    frames
}

/// A `PATH` on which other programs find the slotbar under test.
fn path_with_slotbar() -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_slotbar")).parent().unwrap();
    format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap())
}
