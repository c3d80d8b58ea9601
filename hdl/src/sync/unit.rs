//! Wires the blocks of the synchronisation together.

use super::clock::SteeredClock;
use super::inbox::Inbox;
use super::program;
use super::sender::Sender;
use super::sequencer::Sequencer;
use crate::hardware::{Feature, Hardware};
use crate::parts::{Symbol, build, constant, several};
use crate::signals::{
    GuestAtUnit, MessagesAtUnit, Overheard, PeriodWords, RegistersAtTime, TimeAtUnit, TurnAtUnit,
};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct SyncUnit {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// To the registers.
    pub registers: RegistersAtTime,
    /// To the timetable.
    pub table_time: TimeAtUnit,
    /// To the end station: the number of the table's first period.
    pub period_words: Signal<Out, PeriodWords>,
    /// A bit for each port that is in use.
    pub links: Signal<In, Bits<8>>,
    /// The words that come in at any port.
    pub overheard: Signal<In, Overheard>,
    /// To each port.
    pub ports: Vec<MessagesAtUnit>,
    /// To each port's MAC.
    pub macs: Vec<TurnAtUnit>,
    /// To the blocks that share its turns at the ports, of which an earlier one goes first.
    pub guests: Vec<GuestAtUnit>,
    steered: SteeredClock,
    inbox: Inbox,
    sender: Sender,
    sequencer: Sequencer,
    upstream: DFF<Bits<3>>,
    clear: Signal<Local, Bits<8>>,
    ready: Signal<Local, Bits<8>>,
    claimed: Signal<Local, Bit>,
    /// These have a bit for each port: a guest waits or sends; a guest sends; a frame goes before a guest's.
    visited: Signal<Local, Bits<8>>,
    occupied: Signal<Local, Bits<8>>,
    taken: Signal<Local, Bits<8>>,
    guest_port: Signal<Local, Bits<3>>,
    guest_dibit: Signal<Local, Symbol>,
    one: Constant<Bits<8>>,
    message: Signal<Local, Symbol>,
    status: Signal<Local, Bits<16>>,
    port_mask: Constant<Bits<3>>,
}

impl SyncUnit {
    /// `settings` is what the first words of the sequencer's memory hold at power-up.
    pub fn new(hardware: &Hardware, settings: &[u16]) -> Self {
        let program = program::assemble(hardware, settings).program;
        build!(inbox: Inbox::new(hardware), sender: Sender::new(hardware.port_number_mask()),
            sequencer: Sequencer::new(&program),
            ports: several(hardware.ports()), macs: several(hardware.ports()), one: constant(1),
            guests: several(usize::from(hardware.has(Feature::Management)) + usize::from(hardware.is_lone_tester())),
            port_mask: constant(hardware.port_number_mask());
            clock, overheard, registers, table_time, claimed, message, links, clear, ready, steered,
            upstream, status, period_words, visited, occupied, taken, guest_port, guest_dibit)
    }
}

