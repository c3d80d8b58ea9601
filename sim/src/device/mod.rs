//! A device: it sends its streams by the network's time, and best-effort frames in between.
//!
//! It has no PHY of its own, so its times are those on the wire. Frames start on the edges of its
//! own clock, and a best-effort frame is held back if it would delay one of the device's streams
//! or gPTP messages. A held stream has no such time: its frame goes next when it is due.

mod answers;
mod composer;
mod held;
mod replay;
mod source;
mod tap;

use crate::clock::{Femtos, NS, Oscillator, Timebase, femtos, first_from};
use crate::faults::{DeviceInjector, Hit};
use crate::frame::{Label, Origin};
use crate::gaps::Gaps;
use crate::gptp::{REQUEST_BYTES, Requester, TimePort};
use crate::mac::TransmitMac;
use crate::measure::Tally;
use crate::wire::{Frame, NIBBLE};
pub(crate) use answers::{Answer, Responder};
pub(crate) use composer::Composer;
pub(crate) use held::{HeldSender, longest_pause};
pub(crate) use replay::Replay;
use slotbar_config::addresses::BROADCAST;
use slotbar_plan::{Mac, Nanos};
use slotbar_spec::frame::{MIN_FRAME_BYTES, SYNC_MESSAGE_BYTES};
pub(crate) use source::Source;
pub(crate) use tap::Tap;

/// One stream that a device sends, or that it polls.
pub(crate) struct Sender {
    pub composer: Composer,
    pub period: Nanos,
    /// The next send time, and how many frames went before.
    pub next: Nanos,
    pub number: u64,
    /// The poll that it sends instead, and how long before that time.
    pub poll: Option<(Vec<u8>, Nanos)>,
}

/// What a device that is the grandmaster also has.
struct Grandmaster {
    timebase: Timebase,
    port: TimePort,
    interval: Nanos,
    next_sync: Femtos,
}

pub(crate) struct Device {
    address: Mac,
    faults: DeviceInjector,
    pub mac: TransmitMac,
    /// It has sent every frame that starts before this.
    horizon: Femtos,
    /// What its streams leave of its wire.
    pub gaps: Gaps,
    grandmaster: Option<Grandmaster>,
    pub requester: Option<Requester>,
    /// The interface whose frames it sends and receives, and the next of those.
    pub tap: Option<Tap>,
    from_tap: Option<(Femtos, Vec<u8>)>,
    pub senders: Vec<Sender>,
    pub held: Vec<HeldSender>,
    pub responder: Option<Responder>,
    pub sources: Vec<Source>,
}

impl Device {
    /// `clock` is a nibble clock or a di-bit clock.
    pub fn new(address: Mac, clock: Oscillator, gaps: Gaps, faults: DeviceInjector) -> Self {
        Self {
            address,
            faults,
            mac: TransmitMac::new(clock),
            horizon: 0,
            gaps,
            grandmaster: None,
            requester: None,
            tap: None,
            from_tap: None,
            senders: Vec::new(),
            held: Vec::new(),
            responder: None,
            sources: Vec::new(),
        }
    }

    /// Its own clock, if that reads `reading` at power-up.
    fn own_clock(&self, reading: Nanos) -> Timebase {
        Timebase {
            at: 0,
            reading,
            nanosecond: self.mac.nibble as f64 / (NIBBLE / NS) as f64,
        }
    }

    /// Has it make a peer delay exchange after lock.
    pub fn measure_cable(&mut self) {
        let port = TimePort::new(self.address, 0, self.own_clock(Nanos(0)));
        self.requester = Some(Requester::new(port));
    }

    /// Makes it the grandmaster, whose own clock reads `reading` at power-up.
    pub fn make_grandmaster(&mut self, reading: Nanos, interval: Nanos, first_sync: Femtos) {
        let timebase = self.own_clock(reading);
        self.grandmaster = Some(Grandmaster {
            timebase,
            port: TimePort::new(self.address, 0, timebase),
            interval,
            next_sync: first_sync,
        });
    }

    /// Its time, if it is the grandmaster.
    pub fn timebase(&self) -> Option<Timebase> {
        self.grandmaster
            .as_ref()
            .map(|grandmaster| grandmaster.timebase)
    }

    pub fn hear(&mut self, frame: &Frame) {
        if let Some(tap) = self.tap.as_mut().filter(|_| frame.is_intact()) {
            tap.send(&frame.bytes);
        }
        if let Some(grandmaster) = &mut self.grandmaster {
            grandmaster.port.hear(frame);
        }
        if let Some(requester) = &mut self.requester {
            requester.hear(frame);
        }
    }

