//! The agent's registers and its clock, and its share of the register bus. Core clock. A write takes effect
//! in the next clock, and reset brings back the values that the switch was built with.

use super::protocol::TICK_BITS;
use crate::hardware::Hardware;
use crate::image::Image;
use crate::management::field::Field;
use crate::parts::{build, constant, several};
use crate::register_map::Register;
use crate::signals::{BusHost, BusTarget, Request};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct AgentSettings {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Brings back the values that the switch was built with.
    pub reset: Signal<In, Bit>,
    /// The agent's region of the register bus.
    pub bus: BusTarget,
    /// The part of it that is the script's.
    pub script_bus: BusHost,
    /// The `manager_ports` register.
    pub manager_ports: Signal<Out, Bits<8>>,
    /// The `commit_ports` register.
    pub commit_ports: Signal<Out, Bits<8>>,
    /// The `load_number` register.
    pub load_number: Signal<Out, Bits<32>>,
    /// The `uptime` register.
    pub uptime: Signal<Out, Bits<32>>,
    /// High for one clock in each tick.
    pub tick: Signal<Out, Bit>,
    /// `commit_window` is not zero.
    pub is_in_time: Signal<Out, Bit>,
    /// `script_state` is being written.
    pub state_is_written: Signal<Out, Bit>,
    /// With this.
    pub wanted_state: Signal<Out, Bits<2>>,
    /// The `script_state` register.
    pub script_state: Signal<In, Bits<3>>,
    /// The `script_position` register.
    pub script_position: Signal<In, Bits<14>>,
    /// Each port's `earliest_arrival` register.
    pub earliest: Vec<Signal<In, Bits<16>>>,
    /// Each port's `latest_arrival` register.
    pub latest: Vec<Signal<In, Bits<16>>>,
    /// The manager's ports, those of a commit, and the two words of the load's number.
    fields: Vec<Field>,
    /// `commit_window` and `script_timer`.
    timers: Vec<DFF<Bits<16>>>,
    clocks: DFF<Bits<32>>,
    request: Signal<Local, Request>,
    address: Signal<Local, Bits<16>>,
    is_register: Signal<Local, Bit>,
    writes: Signal<Local, Bit>,
    ticks: Signal<Local, Bit>,
    word: Signal<Local, Bits<16>>,
    gathered: Signal<Local, Bits<16>>,
    timer_at: Vec<Constant<Bits<16>>>,
    earliest_at: Vec<Constant<Bits<16>>>,
    latest_at: Vec<Constant<Bits<16>>>,
    uptime_at: Vec<Constant<Bits<16>>>,
    state_at: Constant<Bits<16>>,
    position_at: Constant<Bits<16>>,
    first_at: Constant<Bits<16>>,
}

const _: () = assert!(TICK_BITS == 14);

impl AgentSettings {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let ports = hardware.ports();
        let field = |register: Register, word: u16, bits| {
            let address = register.address() + word;
            Field::new(address, image.register(address), bits)
        };
        let at = |register: Register| constant(register.address().into());
        let run = |register: Register, words| {
            let addresses = (register.address()..).take(words);
            addresses.map(|address| constant(address.into())).collect()
        };
        build!(fields: vec![field(Register::ManagerPorts, 0, ports as u32), field(Register::CommitPorts, 0, ports as u32),
                field(Register::LoadNumber, 0, 16), field(Register::LoadNumber, 1, 16)],
            timers: several(2), timer_at: vec![at(Register::CommitWindow), at(Register::ScriptTimer)],
            earliest: several(ports), earliest_at: run(Register::EarliestArrival, ports),
            latest: several(ports), latest_at: run(Register::LatestArrival, ports),
            uptime_at: run(Register::Uptime, 2), state_at: at(Register::ScriptState),
            position_at: at(Register::ScriptPosition), first_at: at(Register::ManagerPorts);
            clock, reset, bus, script_bus, manager_ports, commit_ports, load_number, uptime, tick, is_in_time,
            state_is_written, wanted_state, script_state, script_position, clocks, request, address, is_register,
            writes, ticks, word, gathered)
    }
}

impl Logic for AgentSettings {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, clocks);
        self.clocks.d.next = self.clocks.q.val() + 1;
        if self.reset.val() {
            self.clocks.d.next = 0.into();
        }
        self.ticks.next = self.clocks.q.val().get_bits::<14>(0).all();
        self.uptime.next = self.clocks.q.val();
        self.tick.next = self.ticks.val();

        self.request.next = self.bus.request.val();
        self.address.next = self.request.val().address;
        self.is_register.next = (self.address.val() & 0xFF00) == self.first_at.val();
        self.request.next.valid = self.bus.request.val().valid && !self.is_register.val();
        self.script_bus.request.next = self.request.val();
        self.request.next.valid = self.bus.request.val().valid && self.is_register.val();
        self.writes.next = self.request.val().valid && self.request.val().write;
        self.word.next = self.request.val().data;
        self.state_is_written.next = self.writes.val() && self.address.val() == self.state_at.val();
        self.wanted_state.next = self.word.val().get_bits::<2>(0);

        self.gathered.next = 0.into();
        for i in 0..self.fields.len() {
            self.fields[i].clock.next = self.clock.val();
            self.fields[i].reset.next = self.reset.val();
            self.fields[i].bus.next = self.request.val();
            self.gathered.next = self.gathered.val() | self.fields[i].read.val();
        }
        for i in 0..self.timers.len() {
            self.timers[i].clock.next = self.clock.val();
            self.timers[i].d.next = self.timers[i].q.val();
            if self.reset.val() {
                self.timers[i].d.next = 0.into();
            } else if self.writes.val() && self.address.val() == self.timer_at[i].val() {
                self.timers[i].d.next = self.word.val();
            } else if self.ticks.val() && self.timers[i].q.val() != 0 {
                self.timers[i].d.next = self.timers[i].q.val() - 1;
            }
            if self.address.val() == self.timer_at[i].val() {
                self.gathered.next = self.timers[i].q.val();
            }
        }
        for i in 0..self.earliest.len() {
            if self.address.val() == self.earliest_at[i].val() {
                self.gathered.next = self.earliest[i].val();
            } else if self.address.val() == self.latest_at[i].val() {
                self.gathered.next = self.latest[i].val();
            }
        }
        if self.address.val() == self.state_at.val() {
            self.gathered.next = bit_cast::<16, 3>(self.script_state.val());
        } else if self.address.val() == self.position_at.val() {
            self.gathered.next = bit_cast::<16, 14>(self.script_position.val());
        } else if self.address.val() == self.uptime_at[0].val() {
            self.gathered.next = self.clocks.q.val().get_bits::<16>(0);
        } else if self.address.val() == self.uptime_at[1].val() {
            self.gathered.next = self.clocks.q.val().get_bits::<16>(16);
        }
        if self.is_register.val() {
            self.bus.reply.next.data = self.gathered.val();
            self.bus.reply.next.done = true;
        } else {
            self.bus.reply.next = self.script_bus.reply.val();
        }

        self.is_in_time.next = self.timers[0].q.val() != 0;
        self.manager_ports.next = self.fields[0].value.val().get_bits::<8>(0);
        self.commit_ports.next = self.fields[1].value.val().get_bits::<8>(0);
        self.load_number.next = bit_cast::<32, 16>(self.fields[2].value.val())
            | (bit_cast::<32, 16>(self.fields[3].value.val()) << 16);
    }
}
