//! Wires the blocks of the end station together.

use super::descriptor_table::DescriptorTable;
use super::device::Device;
use super::first_period::FirstPeriod;
use super::held_launcher::HeldLauncher;
use super::holder::Holder;
use super::launcher::Launcher;
use super::layout::List;
use super::list_timer::ListTimer;
use super::settings::EndStationSettings;
use super::wires::*;
use crate::hardware::{Feature, Hardware};
use crate::image::Image;
use crate::parts::{Optional, Symbol, build, several};
use crate::signals::*;
use crate::time::Countdown;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct EndStation {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Brings back the registers that the switch was built with.
    pub reset: Signal<In, Bit>,
    /// Its region of the register bus.
    pub bus: BusTarget,
    /// To each port.
    pub ports: Vec<PortAtEndStation>,
    /// To the timetable.
    pub timetable: TimetableAtEndStation,
    /// From the time unit: the number of the slot table's first period.
    pub period_words: Signal<In, PeriodWords>,
    /// The words that come in at any port.
    pub overheard: Signal<In, Overheard>,
    /// A bit for each port whose frame is a held stream's, and so is not to be forwarded.
    pub withheld: Signal<Out, Bits<8>>,
    /// A built-in device's sync instant, and whether its outputs are valid.
    pub status: Signal<Out, IoStatus>,
    /// A pin device's inputs, a byte each.
    pub io_in: Vec<Signal<In, Bits<8>>>,
    /// A pin device's outputs, a byte each.
    pub io_out: Vec<Signal<Out, Bits<8>>>,
    /// A bus device's buses.
    pub host: Vec<HostAtSwitch>,
    settings: EndStationSettings,
    descriptors: DescriptorTable,
    period: Countdown,
    first_period: FirstPeriod,
    launch_timer: ListTimer,
    launcher: Launcher,
    holder: Optional<Holder>,
    held_launcher: Optional<HeldLauncher>,
    device: Optional<Device>,
    moment: Signal<Local, Moment>,
    red: Signal<Local, Bits<8>>,
    scheduled: Signal<Local, Bits<8>>,
    taken: Signal<Local, Bits<8>>,
    too_long: Signal<Local, Bits<8>>,
    io_status: Signal<Local, IoStatus>,
    symbol: Signal<Local, Symbol>,
    events: Signal<Local, InternalEvents>,
    held_frame: Signal<Local, Symbol>,
    held_egresses: Signal<Local, Bits<8>>,
    /// Each of these is 1 if its name holds for this build, and else 0.
    _launcher_holds: usize,
    _launcher_holds_nothing: usize,
    _no_holder: usize,
    _no_device: usize,
    _streams: usize,
}

impl EndStation {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let (holds, [inputs, outputs]) = (hardware.has(Feature::Holding), hardware.pin_bytes());
        let launcher_holds = holds && !hardware.has_two_launchers();
        build!(ports: several(hardware.ports()), io_in: several(inputs), io_out: several(outputs),
            host: several(hardware.has(Feature::Bus).into()),
            settings: EndStationSettings::new(hardware, image), descriptors: DescriptorTable::new(hardware, image),
            first_period: FirstPeriod::new(hardware.has(Feature::Bus)),
            launch_timer: ListTimer::new(List::Sending, hardware.size()),
            launcher: Launcher::new(hardware, hardware.has_device(), launcher_holds),
            held_launcher: Optional::new(hardware.has_two_launchers(), || HeldLauncher::new(hardware)),
            _launcher_holds: launcher_holds.into(), _launcher_holds_nothing: usize::from(!launcher_holds),
            holder: Optional::new(holds, || Holder::new(hardware, image)),
            device: Optional::new(hardware.has_device(), || Device::new(hardware)),
            _no_holder: usize::from(!holds), _no_device: usize::from(!hardware.has_device()),
            _streams: hardware.device_streams();
            clock, reset, bus, timetable, period_words, overheard, withheld, status, period, moment, red,
            scheduled, taken, too_long, io_status, symbol, events, held_frame, held_egresses)
    }
}

