//! The green side of a crossbar-only switch: each port is joined to an outside MAC, to which it looks
//! like an MII PHY. Core clock; the MACs' clock is half of it, so there is no crossing.
//!
//! ```text
//! sampler -+-> to_mac ---------> MAC -> from_mac -> green ring
//!          +-> deframer -> listener -> the synchronisation's inbox
//! ```

mod from_mac;
mod listener;
mod passage;
mod to_mac;

pub(crate) use passage::Passage;
