//! The registers and the process image of `device = "bus"`. An access takes five clocks here, since the
//! image is a byte wide. An address that is nobody's reads as zero.

use super::bus_ports::{BusPorts, WordAccess};
use super::network_time::NetworkTime;
use super::process_image::ProcessImage;
use super::wires::{Digit, InputsAtDevice, OutputsAtImage};
use crate::parts::{build, constant};
use crate::signals::{HostAtSwitch, Pace};
use rust_hdl::prelude::*;

/// A 32-bit register of a bus device, or the start of one of its images. Its value is its byte address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BusRegister {
    /// Bit 0: the switch has lock. Bit 1: the outputs that were taken are valid. Bit 2: newer ones wait.
    Status = 0x000,
    /// Writing bit 0 takes the newest outputs. Writing bit 1 hands the inputs over.
    Command = 0x004,
    /// Bit 0: a sync instant has passed. Bit 1: the outputs have become safe. Writing a bit clears it.
    InterruptPending = 0x008,
    /// The same bits: they raise the interrupt.
    InterruptEnable = 0x00C,
    /// The low half of the network's time in ns, or 0 without lock.
    TimeLow = 0x010,
    /// The high half, as it was when the low one was last read.
    TimeHigh = 0x014,
    /// The bytes of each image.
    ImageBytes = 0x018,
    /// The inputs, which the host writes. They read as zero.
    Inputs = 0x400,
    /// The outputs, which the host reads.
    Outputs = 0x800,
}

#[derive(LogicBlock)]
pub(super) struct BusDevice {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Forgets the inputs, and turns the interrupt off.
    pub reset: Signal<In, Bit>,
    /// From the receiver and the watchdog.
    pub outputs: OutputsAtImage,
    /// To the launcher.
    pub inputs: InputsAtDevice,
    /// Whether the slot table runs, and how far time moves in this clock.
    pub pace: Signal<In, Pace>,
    /// The number of the slot table's first period.
    pub digit: Signal<In, Digit>,
    /// That table's period.
    pub period_ns: Signal<In, Bits<30>>,
    /// The two buses.
    pub host: HostAtSwitch,
    ports: BusPorts,
    image: ProcessImage,
    network_time: NetworkTime,
    /// The clock of the access. The first four are those of its bytes.
    beat: DFF<Bits<3>>,
    read: DFF<Bits<32>>,
    time_high: DFF<Bits<32>>,
    pending: DFF<Bits<2>>,
    enabled: DFF<Bits<2>>,
    /// The watchdog has been content since a sync instant.
    was_alive: DFF<Bit>,
    access: Signal<Local, WordAccess>,
    address: Signal<Local, Bits<10>>,
    lanes: Signal<Local, Bits<4>>,
    data: Signal<Local, Bits<32>>,
    shifted: Signal<Local, Bits<32>>,
    lane_shift: Signal<Local, Bits<5>>,
    value: Signal<Local, Bits<32>>,
    now_ns: Signal<Local, Bits<64>>,
    raised: Signal<Local, Bits<2>>,
    ends: Signal<Local, Bit>,
    sets: Signal<Local, Bit>,
    image_bytes: Constant<Bits<32>>,
}

impl BusDevice {
    pub fn new(image_bytes: usize) -> Self {
        build!(image: ProcessImage::new(image_bytes), image_bytes: constant(image_bytes as u64);
            clock, reset, outputs, inputs, pace, digit, period_ns, host, ports, network_time, beat, read,
            time_high, pending, enabled, was_alive, access, address, lanes, data, shifted, lane_shift, value,
            now_ns, raised, ends, sets)
    }
}

