//! Timing constraints for a user's own flow: the clocks and pins of each port's type, and the two
//! kinds of crossing in [`crate::crossing`].

use crate::hardware::{CLOCK_NS, Hardware, PortType};
use slotbar_spec::{CROSSING_BUDGET_NS, Stages};

/// The instance names of a synchroniser's first register, and of an elastic buffer's registers.
const FIRST_STAGES: &str = "*rising$0*";
const SLOTS: &str = "*elastic_buffer*slots$*";

/// Those of the registers that make TXC, and of those that take a symbol from its domain.
const DIVIDERS: &str = "*ddr_output*txc*";
const HALVES: &str = "*ddr_output*_half*";

const CORE_CLOCK: &str = "clk";

/// The transmit clock of every RGMII port, inside the FPGA.
const DIVIDED_CLOCK: &str = "rgmii_tx_clk";

/// A language for timing constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConstraintFormat {
    /// Synopsys Design Constraints, which most tools read.
    Sdc,
    /// The dialect of Vivado.
    Xdc,
}

impl ConstraintFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Sdc, Self::Xdc];

    /// The extension of its files.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Sdc => "sdc",
            Self::Xdc => "xdc",
        }
    }
}

fn clock(pin: &str, period_ns: u64) -> String {
    format!("create_clock -name {pin} -period {period_ns} [get_ports {pin}]\n")
}

/// A clock that changes at each falling edge of the core clock.
fn divided_clock(name: &str, objects: &str) -> String {
    format!(
        "create_generated_clock -name {name} -source [get_ports {CORE_CLOCK}] -edges {{2 4 6}} [{objects}]\n"
    )
}

fn forwards_clock(hardware: &Hardware) -> bool {
    hardware.port_types().iter().any(|it| it.forwards_clock())
}

/// The clock of the RGMII ports' egresses.
fn egress_clock(format: ConstraintFormat) -> String {
    let pins = match format {
        ConstraintFormat::Sdc => format!("get_pins -hierarchical {{{DIVIDERS}/Q}}"),
        ConstraintFormat::Xdc => {
            format!("get_pins -hierarchical -filter {{NAME =~ \"{DIVIDERS}/Q\"}}")
        }
    };
    "\n# In each RGMII port, the register that makes TXC also clocks the egress. Name its output as your tool does.\n"
        .to_owned()
        + &divided_clock(DIVIDED_CLOCK, &pins)
}

/// The clocks of port `n`, and what its PHY leaves the FPGA at the pins.
fn port(n: usize, port: &PortType) -> String {
    let (timing, period_ns) = (port.pin_timing, port.symbol_ns() as f64);
    let edges: &[_] = match port.forwards_clock() {
        true => &["", " -clock_fall -add_delay"],
        false => &[""],
    };
    let between_edges_ns = period_ns / edges.len() as f64;
    let mut text = format!("\n# Port {n}: {port}\n");
    for pin in port.pins.iter().filter(|pin| pin.role.is_clock()) {
        let name = format!("p{n}_{}", pin.name);
        text += &match pin.role.is_output() {
            true => divided_clock(&name, &format!("get_ports {name}")),
            false => clock(&name, port.symbol_ns()),
        };
    }
    let [receive, transmit] = match port.clock_pins() {
        Some(clocks) => clocks.map(|pin| format!("[get_clocks p{n}_{pin}]")),
        None => [CORE_CLOCK; 2].map(|pin| format!("[get_clocks {pin}]")),
    };
    let pins = |output: bool| {
        let data = port.pins.iter().filter(|pin| !pin.role.is_clock());
        let names = data
            .filter(|pin| pin.role.is_output() == output)
            .map(|pin| {
                let bits = if port.width(pin.role) > 1 { "[*]" } else { "" };
                format!("p{n}_{}{bits}", pin.name)
            });
        format!("[get_ports {{{}}}]", names.collect::<Vec<_>>().join(" "))
    };
    let delays = [
        ("max", Some(between_edges_ns - timing.setup_ns), false),
        ("min", Some(timing.hold_ns), false),
        ("max", Some(between_edges_ns - timing.output_ns), true),
        ("min", timing.earliest_output_ns.map(|ns| -ns), true),
    ];
    for (limit, ns, output) in delays {
        let Some(ns) = ns else { continue };
        let (command, clock) = [("input", &receive), ("output", &transmit)][usize::from(output)];
        for edge in edges {
            text += &format!(
                "set_{command}_delay -clock {clock}{edge} -{limit} {ns} {}\n",
                pins(output)
            );
        }
    }
    let both_edges = match port.forwards_clock() {
        true => Some(("RX_CTL is sampled at", &receive)),
        false => {
            (port.pipeline.start_flag == Stages::Half).then_some(("A synchroniser uses", &transmit))
        }
    };
    if let Some((user, clock)) = both_edges {
        let (pulse_ns, spare_ns) = (timing.pulse_ns, period_ns / 2.0 - timing.pulse_ns);
        text += &format!("# {user} both edges, which may be only {pulse_ns} ns apart.\n");
        for (from, to) in [("rise", "fall"), ("fall", "rise")] {
            text += &format!(
                "set_clock_uncertainty -setup -{from}_from {clock} -{to}_to {clock} {spare_ns}\n"
            );
        }
    }
    text
}

