//! One port, from its PHY's pins to the crossbar and the core. Wires only.
//!
//! ```text
//!            +-> converter -> crossbar
//! pins -> ingress ----------> crossbar -> egress -> pins
//!            |                   ^
//! ...........|...................|........................
//! core clock v                   |
//!     receive gearbox     transmit gearbox <- merger <- green frames, gPTP messages, polls,
//!                                                       the end station's frames
//! ```

use super::converter::Converter;
use super::egress::Egress;
use super::events::PortEvents;
use super::ingress::Ingress;
use super::merger::Merger;
use super::patcher::patch_carrier;
use crate::crossing::{DdrOutput, Echo, ReceiveGearbox, TransmitGearbox};
use crate::hardware::{Feature, Hardware, PortType};
use crate::parts::{Optional, Symbol, build, zero};
use crate::signals::*;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Port {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The port's number. It is a pin so that like ports share one Verilog module.
    pub number: Signal<In, Bits<3>>,
    /// The PHY's pins.
    pub phy: PhyAtSwitch,
    /// To the link monitor.
    pub status: LinkAtPort,
    /// To the crossbar.
    pub crossbar: CrossbarAtPort,
    /// To the timetable.
    pub gate: GateAtPort,
    /// To the green path.
    pub mac: MacAtPort,
    /// To the time unit.
    pub messages: MessagesAtPort,
    /// To the registers.
    pub registers: RegistersAtPort,
    /// To the end station, if there is one.
    pub internal: Optional<InternalAtPort>,
    ingress: Ingress,
    patch_gearbox: Optional<TransmitGearbox>,
    converter: Optional<Converter>,
    receive_gearbox: ReceiveGearbox,
    merger: Merger,
    transmit_gearbox: TransmitGearbox,
    egress: Egress,
    ddr_output: Optional<DdrOutput>,
    echo: Echo,
    counted: PortEvents,
    red: Signal<Local, Source>,
    patch: Signal<Local, Source>,
    scheduled: Signal<Local, Symbol>,
    internal_events: Signal<Local, InternalEvents>,
    no_patch: Constant<Source>,
    no_events: Constant<InternalEvents>,
    /// 1 without a `ddr_output`, else 0.
    _single_edge: usize,
}

impl Port {
    /// A port of type `port` in a switch with the options of `hardware`. Its red frames may go to ports
    /// of the types in `egresses`.
    pub fn new(
        port: &'static PortType,
        egresses: &[&'static PortType],
        hardware: &Hardware,
    ) -> Self {
        let (preemption, patches) = (hardware.has(Feature::Fragmentation), hardware.has_device());
        build!(ingress: Ingress::new(port, preemption, patches), egress: Egress::new(port, preemption),
            internal: Optional::new(hardware.has_end_station(), InternalAtPort::default),
            patch_gearbox: Optional::new(patches, || TransmitGearbox::new(patch_carrier(port))),
            converter: Optional::new(Converter::is_needed(port, egresses), || Converter::new(port, egresses)),
            receive_gearbox: ReceiveGearbox::new(port), transmit_gearbox: TransmitGearbox::new(port),
            ddr_output: Optional::new(port.forwards_clock(), DdrOutput::default),
            _single_edge: usize::from(!port.forwards_clock()),
            echo: Echo::new(port), no_patch: zero(), no_events: zero();
            clock, number, phy, status, crossbar, gate, mac, messages, registers, merger, counted, red,
            patch, scheduled, internal_events)
    }
}

impl Logic for Port {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receive_gearbox, transmit_gearbox, echo);
        self.echo.rx_clock.next = self.phy.rx_clock.val();
        for _once in 0..self._single_edge {
            self.echo.tx_clock.next = self.phy.tx_clock.val();
        }
        self.echo.beat.next = self.status.beat.val();
        self.status.alive.next = self.echo.alive.val();

