//! The switch's registers, and the ways to them. Core clock; wires only.
//!
//! ```text
//! bus pins ----+        +-> control registers     +-> time unit
//! serial line -+-> bus -+-> counters              +-> slot table
//! agent -------+        +-------------------------+-> address table, tester or end station, agent
//! ```

use super::arbiter::BusArbiter;
use super::bus::Bus;
use super::control::Control;
use super::counters::Counters;
use super::serial::{SerialReplies, SerialRequests};
use crate::hardware::{Feature, Hardware};
use crate::image::Image;
use crate::parts::{build, several};
use crate::register_map::{AGENT_REGION, END_STATION_REGION, TESTER_REGION};
use crate::signals::{
    BusHost, BusTarget, GreenAtRegisters, PortAtRegisters, Reply, Request, TimeAtRegisters,
    TimetableAtRegisters,
};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Registers {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Brings back the values that the switch was built with, and clears the counters.
    pub reset: Signal<In, Bit>,
    /// For simulation: run the serial line fast.
    pub hurry: Signal<In, Bit>,
    /// The serial line into the switch.
    pub uart_rx: Signal<In, Bit>,
    /// The serial line out of it.
    pub uart_tx: Signal<Out, Bit>,
    /// The switch's own bus pins.
    pub parallel: BusTarget,
    /// The `links` register.
    pub links: Signal<In, Bits<8>>,
    /// The `link_states` register.
    pub link_states: Signal<In, Bits<32>>,
    /// To each port.
    pub ports: Vec<PortAtRegisters>,
    /// Each port's `largest` register.
    pub largest_bytes: Vec<Signal<Out, Bits<11>>>,
    /// To the timetable.
    pub timetable: TimetableAtRegisters,
    /// To the green path.
    pub green: GreenAtRegisters,
    /// To the time unit.
    pub sync: TimeAtRegisters,
    /// To the tester or the end station, if there is one. No switch has both.
    pub optional: Vec<BusHost>,
    /// To the management agent's registers, if there is one.
    pub agent: Vec<BusHost>,
    /// From that agent.
    pub from_agent: Vec<BusTarget>,
    arbiter: Vec<BusArbiter>,
    requests: SerialRequests,
    replies: SerialReplies,
    bus: Bus,
    control: Control,
    counters: Counters,
    preempting: Signal<Local, Bits<8>>,
    serial_request: Signal<Local, Request>,
    serial_reply: Signal<Local, Reply>,
}

impl Registers {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let tester = hardware.has_tester().then_some(TESTER_REGION);
        let optional = tester.or(hardware.has_end_station().then_some(END_STATION_REGION));
        let agent = hardware.has(Feature::Management).then_some(AGENT_REGION);
        let agents = agent.is_some().into();
        build!(ports: several(hardware.ports()), largest_bytes: several(hardware.ports()),
            optional: several(optional.is_some().into()), bus: Bus::new(optional, agent),
            agent: several(agents), from_agent: several(agents), arbiter: several(agents),
            control: Control::new(hardware, image), counters: Counters::new(hardware);
            clock, reset, hurry, uart_rx, uart_tx, parallel, links, link_states, timetable, green, sync,
            requests, replies, preempting, serial_request, serial_reply)
    }
}

impl Logic for Registers {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, requests, replies, bus, control, counters);
        self.requests.reset.next = self.reset.val();
        self.bus.reset.next = self.reset.val();
        self.control.reset.next = self.reset.val();
        self.counters.reset.next = self.reset.val();

        // The hosts.
        BusTarget::link(&mut self.parallel, &mut self.bus.parallel);
        self.requests.hurry.next = self.hurry.val();
        self.requests.line.next = self.uart_rx.val();
        self.serial_request.next = self.requests.request.val();
        self.serial_reply.next = self.bus.serial.reply.val();
        for i in 0..self.arbiter.len() {
            self.arbiter[i].clock.next = self.clock.val();
            self.arbiter[i].first.request.next = self.requests.request.val();
            self.arbiter[i].bus.reply.next = self.bus.serial.reply.val();
            BusTarget::link(&mut self.from_agent[i], &mut self.arbiter[i].second);
            BusHost::link(&mut self.agent[i], &mut self.bus.agent[i]);
            self.serial_request.next = self.arbiter[i].bus.request.val();
            self.serial_reply.next = self.arbiter[i].first.reply.val();
        }
        self.requests.done.next = self.serial_reply.val().done;
        self.bus.serial.request.next = self.serial_request.val();
        self.replies.hurry.next = self.hurry.val();
        self.replies.address.next = self.requests.request.val().address;
        self.replies.reply.next = self.serial_reply.val();
        self.uart_tx.next = self.replies.line.val();

        // The regions.
        BusHost::join(&mut self.bus.control, &mut self.control.bus);
        BusHost::join(&mut self.bus.counters, &mut self.counters.bus);
        BusHost::link(&mut self.green.stations, &mut self.bus.stations);
        BusHost::link(&mut self.sync.memory, &mut self.bus.sync);
        BusHost::link(&mut self.timetable.table, &mut self.bus.slots);
        for i in 0..self.optional.len() {
            BusHost::link(&mut self.optional[i], &mut self.bus.optional[i]);
        }

        // What the registers show.
        self.control.links.next = self.links.val();
        self.control.link_states.next = self.link_states.val();
        self.control.locked.next = self.sync.locked.val();
        self.control.choice.next = self.timetable.choice.val();
        self.timetable.log_address.next = self.bus.control.request.val().address;
        self.control.error_log.next = self.timetable.log_data.val();

        // What they set.
        self.timetable.timing.next = self.control.timing.val();
        self.timetable.poll_source.next = self.control.extras.val().poll_source;
        self.sync.run.next = self.control.timing.val().run;
        self.green.extras.next = self.control.extras.val();
        self.green.ageing_interval.next = self.control.ageing_interval.val();
        self.green.locked.next = self.sync.locked.val();
        self.green.backlog.next = self.counters.backlog.val();
        self.preempting.next = self.control.extras.val().fragment_ports;
        for i in 0..self.ports.len() {
            self.ports[i].preemption.next = self.preempting.val().get_bit(i);
            self.largest_bytes[i].next = self.control.largest_bytes[i].val();
            self.counters.events[i].next = self.ports[i].events.val();
        }
    }
}
