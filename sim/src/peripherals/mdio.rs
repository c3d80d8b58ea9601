//! A PHY's clause 22 registers, its MDIO line, and its negotiation.

use super::chip::{Chip, POWER_DOWN};
use super::gigabit::DataPath;
use slotbar_hdl::{Inputs, Outputs};

/// What is on a port of a virtual board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fitting {
    /// A module, cabled to a device that offers all that the module's PHY can do.
    Cabled,
    /// A module with no cable.
    Unplugged,
    /// No module, and so no clock.
    Absent,
    /// A module, cabled to a device that offers only 10 Mbit/s.
    Slower,
    /// A module, cabled to a device that is set to 100 Mbit/s and does not negotiate.
    Forced,
}

/// A real PHY takes seconds.
const NEGOTIATION_CLOCKS: u32 = 2000;

const ALL_ABILITIES: u16 = 0x01E1;
const TEN_MBIT: u16 = 0x0061;
const HUNDRED_HALF: u16 = 0x0081;
const ABILITIES: u16 = 0x01E0;
const RESTART: u16 = 1 << 9;
const SOFT_RESET: u16 = 1 << 15;

/// Start, operation, address and register.
const HEADER_BITS: u32 = 14;

pub(crate) struct PhyRegisters {
    /// As its straps leave it, and as it is now.
    strapped: Chip,
    chip: Chip,
    /// It was last reset into its power-down mode.
    powered_down: bool,
    fitting: Fitting,
    /// A fault has pulled the cable, if there is one.
    pulled: bool,
    control: u16,
    offer: u16,
    /// What it offered in the last negotiation, and the clocks until that ends.
    offered: u16,
    negotiating: u32,
    /// The link has been down since the status was last read.
    was_down: bool,
    mdc: bool,
    ones: u32,
    /// The bits of the frame so far, and how many.
    frame: Option<(u32, u32)>,
    /// The turnaround's zero and the data of a read.
    answer: Option<u32>,
    level: bool,
}

impl PhyRegisters {
    pub(super) fn new(chip: Chip, fitting: Fitting) -> Self {
        Self {
            strapped: chip,
            chip,
            powered_down: chip.mode() == Some(POWER_DOWN),
            fitting,
            pulled: false,
            control: 0x3100,
            offer: ALL_ABILITIES,
            offered: ALL_ABILITIES,
            negotiating: NEGOTIATION_CLOCKS,
            was_down: true,
            mdc: false,
            ones: 0,
            frame: None,
            answer: None,
            level: true,
        }
    }

    pub fn fit(&mut self, fitting: Fitting) {
        self.fitting = fitting;
        self.restart_negotiation();
    }

    /// Pulls the cable or puts it back. The module and the far end stay what they are.
    pub fn set_cable_pulled(&mut self, pulled: bool) {
        self.pulled = pulled;
        self.restart_negotiation();
    }

    fn reset(&mut self, chip: Chip) {
        *self = Self {
            strapped: self.strapped,
            pulled: self.pulled,
            mdc: self.mdc,
            ..Self::new(chip, self.fitting)
        };
    }

    fn restart_negotiation(&mut self) {
        (self.negotiating, self.was_down) = (NEGOTIATION_CLOCKS, true);
    }

    pub fn has_clock(&self) -> bool {
        self.fitting != Fitting::Absent
    }

    /// Whether it is on the board, and shares its MDIO line with the other such PHYs.
    fn is_on_bus(&self) -> bool {
        matches!(self.chip, Chip::Gigabit(_))
    }

    pub fn data_path(&self) -> DataPath {
        match self.chip {
            Chip::Gigabit(chip) => chip.data_path(self.control),
            _ => DataPath::Open,
        }
    }

    fn hides(&self, register: u32) -> bool {
        matches!(self.chip, Chip::Gigabit(chip) if chip.hides(register))
    }

