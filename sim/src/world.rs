//! The switch, the devices and the cables between them, built from a network and moved on in rounds.

use crate::clock::{Femtos, Oscillator, Timebase, femtos};
use crate::device::{Device, Replay, Sender, Source};
use crate::frame::BROADCAST;
use crate::record::{PcapRecorder, VcdRecorder};
use crate::report::ReplayReport;
use crate::run::Options;
use crate::switch::{CORE_PERIOD, Oscillators, Switch};
use crate::tally::Tally;
use crate::wire::Decoder;
use crate::{Error, configure, engine};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slotbar_hdl::{Image, Size};
use slotbar_plan::{End, Interface, Mac, Network, NodeId, Plan, Role, Slotbar, TrafficSource};
use std::collections::BTreeMap;

/// How far ahead of the switch the devices send. It is more than a PHY looks ahead.
const DEVICE_LEAD: Femtos = 10 * CORE_PERIOD;

/// One direction of a cable.
struct Wire {
    from: End,
    to: End,
    delay: Femtos,
    decoder: Decoder,
}

pub(crate) struct World<'a> {
    plan: &'a Plan,
    pub now: Femtos,
    pub switch: Switch,
    pub image: Image,
    pub devices: BTreeMap<NodeId, Device>,
    pub tally: Tally<'a>,
    pub replays: Vec<Option<ReplayReport>>,
    wires: Vec<Wire>,
    pcap: Option<PcapRecorder>,
    vcd: Option<VcdRecorder>,
}

/// The network's one switch, if it is of the shape that can be simulated.
fn lone_switch(network: &Network) -> Result<(NodeId, &Slotbar), Error> {
    let switches = network
        .nodes
        .iter()
        .filter(|node| !matches!(node.role, Role::Device(_)));
    let count = switches.count();
    let lone = network.slotbars().next().filter(|_| count == 1).ok_or_else(|| {
        Error::Unsupported(format!(
            "sim runs one slotbar switch with devices cabled to it, and this network has {count} \
             switches, {} of them slotbar's",
            network.slotbars().count()
        ))
    })?;
    match network
        .links
        .iter()
        .find(|link| link.ends.iter().all(|end| end.node != lone.0))
    {
        None => Ok(lone),
        Some(link) => Err(Error::Unsupported(format!(
            "sim runs devices that are cabled to the switch, and {} is not",
            network.end_name(link.ends[0])
        ))),
    }
}

impl<'a> World<'a> {
    pub fn new(network: &'a Network, plan: &'a Plan, options: &Options) -> Result<Self, Error> {
        let (node, slotbar) = lone_switch(network)?;
        let (hardware, image) = configure(network, &plan.switches[0], Size::Ecp5)?;
        let mut random = ChaCha8Rng::seed_from_u64(options.seed);
        let oscillators = Oscillators::new(slotbar.interface, hardware.ports(), &mut random);
        let symbol = CORE_PERIOD
            * if slotbar.interface == Interface::Mii {
                2
            } else {
                1
            };
        let (mut devices, mut partners) = (BTreeMap::new(), Vec::new());
        for link in &network.node(node).ports {
            partners.push(link.map(|link| {
                let link = &network.links[link];
                let (device, clock) = (
                    link.far_end(node).node,
                    Oscillator::new(symbol, &mut random),
                );
                devices.insert(device, Device::new(mac(network, Some(device)), clock));
                clock.delayed(femtos(link.delay))
            }));
        }
        let replays = add_senders(network, plan, &mut devices)?;

        let directions = network.links.iter().flat_map(|link| {
            [[0, 1], [1, 0]].map(|[from, to]| Wire {
                from: link.ends[from],
                to: link.ends[to],
                delay: femtos(link.delay),
                decoder: Decoder::default(),
            })
        });
        let wires: Vec<_> = directions.collect();
        let names = wires.iter().map(|wire| {
            [wire.from, wire.to]
                .map(|end| network.end_name(end))
                .join(" -> ")
        });
        let pcap = options
            .pcap
            .as_ref()
            .map(|path| PcapRecorder::create(path, names))
            .transpose()?;
        let vcd = options
            .vcd
            .as_ref()
            .map(|path| VcdRecorder::create(path, network))
            .transpose()?;

        let engine = engine::open(options.engine, &hardware, None)?;
        Ok(Self {
            plan,
            now: 0,
            switch: Switch::new(
                engine,
                slotbar,
                &oscillators,
                &partners,
                vcd.is_some(),
                &mut random,
            ),
            image,
            devices,
            tally: Tally::new(network),
            replays,
            wires,
            pcap,
            vcd,
        })
    }

