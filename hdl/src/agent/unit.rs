//! Wires the blocks of the agent together, and remembers the ports from which a reply may come: those at
//! which a request was passed on in the last 0.7 to 1.3 s.

use super::arrivals::Arrivals;
use super::commit::Commit;
use super::dispatcher::{Dispatcher, Stored};
use super::executor::Executor;
use super::protocol::{FRAME_WORDS, script_words};
use super::queue::FrameQueue;
use super::script::Script;
use super::settings::AgentSettings;
use super::transmitter::Transmitter;
use crate::hardware::Hardware;
use crate::image::Image;
use crate::management::BusArbiter;
use crate::parts::{Ram, Symbol, build, several};
use crate::signals::*;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Agent {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Drops the frames and the script, and brings back the registers that the switch was built with.
    pub reset: Signal<In, Bit>,
    /// Its region of the register bus.
    pub registers: BusTarget,
    /// Its own accesses.
    pub bus: BusHost,
    /// The words that come in at any port.
    pub overheard: Signal<In, Overheard>,
    /// To the time unit, which shares its turns at the ports.
    pub turn: GuestAtGuest,
    /// A bit for each port that is in use.
    pub links: Signal<In, Bits<8>>,
    /// The table runs.
    pub locked: Signal<In, Bit>,
    /// Its bank.
    pub choice: Signal<In, Choice>,
    /// For each port: a window waits for a frame.
    pub armed: Vec<Signal<In, Bit>>,
    /// For each port: the frames that come in.
    pub received: Vec<Signal<In, Symbol>>,
    /// For each port: what its receive MAC makes of them.
    pub endings: Vec<Signal<In, Ending>>,
    settings: AgentSettings,
    queue: FrameQueue,
    dispatcher: Dispatcher,
    frame: Ram,
    executor: Executor,
    transmitter: Transmitter,
    commit: Commit,
    script: Script,
    arbiter: BusArbiter,
    arrivals: Vec<Arrivals>,
    asked_lately: DFF<Bits<8>>,
    asked_before: DFF<Bits<8>>,
    last_bank: DFF<Bit>,
    stored: Signal<Local, Stored>,
    symbol: Signal<Local, Symbol>,
    notice_ports: Signal<Local, Bits<8>>,
}

impl Agent {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let ports = hardware.ports();
        build!(armed: several(ports), received: several(ports), endings: several(ports), arrivals: several(ports),
            settings: AgentSettings::new(hardware, image), queue: FrameQueue::new(ports),
            dispatcher: Dispatcher::new(ports), frame: Ram::new(FRAME_WORDS, 16),
            executor: Executor::new(FRAME_WORDS, false), script: Script::new(script_words(hardware));
            clock, reset, registers, bus, overheard, turn, links, locked, choice, transmitter, commit, arbiter,
            asked_lately, asked_before, last_bank, stored, symbol, notice_ports)
    }
}

