//! The switches, the devices and the cables between them, moved on in rounds.
//!
//! Within a round the slotbar switches run side by side on all cores. That is exact, because a
//! round is shorter than the time from one switch's pins through two PHYs and a cable to the next's.

mod build;
mod device_time;
mod events;
mod senders;

use crate::clock::{Femtos, NS, Timebase};
use crate::device::Device;
use crate::error::Error;
use crate::faults::{FaultSchedule, LinkInjector};
use crate::foreign::Foreign;
use crate::gptp::{SyncReceipt, requested_interval};
use crate::measure::{Extremes, Tally, WindowErrors};
use crate::peripherals::Board;
use crate::record::{FrameLog, PcapRecorder, VcdRecorder};
use crate::report::ReplayReport;
use crate::switch::Switch;
use crate::wire::Decoder;
use device_time::Supply;
use rayon::prelude::*;
use slotbar_hdl::{Image, WindowFault};
use slotbar_plan::{End, Nanos, Network, NodeId, Plan};

/// From power-up until the switches have cleared their memories.
pub(crate) const WAKE_UP: Femtos = 40_000 * NS;

/// How far ahead of the slotbar switches the models run. It is more than a PHY looks ahead.
const MODEL_LEAD: Femtos = 200 * NS;

/// Where a node's model is.
#[derive(Clone, Copy)]
enum Model {
    Switch(usize),
    Device(usize),
    Foreign(usize),
}

/// One direction of a cable.
struct Wire {
    from: End,
    to: End,
    delay: Femtos,
    mpackets: bool,
    decoder: Decoder,
    faults: Option<LinkInjector>,
    /// The Syncs on it, if a device depends on them.
    syncs: Option<SyncReceipt>,
}

/// How a slotbar switch has kept time.
#[derive(Clone, Default)]
pub(crate) struct Timekeeping {
    pub first_cycle: Option<Femtos>,
    /// How long after the grandmaster's time it has started its cycles, with the sum of that and their number.
    pub lags: Extremes,
    pub total_lag: (Femtos, i64),
    /// Its counters as the measurement started, if they were read then.
    pub counted_before: Vec<u32>,
    /// If it was reset: for each egress, the frames that were due before.
    pub due_at_reset: Vec<u64>,
}

pub(crate) struct World<'a> {
    pub network: &'a Network,
    pub plan: &'a Plan,
    /// The time after which all streams repeat together.
    pub hyperperiod: Nanos,
    pub now: Femtos,
    /// The longest that a round may be.
    pub round: Femtos,
    /// In the order of the plan's switches, like the two lists after it.
    pub switches: Vec<Switch>,
    pub images: Vec<Image>,
    pub timekeeping: Vec<Timekeeping>,
    pub devices: Vec<(NodeId, Device)>,
    pub foreigns: Vec<(NodeId, Foreign)>,
    pub tally: Tally<'a>,
    pub replays: Vec<Option<ReplayReport>>,
    pub log: Option<FrameLog>,
    pub window_errors: WindowErrors<'a>,
    fault_schedule: FaultSchedule,
    supplies: Vec<Supply>,
    /// By node.
    models: Vec<Model>,
    grandmaster: Model,
    wires: Vec<Wire>,
    pcap: Option<PcapRecorder>,
    vcd: Option<VcdRecorder>,
}