    /// The least time from a poll's end to its answer, if it gives any. A fault can make it early.
    pub fn quickest_answer(&self) -> Option<Femtos> {
        let quickest = self.responder.as_ref()?.quickest();
        Some(if self.faults.has_faults() {
            0
        } else {
            quickest
        })
    }

    /// Answers a poll, and says whether it did.
    pub fn answer(&mut self, frame: &Frame, tally: &mut Tally) -> bool {
        let is_own = [self.address, BROADCAST]
            .iter()
            .any(|address| frame.bytes.starts_with(&address.0));
        let responder = self
            .responder
            .as_mut()
            .filter(|_| is_own && frame.is_intact());
        let Some((due, composer, number, poll)) =
            responder.and_then(|responder| responder.asked(frame))
        else {
            return false;
        };
        let hit = self.faults.hit(Some(composer.index), due, tally);
        let start = self.mac.start(self.faults.shifted(hit, due, frame.end));
        if !self.faults.is_babbling(due) {
            composer.to = poll.destination;
            let frame = composer.frame(number, start, tally);
            self.faults.send(hit, start, &frame, &mut self.mac, tally);
        }
        true
    }

    /// Sends one broadcast, as a real host soon would, so that the switches learn where it is.
    pub fn greet(&mut self, at: Femtos) {
        let sent = self.mac.start(at);
        let label = Label {
            origin: Origin::Greeting,
            number: 0,
            sent,
        };
        self.mac
            .send(sent, &label.frame(BROADCAST, self.address, MIN_FRAME_BYTES));
    }

    /// The next scheduled frame: when it is due, its sender, and the fault that hits it.
    fn next_scheduled(&self, timebase: &Timebase, tally: &Tally) -> Option<(Femtos, usize, Hit)> {
        let senders = self.senders.iter().enumerate();
        let senders =
            senders.filter(|(_, sender)| tally.is_to_be_sent(sender.composer.index, sender.next));
        let frames = senders.map(|(i, sender)| {
            let lead = sender.poll.as_ref().map_or(Nanos(0), |&(_, lead)| lead);
            let due = timebase.when(sender.next - lead);
            let hit = self.faults.hit(Some(sender.composer.index), due, tally);
            (self.faults.shifted(hit, due, self.horizon), i, hit)
        });
        frames.min()
    }

    fn send_scheduled(&mut self, (due, i, hit): (Femtos, usize, Hit), tally: &mut Tally) {
        let (start, sender) = (self.mac.start(due), &mut self.senders[i]);
        let frame = match &sender.poll {
            Some((poll, _)) => poll.clone(),
            None => {
                tally.stream_sent(sender.composer.index);
                let number = match sender.composer.has_data() {
                    true => (sender.next.0 / sender.period.0) as u64,
                    false => sender.number,
                };
                sender.composer.frame(number, start, tally)
            }
        };
        (sender.next, sender.number) = (sender.next + sender.period, sender.number + 1);
        if !self.faults.is_babbling(due) {
            self.faults.send(hit, start, &frame, &mut self.mac, tally);
        }
    }

    /// Sends the next frame of its held streams if that starts before `end`, and by the time that the next
    /// best-effort frame would. Says whether it did.
    fn send_held(&mut self, end: Femtos, best_effort: Option<Femtos>, tally: &mut Tally) -> bool {
        let held = self.held.iter_mut();
        let next = held.map(|it| (it.next(end, &self.mac), it));
        let next = next.min_by_key(|(start, sender)| (*start, sender.due));
        let goes_first = |start| start < end && best_effort.is_none_or(|other| start <= other);
        let Some((start, sender)) = next.filter(|&(start, _)| goes_first(start)) else {
            return false;
        };
        let hit = self.faults.hit(Some(sender.composer.index), start, tally);
        let frame = sender.take(start, &self.mac, tally);
        self.faults.send(hit, start, &frame, &mut self.mac, tally);
        true
    }

    /// When its next gPTP message starts, if that would end by `limit`.
    fn next_message(&self, limit: Femtos, timebase: &Timebase, tally: &Tally) -> Option<Femtos> {
        let (due, bytes) = match (&self.grandmaster, &self.requester) {
            (Some(grandmaster), _) => (grandmaster.port.due()?, SYNC_MESSAGE_BYTES),
            (_, Some(requester)) if tally.counting => {
                (requester.due()?.max(tally.start), REQUEST_BYTES)
            }
            _ => return None,
        };
        let earliest = due.max(self.horizon).max(self.mac.free);
        let gap = self.gaps.first_fit(timebase.read(earliest), bytes);
        let start = self
            .mac
            .start(gap.map_or(earliest, |gap| timebase.when(gap)));
        (start + self.mac.duration(bytes as usize) <= limit).then_some(start)
    }

