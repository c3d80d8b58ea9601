//! The fault injector of a port. It stands between a PHY and the port's pins, and for a while pulls
//! the cable, stops the clocks or puts noise between frames.
//!
//! A frame that is coming in when the cable or the clock is lost ends with RX_ER. The rest of a
//! frame that has been cut off stays lost, in either direction, even if the fault ends first.

use crate::clock::Femtos;
use crate::peripherals::DataPath;
use crate::phy::{Symbol, Transceiver};
use crate::wire::{NIBBLE, Signal};
use slotbar_plan::fault::PortFault;
use slotbar_spec::PortType;

/// The idle time between noise and the next frame.
const QUIET: Femtos = 2 * NIBBLE;

const ERROR: Symbol = Symbol {
    valid: false,
    error: true,
    data: 0,
};

/// A fault of a port, from one true time until another.
#[derive(Clone, Copy)]
pub(crate) struct Episode {
    pub fault: PortFault,
    pub from: Femtos,
    pub until: Femtos,
}

#[derive(Default)]
pub(crate) struct PortInjector {
    /// What the registers of a board's PHY make of the port, which can be as bad as a fault.
    pub data_path: DataPath,
    /// Those that have not ended.
    episodes: Vec<Episode>,
    /// The core clock never stops, so a port that runs on it cannot lose its clock.
    has_own_clock: bool,
    link_down: bool,
    clock_lost: bool,
    noise: Option<PortFault>,
    /// Noise has run up to the next frame, so the valid pin must not rise ahead of that.
    after_noise: bool,
    /// The frame that is under way has been cut off.
    receive_cut: bool,
    transmit_cut: bool,
}

impl PortInjector {
    pub fn new(port_type: &PortType) -> Self {
        Self {
            has_own_clock: !port_type.is_synchronous(),
            ..Self::default()
        }
    }

    pub fn add(&mut self, episode: Episode) {
        self.episodes.push(episode);
    }

    /// Starts and ends the episodes. Says whether the cable has just been pulled or plugged in.
    pub fn advance(&mut self, now: Femtos) -> bool {
        if self.episodes.is_empty() {
            return false;
        }
        self.episodes.retain(|episode| now < episode.until);
        let has = |fault| {
            let mut episodes = self.episodes.iter();
            episodes.any(|episode| episode.fault == fault && episode.from <= now)
        };
        self.noise = [PortFault::FalseCarrier, PortFault::IdleError]
            .into_iter()
            .find(|&fault| has(fault));
        self.clock_lost = has(PortFault::ClockLoss) && self.has_own_clock;
        let was_down = std::mem::replace(&mut self.link_down, has(PortFault::LinkDown));
        self.link_down != was_down
    }

    pub fn is_link_down(&self) -> bool {
        self.link_down
    }

    pub fn is_clock_lost(&self) -> bool {
        self.clock_lost || self.data_path == DataPath::Isolated
    }

    fn is_cut_off(&self) -> bool {
        self.link_down || self.clock_lost || self.data_path != DataPath::Open
    }

    /// [`Transceiver::drive`], with the faults.
    pub fn drive(&mut self, phy: &mut Transceiver, edge: Femtos) -> Symbol {
        let was_receiving = phy.is_receiving();
        let symbol = self.drive_with_noise(phy, edge);
        if !self.is_cut_off() && !self.receive_cut {
            return symbol;
        }
        let was_cut = std::mem::replace(&mut self.receive_cut, phy.is_receiving());
        if was_receiving && phy.is_receiving() && !was_cut {
            Symbol {
                valid: true,
                error: true,
                ..symbol
            }
        } else {
            Symbol::default()
        }
    }

    fn drive_with_noise(&mut self, phy: &mut Transceiver, edge: Femtos) -> Symbol {
        let (mut symbol, idle) = phy.drive(edge);
        let Some(idle) = idle else {
            self.after_noise = false;
            return symbol;
        };
        if let Some(noise) = self.noise.filter(|_| idle.until_frame > QUIET) {
            self.after_noise = true;
            return match noise {
                PortFault::FalseCarrier => phy.false_carrier(),
                _ => ERROR,
            };
        }
        self.after_noise &= idle.until_frame < idle.carrier_lead + QUIET;
        symbol.valid &= !self.after_noise;
        symbol
    }

    /// [`Transceiver::sample`], with the faults.
    pub fn sample(
        &mut self,
        phy: &mut Transceiver,
        edge: Femtos,
        data: Option<u8>,
    ) -> Option<Signal> {
        self.transmit_cut = self.is_cut_off() || (self.transmit_cut && data.is_some());
        phy.sample(edge, data.filter(|_| !self.transmit_cut))
    }
}
