//! Keeps how early and how late the red frames of one ingress have started in their windows. Core clock.
//!
//! A result is the time from the window's middle in half clocks, plus 0x8000. A stray frame interrupts its
//! window, so the red frame that follows one is left out.

use crate::signals::Ending;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Arrivals {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Forgets the frames so far, which leaves `earliest` above `latest`.
    pub clear: Signal<In, Bit>,
    /// A window waits for a frame.
    pub armed: Signal<In, Bit>,
    /// A frame is coming in.
    pub present: Signal<In, Bit>,
    /// What the receive MAC makes of it.
    pub ending: Signal<In, Ending>,
    /// The least result.
    pub earliest: Signal<Out, Bits<16>>,
    /// The greatest.
    pub latest: Signal<Out, Bits<16>>,
    was_armed: DFF<Bit>,
    was_present: DFF<Bit>,
    /// The clocks since the window opened; that as the frame started; that as the window closed.
    elapsed: DFF<Bits<15>>,
    start: DFF<Bits<15>>,
    length: DFF<Bits<15>>,
    is_red: DFF<Bit>,
    is_interrupted: DFF<Bit>,
    least: DFF<Bits<16>>,
    most: DFF<Bits<16>>,
    result: Signal<Local, Bits<16>>,
}

impl Logic for Arrivals {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            was_armed,
            was_present,
            elapsed,
            start,
            length,
            is_red,
            is_interrupted,
            least,
            most
        );
        self.was_armed.d.next = self.armed.val();
        self.was_present.d.next = self.present.val();
        self.elapsed.d.next = self.elapsed.q.val() + 1;
        if self.armed.val() && !self.was_armed.q.val() {
            self.elapsed.d.next = 1.into();
        } else if self.was_armed.q.val() {
            self.length.d.next = self.elapsed.q.val();
        }
        if self.present.val() && !self.was_present.q.val() && !self.is_red.q.val() {
            self.start.d.next = self.elapsed.q.val();
        }
        self.result.next = bit_cast::<16, 15>(self.start.q.val()) << 1;
        self.result.next = self.result.val() - bit_cast::<16, 15>(self.length.q.val());
        self.result.next = self.result.val() ^ 0x8000;
        if self.is_red.q.val() && !self.was_armed.q.val() {
            self.is_red.d.next = false;
            self.is_interrupted.d.next = false;
            if !self.is_interrupted.q.val() && self.result.val() < self.least.q.val() {
                self.least.d.next = self.result.val();
            }
            if !self.is_interrupted.q.val() && self.result.val() > self.most.q.val() {
                self.most.d.next = self.result.val();
            }
        }
        if self.ending.val().red {
            self.is_red.d.next = true;
        }
        if self.ending.val().stray {
            self.is_interrupted.d.next = true;
        }
        if self.clear.val() {
            self.least.d.next = 0xFFFF.into();
            self.most.d.next = 0.into();
        }
        self.earliest.next = self.least.q.val();
        self.latest.next = self.most.q.val();
    }
}
