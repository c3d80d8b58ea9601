//! Brings the PHYs up over MDIO and watches their links. Core clock. Boards have this; the exported
//! switch takes `link_up` from outside.
//!
//! Each RMII or MII port has an MDIO line of its own, and all lines are worked at once. A round tries all 32
//! addresses, and takes about 2 ms. Where a PHY answers, it is set to offer only 100 Mbit/s full
//! duplex unless it does already, and its link is read. One that [`errand`] knows by its identifier
//! also gets the setting that it needs. Nothing is remembered from round to round, so a module may
//! have any address, and may be plugged in or reset at any time.
//!
//! The RGMII ports share a [`bus`].

mod bus;
mod errand;
mod line;
mod manager;

pub use line::LinkState;
pub(crate) use manager::PhyManager;
