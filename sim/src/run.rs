//! One simulation from power-up to report: load the table, measure, let the last frames arrive,
//! and read the counters.

use crate::Error;
use crate::clock::{Femtos, NS, femtos, nanos};
use crate::engine::EngineKind;
use crate::report::{CounterReport, Report, SyncReport};
use crate::world::World;
use slotbar_hdl::Counter;
use slotbar_plan::{DeviceKind, MAX_FRAME_BYTES, Nanos, Network, Plan, TrafficSource};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;

const DEFAULT_TIME: Nanos = Nanos(2_000_000);

/// The longest time that femtoseconds can count with room to spare.
const LONGEST_TIME: Nanos = Nanos(1_000_000_000_000);

/// From power-up until the switch has cleared its memories.
const WAKE_UP: Femtos = 40_000 * NS;

/// The longest that loading a table can take.
const LONGEST_LOAD: Femtos = 5_000_000 * NS;

const ROUND: Femtos = 2000 * NS;

/// The round while the first cycle is awaited. It is shorter than any PHY's latency, so a frame
/// that is due at that very moment is still on time.
const SHORT_ROUND: Femtos = 40 * NS;

/// How to run a simulation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// For how long to send, from lock. With none it is 2 ms, or longer if that is needed to send
    /// every stream once and every capture whole.
    pub time: Option<Nanos>,
    /// What steps the gateware.
    pub engine: EngineKind,
    /// Chooses each clock's error and phase, and each PHY's latency within its range.
    pub seed: u64,
    /// Where to write the pins.
    pub vcd: Option<PathBuf>,
    /// Where to write the frames.
    pub pcap: Option<PathBuf>,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time simulated since lock.
    pub done: Nanos,
    /// About how much there is to do.
    pub total: Nanos,
}

/// Simulates `network` under `plan`, which must be its own, and calls `progress` as it goes.
pub fn simulate(
    network: &Network,
    plan: &Plan,
    options: &Options,
    progress: &mut dyn FnMut(Progress),
) -> Result<Report, Error> {
    if let Some(time) = options
        .time
        .filter(|time| !(Nanos(1)..=LONGEST_TIME).contains(time))
    {
        let cause =
            format!("cannot simulate for {time}; the time must be above 0 and at most 1000 s");
        return Err(Error::Unsupported(cause));
    }
    let mut run = Run {
        network,
        plan,
        world: World::new(network, plan, options)?,
        progress,
        total: options.time.unwrap_or(DEFAULT_TIME),
    };
    let began = Instant::now();
    run.lock()?;
    let time = run.measure(options.time)?;
    run.drain()?;
    let (drops, counters) = run.counters()?;
    let world = &mut run.world;
    world.finish_files()?;

    let traffic = world
        .tally
        .traffic_reports(std::mem::take(&mut world.replays));
    let mut warnings = world.image.warnings().to_vec();
    for report in &traffic {
        if let Some(replay) = report
            .replay
            .as_ref()
            .filter(|replay| report.sent < replay.frames)
        {
            let cause = match options.time {
                Some(_) => "the time ran out; leave --time out to replay all",
                None => "its sender had no room for the next",
            };
            warnings.push(format!(
                "only {} of the {} frames of {} were sent: {cause}",
                report.sent, replay.frames, replay.file
            ));
        }
    }
    Ok(Report {
        engine: options.engine,
        seed: options.seed,
        time,
        clocks_per_second: (world.switch.core_clocks as f64 / began.elapsed().as_secs_f64()) as u64,
        streams: world.tally.stream_reports(plan),
        traffic,
        drops,
        counters,
        sync: SyncReport {
            lock: nanos(world.tally.start),
            max_offset: Nanos(0),
        },
        warnings,
    })
}

struct Run<'a> {
    network: &'a Network,
    plan: &'a Plan,
    world: World<'a>,
    progress: &'a mut dyn FnMut(Progress),
    total: Nanos,
}

