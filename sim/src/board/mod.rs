//! Virtual boards: the gateware of a board's bitstream, with models of its PHYs' management and its
//! serial port on a pseudo-terminal. Only the PLL, the power-on reset and the I/O cells are left out.
//!
//! A virtual board holds its `hurry` pin, so it does not wait a third of a second for its PHYs, and
//! its serial line is fast. It still runs about a hundred times slower than a real one.

mod bench;
mod mdio;
mod tap;
mod terminal;
mod uart;

pub use bench::{Plug, VirtualBench};
pub use mdio::Fitting;
pub(crate) use mdio::PhyRegisters;
use slotbar_hdl::{Inputs, Outputs, Size};
use slotbar_plan::{End, NodeId};
pub(crate) use tap::Tap;
pub(crate) use terminal::Terminal;
use uart::Uart;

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

/// What is around a switch on a board, but for its PHYs' data paths.
pub(crate) struct Surroundings {
    pub phys: Vec<PhyRegisters>,
    uart: Uart,
    pub terminal: Terminal,
}

impl Surroundings {
    pub fn new(fittings: impl IntoIterator<Item = Fitting>) -> Result<Self, crate::Error> {
        // Modules of one make share an address, but a clone may have another.
        let phys = [1, 0, 1, 31].into_iter().cycle().zip(fittings);
        Ok(Self {
            phys: phys
                .map(|(address, fitting)| PhyRegisters::new(address, fitting))
                .collect(),
            uart: Uart::default(),
            terminal: Terminal::open().map_err(|cause| {
                crate::Error::System(format!("cannot open a pseudo-terminal: {cause}"))
            })?,
        })
    }

    /// Called between two edges of the core clock.
    pub fn drive(&mut self, outputs: &Outputs, inputs: &mut Inputs) {
        inputs.hurry = true;
        inputs.uart_rx = self.uart.clock(outputs.uart_tx);
        for (port, phy) in self.phys.iter_mut().enumerate() {
            let driven = outputs.ports[port].mdio_drive.then_some(outputs.mdio_out);
            inputs.ports[port].mdio = phy.clock(outputs.phy_reset_n, outputs.mdc, driven);
        }
    }

    /// Passes bytes between the serial line and the terminal.
    pub fn exchange(&mut self) {
        self.terminal
            .exchange(&mut self.uart.from_switch, &mut self.uart.to_switch);
    }
}
