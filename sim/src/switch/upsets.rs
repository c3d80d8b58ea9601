//! The faults that befall a switch's ports for a while, and resets.

use super::{CORE_PERIOD, RESET_CLOCKS, Switch};
use crate::board::Fitting;
use crate::clock::{Femtos, NS};
use slotbar_plan::Nanos;
use slotbar_plan::fault::PortFault;

/// A fault of one port, in true time.
#[derive(Clone, Copy)]
pub(crate) struct Upset {
    pub port: usize,
    pub fault: PortFault,
    pub from: Femtos,
    pub until: Femtos,
}

/// What is to befall a switch, and what has.
#[derive(Default)]
pub(crate) struct Upsets {
    pub coming: Vec<Upset>,
    /// When it is to be reset.
    pub resets: Vec<Femtos>,
    /// That has happened, since this was last cleared.
    pub was_reset: bool,
    /// A bit for each port.
    pub(super) unplugged: u8,
    pub(super) stopped: u8,
}

impl Switch {
    /// Called between two edges of the core clock.
    pub(super) fn suffer(&mut self, now: Femtos) {
        if self.upsets.resets.extract_if(.., |at| *at <= now).count() > 0 {
            self.reset_until = self.core_clocks + RESET_CLOCKS;
            (self.restarting, self.upsets.was_reset) = (true, true);
            // A board's bitstream has its table. This switch must be given it again.
            for &(address, value) in &self.loaded {
                self.bus.write(address, value);
            }
        }
        if self.upsets.coming.is_empty() {
            return;
        }
        self.upsets.coming.retain(|upset| now < upset.until);
        for port in 0..self.receivers.len() {
            let here = self
                .upsets
                .coming
                .iter()
                .filter(|upset| upset.port == port && upset.from <= now);
            let has = |fault| here.clone().any(|upset| upset.fault == fault);
            let has_own_clock = !self.domains[0].receivers.contains(&port);
            let (unplugged, stopped) = (
                has(PortFault::LinkDown),
                has(PortFault::ClockLoss) && has_own_clock,
            );
            self.receivers[port].noise = [PortFault::FalseCarrier, PortFault::IdleError]
                .into_iter()
                .find(|&fault| has(fault));
            self.receivers[port].cut = unplugged || stopped;
            self.transmitters[port].cut = unplugged || stopped;
            self.upsets.stopped = self.upsets.stopped & !(1 << port) | u8::from(stopped) << port;
            if unplugged != (self.upsets.unplugged >> port & 1 == 1) {
                self.upsets.unplugged ^= 1 << port;
                self.inputs.ports[port].link_up = !unplugged;
                if let Some(board) = &mut self.board {
                    board.phys[port].fit(if unplugged {
                        Fitting::Unplugged
                    } else {
                        Fitting::Cabled
                    });
                }
            }
        }
    }

    /// Whether a switch that was reset has started a cycle again since the last call. Its time then
    /// goes on from the next multiple of `period`, so that it never runs backwards.
    pub fn has_restarted(&mut self, period: Nanos) -> bool {
        let (Some(again), Some(first)) = (self.restarted_at.take(), self.first_cycle) else {
            return false;
        };
        let then = self.epoch.0 + (again - first) * (CORE_PERIOD / NS);
        (self.epoch, self.first_cycle) = (Nanos((then / period.0 + 1) * period.0), Some(again));
        true
    }
}
