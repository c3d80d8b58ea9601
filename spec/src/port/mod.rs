//! The description of a port. Each interface has one file here, and is listed in [`PortType::ALL`].

mod form;
mod mii;
mod red_path;
mod registry;
mod rgmii;
mod rmii;
mod types;

pub use form::Form;
pub use mii::MII;
pub use red_path::RedPath;
pub use rgmii::RGMII;
pub use rmii::{RMII, RMII_SHARED};
pub use types::{
    Clocking, Clocks, Pin, PinRole, PinTiming, Pipeline, Port, PortKind, PortType, Stages,
};
