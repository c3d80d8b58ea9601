//! Gives each device what it has to send.

use super::build::{Purpose, generator};
use super::{Model, World};
use crate::clock::{femtos, first_from};
use crate::device::{
    Answer, Composer, Device, HeldSender, Replay, Responder, Sender, Source, longest_pause,
};
use crate::error::Error;
use crate::options::Options;
use crate::poll::Poll;
use slotbar_config::addresses;
use slotbar_plan::{Nanos, NodeId, TrafficSource};

impl World<'_> {
    pub(super) fn device_index(&self, node: NodeId) -> usize {
        let Model::Device(index) = self.models[node.0] else {
            unreachable!("only devices send");
        };
        index
    }

    pub(super) fn device(&mut self, node: NodeId) -> &mut Device {
        let index = self.device_index(node);
        &mut self.devices[index].1
    }

    fn add_stream(&mut self, index: usize, seed: u64) {
        let (network, planned) = (self.network, &self.plan.streams[index]);
        let stream = &network.streams[index];
        if network.built_in(stream.from).is_some() || self.tally.exchanges.is_from_tap(index) {
            return;
        }
        let composer = || Composer::new(network, index, generator(seed, Purpose::Fields, index));
        if let Some(pause) = longest_pause(network, self.plan, index) {
            let random = generator(seed, Purpose::Pauses, index);
            let sender = HeldSender::new(composer(), femtos(pause), random);
            return self.device(stream.from).held.push(sender);
        }
        let (period, next) = (self.plan.cycle * stream.every, planned.send);
        let mut sender = Sender {
            composer: composer(),
            period,
            next,
            number: 0,
            poll: None,
        };
        let (Some(polled), Some(poll), Some(device)) =
            (stream.polled, &planned.poll, network.device(stream.from))
        else {
            return self.device(stream.from).senders.push(sender);
        };
        let own_seed = seed.rotate_left(32) ^ stream.from.0 as u64;
        let margin = network.margin_of(polled.by.node);
        let responder = &mut self.device(stream.from).responder;
        let answers = &mut responder
            .get_or_insert_with(|| Responder::new(device, margin, own_seed))
            .answers;
        let number = polled.number;
        answers.push(Answer {
            composer: composer(),
            number,
            period,
            next,
            count: 0,
            owed: Default::default(),
        });
        if let Some(poller) = network.device(polled.by.node) {
            let frame = Poll {
                number,
                destination: sender.composer.to,
            }
            .frame(device.mac, poller.mac);
            sender.poll = Some((frame, next - poll.send));
            self.device(polled.by.node).senders.push(sender);
        }
    }

    /// Has the devices send from this time on: their process data, or else their other streams.
    pub fn start_streams(&mut self, time: Nanos, of_data: bool) {
        let streams = self.devices.iter_mut().flat_map(|(_, it)| it.send_times());
        for (index, next, period) in streams {
            if self.tally.exchanges.judges(index) == of_data {
                *next = first_from(time, *next, period);
            }
        }
    }

    /// Gives each device its streams and its traffic.
    pub(super) fn add_senders(&mut self, options: &Options) -> Result<(), Error> {
        let network = self.network;
        (0..network.streams.len()).for_each(|index| self.add_stream(index, options.seed));
        for (index, traffic) in network.traffic.iter().enumerate() {
            let (source, report) = match &traffic.source {
                TrafficSource::Generated(bytes) => {
                    let to = addresses::of_device(network, traffic.to);
                    let mut source = Source::generated(
                        index,
                        to,
                        *bytes,
                        traffic.load.unwrap_or(1.0),
                        traffic.priority,
                    );
                    source.warms_up = options.early_traffic;
                    (source, None)
                }
                TrafficSource::Capture(path) => {
                    let replay = Replay::new(path, traffic.load, network, self.plan)?;
                    (Source::replayed(index, replay.frames), Some(replay.report))
                }
                other => return Err(Error::Unsupported(format!("sim cannot send {other:?}"))),
            };
            self.device(traffic.from).sources.push(source);
            self.replays.push(report);
        }
        Ok(())
    }
}
