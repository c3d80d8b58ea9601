//! The whole switch: wires only, but for the synchroniser of the link inputs.

use crate::crossing::{Packer, Sampler, Stages, Synchroniser};
use crate::green::Bridge;
use crate::hardware::Hardware;
use crate::image::Image;
use crate::management::bus::{Bus, Reply, Request};
use crate::management::control::Control;
use crate::management::counters::Counters;
use crate::management::serial::{SerialReplies, SerialRequests};
use crate::parts::{Symbol, build, constant, several};
use crate::port::{Egress, EgressStatus, Ingress, ReceivePins};
use crate::red::Crossbar;
use crate::sync::SyncUnit;
use crate::time::{Clearance, Timetable};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Switch {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub cycle_start: Signal<Out, Bit>,
    pub locked: Signal<Out, Bit>,
    pub request: Signal<In, Request>,
    pub reply: Signal<Out, Reply>,
    pub link_up: Signal<In, Bits<8>>,
    pub rx_clock: Vec<Signal<In, Clock>>,
    pub tx_clock: Vec<Signal<In, Clock>>,
    pub rx: Vec<Signal<In, ReceivePins>>,
    pub tx: Vec<Signal<Out, Symbol>>,
    pub ingress_red: Vec<Signal<Out, Bit>>,
    pub egress_phase: Vec<Signal<Out, Bits<2>>>,
    in_reset: DFF<Bit>,
    link_here: Synchroniser<Bits<8>>,
    /// The ports that are in use: their link is up and the switch is out of reset.
    links: DFF<Bits<8>>,
    ingresses: Vec<Ingress>,
    samplers: Vec<Sampler>,
    packers: Vec<Packer>,
    crossbar: Crossbar,
    egresses: Vec<Egress>,
    timetable: Timetable,
    bridge: Bridge,
    sync: SyncUnit,
    bus: Bus,
    control: Control,
    counters: Counters,
    requests: SerialRequests,
    replies: SerialReplies,
    clearance: Signal<Local, Clearance>,
    status: Signal<Local, EgressStatus>,
    ready: Signal<Local, Bits<8>>,
    all_ports: Constant<Bits<8>>,
}

impl Switch {
    pub fn new(hardware: &Hardware, image: Option<&Image>) -> Self {
        let (ports, kind) = (hardware.ports(), hardware.kind());
        let blank = Image::blank(hardware);
        let image = image.unwrap_or(&blank);
        assert_eq!(
            image.hardware(),
            hardware,
            "the image is for other hardware"
        );
        let mut switch = build!(rx_clock: several(ports), tx_clock: several(ports),
            rx: several(ports), tx: several(ports), ingress_red: several(ports),
            egress_phase: several(ports), link_here: Synchroniser::new(Stages::Two),
            ingresses: (0..ports).map(|_| Ingress::new(kind)).collect(),
            samplers: (0..ports).map(|_| Sampler::new(kind)).collect(),
            packers: (0..ports).map(|_| Packer::new(kind)).collect(),
            egresses: (0..ports).map(|port| Egress::new(hardware, port)).collect(),
            crossbar: Crossbar::new(ports), timetable: Timetable::new(hardware, image.table()),
            bridge: Bridge::new(hardware, image.stations()),
            control: Control::new(hardware, image), counters: Counters::new(hardware),
            sync: SyncUnit::new(hardware, image.sync_settings()),
            all_ports: constant(hardware.port_mask());
            clock, reset, uart_rx, uart_tx, cycle_start, request, reply, link_up, in_reset, links,
            bus, requests, replies, clearance, locked, status, ready);
        switch.connect_all();
        switch
    }
}

