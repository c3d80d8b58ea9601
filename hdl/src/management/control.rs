//! The control registers. A write takes effect in the next clock, and reset brings back the values
//! that the switch was built with.

use super::bus::Request;
use super::map::{Register, VERSION};
use crate::hardware::Hardware;
use crate::image::Image;
use crate::parts::{build, constant, several};
use rust_hdl::prelude::*;

/// The registers that the timetable runs by.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Timing {
    pub cycle_ns: Bits<30>,
    pub period_ns: Bits<30>,
    pub accept_clocks: Bits<14>,
    pub run: Bit,
}

/// One register, and its part of the read multiplexer.
#[derive(LogicBlock)]
struct Field {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    bus: Signal<In, Request>,
    value: Signal<Out, Bits<16>>,
    /// The value if the bus is addressing this register, else zero.
    read: Signal<Out, Bits<16>>,
    held: DFF<Bits<16>>,
    addressed: Signal<Local, Bit>,
    address: Constant<Bits<16>>,
    initial_value: Constant<Bits<16>>,
    writable: Constant<Bits<16>>,
}

impl Field {
    /// A register of which the low `bits` bits can be written.
    fn new(address: u16, initial_value: u16, bits: u32) -> Self {
        build!(address: constant(address.into()), initial_value: constant(initial_value.into()),
            writable: constant((1 << bits) - 1); clock, reset, bus, value, read, held, addressed)
    }
}

impl Logic for Field {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.addressed.next = (self.bus.val().address & 0x0FFF) == self.address.val();
        if self.reset.val() {
            self.held.d.next = self.initial_value.val() & self.writable.val();
        } else if self.addressed.val() && self.bus.val().valid && self.bus.val().write {
            self.held.d.next = self.bus.val().data & self.writable.val();
        }
        self.value.next = self.held.q.val() | (self.initial_value.val() & !self.writable.val());
        if self.addressed.val() {
            self.read.next = self.value.val();
        } else {
            self.read.next = 0.into();
        }
    }
}

#[derive(LogicBlock)]
pub(crate) struct Control {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Request>,
    pub data: Signal<Out, Bits<16>>,
    pub links: Signal<In, Bits<8>>,
    pub locked: Signal<In, Bit>,
    pub timing: Signal<Out, Timing>,
    pub ageing_interval: Signal<Out, Bits<16>>,
    pub largest_bytes: Vec<Signal<Out, Bits<11>>>,
    /// In the order of `SETTINGS`, then each port's `largest`, then the constants.
    fields: Vec<Field>,
    gathered: Signal<Local, Bits<16>>,
    links_address: Constant<Bits<16>>,
    locked_address: Constant<Bits<16>>,
}

/// The writable registers but for `largest`, with their widths.
const SETTINGS: [(Register, u32); 7] = [
    (Register::Run, 1),
    (Register::Accept, 14),
    (Register::CycleLow, 16),
    (Register::CycleHigh, 14),
    (Register::PeriodLow, 16),
    (Register::PeriodHigh, 14),
    (Register::Ageing, 16),
];

impl Control {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let settings = SETTINGS.map(|(register, bits)| (register.address(), bits));
        let largest = (0..hardware.ports() as u16).map(|p| (Register::Largest.address() + p, 11));
        let constants = [
            (Register::Version, VERSION),
            (Register::Ports, hardware.ports() as u16),
            (Register::Windows, hardware.windows_per_port() as u16),
            (Register::Stations, hardware.stations() as u16),
        ];
        let fields = (settings.into_iter().chain(largest))
            .map(|(address, bits)| Field::new(address, image.register(address), bits))
            .chain(constants.map(|(register, value)| Field::new(register.address(), value, 0)));
        build!(fields: fields.collect(), largest_bytes: several(hardware.ports()),
            links_address: constant(Register::Links.address().into()),
            locked_address: constant(Register::Locked.address().into());
            clock, reset, bus, data, links, locked, timing, ageing_interval, gathered)
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        self.gathered.next = 0.into();
        if (self.bus.val().address & 0x0FFF) == self.links_address.val() {
            self.gathered.next = bit_cast::<16, 8>(self.links.val());
        } else if (self.bus.val().address & 0x0FFF) == self.locked_address.val()
            && self.locked.val()
        {
            self.gathered.next = 1.into();
        }
        for i in 0..self.fields.len() {
            self.fields[i].clock.next = self.clock.val();
            self.fields[i].reset.next = self.reset.val();
            self.fields[i].bus.next = self.bus.val();
            self.gathered.next = self.gathered.val() | self.fields[i].read.val();
        }
        self.data.next = self.gathered.val();
        self.timing.next.run = self.fields[0].value.val().get_bit(0) && !self.reset.val();
        self.timing.next.accept_clocks = self.fields[1].value.val().get_bits::<14>(0);
        self.timing.next.cycle_ns = bit_cast::<30, 16>(self.fields[2].value.val())
            | (bit_cast::<30, 16>(self.fields[3].value.val()) << 16);
        self.timing.next.period_ns = bit_cast::<30, 16>(self.fields[4].value.val())
            | (bit_cast::<30, 16>(self.fields[5].value.val()) << 16);
        self.ageing_interval.next = self.fields[6].value.val();
        for i in 0..self.largest_bytes.len() {
            self.largest_bytes[i].next = self.fields[7 + i].value.val().get_bits::<11>(0);
        }
    }
}
