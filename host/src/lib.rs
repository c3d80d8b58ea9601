//! Talks to boards, real or virtual, over a serial port or an Ethernet [`Interface`]: reads their [`Status`],
//! [`load`]s a plan into them, and measures with a tester in a [`bench`]. Over Ethernet it also finds the
//! boards of a [`plant`], and compares their cabling with a network file.

pub mod bench;
mod commands;
mod connection;
mod end_station;
mod epoch;
mod error;
mod ethernet;
mod link;
mod load;
mod parallel;
pub mod plant;
mod script;
mod status;
mod usb;
mod windows;

pub use connection::Connection;
pub use epoch::Epoch;
pub use error::Error;
pub use ethernet::Interface;
pub use load::{Change, load, load_numbers, load_with_epoch};
pub use status::{Arrivals, PortStatus, StationStatus, Status, statuses};
pub use usb::{BoardPort, find_port};
pub use windows::WindowStatus;
