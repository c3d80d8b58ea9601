//! The PHYs of the RGMII ports, which are on the board and share one MDIO bus.
//!
//! Nothing resets them, since a board's clock may come from one. So each is set up once whatever
//! state it is in, and again whenever its offer has changed. [`steps`] has the frames, [`sequencer`] their
//! order, and [`binding`] says which PHY is which port's.

mod binding;
mod sequencer;
mod steps;
mod unit;

pub(super) use unit::SharedBus;
