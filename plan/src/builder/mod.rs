//! Builds a network in Rust, with no file.
//!
//! Each table of a network file has a type here, and each key a method with the same default.
//! [`NetworkBuilder::build`] makes the same checks as reading a file does.
//!
//! ```
//! use slotbar_plan::builder::{Device, Link, Stream, Switch};
//! use slotbar_plan::{MII, Nanos, Network, RMII};
//!
//! let mut builder = Network::builder();
//! builder
//!     .cycle(Nanos(250_000))
//!     .switch(Switch::slotbar("sw1").interfaces([&MII, &RMII]))
//!     .device(Device::irt("plc"))
//!     .device(Device::irt("drive"))
//!     .link(Link::new("plc", "sw1:0"))
//!     .link(Link::new("drive", "sw1:1").metres(10.0))
//!     .stream(Stream::new("setpoint", "plc", ["drive"]).bytes(100));
//! let plan = slotbar_plan::plan(&builder.build()?)?;
//! assert_eq!(plan.switches[0].windows[0].egress[..], [1]);
//!
//! builder.stream(Stream::new("position", "drive", ["pcl"]));
//! assert_eq!(
//!     builder.build().unwrap_err().to_string(),
//!     "stream \"position\": nothing is named \"pcl\"\nhelp: did you mean \"plc\"?"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chain;
mod device;
mod error;
mod fault;
mod link;
mod network;
mod settings;
mod stream;
mod switch;
mod traffic;

pub use chain::Chain;
pub use device::Device;
pub use error::BuildError;
pub use fault::Fault;
pub use link::Link;
pub use network::NetworkBuilder;
pub use stream::Stream;
pub use switch::Switch;
pub use traffic::Traffic;
