//! Every clock crossing of the switch. There are two kinds.
//!
//! A level crosses through a [`Synchroniser`]. Its source must be a register, and its bits may
//! arrive a clock apart.
//!
//! A frame crosses through an [`ElasticBuffer`] of eight symbols. The writer starts each frame at
//! slot 0 and raises a flag with it. A reader synchronises the flag, and then follows at its own
//! clock with no further handshake. The contract:
//!
//! - A reader takes each slot 40 ns or more after it was written, and before it is written again.
//! - The two clocks are within 200 ppm, so they drift by at most 24.7 ns over the longest frame.
//! - That leaves 15 ns for the path from a slot to the reader's registers, which the build checks.
//!
//! A [`RedGearbox`] writes a second buffer for egresses of another type. That has four slots where
//! it holds nibbles for a reader of di-bits, and keeps the same contract.
//!
//! A built-in device's patch crosses from the core to an ingress in the same way. Its reader starts not
//! at once but at the frame's next multiple of eight symbols, and the writer is timed to suit that.
//!
//! RGMII's transmit clock is the one clock that the switch makes, in [`DdrOutput`]. It counts as foreign
//! but for one path: that block takes the egress's output register 30 ns after the clock rose.
//!
//! The [`Heartbeat`] shuts a port that has lost a clock. Between ports on the core clock, and between
//! those and the core, all of this is plain wires.

mod ddr_output;
mod elastic_buffer;
mod heartbeat;
mod receive_gearbox;
mod red_gearbox;
mod synchroniser;
mod transmit_gearbox;

pub(crate) use ddr_output::DdrOutput;
pub(crate) use elastic_buffer::{BufferSlot, ElasticBuffer};
pub(crate) use heartbeat::{Echo, Heartbeat};
pub(crate) use receive_gearbox::ReceiveGearbox;
pub(crate) use red_gearbox::RedGearbox;
pub(crate) use slotbar_spec::Stages;
pub(crate) use synchroniser::Synchroniser;
pub(crate) use transmit_gearbox::TransmitGearbox;