/// All of a constraints file but its first line.
pub(super) fn text(hardware: &Hardware, format: ConstraintFormat) -> String {
    let mut text = format!(
        "# No vendor's tool has read this file. Check in your tool's report that each line found its objects.

# ---- Clocks and pins
# These lines take the switch's pins for pins of the FPGA, under the same names. Rename them to suit
# your design. Leave {CORE_CLOCK} to your tool if a PLL makes it.
{}",
        clock(CORE_CLOCK, CLOCK_NS)
    );
    if forwards_clock(hardware) {
        text += &egress_clock(format);
    }
    let level = if hardware.manages_phys() {
        "mdio"
    } else {
        "link_up"
    };
    let mut levels = "uart_rx".to_owned();
    for (n, port_type) in hardware.port_types().iter().enumerate() {
        text += &port(n, port_type);
        levels += &format!(" p{n}_{level}");
    }
    if hardware.pin_bytes()[0] > 0 {
        text += &format!(
            "\n# io_in is on {CORE_CLOCK}, and has no synchroniser. Your design puts one before an input that needs it.\n"
        );
    }
    text += &format!(
        "
# These inputs may change at any time.
set_false_path -from [get_ports {{{levels}}}]

# ---- Clock crossings
# Do not declare the switch's clocks asynchronous with set_clock_groups or set_false_path: either would
# override these limits.
"
    );
    text + &match format {
        ConstraintFormat::Sdc => crossings_by_clock(hardware),
        ConstraintFormat::Xdc => crossings_by_register(hardware),
    }
}

/// Bounds every path between two of the clocks, and frees it of its hold check. Tools differ in how
/// they match a register's name across the hierarchy, so this names none.
fn crossings_by_clock(hardware: &Hardware) -> String {
    let mut clocks = vec![CORE_CLOCK.to_owned()];
    for (n, port) in hardware.port_types().iter().enumerate() {
        let pins = port.pins.iter();
        let pins = pins.filter(|pin| pin.role.is_clock() && !pin.role.is_output());
        clocks.extend(pins.map(|pin| format!("p{n}_{}", pin.name)));
    }
    clocks.extend(forwards_clock(hardware).then(|| DIVIDED_CLOCK.into()));
    if clocks.len() == 1 {
        return "# This switch has one clock, so nothing crosses.\n".into();
    }
    let mut text =
        "# These lines need the clocks under the names that they have above.\n".to_owned();
    for from in &clocks {
        let others: Vec<_> = clocks
            .iter()
            .filter(|&to| to != from)
            .map(String::as_str)
            .collect();
        let paths = format!(
            "-from [get_clocks {from}] -to [get_clocks {{{}}}]",
            others.join(" ")
        );
        text +=
            &format!("set_max_delay {CROSSING_BUDGET_NS} {paths}\nset_false_path -hold {paths}\n");
    }
    text
}

/// The same for the paths into a synchroniser and out of an elastic buffer.
fn crossings_by_register(hardware: &Hardware) -> String {
    let limit = |ends: &str, pattern: &str| {
        format!(
            "set_max_delay {CROSSING_BUDGET_NS} -datapath_only {ends} \
             [get_cells -hierarchical -filter {{IS_SEQUENTIAL && NAME =~ \"{pattern}\"}}]\n"
        )
    };
    let mut text = "# These lines hold wherever the switch is in your design.\n".to_owned();
    text += "\n# A level crosses into the first register of a synchroniser.\n";
    // Vivado takes `-datapath_only` only together with `-from`.
    text += &limit("-from [all_clocks] -to", FIRST_STAGES);
    if !hardware.port_types().iter().all(|it| it.is_synchronous()) {
        text += "\n# A frame crosses from the slots of an elastic buffer.\n";
        text += &limit("-from", SLOTS);
    }
    if forwards_clock(hardware) {
        text += "\n# An RGMII port takes a symbol from its egress 30 ns after TXC rose.\n";
        text += &limit("-from [all_clocks] -to", HALVES);
    }
    text
}
