//! One port: everything that runs on a PHY's clocks, and its crossings to the core.
//!
//! MII and RMII differ only here. The core sees di-bits at 50 MHz either way.

mod egress;
mod ingress;
mod merger;
mod mii;
mod rmii;

pub(crate) use egress::{Egress, EgressStatus};
pub(crate) use ingress::Ingress;
pub(crate) use merger::Merger;
use rust_hdl::prelude::*;

/// A PHY's receive pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct ReceivePins {
    pub data: Bits<4>,
    /// RX_DV on MII and CRS_DV on RMII.
    pub valid: Bit,
    pub error: Bit,
}

/// Where a receiver is in a frame.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum Reception {
    Idle,
    Preamble,
    Data,
    /// Waits for the carrier to end.
    Ignore,
}
