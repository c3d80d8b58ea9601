//! A device: it sends its streams by the network's time, and ordinary frames in between.
//!
//! It has no PHY of its own, so its times are those on the wire. Frames start on the edges of its
//! own clock, and an ordinary frame is held back if it would delay one of the device's streams.

mod answers;
mod mischief;
mod replay;
mod source;

use crate::board::Tap;
use crate::clock::{Femtos, NS, Oscillator, Timebase, femtos, first_from};
use crate::frame::{BROADCAST, Label, Origin};
use crate::gptp::TimePort;
use crate::tally::Tally;
use crate::wire::{self, Frame, GAP_NIBBLES, PREAMBLE_NIBBLES, Signal};
pub(crate) use answers::{Answer, Responder};
pub(crate) use mischief::Mischief;
pub(crate) use replay::Replay;
use slotbar_plan::{MIN_FRAME_BYTES, Mac, Nanos, SYNC_MESSAGE_BYTES};
pub(crate) use source::Source;

/// One stream that a device sends, or that it polls.
pub(crate) struct Sender {
    pub index: usize,
    pub to: Mac,
    pub bytes: u32,
    pub period: Nanos,
    /// The next send time, and how many frames went before.
    pub next: Nanos,
    pub number: u64,
    /// The poll that it sends instead, and how long before that time.
    pub poll: Option<(Vec<u8>, Nanos)>,
}

/// What a device that is the master has beside.
struct Master {
    timebase: Timebase,
    port: TimePort,
    interval: Nanos,
    next_sync: Femtos,
}

pub(crate) struct Device {
    mac: Mac,
    clock: Oscillator,
    nibble: Femtos,
    /// When its last frame's gap ends.
    free: Femtos,
    /// Until then it sends one endless frame, and its streams are lost.
    babbles_until: Femtos,
    /// It has sent every frame that starts before this.
    horizon: Femtos,
    pub mischief: Vec<Mischief>,
    master: Option<Master>,
    /// The interface whose frames it sends and receives, and the next of those.
    pub tap: Option<Tap>,
    from_tap: Option<(Femtos, Vec<u8>)>,
    pub senders: Vec<Sender>,
    pub responder: Option<Responder>,
    pub sources: Vec<Source>,
    pub outbox: Vec<Signal>,
}

impl Device {
    /// `clock` is a nibble clock or a di-bit clock.
    pub fn new(mac: Mac, clock: Oscillator) -> Self {
        Self {
            mac,
            clock,
            nibble: clock.period * if clock.period < 30 * NS { 2 } else { 1 },
            free: 0,
            babbles_until: 0,
            horizon: 0,
            mischief: Vec::new(),
            master: None,
            tap: None,
            from_tap: None,
            senders: Vec::new(),
            responder: None,
            sources: Vec::new(),
            outbox: Vec::new(),
        }
    }

    /// Makes it the master, whose own clock reads `reading` at power-up.
    pub fn lead(&mut self, reading: Nanos, interval: Nanos, first_sync: Femtos) {
        let timebase = Timebase {
            at: 0,
            reading,
            nanosecond: self.nibble as f64 / 40.0,
        };
        self.master = Some(Master {
            timebase,
            port: TimePort::new(self.mac, 0, timebase),
            interval,
            next_sync: first_sync,
        });
    }

    /// Its time, if it is the master.
    pub fn timebase(&self) -> Option<Timebase> {
        self.master.as_ref().map(|master| master.timebase)
    }

    pub fn hear(&mut self, frame: &Frame) {
        if let Some(tap) = self.tap.as_mut().filter(|_| frame.is_intact()) {
            tap.send(&frame.bytes);
        }
        if let Some(master) = &mut self.master {
            master.port.hear(frame);
        }
    }

    fn start(&self, wanted: Femtos) -> Femtos {
        self.clock.nearest_edge(wanted).max(self.free)
    }

    /// How long a frame holds the wire.
    fn duration(&self, bytes: usize) -> Femtos {
        (PREAMBLE_NIBBLES + 2 * bytes + GAP_NIBBLES) as Femtos * self.nibble
    }

    fn send(&mut self, start: Femtos, frame: &[u8]) {
        self.outbox.extend(wire::encode(frame, start, self.nibble));
        self.free = start + self.duration(frame.len());
    }

    /// Sends one broadcast, as a real host soon would, so that the switches learn where it is.
    pub fn greet(&mut self, at: Femtos) {
        let sent = self.start(at);
        let label = Label {
            origin: Origin::Greeting,
            number: 0,
            sent,
        };
        self.send(sent, &label.frame(BROADCAST, self.mac, MIN_FRAME_BYTES));
    }

    /// Which of its faults hits a frame of `stream`, or an ordinary one, that is due at this time.
    fn fault_for(&self, stream: Option<usize>, due: Femtos, tally: &Tally) -> Option<usize> {
        self.mischief
            .iter()
            .position(|mischief| tally.counting && mischief.hits(stream, due - tally.start))
    }

