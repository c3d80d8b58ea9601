//! Follows one exchange period by period, from its senders' updates to what each listener has got.

use super::figures::{Figures, Times};
use super::listener::{Field, Listener, Verdict, View};
use super::supplier::{Kind, Supplier, Update};
use crate::clock::{Femtos, Timebase, femtos, first_from};
use crate::measure::tally::Measured;
use crate::report::StreamReport;
use crate::wire::Frame;
use slotbar_config::addresses;
use slotbar_plan::{End, Mac, Nanos, Network, NodeId, Plan, Stream, StreamPlan};
use std::collections::{HashMap, VecDeque};

/// More than a frame can enter a cable before that is reserved, by the rounding to its sender's clock.
const SLACK: Nanos = Nanos(1000);

/// What one listener has got in one period.
#[derive(Clone, Default)]
struct Outcome {
    /// When the frame's last bit was at its pins, and whether that frame was from the stream's own sender
    /// and no takeover.
    came: Option<(Femtos, bool)>,
    /// When a built-in device applied it.
    applied: Option<Femtos>,
    /// On each of its fields, once it has anything.
    verdicts: Vec<Verdict>,
}

struct Period {
    send: Nanos,
    /// Known from its send time on.
    is_measured: Option<bool>,
    /// For each sender, the updates that the frame may carry. It is filled when a listener first has anything.
    promised: Vec<Vec<Update>>,
    /// For each egress by which the frame left the switch that starts it: the earliest that it can have been
    /// at the internal port.
    launches: Vec<(End, Femtos)>,
    /// For each listener.
    outcomes: Vec<Outcome>,
}

pub(super) struct Exchange<'a> {
    network: &'a Network,
    pub stream: &'a Stream,
    planned: &'a StreamPlan,
    destination: Mac,
    period: Nanos,
    /// From a send time until nothing more can be seen of that frame.
    lifetime: Nanos,
    fields: Vec<Field>,
    suppliers: Vec<Supplier>,
    listeners: Vec<Listener>,
    /// The listeners' places.
    places: HashMap<NodeId, usize>,
    open: VecDeque<Period>,
    /// The send time of the next period to be opened.
    next: Nanos,
    /// Of a held stream: when the device sent the frame that the last period had, if it had the right one.
    last_held: Option<Femtos>,
    pub figures: Figures,
}

impl<'a> Exchange<'a> {
    /// For the stream at `index`. `fed_by_taps` are the listeners of the streams from TAP interfaces.
    pub fn new(network: &'a Network, plan: &'a Plan, index: usize, fed_by_taps: &[NodeId]) -> Self {
        let (stream, planned) = (&network.streams[index], &plan.streams[index]);
        let (period, fields) = (plan.cycle * stream.every, Field::all_of(stream));
        let flight = planned
            .latency
            .max(planned.output_latency.unwrap_or_default());
        let lifetime = flight + planned.margin + period * 2;
        let supplier = |node| Supplier::new(network, plan, index, node, lifetime);
        let listener =
            |node| Listener::new(network, plan, index, node, fed_by_taps.contains(&node));
        Self {
            network,
            stream,
            planned,
            destination: network.destination(index),
            period,
            lifetime,
            figures: Figures::new(network, plan, index, &fields),
            fields,
            suppliers: stream.senders().map(supplier).collect(),
            listeners: stream.to.iter().copied().map(listener).collect(),
            places: stream.to.iter().copied().zip(0..).collect(),
            open: VecDeque::new(),
            next: planned.send,
            last_held: None,
        }
    }

    pub fn skip_to(&mut self, time: Nanos) {
        self.open
            .retain(|it| it.is_measured.is_some() || it.send >= time);
        self.next = self.next.max(first_from(time, self.next, self.period));
    }

    pub fn advance(&mut self, now: Nanos, timebase: &Timebase, measured: Measured) {
        // A device hands its frame to the cable whole, and a polled one as soon as it is asked.
        while self.next <= now + self.period {
            self.open.push_back(Period {
                send: self.next,
                is_measured: None,
                promised: Vec::new(),
                launches: Vec::new(),
                outcomes: vec![Outcome::default(); self.listeners.len()],
            });
            self.next = self.next + self.period;
        }
        for period in self.open.iter_mut().filter(|it| it.send <= now) {
            period
                .is_measured
                .get_or_insert(measured.contains(period.send));
        }
        while let Some(period) = self.open.pop_front_if(|it| it.send + self.lifetime < now) {
            self.close(&period, timebase);
        }
    }

    pub fn finish(&mut self, timebase: &Timebase) {
        while let Some(period) = self.open.pop_front() {
            self.close(&period, timebase);
        }
    }

    pub fn supplied(&mut self, sender: NodeId, at: Femtos, bytes: &[u8]) {
        if let Some(supplier) = self.suppliers.iter_mut().find(|it| it.node == sender) {
            supplier.add(at, bytes);
        }
    }

    /// The place of the open period whose send time is the last up to `time`.
    fn period_at(&self, time: Nanos) -> Option<usize> {
        let mut open = self.open.iter();
        open.position(|it| (it.send..it.send + self.period).contains(&time))
    }

    pub fn left(&mut self, egress: End, frame: &Frame, timebase: &Timebase) {
        let launcher = self.network.launcher(self.stream);
        let launcher = launcher.filter(|&node| node == egress.node);
        let Some(slotbar) = launcher.and_then(|node| self.network.slotbar(node)) else {
            return;
        };
        let port = slotbar.port(egress.port);
        let launch =
            frame.start - femtos(port.port_type.launch_delay().max + port.phy.transmit.max);
        if let Some(period) = self.period_at(timebase.read(launch) + self.planned.margin + SLACK) {
            self.open[period].launches.push((egress, launch));
        }
    }

