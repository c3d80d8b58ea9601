//! Makes the models of a planned network.
//!
//! A seed gives the same run only as long as the random numbers are drawn in the same order.

use super::{Model, Timekeeping, WAKE_UP, Wire, World};
use crate::board::BoardOptions;
use crate::built_in::Application;
use crate::clock::{Femtos, NS, Oscillator, nanos};
use crate::deviation;
use crate::device::Device;
use crate::engine;
use crate::error::Error;
use crate::faults::{DeviceInjector, FaultSchedule, LinkInjector};
use crate::foreign::Foreign;
use crate::gaps::Gaps;
use crate::measure::{Tally, WindowErrors};
use crate::options::Options;
use crate::peripherals::Board;
use crate::record::{PcapRecorder, VcdRecorder};
use crate::switch::{self, Parts, Switch};
use crate::wire::{Decoder, NIBBLE};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slotbar_config::configure;
use slotbar_hdl::Size;
use slotbar_plan::{End, Link, Nanos, Network, NodeId, Plan, Role};
use std::collections::HashSet;

/// The round where there is one slotbar switch, which has nobody to wait for.
const LONE_ROUND: Femtos = 2000 * NS;

/// A grandmaster that is a device keeps a realistic time, which starts within a day from this one in 2027.
const DEVICE_EPOCH: Nanos = Nanos(1_800_000_000_000_000_000);
const DAY: i64 = 86_400_000_000_000;

/// When such a device sends its first Sync. By then the switches have measured their cables.
const FIRST_SYNC: Femtos = WAKE_UP + 6_000_000 * NS;

/// What a generator of its own is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Fields = 1,
    Pauses,
    Inputs,
}

/// The random numbers of the stream or the node at `index`. Drawing them changes no others.
pub(super) fn generator(seed: u64, purpose: Purpose, index: usize) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream((purpose as u64) << 32 | index as u64);
    random
}

/// The grandmaster, or else the central poller, if everything that has a cable is joined to it.
fn grandmaster(network: &Network, on_boards: bool) -> Result<NodeId, Error> {
    let poller = network
        .streams
        .iter()
        .find_map(|stream| Some(stream.polled?.by.node));
    let grandmaster = network
        .master
        .or(poller.filter(|_| !on_boards))
        .ok_or_else(|| {
            Error::Unsupported(
                "sim runs the gateware of slotbar switches, and this network has none".into(),
            )
        })?;
    let mut joined = vec![false; network.nodes.len()];
    for node in network
        .ends(grandmaster)
        .flat_map(|end| network.beyond(end))
        .chain([grandmaster])
    {
        joined[node.0] = true;
    }
    let idle_device =
        |node: &slotbar_plan::Node| matches!(node.role, Role::Device(_)) && node.ports[0].is_none();
    match network
        .nodes
        .iter()
        .zip(joined)
        .find(|(node, joined)| !joined && !idle_device(node))
    {
        None => Ok(grandmaster),
        Some((node, _)) => Err(Error::Unsupported(format!(
            "sim runs one network on one time, and no cables lead from {} to the grandmaster, {}",
            node.name,
            network.node(grandmaster).name
        ))),
    }
}

/// The period of a device's clock. It sends nibbles to a port that recovers its clock, and di-bits to
/// any other.
fn device_period(network: &Network, device: NodeId) -> Femtos {
    let far_end = network.partner(End {
        node: device,
        port: 0,
    });
    let port = far_end.and_then(|end| Some(network.slotbar(end.node)?.port(end.port)));
    if port.is_some_and(|port| port.port_type.recovers_clock()) {
        NIBBLE
    } else {
        NIBBLE / 2
    }
}

