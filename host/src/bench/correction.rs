//! What the calibration misses where the switch's PHYs are not like the tester's.
//!
//! The calibration passes the tester's sending PHY and its receiving PHY. A frame through the switch
//! passes both as well, and the switch's receiving and sending PHYs between them. No cabling lets
//! the tester measure those two without the switch, so the difference is taken from the data sheets.

use super::run::{RECEIVER, SENDER};
use slotbar_hdl::Hardware;
use slotbar_spec::Port;

/// The ports of the switch by which the frames enter and leave.
pub(super) const INGRESS: usize = 0;
pub(super) const EGRESS: usize = 1;

/// A board's port, with the PHY that `planned` gives it, or else the default PHY of its interface.
fn port(board: &Hardware, planned: &[Port], number: usize) -> Port {
    let port_type = board.port_type(number);
    // A tester's port that the planned switch lacks is like the last one of that switch.
    let planned = planned.get(number).or(planned.last());
    let planned = planned.filter(|port| port.port_type.interface == port_type.interface);
    Port::new(
        port_type,
        planned.map_or(port_type.phys[0], |port| port.phy),
    )
}

/// From the edge at which a PHY samples the SFD's last symbol until the SFD's end is on the wire.
fn transmit_ns(port: Port) -> i64 {
    port.phy.transmit.middle().0 + port.port_type.symbol_ns() as i64
}

/// From the SFD's end on the wire to the edge at which the FPGA samples its last symbol.
fn receive_ns(port: Port) -> i64 {
    port.phy.receive.middle().0 - port.port_type.symbol_ns() as i64
}

/// The time in a board's PHYs of a frame that leaves by one port and comes in by another.
pub(super) fn pair_ns(board: &Hardware, planned: &[Port], sender: usize, receiver: usize) -> i64 {
    transmit_ns(port(board, planned, sender)) + receive_ns(port(board, planned, receiver))
}

/// How much longer the PHYs of `switch` take than those of `tester`.
pub(super) fn ns(tester: &Hardware, switch: &Hardware, planned: &[Port]) -> i64 {
    pair_ns(switch, planned, EGRESS, INGRESS) - pair_ns(tester, planned, SENDER, RECEIVER)
}

#[cfg(test)]
mod tests {
    use super::*;
    use slotbar_spec::{MII, PortType, RMII, Size};

    fn own_ns(ports: &[(&'static PortType, &str)]) -> i64 {
        let port = |&(port_type, phy): &(&'static PortType, &str)| {
            Port::new(port_type, *port_type.phy(phy).unwrap())
        };
        let planned: Vec<_> = ports.iter().map(port).collect();
        let types: Vec<_> = planned.iter().map(|port| port.port_type).collect();
        let tester = Hardware::with_ports(&types, Size::Ecp5).unwrap().tester();
        ns(&tester, &tester, &planned)
    }

    #[test]
    fn only_unlike_phys_are_corrected_for() {
        let (slow, fast, mii) = ((&RMII, "dp83848"), (&RMII, "dp83822"), (&MII, "dp83848"));
        assert_eq!(own_ns(&[fast, fast]), 0);
        assert_eq!(own_ns(&[slow, mii, mii, slow]), 0);
        assert_eq!(own_ns(&[slow, slow, fast, fast]), (170 + 380) - (102 + 272));
        assert_eq!(own_ns(&[slow, mii]), (380 - 20) - (240 - 40));
    }
}