impl Logic for EndStation {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, descriptors, period, first_period, launch_timer, launcher);
        BusTarget::link(&mut self.bus, &mut self.settings.bus);
        BusHost::join(&mut self.settings.table_bus, &mut self.descriptors.bus);
        self.settings.reset.next = self.reset.val();

        // The time.
        self.period.pace.next = self.timetable.pace.val();
        self.period.period_ns.next = self.settings.period_ns.val();
        self.moment.next.left_ns = self.period.left_ns.val();
        self.moment.next.lap = self.period.lap.val();
        self.moment.next.run = self.timetable.pace.val().run;
        self.first_period.words.next = self.period_words.val();

        // The launcher.
        self.red.next = 0.into();
        self.scheduled.next = 0.into();
        for i in 0..self.ports.len() {
            self.red.next = self.red.val().replace_bit(i, self.ports[i].red.val());
            self.scheduled.next = self.scheduled.val().replace_bit(i, self.ports[i].scheduled.val());
        }
        TableAtReader::join(&mut self.launcher.words, &mut self.descriptors.readers[0]);
        TableAtReader::join(&mut self.launch_timer.words, &mut self.descriptors.readers[1]);
        self.launch_timer.moment.next = self.moment.val();
        self.launcher.run.next = self.moment.val().run;
        self.launcher.due.next = self.launch_timer.due.val();
        self.launcher.digit.next = self.first_period.digit.val();
        self.launcher.scheduled.next = self.scheduled.val();
        self.launcher.launching.next = self.timetable.launching.val();
        self.timetable.diverting.next = self.launcher.diverting.val();
        for i in 0..self._streams {
            self.launcher.ratios[i].next = self.settings.ratios[i].val();
        }

        // The held frames.
        for _once in 0..self.holder.count() {
            self.holder.clock.next = self.clock.val();
            self.holder.reset.next = self.reset.val();
            self.holder.run.next = self.moment.val().run;
            self.holder.bus.next = self.settings.access.val();
            self.holder.overheard.next = self.overheard.val();
            self.settings.held_read.next = self.holder.read.val();
            self.withheld.next = self.holder.withheld.val();
            self.taken.next = self.holder.taken.val();
            self.too_long.next = self.holder.too_long.val();
        }
        for _once in 0..self._no_holder {
            self.settings.held_read.next = 0.into();
            self.withheld.next = 0.into();
            self.taken.next = 0.into();
            self.too_long.next = 0.into();
        }
        for _once in 0..self._launcher_holds {
            HeldAtLauncher::join(&mut self.launcher.held, &mut self.holder.launcher);
        }
        for _once in 0..self._launcher_holds_nothing {
            self.launcher.held.fresh.next = false;
            self.launcher.held.bytes.next = 0.into();
            self.launcher.held.data.next = 0.into();
        }
        self.held_frame.next = self.launcher.frame.val();
        self.held_egresses.next = 0.into();
        for _once in 0..self.held_launcher.count() {
            self.held_launcher.clock.next = self.clock.val();
            self.held_launcher.moment.next = self.moment.val();
            self.held_launcher.launching.next = self.timetable.launching.val();
            TableAtReader::join(&mut self.held_launcher.descriptors, &mut self.descriptors.readers[5]);
            TableAtReader::join(&mut self.held_launcher.times, &mut self.descriptors.readers[6]);
            HeldAtLauncher::join(&mut self.held_launcher.held, &mut self.holder.launcher);
            self.held_frame.next = self.held_launcher.frame.val();
            self.held_egresses.next = self.held_launcher.egresses.val();
        }

        // The built-in device.
        for _once in 0..self.device.count() {
            self.device.clock.next = self.clock.val();
            self.device.reset.next = self.reset.val();
            self.device.moment.next = self.moment.val();
            self.device.pace.next = self.timetable.pace.val();
            self.device.digit.next = self.first_period.digit.val();
            self.device.period_ns.next = self.timetable.period_ns.val();
            self.device.watched.next = self.settings.watched.val();
            self.device.red.next = self.red.val();
            self.device.launched.next = self.held_frame.val();
            TableAtReader::join(&mut self.device.descriptors, &mut self.descriptors.readers[2]);
            TableAtReader::join(&mut self.device.windows, &mut self.descriptors.readers[3]);
            TableAtReader::join(&mut self.device.instants, &mut self.descriptors.readers[4]);
            InputsAtLauncher::join(&mut self.launcher.inputs, &mut self.device.inputs);
            self.timetable.arming.next = self.device.arming.val();
            self.timetable.judging.next = self.device.judging.val();
            self.timetable.strays.next = self.device.strays.val();
            self.io_status.next = self.device.status.val();
            for i in 0..self.ports.len() {
                self.device.dibits[i].next = self.ports[i].dibit.val();
            }
        }
        for i in 0..self.io_in.len() {
            self.device.io_in[i].next = self.io_in[i].val();
        }
        for i in 0..self.io_out.len() {
            self.io_out[i].next = self.device.io_out[i].val();
        }
        for i in 0..self.host.len() {
            HostAtSwitch::link(&mut self.host[i], &mut self.device.host[i]);
        }
        for _once in 0..self._no_device {
            self.launcher.inputs.data.next = 0.into();
            self.launcher.inputs.valid.next = false;
            self.timetable.arming.next = 0.into();
            self.timetable.judging.next = 0.into();
            self.timetable.strays.next = 0.into();
            self.io_status.next.sync = false;
            self.io_status.next.valid = false;
        }
        self.status.next = self.io_status.val();
        self.settings.io_valid.next = self.io_status.val().valid;

        // The ports.
        for i in 0..self.ports.len() {
            self.symbol.next = self.launcher.frame.val();
            self.symbol.next.valid = self.symbol.val().valid && self.launcher.egresses.val().get_bit(i);
            if self.held_frame.val().valid && self.held_egresses.val().get_bit(i) {
                self.symbol.next = self.held_frame.val();
            }
            self.ports[i].launched.next = self.symbol.val();
            self.symbol.next = self.launcher.patch.val();
            self.symbol.next.valid = self.symbol.val().valid && self.launcher.ingress.val().index() == i;
            self.ports[i].patch.next = self.symbol.val();
            self.events.next.held = self.taken.val().get_bit(i);
            self.events.next.held_too_long = self.too_long.val().get_bit(i);
            self.events.next.took_over = self.launcher.takeovers.val().get_bit(i);
            self.ports[i].events.next = self.events.val();
        }
    }
}
