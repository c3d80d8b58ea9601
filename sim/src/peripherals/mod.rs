//! Models of the chips that are wired to a switch's other pins: MDIO, the serial line, and the MIIs to
//! external MACs.

mod board;
mod chip;
mod external_switch;
mod gigabit;
mod mdio;
mod terminal;
mod uart;

pub(crate) use board::Board;
pub(crate) use external_switch::ExternalSwitch;
pub(crate) use gigabit::DataPath;
pub use mdio::Fitting;
