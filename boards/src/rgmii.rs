//! The timing at an RGMII port's pins, on an ECP5.
//!
//! A PHY changes its pins at the edges of RXC, or up to 4 ns before them, as its straps say. So RXC is
//! delayed until it samples well inside the half period either way. TXC comes from a register in the
//! fabric, and its longer way to the pin is taken from the time for which TXD and TX_CTL outlast it.

use crate::budget::{ECP5_DEDICATED_NS, ECP5_INPUT_DELAY_NS, PinReport};
use crate::clocks;
use crate::error::Error;
use crate::pin::port_pin_name;
use crate::sdf::Delays;
use crate::timing::hundredths;
use slotbar_hdl::Hardware;
use slotbar_spec::{CLOCK_NS, RGMII, RMII};

/// The delay of RXC in its I/O cell, in steps of about 25 ps. It is the longest there is.
const DELAY_STEPS: u32 = 127;
const DELAY_NS: f64 = DELAY_STEPS as f64 * 0.025;

/// How many LUTs delay it further, so that RX_CTL has time to reach its registers in the fabric.
const DELAY_LUTS: usize = 2;

/// How long after an edge of RXC the pins may still change, if the PHY does not delay that clock.
const SKEW_NS: f64 = 0.5;

/// The most that a clock net can take, which nextpnr leaves out. It is the data sheet's hold time for
/// an input register with no delay.
const CLOCK_NET_NS: f64 = 3.3;

/// The setup time of a register in the fabric, and its time from clock to output.
const REGISTER_NS: f64 = 0.55;

/// The shortest that the PLL's 50 MHz is low.
const PLL_PULSE_NS: f64 = 9.0;

/// The net that the switch has for the clock at this pin.
pub(crate) fn inner_net(pin: &str) -> String {
    format!("{pin}$inner")
}

/// A LUT that only passes a signal on.
fn buffer(name: &str, from: &str, to: &str) -> String {
    format!(
        "    (* keep *) LUT4 #(.INIT(16'hAAAA)) {name} (.A({from}), .B(1'b0), .C(1'b0), .D(1'b0), .Z({to}));\n"
    )
}

/// The Verilog that delays RXC.
pub(crate) fn delay_cells(pin: &str) -> String {
    let mut nets = Vec::from_iter((0..DELAY_LUTS).map(|n| format!("{pin}_late{n}")));
    nets.push(inner_net(pin));
    let mut text = format!(
        "    (* keep *) wire {};\n    DELAYG #(.DEL_MODE(\"USER_DEFINED\"), .DEL_VALUE({DELAY_STEPS})) \
         {pin}_delay (.A({pin}), .Z({}));\n",
        nets.join(", "),
        nets[0]
    );
    for (n, pair) in nets.windows(2).enumerate() {
        text += &buffer(&format!("{pin}_delay{n}"), &pair[0], &pair[1]);
    }
    text
}

/// The Verilog that takes TXC to its pin. Without a LUT between, nextpnr would feed the pin from the
/// clock net, whose delay it does not know.
pub(crate) fn forwarding_cells(pin: &str) -> String {
    let net = inner_net(pin);
    format!("    (* keep *) wire {net};\n") + &buffer(&format!("{pin}_buffer"), &net, pin)
}

/// A port's figures, from either edge of its clocks; or [`Error::Unmet`] for a limit that only RGMII has.
pub(crate) fn judge(hardware: &Hardware, port: usize, delays: &Delays) -> Result<PinReport, Error> {
    let [rxc, rx_ctl, txc] = ["rxc", "rx_ctl", "txc"].map(|signal| port_pin_name(port, signal));
    let lacks = |pin: &str| Error::Report(format!("the delays of {pin} in delays.sdf"));
    let clock = delays.span(&format!("{rxc}$tr_io$IOL/INDD"), |end| end.ends_with("CLK"));
    let (earliest, latest) = clock.ok_or_else(|| lacks(&rxc))?;
    let control = delays.span(&format!("{rx_ctl}$tr_io/O"), |_| true);
    let (least, most) = control.ok_or_else(|| lacks(&rx_ctl))?;
    let register = delays.driver(&format!("$gbuf${}/CLKI", inner_net(&txc)));
    let sent = register.and_then(|start| delays.span(start, |end| end.ends_with("$tr_io/I")));
    let lag_ns = REGISTER_NS + sent.ok_or_else(|| lacks(&txc))?.1;

    // RXD has its registers in the I/O cells, as the other interfaces have.
    let ready = (most + REGISTER_NS).max(ECP5_DEDICATED_NS + ECP5_INPUT_DELAY_NS);
    let arrives = (least - CLOCK_NET_NS).min(ECP5_DEDICATED_NS);
    let pulse_ns = clocks::core_pin(hardware).map_or(PLL_PULSE_NS, |_| RMII.pin_timing.pulse_ns);
    let report = PinReport {
        port,
        setup_ns: hundredths(ready - earliest - DELAY_NS),
        hold_ns: hundredths(latest + DELAY_NS - arrives),
        output_ns: hundredths(CLOCK_NS as f64 - pulse_ns - lag_ns),
        includes_pads: true,
    };
    if report.setup_ns > -SKEW_NS {
        return Err(Error::Unmet(format!(
            "port {port} needs {} ns of setup time, and a PHY that does not delay RXC allows -{SKEW_NS} ns",
            report.setup_ns
        )));
    }
    let held_ns = hundredths(pulse_ns - lag_ns);
    match RGMII.pin_timing.earliest_output_ns {
        Some(needed_ns) if held_ns < needed_ns => Err(Error::Unmet(format!(
            "port {port} holds its outputs for {held_ns} ns after TXC, and RGMII needs {needed_ns} ns"
        ))),
        _ => Ok(report),
    }
}

#[cfg(test)]
mod tests {
    use crate::budget::{self, PinReport};
    use crate::{Board, Error};
    use slotbar_hdl::Hardware;
    use slotbar_spec::RGMII;

    /// Both ports have these delays of RXC, RX_CTL and TXC.
    fn judged(ps: [u32; 3]) -> Result<PinReport, Error> {
        let board = Board::named("colorlight-5a-75b").unwrap();
        let hardware = Hardware::with_ports(&[&RGMII; 2], board.size()).unwrap();
        let wires = [
            "#_rxc$tr_io$IOL/INDD a/CLK",
            "#_rx_ctl$tr_io/O a/M",
            "#/Q #_txc$tr_io/I",
            "#/Q $gbuf$#_txc$inner/CLKI",
        ];
        let lines = wires.iter().zip(ps.into_iter().chain([0]));
        let sdf: String = lines
            .map(|(wire, ps)| format!("(INTERCONNECT {wire} (1:1:{ps}) (1:1:{ps}))\n"))
            .collect();
        let sdf = sdf.replace('#', "p0") + &sdf.replace('#', "p1");
        let pins = board.pins(&hardware).unwrap();
        Ok(budget::judge(board.family, &hardware, &[], &pins, &sdf)?
            .0
            .remove(1))
    }

    #[test]
    fn the_delays_add_up_and_each_limit_can_fail() {
        let report = judged([2025, 2000, 3000]).unwrap();
        assert_eq!(
            [report.setup_ns, report.hold_ns, report.output_ns],
            [-2.65, 6.5, 7.45]
        );
        for (ps, cause) in [
            ([2025, 4200, 3000], "-0.45 ns of setup"),
            ([8025, 2000, 3000], "12.5 ns of hold"),
            ([2025, 2000, 5600], "for 2.85 ns after TXC"),
        ] {
            let message = judged(ps).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
