//! The register bus: takes the accesses of its two hosts in turn, and gives each to its region.
//!
//! A host holds its request until `done`, which comes two clocks later or more. Every access is
//! answered: an address that is nobody's reads as zero.

use super::region::Region;
use crate::parts::{build, several};
use crate::register_map::{
    Addresses, CONTROL_REGION, COUNTER_REGION, STATION_REGION, SYNC_REGION, TABLE_REGION,
};
use crate::signals::{BusHost, BusTarget, Reply, Request};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Access {
    Idle,
    Busy,
    Done,
}

#[derive(LogicBlock)]
pub(super) struct Bus {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Ends the access that is under way.
    pub reset: Signal<In, Bit>,
    /// From the switch's own bus pins.
    pub parallel: BusTarget,
    /// From the serial line and the management agent, which go first.
    pub serial: BusTarget,
    /// To the control registers.
    pub control: BusHost,
    /// To the counters.
    pub counters: BusHost,
    /// To the address table.
    pub stations: BusHost,
    /// To the time unit.
    pub sync: BusHost,
    /// To the slot table.
    pub slots: BusHost,
    /// To the tester or the end station, if there is one.
    pub optional: Vec<BusHost>,
    /// To the management agent, if there is one.
    pub agent: Vec<BusHost>,
    control_region: Region,
    counter_region: Region,
    station_region: Region,
    sync_region: Region,
    table_region: Region,
    optional_region: Vec<Region>,
    agent_region: Vec<Region>,
    state: DFF<Access>,
    /// Keeps the host's own paths out of the switch's.
    held: DFF<Request>,
    for_parallel: DFF<Bit>,
    data: DFF<Bits<16>>,
    request: Signal<Local, Request>,
    reply: Signal<Local, Reply>,
}

impl Bus {
    pub fn new(optional: Option<Addresses>, agent: Option<Addresses>) -> Self {
        build!(control_region: Region::new(CONTROL_REGION), counter_region: Region::new(COUNTER_REGION),
            station_region: Region::new(STATION_REGION), sync_region: Region::new(SYNC_REGION),
            table_region: Region::new(TABLE_REGION), optional: several(optional.is_some().into()),
            optional_region: optional.map(Region::new).into_iter().collect(),
            agent: several(agent.is_some().into()), agent_region: agent.map(Region::new).into_iter().collect();
            clock, reset, parallel, serial, control, counters, stations, sync, slots, state, held,
            for_parallel, data, request, reply)
    }
}

impl Logic for Bus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, held, for_parallel, data);
        self.held.d.next = self.parallel.request.val();
        if self.state.q.val() == Access::Done {
            self.held.d.next.valid = false;
        }
        self.request.next = self.serial.request.val();
        if self.for_parallel.q.val() {
            self.request.next = self.held.q.val();
        }
        self.request.next.valid = self.state.q.val() == Access::Busy;

        BusHost::link(&mut self.control, &mut self.control_region.target);
        BusHost::link(&mut self.counters, &mut self.counter_region.target);
        BusHost::link(&mut self.stations, &mut self.station_region.target);
        BusHost::link(&mut self.sync, &mut self.sync_region.target);
        BusHost::link(&mut self.slots, &mut self.table_region.target);
        self.control_region.access.next = self.request.val();
        self.counter_region.access.next = self.request.val();
        self.station_region.access.next = self.request.val();
        self.sync_region.access.next = self.request.val();
        self.table_region.access.next = self.request.val();
        self.control_region.earlier.next.data = 0.into();
        self.control_region.earlier.next.done = true;
        self.counter_region.earlier.next = self.control_region.later.val();
        self.station_region.earlier.next = self.counter_region.later.val();
        self.sync_region.earlier.next = self.station_region.later.val();
        self.table_region.earlier.next = self.sync_region.later.val();
        self.reply.next = self.table_region.later.val();
        for i in 0..self.optional.len() {
            BusHost::link(&mut self.optional[i], &mut self.optional_region[i].target);
            self.optional_region[i].access.next = self.request.val();
            self.optional_region[i].earlier.next = self.reply.val();
            self.reply.next = self.optional_region[i].later.val();
        }
        for i in 0..self.agent.len() {
            BusHost::link(&mut self.agent[i], &mut self.agent_region[i].target);
            self.agent_region[i].access.next = self.request.val();
            self.agent_region[i].earlier.next = self.reply.val();
            self.reply.next = self.agent_region[i].later.val();
        }

        self.state.d.next = Access::Idle;
        if self.state.q.val() == Access::Busy {
            self.data.d.next = self.reply.val().data;
            self.state.d.next = Access::Busy;
            if self.reply.val().done {
                self.state.d.next = Access::Done;
            }
        } else if self.state.q.val() == Access::Idle {
            self.for_parallel.d.next = self.held.q.val().valid && !self.serial.request.val().valid;
            if self.held.q.val().valid || self.serial.request.val().valid {
                self.state.d.next = Access::Busy;
            }
        }
        if self.reset.val() {
            self.state.d.next = Access::Idle;
        }
        self.parallel.reply.next.data = self.data.q.val();
        self.parallel.reply.next.done =
            self.state.q.val() == Access::Done && self.for_parallel.q.val();
        self.serial.reply.next.data = self.data.q.val();
        self.serial.reply.next.done =
            self.state.q.val() == Access::Done && !self.for_parallel.q.val();
    }
}
