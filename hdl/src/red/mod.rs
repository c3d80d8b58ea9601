//! The red path, from the ingress rings to an egress's output register. Nothing here parses or
//! stores a frame. Green frames join at the crossbar, as one more ring.

mod crossbar;
mod finisher;
mod gap;
mod selector;
mod stretcher;

pub(crate) use crossbar::Crossbar;
pub(crate) use finisher::Finisher;
pub(crate) use gap::Gap;
use rust_hdl::prelude::*;
pub(crate) use selector::Selector;
pub(crate) use stretcher::Stretcher;

/// What the timetable tells an egress. `source` is still from well before `open` rises until well
/// after it falls, so the bits may be synchronised one by one.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct GateOrder {
    pub source: Bits<3>,
    pub open: Bit,
    /// The frame that is passing is not the window's.
    pub spoil: Bit,
}
