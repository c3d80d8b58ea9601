//! Wires the blocks of the synchronisation together.

use super::clock::{Pace, SteeredClock};
use super::inbox::{Inbox, Overheard};
use super::program::Program;
use super::sender::{Claim, Sender};
use super::sequencer::Sequencer;
use crate::hardware::Hardware;
use crate::management::bus::{Reply, Request};
use crate::parts::{build, constant};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct SyncUnit {
    pub clock: Signal<In, Clock>,
    /// The `run` register.
    pub enable: Signal<In, Bit>,
    pub period_ns: Signal<In, Bits<30>>,
    pub bus: Signal<In, Request>,
    pub reply: Signal<Out, Reply>,
    pub overheard: Signal<In, Overheard>,
    pub links: Signal<In, Bits<8>>,
    pub clear: Signal<In, Bits<8>>,
    pub ready: Signal<In, Bits<8>>,
    pub claim: Signal<Out, Claim>,
    pub pace: Signal<Out, Pace>,
    /// Bits 31 to 13 of the steered clock, which is 3 us ahead of the `time` register.
    pub coarse_time: Signal<Out, Bits<19>>,
    steered: SteeredClock,
    inbox: Inbox,
    sender: Sender,
    sequencer: Sequencer,
    upstream: DFF<Bits<3>>,
    status: Signal<Local, Bits<16>>,
    port_mask: Constant<Bits<3>>,
}

impl SyncUnit {
    /// `settings` is what the first words of the sequencer's memory hold at power-up.
    pub fn new(hardware: &Hardware, settings: &[u16]) -> Self {
        let program = Program::assemble();
        let memory = [settings, &program.memory[settings.len()..]].concat();
        build!(inbox: Inbox::new(hardware), sender: Sender::new(hardware.port_number_mask()),
            sequencer: Sequencer::new(&program, &memory),
            port_mask: constant(hardware.port_number_mask());
            clock, enable, period_ns, bus, reply, overheard, links, clear, ready, claim, pace,
            coarse_time, steered, upstream, status)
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
        self.steered.enable.next = self.enable.val();
        self.steered.command.next = self.sequencer.command.val();
        self.steered.leaving.next = self.sender.leaving.val();
        self.pace.next = self.steered.pace.val();
        self.coarse_time.next = bit_cast::<19, 3>(self.steered.low.val().get_bits::<3>(13))
            | (bit_cast::<19, 16>(self.steered.high.val()) << 3);
        self.inbox.enable.next = self.enable.val();
        self.inbox.word.next = self.overheard.val();
        self.inbox.low.next = self.steered.low.val();
        self.inbox.high.next = self.steered.high.val();
        self.inbox.upstream.next = self.upstream.q.val();
        self.inbox.read_address.next = self.sequencer.inbox_address.val();
        self.inbox.discard.next = self.sequencer.command.val().discard;
        self.sender.enable.next = self.enable.val();
        self.sender.command.next = self.sequencer.command.val();
        self.sender.links.next = self.links.val();
        self.sender.clear.next = self.clear.val();
        self.sender.ready.next = self.ready.val();
        self.sender.data.next = self.sequencer.reply.val().data;
        self.claim.next = self.sender.claim.val();
        self.sequencer.enable.next = self.enable.val();
        self.sequencer.bus.next = self.bus.val();
        self.sequencer.sending.next = self.sender.busy.val();
        self.sequencer.frame_word.next = self.sender.word.val();
        self.sequencer.inbox_data.next = self.inbox.read_data.val();
        self.reply.next = self.sequencer.reply.val();

        self.status.next = 0.into();
        self.status.next = self.status.val().replace_bit(0, self.inbox.has_mail.val());
        self.status.next = self.status.val().replace_bit(1, self.sender.waiting.val());
        self.status.next = self.status.val().replace_bit(2, self.sender.sent.val());
        self.status.next = self.status.val().replace_bit(3, self.steered.slewing.val());
        if self.sequencer.input_address.val().get_bit(2) {
            self.sequencer.input_data.next = self.status.val();
        } else if self.sequencer.input_address.val() == 0 {
            self.sequencer.input_data.next = self.steered.snapshot_low.val();
        } else if self.sequencer.input_address.val() == 1 {
            self.sequencer.input_data.next = self.steered.snapshot_high.val();
        } else if self.sequencer.input_address.val() == 2 {
            self.sequencer.input_data.next = self.period_ns.val().get_bits::<16>(0);
        } else {
            self.sequencer.input_data.next =
                bit_cast::<16, 14>(self.period_ns.val().get_bits::<14>(16));
        }
    }
}
