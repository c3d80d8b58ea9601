//! The controller's side of a slotbar network: process data over a raw packet socket on Linux.
//!
//! A [`Controller`] acts as one device of a network file. Its *outputs* are the fields that it sends, and
//! its *inputs* those that it listens to. It needs no clock and no plan, because its switch holds the
//! newest frame of each stream until the planned time. It does need `CAP_NET_RAW`.
//!
//! ```no_run
//! use slotbar_io::{Controller, Network};
//! use std::time::Duration;
//!
//! let network = Network::load("examples/drives.toml".as_ref())?;
//! let mut controller = Controller::open(&network, "laptop", "eth0")?;
//! loop {
//!     controller.receive(Duration::from_millis(5))?;
//!     let buttons = controller.input("drive1")?.fresh(Duration::from_millis(5));
//!     let lamps = buttons.map_or(0, |bytes| bytes[0]);
//!     controller.set("drive3", &[lamps])?;
//!     controller.send()?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`ProcessImage`] encodes and decodes the same frames with no socket.

mod controller;
mod error;
mod fields;
mod frame;
mod image;
mod names;
mod socket;

pub use controller::Controller;
pub use error::Error;
pub use image::{Input, ProcessImage, sole_controller};
pub use slotbar_plan::{Mac, Network};
#[doc(hidden)]
pub use socket::Socket;
