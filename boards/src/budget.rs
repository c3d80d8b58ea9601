//! Holds each port's pins to what the PHYs' data sheets leave for the FPGA.

use crate::error::Error;
use crate::family::Family;
use crate::pin::{Pin, Use};
use crate::pinout::ports_with;
use crate::sdf::Delays;
use crate::timing::hundredths;
use crate::{clocks, rgmii, signals};
use serde::Serialize;
use slotbar_hdl::Hardware;
use slotbar_spec::{Phy, PinRole, PortType};

/// What one port asks of its PHY, at the FPGA's pins and from the clock's rising edge there. On RGMII
/// the figures are from either edge.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PinReport {
    /// The port.
    pub port: usize,
    /// For how long before the edge received data must be valid.
    pub setup_ns: f64,
    /// For how long after it.
    pub hold_ns: f64,
    /// How long after the edge sent data is valid.
    pub output_ns: f64,
    /// The pads, the I/O registers and the clock net are in these figures, on both families.
    pub includes_pads: bool,
}

/// A wire of this length delays a signal by at least 1 ns.
const WIRE_CM_PER_NS: f64 = 30.0;

/// What nextpnr leaves out on the iCE40 HX, from IceStorm's timing data for its slow corner.
mod ice40 {
    pub const PAD_IN_NS: f64 = 0.59;
    pub const PAD_OUT_NS: f64 = 2.35 + 0.14;
    pub const PAD_TO_FABRIC_NS: f64 = 0.62;
    pub const PAD_TO_GLOBAL_NS: f64 = 1.86;
    pub const GLOBAL_NET_NS: f64 = 0.15;
    pub const IO_SETUP_NS: f64 = 1.89;
    pub const FABRIC_SETUP_NS: f64 = 0.47;
}

/// The delay of an ECP5's input that is set for no hold time: 59 steps of about 25 ps.
pub(crate) const ECP5_INPUT_DELAY_NS: f64 = 1.48;

/// nextpnr's delay from a dedicated pad to a clock net. It gives the net itself no delay. The input
/// delay compensates for both.
pub(crate) const ECP5_DEDICATED_NS: f64 = 0.25;

/// From a dedicated clock pad to an I/O register's output pad, by the ECP5's data sheet: the slowest
/// speed grade, at the fast slew rate.
const ECP5_CLOCK_TO_OUTPUT_NS: f64 = 6.8;

struct Judge<'a> {
    family: Family,
    hardware: &'a Hardware,
    pins: &'a [Pin],
    delays: Delays,
}

impl Judge<'_> {
    /// The least and the most time from a pin's pad to the ends that `wanted` picks by their name.
    fn reach(&self, pin: &Pin, wanted: impl Fn(&str) -> bool) -> Result<(f64, f64), Error> {
        let name = &pin.name;
        let global_ns = if matches!(pin.used_as, Use::Clock(_)) {
            ice40::GLOBAL_NET_NS
        } else {
            0.0
        };
        let (start, first_ns) = match self.family {
            Family::Ice40 if pin.place.clock_pad && global_ns > 0.0 => (
                format!("$gbuf_{name}_pad_io/GLOBAL_BUFFER_OUTPUT"),
                ice40::PAD_TO_GLOBAL_NS + global_ns,
            ),
            Family::Ice40 => (
                format!("{name}$sb_io/D_IN_0"),
                ice40::PAD_TO_FABRIC_NS + global_ns,
            ),
            Family::Ecp5 => (format!("{name}$tr_io/O"), 0.0),
        };
        let span = self.delays.span(&start, wanted);
        let extremes = span.map(|(least, most)| (first_ns + least, first_ns + most));
        extremes.ok_or_else(|| Error::Report(format!("the delays of {name} in delays.sdf")))
    }

    /// The same from the clock pin with this name to its registers.
    fn clock(&self, name: &str) -> Result<(f64, f64), Error> {
        let pin = self.pins.iter().find(|pin| pin.name == name);
        let pin = pin.ok_or_else(|| Error::Report(format!("the clock {name}")))?;
        self.reach(pin, |end| end.ends_with("CLK"))
    }

    fn port(&self, port: usize) -> Result<PinReport, Error> {
        if self.hardware.port_type(port).forwards_clock() {
            return rgmii::judge(self.hardware, port, &self.delays);
        }
        let [receive, transmit] = clocks::port_pins(self.hardware, port)
            .ok_or_else(|| Error::Report(format!("the clock of port {port}")))?;
        let ((earliest, latest), (_, sending)) = (self.clock(&receive)?, self.clock(&transmit)?);
        // The earliest time at which data reaches its register, and the latest at which it is set up.
        let (mut arrives, mut ready, pads) = match self.family {
            Family::Ice40 => (
                0.0,
                ice40::IO_SETUP_NS,
                ice40::PAD_IN_NS + ice40::PAD_OUT_NS,
            ),
            Family::Ecp5 => (
                ECP5_DEDICATED_NS,
                ECP5_DEDICATED_NS + ECP5_INPUT_DELAY_NS,
                ECP5_CLOCK_TO_OUTPUT_NS - ECP5_DEDICATED_NS,
            ),
        };
        let own = |pin: &&Pin| pin.used_as == Use::ReceiveLate && pin.port == Some(port);
        for (index, pin) in self.pins.iter().filter(own).enumerate() {
            let (least, most) = self.reach(pin, |_| true)?;
            arrives = if index == 0 {
                least
            } else {
                arrives.min(least)
            };
            ready = ready.max(most + ice40::FABRIC_SETUP_NS);
        }
        Ok(PinReport {
            port,
            setup_ns: hundredths(ready - earliest),
            hold_ns: hundredths(latest - arrives),
            output_ns: hundredths(sending + pads),
            includes_pads: true,
        })
    }
}

