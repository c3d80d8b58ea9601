//! The boards that are really there, and their cables. A board has no name or address of its own: it is known
//! by its place in the cabling, as seen from the manager.
//!
//! [`scan`] finds them all. A [`Survey`] looks for those of a network file, and says what differs.

mod delays;
mod file;
mod neighbours;
mod scan;
mod survey;

pub use delays::LinkStatus;
pub use scan::{FarEnd, FoundBoard, Scan, scan};
pub use survey::{Finding, Survey};
