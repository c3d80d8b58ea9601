//! A held stream of a standard device, which sends it at random times by its own clock. Some frames are
//! thus replaced before their launch, and others are launched twice.

use super::Composer;
use crate::clock::Femtos;
use crate::mac::TransmitMac;
use crate::measure::Tally;
use crate::wire::NIBBLE;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use slotbar_plan::{Nanos, Network, Plan};
use slotbar_spec::end_station::launches;

/// The shortest pause between two frames is the longest divided by this.
const PAUSE_RATIO: Femtos = 8;

/// The longest from one frame of a stream until the next is due, if the stream is held: two periods, or
/// less if its frames would otherwise become stale.
pub(crate) fn longest_pause(network: &Network, plan: &Plan, index: usize) -> Option<Nanos> {
    let stream = &network.streams[index];
    network.holder(stream)?;
    let (period, stale) = (
        plan.cycle * stream.every,
        network.device(stream.from)?.stale,
    );
    Some((period * 2).min(Nanos(launches(stale, period) * period.0 * 3 / 4)))
}

pub(crate) struct HeldSender {
    pub composer: Composer,
    longest_pause: Femtos,
    random: ChaCha8Rng,
    /// When its next frame is due, once the device runs.
    pub due: Option<Femtos>,
    number: u64,
}

impl HeldSender {
    pub fn new(composer: Composer, longest_pause: Femtos, random: ChaCha8Rng) -> Self {
        Self {
            composer,
            longest_pause,
            random,
            due: None,
            number: 0,
        }
    }

    fn pause(&mut self, mac: &TransmitMac) -> Femtos {
        let most = self.longest_pause / NIBBLE;
        self.random.random_range(most / PAUSE_RATIO..=most) * mac.nibble
    }

    /// When its next frame can start. The first comes a pause after `now`.
    pub fn next(&mut self, now: Femtos, mac: &TransmitMac) -> Femtos {
        let due = self.due.unwrap_or_else(|| now + self.pause(mac));
        mac.start(*self.due.insert(due))
    }

    /// That frame, to be sent at `start`.
    pub fn take(&mut self, start: Femtos, mac: &TransmitMac, tally: &mut Tally) -> Vec<u8> {
        (self.due, self.number) = (Some(start + self.pause(mac)), self.number + 1);
        self.composer.frame(self.number, start, tally)
    }
}
