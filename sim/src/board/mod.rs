//! Virtual boards: the gateware of a board's bitstream, with models of its PHYs' management and its
//! serial port on a pseudo-terminal. Only the PLL, the power-on reset and the I/O cells are left out.
//!
//! A virtual board holds its `hurry` pin, so it does not wait a third of a second for its PHYs, and
//! its serial line is fast. It still runs about a hundred times slower than a real one. A pin device's
//! outputs are wired back to its inputs.

mod bench;
mod blank;
mod outputs;
mod plant;

use crate::clock::{Femtos, NS};
use crate::device::Tap;
use crate::error::Error;
pub use crate::peripherals::Fitting;
pub use bench::VirtualBench;
pub use blank::BlankBoards;
pub(crate) use outputs::OutputWatch;
pub use outputs::PinOutputs;
pub use plant::Plug;
use slotbar_config::Chip;
use slotbar_hdl::Size;
use slotbar_plan::{End, Mac, Network, NodeId};
use std::os::unix::net::UnixDatagram;
use std::sync::Arc;

/// From power-up until the virtual boards of a network have set their PHYs up and seen their links. The PHYs
/// of a shared MDIO bus are set up one after another and take turns with the modules, which takes twice as long.
pub(crate) fn links_up(network: &Network) -> Femtos {
    let has_bus = network.slotbars().any(|(node, slotbar)| {
        let mut ends = network.ends(node);
        ends.any(|end| slotbar.port(end.port).port_type.shares_mdio())
    });
    1_900_000 * NS * if has_bus { 2 } else { 1 }
}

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
    /// Devices that are replaced by a socket, which carries one frame without its FCS in each datagram.
    pub sockets: Vec<(NodeId, Arc<UnixDatagram>)>,
    /// Whether the FPGA is an ECP5. With none it is if the memories are large.
    pub is_ecp5: Option<bool>,
}

impl BoardOptions {
    pub(crate) fn chip(&self) -> Chip {
        let size = self.size.unwrap_or(Size::Ecp5);
        Chip::new(size, self.is_ecp5.unwrap_or(size == Size::Ecp5))
    }

    /// The devices that are replaced by a TAP interface or a socket.
    pub(crate) fn outside_devices(&self) -> Vec<NodeId> {
        let taps = self.taps.iter().map(|tap| tap.0);
        taps.chain(self.sockets.iter().map(|socket| socket.0))
            .collect()
    }

    /// What replaces such a device, whose held streams have these addresses.
    pub(crate) fn tap(&self, device: NodeId, held: Vec<Mac>) -> Option<Result<Tap, Error>> {
        if let Some((_, name)) = self.taps.iter().find(|tap| tap.0 == device) {
            return Some(Tap::open(name, held));
        }
        let (_, socket) = self.sockets.iter().find(|socket| socket.0 == device)?;
        Some(Tap::over(socket, held))
    }

    /// What is at a port.
    pub(crate) fn fitting(&self, network: &Network, end: End) -> Fitting {
        match self.fittings.iter().find(|(faulty, _)| *faulty == end) {
            Some(&(_, fitting)) => fitting,
            None if network.partner(end).is_some() => Fitting::Cabled,
            None => Fitting::Unplugged,
        }
    }
}
