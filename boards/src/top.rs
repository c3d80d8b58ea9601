//! The board's top level: the switch, its clock and its reset, on the board's pins.

use crate::board::{Board, CORE_MHZ, Pin};
use crate::family::{Family, ICE40_PLL_MHZ};
use crate::logic::{self, Divider, Supervisor};
use slotbar_hdl::{Hardware, PortKind};

pub(crate) const MODULE: &str = "slotbar_board";

/// Every clock that drives logic, with the rate that it must meet.
pub(crate) fn clocks(board: &Board, hardware: &Hardware, pins: &[Pin]) -> Vec<(String, f64)> {
    let mut clocks = Vec::new();
    if hardware.kind() != PortKind::RmiiShared {
        clocks.push(("core_clk".into(), CORE_MHZ));
        if board.family == Family::Ice40 {
            clocks.push(("pll_clk".into(), ICE40_PLL_MHZ));
        }
    }
    let from_pins = pins.iter().filter(|pin| pin.name != "oscillator");
    clocks.extend(from_pins.filter_map(|pin| Some((pin.name.clone(), pin.mhz?))));
    clocks
}

pub(crate) fn verilog(board: &Board, hardware: &Hardware, pins: &[Pin]) -> String {
    let declarations = pins.iter().map(|pin| {
        let direction = if pin.output { "output" } else { "input " };
        format!("    {direction} wire {}", pin.name)
    });
    let (clock, clock_cells) = match hardware.kind() {
        PortKind::RmiiShared => ("p0_ref_clk", "assign locked = 1'b1;\n".to_owned()),
        _ => (
            "core_clk",
            format!(
                "(* keep *) wire core_clk;\n    {}",
                board.family.clock_cells()
            ),
        ),
    };
    let (bits, singles): (_, &[_]) = match hardware.kind() {
        PortKind::RmiiShared => (2, &["crs_dv", "tx_en"]),
        PortKind::Rmii => (2, &["ref_clk", "crs_dv", "tx_en"]),
        PortKind::Mii => (4, &["rx_clk", "tx_clk", "rx_dv", "rx_er", "tx_en", "tx_er"]),
    };
    let mut ports = String::new();
    for p in (0..hardware.ports()).map(|port| format!("p{port}_")) {
        // Nothing reads the PHYs' link state, and the RMII modules do not bring RX_ER out.
        ports += &format!(",\n        .{p}link_up(1'b1)");
        if !singles.contains(&"rx_er") {
            ports += &format!(", .{p}rx_er(1'b0)");
        }
        for signal in singles {
            ports += &format!(", .{p}{signal}({p}{signal})");
        }
        for bus in ["rxd", "txd"] {
            let wires: Vec<_> = (0..bits)
                .rev()
                .map(|bit| format!("{p}{bus}{bit}"))
                .collect();
            ports += &format!(",\n        .{p}{bus}({{{}}})", wires.join(", "));
        }
    }
    format!(
        "// The top level for {name}. Generated; do not edit.
module {MODULE} (
{declarations}
);
    wire locked, reset, blink, in_time;
    {clock_cells}    slotbar_supervisor supervisor (.clock({clock}), .locked(locked), .reset(reset), .blink(blink));
    assign led = {polarity}(blink | in_time);
    slotbar switch_0 (
        .clk({clock}), .rst(reset), .uart_rx(uart_rx), .uart_tx(uart_tx), .cycle_start(cycle_start),
        .locked(in_time){ports}
    );
endmodule
{supervisor}{divider}",
        name = board.name,
        declarations = declarations.collect::<Vec<_>>().join(",\n"),
        polarity = if board.led.active_low { "~" } else { "" },
        supervisor = logic::verilog("slotbar_supervisor", Supervisor::default()),
        divider = logic::verilog("slotbar_divider", Divider::default()),
    )
}
