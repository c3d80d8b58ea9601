//! The script for yosys.

use crate::board::Board;
use crate::family::Family;
use crate::pins::{Pin, Use};
use crate::top;

const GATES: &str = "$_AND_,$_OR_,$_XOR_,$_XNOR_,$_NOT_,$_MUX_,$_ANDNOT_,$_ORNOT_,$_NAND_,$_NOR_";

/// The pins that are used in one way, as a selection, and how many they are.
fn select(pins: &[Pin], used_as: Use) -> (String, usize) {
    let chosen = pins.iter().filter(|pin| pin.used_as == used_as);
    let wires: Vec<_> = chosen.map(|pin| format!("w:{}", pin.name)).collect();
    (format!("{} %%", wires.join(" ")), wires.len())
}

/// Moves the register at each such pin into its I/O cell, by `io.v`. It fails unless each has one.
fn io_registers(pins: &[Pin], used_as: Use, cone: &str, cell: &str) -> String {
    let (wires, count) = select(pins, used_as);
    if count == 0 {
        return String::new();
    }
    format!(
        "simplemap {wires} {cone} t:$dff %i; opt_clean; select -assert-count {count} {wires} {cone} t:$_DFF_P_ %i; \
         chtype -map $_DFF_P_ {cell} {wires} {cone}; techmap -map io.v; "
    )
}

/// Reads `slotbar.v`, `board.v` and `io.v`, and writes `netlist.json` and `cells.json`.
pub(crate) fn script(board: &Board, pins: &[Pin]) -> String {
    let synthesise = format!(
        "{} -top {}",
        board.family.toolchain().synthesis,
        top::MODULE
    );
    // The red path crosses clocks, so it has less than a clock. Mapped with the rest, it would be
    // allowed as many LUTs in a row as the core's slowest path. So the way from the rings to the pins
    // is mapped first, and then what else leads to the pins.
    let red_path = match board.family {
        Family::Ice40 => format!(
            "select -set leaving {} %ci1 %ci1:+[D_OUT_0] %ci*:+{GATES}; \
             abc -lut 4 w:*.ring.slots$*.q %co*:+{GATES} @leaving %i; abc -lut 4 @leaving; ",
            select(pins, Use::Transmit).0
        ),
        Family::Ecp5 => String::new(),
    };
    // The I/O registers are taken before synthesis can merge them with others.
    format!(
        "read_verilog slotbar.v board.v; {synthesise} -run :coarse; proc; flatten; \
         select -assert-none t:$dlatch; opt_expr; opt_clean; {}{}\
         {synthesise} -run coarse:map_luts; {red_path}{synthesise} -run map_luts: -json netlist.json; \
         tee -q -o cells.json stat -json",
        io_registers(pins, Use::Receive, "%co1", "slotbar_pin_in"),
        io_registers(pins, Use::Transmit, "%ci2", "slotbar_pin_out"),
    )
}
