//! MII: nibbles at 25 MHz, with a clock from the PHY for each direction (IEEE 802.3, clause 22).

use super::types::{Clocks, Pin, PinRole, PinTiming, Pipeline, PortKind, PortType, Stages};
use crate::phy::Phy;
use crate::units::Range;

/// MII.
pub static MII: PortType = PortType {
    interface: "mii",
    title: "MII",
    code: 2,
    kind: PortKind::Mii,
    symbol_bits: 4,
    clocks: Clocks::Separate {
        receive: "rx_clk",
        transmit: "tx_clk",
    },
    pins: &[
        Pin::new("rx_clk", PinRole::ReceiveClock),
        Pin::new("tx_clk", PinRole::TransmitClock),
        Pin::new("rx_dv", PinRole::ReceiveValid),
        Pin::new("rxd", PinRole::ReceiveData),
        Pin::new("rx_er", PinRole::ReceiveError),
        Pin::new("tx_en", PinRole::TransmitEnable),
        Pin::new("txd", PinRole::TransmitData),
        Pin::new("tx_er", PinRole::TransmitError),
    ],
    pin_timing: PinTiming {
        setup_ns: 10.0,
        hold_ns: 10.0,
        output_ns: 30.0,
        earliest_output_ns: None,
        pulse_ns: 14.0,
    },
    pipeline: Pipeline {
        look_ahead_clocks: 0,
        start_flag: Stages::Half,
        closing_clocks: 58,
        window_tail_ns: 460,
        poll_start_ns: 170,
    },
    phys: &[
        Phy::new(
            "dp83848",
            "DP83848",
            Range::new(60, 60),
            Range::new(240, 240),
        ),
        Phy::new(
            "dp83822",
            "DP83822",
            Range::new(48, 56),
            Range::new(194, 218),
        )
        .with_fast_rx_dv(),
        Phy::new(
            "dp83826",
            "DP83826",
            Range::new(38, 40),
            Range::new(166, 170),
        )
        .with_fast_rx_dv(),
    ],
};
