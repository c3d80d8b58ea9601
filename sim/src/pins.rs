//! Where the engines' [`Inputs`] and [`Outputs`] keep each pin of a port.

use slotbar_hdl::{Inputs, Outputs};
use slotbar_spec::PinRole;

/// Reads a signal. The number is the port.
pub(crate) type Reader = fn(&Inputs, &Outputs, usize) -> u8;

/// A field of `PortInputs` or `PortOutputs`.
pub(crate) struct Field {
    pub name: &'static str,
    pub read: Reader,
}

/// The field that carries a pin with this role.
pub(crate) fn field(role: PinRole) -> Field {
    let (name, read): (_, Reader) = match role {
        PinRole::ReceiveClock => ("rx_clk", |i, _, p| i.ports[p].rx_clk.into()),
        PinRole::TransmitClock => ("tx_clk", |i, _, p| i.ports[p].tx_clk.into()),
        PinRole::ReceiveValid => ("rx_dv", |i, _, p| i.ports[p].rx_dv.into()),
        PinRole::ReceiveData => ("rxd", |i, _, p| i.ports[p].rxd),
        PinRole::ReceiveError => ("rx_er", |i, _, p| i.ports[p].rx_er.into()),
        PinRole::TransmitEnable => ("tx_en", |_, o, p| o.ports[p].tx_en.into()),
        PinRole::TransmitData => ("txd", |_, o, p| o.ports[p].txd),
        PinRole::TransmitError | PinRole::ForwardedClock => {
            ("tx_er", |_, o, p| o.ports[p].tx_er.into())
        }
        _ => unreachable!("the engines have no field for {role:?}"),
    };
    Field { name, read }
}
