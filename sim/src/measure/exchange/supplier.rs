//! What each sender of an exchange has supplied, and which of that the plan promises for a period.

use crate::clock::{Femtos, Timebase, femtos};
use slotbar_plan::{BuiltIn, Nanos, Network, NodeId, Plan, SwitchPlan, Window};
use slotbar_spec::end_station::LEAD;
use slotbar_spec::frame::PREAMBLE_BYTES;
use std::collections::VecDeque;
use std::sync::Arc;

/// A stream's window at a switch that it crosses, with that switch's plan.
pub(super) fn window_at(
    plan: &Plan,
    node: NodeId,
    stream: usize,
) -> Option<(&SwitchPlan, &Window)> {
    let switch = plan.switches.iter().find(|switch| switch.node == node)?;
    let mut windows = switch.windows.iter();
    Some((switch, windows.find(|it| it.stream_index == stream)?))
}

/// A frame that a device has sent, a pin device's sample, or the inputs that a processor has handed over.
#[derive(Clone)]
pub(super) struct Update {
    pub at: Femtos,
    /// The place of `bytes` in the frame.
    offset: usize,
    bytes: Arc<[u8]>,
}

impl Update {
    /// Whether it puts these bytes at this place of the frame.
    pub fn has(&self, offset: usize, bytes: &[u8]) -> bool {
        self.bytes[offset - self.offset..].starts_with(bytes)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// An IRT or a polled device, which makes a frame for each period.
    Scheduled,
    /// A standard device.
    Held,
    Pins,
    Bus,
}

pub(super) struct Supplier {
    pub node: NodeId,
    pub kind: Kind,
    offset: usize,
    /// From a period's send time: when an update may be made, to be that period's. A held stream and a bus
    /// device may also send the last one from before.
    span: [Nanos; 2],
    /// For how long an update can matter after the next has been made.
    memory: Femtos,
    pub updates: VecDeque<Update>,
}

impl Supplier {
    /// For a sender of the stream at `index`, whose periods are judged until `lifetime` after their send times.
    pub fn new(
        network: &Network,
        plan: &Plan,
        index: usize,
        node: NodeId,
        lifetime: Nanos,
    ) -> Self {
        let (stream, planned) = (&network.streams[index], &plan.streams[index]);
        let period = plan.cycle * stream.every;
        let around = |time: Nanos, Nanos(span)| [time - Nanos(span / 2), time + Nanos(span / 2)];
        let built_in = network.built_in(node).zip(window_at(plan, node, index));
        let (kind, span) = match (built_in, &planned.held) {
            (Some((BuiltIn::Bus, (switch, window))), _) => {
                let (opens, error) = (window.open - planned.send, switch.sync_error);
                (Kind::Bus, [opens - LEAD - error, opens + error])
            }
            (Some(_), _) => {
                let sampled = planned.latency - planned.input_latency.unwrap_or_default();
                let every = plan.sync_instant.map_or(1, |instant| instant.every);
                (Kind::Pins, around(sampled, plan.cycle * every))
            }
            (None, Some(held)) => {
                // An older frame would pass its worst age if it missed this launch, and a later one is not whole.
                let first = period + planned.latency + planned.margin - held.age;
                let last = planned.margin + LEAD - Nanos::of_bytes(stream.bytes + PREAMBLE_BYTES);
                (Kind::Held, [first, last])
            }
            (None, None) => (Kind::Scheduled, around(Nanos(0), period)),
        };
        let given = built_in.and(stream.given_by(node));
        Self {
            node,
            kind,
            offset: given.map_or(0, |(offset, _)| offset as usize),
            span,
            memory: femtos(lifetime - span[0] + period),
            updates: VecDeque::new(),
        }
    }

    pub fn add(&mut self, at: Femtos, bytes: &[u8]) {
        let is_past = |next: &Update| next.at < at - self.memory;
        while self.updates.get(1).is_some_and(is_past) {
            self.updates.pop_front();
        }
        self.updates.push_back(Update {
            at,
            offset: self.offset,
            bytes: bytes.into(),
        });
    }

    /// The updates that the frame with this send time may carry, the oldest first.
    pub fn promised(&self, send: Nanos, timebase: &Timebase) -> Vec<Update> {
        let [first, end] = self.span.map(|time| {
            let time = timebase.when(send + time);
            self.updates.partition_point(|update| update.at <= time)
        });
        let repeats = matches!(self.kind, Kind::Held | Kind::Bus);
        let first = first.saturating_sub(repeats.into());
        self.updates.range(first..end.max(first)).cloned().collect()
    }
}
