//! A port with no crossbar and no gate, which only sends and receives for the core. Wires only.

use crate::hardware::{Hardware, PortType};
use crate::parts::{Symbol, build, zero};
use crate::port::Port;
use crate::signals::{Beat, Clearance, Ending, Events, GateOrder, PhyAtSwitch};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct TestPort {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The link is up.
    pub link: Signal<In, Bit>,
    /// The PHY's pins.
    pub phy: PhyAtSwitch,
    /// The frames to send, with their preambles.
    pub sending: Signal<In, Symbol>,
    /// A frame may start. It falls as one leaves.
    pub ready: Signal<Out, Bit>,
    /// The frames that come in.
    pub received: Signal<Out, Symbol>,
    port: Port,
    no_flags: Constant<Bits<8>>,
    silence: Constant<Symbol>,
    shut: Constant<GateOrder>,
    no_beat: Constant<Beat>,
    no_clearance: Constant<Clearance>,
    no_ending: Constant<Ending>,
    no_events: Constant<Events>,
}

impl TestPort {
    pub fn new(port: &'static PortType, hardware: &Hardware) -> Self {
        build!(port: Port::new(port, &[], hardware), no_flags: zero(), silence: zero(), shut: zero(),
            no_beat: zero(), no_clearance: zero(), no_ending: zero(), no_events: zero();
            clock, link, phy, sending, ready, received)
    }
}

impl Logic for TestPort {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, port);
        PhyAtSwitch::link(&mut self.phy, &mut self.port.phy);
        self.port.status.up.next = self.link.val();
        self.port.mac.sending.next = self.sending.val();
        self.ready.next = self.port.messages.ready.val();
        self.received.next = self.port.mac.received.dibit.val();

        // The egress always reads its own green source.
        self.port.number.next = 0.into();
        self.port.crossbar.view.next = self.port.crossbar.green.val().view;
        self.port.crossbar.flags.next = self.no_flags.val().replace_bit(0, self.port.crossbar.green.val().flag);

        // The rest is unused.
        self.port.status.beat.next = self.no_beat.val();
        self.port.gate.armed.next = false;
        self.port.gate.order.next = self.shut.val();
        self.port.gate.poll.next = self.silence.val();
        self.port.gate.clearance.next = self.no_clearance.val();
        self.port.mac.received.ending.next = self.no_ending.val();
        self.port.mac.events.next = self.no_events.val();
        self.port.messages.dibit.next = self.silence.val();
        self.port.registers.preemption.next = false;
    }
}