impl World<'_> {
    /// The network's time, once the grandmaster has one.
    pub fn timebase(&self) -> Option<Timebase> {
        match self.grandmaster {
            Model::Switch(index) => self.switches[index].timebase(),
            Model::Device(index) => self.devices[index].1.timebase(),
            Model::Foreign(_) => None,
        }
    }

    /// Moves everything on by one round, or by `limit` if that is shorter.
    pub fn advance(&mut self, limit: Femtos) -> Result<(), Error> {
        self.now += self.round.min(limit);
        let (now, timebase) = (self.now, self.timebase());
        if let Some(timebase) = &timebase {
            self.inject_due_faults(timebase);
            self.read_error_logs(timebase);
            let measured = self.tally.measured();
            self.tally.exchanges.advance(now, timebase, measured);
            for (_, device) in &mut self.devices {
                device.advance(now + MODEL_LEAD, timebase, &mut self.tally);
            }
        }
        loop {
            let answered = self.carry(timebase.as_ref());
            let sent = self
                .foreigns
                .iter_mut()
                .map(|(_, foreign)| foreign.advance(now + MODEL_LEAD, timebase.as_ref()));
            if sent.filter(|&sent| sent).count() == 0 && !answered {
                break;
            }
        }
        // Each switch is a job of its own, so that the threads finish together.
        match &mut self.switches[..] {
            [lone] => lone.advance(now),
            switches => switches
                .par_iter_mut()
                .with_max_len(1)
                .for_each(|switch| switch.advance(now)),
        }
        self.follow_restarts();
        self.observe();
        self.observe_built_in_devices();
        self.switches
            .iter_mut()
            .flat_map(|switch| &mut switch.board)
            .for_each(Board::exchange);
        self.record_pins()?;
        self.pcap.as_mut().map_or(Ok(()), |pcap| pcap.flush(now))
    }

    /// Writes the pins of the last round into the VCD file, if there is one.
    fn record_pins(&mut self) -> Result<(), Error> {
        let Some(vcd) = &mut self.vcd else {
            return Ok(());
        };
        let mut samples = Vec::new();
        for (index, switch) in self.switches.iter_mut().enumerate() {
            let trace = switch.trace.iter_mut().flat_map(|trace| trace.drain(..));
            samples.extend(trace.map(|sample| (index, sample)));
        }
        samples.sort_by_key(|(_, sample)| sample.at);
        samples
            .iter()
            .try_for_each(|(index, sample)| vcd.add(*index, sample))
    }

    /// From now on, reads each switch's error log whenever its register bus is free.
    pub fn watch_error_logs(&mut self) {
        for (switch, planned) in self.switches.iter_mut().zip(&self.plan.switches) {
            // A host can load another table into a board, whose entries are then not the plan's.
            if switch.board.is_none() {
                switch
                    .bus
                    .watch(WindowFault::addresses(planned.ports.len()));
            }
        }
    }

    fn read_error_logs(&mut self, timebase: &Timebase) {
        for (index, (switch, image)) in self.switches.iter_mut().zip(&self.images).enumerate() {
            let words = switch.bus.changes.drain(..);
            for entry in words.filter_map(WindowFault::from_register) {
                let now = timebase.read(self.now);
                self.window_errors
                    .add(index, image, entry, now, &self.tally);
            }
        }
    }

    /// Notes the red frames and the cycles of the last round.
    fn observe(&mut self) {
        let (timebase, cycle) = (self.timebase(), self.plan.cycle.0);
        let switches = self.switches.iter_mut().zip(&self.plan.switches);
        for (index, ((switch, planned), kept)) in switches.zip(&mut self.timekeeping).enumerate() {
            for crossing in switch.crossings() {
                self.tally.crossed(planned, &crossing);
                if let Some(timebase) = timebase.filter(|_| self.tally.exchanges.exist()) {
                    let (node, port, frame) = (planned.node, crossing.egress, &crossing.frame);
                    self.tally
                        .exchanges
                        .left(End { node, port }, frame, &timebase);
                    let start = timebase.read(frame.start);
                    self.window_errors
                        .add_frame(index, port, start, &self.tally);
                }
            }
            for at in switch.cycles.starts.drain(..) {
                kept.first_cycle.get_or_insert(at);
                if let Some(timebase) = timebase.filter(|_| self.tally.counting) {
                    let nearest = Nanos((timebase.read(at).0 + cycle / 2) / cycle * cycle);
                    let lag = at - timebase.when(nearest);
                    kept.lags.add(lag);
                    kept.total_lag = (kept.total_lag.0.saturating_add(lag), kept.total_lag.1 + 1);
                }
            }
        }
    }

    fn observe_built_in_devices(&mut self) {
        let (timebase, measured) = (self.timebase(), self.tally.measured());
        for (switch, planned) in self.switches.iter_mut().zip(&self.plan.switches) {
            let events = switch
                .application
                .iter_mut()
                .flat_map(|it| it.events.drain(..));
            for event in events {
                if let Some(timebase) = &timebase {
                    self.tally
                        .exchanges
                        .note(planned.node, event, timebase, measured);
                }
            }
        }
    }

    /// Takes what has been sent along the cables, and says whether a device answered a poll.
    fn carry(&mut self, timebase: Option<&Timebase>) -> bool {
        let (mut answered, mut requests) = (false, Vec::new());
        for (index, wire) in self.wires.iter_mut().enumerate() {
            let mut signals = std::mem::take(match self.models[wire.from.node.0] {
                Model::Switch(i) => self.switches[i].outbox(wire.from.port),
                Model::Device(i) => &mut self.devices[i].1.mac.outbox,
                Model::Foreign(i) => &mut self.foreigns[i].1.egresses[wire.from.port].outbox,
            });
            if let (Some(faults), Some(timebase)) = (&mut wire.faults, timebase) {
                signals = faults.pass(signals, timebase, &mut self.tally);
            }
            for mut signal in signals {
                let frame = wire.decoder.push(signal);
                if let (Some(frame), Some(pcap)) = (&frame, &mut self.pcap) {
                    pcap.add(index, frame.clone());
                }
                if let (Some(frame), Some(timebase)) = (&frame, timebase) {
                    let exchanges = &mut self.tally.exchanges;
                    if let Some(log) = &mut self.log {
                        log.add(
                            wire.from,
                            frame,
                            exchanges.stream_of(&frame.bytes),
                            timebase,
                        );
                    }
                    let to_pins = match self.models[wire.to.node.0] {
                        Model::Switch(i) => self.switches[i].receive_latency(wire.to.port),
                        _ => 0,
                    };
                    exchanges.arrived(wire.to, frame, wire.delay + to_pins, timebase);
                }
                if let (Some(frame), Some(syncs)) = (&frame, &mut wire.syncs) {
                    syncs.hear(frame);
                }
                if let Some(log_interval) = frame.as_ref().and_then(requested_interval) {
                    requests.push((wire.to, log_interval));
                }
                signal.at += wire.delay;
                match self.models[wire.to.node.0] {
                    Model::Switch(i) => self.switches[i].receive(wire.to.port, signal),
                    Model::Foreign(i) => self.foreigns[i].1.receive(wire.to.port, signal),
                    Model::Device(i) => {
                        if let Some(frame) = frame.map(|frame| frame.delayed(wire.delay)) {
                            self.tally.received(wire.to.node, &frame);
                            self.devices[i].1.hear(&frame);
                            answered |= self.devices[i].1.answer(&frame, &mut self.tally);
                        }
                    }
                }
            }
        }
        for (port, log_interval) in requests {
            self.note_interval_request(port, log_interval);
        }
        answered
    }

    pub fn finish_files(&mut self) -> Result<(), Error> {
        self.pcap.take().map_or(Ok(()), PcapRecorder::finish)?;
        self.vcd.take().map_or(Ok(()), VcdRecorder::finish)
    }
}
