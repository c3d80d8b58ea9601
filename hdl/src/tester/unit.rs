//! The tester on two ports of its own, beside a switch. Wires only.

use super::instrument::Instrument;
use super::test_port::TestPort;
use crate::hardware::Hardware;
use crate::parts::{Symbol, build, several, zero};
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
    instrument: Instrument,
    ready: Signal<Local, Bit>,
    silence: Constant<Symbol>,
}

impl Tester {
    pub fn new(hardware: &Hardware) -> Self {
        let types = &hardware.port_types()[hardware.ports()..];
        build!(phys: several(types.len()), ports: types.iter().map(|port| TestPort::new(port, hardware)).collect(),
            silence: zero(); clock, reset, cycle_start, bus, links, instrument, ready)
    }
}

impl Logic for Tester {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, instrument);
        BusTarget::link(&mut self.bus, &mut self.instrument.bus);
        self.instrument.reset.next = self.reset.val();
        self.instrument.cycle_start.next = self.cycle_start.val();
        self.ready.next = false;
        for i in 0..self.ports.len() {
            PhyAtSwitch::link(&mut self.phys[i], &mut self.ports[i].phy);
            self.ports[i].clock.next = self.clock.val();
            self.ports[i].link.next = self.links.val().get_bit(i);
            self.instrument.received[i].next = self.ports[i].received.val();
            if self.instrument.sender.val().index() == i {
                self.ports[i].sending.next = self.instrument.dibit.val();
                self.ready.next = self.ports[i].ready.val();
            } else {
                self.ports[i].sending.next = self.silence.val();
            }
        }
        self.instrument.ready.next = self.ready.val();
        self.instrument.clear.next = self.ready.val();
    }
}
