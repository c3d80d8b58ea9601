//! The data path of a PHY, between the nibbles on a wire and the pins of a port.
//!
//! A [`Transceiver`] does what all PHYs do. What differs between interfaces is behind
//! [`Interface`]: a new one takes a file beside `mii.rs`, and a line in [`MODELS`]. Clocks, pins and
//! latencies need no code here, because they come from the port's description.

mod interface;
mod mii;
mod rmii;
mod transceiver;

use crate::clock::Femtos;
use crate::error::Error;
use interface::Interface;
pub(crate) use interface::Symbol;
use slotbar_spec::{Phy, Port};
pub(crate) use transceiver::Transceiver;

/// Makes the model of an interface for one PHY.
type Model = fn(&Phy) -> Box<dyn Interface>;

/// The models, by the `interface` of a port's type. RGMII has the symbols of MII, and only its pins
/// carry them in another way.
const MODELS: &[(&str, Model)] = &[
    ("mii", mii::model),
    ("rgmii", mii::model),
    ("rmii", rmii::model),
];

/// The PHY of a port, with these latencies.
pub(crate) fn open(port: &Port, transmit: Femtos, receive: Femtos) -> Result<Transceiver, Error> {
    let port_type = port.port_type;
    let (_, model) = MODELS
        .iter()
        .find(|(interface, _)| *interface == port_type.interface)
        .ok_or_else(|| Error::Unsupported(format!("sim has no model of a PHY with {port_type}")))?;
    let interface = model(&port.phy);
    Ok(Transceiver::new(interface, port_type, transmit, receive))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clock::{NS, symbol_period};
    use crate::wire::{self, NIBBLE};
    use slotbar_spec::PortType;

    #[test]
    fn every_type_of_port_has_a_model_that_loops_a_frame_back_after_its_two_latencies() {
        let frame = |start| wire::encode(&[0x12, 0xE4, 0x9B], start, NIBBLE);
        for &port_type in PortType::ALL {
            // A PHY whose valid pin is high in a frame and nowhere else can be wired to itself.
            let mut profile = port_type.phys[0];
            (profile.carrier_lead, profile.toggle_lead) = Default::default();
            let mut phy = open(&Port::new(port_type, profile), 60 * NS, 240 * NS).unwrap();
            phy.inbox.extend(frame(0));
            for edge in (0..80).map(|clock| clock * symbol_period(port_type)) {
                let (symbol, _) = phy.drive(edge);
                phy.sample(edge, symbol.valid.then_some(symbol.data));
            }
            assert_eq!(phy.outbox, Vec::from_iter(frame(300 * NS)), "{port_type}");
            let last_symbol = (240 + 640) * NS - symbol_period(port_type);
            assert_eq!(phy.sfd, last_symbol, "{port_type}");
        }
    }
}
