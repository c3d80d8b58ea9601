//! The phases of a run: getting lock, letting the end stations settle, measuring, and letting the last
//! frames and messages arrive.

use super::settling;
use crate::board::{OutputWatch, PinOutputs, links_up};
use crate::clock::{Femtos, NS, femtos, first_from, nanos};
use crate::error::Error;
use crate::faults;
use crate::options::Progress;
use crate::world::{WAKE_UP, World};
use slotbar_plan::{DeviceKind, MAX_SIMULATED_TIME, Nanos, TrafficSource};
use slotbar_spec::frame::MAX_GREEN_BYTES;
use std::sync::atomic::{AtomicBool, Ordering};

/// The least length of a measurement for which no time is given.
const DEFAULT_TIME: Nanos = Nanos(2_000_000);

/// The round while a lone grandmaster's first cycle is awaited. It is shorter than any PHY's
/// latency, so a frame that is due at that very moment is still on time.
const SHORT_ROUND: Femtos = 40 * NS;

/// More than a round, and more than the time by which the devices run ahead.
const NOTICE: Nanos = Nanos(3000);

/// More than a processor takes to read the largest process image.
const READING: Nanos = Nanos(50_000);

/// About how long followers take to lock: this, or so many of a slow grandmaster's intervals.
const USUAL_LOCK: Nanos = Nanos(50_000_000);
const USUAL_LOCK_INTERVALS: u32 = 6;

pub(super) struct Run<'a> {
    pub world: World<'a>,
    progress: &'a mut (dyn FnMut(Progress) + Send),
    /// About how long the present phase lasts.
    total: Nanos,
}

impl<'a> Run<'a> {
    pub(super) fn new(world: World<'a>, progress: &'a mut (dyn FnMut(Progress) + Send)) -> Self {
        Self {
            world,
            progress,
            total: USUAL_LOCK,
        }
    }

    /// Runs in rounds of at most `limit`.
    pub(super) fn run_while(
        &mut self,
        limit: Femtos,
        mut condition: impl FnMut(&World) -> bool,
    ) -> Result<(), Error> {
        while condition(&self.world) {
            self.world.advance(limit)?;
            let locked = self.world.tally.counting;
            let done = nanos(self.world.now - if locked { self.world.tally.start } else { 0 })
                .max(Nanos(0));
            (self.progress)(Progress {
                locked,
                done,
                total: self.total.max(done),
            });
        }
        Ok(())
    }

    /// Whether the only slotbar switch is the grandmaster, which needs no Sync for its lock.
    fn is_lone_grandmaster(&self) -> bool {
        matches!(&self.world.plan.switches[..], [lone] if lone.upstream.is_none())
    }

    /// Has the standard devices that will receive generated traffic say where they are.
    fn greet(&mut self) -> Result<(), Error> {
        let network = self.world.network;
        let generated = network
            .traffic
            .iter()
            .filter(|t| matches!(t.source, TrafficSource::Generated(_)));
        let receivers: Vec<_> = generated.filter_map(|traffic| traffic.to).collect();
        let on_boards = self
            .world
            .switches
            .iter()
            .any(|switch| switch.board.is_some());
        let awake = if on_boards {
            links_up(network)
        } else {
            WAKE_UP
        };
        let mut greetings = 0;
        for (node, device) in &mut self.world.devices {
            if network
                .device(*node)
                .is_some_and(|d| d.kind == DeviceKind::Standard)
                && receivers.contains(node)
            {
                device.greet(awake);
                greetings += 1;
            }
        }
        // Each greeting is stored, and then queues behind the others.
        let greeted = awake + femtos(Nanos(8000) * (greetings + greetings.min(1)));
        // Early traffic starts once the tables have surely been loaded.
        self.world.tally.start = greeted + femtos(Nanos(1_000_000));
        self.run_while(Femtos::MAX, |world| world.now < greeted)
    }

