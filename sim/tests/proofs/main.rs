//! What is proved of the emitted Verilog, and what its netlist is checked for.

mod constraints;
mod end_station;
mod formal;
mod netlist;
mod rgmii;
mod sby;
mod structure;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Whether these programs are on PATH. If one is not, it says that the test is skipped.
fn are_installed(programs: &[&str]) -> bool {
    let lacks = |program: &&&str| Command::new(program).arg("-h").output().is_err();
    let missing = programs.iter().find(lacks);
    if let Some(program) = missing {
        // This writes past the test harness, which would hide the line.
        let line = format!("SKIPPED a proof: {program} is not on PATH; scripts/test sets it up\n");
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    missing.is_none()
}

/// An empty folder that outlasts the test, for its logs and traces.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("proofs")
        .join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