    pub fn arrived(&mut self, end: End, frame: &Frame, delay: Femtos, timebase: &Timebase) {
        let Some(&place) = self.places.get(&end.node) else {
            return;
        };
        let cable = self.listeners[place].cable.filter(|cable| cable.end == end);
        let sent = cable.map(|cable| timebase.read(frame.start) - cable.reserved + SLACK);
        let Some(period) = sent.and_then(|sent| self.period_at(sent)) else {
            return;
        };
        let outcome = &mut self.open[period].outcomes[place];
        let is_as_planned = frame.bytes.len() == self.stream.bytes as usize
            && frame.bytes.starts_with(&self.destination.0);
        if outcome.came.is_some() || !is_as_planned {
            return;
        }
        let is_original = self.suppliers.len() == 1
            || frame.bytes[6..12] == addresses::of_switch(self.stream.from).0;
        outcome.came = Some((frame.end + delay, is_original));
        if !self.listeners[place].is_built_in {
            let view = View {
                offset: 0,
                bytes: &frame.bytes,
                is_valid: true,
            };
            self.judge(period, place, view, timebase);
        }
    }

    /// Takes the outputs that a built-in device has from a sync instant on, whose planned time is `instant`
    /// and whose true time is `at`. They must be right from the frame's first instant until the next frame's.
    pub fn applied(
        &mut self,
        device: NodeId,
        (instant, at): (Nanos, Femtos),
        view: View,
        timebase: &Timebase,
    ) {
        let sent = instant - self.planned.output_latency.unwrap_or_default();
        let (Some(&place), Some(period)) = (self.places.get(&device), self.period_at(sent)) else {
            return;
        };
        let Period { send, outcomes, .. } = &mut self.open[period];
        if *send == sent || outcomes[place].applied.is_some() {
            outcomes[place].applied.get_or_insert(at);
            self.judge(period, place, view, timebase);
        }
    }

    fn judge(&mut self, period: usize, place: usize, view: View, timebase: &Timebase) {
        let (period, suppliers) = (&mut self.open[period], &self.suppliers);
        if period.promised.is_empty() {
            let promised = suppliers
                .iter()
                .map(|it| it.promised(period.send, timebase));
            period.promised = promised.collect();
        }
        let listener = &mut self.listeners[place];
        let new = listener.judge(view, &self.fields, suppliers, &mut period.promised);
        let verdicts = &mut period.outcomes[place].verdicts;
        verdicts.resize(new.len(), Verdict::Excused);
        for (verdict, new) in verdicts.iter_mut().zip(new) {
            *verdict = new.max(*verdict);
        }
    }

    /// When the updates of this kind were made that a listener has got right.
    fn right_updates(
        &self,
        period: &Period,
        place: usize,
        kind: Kind,
    ) -> impl Iterator<Item = Femtos> {
        let fields = &self.fields[self.listeners[place].fields.clone()];
        let judged = fields.iter().zip(&period.outcomes[place].verdicts);
        judged.filter_map(move |(field, &verdict)| {
            let counts = verdict == Verdict::Right && self.suppliers[field.supplier].kind == kind;
            Some(
                period.promised[field.supplier]
                    .last()
                    .filter(|_| counts)?
                    .at,
            )
        })
    }

    /// When a period's frame was sent, as far as a listener's way shows it.
    fn sent_at(&self, period: &Period, listener: &Listener) -> Option<Femtos> {
        if self.suppliers[0].kind == Kind::Scheduled {
            return Some(period.promised.first()?.last()?.at);
        }
        let egress = listener.cable.and_then(|cable| cable.launched_at);
        let mut launches = period.launches.iter();
        let launch = launches.find(|(end, _)| egress.is_none_or(|egress| egress == *end));
        launch.map(|&(_, at)| at)
    }

    fn close(&mut self, period: &Period, timebase: &Timebase) {
        let mut places = 0..self.listeners.len();
        let held = places.find_map(|place| self.right_updates(period, place, Kind::Held).next());
        let is_repeat = std::mem::replace(&mut self.last_held, held)
            .zip(held)
            .map(|(before, now)| before == now);
        if period.is_measured != Some(true) {
            return;
        }
        let mut verdicts = vec![Verdict::Excused; self.fields.len()];
        let (mut all_times, mut is_received) = (Vec::new(), true);
        for (place, (listener, outcome)) in self.listeners.iter().zip(&period.outcomes).enumerate()
        {
            let mut own = outcome.verdicts.clone();
            own.resize(listener.fields.len(), Verdict::Missing);
            is_received &= match listener.cable.and(self.stream.data.as_ref()) {
                Some(_) => outcome.came.is_some(),
                None => own[0] <= Verdict::Right,
            };
            let is_right = own.contains(&Verdict::Right);
            for (verdict, own) in verdicts[listener.fields.clone()].iter_mut().zip(own) {
                *verdict = own.max(*verdict);
            }
            let is_takeover = outcome.came.is_some_and(|(_, is_original)| !is_original);
            all_times.push(Times {
                sampled: self.right_updates(period, place, Kind::Pins).min(),
                held: held.filter(|_| is_repeat == Some(false)),
                sent: self.sent_at(period, listener).filter(|_| !is_takeover),
                came: outcome.came.map(|(at, _)| at),
                applied: outcome.applied.filter(|_| is_right),
            });
        }
        self.figures
            .count(&verdicts, is_received, is_repeat == Some(true));
        self.figures
            .time(&all_times, is_received, period.send, timebase);
    }

    pub fn describe(&self, report: &mut StreamReport) {
        self.figures.describe(self.stream, self.planned, report);
    }
}
