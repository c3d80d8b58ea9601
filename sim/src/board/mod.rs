//! Virtual boards: the gateware of a board's bitstream, with models of its PHYs' management and its
//! serial port on a pseudo-terminal. Only the PLL, the power-on reset and the I/O cells are left out.
//!
//! A virtual board holds its `hurry` pin, so it does not wait a third of a second for its PHYs, and
//! its serial line is fast. It still runs about a hundred times slower than a real one. A pin device's
//! outputs are wired back to its inputs.

mod bench;
mod outputs;

pub use crate::peripherals::Fitting;
pub use bench::{Plug, VirtualBench};
pub(crate) use outputs::OutputWatch;
pub use outputs::PinOutputs;
use slotbar_hdl::Size;
use slotbar_plan::{End, NodeId};

/// How the boards of a network differ from the network file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BoardOptions {
    /// The sizes of the memories, if not those of the ECP5.
    pub size: Option<Size>,
    /// Ports with a fault.
    pub fittings: Vec<(End, Fitting)>,
    /// Devices that are replaced by a TAP interface, with its name.
    pub taps: Vec<(NodeId, String)>,
}