/// Each port's figures and any warning, from nextpnr's SDF file, or [`Error::Unmet`]. `phys` are
/// the ports' PHYs, as far as they are known.
pub(crate) fn judge(
    family: Family,
    hardware: &Hardware,
    phys: &[Phy],
    pins: &[Pin],
    sdf: &str,
) -> Result<(Vec<PinReport>, Vec<String>), Error> {
    let judge = Judge {
        family,
        hardware,
        pins,
        delays: Delays::read(sdf),
    };
    let reports = (0..hardware.phys())
        .map(|port| judge.port(port))
        .collect::<Result<Vec<_>, _>>()?;
    for report in &reports {
        let port_type = hardware.port_type(report.port);
        check(report, port_type)?;
        let phy = phys.get(report.port);
        if let Some(miss) = phy.and_then(|phy| late_output(port_type, phy, report.output_ns)) {
            return Err(Error::Unmet(format!("on port {}, {miss}", report.port)));
        }
    }
    // A plan's PHYs can change without a new bitstream, so every PHY that the ports take counts.
    let warnings = signals::interfaces().flat_map(|port_type| {
        let ports = ports_with(hardware, port_type.interface);
        let worst = |figure: fn(&PinReport) -> f64| {
            ports
                .iter()
                .map(|&port| figure(&reports[port]))
                .fold(0.0, f64::max)
        };
        let (hold_ns, output_ns) = (worst(|it| it.hold_ns), worst(|it| it.output_ns));
        let is_taken = move |phy: &&Phy| {
            ports
                .iter()
                .any(|&port| hardware.port_type(port).phys.contains(phy))
        };
        let warnings = port_type.phys.iter().filter(is_taken).flat_map(move |phy| {
            let late = late_output(port_type, phy, output_ns);
            [
                short_hold(port_type, phy, hold_ns),
                late.map(|miss| miss + ": do not use that PHY"),
            ]
        });
        warnings.flatten()
    });
    let warnings = warnings.collect();
    Ok((reports, warnings))
}

/// Holds a port to the pin timing of its type.
fn check(report: &PinReport, port_type: &PortType) -> Result<(), Error> {
    let budget = port_type.pin_timing;
    for (what, ns, budget_ns) in [
        ("setup", report.setup_ns, budget.setup_ns),
        ("hold", report.hold_ns, budget.hold_ns),
        ("output", report.output_ns, budget.output_ns),
    ] {
        if ns > budget_ns {
            return Err(Error::Unmet(format!(
                "port {} needs {ns} ns of {what} time, and {port_type} allows {budget_ns} ns",
                report.port
            )));
        }
    }
    Ok(())
}

fn ns(ps: u32) -> f64 {
    f64::from(ps) / 1000.0
}

/// A warning, with its fix, if the PHY holds for less than `needed_ns`.
fn short_hold(port_type: &PortType, phy: &Phy, needed_ns: f64) -> Option<String> {
    let name = |role| port_type.pin(role).unwrap_or_default().to_uppercase();
    let given_ns = ns(phy.short_hold_ps?);
    (needed_ns > given_ns).then(|| {
        format!(
            "the {port_type} receive pins need up to {needed_ns} ns of hold time, and a {} gives only \
             {given_ns} ns: with that PHY, make the wires of {} and {} {:.0} cm longer than {}'s",
            phy.title,
            name(PinRole::ReceiveValid),
            name(PinRole::ReceiveData),
            ((needed_ns - given_ns) * WIRE_CM_PER_NS).ceil(),
            name(PinRole::ReceiveClock)
        )
    })
}

