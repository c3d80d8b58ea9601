//! Follows one frame to its listeners, checks its windows, and notes when it uses each cable.

use super::meetings::Use;
use super::paths::Paths;
use crate::error::PlanError;
use crate::ids::{End, NodeId};
use crate::network::{Link, Network, Role, Stream};
use crate::result::Window;
use crate::slotbar::Slotbar;
use crate::switch_timing::alignment;
use slotbar_spec::Nanos;
use slotbar_spec::end_station::INTERNAL_PORT;
use slotbar_spec::frame::{GAP_BYTES, OVERHEAD_BYTES, PREAMBLE_BYTES};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The earliest and the latest time of a frame's first bit.
pub(super) type Bounds = (i64, i64);

/// One frame of a period, whose first bit leaves its sender within `margin` of `send`.
pub(super) struct Flight<'a> {
    /// The stream that it is, or that it polls.
    pub stream: &'a Stream,
    /// A device, or the switch at whose internal port it starts.
    pub from: NodeId,
    pub to: &'a [NodeId],
    pub bytes: u32,
    pub send: i64,
    pub margin: i64,
}

pub(super) struct Checker<'a> {
    pub network: &'a Network,
    pub cycle: i64,
    pub paths: Paths,
    /// By the stream's name, each with its switch. Each is taken out when its stream gets there.
    pub windows: HashMap<&'a str, Vec<(NodeId, Option<&'a Window>)>>,
    /// By node.
    pub sync_errors: Vec<i64>,
    /// By node and port.
    pub uses: Vec<Vec<Vec<Use<'a>>>>,
    /// By switch, and by what its end station does.
    pub stations: BTreeMap<(NodeId, &'static str), Vec<Use<'a>>>,
    pub makespan: i64,
}

/// How far a flight has come.
struct Progress<'a, 'b> {
    /// Their [places](Paths::places).
    listeners: &'b [usize],
    /// The windows that it has not reached, by their switches.
    windows: Vec<(NodeId, Option<&'a Window>)>,
    /// The built-in devices that have not written into it.
    writers: BTreeSet<NodeId>,
    /// The nodes and ports by which it is yet to leave, when it does, and what is reserved for it there.
    pending: Vec<(NodeId, usize, Bounds, Option<Bounds>)>,
    heard: usize,
    /// The latest that its first bit enters a listener's last wire, and that it reaches a listener.
    entered: i64,
    reached: i64,
}

impl Progress<'_, '_> {
    fn hear(&mut self, entered: i64, reached: i64) {
        self.heard += 1;
        (self.entered, self.reached) = (self.entered.max(entered), self.reached.max(reached));
    }
}

pub(super) fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), PlanError> {
    if holds {
        Ok(())
    } else {
        Err(PlanError::Check(fault()))
    }
}

impl<'a> Checker<'a> {
    /// Notes that a stream uses the cable at `near`. Where its poll did too, it has all the time between.
    pub fn note(&mut self, stream: &'a Stream, near: End, link: &Link, (start, end): Bounds) {
        let ends = [(near, 0), (link.far_end(near.node), link.delay.0)];
        for (at, delay) in ends.into_iter().take(1 + usize::from(link.half_duplex)) {
            let uses = &mut self.uses[at.node.0][at.port];
            let (mut start, mut end) = (start + delay, end + delay);
            if let Some(poll) = uses.pop_if(|last| last.stream == stream.name) {
                (start, end) = (start.min(poll.start), end.max(poll.start + poll.length));
            }
            uses.push(Use {
                stream: &stream.name,
                start,
                length: end - start,
                period: self.cycle * i64::from(stream.every),
            });
        }
    }