impl Logic for Switch {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, in_reset, link_here, links, timetable, bridge, sync
        );
        clock!(self, clock, bus, control, counters, requests, replies);
        self.in_reset.d.next = self.reset.val();
        self.link_here.foreign.next = self.link_up.val() & self.all_ports.val();
        self.links.d.next = self.link_here.settled.val();
        if self.in_reset.q.val() {
            self.links.d.next = 0.into();
        }

        self.ready.next = 0.into();
        for i in 0..self.ingresses.len() {
            self.ingresses[i].clock.next = self.rx_clock[i].val();
            self.ingresses[i].pins.next = self.rx[i].val();
            self.ingresses[i].enable.next = self.links.q.val().get_bit(i);
            self.ingresses[i].armed.next = self.timetable.armed[i].val();
            self.samplers[i].clock.next = self.clock.val();
            self.samplers[i].view.next = self.ingresses[i].view.val();
            self.samplers[i].active.next = self.ingresses[i].active.val();
            self.samplers[i].marked.next = self.ingresses[i].marked.val();
            self.packers[i].clock.next = self.clock.val();
            self.packers[i].dibit.next = self.bridge.sending[i].val();
            self.crossbar.red[i].next = self.ingresses[i].view.val();
            self.crossbar.red_flags[i].next = self.ingresses[i].marked.val();
            self.crossbar.green[i].next = self.packers[i].view.val();
            self.crossbar.green_flags[i].next = self.packers[i].active.val();
            self.crossbar.sources[i].next = self.egresses[i].source.val();
            self.egresses[i].clock.next = self.tx_clock[i].val();
            self.egresses[i].core_clock.next = self.clock.val();
            self.egresses[i].enable.next = self.links.q.val().get_bit(i);
            self.egresses[i].order.next = self.timetable.orders[i].val();
            self.egresses[i].flags.next = self.crossbar.flags[i].val();
            self.egresses[i].view.next = self.crossbar.views[i].val();
            self.tx[i].next = self.egresses[i].pins.val();

            self.clearance.next = self.timetable.clearances[i].val();
            self.timetable.offers[i].next = self.bridge.offers[i].val();
            self.status.next = self.egresses[i].status.val();
            self.ready.next = self.ready.val().replace_bit(i, self.status.val().ready);
            self.timetable.statuses[i].next = self.status.val();
            self.timetable.largest_bytes[i].next = self.control.largest_bytes[i].val();
            self.bridge.received[i].next = self.samplers[i].dibit.val();
            self.bridge.red[i].next = self.samplers[i].red.val();
            self.bridge.clearances[i].next = self.clearance.val();
            self.bridge.largest_bytes[i].next = self.control.largest_bytes[i].val();
            self.counters.events[i].next = self.bridge.events[i].val();
            self.ingress_red[i].next = self.timetable.armed[i].val();
            self.egress_phase[i].next = self.clearance.val().phase;
        }

        self.sync.enable.next = self.control.timing.val().run;
        self.sync.period_ns.next = self.control.timing.val().period_ns;
        self.sync.bus.next = self.bus.sync.val();
        self.sync.overheard.next = self.bridge.overheard.val();
        self.sync.links.next = self.links.q.val();
        self.sync.clear.next = self.bridge.clear.val();
        self.sync.ready.next = self.ready.val();
        self.bus.sync_reply.next = self.sync.reply.val();
        self.bridge.claim.next = self.sync.claim.val();
        self.bridge.limited.next = self.sync.pace.val().run;
        self.control.locked.next = self.sync.pace.val().run;
        self.locked.next = self.sync.pace.val().run;
        self.timetable.pace.next = self.sync.pace.val();
        self.timetable.reset.next = self.in_reset.q.val();
        self.timetable.timing.next = self.control.timing.val();
        self.timetable.bus.next = self.bus.slots.val();
        self.cycle_start.next = self.timetable.cycle_start.val();
        self.bridge.reset.next = self.in_reset.q.val();
        self.bridge.links.next = self.links.q.val();
        self.bridge.ageing_interval.next = self.control.ageing_interval.val();
        self.bridge.bus.next = self.bus.stations.val();
        self.bridge.backlog.next = self.counters.backlog.val();
        self.control.reset.next = self.in_reset.q.val();
        self.control.bus.next = self.bus.control.val();
        self.control.links.next = self.links.q.val();
        self.counters.reset.next = self.in_reset.q.val();
        self.counters.bus.next = self.bus.counters.val();
        self.bus.reset.next = self.in_reset.q.val();
        self.bus.parallel.next = self.request.val();
        self.bus.serial.next = self.requests.request.val();
        self.bus.control_data.next = self.control.data.val();
        self.bus.counters_reply.next = self.counters.reply.val();
        self.bus.stations_reply.next = self.bridge.reply.val();
        self.reply.next = self.bus.parallel_reply.val();
        self.requests.reset.next = self.in_reset.q.val();
        self.requests.line.next = self.uart_rx.val();
        self.requests.done.next = self.bus.serial_reply.val().done;
        self.replies.reply.next = self.bus.serial_reply.val();
        self.uart_tx.next = self.replies.line.val();
    }
}
