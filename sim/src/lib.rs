//! Runs a planned network clock by clock.
//!
//! Every slotbar switch is its gateware, stepped by an [`engine`]. Around it are models of its PHYs,
//! the cables and the devices, each with an oscillator of its own. [`simulate`] gives a [`Report`].
//!
//! ```
//! use slotbar_plan::{Network, Plan};
//! use slotbar_sim::{Error, Options, simulate};
//!
//! /// Whether every scheduled frame arrives as planned, and no IRT device goes without time.
//! fn keeps_its_plan(network: &Network, plan: &Plan) -> Result<bool, Error> {
//!     let report = simulate(network, plan, &Options::default(), &mut |_progress| {})?;
//!     let has_time = report.sync.devices.iter().all(|device| device.cause.is_none());
//!     Ok(has_time && report.streams.iter().all(|stream| stream.kept_its_plan()))
//! }
//! ```

pub mod board;
mod built_in;
mod capture;
mod clock;
mod configure;
mod deviation;
mod device;
pub mod engine;
mod error;
mod faults;
mod foreign;
mod frame;
mod gaps;
mod gptp;
mod mac;
mod measure;
mod options;
mod peripherals;
mod phy;
mod pins;
mod poll;
mod process_data;
mod record;
mod report;
mod run;
mod switch;
mod wire;
mod world;

pub use configure::{configure, image_for};
pub use deviation::Deviation;
pub use error::Error;
pub use options::{Options, Progress};
pub use record::{FrameLog, LoggedFrame};
pub use report::{
    CounterReport, DelayReport, DeviceTimeReport, FaultReport, FieldReport, FollowerReport,
    HeldReport, HopReport, ReplayReport, Report, StreamReport, SwitchReport, SyncReport, TimeState,
    TrafficReport, WindowReport,
};
pub use run::{serve, serve_watching, simulate};
