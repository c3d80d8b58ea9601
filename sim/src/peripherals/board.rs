//! What a virtual board has around its switch, beside the PHYs' data paths: their management
//! registers, and a serial port.

use super::chip::Chip;
use super::mdio::{self, Fitting, PhyRegisters};
use super::terminal::Terminal;
use super::uart::Uart;
use crate::error::Error;
use slotbar_hdl::{Inputs, Outputs};
use slotbar_spec::{Phy, RGMII};

pub(crate) struct Board {
    pub phys: Vec<PhyRegisters>,
    uart: Uart,
    pub terminal: Terminal,
}

impl Board {
    pub fn new(modules: impl IntoIterator<Item = (Phy, Fitting)>) -> Result<Self, Error> {
        // Modules of one make share an address, but a clone may have another.
        let phys = [1, 0, 1, 31].into_iter().cycle().zip(modules);
        // Those on the bus count from 0, where every RTL8211F answers until it is told not to.
        let mut on_bus = 0;
        Ok(Self {
            phys: phys
                .map(|(mut address, (phy, fitting))| {
                    if RGMII.phy(phy.name).is_some() {
                        (address, on_bus) = (on_bus, on_bus + 1);
                    }
                    PhyRegisters::new(Chip::new(phy.name, address), fitting)
                })
                .collect(),
            uart: Uart::default(),
            terminal: Terminal::open().map_err(|cause| {
                Error::System(format!("cannot open a pseudo-terminal: {cause}"))
            })?,
        })
    }

    /// Called between two edges of the core clock.
    pub fn drive(&mut self, outputs: &Outputs, inputs: &mut Inputs) {
        inputs.hurry = true;
        inputs.uart_rx = self.uart.clock(outputs.uart_tx);
        mdio::clock_all(&mut self.phys, outputs, inputs);
    }

    /// Passes bytes between the serial line and the terminal.
    pub fn exchange(&mut self) {
        self.terminal
            .exchange(&mut self.uart.from_switch, &mut self.uart.to_switch);
    }
}
