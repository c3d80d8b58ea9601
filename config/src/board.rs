//! The hardware of a board: one that is built for a planned switch, and a blank one.

use crate::error::Error;
use crate::switch::{gateware_error, image_for, planned_hardware, settings};
use slotbar_hdl::{Feature, Hardware, Image, PortType, Size};
use slotbar_plan::{Network, Plan, SwitchPlan};

/// The bytes of a blank board's pin device each way: on an ECP5, and on an iCE40.
const BLANK_PIN_BYTES: [usize; 2] = [16, 8];

/// The ports that leave room for an end station with the large memories and every option.
const MOST_PORTS_WITH_PRIORITIES: usize = 2;

/// What a board's FPGA has room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chip {
    /// The sizes of its memories.
    pub size: Size,
    /// It is an ECP5, and no iCE40.
    pub is_ecp5: bool,
}

impl Chip {
    /// An ECP5 or an iCE40, with memories of `size`.
    pub fn new(size: Size, is_ecp5: bool) -> Self {
        Self { size, is_ecp5 }
    }

    /// The same as [`configure`](crate::configure), but an ECP5 has management unless the network file
    /// leaves it out.
    pub fn configure(
        self,
        network: &Network,
        plan: &Plan,
        switch: &SwitchPlan,
    ) -> Result<(Hardware, Image), Error> {
        let mut hardware = planned_hardware(network, switch, self.size)?;
        if self.is_ecp5 && settings(network, switch)?.management.is_none() {
            hardware = hardware
                .with(&[Feature::Management])
                .map_err(gateware_error(switch))?;
        }
        Ok((hardware, image_for(network, plan, switch, &hardware)?))
    }

    /// A switch with these ports, a pin device, holding and the other options that fit. It is made to be
    /// built with [`Image::blank`], and to be given its table later.
    pub fn blank(self, ports: &[&'static PortType]) -> Result<Hardware, Error> {
        let mut features = vec![Feature::Holding];
        if self.is_ecp5 {
            features.extend([
                Feature::Management,
                Feature::Polling,
                Feature::Fragmentation,
            ]);
        }
        if self.size == Size::Ecp5 && ports.len() <= MOST_PORTS_WITH_PRIORITIES {
            features.push(Feature::Priorities);
        }
        let bytes = BLANK_PIN_BYTES[usize::from(!self.is_ecp5)];
        Hardware::with_ports(ports, self.size)
            .and_then(|plain| plain.with(&features)?.with_pins(bytes, bytes))
            .map_err(|cause| Error::Unsupported(cause.to_string()))
    }
}
