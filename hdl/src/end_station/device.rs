//! The built-in device: its receiver, its watchdog, its sync instants, and its pins or its bus. Wires
//! only, but for the register on `sync`, which rises as a pin device's outputs change.

use super::bus_device::BusDevice;
use super::field_receiver::FieldReceiver;
use super::layout::List;
use super::list_timer::ListTimer;
use super::pin_device::PinDevice;
use super::watchdog::Watchdog;
use super::wires::*;
use crate::hardware::{Feature, Hardware};
use crate::parts::{Optional, Symbol, build, several};
use crate::signals::{HostAtSwitch, IoStatus, Pace};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Device {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Resets a bus device's registers.
    pub reset: Signal<In, Bit>,
    /// Where the end station is in its period.
    pub moment: Signal<In, Moment>,
    /// Whether the slot table runs, and how far time moves in this clock.
    pub pace: Signal<In, Pace>,
    /// The number of the slot table's first period.
    pub digit: Signal<In, Digit>,
    /// That table's period.
    pub period_ns: Signal<In, Bits<30>>,
    /// A bit for each stream that it listens to.
    pub watched: Signal<In, Bits<4>>,
    /// To the table, for the descriptors.
    pub descriptors: TableAtReader,
    /// To the table, for the list for receiving.
    pub windows: TableAtReader,
    /// To the table, for the list of sync instants.
    pub instants: TableAtReader,
    /// What comes in at each port.
    pub dibits: Vec<Signal<In, Symbol>>,
    /// A bit for each port whose frame took the red path.
    pub red: Signal<In, Bits<8>>,
    /// The held frames that the end station itself launches.
    pub launched: Signal<In, Symbol>,
    /// The ingress at which a window with no egress waits for its frame, as a mask.
    pub arming: Signal<Out, Bits<8>>,
    /// The same ingress, while it takes a frame from there.
    pub judging: Signal<Out, Bits<8>>,
    /// The same ingress, if its frame is a stray.
    pub strays: Signal<Out, Bits<8>>,
    /// To the launcher.
    pub inputs: InputsAtDevice,
    /// The sync instant, and whether the outputs are valid.
    pub status: Signal<Out, IoStatus>,
    /// A pin device's inputs, a byte each.
    pub io_in: Vec<Signal<In, Bits<8>>>,
    /// A pin device's outputs, a byte each.
    pub io_out: Vec<Signal<Out, Bits<8>>>,
    /// A bus device's buses.
    pub host: Vec<HostAtSwitch>,
    window_timer: ListTimer,
    instant_timer: ListTimer,
    receiver: FieldReceiver,
    watchdog: Watchdog,
    pins: Optional<PinDevice>,
    bus: Optional<BusDevice>,
    pulse: DFF<Bit>,
    valid: Signal<Local, Bit>,
}

impl Device {
    pub fn new(hardware: &Hardware) -> Self {
        let (size, [inputs, outputs]) = (hardware.size(), hardware.pin_bytes());
        let has_bus = hardware.has(Feature::Bus);
        build!(dibits: several(hardware.ports()), io_in: several(inputs), io_out: several(outputs),
            host: several(has_bus.into()),
            window_timer: ListTimer::new(List::Receiving, size), instant_timer: ListTimer::new(List::Instants, size),
            receiver: FieldReceiver::new(hardware), watchdog: Watchdog::new(hardware.device_streams()),
            pins: Optional::new(!has_bus, || PinDevice::new([inputs, outputs])),
            bus: Optional::new(has_bus, || BusDevice::new(size.end_station().image_bytes));
            clock, reset, moment, pace, digit, period_ns, watched, descriptors, windows, instants, red,
            launched, arming, judging, strays, inputs, status, pulse, valid)
    }
}

impl Logic for Device {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, window_timer, instant_timer, receiver, watchdog, pulse);
        TableAtReader::link(&mut self.windows, &mut self.window_timer.words);
        TableAtReader::link(&mut self.instants, &mut self.instant_timer.words);
        TableAtReader::link(&mut self.descriptors, &mut self.receiver.words);
        self.window_timer.moment.next = self.moment.val();
        self.instant_timer.moment.next = self.moment.val();
        self.receiver.run.next = self.moment.val().run;
        self.receiver.due.next = self.window_timer.due.val();
        self.receiver.red.next = self.red.val();
        self.receiver.launched.next = self.launched.val();
        for i in 0..self.dibits.len() {
            self.receiver.dibits[i].next = self.dibits[i].val();
        }
        self.arming.next = self.receiver.arming.val();
        self.judging.next = self.receiver.judging.val();
        self.strays.next = self.receiver.strays.val();
        self.watchdog.run.next = self.moment.val().run;
        self.watchdog.watched.next = self.watched.val();
        self.watchdog.feed.next = self.receiver.delivery.val().commits;
        self.watchdog.slot.next = self.receiver.slot.val();
        self.watchdog.ticks.next = self.receiver.watchdog_ticks.val();

        for _once in 0..self.pins.count() {
            self.pins.clock.next = self.clock.val();
            InputsAtDevice::link(&mut self.inputs, &mut self.pins.inputs);
            self.pins.outputs.delivery.next = self.receiver.delivery.val();
            self.pins.outputs.run.next = self.moment.val().run;
            self.pins.outputs.alive.next = self.watchdog.alive.val();
            self.pins.outputs.instant.next = self.instant_timer.due.val().valid;
            self.valid.next = self.pins.outputs.valid.val();
            for i in 0..self.io_in.len() {
                self.pins.io_in[i].next = self.io_in[i].val();
            }
            for i in 0..self.io_out.len() {
                self.io_out[i].next = self.pins.io_out[i].val();
            }
        }
        for _once in 0..self.bus.count() {
            self.bus.clock.next = self.clock.val();
            self.bus.reset.next = self.reset.val();
            InputsAtDevice::link(&mut self.inputs, &mut self.bus.inputs);
            HostAtSwitch::link(&mut self.host[0], &mut self.bus.host);
            self.bus.outputs.delivery.next = self.receiver.delivery.val();
            self.bus.outputs.run.next = self.moment.val().run;
            self.bus.outputs.alive.next = self.watchdog.alive.val();
            self.bus.outputs.instant.next = self.instant_timer.due.val().valid;
            self.valid.next = self.bus.outputs.valid.val();
            self.bus.pace.next = self.pace.val();
            self.bus.digit.next = self.digit.val();
            self.bus.period_ns.next = self.period_ns.val();
        }
        self.pulse.d.next = self.instant_timer.due.val().valid;
        self.status.next.sync = self.pulse.q.val();
        self.status.next.valid = self.valid.val();
    }
}