impl Logic for Agent {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, asked_lately, asked_before, last_bank);
        clock!(self, clock, settings, queue, dispatcher, frame, executor, transmitter, commit, script, arbiter);
        self.settings.reset.next = self.reset.val();
        self.queue.reset.next = self.reset.val();
        self.dispatcher.reset.next = self.reset.val();
        self.commit.reset.next = self.reset.val();
        BusTarget::link(&mut self.registers, &mut self.settings.bus);
        BusHost::join(&mut self.settings.script_bus, &mut self.script.memory);
        BusHost::join(&mut self.executor.bus, &mut self.arbiter.first);
        BusHost::join(&mut self.script.bus, &mut self.arbiter.second);
        BusHost::link(&mut self.bus, &mut self.arbiter.bus);

        // Which frames are taken.
        self.asked_lately.d.next = self.asked_lately.q.val() | self.dispatcher.asked.val();
        if self.settings.uptime.val().get_bits::<25>(0).all() {
            self.asked_before.d.next = self.asked_lately.q.val();
            self.asked_lately.d.next = self.dispatcher.asked.val();
        }
        if self.reset.val() {
            self.asked_before.d.next = 0.into();
            self.asked_lately.d.next = 0.into();
        }
        self.notice_ports.next = 0.into();
        if self.commit.is_staged.val() {
            self.notice_ports.next = self.settings.commit_ports.val();
        }
        self.queue.admission.next.requests = self.settings.manager_ports.val();
        self.queue.admission.next.replies = self.asked_lately.q.val() | self.asked_before.q.val();
        self.queue.admission.next.notices = self.notice_ports.val();
        self.queue.word.next = self.overheard.val();
        self.queue.uptime.next = self.settings.uptime.val();

        // A frame's way.
        self.dispatcher.has_frame.next = self.queue.has_frame.val();
        self.dispatcher.read_data.next = self.queue.read_data.val();
        self.queue.read_address.next = self.dispatcher.read_address.val();
        self.queue.discard.next = self.dispatcher.discard.val();
        self.executor.run.next = self.dispatcher.executes.val();
        self.executor.first.next = bit_cast::<14, 6>(self.dispatcher.decision.val().commands_at);
        self.executor.may_write.next = self.dispatcher.decision.val().writes;
        self.executor.stalled.next = false;
        self.executor.data.next = self.frame.read_data.val();
        self.dispatcher.executed.next = self.executor.ended.val();
        GuestAtGuest::link(&mut self.turn, &mut self.transmitter.turn);
        self.transmitter.go.next = self.dispatcher.sends.val();
        self.transmitter.port.next = self.dispatcher.decision.val().egress;
        self.transmitter.stamp_at.next = self.dispatcher.decision.val().leaving_at;
        self.transmitter.links.next = self.links.val();
        self.transmitter.uptime.next = self.settings.uptime.val();
        self.transmitter.data.next = self.frame.read_data.val();
        self.dispatcher.sent.next = self.transmitter.sent.val();
        if self.dispatcher.executes.val() {
            self.stored.next = self.executor.stored.val();
            self.frame.read_address.next = bit_cast::<16, 14>(self.executor.position.val());
        } else {
            self.stored.next = self.dispatcher.stored.val();
            self.frame.read_address.next = bit_cast::<16, 6>(self.transmitter.word.val());
        }
        self.frame.write.next = self.stored.val().valid;
        self.frame.write_address.next = bit_cast::<16, 14>(self.stored.val().address);
        self.frame.write_data.next = self.stored.val().data;

        // The script and its commit.
        self.commit.tick.next = self.settings.tick.val();
        self.commit.is_written.next = self.settings.state_is_written.val();
        self.commit.wanted.next = self.settings.wanted_state.val();
        self.commit.is_in_time.next = self.settings.is_in_time.val();
        self.commit.ports.next = self.settings.commit_ports.val();
        self.commit.notified.next = self.dispatcher.notified.val();
        self.commit.notice_taken.next = self.dispatcher.notice_taken.val();
        self.commit.ended.next = self.script.ended.val();
        self.dispatcher.load_number.next = self.settings.load_number.val();
        self.dispatcher.notice_due.next = self.commit.notice_due.val();
        self.dispatcher.notice_port.next = self.commit.notice_port.val();
        self.script.run.next = self.commit.run.val();
        self.settings.script_state.next = self.commit.shown.val();
        self.settings.script_position.next = self.script.position.val();

        // The red frames' arrivals, since this table began to run.
        self.last_bank.d.next = self.choice.val().current;
        for i in 0..self.arrivals.len() {
            self.arrivals[i].clock.next = self.clock.val();
            self.arrivals[i].clear.next = !self.locked.val() || self.last_bank.q.val() != self.choice.val().current;
            self.arrivals[i].armed.next = self.armed[i].val();
            self.symbol.next = self.received[i].val();
            self.arrivals[i].present.next = self.symbol.val().valid;
            self.arrivals[i].ending.next = self.endings[i].val();
            self.settings.earliest[i].next = self.arrivals[i].earliest.val();
            self.settings.latest[i].next = self.arrivals[i].latest.val();
        }
    }
}
