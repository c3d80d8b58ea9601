//! The register bus: gives each access of its two masters to the region that it is for.
//!
//! A master holds its request until `done`, which comes two clocks later or more. Every access is
//! answered: an address that is nobody's reads as zero.

use super::map::{CONTROL_REGION, COUNTER_REGION, STATION_REGION, SYNC_REGION, TABLE_REGION};
use crate::parts::{build, constant};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Request {
    pub address: Bits<16>,
    pub data: Bits<16>,
    pub write: Bit,
    pub valid: Bit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Reply {
    pub data: Bits<16>,
    pub done: Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Access {
    Idle,
    Busy,
    Done,
}

#[derive(LogicBlock)]
pub(crate) struct Bus {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub parallel: Signal<In, Request>,
    pub serial: Signal<In, Request>,
    pub parallel_reply: Signal<Out, Reply>,
    pub serial_reply: Signal<Out, Reply>,
    pub control: Signal<Out, Request>,
    pub counters: Signal<Out, Request>,
    pub stations: Signal<Out, Request>,
    pub slots: Signal<Out, Request>,
    pub sync: Signal<Out, Request>,
    pub sync_reply: Signal<In, Reply>,
    pub control_data: Signal<In, Bits<16>>,
    pub counters_reply: Signal<In, Reply>,
    pub stations_reply: Signal<In, Reply>,
    state: DFF<Access>,
    /// Keeps the master's own paths out of the switch's.
    held: DFF<Request>,
    for_parallel: DFF<Bit>,
    data: DFF<Bits<16>>,
    request: Signal<Local, Request>,
    region: Signal<Local, Bits<16>>,
    busy: Signal<Local, Bit>,
    control_region: Constant<Bits<16>>,
    counter_region: Constant<Bits<16>>,
    station_region: Constant<Bits<16>>,
    sync_region: Constant<Bits<16>>,
    table_region: Constant<Bits<16>>,
}

impl Default for Bus {
    fn default() -> Self {
        build!(control_region: constant(CONTROL_REGION.into()),
            counter_region: constant(COUNTER_REGION.into()),
            station_region: constant(STATION_REGION.into()),
            sync_region: constant(SYNC_REGION.into()),
            table_region: constant(TABLE_REGION.into());
            clock, reset, parallel, serial, parallel_reply, serial_reply, control, counters,
            stations, slots, sync, sync_reply, control_data, counters_reply, stations_reply, state, held,
            for_parallel, data, request, region, busy)
    }
}

impl Logic for Bus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, held, for_parallel, data);
        self.held.d.next = self.parallel.val();
        if self.state.q.val() == Access::Done {
            self.held.d.next.valid = false;
        }
        self.request.next = self.serial.val();
        if self.for_parallel.q.val() {
            self.request.next = self.held.q.val();
        }
        self.region.next = self.request.val().address & 0xF000;
        self.busy.next = self.state.q.val() == Access::Busy;
        self.request.next.valid = self.busy.val() && self.region.val() == self.control_region.val();
        self.control.next = self.request.val();
        self.request.next.valid = self.busy.val() && self.region.val() == self.counter_region.val();
        self.counters.next = self.request.val();
        self.request.next.valid = self.busy.val() && self.region.val() == self.station_region.val();
        self.stations.next = self.request.val();
        self.request.next.valid = self.busy.val() && self.region.val() == self.sync_region.val();
        self.sync.next = self.request.val();
        self.request.next.valid =
            self.busy.val() && (self.region.val() & 0xE000) == self.table_region.val();
        self.slots.next = self.request.val();

        self.state.d.next = Access::Idle;
        if self.busy.val() {
            self.state.d.next = Access::Done;
            self.data.d.next = 0.into();
            if self.region.val() == self.control_region.val() {
                self.data.d.next = self.control_data.val();
            } else if self.region.val() == self.counter_region.val() {
                self.data.d.next = self.counters_reply.val().data;
                if !self.counters_reply.val().done {
                    self.state.d.next = Access::Busy;
                }
            } else if self.region.val() == self.station_region.val() {
                self.data.d.next = self.stations_reply.val().data;
                if !self.stations_reply.val().done {
                    self.state.d.next = Access::Busy;
                }
            } else if self.region.val() == self.sync_region.val() {
                self.data.d.next = self.sync_reply.val().data;
                if !self.sync_reply.val().done {
                    self.state.d.next = Access::Busy;
                }
            }
        } else if self.state.q.val() == Access::Idle {
            self.for_parallel.d.next = self.held.q.val().valid && !self.serial.val().valid;
            if self.held.q.val().valid || self.serial.val().valid {
                self.state.d.next = Access::Busy;
            }
        }
        if self.reset.val() {
            self.state.d.next = Access::Idle;
        }
        self.parallel_reply.next.data = self.data.q.val();
        self.parallel_reply.next.done =
            self.state.q.val() == Access::Done && self.for_parallel.q.val();
        self.serial_reply.next.data = self.data.q.val();
        self.serial_reply.next.done =
            self.state.q.val() == Access::Done && !self.for_parallel.q.val();
    }
}