    /// Runs from power-up until every switch has started a cycle, and gives the start of the first cycle
    /// in which the devices can still send.
    fn await_lock(&mut self) -> Result<Nanos, Error> {
        let (network, plan) = (self.world.network, self.world.plan);
        let slow = network
            .master
            .and_then(|grandmaster| network.device(grandmaster))
            .map(|_| network.sync_interval);
        self.total = USUAL_LOCK.max(slow.unwrap_or_default() * USUAL_LOCK_INTERVALS);
        self.greet()?;
        for (switch, image) in self.world.switches.iter_mut().zip(&self.world.images) {
            switch.load(image);
        }
        // A lone switch's time starts at 0. In any other network, time has been running.
        let followers = !self.is_lone_grandmaster();
        let hyperperiod = self.world.hyperperiod;
        let waited = self.total * 6 + hyperperiod.min(Nanos(2_000_000_000) + plan.cycle) * 2;
        let unlocked = |world: &World| {
            world
                .timekeeping
                .iter()
                .position(|kept| kept.first_cycle.is_none())
        };
        let limit = if followers { Femtos::MAX } else { SHORT_ROUND };
        self.run_while(limit, |world| {
            unlocked(world).is_some() && world.now < femtos(waited)
        })?;

        let world = &self.world;
        let (None, Some(_)) = (unlocked(world), world.timebase()) else {
            let switch = plan.switches[unlocked(world).unwrap_or(0)].name.clone();
            return Err(Error::NoLock { switch, waited });
        };
        Ok(if followers {
            self.next_cycle()
        } else {
            Nanos(0)
        })
    }

    /// The start of the first cycle that the devices can be told of in time.
    fn next_cycle(&self) -> Nanos {
        let now = self.world.timebase().map(|it| it.read(self.world.now));
        let earliest = now.unwrap_or_default() + NOTICE + Nanos(1);
        first_from(earliest, Nanos(0), self.world.plan.cycle)
    }

    /// Runs until every switch has lock and the end stations have settled, and starts the measurement with
    /// the first cycle that it still can. It gives that cycle's start by the network's time.
    pub(super) fn lock(&mut self) -> Result<Nanos, Error> {
        let mut origin = self.await_lock()?;
        self.world.watch_error_logs();
        self.world.start_streams(origin, true);
        self.world.tally.exchanges.run_from(origin);
        if let Some(time) = settling::time(&self.world) {
            let is_early = |world: &World| {
                world
                    .timebase()
                    .is_some_and(|it| it.read(world.now) < origin + time)
            };
            self.run_while(Femtos::MAX, is_early)?;
            self.note_counters()?;
            origin = self.next_cycle();
        }
        let world = &mut self.world;
        let start = world.timebase().map(|timebase| timebase.when(origin));
        (world.tally.start, world.tally.counting) = (start.unwrap_or(world.now), true);
        if let Some(log) = &mut world.log {
            log.zero = Some(Nanos(origin.0 - origin.0 % world.hyperperiod.0));
        }
        world.tally.resumed = origin;
        world.arm_faults(origin);
        world.start_sync_timeouts();
        world.start_streams(origin, false);
        for (_, device) in &mut world.devices {
            device.sources.iter_mut().for_each(|source| source.rewind());
        }
        Ok(origin)
    }

    /// The longest that a stream's frame is on its way, or its data on the way to the outputs.
    fn longest_flight(&self) -> Femtos {
        let (network, plan) = (self.world.network, self.world.plan);
        let streams = network.streams.iter().zip(&plan.streams);
        let flights = streams.map(|(stream, planned)| {
            let jitter = network.device(stream.from).map(|from| from.response_jitter);
            let margin = network.margin_of(stream.from).max(planned.margin);
            let to_outputs = planned.output_latency.map(|latency| latency + READING);
            (planned.latency + margin + jitter.unwrap_or_default())
                .max(to_outputs.unwrap_or_default())
        });
        femtos(flights.max().unwrap_or_default() + NOTICE)
    }

    /// The longest that a best-effort frame can be on its way, if each switch makes it wait for the
    /// longest gap, for a Sync and for another frame.
    fn longest_wait(&self) -> Femtos {
        let waits = self.world.plan.switches.iter().map(|switch| {
            let waits = switch.ports.iter().filter_map(|port| {
                // A fragment may be half as long as the longest whole frame.
                let pieces = 2 * port.green_limit_bytes / port.whole_limit_bytes.max(1);
                let periods = if port.fragments { 1 + pieces } else { 1 };
                Some(port.period * periods - *port.green_gaps.iter().max()?)
            });
            let cycle = self
                .world
                .plan
                .cycle
                .min(Nanos::of_bytes(3 * MAX_GREEN_BYTES));
            waits.max().map_or(0, |wait| femtos(wait + cycle))
        });
        let switches = (self.world.plan.switches.len() + self.world.foreigns.len()) as u32;
        waits.sum::<Femtos>() + femtos(Nanos::of_bytes(MAX_GREEN_BYTES + 100) * (1 + 2 * switches))
    }

