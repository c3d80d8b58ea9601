//! The fault injector of a link: it changes the frames on one wire into a slotbar switch.
//!
//! It sees each nibble only as it passes, so it knows a stream's frames by their time. A held frame has
//! no time, but its device hands it to the wire whole, so it is known by its address.

use crate::clock::{Femtos, Timebase, femtos};
use crate::measure::Tally;
use crate::wire::{Decoder, NIBBLE, PREAMBLE_NIBBLES, Signal};
use slotbar_plan::fault::{Effect, WireFault};
use slotbar_plan::{End, Mac, Nanos, Network, Plan, Window};

/// What takes the place of the preamble's second and third bytes. It holds no SFD.
const GARBLE: [u8; 4] = [0x0, 0xF, 0x6, 0xA];

/// The nibble that is damaged, which is in a frame's 23rd byte.
const DAMAGED_NIBBLE: usize = 60;

/// How far outside its window's tolerance a frame is still taken for the stream's. This covers the
/// spread of the PHY's latency.
const SLACK: Nanos = Nanos(200);

struct LinkFault {
    /// Its place among the network's faults.
    index: usize,
    kind: WireFault,
    /// Its stream, or none for best-effort frames.
    stream: Option<usize>,
    at: Femtos,
    left: u32,
}

pub(crate) struct LinkInjector {
    faults: Vec<LinkFault>,
    /// The windows of the ingress.
    windows: Vec<Window>,
    /// The streams that are held at the ingress, with their addresses.
    held: Vec<(usize, Mac)>,
    cycle: Nanos,
    /// From where the signals are now until the switch's pins.
    delay: Femtos,
    /// How much of the frame has passed.
    nibbles: usize,
    /// The fault that hits the frame that is passing.
    active: Option<WireFault>,
}

impl LinkInjector {
    /// One for the wire that ends at `end`, if it has faults.
    pub fn new(network: &Network, plan: &Plan, end: End, cable: Nanos) -> Option<Self> {
        let slotbar = network.slotbar(end.node)?;
        let switch = plan
            .switches
            .iter()
            .find(|switch| switch.node == end.node)?;
        let windows = switch.windows.iter().filter(|it| it.ingress == end.port);
        let streams = switch.windows.iter().map(|window| window.stream_index);
        let held = streams.filter(|&index| network.holder(&network.streams[index]) == Some(end));
        let faults = network
            .faults
            .iter()
            .enumerate()
            .filter_map(|(index, fault)| match fault.effect {
                Effect::Wire(at, kind) if at == end => Some(LinkFault {
                    index,
                    kind,
                    stream: fault.stream,
                    at: femtos(fault.at),
                    left: fault.count,
                }),
                _ => None,
            });
        let faults: Vec<_> = faults.collect();
        (!faults.is_empty()).then(|| Self {
            faults,
            windows: windows.cloned().collect(),
            held: held
                .map(|index| (index, network.destination(index)))
                .collect(),
            cycle: plan.cycle,
            delay: femtos(cable + slotbar.port(end.port).phy.receive.min),
            nibbles: 0,
            active: None,
        })
    }

    /// The stream of the frame that starts with these signals.
    fn stream_of(&self, signals: &[Signal], timebase: &Timebase) -> Option<usize> {
        let mut decoder = Decoder::default();
        for &signal in signals.iter().take(PREAMBLE_NIBBLES + 2 * size_of::<Mac>()) {
            decoder.push(signal);
        }
        let held = self
            .held
            .iter()
            .find(|(_, to)| decoder.bytes().starts_with(&to.0));
        let arrives = timebase.read(signals[0].at + self.delay);
        let window = self.windows.iter().find(|window| {
            let reach = window.tolerance + SLACK;
            (arrives - window.arrive + reach)
                .0
                .rem_euclid((self.cycle * window.every).0)
                <= 2 * reach.0
        });
        let scheduled = window.map(|window| window.stream_index);
        scheduled.or(held.map(|&(stream, _)| stream))
    }

    /// The fault that hits a frame of `stream`, or a best-effort frame, which starts at `at`.
    fn choose(
        &mut self,
        stream: Option<usize>,
        at: Femtos,
        tally: &mut Tally,
    ) -> Option<WireFault> {
        let fault = self.faults.iter_mut().find(|fault| {
            fault.left > 0 && fault.stream == stream && at >= tally.start + fault.at
        })?;
        fault.left -= 1;
        tally.injected(fault.index, at);
        Some(fault.kind)
    }

    /// Gives what is left of these signals at the far end of the wire.
    pub fn pass(
        &mut self,
        signals: Vec<Signal>,
        timebase: &Timebase,
        tally: &mut Tally,
    ) -> Vec<Signal> {
        let mut passed = Vec::new();
        for (place, mut signal) in signals.iter().copied().enumerate() {
            if self.nibbles == 0 && tally.counting {
                let stream = self.stream_of(&signals[place..], timebase);
                self.active = self.choose(stream, signal.at, tally);
            }
            match (self.active, self.nibbles, &mut signal.nibble) {
                (Some(WireFault::Dribble), _, None) => {
                    passed.push(Signal {
                        nibble: Some(0xA),
                        ..signal
                    });
                    signal.at += NIBBLE;
                }
                (Some(WireFault::GarbledPreamble), place @ 2..6, Some(nibble)) => {
                    *nibble = GARBLE[place - 2]
                }
                (Some(WireFault::BadFcs), DAMAGED_NIBBLE, Some(nibble)) => *nibble ^= 1,
                (Some(WireFault::ReceiveError), DAMAGED_NIBBLE, _)
                | (Some(WireFault::EarlyCarrier | WireFault::Toggling), 0, _) => {
                    signal.fault = self.active
                }
                _ => {}
            }
            self.nibbles = if signal.nibble.is_some() {
                self.nibbles + 1
            } else {
                0
            };
            passed.extend((self.active != Some(WireFault::Lost)).then_some(signal));
        }
        passed
    }
}
