//! The receiving half of a PHY: turns the wire's signals into RXD and RX_DV or CRS_DV.
//!
//! A frame starts at the clock edge nearest to its time plus the PHY's latency, and then moves at
//! the pins' clock, as through an elastic buffer. On RMII, CRS_DV rises early and toggles at the
//! end, as far as the PHY's profile says.

use crate::clock::{Femtos, femtos};
use crate::wire::{NIBBLE, Signal};
use slotbar_hdl::PortInputs;
use slotbar_plan::{Interface, Slotbar};
use std::collections::VecDeque;

pub(super) struct Receiver {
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
        if let Some(dibit) = self.second.take() {
            (pins.rx_dv, pins.rxd) = (true, dibit);
            return;
        }
        (pins.rx_dv, pins.rxd) = (false, 0);
        let Some(next) = self.inbox.front() else {
            return;
        };
        let symbol = if self.rmii { NIBBLE / 2 } else { NIBBLE };
        let wait = next.at + self.latency - symbol / 2 - edge;
        if !self.in_frame && wait > 0 {
            pins.rx_dv = wait < self.carrier_lead;
            return;
        }
        let nibble = self.inbox.pop_front().and_then(|signal| signal.nibble);
        self.in_frame = nibble.is_some();
        let Some(nibble) = nibble else {
            self.past_sfd = false;
            return;
        };
        if !self.past_sfd && nibble != 5 {
            (self.past_sfd, self.sfd) = (true, edge + NIBBLE - symbol);
        }
        (pins.rx_dv, pins.rxd) = (true, nibble);
        if self.rmii {
            let mut ahead = self.inbox.iter().take(self.toggled_nibbles);
            pins.rx_dv = ahead.all(|signal| signal.nibble.is_some());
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
