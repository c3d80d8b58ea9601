//! Network files, and the schedules that are planned from them.
//!
//! [`Network::load`] reads and checks a file, and [`plan`] gives every stream a send time at which
//! its whole path is free. Each plan has passed [`check`], which shares no code with the scheduler.
//! This crate knows no gateware: a slotbar switch's delays are the data in [`SwitchTiming`].

mod checker;
mod file;
mod network;
mod phy;
mod result;
mod schedule;
mod switch_timing;
mod units;

pub use checker::check;
pub use file::FileError;
pub use network::{
    Device, DeviceKind, End, Interface, Link, Network, Node, NodeId, Role, Slotbar, Stream,
    Traffic, TrafficSource,
};
pub use phy::{Phy, Range};
pub use result::{Plan, PlanError, PortPlan, Reservation, StreamPlan, SwitchPlan, Window};
pub use schedule::plan;
pub use switch_timing::{SYNC_MESSAGE_BYTES, SwitchTiming};
pub use units::{Mac, Nanos};

/// The longest frame, from destination address to FCS.
pub const MAX_FRAME_BYTES: u32 = 1522;

/// The shortest frame.
pub const MIN_FRAME_BYTES: u32 = 64;
