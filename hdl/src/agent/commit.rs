//! Starts a staged script when it is committed, and tells the neighbours. Core clock.
//!
//! The manager's commit counts only while `commit_window` is not zero, so a late one does nothing. A
//! neighbour's notice counts at any time, since that neighbour has started already.

use super::protocol::{NOTICES, ScriptState};
use crate::parts::{build, constant};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Commit {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Stops the script.
    pub reset: Signal<In, Bit>,
    /// High for one clock in each tick.
    pub tick: Signal<In, Bit>,
    /// `script_state` is being written.
    pub is_written: Signal<In, Bit>,
    /// With this.
    pub wanted: Signal<In, Bits<2>>,
    /// `commit_window` is not zero.
    pub is_in_time: Signal<In, Bit>,
    /// A neighbour has told of the commit.
    pub notified: Signal<In, Bit>,
    /// The script has ended.
    pub ended: Signal<In, Bit>,
    /// The `commit_ports` register.
    pub ports: Signal<In, Bits<8>>,
    /// The `script_state` register.
    pub shown: Signal<Out, Bits<3>>,
    /// The script waits for its commit.
    pub is_staged: Signal<Out, Bit>,
    /// The script is to run.
    pub run: Signal<Out, Bit>,
    /// A notice is to be sent.
    pub notice_due: Signal<Out, Bit>,
    /// Its port.
    pub notice_port: Signal<Out, Bits<3>>,
    /// For one clock: that notice is in hand.
    pub notice_taken: Signal<In, Bit>,
    state: DFF<Bits<2>>,
    /// The rounds of notices that are still to begin, and the ports that the present one has left.
    rounds: DFF<Bits<5>>,
    pending: DFF<Bits<8>>,
    port: DFF<Bits<3>>,
    is_due: Signal<Local, Bit>,
    state_word: Signal<Local, Bits<3>>,
    staged: Constant<Bits<2>>,
    running: Constant<Bits<2>>,
    finished: Constant<Bits<2>>,
    further_rounds: Constant<Bits<5>>,
}

impl Default for Commit {
    fn default() -> Self {
        build!(staged: constant(ScriptState::Staged as u64), running: constant(ScriptState::Running as u64),
            finished: constant(ScriptState::Finished as u64), further_rounds: constant(NOTICES - 1);
            clock, reset, tick, is_written, wanted, is_in_time, notified, ended, ports, shown, is_staged, run,
            notice_due, notice_port, notice_taken, state, rounds, pending, port, is_due, state_word)
    }
}

impl Logic for Commit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, rounds, pending, port);
        self.is_due.next = self.pending.q.val().get_bit(self.port.q.val().index());
        if !self.is_due.val() {
            self.port.d.next = self.port.q.val() + 1;
        } else if self.notice_taken.val() {
            self.pending.d.next = self
                .pending
                .q
                .val()
                .replace_bit(self.port.q.val().index(), false);
        }
        if self.tick.val() && self.rounds.q.val().any() && !self.pending.q.val().any() {
            self.rounds.d.next = self.rounds.q.val() - 1;
            self.pending.d.next = self.ports.val();
        }

        if self.reset.val() || (self.is_written.val() && self.wanted.val() == 0) {
            self.state.d.next = 0.into();
            self.rounds.d.next = 0.into();
            self.pending.d.next = 0.into();
        } else if self.state.q.val() == self.staged.val() {
            if self.notified.val()
                || (self.is_written.val()
                    && self.wanted.val() == self.running.val()
                    && self.is_in_time.val())
            {
                self.state.d.next = self.running.val();
                self.pending.d.next = self.ports.val();
                if self.ports.val().any() {
                    self.rounds.d.next = self.further_rounds.val();
                }
            }
        } else if self.state.q.val() == self.running.val() {
            if self.ended.val() {
                self.state.d.next = self.finished.val();
            }
        } else if self.state.q.val() == 0
            && self.is_written.val()
            && self.wanted.val() == self.staged.val()
        {
            self.state.d.next = self.staged.val();
        }

        self.state_word.next = bit_cast::<3, 2>(self.state.q.val());
        self.shown.next = self
            .state_word
            .val()
            .replace_bit(2, self.rounds.q.val().any() || self.pending.q.val().any());
        self.is_staged.next = self.state.q.val() == self.staged.val();
        self.run.next = self.state.q.val() == self.running.val();
        self.notice_due.next = self.is_due.val();
        self.notice_port.next = self.port.q.val();
    }
}
