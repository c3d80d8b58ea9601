//! Wires the tester's two ports, its registers, its generator and its monitor together.

use super::generator::Generator;
use super::monitor::Monitor;
use super::test_port::TestPort;
use crate::hardware::Hardware;
use crate::management::field::Field;
use crate::parts::{Symbol, build, several, zero};
use crate::register_map::Register;
use crate::signals::{BusTarget, PhyAtSwitch};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Tester {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Stops a run.
    pub reset: Signal<In, Bit>,
    /// The switch's own, from which a windowed run counts.
    pub cycle_start: Signal<In, Bit>,
    /// Its region of the register bus.
    pub bus: BusTarget,
    /// A bit for each of its ports whose link is up.
    pub links: Signal<In, Bits<2>>,
    /// Each port's PHY.
    pub phys: Vec<PhyAtSwitch>,
    ports: Vec<TestPort>,
    fields: Vec<Field>,
    generator: Generator,
    monitor: Monitor,
    answering: DFF<Bit>,
    sender: Signal<Local, Bits<1>>,
    gathered: Signal<Local, Bits<16>>,
    silence: Constant<Symbol>,
}

impl Tester {
    pub fn new(hardware: &Hardware) -> Self {
        let types = &hardware.port_types()[hardware.ports()..];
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
        build!(phys: several(types.len()), ports: types.iter().map(|port| TestPort::new(port, hardware)).collect(),
            fields: fields.map(|(register, bits)| Field::new(register.address(), 0, bits)).into(), silence: zero();
            clock, reset, cycle_start, bus, links, generator, monitor, answering, sender, gathered)
    }
}

impl Logic for Tester {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, generator, monitor, answering);
        self.sender.next = self.fields[0].value.val().get_bits::<1>(2);
        for i in 0..self.ports.len() {
            PhyAtSwitch::link(&mut self.phys[i], &mut self.ports[i].phy);
            self.ports[i].clock.next = self.clock.val();
            self.ports[i].link.next = self.links.val().get_bit(i);
            if self.sender.val().index() == i {
                self.ports[i].sending.next = self.generator.dibit.val();
            } else {
                self.ports[i].sending.next = self.silence.val();
            }
        }
        if self.sender.val() == 0 {
            self.generator.ready.next = self.ports[0].ready.val();
            self.monitor.dibit.next = self.ports[1].received.val();
        } else {
            self.generator.ready.next = self.ports[1].ready.val();
            self.monitor.dibit.next = self.ports[0].received.val();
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
