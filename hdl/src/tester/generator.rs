//! Sends the tester's frames: one numbered frame each interval, and between them the load.
//!
//! A frame goes from 02:53:54:00:00:00 to 02:53:54:00:00:01, or the other way. Its EtherType is
//! 0x88B5, and then comes its number, or 0xFFFF for load.

use crate::parts::{Framer, Symbol, build};
use rust_hdl::prelude::*;

/// The tester's registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Settings {
    pub interval: Bits<16>,
    pub offset: Bits<16>,
    pub load_until: Bits<16>,
    pub load_gap: Bits<16>,
    pub words: Bits<10>,
    pub load_words: Bits<10>,
    pub count: Bits<8>,
    pub go: Bit,
    pub windowed: Bit,
    pub reverse: Bit,
}

#[derive(LogicBlock)]
pub(super) struct Generator {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The tester's registers.
    pub settings: Signal<In, Settings>,
    /// Starts an interval of a windowed run.
    pub cycle_start: Signal<In, Bit>,
    /// A frame may start.
    pub clear: Signal<In, Bit>,
    /// The egress is idle. It falls as a frame leaves.
    pub ready: Signal<In, Bit>,
    /// High from the clock after a frame's start until its last di-bit.
    pub sends: Signal<Out, Bit>,
    /// The frames, with their preambles.
    pub dibit: Signal<Out, Symbol>,
    /// For one clock: the numbered frame's first symbol is at the PHY.
    pub leaving: Signal<Out, Bit>,
    /// The number of the last one, from 1.
    pub number: Signal<Out, Bits<8>>,
    /// The last frame of the run has had its interval to come back in.
    pub done: Signal<Out, Bit>,
    framer: Framer,
    timer: DFF<Bits<16>>,
    idle: DFF<Bits<16>>,
    due: DFF<Bit>,
    numbered: DFF<Bit>,
    unstamped: DFF<Bit>,
    sent: DFF<Bits<8>>,
    finished: DFF<Bit>,
    data: DFF<Bits<16>>,
    held: DFF<Symbol>,
    starts: Signal<Local, Bit>,
    word: Signal<Local, Bits<10>>,
}

impl Default for Generator {
    fn default() -> Self {
        build!(framer: Framer::new(1024);
            clock, settings, cycle_start, clear, ready, sends, dibit, leaving, number, done, timer, idle, due,
            numbered, unstamped, sent, finished, data, held, starts, word)
    }
}

impl Logic for Generator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, timer, idle, due, numbered, unstamped, sent, finished, data, held
        );
        clock!(self, clock, framer);
        if !self.timer.q.val().all() {
            self.timer.d.next = self.timer.q.val() + 1;
        }
        if (self.settings.val().windowed && self.cycle_start.val())
            || (!self.settings.val().windowed && self.timer.q.val() >= self.settings.val().interval)
        {
            self.timer.d.next = 0.into();
        }
        if self.timer.q.val() == self.settings.val().offset {
            self.finished.d.next = self.sent.q.val() == self.settings.val().count;
            self.due.d.next = self.sent.q.val() != self.settings.val().count;
        }
        if self.framer.dibit.val().valid {
            self.idle.d.next = 0.into();
        } else if self.idle.q.val() < self.settings.val().load_gap {
            self.idle.d.next = self.idle.q.val() + 1;
        }
        self.starts.next = self.clear.val()
            && self.settings.val().go
            && !self.framer.dibit.val().valid
            && (self.due.q.val()
                || (self.settings.val().load_words != 0
                    && self.idle.q.val() >= self.settings.val().load_gap
                    && self.timer.q.val() > self.settings.val().offset
                    && self.timer.q.val() < self.settings.val().load_until));
        if self.starts.val() {
            self.numbered.d.next = self.due.q.val();
            self.unstamped.d.next = self.due.q.val();
            if self.due.q.val() {
                self.due.d.next = false;
                self.sent.d.next = self.sent.q.val() + 1;
            }
        }
        self.leaving.next = self.unstamped.q.val() && !self.ready.val();
        if self.leaving.val() {
            self.unstamped.d.next = false;
        }
        if !self.settings.val().go {
            self.due.d.next = false;
            self.sent.d.next = 0.into();
            self.finished.d.next = false;
        }

        self.word.next = self.framer.word.val();
        self.data.d.next = 0.into();
        if self.word.val() == 0 || self.word.val() == 3 {
            self.data.d.next = 0x0253.into();
        } else if self.word.val() == 1 || self.word.val() == 4 {
            self.data.d.next = 0x5400.into();
        } else if (self.word.val() == 2 && !self.settings.val().reverse)
            || (self.word.val() == 5 && self.settings.val().reverse)
        {
            self.data.d.next = 1.into();
        } else if self.word.val() == 6 {
            self.data.d.next = 0x88B5.into();
        } else if self.word.val() == 7 && self.numbered.q.val() {
            self.data.d.next = bit_cast::<16, 8>(self.sent.q.val());
        } else if self.word.val() == 7 {
            self.data.d.next = 0xFFFF.into();
        }
        self.framer.start.next = self.starts.val();
        self.framer.data.next = self.data.q.val();
        if self.numbered.q.val() {
            self.framer.words.next = self.settings.val().words;
        } else {
            self.framer.words.next = self.settings.val().load_words;
        }
        self.held.d.next = self.framer.dibit.val();
        self.dibit.next = self.held.q.val();
        self.sends.next = self.framer.dibit.val().valid || self.held.q.val().valid;
        self.number.next = self.sent.q.val();
        self.done.next = self.finished.q.val();
    }
}
