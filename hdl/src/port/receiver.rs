//! The receiver of a port's interface. It adds no logic, and is the one place that lists them.

use super::mii::MiiReceiver;
use super::reception::ReceiverPins;
use super::rmii::RmiiReceiver;
use crate::hardware::PortType;
use crate::parts::{Optional, build};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Receiver {
    /// The pins of the receiver that this port has.
    pub io: ReceiverPins,
    mii: Optional<MiiReceiver>,
    rmii: Optional<RmiiReceiver>,
}

impl Receiver {
    pub fn new(port: &PortType) -> Self {
        build!(mii: Optional::new(matches!(port.interface, "mii" | "rgmii"), MiiReceiver::default),
            rmii: Optional::new(port.interface == "rmii", RmiiReceiver::default); io)
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        for _once in 0..self.mii.count() {
            ReceiverPins::link(&mut self.io, &mut self.mii.io);
        }
        for _once in 0..self.rmii.count() {
            ReceiverPins::link(&mut self.io, &mut self.rmii.io);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_of_port_has_one() {
        for port in PortType::ALL {
            let mut receiver = Receiver::new(port);
            receiver.connect_all();
            assert!(receiver.io.symbol.connected(), "{port}");
        }
    }
}
