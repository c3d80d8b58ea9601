//! Gathers all that one port has to count. No clock and no latency.

use crate::signals::{Clearance, Ending, Events, InternalEvents};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct PortEvents {
    /// The port is in use.
    pub link: Signal<In, Bit>,
    /// What the green path has to count.
    pub green_events: Signal<In, Events>,
    /// What the receive MAC made of a frame.
    pub ending: Signal<In, Ending>,
    /// What the gate has to count.
    pub clearance: Signal<In, Clearance>,
    /// What the end station has to count.
    pub internal: Signal<In, InternalEvents>,
    /// All that, by counter.
    pub events: Signal<Out, Events>,
    gathered: Signal<Local, Events>,
}

impl Logic for PortEvents {
    #[hdl_gen]
    fn update(&mut self) {
        self.gathered.next = self.green_events.val();
        self.gathered.next.rx_frames = self.green_events.val().rx_frames || self.ending.val().good;
        self.gathered.next.rx_runt = self.green_events.val().rx_runt || self.ending.val().runt;
        self.gathered.next.rx_bad_fcs = self.ending.val().bad_fcs;
        self.gathered.next.rx_oversize = self.ending.val().oversize;
        self.gathered.next.rx_error = self.ending.val().error;
        self.gathered.next.red_received = self.ending.val().red;
        self.gathered.next.red_stray = self.ending.val().stray;
        self.gathered.next.red_doubled = self.ending.val().doubled;
        self.gathered.next.red_sent = self.clearance.val().red_sent;
        self.gathered.next.red_cut = self.clearance.val().red_cut;
        self.gathered.next.red_missed = self.clearance.val().red_missed;
        self.gathered.next.tx_polls = self.clearance.val().polled && self.link.val();
        self.gathered.next.rx_held = self.internal.val().held;
        self.gathered.next.rx_held_too_long = self.internal.val().held_too_long;
        self.gathered.next.tx_takeovers = self.internal.val().took_over;
        self.events.next = self.gathered.val();
    }
}