/// What is wrong, if data that is sent `output_ns` after the edge misses the PHY's setup time.
fn late_output(port_type: &PortType, phy: &Phy, output_ns: f64) -> Option<String> {
    let allowed_ns = port_type.symbol_ns() as f64 - ns(phy.long_setup_ps?);
    (output_ns > allowed_ns).then(|| {
        format!(
            "the {port_type} transmit pins need up to {output_ns} ns of output time, and a {} allows \
             only {allowed_ns} ns",
            phy.title
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Board;
    use slotbar_spec::{MII, RMII};

    /// Port 0 has a clock pad. The clock of port 1 goes through the fabric, and its data through LUTs.
    fn judged(
        phy: &str,
        clock_ps: u32,
        data_ps: u32,
    ) -> Result<(Vec<PinReport>, Vec<String>), Error> {
        let mut board = Board::named("hx8k").unwrap();
        board.ports.get_mut("rmii").unwrap().swap(1, 3);
        let hardware = Hardware::with_ports(&[&RMII; 2], board.size()).unwrap();
        let edge = |kind: &str, from: &str, to: &str, ps: u32| {
            format!("({kind} {from} {to} (1:1:{ps}) (1:1:{ps}))\n")
        };
        let mut sdf = edge(
            "INTERCONNECT",
            r"\$gbuf_p0_ref_clk_pad_io/GLOBAL_BUFFER_OUTPUT",
            "a/INPUT_CLK",
            310,
        );
        sdf += &edge(
            "INTERCONNECT",
            r"p1_ref_clk\$sb_io/D_IN_0",
            "buffer/I",
            clock_ps,
        );
        sdf += &edge("INTERCONNECT", "buffer/O", "b/CLK", 310);
        for pin in ["crs_dv", "rxd0", "rxd1"] {
            sdf += &edge(
                "INTERCONNECT",
                &format!(r"p1_{pin}\$sb_io/D_IN_0"),
                "b/I0",
                data_ps,
            );
        }
        sdf += &format!(
            "(INSTANCE buffer)\n{}(INSTANCE b)\n{}",
            edge("IOPATH", "I", "O", 620),
            edge("IOPATH", "CLK", "O", 540)
        );
        judge(
            Family::Ice40,
            &hardware,
            &[*RMII.phy(phy).unwrap(); 2],
            &board.pins(&hardware).unwrap(),
            &sdf,
        )
    }

    #[test]
    fn each_port_is_held_to_the_budget_of_its_own_type() {
        let board = Board::named("colorlight-i5").unwrap();
        let hardware = Hardware::with_ports(&[&MII, &RMII], board.size()).unwrap();
        let judged = |mii_ps: u32, rmii_ps: u32| {
            let clocks = [
                ("p0_rx_clk", mii_ps),
                ("p0_tx_clk", 900),
                ("p1_ref_clk", rmii_ps),
            ];
            let sdf = clocks.map(|(pin, ps)| {
                format!("(INTERCONNECT {pin}$tr_io/O a/CLK (1:1:{ps}) (1:1:{ps}))\n")
            });
            let pins = board.pins(&hardware).unwrap();
            judge(Family::Ecp5, &hardware, &[], &pins, &sdf.concat())
        };
        let (reports, warnings) = judged(5250, 250).unwrap();
        assert_eq!([reports[0].hold_ns, reports[0].output_ns], [5.0, 7.45]);
        assert!(warnings.is_empty(), "{warnings:?}");
        let message = judged(250, 5250).unwrap_err().to_string();
        let cause = "port 1 needs 5 ns of hold time, and RMII allows 3 ns";
        assert!(message.contains(cause), "{message}");
    }

    #[test]
    fn a_lan8720a_that_makes_the_clock_leaves_13_ns_for_the_output() {
        let (reports, warnings) = judged("lan8720a-clock-out", 8220, 9000).unwrap();
        assert_eq!((reports[1].output_ns, warnings.len()), (13.0, 2));
        let miss = "13.01 ns of output time, and a LAN8720A that makes REF_CLK from a 25 MHz crystal \
                    allows only 13 ns";
        let refusal = judged("lan8720a-clock-out", 8230, 9000).unwrap_err();
        assert!(refusal.to_string().contains(miss), "{refusal}");
        let (_, warnings) = judged("lan8720a", 8230, 9000).unwrap();
        assert!(warnings[2].contains(miss), "{warnings:?}");
    }

    #[test]
    fn delays_add_up_and_each_budget_can_fail() {
        let (reports, warnings) = judged("lan8720a", 3000, 4000).unwrap();
        let figures: Vec<_> = reports
            .iter()
            .map(|r| [r.setup_ns, r.hold_ns, r.output_ns])
            .collect();
        assert_eq!(figures, [[-0.43, 2.32, 5.4], [0.39, 0.08, 7.78]]);
        let fix = "a DP83848 gives only 2 ns: with that PHY, make the wires of CRS_DV and RXD 10 cm \
                   longer than REF_CLK's";
        let crystal = "25 MHz crystal gives only 1.4 ns: with that PHY, make the wires of CRS_DV and RXD \
                       28 cm longer";
        assert!(
            warnings.len() == 2 && warnings[0].contains(fix) && warnings[1].contains(crystal),
            "{warnings:?}"
        );
        for (clock_ps, data_ps, cause) in [
            (3000, 500, "3.58 ns of hold"),
            (3000, 9900, "6.29 ns of setup"),
            (12000, 12000, "16.78 ns of output"),
        ] {
            let message = judged("lan8720a", clock_ps, data_ps)
                .unwrap_err()
                .to_string();
            assert!(
                message.contains("port 1") && message.contains(cause),
                "{message}"
            );
        }
    }
}