    fn partner(&self) -> u16 {
        match self.fitting {
            _ if self.pulled || self.powered_down || self.negotiating > 0 => 0,
            Fitting::Cabled => ALL_ABILITIES,
            Fitting::Slower => TEN_MBIT,
            Fitting::Forced => HUNDRED_HALF,
            Fitting::Unplugged | Fitting::Absent => 0,
        }
    }

    fn read(&mut self, register: u32) -> u16 {
        let forced = self.partner() == HUNDRED_HALF;
        let linked = forced || self.partner() & self.offered & ABILITIES != 0;
        match register {
            _ if self.hides(register) => 0,
            0 => self.control,
            1 => {
                0x7809
                    | u16::from(linked) << 5
                    | u16::from(linked && !std::mem::replace(&mut self.was_down, !linked)) << 2
            }
            4 => self.offer,
            5 => self.partner(),
            6 => u16::from(self.partner() != 0 && !forced),
            _ => self.chip.read(register),
        }
    }

    fn write(&mut self, register: u32, value: u16) {
        match register {
            _ if self.hides(register) => return,
            0 if value & SOFT_RESET != 0 => return self.reset(self.chip.after_soft_reset()),
            0 => self.control = value & !RESTART,
            4 => self.offer = value,
            _ => self.chip.write(register, value),
        }
        if register == 0 && value & RESTART != 0 {
            self.offered = self.offer;
            if let Chip::Gigabit(chip) = &mut self.chip {
                chip.negotiate();
            }
            self.restart_negotiation();
        }
    }

    /// Takes one bit, at a rising edge of MDC.
    fn shift(&mut self, bit: bool) {
        let Some((bits, count)) = self.frame else {
            self.frame = (!bit && self.ones >= 32).then_some((0, 1));
            self.ones = if bit { self.ones.saturating_add(1) } else { 0 };
            return;
        };
        let (bits, count) = (bits << 1 | u32::from(bit), count + 1);
        self.frame = (count < 32).then_some((bits, count));
        if count == HEADER_BITS && bits >> 10 == 0b0110 && self.chip.answers_at(bits >> 5 & 31) {
            self.answer = Some(self.read(bits & 31).into());
        } else if count == 32 && bits >> 28 == 0b0101 && self.chip.answers_at(bits >> 23 & 31) {
            self.write(bits >> 18 & 31, bits as u16);
        }
        self.answer = self.answer.filter(|_| count < 32);
        self.level = count <= HEADER_BITS
            || self
                .answer
                .is_none_or(|answer| answer >> (31 - count) & 1 == 1);
    }

    /// Takes the pins for one core clock, and gives the level of the line, which has a pull-up.
    pub fn clock(&mut self, reset_n: bool, mdc: bool, driven: Option<bool>) -> bool {
        if !reset_n {
            self.reset(self.strapped);
        }
        self.negotiating = self.negotiating.saturating_sub(1);
        let line = driven.unwrap_or(true) && self.level;
        if !std::mem::replace(&mut self.mdc, mdc) && mdc && self.has_clock() {
            self.shift(line);
        }
        line
    }
}

/// Takes a board's management pins for one core clock, and sets each port's MDIO line. The PHYs on
/// the bus hear one another, and the switch's reset does not reach them.
pub(super) fn clock_all(phys: &mut [PhyRegisters], outputs: &Outputs, inputs: &mut Inputs) {
    let driven = |port: usize| outputs.ports[port].mdio_drive.then_some(outputs.mdio_out);
    let mut on_bus = phys.iter().enumerate().filter(|(_, phy)| phy.is_on_bus());
    let bus = on_bus.all(|(port, phy)| phy.level && driven(port) != Some(false));
    for (port, phy) in phys.iter_mut().enumerate() {
        inputs.ports[port].mdio = match phy.is_on_bus() {
            true => phy.clock(true, outputs.mdc, Some(bus)),
            false => phy.clock(outputs.phy_reset_n, outputs.mdc, driven(port)),
        };
    }
}

#[cfg(test)]
mod bus_tests;
#[cfg(test)]
mod tests;
