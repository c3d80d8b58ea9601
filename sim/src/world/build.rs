//! Makes the models of a planned network.

use super::saboteur::Saboteur;
use super::{Model, Timekeeping, Wire, World};
use crate::board::{BoardOptions, Fitting, Surroundings, Tap};
use crate::clock::{Femtos, NS, Oscillator, femtos};
use crate::device::Device;
use crate::foreign::Foreign;
use crate::record::{PcapRecorder, VcdRecorder};
use crate::run::{Options, WAKE_UP};
use crate::switch::{CORE_PERIOD, Parts, Switch};
use crate::tally::Tally;
use crate::wire::{Decoder, NIBBLE};
use crate::{Error, configure, engine};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slotbar_hdl::Size;
use slotbar_plan::{End, Interface, Nanos, Network, NodeId, Plan, Role};
use std::collections::HashSet;

/// The round where there is one slotbar switch, which has nobody to wait for.
const LONE_ROUND: Femtos = 2000 * NS;

/// A master that is a device keeps a time like the present's: some day in 2027.
const DEVICE_EPOCH: Nanos = Nanos(1_800_000_000_000_000_000);
const DAY: i64 = 86_400_000_000_000;

/// The master, or else the central poller, if everything that has a cable is joined to it.
fn master(network: &Network, on_boards: bool) -> Result<NodeId, Error> {
    let poller = network
        .streams
        .iter()
        .find_map(|stream| Some(stream.polled?.by.node));
    let master = network
        .master
        .or(poller.filter(|_| !on_boards))
        .ok_or_else(|| {
            Error::Unsupported(
                "sim runs the gateware of slotbar switches, and this network has none".into(),
            )
        })?;
    let mut joined = vec![false; network.nodes.len()];
    for node in network
        .ends(master)
        .flat_map(|end| network.beyond(end))
        .chain([master])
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
        None => Ok(master),
        Some((node, _)) => Err(Error::Unsupported(format!(
            "sim runs one network on one time, and no cables lead from {} to the master, {}",
            node.name,
            network.node(master).name
        ))),
    }
}

fn is_mii(network: &Network, end: End) -> bool {
    matches!(network.node(end.node).role, Role::Slotbar(slotbar) if slotbar.interface == Interface::Mii)
}

