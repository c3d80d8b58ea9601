//! RGMII at 100 Mbit/s: nibbles at 25 MHz, and a control pin that carries the error on its clock's
//! falling edge. The PHY makes RXC, and the switch makes TXC.
//!
//! Behind its pins such a port is an MII port whose transmit clock is TXC, so it has MII's delays.

use super::mii::MII;
use super::rmii::DP83848;
use super::types::{Clocks, Pin, PinRole, PinTiming, PortType};
use crate::phy::Phy;

/// Neither maker publishes a latency. That of the DP83848 on RMII stands in, as it also has a FIFO
/// between its pins and the wire.
const fn estimated(name: &'static str, title: &'static str) -> Phy {
    Phy {
        estimated: true,
        ..Phy::new(name, title, DP83848.transmit, DP83848.receive)
    }
}

/// RGMII at 100 Mbit/s.
pub static RGMII: PortType = PortType {
    interface: "rgmii",
    title: "RGMII",
    code: 3,
    clocks: Clocks::Forwarded {
        receive: "rxc",
        transmit: "txc",
    },
    pins: &[
        Pin::new("rxc", PinRole::ReceiveClock),
        Pin::new("rx_ctl", PinRole::ReceiveValid),
        Pin::new("rxd", PinRole::ReceiveData),
        Pin::new("txc", PinRole::ForwardedClock),
        Pin::new("tx_ctl", PinRole::TransmitEnable),
        Pin::new("txd", PinRole::TransmitData),
    ],
    pin_timing: PinTiming {
        // With the PHY's delay of RXC switched on.
        setup_ns: 1.2,
        // The shortest pulse, less the longest such delay: the B50612D's 4 ns.
        hold_ns: 12.0,
        // The PHY needs 1 ns of setup time, and up to 2.9 ns of hold time if it delays TXC.
        output_ns: 19.0,
        earliest_output_ns: Some(2.9),
        pulse_ns: 16.0,
    },
    phys: &[
        estimated("rtl8211f", "RTL8211F"),
        estimated("b50612d", "B50612D"),
    ],
    ..MII
};
