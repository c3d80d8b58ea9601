//! The end station's registers, and its share of the register bus. A write takes effect in the next
//! clock, and reset brings back the values that the switch was built with.

use super::layout::REGISTERS_BIT;
use crate::hardware::Hardware;
use crate::image::Image;
use crate::management::field::{Field, PAGE_MASK};
use crate::parts::{build, constant, several};
use crate::register_map::{Register, pin_bytes};
use crate::signals::{BusHost, BusTarget, Request};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct EndStationSettings {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Brings back the values that the switch was built with.
    pub reset: Signal<In, Bit>,
    /// The end station's region of the register bus.
    pub bus: BusTarget,
    /// The part of it that is the table's.
    pub table_bus: BusHost,
    /// The access to the registers.
    pub access: Signal<Out, Request>,
    /// The held stream's register that it addresses, or zero.
    pub held_read: Signal<In, Bits<16>>,
    /// The `io_valid` register.
    pub io_valid: Signal<In, Bit>,
    /// The `station_period` register.
    pub period_ns: Signal<Out, Bits<30>>,
    /// The `watched_streams` register.
    pub watched: Signal<Out, Bits<4>>,
    /// Each stream's `period_ratio` register.
    pub ratios: Vec<Signal<Out, Bits<16>>>,
    /// The period's two words, the watched streams, the pins' bytes, and then the ratios.
    fields: Vec<Field>,
    request: Signal<Local, Request>,
    address: Signal<Local, Bits<16>>,
    is_register: Signal<Local, Bit>,
    gathered: Signal<Local, Bits<16>>,
    word: Signal<Local, Bits<16>>,
    io_valid_at: Constant<Bits<16>>,
    page_mask: Constant<Bits<16>>,
}

const _: () = assert!(REGISTERS_BIT == 11);

impl EndStationSettings {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let streams = hardware.device_streams();
        let field = |register: Register, word: u16, bits| {
            let address = register.address() + word;
            Field::new(address, image.register(address), bits)
        };
        let mut fields = vec![
            field(Register::StationPeriod, 0, 16),
            field(Register::StationPeriod, 1, 14),
            field(Register::WatchedStreams, 0, streams as u32),
            Field::new(Register::PinBytes.address(), pin_bytes(hardware), 0),
        ];
        fields.extend((0..streams as u16).map(|slot| field(Register::PeriodRatio, slot, 16)));
        build!(fields: fields, ratios: several(streams), page_mask: constant(PAGE_MASK),
            io_valid_at: constant(u64::from(Register::IoValid.address()) & PAGE_MASK);
            clock, reset, bus, table_bus, access, held_read, io_valid, period_ns, watched, request, address,
            is_register, gathered, word)
    }
}

impl Logic for EndStationSettings {
    #[hdl_gen]
    fn update(&mut self) {
        self.request.next = self.bus.request.val();
        self.address.next = self.request.val().address;
        self.is_register.next = self.address.val().get_bit(11);
        self.request.next.valid = self.bus.request.val().valid && !self.is_register.val();
        self.table_bus.request.next = self.request.val();
        self.request.next.valid = self.bus.request.val().valid && self.is_register.val();
        self.access.next = self.request.val();
        self.gathered.next = self.held_read.val();
        if self.io_valid.val()
            && (self.address.val() & self.page_mask.val()) == self.io_valid_at.val()
        {
            self.gathered.next = self.gathered.val() | 1;
        }
        for i in 0..self.fields.len() {
            self.fields[i].clock.next = self.clock.val();
            self.fields[i].reset.next = self.reset.val();
            self.fields[i].bus.next = self.request.val();
            self.gathered.next = self.gathered.val() | self.fields[i].read.val();
        }
        if self.is_register.val() {
            self.bus.reply.next.data = self.gathered.val();
            self.bus.reply.next.done = true;
        } else {
            self.bus.reply.next = self.table_bus.reply.val();
        }
        self.period_ns.next = bit_cast::<30, 16>(self.fields[0].value.val())
            | (bit_cast::<30, 16>(self.fields[1].value.val()) << 16);
        self.word.next = self.fields[2].value.val();
        self.watched.next = self.word.val().get_bits::<4>(0);
        for i in 0..self.ratios.len() {
            self.ratios[i].next = self.fields[4 + i].value.val();
        }
    }
}
