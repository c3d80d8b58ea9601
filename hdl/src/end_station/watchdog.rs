//! Watches each stream that the built-in device listens to. `alive` falls when the switch loses lock,
//! or within the last tick of a stream's watchdog time after its last good frame.

use super::layout::TICK_NS;
use crate::hardware::CLOCK_NS;
use crate::parts::{build, several};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Watchdog {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The switch has lock.
    pub run: Signal<In, Bit>,
    /// A bit for each stream that the device listens to.
    pub watched: Signal<In, Bits<4>>,
    /// For one clock: a good frame has come.
    pub feed: Signal<In, Bit>,
    /// Its stream.
    pub slot: Signal<In, Bits<2>>,
    /// That stream's watchdog time.
    pub ticks: Signal<In, Bits<24>>,
    /// There is such a stream, and each has had a frame within its time and since lock.
    pub alive: Signal<Out, Bit>,
    divider: DFF<Bits<4>>,
    left: Vec<DFF<Bits<24>>>,
    own: Signal<Local, Bits<24>>,
    is_watching: Signal<Local, Bit>,
    has_run_out: Signal<Local, Bit>,
}

const _: () = assert!(TICK_NS == CLOCK_NS << 4);

impl Watchdog {
    pub fn new(streams: usize) -> Self {
        build!(left: several(streams);
            clock, run, watched, feed, slot, ticks, alive, divider, own, is_watching, has_run_out)
    }
}

impl Logic for Watchdog {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, divider);
        self.divider.d.next = self.divider.q.val() + 1;
        self.is_watching.next = false;
        self.has_run_out.next = false;
        for i in 0..self.left.len() {
            self.left[i].clock.next = self.clock.val();
            self.own.next = self.left[i].q.val();
            self.left[i].d.next = self.own.val();
            if !self.run.val() {
                self.left[i].d.next = 0.into();
            } else if self.feed.val() && self.slot.val().index() == i {
                self.left[i].d.next = self.ticks.val();
            } else if self.divider.q.val().all() && self.own.val().any() {
                self.left[i].d.next = self.own.val() - 1;
            }
            if self.watched.val().get_bit(i) {
                self.is_watching.next = true;
                self.has_run_out.next = self.has_run_out.val() || !self.own.val().any();
            }
        }
        self.alive.next = self.run.val() && self.is_watching.val() && !self.has_run_out.val();
    }
}
