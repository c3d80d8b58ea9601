//! Changes the frames that go into a slotbar switch on one wire, as the network's faults ask. It
//! sees each nibble only as it passes, so it tells a stream's frames by their time.

use crate::clock::{Femtos, Timebase, femtos};
use crate::tally::Tally;
use crate::wire::{NIBBLE, Signal};
use slotbar_plan::fault::{Effect, WireFault};
use slotbar_plan::{End, Nanos, Network, Plan, Role, Window};

/// What takes the place of the preamble's second and third bytes. It holds no SFD.
const GARBLE: [u8; 4] = [0x0, 0xF, 0x6, 0xA];

/// The nibble that is damaged, which is in a frame's 23rd byte.
const DAMAGED_NIBBLE: usize = 60;

/// More than a PHY's latency can differ from its least, and a window from its tolerance.
const SLACK: Nanos = Nanos(200);

struct Aim {
    /// Its place among the network's faults.
    index: usize,
    fault: WireFault,
    /// Its stream's place in `windows`, or none for ordinary frames.
    window: Option<usize>,
    at: Femtos,
    left: u32,
}

pub(super) struct Saboteur {
    aims: Vec<Aim>,
    /// Those of the ingress.
    windows: Vec<Window>,
    cycle: Nanos,
    /// From where the signals are now until the switch's pins.
    delay: Femtos,
    nibbles: usize,
    striking: Option<WireFault>,
}

impl Saboteur {
    /// One for the wire that ends at `end`, if it has faults.
    pub fn new(network: &Network, plan: &Plan, end: End, cable: Nanos) -> Option<Self> {
        let Role::Slotbar(slotbar) = network.node(end.node).role else {
            return None;
        };
        let switch = plan
            .switches
            .iter()
            .find(|switch| switch.node == end.node)?;
        let windows = || {
            switch
                .windows
                .iter()
                .filter(|window| window.ingress == end.port)
        };
        let aims = network
            .faults
            .iter()
            .enumerate()
            .filter_map(|(index, fault)| match fault.effect {
                Effect::Wire(at, kind) if at == end => Some(Aim {
                    index,
                    fault: kind,
                    window: fault.stream.and_then(|stream| {
                        windows().position(|window| *window.stream == network.streams[stream].name)
                    }),
                    at: femtos(fault.at),
                    left: fault.count,
                }),
                _ => None,
            });
        let aims: Vec<_> = aims.collect();
        (!aims.is_empty()).then(|| Self {
            aims,
            windows: windows().cloned().collect(),
            cycle: plan.cycle,
            delay: femtos(cable + slotbar.phy.receive.min),
            nibbles: 0,
            striking: None,
        })
    }

    /// The fault that hits the frame which starts at `at`.
    fn choose(&mut self, at: Femtos, timebase: &Timebase, tally: &mut Tally) -> Option<WireFault> {
        let arrives = timebase.read(at + self.delay);
        let window = self.windows.iter().position(|window| {
            let reach = window.tolerance + SLACK;
            (arrives - window.arrive + reach)
                .0
                .rem_euclid((self.cycle * window.every).0)
                <= 2 * reach.0
        });
        let aim = self
            .aims
            .iter_mut()
            .find(|aim| aim.left > 0 && aim.window == window && at >= tally.start + aim.at)?;
        aim.left -= 1;
        tally.struck(aim.index, at);
        Some(aim.fault)
    }

    pub fn pass(
        &mut self,
        signals: Vec<Signal>,
        timebase: &Timebase,
        tally: &mut Tally,
    ) -> Vec<Signal> {
        let mut passed = Vec::new();
        for mut signal in signals {
            if self.nibbles == 0 && tally.counting {
                self.striking = self.choose(signal.at, timebase, tally);
            }
            match (self.striking, self.nibbles, &mut signal.nibble) {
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
                    signal.quirk = self.striking
                }
                _ => {}
            }
            self.nibbles = if signal.nibble.is_some() {
                self.nibbles + 1
            } else {
                0
            };
            passed.extend((self.striking != Some(WireFault::Lost)).then_some(signal));
        }
        passed
    }
}
