//! Merges what one port sends through its green elastic buffer. No clock and no latency.
//!
//! The guard band and the gate let only one of green frames, gPTP messages and scheduled frames start at
//! a time.

use crate::parts::Symbol;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Merger {
    /// The green frames.
    pub green: Signal<In, Symbol>,
    /// The gPTP messages.
    pub message: Signal<In, Symbol>,
    /// The polls, and the end station's frames.
    pub scheduled: Signal<In, Symbol>,
    /// Whichever of them is under way.
    pub dibit: Signal<Out, Symbol>,
}

impl Logic for Merger {
    #[hdl_gen]
    fn update(&mut self) {
        if self.scheduled.val().valid {
            self.dibit.next = self.scheduled.val();
        } else if self.message.val().valid {
            self.dibit.next = self.message.val();
        } else {
            self.dibit.next = self.green.val();
        }
    }
}
