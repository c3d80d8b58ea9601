//! FPGA boards, and the way from a switch's gateware to a bitstream for one.
//!
//! A board is one data file. [`build`] wraps the switch in the board's top level, and runs yosys,
//! nextpnr, and icepack or ecppack. It gives a bitstream only if every clock is constrained and met.

mod blank;
mod board;
mod budget;
mod catalogue;
mod clocks;
mod constant;
mod constraints;
mod error;
mod family;
mod flash;
mod flow;
mod io_pinout;
mod io_table;
mod io_top;
mod logic;
mod mdio_bus;
mod pin;
mod pinout;
mod pll;
mod port_table;
mod rgmii;
mod sdf;
mod signals;
mod synthesis;
mod timing;
mod top;
mod wiring;

pub use board::Board;
pub use budget::PinReport;
pub use error::Error;
pub use flash::{flash, flash_with_cable};
pub use flow::{Build, build, build_for_phys};
pub use io_pinout::IoReport;
pub use timing::ClockReport;
