//! Adds up the periods of one exchange.

use super::listener::{Field, Verdict};
use crate::clock::{Femtos, Timebase, femtos, nanos};
use crate::measure::statistics::{Extremes, Histogram};
use crate::report::{DelayReport, FieldReport, HeldReport, StreamReport};
use slotbar_plan::{Nanos, Network, Plan, Stream, StreamPlan};
use slotbar_spec::CLOCK_NS;

/// The times of one period's data on its way to one listener, as far as they are known.
pub(super) struct Times {
    /// The earliest sample of a pin device.
    pub sampled: Option<Femtos>,
    /// A held frame's first bit on its device's cable, if this is its first launch.
    pub held: Option<Femtos>,
    pub sent: Option<Femtos>,
    /// The last bit at the listener's pins.
    pub came: Option<Femtos>,
    /// The sync instant at which its outputs changed.
    pub applied: Option<Femtos>,
}

#[derive(Default)]
pub(super) struct Figures {
    pub sent: u64,
    received: u64,
    repeats: u64,
    fields: Vec<FieldReport>,
    /// For each listener.
    latencies: Vec<Extremes>,
    histogram: Histogram,
    input_latency: Extremes,
    output_latency: Extremes,
    age: Extremes,
    output_age: Extremes,
    /// How far a sync instant of the stream's built-in devices can be from its planned time.
    instant_error: Nanos,
}

impl Figures {
    pub fn new(network: &Network, plan: &Plan, index: usize, fields: &[Field]) -> Self {
        let stream = &network.streams[index];
        let ends: Vec<_> = stream.senders().chain(stream.to.iter().copied()).collect();
        let switches = plan.switches.iter().filter(|it| ends.contains(&it.node));
        let sync_error = switches.map(|switch| switch.sync_error).max();
        let fields = fields.iter().map(|field| FieldReport {
            device: network.node(field.device).name.clone(),
            ..FieldReport::default()
        });
        Self {
            fields: fields.collect(),
            latencies: vec![Extremes::default(); stream.to.len()],
            instant_error: sync_error.unwrap_or_default() + Nanos(CLOCK_NS as i64),
            ..Self::default()
        }
    }

    /// Counts a period, with the verdict on each field.
    pub fn count(&mut self, verdicts: &[Verdict], is_received: bool, is_repeat: bool) {
        self.sent += 1;
        self.received += u64::from(is_received);
        self.repeats += u64::from(is_repeat);
        for (field, &verdict) in self.fields.iter_mut().zip(verdicts) {
            field.sent += u64::from(verdict != Verdict::Excused);
            field.right += u64::from(verdict == Verdict::Right);
            field.invalid += u64::from(verdict == Verdict::Invalid);
            field.old += u64::from(verdict == Verdict::Old);
            field.wrong += u64::from(verdict == Verdict::Wrong);
        }
    }

    /// Adds the times of a period with this `send` time, for each listener.
    pub fn time(&mut self, all: &[Times], is_received: bool, send: Nanos, timebase: &Timebase) {
        let mut longest = None;
        for (latencies, times) in self.latencies.iter_mut().zip(all) {
            let latency = times.came.zip(times.sent).map(|(came, sent)| came - sent);
            latencies.extend(latency);
            longest = longest.max(latency);
        }
        if let Some(latency) = longest.filter(|_| is_received) {
            self.histogram.add(nanos(latency), 1);
        }
        // These can last for many periods, so they go by the network's time as the plan does.
        let longest = |ends: &dyn Fn(&Times) -> [Option<Femtos>; 2]| {
            let spans = all.iter().map(ends).filter_map(|[from, until]| {
                Some(femtos(timebase.read(until?) - timebase.read(from?)))
            });
            spans.max()
        };
        let planned = Some(timebase.when(send));
        self.input_latency
            .extend(longest(&|it| [it.sampled, it.came]));
        self.output_latency
            .extend(longest(&|it| [it.sent.or(planned), it.applied]));
        self.age.extend(longest(&|it| [it.held, it.came]));
        self.output_age.extend(longest(&|it| [it.held, it.applied]));
    }

    pub fn describe(&self, stream: &Stream, planned: &StreamPlan, report: &mut StreamReport) {
        (report.sent, report.received) = (self.sent, self.received);
        (report.latency_min, report.latency_max) = Extremes::furthest(self.latencies.iter());
        report.latencies = self.histogram.counts.clone();
        if stream.data.is_some() {
            report.fields_sent = Some(self.fields.iter().map(|field| field.sent).sum());
            report.fields_right = Some(self.fields.iter().map(|field| field.right).sum());
            report.fields = self.fields.clone();
        }
        let delay = |measured: Extremes, planned: Option<Nanos>, left_out: Nanos| {
            let ((least, most), planned) = measured.0.zip(planned)?;
            Some(DelayReport {
                min: nanos(least),
                max: nanos(most),
                planned,
                allowed: planned + left_out,
            })
        };
        let left_out = planned.margin + self.instant_error;
        report.input_latency = delay(self.input_latency, planned.input_latency, left_out);
        report.output_latency = delay(self.output_latency, planned.output_latency, left_out);
        report.held = planned.held.as_ref().map(|held| {
            let to_outputs = planned.output_latency;
            let to_outputs = to_outputs.map(|latency| held.age - planned.latency + latency);
            HeldReport {
                repeats: self.repeats,
                age: delay(self.age, Some(held.age), Nanos(0)),
                output_age: delay(self.output_age, to_outputs, self.instant_error),
            }
        });
    }
}