/// Both directions of every cable.
fn wires(network: &Network, plan: &Plan, delay: impl Fn(&Link, End) -> Femtos) -> Vec<Wire> {
    let fragmenting: HashSet<_> = plan
        .switches
        .iter()
        .flat_map(|switch| {
            let ports = network.ends(switch.node).zip(&switch.ports);
            ports.filter_map(|(end, port)| port.fragments.then_some(end))
        })
        .collect();
    let directions = network.links.iter().flat_map(|link| {
        let mpackets = fragmenting.contains(&link.ends[0]);
        [[0, 1], [1, 0]]
            .map(|[from, to]| (from, to, delay(link, link.ends[to])))
            .map(|(from, to, delay)| Wire {
                from: link.ends[from],
                to: link.ends[to],
                delay,
                mpackets,
                decoder: Decoder::new(mpackets),
                faults: LinkInjector::new(network, plan, link.ends[to], nanos(delay)),
                syncs: None,
            })
    });
    directions.collect()
}

/// The board around a switch, with what `boards` says of its ports.
fn board(network: &Network, switch: NodeId, boards: &BoardOptions) -> Result<Board, Error> {
    let fitting = |end| boards.fitting(network, end);
    let slotbar = network.slotbar(switch).expect("only a slotbar has a board");
    Board::new(
        network
            .ends(switch)
            .map(|end| (slotbar.port(end.port).phy, fitting(end))),
    )
}

impl<'a> World<'a> {
    pub fn new(
        network: &'a Network,
        plan: &'a Plan,
        options: &Options,
        boards: Option<&BoardOptions>,
    ) -> Result<Self, Error> {
        let grandmaster = grandmaster(network, boards.is_some())?;
        let mut random = ChaCha8Rng::seed_from_u64(options.seed);
        let (mut models, mut parts) = (Vec::new(), Vec::new());
        let (mut devices, mut foreigns) = (Vec::new(), Vec::new());
        for (node, described) in (0..).map(NodeId).zip(&network.nodes) {
            models.push(match &described.role {
                Role::Slotbar(slotbar) => {
                    let ports = network.ends(node).map(|end| slotbar.port(end.port));
                    parts.push(Parts::new(ports, &mut random));
                    Model::Switch(parts.len() - 1)
                }
                Role::Device(device) => {
                    let clock = Oscillator::new(device_period(network, node), &mut random);
                    let faults = DeviceInjector::new(network, node);
                    let gaps = Gaps::new(network, plan, End { node, port: 0 });
                    devices.push((node, Device::new(device.mac, clock, gaps, faults)));
                    Model::Device(devices.len() - 1)
                }
                _ => {
                    foreigns.push((node, Foreign::new(network, plan, node)?));
                    Model::Foreign(foreigns.len() - 1)
                }
            });
        }
        if let Model::Device(index) = models[grandmaster.0] {
            let reading = DEVICE_EPOCH + Nanos(random.random_range(0..DAY));
            // A central poller with no slotbar switch keeps the time, but sends no Sync.
            let first_sync = network.master.map_or(Femtos::MAX, |_| FIRST_SYNC);
            devices[index]
                .1
                .make_grandmaster(reading, network.sync_interval, first_sync);
        }
        let images = plan.switches.iter().map(|switch| {
            let configured = match boards {
                Some(boards) => boards.chip().configure(network, plan, switch),
                None => configure(network, plan, switch, Size::Ecp5),
            };
            configured.map(|(_, image)| image)
        });
        let parts_of = |node: NodeId| match models[node.0] {
            Model::Switch(index) => Some(&parts[index]),
            _ => None,
        };
        let wires = wires(network, plan, |link, to| {
            deviation::wire_delay(network, &options.deviations, link, to, parts_of)
        });
        let cycles = network
            .streams
            .iter()
            .fold(1, |cycles, stream| num_integer::lcm(cycles, stream.every));
        let on_taps = boards.map_or(Vec::new(), BoardOptions::outside_devices);
        let mut world = Self {
            network,
            plan,
            hyperperiod: plan.cycle * cycles,
            now: 0,
            round: LONE_ROUND,
            switches: Vec::new(),
            images: images.collect::<Result<_, _>>()?,
            timekeeping: vec![Timekeeping::default(); parts.len()],
            devices,
            foreigns,
            tally: Tally::new(network, plan, &on_taps),
            replays: Vec::new(),
            log: options.log_frames.then(Default::default),
            window_errors: WindowErrors::new(plan),
            fault_schedule: FaultSchedule::default(),
            supplies: Vec::new(),
            grandmaster: models[grandmaster.0],
            models,
            wires,
            pcap: None,
            vcd: None,
        };
        world.add_senders(options)?;
        for node in on_taps {
            let own = (0..network.streams.len()).filter(|&i| network.streams[i].from == node);
            let held = own.filter(|&index| world.tally.exchanges.is_from_tap(index));
            let held = held.map(|index| network.destination(index)).collect();
            world.device(node).tap = boards
                .and_then(|boards| boards.tap(node, held))
                .transpose()?;
        }
        world.add_supplies();
        world.create_files(options)?;
        world.add_switches(&parts, options, boards, &mut random)?;
        for wire in &world.wires {
            deviation::check(network, &world.switches, wire.to, wire.delay)?;
        }
        world.round = world.longest_round();
        Ok(world)
    }

