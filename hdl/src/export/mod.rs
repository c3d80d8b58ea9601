//! Emits the Verilog: a module for each build of a block, and two wrappers that give the pins plain
//! names. Timing constraints go with it.

mod constraints;
mod device;
mod library;
mod module;
mod prefix;
mod process;
mod source;
mod tree;
mod wrapper;

use crate::hardware::Hardware;
use crate::image::Image;
use crate::switch::Switch;
pub use constraints::ConstraintFormat;
pub use prefix::{Prefix, PrefixError};
use tree::Instance;

/// Verilator's warnings that the file switches off for its own length, each with the reason.
const WAIVERS: &[(&str, &str)] = &[
    (
        "WIDTH",
        "A number has 32 bits, and is cut to its target's width.",
    ),
    (
        "UNOPTFLAT",
        "One process drives an instance's inputs and reads its outputs.",
    ),
    (
        "CASEINCOMPLETE",
        "A case statement follows default assignments.",
    ),
    (
        "UNSIGNED",
        "Some builds compare with a constant that is zero.",
    ),
    (
        "CMPCONST",
        "Some builds compare with a constant that has every bit set.",
    ),
];

/// The switch as one self-contained Verilog-2005 file, with no vendor cells.
///
/// The top module is `slotbar`. Inside it, `slotbar_switch` has the same pins, the register bus
/// and each port's phase. With an `image` the table runs from reset; with none the switch is a
/// plain one until it is loaded.
///
/// # Panics
/// If the image was made for other hardware.
pub fn verilog(hardware: &Hardware, image: Option<&Image>) -> String {
    verilog_with_prefix(hardware, image, &Prefix::default())
}

/// The same as [`verilog`], with `prefix` in place of `slotbar` in the name of every module.
///
/// # Panics
/// If the image was made for other hardware.
pub fn verilog_with_prefix(hardware: &Hardware, image: Option<&Image>, prefix: &Prefix) -> String {
    let prefix = &prefix.to_string();
    let top = Instance::of(&Switch::new(hardware, image));
    let (mut off, mut on) = (String::new(), String::new());
    for (warning, reason) in WAIVERS {
        off += &format!("/* verilator lint_off {warning} */  // {reason}\n");
        on += &format!("/* verilator lint_on {warning} */\n");
    }
    format!(
        "// {}. Generated; do not edit.
//
// Instantiate {prefix}, or {prefix}_switch if you need the register bus. Each other module is a block
// of the switch. A net called a$b is pin b of the instance or bundle a, and a register r has r$d and r$q.

/* verilator lint_save */\n{off}\n{}\n{}\n{on}/* verilator lint_restore */\n",
        title(hardware),
        wrapper::modules(hardware, prefix, &format!("{prefix}_{}", library::CORE)),
        library::modules(&top, prefix)
    )
}

/// Timing constraints for the clocks, the PHYs' pins and the clock crossings of that Verilog.
///
/// Tests hold them to the netlist, but no vendor's tool has read them.
pub fn constraints(hardware: &Hardware, format: ConstraintFormat) -> String {
    format!(
        "# {}. Generated; adapt a copy.\n{}",
        title(hardware),
        constraints::text(hardware, format)
    )
}

/// What a generated file is for.
fn title(hardware: &Hardware) -> String {
    let mut types: Vec<_> = hardware.port_types().iter().map(|it| it.title).collect();
    if !hardware.is_mixed() {
        types.truncate(1);
    }
    let features = hardware.features().into_iter();
    let features: String = features.map(|it| format!(", {}", it.name())).collect();
    format!(
        "slotbar {}: {} ports ({}), {:?} sizes{features}",
        env!("CARGO_PKG_VERSION"),
        hardware.ports(),
        types.join(", "),
        hardware.size(),
    )
}

#[cfg(test)]
mod tests;