    /// Follows a frame through `windows` to its listeners. It gives the most time from its send time
    /// until it has arrived, and until it and its gap have entered their last wire.
    pub fn fly(
        &mut self,
        flight: &Flight<'a>,
        mut windows: Vec<(NodeId, Option<&'a Window>)>,
    ) -> Result<(i64, i64), PlanError> {
        let &Flight {
            stream,
            send,
            margin,
            ..
        } = flight;
        let (network, name) = (self.network, &stream.name);
        let on_wire = Nanos::of_bytes(flight.bytes + PREAMBLE_BYTES).0;
        let gap = Nanos::of_bytes(GAP_BYTES).0;
        let listeners = self.paths.places(flight.to);
        windows.sort_by_key(|&(node, _)| node);
        let writers = stream
            .senders()
            .filter(|&node| network.slotbar(node).is_some());
        let mut progress = Progress {
            listeners: &listeners,
            windows,
            writers: writers.collect(),
            pending: Vec::new(),
            heard: 0,
            entered: send,
            reached: send,
        };
        if let Some(slotbar) = network.slotbar(flight.from) {
            let ingress = End {
                node: flight.from,
                port: INTERNAL_PORT,
            };
            let mut ports = self.paths.ports_towards(flight.from, &listeners);
            if self.paths.is_among(flight.from, &listeners) {
                ports.push(INTERNAL_PORT);
                progress.hear(send, send);
            }
            self.pass(
                flight,
                &mut progress,
                (slotbar, ingress),
                &ports,
                (send, send),
            )?;
        } else {
            progress.pending.push((flight.from, 0, (send, send), None));
        }
        while let Some((node, port, (early, late), reserved)) = progress.pending.pop() {
            let Some(link) = network.node(node).ports[port].map(|i| &network.links[i]) else {
                continue;
            };
            let (far, cable) = (link.far_end(node), link.delay.0);
            let needed = (early - margin, late + margin + on_wire + gap);
            let (start, end): Bounds = reserved.unwrap_or(needed);
            ensure(start <= needed.0 && needed.1 <= end, || {
                format!("{name} leaves outside its window")
            })?;
            self.note(stream, End { node, port }, link, (start, end));

            let mut ports = self.paths.ports_towards(far.node, &listeners);
            ports.retain(|&port| port != far.port);
            let mut delays = (0, 0);
            let listens = self.paths.is_among(far.node, &listeners);
            match &network.node(far.node).role {
                Role::Device(_) if listens => progress.hear(late, late + cable),
                Role::Hub(delay) => {
                    ports = (0..network.node(far.node).ports.len())
                        .filter(|&p| p != far.port)
                        .collect();
                    delays = (delay.0, delay.0);
                }
                Role::CutThrough(delay) => delays = (delay.0, delay.0),
                Role::StoreAndForward(delay) => delays = (on_wire + delay.0, on_wire + delay.0),
                Role::Slotbar(slotbar) if listens || !ports.is_empty() => {
                    let (port_type, phy) = (
                        slotbar.port(far.port).port_type,
                        network.planned_phy(slotbar, far),
                    );
                    let aligned = alignment(network, End { node, port }, port_type).0;
                    let at_pins = (
                        early + cable + phy.receive.min.0 - aligned,
                        late + cable + phy.receive.max.0 + aligned,
                    );
                    if listens {
                        ports.push(INTERNAL_PORT);
                        progress.hear(late, at_pins.1);
                    }
                    self.pass(flight, &mut progress, (slotbar, far), &ports, at_pins)?;
                    continue;
                }
                _ => {}
            }
            let leaves = (early + cable + delays.0, late + cable + delays.1);
            progress
                .pending
                .extend(ports.into_iter().map(|port| (far.node, port, leaves, None)));
        }
        ensure(
            progress.windows.iter().all(|(_, window)| window.is_none()),
            || format!("{name} has a window off its path"),
        )?;
        ensure(progress.heard == flight.to.len(), || {
            format!("{name} misses a listener")
        })?;
        ensure(progress.writers.is_empty(), || {
            format!("{name} misses a sender")
        })?;
        Ok((
            progress.reached - send + on_wire,
            progress.entered - send + on_wire + gap,
        ))
    }

    /// Takes a frame that is `at_pins` of an ingress through its window, to `ports`.
    fn pass(
        &mut self,
        &Flight { stream, margin, .. }: &Flight<'a>,
        progress: &mut Progress<'a, '_>,
        (slotbar, ingress): (&Slotbar, End),
        ports: &[usize],
        (early, late): Bounds,
    ) -> Result<(), PlanError> {
        let node = ingress.node;
        // An end station starts a frame by the same time that opens its window.
        let slack = match ingress.port {
            INTERNAL_PORT => margin,
            _ => margin + self.sync_errors[node.0],
        };
        let place = progress
            .windows
            .binary_search_by_key(&node, |&(node, _)| node);
        let window = place
            .ok()
            .and_then(|place| progress.windows[place].1.take());
        let window = self.window(
            stream,
            window,
            ingress,
            ports,
            (early - slack, late + slack),
            slotbar,
        )?;
        let writes = progress.writers.remove(&node);
        let is_heard_by_all = || {
            let towards = self.paths.ports_towards(node, progress.listeners);
            !towards.contains(&ingress.port)
        };
        ensure(!writes || is_heard_by_all(), || {
            format!(
                "{} has a sender that some listener does not hear",
                stream.name
            )
        })?;
        self.note_station(stream, node, window, writes)?;
        for &egress in ports.iter().filter(|&&port| port != INTERNAL_PORT) {
            let sent = self
                .network
                .planned_phy(slotbar, End { node, port: egress })
                .transmit;
            let outward = slotbar.timing(ingress.port, egress).start_delay + sent;
            let leaves = (early + outward.min.0, late + outward.max.0);
            let reserved = (window.open.0 + sent.min.0, window.close.0 + sent.min.0);
            progress
                .pending
                .push((node, egress, leaves, Some(reserved)));
        }
        Ok(())
    }

    /// Checks the window that must take a frame at `at_pins`, and gives it.
    fn window(
        &self,
        stream: &Stream,
        window: Option<&'a Window>,
        ingress: End,
        egress: &[usize],
        at_pins: Bounds,
        slotbar: &Slotbar,
    ) -> Result<&'a Window, PlanError> {
        let fault = |what| {
            format!(
                "the window of {} at {} {what}",
                stream.name,
                self.network.end_name(ingress)
            )
        };
        let window = window.ok_or_else(|| PlanError::Check(fault("is missing")))?;
        let same_way = window.ingress == ingress.port && window.egress[..] == *egress;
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
        let end = last + Nanos::of_bytes(stream.bytes + OVERHEAD_BYTES).0;
        let covers = |&port: &usize| {
            let timing = slotbar.timing(ingress.port, port);
            window.open.0 <= first - timing.lead.0 && window.close.0 >= end + timing.tail.0
        };
        ensure(egress.iter().all(covers), || fault("is too short"))?;
        Ok(window)
    }
}
