//! The board's top level: the switch, its clock and its reset, on the board's pins.

use crate::board::Board;
use crate::clocks::{self, CORE_MHZ};
use crate::family::Family;
use crate::io_top;
use crate::logic::{self, Divider, Supervisor};
use crate::mdio_bus::MDIO_PIN;
use crate::pin::{Pin, Use, port_pin_name};
use crate::pll::{self, ICE40_PLL_MHZ};
use crate::{rgmii, signals};
use slotbar_hdl::{Feature, Hardware};

pub(crate) const MODULE: &str = "slotbar_board";

/// How many LUTs hold a late input back.
const DELAY_LUTS: usize = 3;

/// The net that the switch sees of a pin. An iCE40 must be told to use a clock's dedicated route.
fn inner_net(board: &Board, pin: &Pin) -> String {
    match pin.used_as {
        Use::Clock(_) if board.family == Family::Ice40 && pin.place.clock_pad => {
            format!("{}$global", pin.name)
        }
        Use::DelayedClock(_) | Use::ForwardedClock(_) => rgmii::inner_net(&pin.name),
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
    if clocks::core_pin(hardware).is_none() {
        clocks.push(inner("core_clk", CORE_MHZ));
        if board.family == Family::Ice40 {
            clocks.push(inner("pll_clk", ICE40_PLL_MHZ));
        }
    }
    for pin in pins {
        if let Some(mhz) = pin.used_as.clock_mhz() {
            clocks.push((pin.name.clone(), inner_net(board, pin), mhz));
        }
    }
    clocks
}

/// Gives the net of the pin with this name, if the board has that pin.
type Nets<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Connects a bus of the switch to the pins of its bits.
fn bus_connection(bus: &str, width: usize, net: Nets) -> String {
    let bits = signals::bits(bus, width);
    let wires: Vec<_> = bits.iter().rev().filter_map(|bit| net(bit)).collect();
    format!(",\n        .{bus}({{{}}})", wires.join(", "))
}

/// The connections of a crossbar-only switch to its external MACs.
fn mac_connections(hardware: &Hardware, net: Nets) -> String {
    if !hardware.has(Feature::CrossbarOnly) {
        return String::new();
    }
    let mut text = ", .mac_clk(mac_clk)".to_owned();
    for p in (0..hardware.ports()).map(|port| format!("p{port}_mac_")) {
        text += &format!(
            ",\n        .{p}crs({p}crs), .{p}rx_dv({p}rx_dv), .{p}rx_er(), .{p}tx_en({p}tx_en), .{p}tx_er(1'b0)"
        );
        for bus in ["rxd", "txd"] {
            text += &bus_connection(&format!("{p}{bus}"), 4, net);
        }
    }
    text
}

/// The connections of the switch to its PHYs.
fn port_connections(hardware: &Hardware, net: Nets) -> String {
    let mut text = String::new();
    for (port, port_type) in hardware.port_types().iter().enumerate() {
        let p = port_pin_name(port, "");
        let mdio = match port_type.shares_mdio() {
            true => MDIO_PIN.into(),
            false => port_pin_name(port, signals::MDIO),
        };
        text += &format!(
            ",\n        .{p}mdio({mdio}), .{p}mdio_drive(drive[{port}]), .{p}link(link[{port}])"
        );
        let mut buses = String::new();
        for pin in port_type.pins {
            let name = port_pin_name(port, pin.name);
            // Where the board lacks an optional pin, an output is left open and an input tied low.
            let absent = if pin.role.is_output() { "" } else { "1'b0" };
            match port_type.width(pin.role) {
                1 => text += &format!(", .{name}({})", net(&name).unwrap_or(absent.into())),
                width => buses += &bus_connection(&name, width, net),
            }
        }
        text += &buses;
    }
    text
}

/// What a pin needs beside its declaration.
fn pin_cells(board: &Board, pin: &Pin) -> String {
    let (name, net) = (&pin.name, inner_net(board, pin));
    let not = pin.place.inversion();
    match pin.used_as {
        Use::Clock(_) if net != *name => format!(
            "    (* keep *) wire {net};\n    SB_GB_IO #(.PIN_TYPE(6'b000001)) {name}_pad \
             (.PACKAGE_PIN({name}), .GLOBAL_BUFFER_OUTPUT({net}));\n"
        ),
        Use::ReceiveLate => (1..=DELAY_LUTS).fold(format!("    wire {name}_late0 = {name};\n"), |text, n| {
            text + &format!(
                "    wire {name}_late{n};\n    (* keep *) SB_LUT4 #(.LUT_INIT(16'hAAAA)) {name}_delay{n} \
                 (.I0({name}_late{}), .I1(1'b0), .I2(1'b0), .I3(1'b0), .O({name}_late{n}));\n",
                n - 1
            )
        }),
        Use::DelayedClock(_) => rgmii::delay_cells(name),
        Use::ForwardedClock(_) => rgmii::forwarding_cells(name),
        Use::BusMdc => format!("    assign {name} = mdc;\n"),
        Use::Mdio(port) => format!("    assign {name} = drive[{port}] ? mdio_out : 1'bz;\n"),
        Use::LinkLed(port) => format!("    assign {name} = {not}link[{port}];\n"),
        Use::LockLed => format!("    assign {name} = {not}(blink | in_time);\n"),
        Use::Constant(level) => level.driven().map_or(String::new(), |high| {
            format!("    assign {name} = 1'b{};\n", u8::from(high))
        }),
        _ => String::new(),
    }
}

pub(crate) fn verilog(board: &Board, hardware: &Hardware, pins: &[Pin]) -> String {
    let declarations = pins.iter().map(|pin| {
        let direction = match pin.used_as {
            Use::Transmit | Use::Output | Use::LinkLed(_) | Use::LockLed => "output",
            Use::ForwardedClock(_) | Use::BusMdc => "output",
            Use::Constant(level) if level.driven().is_some() => "output",
            Use::Io(signal, _) if !signal.is_input() => "output",
            Use::Mdio(_) => "inout ",
            _ => "input ",
        };
        format!("    {direction} wire {}", pin.name)
    });
    let net = |name: &str| {
        pins.iter()
            .find(|pin| pin.name == name)
            .map(|pin| inner_net(board, pin))
    };
    let (clock, clock_cells) = match clocks::core_pin(hardware).and_then(|pin| net(&pin)) {
        Some(net) => (net, "    assign locked = 1'b1;\n".to_owned()),
        None => {
            // The oscillator's rate was checked when the board file was read.
            let pll = pll::cells(board.family, board.oscillator.mhz);
            let cells = format!("    (* keep *) wire core_clk;\n{}", pll.unwrap_or_default());
            ("core_clk".into(), cells)
        }
    };
    format!(
        "// The top level of a slotbar board. Generated; do not edit.
module {MODULE} (
{declarations}
);
    wire locked, reset, blink, hurry, in_time, mdio_out{mdc};
    wire [7:0] drive, link;
{pin_cells}{io_cells}{clock_cells}    slotbar_supervisor supervisor (
        .clock({clock}), .locked(locked), .hurry_n({hurry_n}), .reset(reset), .blink(blink), .hurry(hurry)
    );
    slotbar switch_0 (
        .clk({clock}), .rst(reset), .uart_rx({uart_rx}), .uart_tx({uart_tx}), .cycle_start({cycle_start}),
        .locked(in_time), .hurry({hurry}), .mdc(mdc), .mdio_out(mdio_out), .phy_reset_n({phy_reset}){macs}{io}{ports}
    );
endmodule
{supervisor}{divider}",
        declarations = declarations.collect::<Vec<_>>().join(",\n"),
        pin_cells = pins.iter().map(|pin| pin_cells(board, pin)).collect::<String>(),
        mdc = net("mdc").map_or(", mdc", |_| ""),
        uart_rx = net("uart_rx").unwrap_or("1'b1".into()),
        uart_tx = net("uart_tx").unwrap_or_default(),
        cycle_start = net("cycle_start").unwrap_or_default(),
        phy_reset = net("phy_reset_n").unwrap_or_default(),
        hurry_n = net("hurry_n").unwrap_or("1'b1".into()),
        hurry = net("hurry_n").map_or("1'b0", |_| "hurry"),
        macs = mac_connections(hardware, &net),
        io_cells = io_top::cells(hardware, pins),
        io = io_top::connections(hardware, pins),
        ports = port_connections(hardware, &net),
        supervisor = logic::verilog("slotbar_supervisor", Supervisor::default()),
        divider = logic::verilog("slotbar_divider", Divider::default()),
    )
}
