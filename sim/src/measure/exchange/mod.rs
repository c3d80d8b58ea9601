//! Judges the exchanges: the streams that have process data, or are held. Their frames carry no label of
//! their period, and may never have a cable at either end. So the plan says what should come in each period,
//! and that is compared with what the cables and the built-in devices' pins show.

mod figures;
mod listener;
mod stream;
mod supplier;

use super::statistics::Extremes;
use super::tally::Measured;
use crate::built_in::Event;
use crate::clock::{Femtos, Timebase, nanos};
use crate::frame::{Label, Origin};
use crate::process_data;
use crate::report::StreamReport;
use crate::wire::Frame;
use slotbar_plan::{End, ImagePart, Nanos, Network, NodeId, Plan, ProcessImage};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use stream::Exchange;

pub(crate) struct Exchanges<'a> {
    plan: &'a Plan,
    /// By their places among the network's streams.
    streams: BTreeMap<usize, Exchange<'a>>,
    /// The held streams whose frames come from a TAP interface. They are not judged.
    from_taps: BTreeSet<usize>,
    /// The places of the streams with data, by their numbers.
    by_number: HashMap<u16, usize>,
    images: HashMap<NodeId, ProcessImage>,
    /// Every switch has lock.
    are_running: bool,
    /// The latest sync instant, and when the built-in devices had it.
    instant: (Nanos, Extremes),
    skew: Option<Femtos>,
}

/// The time of the plan's sync instant that is nearest to `at`.
fn nearest_instant(plan: &Plan, at: Femtos, timebase: &Timebase) -> Option<Nanos> {
    let instant = plan.sync_instant?;
    let period = (plan.cycle * instant.every).0;
    let number = ((timebase.read(at) - instant.at).0 + period / 2).div_euclid(period);
    Some(instant.at + Nanos(number * period))
}

fn bytes_of<'i>(part: &ImagePart, image: &'i [u8]) -> &'i [u8] {
    &image[part.place as usize..][..part.bytes as usize]
}

impl<'a> Exchanges<'a> {
    /// `taps` are the devices that are on TAP interfaces.
    pub fn new(network: &'a Network, plan: &'a Plan, taps: &[NodeId]) -> Self {
        let all = || network.streams.iter().enumerate();
        let from_taps: BTreeSet<_> = all()
            .filter(|(_, stream)| network.holder(stream).is_some() && taps.contains(&stream.from))
            .map(|(index, _)| index)
            .collect();
        let fed_by_taps = from_taps.iter().flat_map(|&i| &network.streams[i].to);
        let fed_by_taps: Vec<_> = fed_by_taps.copied().collect();
        let streams = all()
            .filter(|(_, stream)| stream.data.is_some() || network.holder(stream).is_some())
            .filter(|(index, _)| !from_taps.contains(index))
            .map(|(index, _)| (index, Exchange::new(network, plan, index, &fed_by_taps)));
        let numbers = all().filter_map(|(i, stream)| Some((stream.data.as_ref()?.number, i)));
        let devices = network.slotbars().filter(|(_, it)| it.device.is_some());
        Self {
            plan,
            streams: streams.collect(),
            from_taps,
            by_number: numbers.collect(),
            images: devices
                .map(|(node, _)| (node, network.process_image(node)))
                .collect(),
            are_running: false,
            instant: Default::default(),
            skew: None,
        }
    }

    /// Whether the network has any, judged or not. They run before and after the measurement too.
    pub fn exist(&self) -> bool {
        !self.streams.is_empty() || !self.from_taps.is_empty()
    }

    pub fn judges(&self, stream: usize) -> bool {
        self.streams.contains_key(&stream)
    }

    pub fn is_from_tap(&self, stream: usize) -> bool {
        self.from_taps.contains(&stream)
    }

    /// Whether a stream is one of them, and its sender is to send.
    pub fn is_running(&self, stream: usize) -> bool {
        self.are_running && self.judges(stream)
    }

    /// The stream to which a frame belongs, by its place in the network's.
    pub fn stream_of(&self, frame: &[u8]) -> Option<usize> {
        match process_data::number_of(frame) {
            Some(number) => self.by_number.get(&number).copied(),
            None => match Label::read(frame)?.origin {
                Origin::Stream(stream) => Some(stream),
                _ => None,
            },
        }
    }

