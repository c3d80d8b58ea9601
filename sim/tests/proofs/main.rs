//! What is proved of the emitted Verilog, and what its netlist is checked for.

mod formal;
mod netlist;
mod structure;

use slotbar_hdl::{Hardware, PortKind, Size};
use std::path::{Path, PathBuf};

const KINDS: [PortKind; 3] = [PortKind::RmiiShared, PortKind::Rmii, PortKind::Mii];

fn four_ports(kind: PortKind) -> Hardware {
    Hardware::new(4, kind, Size::Ecp5).unwrap()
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