    /// Moves everything on by `span`. The devices send only when they are given the time.
    pub fn advance(&mut self, span: Femtos, timebase: Option<Timebase>) -> Result<(), Error> {
        self.now += span;
        if let Some(timebase) = timebase {
            for device in self.devices.values_mut() {
                device.advance(self.now + DEVICE_LEAD, &timebase, &mut self.tally);
            }
        }
        self.carry();
        self.switch.advance(self.now);
        for crossing in self.switch.crossings() {
            self.tally.crossed(&self.plan.switches[0], &crossing);
        }
        if let (Some(vcd), Some(trace)) = (&mut self.vcd, &mut self.switch.trace) {
            trace.drain(..).try_for_each(|sample| vcd.add(0, &sample))?;
        }
        self.pcap
            .as_mut()
            .map_or(Ok(()), |pcap| pcap.flush(self.now))
    }

    /// Takes what has been sent along the cables.
    fn carry(&mut self) {
        for (index, wire) in self.wires.iter_mut().enumerate() {
            let to_device = self.devices.contains_key(&wire.to.node);
            let signals = std::mem::take(match self.devices.get_mut(&wire.from.node) {
                Some(device) => &mut device.outbox,
                None => self.switch.outbox(wire.from.port),
            });
            for mut signal in signals {
                if let Some(mut frame) = wire.decoder.push(signal) {
                    if let Some(pcap) = &mut self.pcap {
                        pcap.add(index, frame.clone());
                    }
                    if to_device {
                        (frame.start, frame.end) =
                            (frame.start + wire.delay, frame.end + wire.delay);
                        self.tally.received(wire.to.node, &frame);
                    }
                }
                if !to_device {
                    signal.at += wire.delay;
                    self.switch.receive(wire.to.port, signal);
                }
            }
        }
    }

    pub fn finish_files(&mut self) -> Result<(), Error> {
        self.pcap.take().map_or(Ok(()), PcapRecorder::finish)?;
        self.vcd.take().map_or(Ok(()), VcdRecorder::finish)
    }
}

/// A device's address, or the broadcast address for none.
fn mac(network: &Network, device: Option<NodeId>) -> Mac {
    device
        .and_then(|node| network.device(node))
        .map_or(BROADCAST, |device| device.mac)
}

/// Gives each device its streams and its traffic, and says what became of each capture.
fn add_senders(
    network: &Network,
    plan: &Plan,
    devices: &mut BTreeMap<NodeId, Device>,
) -> Result<Vec<Option<ReplayReport>>, Error> {
    for (index, (stream, planned)) in network.streams.iter().zip(&plan.streams).enumerate() {
        let [_, a, b, c] = (index as u32).to_be_bytes();
        let to = stream.address.unwrap_or(match stream.to[..] {
            [lone] => mac(network, Some(lone)),
            _ => Mac([0x03, b'S', b'B', a, b, c]),
        });
        devices.entry(stream.from).and_modify(|device| {
            device.senders.push(Sender {
                index,
                to,
                bytes: stream.bytes,
                period: network.cycle * stream.every,
                next: planned.send,
                number: 0,
            });
        });
    }
    let mut replays = Vec::new();
    for (index, traffic) in network.traffic.iter().enumerate() {
        let (source, report) = match &traffic.source {
            TrafficSource::Generated(bytes) => {
                let load = traffic.load.unwrap_or(1.0);
                (
                    Source::generated(index, mac(network, traffic.to), *bytes, load),
                    None,
                )
            }
            TrafficSource::Capture(path) => {
                let replay = Replay::new(path, traffic.load, network, plan)?;
                (Source::replayed(index, replay.frames), Some(replay.report))
            }
            other => return Err(Error::Unsupported(format!("sim cannot send {other:?}"))),
        };
        devices
            .entry(traffic.from)
            .and_modify(|device| device.sources.push(source));
        replays.push(report);
    }
    Ok(replays)
}