    fn take_message(&mut self, start: Femtos) -> Option<Vec<u8>> {
        match &mut self.grandmaster {
            Some(grandmaster) => grandmaster.port.take(start),
            None => Some(self.requester.as_mut()?.take(start)),
        }
    }

    /// The first best-effort frame that would end by `limit`: its start, when it was due, and its source.
    /// The faults count as sources after the others.
    fn next_best_effort(&self, limit: Femtos, tally: &Tally) -> Option<(Femtos, Femtos, usize)> {
        let own = self
            .sources
            .iter()
            .map(|source| source.next().filter(|_| tally.counting || source.warms_up));
        let added = self
            .faults
            .own_frames()
            .map(|next| next.filter(|_| tally.counting));
        let frames = own.chain(added).enumerate().filter_map(|(i, next)| {
            let (due, bytes) = next?;
            let start = self.mac.start(tally.start + due);
            let bytes = self
                .faults
                .room_needed(self.faults.hit(None, start, tally), bytes);
            (start + self.mac.duration(bytes) <= limit && start < tally.end)
                .then_some((start, due, i))
        });
        frames.min()
    }

    /// Sends every frame that starts before `end`. Only process data and held streams go on after the
    /// measurement.
    pub fn advance(&mut self, end: Femtos, timebase: &Timebase, tally: &mut Tally) {
        if let Some(grandmaster) = self
            .grandmaster
            .as_mut()
            .filter(|grandmaster| grandmaster.next_sync < end)
        {
            grandmaster
                .port
                .send_sync(grandmaster.next_sync, grandmaster.interval);
            grandmaster.next_sync += femtos(grandmaster.interval);
        }
        if let Some(tap) = self.tap.as_mut().filter(|_| self.from_tap.is_none()) {
            self.from_tap = tap.receive().map(|frame| (end, frame));
        }
        if let Some(responder) = &mut self.responder {
            responder.expect(end, timebase, tally);
        }
        loop {
            let scheduled = self.next_scheduled(timebase, tally);
            let stream_start = scheduled.map_or(Femtos::MAX, |(due, ..)| self.mac.start(due));
            let message_start = self.next_message(stream_start, timebase, tally);
            if let Some(start) = message_start.filter(|&start| start < end)
                && let Some(message) = self.take_message(start)
            {
                self.mac.send(start, &message);
                continue;
            }
            let limit = message_start.unwrap_or(stream_start);
            if let Some((due, frame)) = &self.from_tap
                && let start = self.mac.start(*due)
                && start < end
                && start + self.mac.duration(frame.len()) <= limit
                && let Some((_, frame)) = self.from_tap.take()
            {
                self.mac.send(start, &frame);
            }
            let best_effort = self.next_best_effort(limit, tally);
            if self.send_held(end, best_effort.map(|(start, ..)| start), tally) {
                continue;
            }
            match (best_effort, scheduled) {
                (Some((start, _, i)), _) if start < end => match self.sources.get_mut(i) {
                    Some(source) => {
                        let frame = source.take(self.address, start, tally);
                        let hit = self.faults.hit(None, start, tally);
                        self.faults.send(hit, start, &frame, &mut self.mac, tally);
                    }
                    None => {
                        let which = i - self.sources.len();
                        self.faults.send_own(which, start, &mut self.mac, tally);
                    }
                },
                (None, Some(scheduled)) if stream_start < end => {
                    self.send_scheduled(scheduled, tally)
                }
                _ => break,
            }
        }
        self.horizon = end;
    }

    /// Gives up the frames that a jump of the network's time has passed over.
    pub fn skip_to(&mut self, reading: Nanos) {
        self.mac.free = self.mac.start(self.horizon);
        for (_, next, period) in self.send_times() {
            *next = (*next).max(first_from(reading, *next, period));
        }
    }

    /// Each stream that it sends, polls or answers, with its next send time and its period.
    pub fn send_times(&mut self) -> impl Iterator<Item = (usize, &mut Nanos, Nanos)> {
        let answers = self
            .responder
            .iter_mut()
            .flat_map(|responder| &mut responder.answers);
        let sent = self
            .senders
            .iter_mut()
            .map(|sender| (sender.composer.index, &mut sender.next, sender.period));
        sent.chain(answers.map(|answer| (answer.composer.index, &mut answer.next, answer.period)))
    }
}