    /// Goes on with the first periods from this time: at lock, or after the network's time has jumped.
    pub fn run_from(&mut self, time: Nanos) {
        self.are_running = true;
        self.streams.values_mut().for_each(|it| it.skip_to(time));
    }

    /// Opens the periods that are about to begin, and counts those that are over.
    pub fn advance(&mut self, now: Femtos, timebase: &Timebase, measured: Measured) {
        for exchange in self.streams.values_mut().filter(|_| self.are_running) {
            exchange.advance(timebase.read(now), timebase, measured);
        }
    }

    /// Counts the periods that are still open.
    pub fn finish(&mut self, timebase: &Timebase) {
        self.streams.values_mut().for_each(|it| it.finish(timebase));
    }

    /// A device has made a frame of a stream, which is to leave `at` this time.
    pub fn composed(&mut self, stream: usize, at: Femtos, frame: &[u8]) {
        if let Some(exchange) = self.streams.get_mut(&stream) {
            exchange.supplied(exchange.stream.from, at, frame);
        }
    }

    fn exchange_of(&mut self, frame: &Frame) -> Option<&mut Exchange<'a>> {
        let stream = self.stream_of(&frame.bytes)?;
        self.streams.get_mut(&stream).filter(|_| frame.is_intact())
    }

    /// A frame has entered the cable at a switch's egress, in a red window.
    pub fn left(&mut self, egress: End, frame: &Frame, timebase: &Timebase) {
        if let Some(exchange) = self.exchange_of(frame) {
            exchange.left(egress, frame, timebase);
        }
    }

    /// A frame that has entered a cable comes to the pins at its far `end`, after a `delay`.
    pub fn arrived(&mut self, end: End, frame: &Frame, delay: Femtos, timebase: &Timebase) {
        if let Some(exchange) = self.exchange_of(frame) {
            exchange.arrived(end, frame, delay, timebase);
        }
    }

    /// Takes what has happened at a built-in device.
    pub fn note(&mut self, device: NodeId, event: Event, timebase: &Timebase, measured: Measured) {
        match event {
            Event::Instant(at) => self.note_instant(at, timebase, measured),
            Event::Inputs { at, image } => {
                for part in &self.images[&device].inputs {
                    if let Some(exchange) = self.streams.get_mut(&part.stream) {
                        exchange.supplied(device, at, bytes_of(part, &image));
                    }
                }
            }
            Event::Outputs {
                instant: at,
                image,
                is_valid,
            } => {
                let instant = nearest_instant(self.plan, at, timebase).unwrap_or_default();
                for part in &self.images[&device].outputs {
                    if let Some(exchange) = self.streams.get_mut(&part.stream) {
                        let view = listener::View {
                            offset: part.offset as usize,
                            bytes: bytes_of(part, &image),
                            is_valid,
                        };
                        exchange.applied(device, (instant, at), view, timebase);
                    }
                }
            }
        }
    }

    fn note_instant(&mut self, at: Femtos, timebase: &Timebase, measured: Measured) {
        let instant = nearest_instant(self.plan, at, timebase);
        let Some(instant) = instant.filter(|&instant| measured.reaches(instant)) else {
            return;
        };
        if self.instant.0 != instant {
            self.instant = (instant, Extremes::default());
        }
        self.instant.1.add(at);
        self.skew = self
            .skew
            .max(self.instant.1.0.map(|(first, last)| last - first));
    }

    /// The furthest apart that the built-in devices had one sync instant.
    pub fn output_skew(&self) -> Option<Nanos> {
        self.skew.map(nanos)
    }

    /// For one of them: its periods that were counted.
    pub fn sent(&self, stream: usize) -> Option<u64> {
        Some(self.streams.get(&stream)?.figures.sent)
    }

    /// Fills in the report of a stream, if it is one of them.
    pub fn describe(&self, stream: usize, report: &mut StreamReport) {
        report.from_tap = self.is_from_tap(stream);
        if let Some(exchange) = self.streams.get(&stream) {
            exchange.describe(report);
        }
    }
}