    fn create_files(&mut self, options: &Options) -> Result<(), Error> {
        if let Some(path) = &options.pcap {
            let names = self.wires.iter().map(|wire| {
                let ends = [wire.from, wire.to].map(|end| self.network.end_name(end));
                (ends.join(" -> "), wire.mpackets)
            });
            self.pcap = Some(PcapRecorder::create(path, names)?);
        }
        if let Some(path) = &options.vcd {
            self.vcd = Some(VcdRecorder::create(path, self.network)?);
        }
        Ok(())
    }

    fn add_switches(
        &mut self,
        parts: &[Parts],
        options: &Options,
        boards: Option<&BoardOptions>,
        random: &mut impl Rng,
    ) -> Result<(), Error> {
        let slotbars = self.network.slotbars().zip(parts).zip(&self.images);
        for (((node, slotbar), own), image) in slotbars {
            let ends = self.network.ends(node);
            let partners: Vec<_> = ends
                .map(|end| self.partner_clock(end, parts, random))
                .collect();
            let mut hardware = *image.hardware();
            if boards.is_some() {
                hardware = hardware.on_board();
            }
            let engine = match options.shaken {
                true => engine::open_shaken(&hardware)?,
                false => engine::open(options.engine, &hardware, None)?,
            };
            let mut switch =
                Switch::new(engine, own, &partners, slotbar.outside, self.vcd.is_some())?;
            switch.application = slotbar.device.map(|kind| {
                let random = generator(options.seed, Purpose::Inputs, node.0);
                let image = self.network.process_image(node);
                Application::new(kind, &image, boards.is_some(), random)
            });
            if let Some(boards) = boards {
                switch.put_on_board(board(self.network, node, boards)?);
            }
            self.switches.push(switch);
        }
        Ok(())
    }

    /// The clock that a PHY at `end` would recover, if it has a cable. A sender whose frames do not
    /// start on the edges of a nibble clock is given one with an error and a phase of its own.
    fn partner_clock(
        &self,
        end: End,
        parts: &[Parts],
        random: &mut impl Rng,
    ) -> Option<Oscillator> {
        let wire = self.wires.iter().find(|wire| wire.to == end)?;
        let clock = match self.models[wire.from.node.0] {
            Model::Device(index) => Some(self.devices[index].1.mac.clock),
            Model::Switch(index) => parts[index].wire_clock(wire.from.port),
            Model::Foreign(_) => None,
        };
        let clock = clock.unwrap_or_else(|| Oscillator::new(NIBBLE, random));
        Some(clock.delayed(wire.delay))
    }

    /// The longest round in which no switch can need a signal that is sent in that same round.
    fn longest_round(&self) -> Femtos {
        let mut round = LONE_ROUND;
        if self.switches.len() > 1 {
            let is_device = |end: End| matches!(self.models[end.node.0], Model::Device(_));
            let trunks = self
                .wires
                .iter()
                .filter(|wire| !is_device(wire.from) && !is_device(wire.to));
            let cable = trunks.map(|wire| wire.delay).min().unwrap_or(0);
            round = round.min(switch::look_ahead(&self.switches) + cable);
        }
        // An answer to a poll must be on its way before its switch has passed its time.
        let devices = self.devices.iter();
        let answers = devices.filter_map(|(_, device)| device.quickest_answer());
        answers.fold(round, |round, quickest| round.min(quickest + NIBBLE))
    }
}
