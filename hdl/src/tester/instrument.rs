//! Wires the tester's registers, its generator and its monitor together, between any two ports.

use super::generator::Generator;
use super::monitor::Monitor;
use crate::management::field::Field;
use crate::parts::{Symbol, build, several};
use crate::register_map::Register;
use crate::signals::BusTarget;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Instrument {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Stops a run.
    pub reset: Signal<In, Bit>,
    /// The switch's own, from which a windowed run counts.
    pub cycle_start: Signal<In, Bit>,
    /// Its region of the register bus.
    pub bus: BusTarget,
    /// The port that sends. The other receives.
    pub sender: Signal<Out, Bits<1>>,
    /// The frames, with their preambles.
    pub dibit: Signal<Out, Symbol>,
    /// High from the clock after a frame's start until its last di-bit.
    pub sends: Signal<Out, Bit>,
    /// The sending port lets a frame start.
    pub clear: Signal<In, Bit>,
    /// Its egress is idle. This falls as a frame leaves.
    pub ready: Signal<In, Bit>,
    /// The frames that come in at each port.
    pub received: Vec<Signal<In, Symbol>>,
    fields: Vec<Field>,
    generator: Generator,
    monitor: Monitor,
    answering: DFF<Bit>,
    gathered: Signal<Local, Bits<16>>,
}

impl Default for Instrument {
    fn default() -> Self {
        let fields = [
            (Register::TesterMode, 3),
            (Register::TesterCount, 8),
            (Register::TesterInterval, 16),
            (Register::TesterOffset, 16),
            (Register::TesterWords, 10),
            (Register::TesterLoadWords, 10),
            (Register::TesterLoadGap, 16),
            (Register::TesterLoadUntil, 16),
        ];
        build!(fields: fields.map(|(register, bits)| Field::new(register.address(), 0, bits)).into(), received: several(2);
            clock, reset, cycle_start, bus, sender, dibit, sends, clear, ready, generator, monitor, answering, gathered)
    }
}

impl Logic for Instrument {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, generator, monitor, answering);
        self.sender.next = self.fields[0].value.val().get_bits::<1>(2);
        self.dibit.next = self.generator.dibit.val();
        self.sends.next = self.generator.sends.val();
        self.generator.clear.next = self.clear.val();
        self.generator.ready.next = self.ready.val();
        if self.fields[0].value.val().get_bit(2) {
            self.monitor.dibit.next = self.received[0].val();
        } else {
            self.monitor.dibit.next = self.received[1].val();
        }

        self.generator.settings.next.go = self.fields[0].value.val().get_bit(0);
        self.generator.settings.next.windowed = self.fields[0].value.val().get_bit(1);
        self.generator.settings.next.reverse = self.fields[0].value.val().get_bit(2);
        self.generator.settings.next.count = self.fields[1].value.val().get_bits::<8>(0);
        self.generator.settings.next.interval = self.fields[2].value.val();
        self.generator.settings.next.offset = self.fields[3].value.val();
        self.generator.settings.next.words = self.fields[4].value.val().get_bits::<10>(0);
        self.generator.settings.next.load_words = self.fields[5].value.val().get_bits::<10>(0);
        self.generator.settings.next.load_gap = self.fields[6].value.val();
        self.generator.settings.next.load_until = self.fields[7].value.val();
        self.generator.cycle_start.next = self.cycle_start.val();
        self.monitor.reset.next = self.reset.val();
        self.monitor.leaving.next = self.generator.leaving.val();
        self.monitor.number.next = self.generator.number.val();
        self.monitor.wanted.next = bit_cast::<8, 16>(self.bus.request.val().address);

        // The results are on the region's second page. Before the first of them is `tester_done`.
        self.gathered.next = 0.into();
        for i in 0..self.fields.len() {
            self.fields[i].clock.next = self.clock.val();
            self.fields[i].reset.next = self.reset.val();
            self.fields[i].bus.next = self.bus.request.val();
            self.gathered.next = self.gathered.val() | self.fields[i].read.val();
        }
        if (self.bus.request.val().address & 0x01FF) == 0x0100 {
            self.gathered.next = self
                .gathered
                .val()
                .replace_bit(0, self.generator.done.val());
        } else if (self.bus.request.val().address & 0x0100) != 0 {
            self.gathered.next = self.monitor.result.val();
        }
        self.answering.d.next = self.bus.request.val().valid;
        self.bus.reply.next.done = self.answering.q.val() || self.bus.request.val().write;
        self.bus.reply.next.data = self.gathered.val();
    }
}
