//! The file of `slotbar verilog`, under a second simulator that knows `x`.

use crate::{Folder, is_installed, run};

#[test]
fn the_exported_switch_runs_its_table_from_reset_under_icarus() {
    if !is_installed("iverilog") {
        return;
    }
    let folder = Folder::new();
    assert_eq!(folder.run("verilog network.toml -o switch.v").status, 0);
    std::fs::write(folder.path("bench.v"), include_str!("export.v")).unwrap();
    let compiled = run(&mut folder.command("iverilog", "-g2005 -o bench bench.v switch.v"));
    assert_eq!((compiled.status, compiled.stderr.as_str()), (0, ""));
    let printed = run(&mut folder.command("vvp", "-n bench")).stdout;
    // The red frame reaches both drives. The green one, for the plc, comes out there alone.
    let expected = "ports 0110 start 115 ns after\nports 0110 sent 288 di-bits, 0 wrong\n\
                    ports 0001 start\nports 0001 sent 288 di-bits, 0 wrong\n";
    assert!(printed.starts_with(expected), "{printed}");
}
