//! The receiving half of a PHY: turns the wire's signals into RXD and RX_DV or CRS_DV.
//!
//! A frame starts at the clock edge nearest to its time plus the PHY's latency, and then moves at
//! the pins' clock, as through an elastic buffer. On RMII, CRS_DV rises early and toggles at the
//! end, as far as the PHY's profile says. A frame whose cable is pulled ends with RX_ER.

use crate::clock::{Femtos, femtos};
use crate::wire::{NIBBLE, Signal};
use slotbar_hdl::PortInputs;
use slotbar_plan::fault::{PortFault, WireFault};
use slotbar_plan::{Interface, Slotbar};
use std::collections::VecDeque;

/// What a fault makes of CRS_DV, at least.
const EARLY_CARRIER: Femtos = 10 * NIBBLE;
const TOGGLED_NIBBLES: usize = 4;

pub(super) struct Receiver {
    /// A fault that shows between frames.
    pub noise: Option<PortFault>,
    /// It has no cable or no clock; or it had none at some time in this frame.
    pub cut: bool,
    muted: bool,
    /// Noise has run up to the next frame, so CRS_DV must fall before that starts.
    after_noise: bool,
    toggles: bool,
    pub inbox: VecDeque<Signal>,
    pub latency: Femtos,
    /// The edge that samples the latest SFD.
    pub sfd: Femtos,
    rmii: bool,
    carrier_lead: Femtos,
    toggled_nibbles: usize,
    in_frame: bool,
    past_sfd: bool,
    /// On RMII, the second di-bit of the nibble.
    second: Option<u8>,
}

impl Receiver {
    pub fn new(slotbar: &Slotbar, latency: Femtos) -> Self {
        Self {
            noise: None,
            cut: false,
            muted: false,
            after_noise: false,
            toggles: false,
            inbox: VecDeque::new(),
            latency,
            sfd: 0,
            rmii: slotbar.interface != Interface::Mii,
            carrier_lead: femtos(slotbar.phy.carrier_lead),
            toggled_nibbles: (femtos(slotbar.phy.toggle_lead) / NIBBLE) as usize,
            in_frame: false,
            past_sfd: false,
            second: None,
        }
    }

    /// How long after a signal's time it is first needed here, at the least. The pins are set a clock
    /// ahead, for a frame that can be moved by alignment and drift.
    pub fn patience(&self) -> Femtos {
        let ahead = self
            .carrier_lead
            .max(self.toggled_nibbles as Femtos * NIBBLE + NIBBLE);
        self.latency - ahead - 2 * NIBBLE
    }

    /// Sets the pins that are to be sampled at `edge`.
    pub fn drive(&mut self, edge: Femtos, pins: &mut PortInputs) {
        let was_in_frame = self.in_frame;
        self.deliver(edge, pins);
        if self.cut && !self.muted && was_in_frame && self.in_frame {
            (pins.rx_dv, pins.rx_er, self.muted) = (true, true, true);
        } else if self.cut || self.muted {
            (pins.rx_dv, pins.rx_er, pins.rxd, self.muted) = (false, false, 0, self.in_frame);
        }
    }

    /// Sets the pins while the next frame is still `wait` away.
    fn idle(&mut self, wait: Femtos, quirk: Option<WireFault>, pins: &mut PortInputs) {
        let lead = match quirk {
            Some(WireFault::EarlyCarrier) if self.rmii => EARLY_CARRIER.max(self.carrier_lead),
            _ => self.carrier_lead,
        };
        if let Some(noise) = self.noise.filter(|_| wait > 2 * NIBBLE) {
            (pins.rx_er, self.after_noise) = (true, true);
            if noise == PortFault::FalseCarrier {
                (pins.rx_dv, pins.rxd) = (self.rmii, if self.rmii { 2 } else { 0xE });
            }
        } else {
            self.after_noise &= wait < lead + 2 * NIBBLE;
            pins.rx_dv = wait < lead && !self.after_noise;
        }
    }

    fn deliver(&mut self, edge: Femtos, pins: &mut PortInputs) {
        if let Some(dibit) = self.second.take() {
            (pins.rx_dv, pins.rxd) = (true, dibit);
            return;
        }
        (pins.rx_dv, pins.rx_er, pins.rxd) = (false, false, 0);
        let symbol = if self.rmii { NIBBLE / 2 } else { NIBBLE };
        let next = self.inbox.front();
        let wait = next.map_or(Femtos::MAX, |next| {
            next.at + self.latency - symbol / 2 - edge
        });
        let quirk = next.and_then(|next| next.quirk);
        if !self.in_frame && wait > 0 {
            return self.idle(wait, quirk, pins);
        }
        let Some(signal) = self.inbox.pop_front() else {
            return;
        };
        self.in_frame = signal.nibble.is_some();
        let Some(nibble) = signal.nibble else {
            (self.past_sfd, self.toggles, self.after_noise) = (false, false, false);
            return;
        };
        if !self.past_sfd && nibble == 0xD {
            (self.past_sfd, self.sfd) = (true, edge + NIBBLE - symbol);
        }
        self.toggles |= quirk == Some(WireFault::Toggling);
        (pins.rx_dv, pins.rx_er, pins.rxd) = (true, quirk == Some(WireFault::ReceiveError), nibble);
        if self.rmii {
            let toggled = self
                .toggled_nibbles
                .max(if self.toggles { TOGGLED_NIBBLES } else { 0 });
            pins.rx_dv = self
                .inbox
                .iter()
                .take(toggled)
                .all(|signal| signal.nibble.is_some());
            (pins.rxd, self.second) = (nibble & 3, Some(nibble >> 2));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clock::NS;
    use slotbar_plan::Network;

    #[test]
    fn a_dp83848_raises_crs_dv_early_and_toggles_it_at_the_end() {
        let network =
            Network::parse("cycle = '1ms'\n[[switch]]\nname = 's'", "n".as_ref()).unwrap();
        let mut receiver = Receiver::new(network.slotbars().next().unwrap().1, 380 * NS);
        receiver
            .inbox
            .extend(crate::wire::encode(&[0xE4, 0xE4], 0, NIBBLE));
        let pins = (0..64).map(|clock| {
            let mut pins = PortInputs::default();
            receiver.drive(clock * 20 * NS, &mut pins);
            char::from(if pins.rx_dv { b'0' } else { b'a' } + pins.rxd)
        });
        let expected = [
            "a".repeat(9),
            "0".repeat(10),
            "1".repeat(31),
            "30123a1c3aaaaa".into(),
        ];
        assert_eq!(pins.collect::<String>(), expected.concat());
        assert_eq!(receiver.sfd, (380 + 620) * NS);
    }
}
