//! Joins the scanner, the gates and the guard band, and arms each ingress that a gate is waiting for.
//! Core clock; an ingress is armed one clock after its gate. A stray frame disarms it, so that the
//! window can still take its own.

use super::banks::Banks;
use super::countdown::Countdown;
use super::destination_filter::{DestinationFilter, Expectation};
use super::error_log::{ErrorLog, Happening};
use super::gate::Gate;
use super::guard_band::{GuardBand, Verdict};
use super::poller::Poller;
use super::scanner::Scanner;
use crate::hardware::{Feature, Hardware};
use crate::image::Image;
use crate::parts::{Optional, Symbol, build, several, zero};
use crate::signals::*;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(crate) struct Timetable {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Shuts every gate.
    pub reset: Signal<In, Bit>,
    /// To the registers.
    pub registers: RegistersAtTimetable,
    /// Each port's `largest` register.
    pub largest_bytes: Vec<Signal<In, Bits<11>>>,
    /// To the time unit.
    pub table_time: TimeAtTimetable,
    /// To each port.
    pub ports: Vec<GateAtTimetable>,
    /// To each port's MAC.
    pub macs: Vec<MacAtTimetable>,
    /// To the end station, if there is one.
    pub internal: Optional<InternalAtTimetable>,
    /// High for one clock, from time 0 of each cycle.
    pub cycle_start: Signal<Out, Bit>,
    banks: Banks,
    cycle: Countdown,
    pulse: DFF<Bit>,
    scanner: Scanner,
    guard_band: GuardBand,
    destination_filter: DestinationFilter,
    error_log: ErrorLog,
    gates: Vec<Gate>,
    pollers: Vec<Poller>,
    arms: Vec<DFF<Bit>>,
    earlier: Vec<DFF<EgressStatus>>,
    verdict: Signal<Local, Verdict>,
    free: Signal<Local, Bit>,
    status: Signal<Local, EgressStatus>,
    previous: Signal<Local, EgressStatus>,
    clearance: Signal<Local, Clearance>,
    happening: Signal<Local, Happening>,
    watching: Signal<Local, Bits<8>>,
    source: Signal<Local, Bits<3>>,
    expectation: Signal<Local, Expectation>,
    poll_dibits: Vec<Signal<Local, Symbol>>,
    polled: Signal<Local, Bits<8>>,
    filtering: Signal<Local, Bit>,
    /// The end station's wishes, or none.
    internal_arming: Signal<Local, Bits<8>>,
    diverting: Signal<Local, Bits<8>>,
    /// The destination filter's strays, and the end station's.
    strays: Signal<Local, Bits<8>>,
    launching: Signal<Local, Bits<8>>,
    ingress: Signal<Local, Bits<3>>,
    no_symbol: Constant<Symbol>,
}

impl Timetable {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        let ports = hardware.ports();
        build!(largest_bytes: several(ports), ports: several(ports), macs: several(ports),
            scanner: Scanner::new(hardware, image.table(), image.checked()), guard_band: GuardBand::new(hardware),
            destination_filter: DestinationFilter::new(ports), error_log: ErrorLog::new(hardware),
            gates: (0..ports).map(|port| Gate::new(hardware, port)).collect(),
            pollers: several(hardware.ports_with(Feature::Polling)), arms: several(ports),
            earlier: several(ports), poll_dibits: several(ports), no_symbol: zero(),
            internal: Optional::new(hardware.has_end_station(), InternalAtTimetable::default);
            clock, reset, registers, table_time, cycle_start, banks, cycle, pulse, verdict, free, status,
            previous, clearance, happening, watching, source, expectation, polled, filtering, internal_arming,
            diverting, strays, launching, ingress)
    }
}