impl<'a> World<'a> {
    pub fn new(
        network: &'a Network,
        plan: &'a Plan,
        options: &Options,
        boards: Option<&BoardOptions>,
    ) -> Result<Self, Error> {
        let master = master(network, boards.is_some())?;
        let mut random = ChaCha8Rng::seed_from_u64(options.seed);
        let (mut models, mut parts, mut clocks) = (Vec::new(), Vec::new(), Vec::new());
        let (mut devices, mut foreigns) = (Vec::new(), Vec::new());
        for (node, described) in (0..).map(NodeId).zip(&network.nodes) {
            models.push(match &described.role {
                Role::Slotbar(slotbar) => {
                    parts.push(Parts::new(slotbar, described.ports.len(), &mut random));
                    Model::Switch(parts.len() - 1)
                }
                Role::Device(device) => {
                    let on_mii = network
                        .partner(End { node, port: 0 })
                        .is_some_and(|end| is_mii(network, end));
                    let clock =
                        Oscillator::new(if on_mii { NIBBLE } else { CORE_PERIOD }, &mut random);
                    clocks.push(clock);
                    devices.push((node, Device::new(device.mac, clock)));
                    Model::Device(devices.len() - 1)
                }
                _ => {
                    foreigns.push((node, Foreign::new(network, plan, node)?));
                    Model::Foreign(foreigns.len() - 1)
                }
            });
        }
        if let Model::Device(index) = models[master.0] {
            let reading = DEVICE_EPOCH + Nanos(random.random_range(0..DAY));
            // By then the switches have measured their cables, and can use it.
            let first_sync = network
                .master
                .map_or(Femtos::MAX, |_| WAKE_UP + femtos(Nanos(6_000_000)));
            devices[index]
                .1
                .lead(reading, network.sync_interval, first_sync);
        }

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
            [[0, 1], [1, 0]].map(|[from, to]| Wire {
                from: link.ends[from],
                to: link.ends[to],
                delay: femtos(link.delay),
                mpackets,
                decoder: Decoder::new(mpackets),
                saboteur: Saboteur::new(network, plan, link.ends[to], link.delay),
            })
        });
        let cycles = network
            .streams
            .iter()
            .fold(1, |cycles, stream| num_integer::lcm(cycles, stream.every));
        let mut world = Self {
            network,
            plan,
            common_period: plan.cycle * cycles,
            windows: Default::default(),
            pending: Vec::new(),
            now: 0,
            round: LONE_ROUND,
            switches: Vec::new(),
            builds: Vec::new(),
            images: Vec::new(),
            timekeeping: vec![Timekeeping::default(); parts.len()],
            devices,
            foreigns,
            tally: Tally::new(network),
            replays: Vec::new(),
            master: models[master.0],
            models,
            wires: directions.collect(),
            log: options.log_frames.then(Default::default),
            pcap: None,
            vcd: None,
        };
        let size = boards.and_then(|boards| boards.size).unwrap_or(Size::Ecp5);
        let settings = plan
            .switches
            .iter()
            .map(|switch| configure(network, plan, switch, size));
        let settings = settings.collect::<Result<Vec<_>, _>>()?;
        world.add_senders(options)?;
        for (node, name) in boards.iter().flat_map(|boards| &boards.taps) {
            world.device(*node).tap = Some(Tap::open(name)?);
        }
        let names = world.wires.iter().map(|wire| {
            let ends = [wire.from, wire.to].map(|end| network.end_name(end));
            (ends.join(" -> "), wire.mpackets)
        });
        world.pcap = options
            .pcap
            .as_ref()
            .map(|path| PcapRecorder::create(path, names))
            .transpose()?;
        world.vcd = options
            .vcd
            .as_ref()
            .map(|path| VcdRecorder::create(path, network))
            .transpose()?;

        for (((node, slotbar), own), (hardware, image)) in
            network.slotbars().zip(&parts).zip(settings)
        {
            // An MII receive clock follows a partner that sends by a nibble clock.
            let partner_clock = |end| {
                let wire = world.wires.iter().find(|wire| wire.to == end)?;
                let clock = match world.models[wire.from.node.0] {
                    Model::Device(index) => clocks[index],
                    Model::Switch(index) if is_mii(network, wire.from) => {
                        parts[index].wire_clock(wire.from.port)
                    }
                    _ => Oscillator::new(NIBBLE, &mut random),
                };
                Some(clock.delayed(wire.delay))
            };
            let partners: Vec<_> = network.ends(node).map(partner_clock).collect();
            let hardware = if boards.is_some() {
                hardware.on_board()
            } else {
                hardware
            };
            let engine = match options.shaken {
                true => engine::open_shaken(&hardware)?,
                false => engine::open(options.engine, &hardware, None)?,
            };
            let mut switch = Switch::new(engine, slotbar, own, &partners, world.vcd.is_some());
            if let Some(boards) = boards {
                let fitting = |end| match boards.fittings.iter().find(|(faulty, _)| *faulty == end)
                {
                    Some(&(_, fitting)) => fitting,
                    None if network.partner(end).is_some() => Fitting::Cabled,
                    None => Fitting::Unplugged,
                };
                switch.put_on_board(Surroundings::new(network.ends(node).map(fitting))?);
            }
            world.switches.push(switch);
            world.builds.push(hardware);
            world.images.push(image);
        }
        if world.switches.len() > 1 {
            world.round = world.look_ahead().min(LONE_ROUND);
        }
        // An answer must be on its way before its switch has passed its time.
        let quickest = world
            .devices
            .iter()
            .filter_map(|(_, device)| device.quickest_answer());
        world.round = quickest.fold(world.round, |round, quickest| round.min(quickest + NIBBLE));
        Ok(world)
    }

    /// The least time from a signal leaving one slotbar switch until another needs it.
    fn look_ahead(&self) -> Femtos {
        let is_device = |end: End| matches!(self.models[end.node.0], Model::Device(_));
        let trunks = self
            .wires
            .iter()
            .filter(|wire| !is_device(wire.from) && !is_device(wire.to));
        let cable = trunks.map(|wire| wire.delay).min();
        let early = self
            .switches
            .iter()
            .map(|switch| switch.look_ahead().0)
            .min();
        let late = self
            .switches
            .iter()
            .map(|switch| switch.look_ahead().1)
            .min();
        [early, cable, late].into_iter().flatten().sum()
    }
}