impl Logic for SyncUnit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, upstream);
        clock!(self, clock, steered, inbox, sender, sequencer);
        if self.sequencer.command.val().upstream {
            self.upstream.d.next =
                bit_cast::<3, 16>(self.sequencer.command.val().value) & self.port_mask.val();
        }
        self.steered.enable.next = self.registers.run.val();
        self.steered.command.next = self.sequencer.command.val();
        self.steered.leaving.next = self.sender.leaving.val();
        self.registers.locked.next = self.steered.pace.val().run;
        self.table_time.pace.next = self.steered.pace.val();
        self.table_time.numbering.next.valid = self.sequencer.command.val().first_period;
        self.table_time.numbering.next.first =
            bit_cast::<9, 16>(self.sequencer.command.val().value);
        // An `out` goes on to read the three words above its own. The one at power-up has only one.
        self.period_words.next.word = self.sequencer.command.val().value;
        self.period_words.next.starts = self.sequencer.command.val().first_period;
        self.period_words.next.is_zero = self.sequencer.command.val().table_mode;
        self.table_time.coarse.next = bit_cast::<19, 3>(self.steered.low.val().get_bits::<3>(13))
            | (bit_cast::<19, 16>(self.steered.high.val()) << 3);
        self.inbox.enable.next = self.registers.run.val();
        self.inbox.word.next = self.overheard.val();
        self.inbox.low.next = self.steered.low.val();
        self.inbox.high.next = self.steered.high.val();
        self.inbox.upstream.next = self.upstream.q.val();
        self.inbox.read_address.next = self.sequencer.inbox_address.val();
        self.inbox.discard.next = self.sequencer.command.val().discard;
        self.sender.enable.next = self.registers.run.val();
        self.sender.command.next = self.sequencer.command.val();
        self.sender.links.next = self.links.val();
        self.clear.next = 0.into();
        self.ready.next = 0.into();
        self.visited.next = 0.into();
        self.occupied.next = 0.into();
        // rust-hdl wants these driven in a switch with no guest too.
        self.guest_port.next = 0.into();
        self.guest_dibit.next = self.sender.claim.val().dibit;
        for guest in 0..self.guests.len() {
            self.guest_port.next = self.guests[guest].port.val();
            if self.guests[guest].sends.val() {
                self.occupied.next =
                    self.occupied.val() | (self.one.val() << self.guest_port.val());
            }
            if self.guests[guest].waits.val() || self.guests[guest].sends.val() {
                self.visited.next = self.visited.val() | (self.one.val() << self.guest_port.val());
            }
        }
        for i in 0..self.ports.len() {
            self.clear.next = self.clear.val().replace_bit(i, self.macs[i].clear.val());
            self.ready.next = self.ready.val().replace_bit(i, self.ports[i].ready.val());
            self.claimed.next =
                self.sender.claim.val().valid && self.sender.claim.val().port.index() == i;
            self.message.next = self.sender.claim.val().dibit;
            self.message.next.valid = self.message.val().valid && self.claimed.val();
            for guest in 0..self.guests.len() {
                self.guest_port.next = self.guests[guest].port.val();
                self.guest_dibit.next = self.guests[guest].dibit.val();
                if self.guest_dibit.val().valid && self.guest_port.val().index() == i {
                    self.message.next = self.guest_dibit.val();
                }
            }
            self.macs[i].claimed.next = self.claimed.val() || self.visited.val().get_bit(i);
            self.ports[i].dibit.next = self.message.val();
        }
        self.clear.next = self.clear.val() & self.links.val() & !self.occupied.val();
        self.taken.next = 0.into();
        if self.sender.claim.val().valid {
            self.taken.next = self.one.val() << self.sender.claim.val().port;
        }
        for guest in 0..self.guests.len() {
            self.guests[guest].clear.next = self.clear.val() & !self.taken.val();
            self.guests[guest].ready.next = self.ready.val();
            self.guest_port.next = self.guests[guest].port.val();
            if self.guests[guest].waits.val() {
                self.taken.next = self.taken.val() | (self.one.val() << self.guest_port.val());
            }
        }
        self.sender.clear.next = self.clear.val();
        self.sender.ready.next = self.ready.val();
        self.sender.data.next = self.sequencer.reply.val().data;
        self.sequencer.enable.next = self.registers.run.val();
        self.sequencer.bus.next = self.registers.memory.request.val();
        self.sequencer.sending.next = self.sender.busy.val();
        self.sequencer.frame_word.next = self.sender.word.val();
        self.sequencer.inbox_data.next = self.inbox.read_data.val();
        self.registers.memory.reply.next = self.sequencer.reply.val();

        self.status.next = 0.into();
        self.status.next = self.status.val().replace_bit(0, self.inbox.has_mail.val());
        self.status.next = self.status.val().replace_bit(1, self.sender.waiting.val());
        self.status.next = self.status.val().replace_bit(2, self.sender.sent.val());
        if self.sequencer.input_address.val().get_bit(2) {
            self.sequencer.input_data.next = self.status.val();
        } else if self.sequencer.input_address.val() == 0 {
            self.sequencer.input_data.next = self.steered.snapshot_low.val();
        } else if self.sequencer.input_address.val() == 1 {
            self.sequencer.input_data.next = self.steered.snapshot_high.val();
        } else if self.sequencer.input_address.val() == 2 {
            self.sequencer.input_data.next = self.table_time.period_ns.val().get_bits::<16>(0);
        } else {
            self.sequencer.input_data.next =
                bit_cast::<16, 14>(self.table_time.period_ns.val().get_bits::<14>(16));
        }
    }
}