    /// The next scheduled frame: when it is due, its sender, and the fault that hits it.
    fn next_scheduled(
        &self,
        timebase: &Timebase,
        tally: &Tally,
    ) -> Option<(Femtos, usize, Option<usize>)> {
        let senders = self.senders.iter().enumerate();
        let senders = senders.filter(|(_, sender)| tally.is_measured(sender.next));
        let frames = senders.map(|(i, sender)| {
            let lead = sender.poll.as_ref().map_or(Nanos(0), |&(_, lead)| lead);
            let due = timebase.when(sender.next - lead);
            let fault = self.fault_for(Some(sender.index), due, tally);
            (
                fault.map_or(due, |fault| self.mischief[fault].shifted(due, self.horizon)),
                i,
                fault,
            )
        });
        frames.min()
    }

    fn send_scheduled(
        &mut self,
        (due, i, fault): (Femtos, usize, Option<usize>),
        tally: &mut Tally,
    ) {
        let (start, sender) = (self.start(due), &mut self.senders[i]);
        let label = Label {
            origin: Origin::Stream(sender.index),
            number: sender.number,
            sent: start,
        };
        let frame = match &sender.poll {
            Some((poll, _)) => poll.clone(),
            None => {
                tally.stream_sent(sender.index);
                label.frame(sender.to, self.mac, sender.bytes)
            }
        };
        (sender.next, sender.number) = (sender.next + sender.period, sender.number + 1);
        if due >= self.babbles_until {
            self.send_faulty(fault, start, &frame, tally);
        }
    }

    /// The first ordinary frame that would end by `limit`: its start, when it was due, and its source.
    /// The faults count as sources after the others.
    fn next_ordinary(&self, limit: Femtos, tally: &Tally) -> Option<(Femtos, Femtos, usize)> {
        let own = self
            .sources
            .iter()
            .map(|source| source.next().filter(|_| tally.counting || source.warms_up));
        let added = self
            .mischief
            .iter()
            .map(|mischief| mischief.next().filter(|_| tally.counting));
        let frames = own.chain(added).enumerate().filter_map(|(i, next)| {
            let (due, bytes) = next?;
            let start = self.start(tally.start + due);
            let bytes = self
                .fault_for(None, start, tally)
                .map_or(bytes, |fault| self.mischief[fault].stretch(bytes));
            (start + self.duration(bytes) <= limit && start < tally.end).then_some((start, due, i))
        });
        frames.min()
    }

    /// Sends every frame that starts before `end`. It stops when the measurement does.
    pub fn advance(&mut self, end: Femtos, timebase: &Timebase, tally: &mut Tally) {
        if let Some(master) = self.master.as_mut().filter(|master| master.next_sync < end) {
            master.port.send_sync(master.next_sync, master.interval);
            master.next_sync += femtos(master.interval);
        }
        if let Some(tap) = self.tap.as_mut().filter(|_| self.from_tap.is_none()) {
            self.from_tap = tap.receive().map(|frame| (end, frame));
        }
        if let Some(responder) = &mut self.responder {
            responder.expect(end, timebase, tally);
        }
        loop {
            let scheduled = self.next_scheduled(timebase, tally);
            let stream_start = scheduled.map_or(Femtos::MAX, |(due, ..)| self.start(due));
            let due = self.master.as_ref().and_then(|master| master.port.due());
            if let Some(start) = due.map(|due| self.start(due))
                && start < end
                && start + self.duration(SYNC_MESSAGE_BYTES as usize) <= stream_start
                && let Some(message) = self
                    .master
                    .as_mut()
                    .and_then(|master| master.port.take(start))
            {
                self.send(start, &message);
                continue;
            }
            if let Some((due, frame)) = &self.from_tap
                && let start = self.start(*due)
                && start < end
                && start + self.duration(frame.len()) <= stream_start
                && let Some((_, frame)) = self.from_tap.take()
            {
                self.send(start, &frame);
            }
            match (self.next_ordinary(stream_start, tally), scheduled) {
                (Some((start, _, i)), _) if start < end => match self.sources.get_mut(i) {
                    Some(source) => {
                        let frame = source.take(self.mac, start, tally);
                        self.send_faulty(self.fault_for(None, start, tally), start, &frame, tally);
                    }
                    None => self.send_added(i - self.sources.len(), start, tally),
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
        self.free = self.free.max(self.clock.nearest_edge(self.horizon));
        for (next, period) in self.send_times() {
            *next = (*next).max(first_from(reading, *next, period));
        }
    }

    /// The next send time of each stream that it sends, polls or answers, with its period.
    pub fn send_times(&mut self) -> impl Iterator<Item = (&mut Nanos, Nanos)> {
        let answers = self
            .responder
            .iter_mut()
            .flat_map(|responder| &mut responder.answers);
        let sent = self
            .senders
            .iter_mut()
            .map(|sender| (&mut sender.next, sender.period));
        sent.chain(answers.map(|answer| (&mut answer.next, answer.period)))
    }
}
