//! The gateware of the slotbar switch, written in rust-hdl.
//!
//! ```text
//!          receive clock     |                    transmit clock
//!  pins -> receiver -> elastic buffer -> crossbar -> preamble regenerator -> FCS stomp -> pins
//!                            |            ^    ^
//!  ..........................|............|....|........................................
//!  core clock                v            |    +-- elastic buffer
//!                       receive MAC   timetable          ^
//!                            |            |              |
//!                            +-> buffer and queues -> transmit MAC
//! ```
//!
//! The upper half is the red path. The lower half is the green path, which a [`Feature`] can add to
//! or replace.
//!
//! [`Hardware`] describes a build, and [`Image`] turns a [`Schedule`] into its register contents.
//! [`verilog`] emits the product, [`Switch`] is the same as a rust-hdl block, and [`Native`] steps
//! that block inside rust-hdl. This crate opens no file and names no vendor cell.

// rust-hdl turns `for i in 0..n` into Verilog but no iterator, has no compound assignment, and
// translates no method but its own.
#![allow(
    clippy::needless_range_loop,
    clippy::assign_op_pattern,
    clippy::manual_range_contains
)]

mod agent;
mod crossing;
mod end_station;
mod export;
mod fragments;
mod green;
mod hardware;
mod image;
pub mod lint;
mod management;
mod native;
mod outside;
mod parts;
mod phy;
mod pins;
mod port;
mod red;
mod register_map;
mod schedule;
mod signals;
mod slot_entry;
mod switch;
mod sync;
pub mod tester;
#[cfg(test)]
mod testing;
mod time;

#[doc(hidden)]
pub use agent::protocol;
pub use end_station::BusRegister;
pub use export::{
    ConstraintFormat, Prefix, PrefixError, constraints, verilog, verilog_with_prefix,
};
pub use hardware::{Error, Hardware};
pub use image::{Image, Slot, Station};
pub use management::uart::HURRIED_BIT_CLOCKS;
pub use native::Native;
pub use phy::LinkState;
pub use pins::{
    DeviceInputs, DeviceOutputs, Inputs, MacInputs, MacOutputs, MacSymbol, Outputs, PortInputs,
    PortOutputs,
};
pub use register_map::{Register, VERSION};
pub use schedule::{
    Field, Held, PhyLatency, Poll, Schedule, Sent, SyncInstant, Synchronisation, Taken, Window,
};
pub use signals::Counter;
pub use slotbar_spec::end_station::INTERNAL_PORT;
pub use slotbar_spec::{Feature, MII, PortKind, PortType, RGMII, RMII, RMII_SHARED, RedPath, Size};
pub use switch::Switch;
pub use sync::NoLock;
pub use sync::delays::UTC_OFFSET_SECONDS;
pub use time::{WindowError, WindowError as Mishap, WindowFault};

/// The types of the pins of a [`Switch`].
pub mod switch_pins {
    pub use crate::parts::Symbol;
    pub use crate::signals::{
        AxiReply, AxiRequest, BusHost, BusTarget, HostAtHost, HostAtSwitch, IoStatus,
        ManagementPins, MdioAtBoard, MdioAtSwitch, MiiAtMac, MiiAtSwitch, PhyAtPhy, PhyAtSwitch,
        ReceivePins, Reply, Request, WishboneReply, WishboneRequest,
    };
}

/// The released name of [`lint`].
pub mod guard {
    pub use crate::lint::check;
}
