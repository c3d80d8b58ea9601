//! The single wires of an interface, as a board file names them. They follow from the ports'
//! descriptions.

use slotbar_spec::{PinRole, PortType};

/// The PHY's management line, unless it is on the board's shared bus.
pub(crate) const MDIO: &str = "mdio";

/// The MII to an external MAC, whose signals are named from the MAC's side.
pub(crate) const MAC: [&str; 11] = [
    "crs", "rx_dv", "rxd0", "rxd1", "rxd2", "rxd3", "tx_en", "txd0", "txd1", "txd2", "txd3",
];

/// One wire between a port and its PHY.
pub(crate) struct Signal {
    pub name: String,
    /// None for [`MDIO`].
    pub role: Option<PinRole>,
    /// A board may leave it out.
    pub optional: bool,
}

/// The name of each bit of a pin, the lowest first.
pub(crate) fn bits(pin: &str, width: usize) -> Vec<String> {
    match width {
        1 => vec![pin.into()],
        _ => (0..width).map(|bit| format!("{pin}{bit}")).collect(),
    }
}

/// For each interface, the type of port that has all its pins.
pub(crate) fn interfaces() -> impl Iterator<Item = &'static PortType> {
    let all = PortType::ALL.iter().copied();
    all.filter(|&port_type| with_all_pins(port_type) == port_type)
}

/// The type with the same interface that has all its pins. A port on the core clock has no clock pin
/// of its own, but a board's table has one, so that it serves both ways of clocking.
pub(crate) fn with_all_pins(port_type: &'static PortType) -> &'static PortType {
    let all = PortType::ALL.iter().copied();
    all.filter(|other| other.interface == port_type.interface)
        .max_by_key(|other| other.pins.len())
        .unwrap_or(port_type)
}

/// The signals of a board's table for such a port: the receive half, the transmit half and any MDIO.
pub(crate) fn of(port_type: &'static PortType) -> Vec<Signal> {
    let port_type = with_all_pins(port_type);
    let mut pins = port_type.pins.to_vec();
    pins.sort_by_key(|pin| {
        let transmits = pin.role.is_output() || pin.role == PinRole::TransmitClock;
        (transmits, port_type.width(pin.role))
    });
    let signals = pins.into_iter().flat_map(|pin| {
        let names = bits(pin.name, port_type.width(pin.role));
        names.into_iter().map(move |name| Signal {
            name,
            role: Some(pin.role),
            optional: pin.optional,
        })
    });
    let mdio = Signal {
        name: MDIO.into(),
        role: None,
        optional: false,
    };
    signals
        .chain((!port_type.shares_mdio()).then_some(mdio))
        .collect()
}
