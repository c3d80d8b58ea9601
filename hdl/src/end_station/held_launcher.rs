//! A launcher with a list of its own, for the held frames of a switch whose built-in device may send at
//! the same time. Wires only.

use super::launcher::Launcher;
use super::layout::List;
use super::list_timer::ListTimer;
use super::wires::{Digit, HeldAtLauncher, Moment, TableAtReader};
use crate::hardware::Hardware;
use crate::parts::{Symbol, build, zero};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct HeldLauncher {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Where the end station is in its period.
    pub moment: Signal<In, Moment>,
    /// To the table, for the descriptors.
    pub descriptors: TableAtReader,
    /// To the table, for the list.
    pub times: TableAtReader,
    /// To the holder.
    pub held: HeldAtLauncher,
    /// The egresses whose window is open for a frame of the end station.
    pub launching: Signal<In, Bits<8>>,
    /// The frames, with their preambles.
    pub frame: Signal<Out, Symbol>,
    /// The egresses that the frame is for.
    pub egresses: Signal<Out, Bits<8>>,
    timer: ListTimer,
    launcher: Launcher,
    no_digit: Constant<Digit>,
}

impl HeldLauncher {
    pub fn new(hardware: &Hardware) -> Self {
        build!(timer: ListTimer::new(List::Holding, hardware.size()), launcher: Launcher::new(hardware, false, true),
            no_digit: zero(); clock, moment, descriptors, times, held, launching, frame, egresses)
    }
}

impl Logic for HeldLauncher {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timer, launcher);
        TableAtReader::link(&mut self.times, &mut self.timer.words);
        TableAtReader::link(&mut self.descriptors, &mut self.launcher.words);
        HeldAtLauncher::link(&mut self.held, &mut self.launcher.held);
        self.timer.moment.next = self.moment.val();
        self.launcher.run.next = self.moment.val().run;
        self.launcher.due.next = self.timer.due.val();
        self.launcher.launching.next = self.launching.val();
        self.launcher.digit.next = self.no_digit.val();
        self.launcher.scheduled.next = 0.into();
        self.launcher.inputs.data.next = 0.into();
        self.launcher.inputs.valid.next = false;
        self.frame.next = self.launcher.frame.val();
        self.egresses.next = self.launcher.egresses.val();
    }
}