        // The end station.
        self.patch.next = self.no_patch.val();
        self.scheduled.next = self.gate.poll.val();
        self.internal_events.next = self.no_events.val();
        for _once in 0..self.internal.count() {
            self.internal.dibit.next = self.receive_gearbox.dibit.val();
            self.internal.red.next = self.receive_gearbox.red.val();
            self.internal.scheduled.next = self.mac.received.ending.val().red;
            self.internal_events.next = self.internal.events.val();
            self.scheduled.next = self.internal.launched.val();
            if !self.scheduled.val().valid {
                self.scheduled.next = self.gate.poll.val();
            }
        }
        for _once in 0..self.patch_gearbox.count() {
            self.patch_gearbox.clock.next = self.clock.val();
            self.patch_gearbox.dibit.next = self.internal.patch.val();
            self.patch.next.view = self.patch_gearbox.view.val();
            self.patch.next.flag = self.patch_gearbox.active.val();
        }

        // From the pins to the crossbar.
        self.ingress.patch.next = self.patch.val();
        self.ingress.clock.next = self.phy.rx_clock.val();
        self.ingress.pins.next = self.phy.rx.val();
        self.ingress.enable.next = self.status.up.val();
        self.ingress.armed.next = self.gate.armed.val();
        self.ingress.preempting.next = self.registers.preemption.val();
        self.red.next.view = self.ingress.view.val();
        self.red.next.flag = self.ingress.marked.val();
        self.crossbar.dibits.next = self.red.val();
        self.crossbar.nibbles.next = self.red.val();
        self.crossbar.synchronous.next = self.red.val();
        for _once in 0..self.converter.count() {
            self.converter.clock.next = self.phy.rx_clock.val();
            self.converter.core_clock.next = self.clock.val();
            self.converter.enable.next = self.status.up.val();
            self.converter.symbol.next = self.ingress.red_symbol.val();
            self.converter.own.next = self.red.val();
            self.crossbar.dibits.next = self.converter.dibits.val();
            self.crossbar.nibbles.next = self.converter.nibbles.val();
            self.crossbar.synchronous.next = self.converter.synchronous.val();
        }

        // From the pins to the core.
        self.receive_gearbox.enable.next = self.status.up.val();
        self.receive_gearbox.view.next = self.ingress.view.val();
        self.receive_gearbox.active.next = self.ingress.active.val();
        self.receive_gearbox.marked.next = self.ingress.marked.val();
        self.mac.received.dibit.next = self.receive_gearbox.dibit.val();
        self.mac.received.red.next = self.receive_gearbox.red.val();

        // From the core to the crossbar.
        self.merger.green.next = self.mac.sending.val();
        self.merger.message.next = self.messages.dibit.val();
        self.merger.scheduled.next = self.scheduled.val();
        self.transmit_gearbox.dibit.next = self.merger.dibit.val();
        self.crossbar.green.next.view = self.transmit_gearbox.view.val();
        self.crossbar.green.next.flag = self.transmit_gearbox.active.val();

        // From the crossbar to the pins.
        for _once in 0..self._single_edge {
            self.egress.clock.next = self.phy.tx_clock.val();
        }
        self.egress.core_clock.next = self.clock.val();
        self.egress.number.next = self.number.val();
        self.egress.enable.next = self.status.up.val();
        self.egress.order.next = self.gate.order.val();
        self.egress.flags.next = self.crossbar.flags.val();
        self.egress.view.next = self.crossbar.view.val();
        self.crossbar.source.next = self.egress.source.val();
        for _once in 0..self._single_edge {
            self.phy.tx.next = self.egress.pins.val();
        }
        for _once in 0..self.ddr_output.count() {
            self.ddr_output.clock.next = self.clock.val();
            self.echo.tx_clock.next = self.ddr_output.tx_clock.val();
            self.egress.clock.next = self.ddr_output.tx_clock.val();
            self.ddr_output.symbol.next = self.egress.pins.val();
            self.phy.tx.next = self.ddr_output.pins.val();
        }
        self.gate.status.next = self.egress.status.val();
        self.messages.ready.next = self.egress.status.val().ready;

        // What is to be counted.
        self.counted.link.next = self.status.up.val();
        self.counted.green_events.next = self.mac.events.val();
        self.counted.ending.next = self.mac.received.ending.val();
        self.counted.clearance.next = self.gate.clearance.val();
        self.counted.internal.next = self.internal_events.val();
        self.registers.events.next = self.counted.events.val();
    }
}