impl Logic for Timetable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, banks, cycle, pulse, scanner, guard_band);
        clock!(self, clock, destination_filter, error_log);
        self.cycle.pace.next = self.table_time.pace.val();
        self.cycle.period_ns.next = self.registers.timing.val().cycle_ns;
        self.pulse.d.next = self.cycle.ends.val();
        self.cycle_start.next = self.pulse.q.val();
        self.scanner.pace.next = self.table_time.pace.val();
        self.scanner.numbering.next = self.table_time.numbering.val();
        self.banks.timing.next = self.registers.timing.val();
        self.banks.coarse_time.next = self.table_time.coarse.val();
        self.banks.running.next = self.table_time.pace.val().run;
        self.banks.ends.next = self.scanner.ends.val();
        self.registers.choice.next = self.banks.choice.val();
        self.table_time.period_ns.next = self.banks.choice.val().period_ns;
        self.scanner.choice.next = self.banks.choice.val();
        self.scanner.accept_clocks.next = self.registers.timing.val().accept_clocks;
        BusTarget::link(&mut self.registers.table, &mut self.scanner.bus);
        self.guard_band.port.next = self.scanner.port.val();
        self.guard_band.outlook.next = self.scanner.outlook.val();
        self.filtering.next = self.destination_filter.busy.val();
        self.error_log.clear.next = !self.registers.timing.val().run
            || self.banks.choice.val().current != self.banks.choice.val().upcoming;
        self.error_log.address.next = self.registers.log_address.val();
        self.registers.log_data.next = self.error_log.read.val();
        self.watching.next = 0.into();
        self.source.next = 0.into();

        self.internal_arming.next = 0.into();
        self.diverting.next = 0.into();
        self.strays.next = self.destination_filter.strays.val();
        self.launching.next = 0.into();
        for i in 0..self.gates.len() {
            self.launching.next = self
                .launching
                .val()
                .replace_bit(i, self.gates[i].launching.val());
        }
        for _once in 0..self.internal.count() {
            self.internal.pace.next = self.table_time.pace.val();
            self.internal.period_ns.next = self.banks.choice.val().period_ns;
            self.internal.launching.next = self.launching.val();
            self.internal_arming.next = self.internal.arming.val();
            self.diverting.next = self.internal.diverting.val();
            // With no gate for its ingress, the filter may have seen only a part of the destination.
            self.strays.next =
                (self.strays.val() & !self.internal.judging.val()) | self.internal.strays.val();
        }

        self.expectation.next = self.scanner.expectation.val();
        self.polled.next = 0.into();
        for i in 0..self.ports.len() {
            self.poll_dibits[i].next = self.no_symbol.val();
        }
        for i in 0..self.pollers.len() {
            self.pollers[i].clock.next = self.clock.val();
            self.pollers[i].source.next = self.registers.poll_source.val();
            self.pollers[i].read.next = self.scanner.expectation.val();
            self.pollers[i].addressed.next = self.scanner.port.val().index() == i;
            self.pollers[i].dispatched.next = self.scanner.dispatch.val().valid;
            self.pollers[i].polling.next = self.gates[i].polling.val();
            self.poll_dibits[i].next = self.pollers[i].dibit.val();
            self.filtering.next = self.filtering.val() || self.pollers[i].fetching.val();
            self.polled.next = self
                .polled
                .val()
                .replace_bit(i, self.pollers[i].starts.val());
            // A poll's destination is to be sent, and not to be compared with what comes in.
            if self.scanner.port.val().index() == i && self.gates[i].polling.val() {
                self.expectation.next.valid = false;
            }
        }
        self.scanner.filtering.next = self.filtering.val();
        self.destination_filter.expectation.next = self.expectation.val();

        for i in 0..self.gates.len() {
            self.status.next = self.ports[i].status.val();
            self.previous.next = self.earlier[i].q.val();
            self.earlier[i].clock.next = self.clock.val();
            self.earlier[i].d.next = self.status.val();
            self.guard_band.offers[i].next = self.macs[i].guard_band.offer.val();
            self.clearance.next.red_sent = self.status.val().started != self.previous.val().started;
            self.clearance.next.red_cut = self.status.val().cut != self.previous.val().cut;
            self.clearance.next.red_missed = self.gates[i].missed.val();
            self.guard_band.largest_bytes[i].next = self.largest_bytes[i].val();
            self.verdict.next = self.guard_band.verdicts[i].val();
            self.free.next = !self.gates[i].reserved.val() && self.status.val().ready;
            self.clearance.next.go = self.verdict.val().fits && self.free.val();
            self.clearance.next.fits = self.verdict.val().fits && !self.gates[i].reserved.val();
            self.clearance.next.polled = self.polled.val().get_bit(i);
            self.ports[i].poll.next = self.poll_dibits[i].val();
            self.clearance.next.message_may_go = self.verdict.val().message_fits && self.free.val();
            self.clearance.next.hopeless =
                self.verdict.val().hopeless && self.table_time.pace.val().run;
            if self.gates[i].red.val() {
                self.clearance.next.phase = 2.into();
            } else if self.verdict.val().guarded || self.gates[i].reserved.val() {
                self.clearance.next.phase = 1.into();
            } else {
                self.clearance.next.phase = 0.into();
            }
            self.ports[i].clearance.next = self.clearance.val();
            self.macs[i].guard_band.clearance.next = self.clearance.val();
            self.macs[i].largest_bytes.next = self.largest_bytes[i].val();
            self.gates[i].clock.next = self.clock.val();
            self.gates[i].number.next = i.to_bits();
            self.gates[i].reset.next = self.reset.val();
            self.gates[i].dispatch.next = self.scanner.dispatch.val();
            self.gates[i].addressed.next = self.scanner.port.val().index() == i;
            self.gates[i].started.next = self.clearance.val().red_sent;
            self.gates[i].strays.next = self.destination_filter.strays.val();
            self.gates[i].diverting.next = self.diverting.val().get_bit(i);
            self.ports[i].order.next = self.gates[i].order.val();

            self.destination_filter.headings[i].next = self.macs[i].filter.heading.val();
            self.macs[i].filter.stray.next = self.strays.val().get_bit(i);
            self.watching.next = self
                .watching
                .val()
                .replace_bit(i, self.gates[i].watching.val());
            if self.scanner.next_port.val().index() == i {
                self.source.next = self.gates[i].ingress.val();
            }
            self.happening.next.following = self.scanner.following[i].val();
            self.happening.next.source = self.gates[i].ingress.val();
            self.happening.next.started = self.clearance.val().red_sent;
            self.happening.next.missed = self.clearance.val().red_missed;
            self.happening.next.cut = self.clearance.val().red_cut;
            self.happening.next.stray = self.gates[i].strayed.val();
            self.happening.next.doubled = self.macs[i].filter.doubled.val();
            self.error_log.happenings[i].next = self.happening.val();

            self.arms[i].clock.next = self.clock.val();
            self.arms[i].d.next =
                self.internal_arming.val().get_bit(i) && !self.strays.val().get_bit(i);
            for to in 0..self.gates.len() {
                self.ingress.next = self.gates[to].ingress.val();
                if to != i && self.gates[to].accepting.val() && self.ingress.val().index() == i {
                    self.arms[i].d.next = !self.strays.val().get_bit(i);
                }
            }
            self.ports[i].armed.next = self.arms[i].q.val();
        }
        self.scanner.watching.next = self.watching.val();
        self.destination_filter.source.next = self.source.val();
    }
}