impl Run<'_> {
    fn run_while(&mut self, condition: impl Fn(&World) -> bool) -> Result<(), Error> {
        while condition(&self.world) {
            self.world.advance(ROUND, self.world.switch.timebase())?;
            let done = nanos(self.world.now - self.world.tally.start);
            (self.progress)(Progress {
                done,
                total: self.total.max(done),
            });
        }
        Ok(())
    }

    /// Runs from power-up until the first cycle has started.
    fn lock(&mut self) -> Result<(), Error> {
        let (network, world) = (self.network, &mut self.world);
        let generated = network
            .traffic
            .iter()
            .filter(|t| matches!(t.source, TrafficSource::Generated(_)));
        let receivers: Vec<_> = generated.filter_map(|traffic| traffic.to).collect();
        let mut greetings = 0;
        for (node, device) in &mut world.devices {
            let standard = network
                .device(*node)
                .is_some_and(|d| d.kind == DeviceKind::Standard);
            if standard && receivers.contains(node) {
                device.greet(WAKE_UP);
                greetings += 1;
            }
        }
        // Each greeting is stored, and then queues behind the others.
        let greeted = WAKE_UP + femtos(Nanos(8000) * (greetings + greetings.min(1)));
        while world.now < greeted {
            world.advance(ROUND, None)?;
        }
        world.switch.load(&world.image);
        while world.now < LONGEST_LOAD {
            world.advance(SHORT_ROUND, None)?;
            if let Some(timebase) = world.switch.timebase() {
                world.tally.start = timebase.when(Nanos(0));
                return Ok(());
            }
        }
        Err(Error::Unsupported(
            "the switch did not start its table".into(),
        ))
    }

    /// The longest that a stream's frame is on its way, until its last window has closed.
    fn longest_flight(&self) -> Femtos {
        let latency = self.plan.streams.iter().map(|stream| stream.latency).max();
        femtos(latency.unwrap_or_default() + self.network.margin) + ROUND
    }

    /// The longest that an ordinary frame can wait at the head of its queue, and then take.
    fn longest_wait(&self) -> Femtos {
        let ports = self.plan.switches.iter().flat_map(|switch| &switch.ports);
        let waits = ports.filter_map(|port| Some(port.period - *port.green_gaps.iter().max()?));
        femtos(waits.max().unwrap_or_default() + Nanos::of_bytes(MAX_FRAME_BYTES + 100) * 3)
    }

    /// Sends for `time`, or for as long as it takes, and gives that time.
    fn measure(&mut self, time: Option<Nanos>) -> Result<Nanos, Error> {
        let every_stream = self
            .plan
            .streams
            .iter()
            .map(|stream| stream.send + Nanos(1))
            .max();
        let mut length = time.unwrap_or(DEFAULT_TIME.max(every_stream.unwrap_or_default()));
        let replaying = |world: &World| {
            world
                .devices
                .values()
                .flat_map(|device| &device.sources)
                .any(|s| s.is_replaying())
        };
        let open_ended = time.is_none() && replaying(&self.world);
        let sources = self
            .world
            .devices
            .values()
            .flat_map(|device| &device.sources);
        let last_due = sources.map(|source| source.last_due()).max().unwrap_or(0);
        self.total = if open_ended {
            length.max(nanos(last_due))
        } else {
            length
        };
        if open_ended {
            let periods = self
                .network
                .streams
                .iter()
                .map(|stream| self.network.cycle * stream.every);
            let patience = self.longest_wait() + femtos(periods.max().unwrap_or_default());
            self.run_while(|world| {
                let progressed = world.tally.last_replayed.max(world.tally.start + last_due);
                replaying(world) && world.now < progressed + patience
            })?;
            let now = self
                .world
                .switch
                .timebase()
                .map(|timebase| timebase.reading);
            length = length.max(now.unwrap_or_default() + nanos(ROUND));
        }
        self.set_length(length);
        self.run_while(|world| world.now < world.tally.end)?;
        Ok(length)
    }

    fn set_length(&mut self, length: Nanos) {
        self.world.tally.length = Some(length);
        if let Some(timebase) = self.world.switch.timebase() {
            self.world.tally.end = timebase.when(length);
        }
    }

    /// Runs until every counted frame has arrived or is lost.
    fn drain(&mut self) -> Result<(), Error> {
        let (flight, wait) = (self.longest_flight(), self.longest_wait());
        self.run_while(|world| {
            let waiting =
                world.tally.awaits_traffic() && world.now < world.tally.last_ordinary + wait;
            waiting || world.now < world.tally.end + flight
        })
    }

    /// The counters that are not zero: those of losses, and the others.
    fn counters(&mut self) -> Result<(Vec<CounterReport>, Vec<CounterReport>), Error> {
        let switch = &self.plan.switches[0];
        let (mut drops, mut others) = (Vec::new(), Vec::new());
        for port in 0..switch.ports.len() {
            for counter in Counter::ALL {
                self.world.switch.bus.ask(counter.address(port));
            }
            self.run_while(|world| !world.switch.bus.is_idle())?;
            let mut values: BTreeMap<_, _> = Counter::ALL
                .iter()
                .zip(self.world.switch.bus.answers())
                .collect();
            // The switch also counts the windows from before and after the devices were sending.
            let due = self.world.tally.frames_due(switch, port);
            values.insert(
                &Counter::RedMissed,
                due.saturating_sub(values[&Counter::RedSent].into()) as u32,
            );
            for (counter, count) in values.into_iter().filter(|&(_, count)| count > 0) {
                let list = if counter.is_loss() {
                    &mut drops
                } else {
                    &mut others
                };
                list.push(CounterReport {
                    switch: switch.name.clone(),
                    port,
                    reason: counter.name(),
                    meaning: counter.meaning(),
                    count,
                });
            }
        }
        Ok((drops, others))
    }
}
