//! The board's top level: the switch, its clock and its reset, on the board's pins.

use crate::board::Board;
use crate::family::{Family, ICE40_PLL_MHZ};
use crate::logic::{self, Divider, Supervisor};
use crate::pins::{CORE_MHZ, Pin, Use};
use slotbar_hdl::{Feature, Hardware, PortKind};

pub(crate) const MODULE: &str = "slotbar_board";

/// How many LUTs hold a late input back.
const DELAY_LUTS: usize = 3;

/// The net that the switch sees of a pin. The iCE40 has to be told to take a clock's dedicated way.
fn inner_net(board: &Board, pin: &Pin) -> String {
    match pin.used_as {
        Use::Clock(_) if board.family == Family::Ice40 && pin.place.clock_pad => {
            format!("{}$global", pin.name)
        }
        Use::ReceiveLate => format!("{}_late{DELAY_LUTS}", pin.name),
        _ => pin.name.clone(),
    }
}

/// Every clock that drives logic: its name, its net, and the rate that it must meet.
pub(crate) fn clocks(
    board: &Board,
    hardware: &Hardware,
    pins: &[Pin],
) -> Vec<(String, String, f64)> {
    let inner = |name: &str, mhz| (name.to_owned(), name.to_owned(), mhz);
    let mut clocks = Vec::new();
    if hardware.kind() != PortKind::RmiiShared {
        clocks.push(inner("core_clk", CORE_MHZ));
        if board.family == Family::Ice40 {
            clocks.push(inner("pll_clk", ICE40_PLL_MHZ));
        }
    }
    for pin in pins.iter().filter(|pin| pin.name != "oscillator") {
        if let Use::Clock(mhz) = pin.used_as {
            clocks.push((pin.name.clone(), inner_net(board, pin), mhz));
        }
    }
    clocks
}

/// The connections of the switch's ports.
fn port_connections(hardware: &Hardware, net: &dyn Fn(&str) -> Option<String>) -> String {
    let (bits, singles): (_, &[_]) = match hardware.kind() {
        PortKind::RmiiShared => (2, &["crs_dv", "rx_er", "tx_en"]),
        PortKind::Rmii => (2, &["ref_clk", "crs_dv", "rx_er", "tx_en"]),
        PortKind::Mii => (4, &["rx_clk", "tx_clk", "rx_dv", "rx_er", "tx_en", "tx_er"]),
    };
    let buses = |p: &str, bits| {
        ["rxd", "txd"]
            .map(|bus| {
                let wires: Vec<_> = (0..bits)
                    .rev()
                    .filter_map(|bit| net(&format!("{p}{bus}{bit}")))
                    .collect();
                format!(",\n        .{p}{bus}({{{}}})", wires.join(", "))
            })
            .concat()
    };
    let mut text = String::new();
    if hardware.has(Feature::CrossbarOnly) {
        text += ", .mac_clk(mac_clk)";
        for p in (0..hardware.ports()).map(|port| format!("p{port}_mac_")) {
            text += &format!(
                ",\n        .{p}crs({p}crs), .{p}rx_dv({p}rx_dv), .{p}rx_er(), .{p}tx_en({p}tx_en), .{p}tx_er(1'b0){}",
                buses(&p, 4)
            );
        }
    }
    for port in 0..hardware.phys() {
        let p = format!("p{port}_");
        text += &format!(
            ",\n        .{p}mdio({p}mdio), .{p}mdio_drive(drive[{port}]), .{p}link(link[{port}])"
        );
        for signal in singles {
            // The RMII modules do not bring RX_ER out.
            let wire = net(&format!("{p}{signal}")).unwrap_or("1'b0".into());
            text += &format!(", .{p}{signal}({wire})");
        }
        text += &buses(&p, bits);
    }
    text
}

/// What a pin needs beside its declaration.
fn pin_cells(board: &Board, pin: &Pin) -> String {
    let (name, net) = (&pin.name, inner_net(board, pin));
    let not = if pin.place.active_low { "~" } else { "" };
    match (pin.used_as, name.strip_prefix("link_led")) {
        (Use::Clock(_), _) if net != *name => format!(
            "    (* keep *) wire {net};\n    SB_GB_IO #(.PIN_TYPE(6'b000001)) {name}_pad \
             (.PACKAGE_PIN({name}), .GLOBAL_BUFFER_OUTPUT({net}));\n"
        ),
        (Use::ReceiveLate, _) => (1..=DELAY_LUTS).fold(format!("    wire {name}_late0 = {name};\n"), |text, n| {
            text + &format!(
                "    wire {name}_late{n};\n    (* keep *) SB_LUT4 #(.LUT_INIT(16'hAAAA)) {name}_delay{n} \
                 (.I0({name}_late{}), .I1(1'b0), .I2(1'b0), .I3(1'b0), .O({name}_late{n}));\n",
                n - 1
            )
        }),
        (Use::Mdio, _) => format!(
            "    assign {name} = drive[{}] ? mdio_out : 1'bz;\n",
            &name[1..2]
        ),
        (_, Some(port)) => format!("    assign {name} = {not}link[{port}];\n"),
        _ if name == "lock_led" => format!("    assign {name} = {not}(blink | in_time);\n"),
        _ => String::new(),
    }
}

pub(crate) fn verilog(board: &Board, hardware: &Hardware, pins: &[Pin]) -> String {
    let declarations = pins.iter().map(|pin| {
        let direction = match pin.used_as {
            Use::Transmit | Use::Output => "output",
            Use::Mdio => "inout ",
            _ => "input ",
        };
        format!("    {direction} wire {}", pin.name)
    });
    let net = |name: &str| {
        pins.iter()
            .find(|pin| pin.name == name)
            .map(|pin| inner_net(board, pin))
    };
    let (clock, clock_cells) = match (
        net("p0_ref_clk"),
        board.family.clock_cells(board.oscillator.mhz),
    ) {
        (Some(net), _) if hardware.kind() == PortKind::RmiiShared => {
            (net, "    assign locked = 1'b1;\n".to_owned())
        }
        (_, cells) => (
            "core_clk".into(),
            format!(
                "    (* keep *) wire core_clk;\n{}",
                cells.unwrap_or_default()
            ),
        ),
    };
    format!(
        "// The top level of a slotbar board. Generated; do not edit.
module {MODULE} (
{declarations}
);
    wire locked, reset, blink, in_time, mdio_out;
    wire [7:0] drive, link;
{pin_cells}{clock_cells}    slotbar_supervisor supervisor (.clock({clock}), .locked(locked), .reset(reset), .blink(blink));
    slotbar switch_0 (
        .clk({clock}), .rst(reset), .uart_rx(uart_rx), .uart_tx(uart_tx), .cycle_start({cycle_start}),
        .locked(in_time), .hurry({hurry}), .mdc(mdc), .mdio_out(mdio_out), .phy_reset_n({phy_reset}){ports}
    );
endmodule
{supervisor}{divider}",
        declarations = declarations.collect::<Vec<_>>().join(",\n"),
        pin_cells = pins.iter().map(|pin| pin_cells(board, pin)).collect::<String>(),
        cycle_start = net("cycle_start").unwrap_or_default(),
        phy_reset = net("phy_reset_n").unwrap_or_default(),
        hurry = net("hurry_n").map_or("1'b0".into(), |pin| format!("~{pin}")),
        ports = port_connections(hardware, &net),
        supervisor = logic::verilog("slotbar_supervisor", Supervisor::default()),
        divider = logic::verilog("slotbar_divider", Divider::default()),
    )
}