impl Logic for BusDevice {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beat, read, time_high, pending, enabled);
        clock!(self, clock, was_alive, ports, image, network_time);
        self.network_time.pace.next = self.pace.val();
        self.network_time.digit.next = self.digit.val();
        self.network_time.period_ns.next = self.period_ns.val();
        self.ports.reset.next = self.reset.val();
        self.ports.wishbone_request.next = self.host.wishbone_request.val();
        self.ports.axi_request.next = self.host.axi_request.val();
        self.host.wishbone_reply.next = self.ports.wishbone_reply.val();
        self.host.axi_reply.next = self.ports.axi_reply.val();
        self.ports.read_data.next = self.read.q.val();
        self.access.next = self.ports.access.val();
        self.address.next = self.access.val().address;
        self.lanes.next = self.access.val().lanes;
        self.data.next = self.access.val().data;
        self.ends.next = self.ports.active.val() && self.beat.q.val().get_bit(2);
        self.ports.done.next = self.ends.val();
        self.beat.d.next = 0.into();
        if self.ports.active.val() && !self.ends.val() {
            self.beat.d.next = self.beat.q.val() + 1;
        }
        self.sets.next = self.ends.val() && self.access.val().write && self.lanes.val().get_bit(0);

        // The image.
        InputsAtDevice::link(&mut self.inputs, &mut self.image.inputs);
        self.image.reset.next = self.reset.val();
        self.image.run.next = self.outputs.run.val();
        self.image.alive.next = self.outputs.alive.val() && self.was_alive.q.val();
        self.image.delivery.next = self.outputs.delivery.val();
        self.image.address.next =
            (self.address.val() << 2) | bit_cast::<10, 2>(self.beat.q.val().get_bits::<2>(0));
        self.image.write.next = self.ports.active.val()
            && !self.ends.val()
            && self.access.val().write
            && self.address.val().get_bits::<2>(8) == 1
            && self
                .lanes
                .val()
                .get_bit(self.beat.q.val().get_bits::<2>(0).index());
        self.lane_shift.next = bit_cast::<5, 3>(self.beat.q.val()) << 3;
        self.shifted.next = self.data.val() >> self.lane_shift.val();
        self.image.write_data.next = self.shifted.val().get_bits::<8>(0);
        self.image.take.next =
            self.sets.val() && self.address.val() == 1 && self.data.val().get_bit(0);
        self.image.give.next =
            self.sets.val() && self.address.val() == 1 && self.data.val().get_bit(1);

        // The interrupt.
        self.was_alive.d.next =
            self.outputs.alive.val() && (self.was_alive.q.val() || self.outputs.instant.val());
        self.outputs.valid.next = self.was_alive.q.val();
        self.raised.next = self.pending.q.val();
        if self.sets.val() && self.address.val() == 2 {
            self.raised.next = self.raised.val() & !self.data.val().get_bits::<2>(0);
        }
        if self.outputs.instant.val() {
            self.raised.next = self.raised.val() | 1;
        }
        if self.was_alive.q.val() && !self.outputs.alive.val() {
            self.raised.next = self.raised.val() | 2;
        }
        self.pending.d.next = self.raised.val();
        if self.reset.val() {
            self.pending.d.next = 0.into();
            self.enabled.d.next = 0.into();
        } else if self.sets.val() && self.address.val() == 3 {
            self.enabled.d.next = self.data.val().get_bits::<2>(0);
        }
        self.host.interrupt.next = (self.pending.q.val() & self.enabled.q.val()) != 0;

        // What is read.
        self.now_ns.next = 0.into();
        if self.outputs.run.val() {
            self.now_ns.next = self.network_time.now_ns.val();
        }
        self.value.next = 0.into();
        if self.address.val().get_bits::<2>(8) == 2 {
            // A word of which the watchdog has taken a byte is zero as a whole.
            if self.image.valid.val() {
                self.value.next = (self.read.q.val() >> 8)
                    | (bit_cast::<32, 8>(self.image.read_data.val()) << 24);
            }
        } else if self.address.val() == 0 {
            self.value.next = self.value.val().replace_bit(0, self.outputs.run.val());
            self.value.next = self.value.val().replace_bit(1, self.image.valid.val());
            self.value.next = self.value.val().replace_bit(2, self.image.fresh.val());
        } else if self.address.val() == 2 {
            self.value.next = bit_cast::<32, 2>(self.pending.q.val());
        } else if self.address.val() == 3 {
            self.value.next = bit_cast::<32, 2>(self.enabled.q.val());
        } else if self.address.val() == 4 {
            self.value.next = self.now_ns.val().get_bits::<32>(0);
            if self.ends.val() && !self.access.val().write {
                self.time_high.d.next = self.now_ns.val().get_bits::<32>(32);
            }
        } else if self.address.val() == 5 {
            self.value.next = self.time_high.q.val();
        } else if self.address.val() == 6 {
            self.value.next = self.image_bytes.val();
        }
        if self.ports.active.val() {
            self.read.d.next = self.value.val();
        }
    }
}
