//! The management agent: the register bus over Ethernet, and loads that take effect on all boards or on
//! none. Core clock. docs/management.md describes the protocol.
//!
//! ```text
//! words that come in -> queue -> dispatcher -> frame buffer -> transmitter -> a port's next gap
//!                                    |              |
//!              script -> executor ---+-> bus <- executor
//! ```

mod arrivals;
mod commit;
mod dispatcher;
mod executor;
pub mod protocol;
mod queue;
mod router;
mod script;
mod settings;
mod transmitter;
mod unit;

pub(crate) use unit::Agent;
