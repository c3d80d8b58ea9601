//! What is proved of the emitted Verilog, and what its netlist is checked for.

mod formal;
mod netlist;
mod sby;
mod structure;

use std::path::{Path, PathBuf};

/// An empty folder that outlasts the test, for its logs and traces.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("proofs")
        .join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
