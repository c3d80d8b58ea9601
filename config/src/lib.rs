//! The one step from a plan to the settings of one switch's gateware.
//!
//! [`configure`] chooses a switch's hardware and fills its tables. [`image_for`] fills the tables of
//! a switch that is already built. [`Fit`] says how all switches of a plan fit one size of memories.
//! A [`Chip`] chooses the hardware of a board.

pub mod addresses;
mod board;
mod end_station;
mod error;
mod fit;
mod schedule;
mod switch;
mod sync;

pub use board::Chip;
pub use error::Error;
pub use fit::{Fit, address_warnings};
pub use switch::{configure, image_for};
