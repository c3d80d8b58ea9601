//! RMII: di-bits at 50 MHz, with one reference clock for both directions.

use super::types::{Clocks, Pin, PinRole, PinTiming, Pipeline, PortKind, PortType, Stages};
use crate::phy::Phy;
use crate::units::{Nanos, Range};

/// The reference clock is first.
const PINS: &[Pin] = &[
    Pin::new("ref_clk", PinRole::ReceiveClock),
    Pin::new("crs_dv", PinRole::ReceiveValid),
    Pin::new("rxd", PinRole::ReceiveData),
    Pin {
        optional: true,
        ..Pin::new("rx_er", PinRole::ReceiveError)
    },
    Pin::new("tx_en", PinRole::TransmitEnable),
    Pin::new("txd", PinRole::TransmitData),
];

pub(super) const DP83848: Phy = Phy {
    carrier_lead: Nanos(195),
    toggle_lead: Nanos(110),
    short_hold_ps: Some(2000),
    ..Phy::new(
        "dp83848",
        "DP83848",
        Range::new(170, 170),
        Range::new(380, 380),
    )
};

/// In REF_CLK In mode: it takes its 50 MHz from an oscillator.
const LAN8720A: Phy = Phy {
    name: "lan8720a",
    title: "LAN8720A",
    estimated: true,
    short_hold_ps: None,
    ..DP83848
};

/// The last makes its own reference clock, and so cannot run on the core's.
const PHYS: &[Phy] = &[
    DP83848,
    Phy::new(
        "dp83822",
        "DP83822",
        Range::new(102, 102),
        Range::new(272, 272),
    )
    .with_fast_rx_dv(),
    Phy::new(
        "dp83826",
        "DP83826",
        Range::new(88, 96),
        Range::new(268, 288),
    )
    .with_fast_rx_dv(),
    LAN8720A,
    Phy {
        name: "lan8720a-clock-out",
        title: "LAN8720A that makes REF_CLK from a 25 MHz crystal",
        short_hold_ps: Some(1400),
        long_setup_ps: Some(7000),
        ..LAN8720A
    },
];

/// RMII, with a reference clock for each port.
pub static RMII: PortType = PortType {
    interface: "rmii",
    title: "RMII",
    code: 1,
    kind: PortKind::Rmii,
    symbol_bits: 2,
    clocks: Clocks::Reference("ref_clk"),
    pins: PINS,
    pin_timing: PinTiming {
        setup_ns: 6.0,
        hold_ns: 3.0,
        output_ns: 16.0,
        earliest_output_ns: None,
        pulse_ns: 7.0,
    },
    pipeline: Pipeline {
        // Whether a di-bit is valid shows on CRS_DV only with the next one.
        look_ahead_clocks: 1,
        start_flag: Stages::Two,
        closing_clocks: 55,
        window_tail_ns: 400,
        poll_start_ns: 130,
    },
    phys: PHYS,
};

/// RMII, with the core clock as its reference clock.
pub static RMII_SHARED: PortType = PortType {
    title: "RMII on the shared clock",
    code: 0,
    kind: PortKind::RmiiShared,
    clocks: Clocks::Core,
    pins: PINS.split_at(1).1,
    phys: PHYS.split_at(PHYS.len() - 1).0,
    pipeline: Pipeline {
        start_flag: Stages::None,
        closing_clocks: 54,
        window_tail_ns: 300,
        poll_start_ns: 80,
        ..RMII.pipeline
    },
    ..RMII
};
