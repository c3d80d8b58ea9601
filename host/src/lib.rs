//! Talks to a board, real or virtual, over its serial port: reads its [`Status`], [`load`]s a plan
//! into it, and measures with its tester in a [`bench`].

pub mod bench;
mod connection;
mod end_station;
mod epoch;
mod error;
mod link;
mod load;
mod status;
mod usb;
mod windows;

pub use connection::Connection;
pub use epoch::Epoch;
pub use error::Error;
pub use load::{Change, load, load_with_epoch};
pub use status::{PortStatus, StationStatus, Status};
pub use usb::{BoardPort, find_port};
pub use windows::WindowStatus;
