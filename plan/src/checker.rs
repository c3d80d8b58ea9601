//! Checks a plan against its network. It shares no code with the scheduler: it finds each path by
//! search, adds the delays up afresh, and compares every two frames on a cable by arithmetic.

use crate::network::{End, Network, NodeId, Role, Stream};
use crate::result::{Plan, PlanError, StreamPlan, Window};
use crate::switch_timing::{SwitchTiming, alignment};
use std::collections::HashMap;

/// A stream's use of one end of a cable, repeated every `period`.
struct Use<'a> {
    stream: &'a str,
    start: i64,
    length: i64,
    period: i64,
}

/// The earliest and the latest time of a frame's first bit.
type Bounds = (i64, i64);

struct Checker<'a> {
    network: &'a Network,
    windows: HashMap<(NodeId, &'a str), &'a Window>,
    sync_errors: HashMap<NodeId, i64>,
    uses: HashMap<End, Vec<Use<'a>>>,
    span: i64,
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), PlanError> {
    if holds {
        Ok(())
    } else {
        Err(PlanError::Check(fault()))
    }
}

/// Says whether `plan` is a correct plan for `network`, and if not, what is wrong first.
pub fn check(network: &Network, plan: &Plan) -> Result<(), PlanError> {
    let same_streams = plan
        .streams
        .iter()
        .map(|s| &s.name)
        .eq(network.streams.iter().map(|s| &s.name));
    ensure(same_streams && plan.cycle == network.cycle, || {
        "it is for another network".into()
    })?;
    let mut checker = Checker {
        network,
        windows: HashMap::new(),
        sync_errors: plan
            .switches
            .iter()
            .map(|s| (s.node, s.sync_error.0))
            .collect(),
        uses: HashMap::new(),
        span: 0,
    };
    for switch in &plan.switches {
        let upstream = switch.upstream.map(|port| End {
            node: switch.node,
            port,
        });
        let towards_master = |end: &End| {
            network
                .master
                .is_some_and(|m| network.beyond(*end).contains(&m))
        };
        let right = network.ends(switch.node).find(towards_master);
        ensure(
            right.is_none() || (right == upstream && switch.sync_error.0 > 0),
            || format!("{} does not follow the master", switch.name),
        )?;
        for window in &switch.windows {
            let twin = checker
                .windows
                .insert((switch.node, &window.stream), window);
            ensure(twin.is_none(), || {
                format!("{} has two windows for {}", switch.name, window.stream)
            })?;
        }
    }
    for (stream, planned) in network.streams.iter().zip(&plan.streams) {
        checker.follow(stream, planned)?;
    }
    ensure(checker.windows.is_empty(), || {
        "a window belongs to no stream's path".into()
    })?;
    for (&end, uses) in &checker.uses {
        for (i, a) in uses.iter().enumerate() {
            let clash = |b: &Use| {
                format!(
                    "{} and {} meet at {}",
                    a.stream,
                    b.stream,
                    network.end_name(end)
                )
            };
            ensure(a.length <= a.period, || clash(a))?;
            for b in &uses[..i] {
                // Over all repetitions, the starts lie every multiple of this apart.
                let grid = if a.period == b.period {
                    a.period
                } else {
                    num_integer::gcd(a.period, b.period)
                };
                let apart = (b.start - a.start).rem_euclid(grid);
                ensure(apart >= a.length && grid - apart >= b.length, || clash(b))?;
            }
        }
    }
    ensure(plan.span.0 == checker.span, || {
        format!("its span is {} ns", checker.span)
    })?;
    ensure(plan.lower_bound <= plan.span, || {
        "its lower bound is above its span".into()
    })
}

impl<'a> Checker<'a> {
    /// For each node, the ports that lead on to a listener.
    fn onward_ports(&self, stream: &Stream) -> HashMap<NodeId, Vec<usize>> {
        let mut fed_by: Vec<Option<End>> = vec![None; self.network.nodes.len()];
        let mut frontier = vec![stream.from];
        while let Some(node) = frontier.pop() {
            for (port, link) in self.network.node(node).ports.iter().enumerate() {
                let Some(link) = link else { continue };
                let next = self.network.links[*link].far_end(node).node;
                if next != stream.from && fed_by[next.0].is_none() {
                    fed_by[next.0] = Some(End { node, port });
                    frontier.push(next);
                }
            }
        }
        let mut ports: HashMap<_, Vec<_>> = HashMap::new();
        for &listener in &stream.to {
            let mut node = listener;
            while let Some(feeder) = fed_by[node.0].take() {
                ports.entry(feeder.node).or_default().push(feeder.port);
                node = feeder.node;
            }
        }
        ports.values_mut().for_each(|ports| ports.sort());
        ports
    }

