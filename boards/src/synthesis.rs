//! The script for yosys.

use crate::board::Board;
use crate::family::Family;
use crate::pin::{Pin, Use};
use crate::top;
use slotbar_hdl::Hardware;

const GATES: &str = "$_AND_,$_OR_,$_XOR_,$_XNOR_,$_NOT_,$_MUX_,$_ANDNOT_,$_ORNOT_,$_NAND_,$_NOR_";

/// The outputs of the elastic buffers' registers, by their names in the flattened gateware.
const BUFFER_SLOTS: &str = "w:*.elastic_buffer.slots$*.q";

/// Those of the buffers that carry a built-in device's patches.
const PATCH_SLOTS: &str = "w:*.patch_gearbox*.elastic_buffer.slots$*.q";

/// Makes gates of the adders and comparators of up to five bits. On an iCE40, the way into a carry
/// chain takes a logic cell of its own, and ABC cannot merge the chain with the logic around it.
const SHORT_ADDERS_TO_GATES: &str = "techmap t:$alu r:Y_WIDTH<=5 %i; ";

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

fn crosses_clocks(hardware: &Hardware) -> bool {
    let mut ports = hardware.port_types().iter();
    ports.any(|port| !port.is_synchronous())
}

/// Maps the red path of an iCE40 to LUTs ahead of the rest.
///
/// The red path crosses clocks, so it has less than a clock period. Mapped with the rest, it could
/// get as many LUTs in a row as the core's slowest path. So the logic from the elastic buffers to
/// the pins is mapped first, and then the other logic that leads to the pins.
fn map_red_path(hardware: &Hardware, pins: &[Pin]) -> String {
    // If the gateware's names change, the build fails here and not later, on timing.
    format!(
        "select -assert-min {} {BUFFER_SLOTS}; \
         select -set leaving {} %ci1 %ci1:+[D_OUT_0] %ci*:+{GATES}; \
         abc -lut 4 {BUFFER_SLOTS} %co*:+{GATES} @leaving %i; abc -lut 4 @leaving; ",
        u8::from(crosses_clocks(hardware)),
        select(pins, Use::Transmit).0
    )
}

/// Likewise maps the way of a patch, from its buffer on the core clock into its ingress's buffer.
fn map_patch_path(hardware: &Hardware) -> String {
    if !(hardware.has_device() && crosses_clocks(hardware)) {
        return String::new();
    }
    let gates = format!("{PATCH_SLOTS} %co*:+{GATES}");
    format!("select -assert-min 1 {gates} t:* %i; abc -lut 4 {gates}; ")
}

/// Has ABC map to LUTs three times, each from the last result and with more passes that recover area.
/// Its goal is still the shortest delay.
fn map_for_a_full_chip() -> String {
    let map = "&if {W} {D} -F 2 -A 4 -C 16; &mfs";
    let again = format!("; &st; &dch -r; {map}").repeat(2);
    format!("scratchpad -set abc9.script \"+&scorr; &sweep; &dc2; &dch -f -r; {map}{again}\"; ")
}

/// Reads `slotbar.v`, `board.v` and `io.v`, and writes `netlist.json` and `cells.json`.
pub(crate) fn script(board: &Board, hardware: &Hardware, pins: &[Pin]) -> String {
    let synthesise = format!(
        "{} -top {}",
        board.family.toolchain().synthesis,
        top::MODULE
    );
    let (before_gates, before_luts) = match board.family {
        Family::Ice40 => (
            SHORT_ADDERS_TO_GATES,
            map_red_path(hardware, pins) + &map_patch_path(hardware) + &map_for_a_full_chip(),
        ),
        Family::Ecp5 => ("", String::new()),
    };
    // The I/O registers are taken before synthesis can merge them with others.
    format!(
        "read_verilog slotbar.v board.v; {synthesise} -run :coarse; proc; flatten; \
         select -assert-none t:$dlatch; opt_expr; opt_clean; {}{}\
         {synthesise} -run coarse:map_gates; {before_gates}{synthesise} -run map_gates:map_luts; \
         {before_luts}{synthesise} -run map_luts: -json netlist.json; \
         tee -q -o cells.json stat -json",
        io_registers(pins, Use::Receive, "%co1", "slotbar_pin_in"),
        io_registers(pins, Use::Transmit, "%ci2", "slotbar_pin_out"),
    )
}
