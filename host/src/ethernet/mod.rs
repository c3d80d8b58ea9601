//! Management over Ethernet: frames, the interface that they leave by, and a session with one board.

mod frame;
mod interface;
mod session;

pub(crate) use frame::Route;
pub use interface::Interface;
pub(crate) use session::{Clock, Session};