    fn follow(&mut self, stream: &'a Stream, planned: &StreamPlan) -> Result<(), PlanError> {
        let (network, name, send) = (self.network, stream.name.as_str(), planned.send.0);
        let (margin, period) = (network.margin.0, network.cycle.0 * i64::from(stream.every));
        ensure((0..period).contains(&send), || {
            format!("{name} is sent outside its period")
        })?;
        let on_wire = (i64::from(stream.bytes) + 8) * 80;
        let onward = self.onward_ports(stream);
        let mut heard = 0;
        let mut pending = vec![(stream.from, 0, (send, send), None)];
        while let Some((node, port, (early, late), reserved)) = pending.pop() {
            let Some(link) = network.node(node).ports[port].map(|i| &network.links[i]) else {
                continue;
            };
            let (far, cable) = (link.far_end(node), link.delay.0);
            let needed = (early - margin, late + margin + on_wire + 960);
            let (start, end): Bounds = reserved.unwrap_or(needed);
            ensure(start <= needed.0 && needed.1 <= end, || {
                format!("{name} leaves outside its window")
            })?;
            let mut note = |at, delay| {
                self.uses.entry(at).or_default().push(Use {
                    stream: name,
                    start: start + delay,
                    length: end - start,
                    period,
                });
            };
            note(End { node, port }, 0);
            if link.half_duplex {
                note(far, cable);
            }

            let mut ports = onward.get(&far.node).cloned().unwrap_or_default();
            let (mut reserved, mut delays) = (None, (0, 0));
            match &network.node(far.node).role {
                Role::Device(_) if onward.get(&node).is_some_and(|ports| ports.contains(&port)) => {
                    heard += 1;
                    let latency = late + cable + on_wire - send;
                    ensure(latency <= planned.latency.0, || {
                        format!("{name} takes {latency} ns")
                    })?;
                    let finish = send % network.cycle.0 + late - send + on_wire + 960;
                    self.span = self.span.max(finish);
                }
                Role::Hub(delay) => {
                    ports = (0..network.node(far.node).ports.len())
                        .filter(|&p| p != far.port)
                        .collect();
                    delays = (delay.0, delay.0);
                }
                Role::CutThrough(delay) => delays = (delay.0, delay.0),
                Role::StoreAndForward(delay) => delays = (on_wire + delay.0, on_wire + delay.0),
                Role::Slotbar(slotbar) if !ports.is_empty() => {
                    let (timing, phy) = (SwitchTiming::of(slotbar.interface), slotbar.phy);
                    let aligned = alignment(slotbar.interface, &network.node(node).role).0;
                    let inward = (phy.receive.min.0 - aligned, phy.receive.max.0 + aligned);
                    let slack = margin + self.sync_errors.get(&far.node).unwrap_or(&0);
                    let at_pins = (
                        early + cable + inward.0 - slack,
                        late + cable + inward.1 + slack,
                    );
                    let window = self.window(stream, far, &ports, at_pins, &timing)?;
                    reserved = Some((window.0 + phy.transmit.min.0, window.1 + phy.transmit.min.0));
                    delays = (
                        inward.0 + timing.latency.min.0 + phy.transmit.min.0,
                        inward.1 + timing.latency.max.0 + phy.transmit.max.0,
                    );
                }
                _ => {}
            }
            let leaves = (early + cable + delays.0, late + cable + delays.1);
            pending.extend(
                ports
                    .into_iter()
                    .map(|port| (far.node, port, leaves, reserved)),
            );
        }
        ensure(heard == stream.to.len(), || {
            format!("{name} misses a listener")
        })?;
        let in_time = stream
            .deadline
            .is_none_or(|deadline| planned.latency <= deadline);
        ensure(in_time, || format!("{name} misses its deadline"))
    }

    /// Checks the window that must take a frame at `at_pins`, and gives what it reserves.
    fn window(
        &mut self,
        stream: &'a Stream,
        ingress: End,
        egress: &[usize],
        at_pins: Bounds,
        timing: &SwitchTiming,
    ) -> Result<Bounds, PlanError> {
        let fault = |what| {
            format!(
                "the window of {} at {} {what}",
                stream.name,
                self.network.end_name(ingress)
            )
        };
        let window = self.windows.remove(&(ingress.node, stream.name.as_str()));
        let window = window.ok_or_else(|| PlanError::Check(fault("is missing")))?;
        let same_way = window.ingress == ingress.port && window.egress == egress;
        ensure(same_way, || fault("joins the wrong ports"))?;
        let same_frame = (window.bytes, window.every) == (stream.bytes, stream.every);
        ensure(same_frame, || fault("is for another frame"))?;
        let (first, last) = (
            window.arrive.0 - window.tolerance.0,
            window.arrive.0 + window.tolerance.0,
        );
        ensure(first <= at_pins.0 && at_pins.1 <= last, || {
            fault("can miss its frame")
        })?;
        let end = last + (i64::from(stream.bytes) + 20) * 80 + timing.tail.0;
        ensure(
            window.open.0 <= first - timing.lead.0 && window.close.0 >= end,
            || fault("is too short"),
        )?;
        Ok((window.open.0, window.close.0))
    }
}