    /// Sends from `origin` for `time`, or for as long as it takes, and gives that time.
    pub(super) fn measure(&mut self, origin: Nanos, time: Option<Nanos>) -> Result<Nanos, Error> {
        let (network, plan) = (self.world.network, self.world.plan);
        let streams = network.streams.iter().zip(&plan.streams);
        let every_stream = streams
            .map(|(stream, planned)| {
                first_from(origin, planned.send, plan.cycle * stream.every) - origin
            })
            .max();
        let devices = || self.world.devices.iter().map(|(_, device)| device);
        // Frames must also pass after the last fault, to show that the network has recovered.
        let last_fault = network
            .faults
            .iter()
            .map(|fault| {
                faults::time_needed(network, plan, fault) + DEFAULT_TIME.min(plan.cycle * 2)
            })
            .max();
        let needed = every_stream
            .map(|due| due + Nanos(1))
            .max(last_fault)
            .unwrap_or_default();
        let mut length = time.unwrap_or(DEFAULT_TIME.max(needed.min(MAX_SIMULATED_TIME)));
        let replaying = |world: &World| {
            world
                .devices
                .iter()
                .flat_map(|(_, device)| &device.sources)
                .any(|s| s.is_replaying())
        };
        self.total = length;
        if time.is_none() && replaying(&self.world) {
            let last_due = devices()
                .flat_map(|device| &device.sources)
                .map(|source| source.last_due())
                .max();
            let periods = network
                .streams
                .iter()
                .map(|stream| plan.cycle * stream.every);
            let (last_due, timeout) = (
                last_due.unwrap_or(0),
                self.longest_wait() + femtos(periods.max().unwrap_or_default()),
            );
            self.total = length.max(nanos(last_due));
            self.run_while(Femtos::MAX, |world| {
                let progressed = world.tally.last_replayed.max(world.tally.start + last_due);
                replaying(world) && world.now < progressed + timeout
            })?;
            length = length.max(nanos(self.world.now - self.world.tally.start) + NOTICE * 2);
        }
        self.stop_after(origin, length)
    }

    /// Sends from `origin` until `stop` is set, or for `time` if that ends first.
    pub(super) fn serve(
        &mut self,
        origin: Nanos,
        time: Option<Nanos>,
        stop: &AtomicBool,
        changed: &mut dyn FnMut(&PinOutputs),
    ) -> Result<Nanos, Error> {
        let last = time.map_or(Femtos::MAX, |time| {
            self.world.tally.start + femtos(time - NOTICE * 2)
        });
        let mut outputs = OutputWatch::new(
            &self.world.switches,
            self.world.plan.switches.iter().map(|it| it.node),
        );
        self.run_while(Femtos::MAX, |world| {
            outputs.tell(&world.switches, world.now, changed);
            world.now < last && !stop.load(Ordering::Relaxed)
        })?;
        let length = nanos(self.world.now - self.world.tally.start).max(Nanos(0)) + NOTICE * 2;
        self.stop_after(origin, time.map_or(length, |time| time.min(length)))
    }

    fn stop_after(&mut self, origin: Nanos, length: Nanos) -> Result<Nanos, Error> {
        self.world.tally.until = Some(origin + length);
        if let Some(timebase) = self.world.timebase() {
            self.world.tally.end = timebase.when(origin + length);
        }
        self.run_while(Femtos::MAX, |world| world.now < world.tally.end)?;
        Ok(length)
    }

    /// Runs until every counted frame has arrived or is lost.
    pub(super) fn drain(&mut self) -> Result<(), Error> {
        let (flight, wait) = (self.longest_flight(), self.longest_wait());
        let faulty = !self.world.network.faults.is_empty();
        self.run_while(Femtos::MAX, |world| {
            let waiting = (faulty || world.tally.awaits_traffic())
                && world.now < world.tally.last_best_effort + wait;
            waiting || world.now < world.tally.end + flight
        })
    }

    /// Runs on until it is known whether each IRT device gets its gPTP messages. A run that is to
    /// send for less than the default `time` does not wait for a lone switch's first Sync.
    pub(super) fn await_time_messages(&mut self, time: Option<Nanos>) -> Result<(), Error> {
        if self.is_lone_grandmaster() && time.is_some_and(|time| time < DEFAULT_TIME) {
            return Ok(());
        }
        self.run_while(Femtos::MAX, |world| world.awaits_time_messages())
    }
}
