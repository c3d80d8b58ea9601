//! Network files, and the schedules that are planned from them.
//!
//! [`Network::load`] reads and checks a file, and the [`builder`] does the same with no file.
//! [`plan`] gives every stream a send time at which its whole path is free. Each plan has passed
//! [`check`], which shares no code with the scheduler.
//!
//! This crate knows no gateware: a slotbar switch's delays are the data in [`SwitchTiming`].

pub mod builder;
mod checker;
mod error;
pub mod export;
pub mod fault;
mod file;
pub mod generate;
mod ids;
mod limits;
mod network;
mod options;
mod process_data;
mod result;
mod schedule;
mod slotbar;
mod stored;
mod switch_timing;
mod timeouts;

pub use checker::check;
pub use error::{PlanError, Verdict};
pub use file::FileError;
#[doc(hidden)]
pub use file::cable_delay;
pub use ids::{End, NodeId};
pub use limits::{MAX_HOPS, MAX_NODES, MAX_SIMULATED_TIME, MAX_STREAMS};
pub use network::{
    Device, DeviceKind, Link, Network, Node, Polled, Role, Stream, Traffic, TrafficSource,
};
pub use options::{Earlier, Method, Options};
pub use process_data::{BuiltIn, Field, ImagePart, ProcessData, ProcessImage, Sharing};
pub use result::{
    Changes, DevicePlan, FieldPlan, HeldPlan, ImagePlan, Plan, PollPlan, PortPlan, Reservation,
    StreamPlan, SwitchPlan, SyncInstant, Window, WirePlan,
};
#[doc(hidden)]
pub use schedule::shortened;
pub use schedule::{plan, plan_with};
pub use slotbar::{OutsideMac, Slotbar};
pub use slotbar_spec::end_station::INTERNAL_PORT;
pub use slotbar_spec::frame::{
    MAX_FRAME_BYTES, MAX_GREEN_BYTES, MIN_FRAME_BYTES, SYNC_MESSAGE_BYTES,
};
pub use slotbar_spec::{
    MII, Mac, Nanos, Phy, Port, PortKind as Interface, PortType, RGMII, RMII, RMII_SHARED, Range,
};
pub use switch_timing::SwitchTiming;
