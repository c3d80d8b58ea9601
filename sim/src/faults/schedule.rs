//! When the faults of ports and the resets happen. These go by the network's time, whereas the
//! faults of devices and links wait for a frame.

use super::port::Episode;
use crate::clock::{Femtos, Timebase, femtos, first_from};
use crate::device::longest_pause;
use crate::measure::Tally;
use slotbar_plan::fault::{Effect, Fault, PortFault, SenderFault};
use slotbar_plan::{End, MAX_SIMULATED_TIME, Nanos, Network, NodeId, Plan};
use slotbar_spec::frame::{MAX_GREEN_BYTES, OVERHEAD_BYTES};

/// A link or a clock is lost this far into a stream's frame.
const INTO_FRAME: Nanos = Nanos(2000);

/// What a switch has to be told.
pub(crate) enum Event {
    Port(End, Episode),
    Reset(NodeId, Femtos),
}

/// A fault that is still to be injected.
struct Pending {
    /// Its place among the network's faults.
    index: usize,
    /// When, by the network's time.
    next: Nanos,
    period: Nanos,
    left: u32,
}

impl Pending {
    fn new(network: &Network, plan: &Plan, index: usize, origin: Nanos) -> Option<Self> {
        let fault = &network.faults[index];
        let mut pending = Self {
            index,
            next: origin + fault.at,
            period: plan.cycle,
            left: fault.count,
        };
        match (fault.effect, fault.stream) {
            (Effect::Port(end, kind, duration), Some(stream)) => {
                let switch = plan
                    .switches
                    .iter()
                    .find(|switch| switch.node == end.node)?;
                let window = switch
                    .windows
                    .iter()
                    .find(|window| *window.stream == network.streams[stream].name)?;
                let send = plan.streams[stream].send;
                pending.period = plan.cycle * window.every;
                let arrive =
                    first_from(pending.next, send, pending.period) + (window.arrive - send);
                pending.next = match kind {
                    PortFault::LinkDown | PortFault::ClockLoss => arrive + INTO_FRAME,
                    _ => arrive - duration,
                };
                Some(pending)
            }
            (Effect::Port(..) | Effect::Reset(_), _) => Some(pending),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct FaultSchedule(Vec<Pending>);

impl FaultSchedule {
    /// For a measurement that starts at `origin`.
    pub fn new(network: &Network, plan: &Plan, origin: Nanos) -> Self {
        let faults = 0..network.faults.len();
        let pending = faults.filter_map(|index| Pending::new(network, plan, index, origin));
        Self(pending.collect())
    }

    /// Takes the events that start by `horizon`, and counts their faults as injected.
    pub fn take_due(
        &mut self,
        network: &Network,
        horizon: Femtos,
        timebase: &Timebase,
        tally: &mut Tally,
    ) -> Vec<Event> {
        let mut events = Vec::new();
        for pending in &mut self.0 {
            let from = timebase.when(pending.next);
            if pending.left == 0 || from > horizon || from >= tally.end {
                continue;
            }
            (pending.next, pending.left) = (pending.next + pending.period, pending.left - 1);
            tally.injected(pending.index, from);
            match network.faults[pending.index].effect {
                Effect::Port(end, fault, duration) => {
                    let until = from + femtos(duration);
                    // A cable that is pulled is lost at both of its ends.
                    let far_end = network
                        .partner(end)
                        .filter(|_| fault == PortFault::LinkDown);
                    let ends = far_end.into_iter().chain([end]);
                    events.extend(ends.map(|end| Event::Port(end, Episode { fault, from, until })));
                }
                Effect::Reset(node) => events.push(Event::Reset(node, from)),
                _ => {}
            }
        }
        events
    }
}

/// About how long after lock a fault of any kind is over, and has let a frame pass.
pub(crate) fn time_needed(network: &Network, plan: &Plan, fault: &Fault) -> Nanos {
    let every = fault.stream.map(|stream| network.streams[stream].every);
    let (interval, duration) = match fault.effect {
        Effect::Sender(_, SenderFault::NewAddress) => (Nanos::of_bytes(100), Nanos(0)),
        Effect::Sender(_, SenderFault::Endless(time) | SenderFault::Move(_, time))
        | Effect::Port(_, _, time) => (Nanos(0), time),
        _ => (Nanos::of_bytes(MAX_GREEN_BYTES + OVERHEAD_BYTES), Nanos(0)),
    };
    let pause = fault.stream.and_then(|it| longest_pause(network, plan, it));
    let interval = every.map_or(interval, |every| plan.cycle * every);
    let interval = interval.max(pause.unwrap_or_default());
    let all = Nanos((interval + duration).0.saturating_mul(fault.count.into()));
    fault.at + all.min(MAX_SIMULATED_TIME) + interval
}
