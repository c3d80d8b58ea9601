//! Follows a stream through the tree, and notes which wires it holds and when. All times here
//! count from its send time.

use super::clocks::Follower;
use super::instant::Exchange;
use super::problem::{Hold, Job};
use super::wires;
use crate::ids::{End, NodeId};
use crate::network::{Network, Role, Stream};
use crate::result::Window;
use crate::slotbar::Slotbar;
use crate::switch_timing::{TOLERANCE_STEP, alignment};
use slotbar_spec::end_station::INTERNAL_PORT;
use slotbar_spec::frame::{OVERHEAD_BYTES, PREAMBLE_BYTES};
use slotbar_spec::{Nanos, Range};
use smallvec::SmallVec;
use std::collections::HashSet;
use std::sync::Arc;

pub(super) struct Route {
    pub job: Job,
    pub windows: Vec<(NodeId, Window)>,
    pub latency: Range,
    /// How early or late its sender may be.
    pub margin: Nanos,
    /// When its poll is sent, if it has one.
    pub poll: Option<Nanos>,
    /// The names of the wires that lead to its listeners.
    pub path: Vec<Arc<str>>,
    pub exchange: Exchange,
}

/// A frame that is being followed.
struct Trip<'a> {
    stream: &'a Stream,
    name: Arc<str>,
    /// The nodes and ports by which it leaves, sorted.
    exits: Vec<(NodeId, usize)>,
    /// The built-in devices that send it, sorted.
    writers: Vec<NodeId>,
    /// Where its first bit enters a cable and when; what a slotbar egress reserves for it; and
    /// whether it is on its way to a listener, or only repeated by a hub.
    stack: Vec<(End, Range, Option<Range>, bool)>,
    route: Route,
}

impl Trip<'_> {
    /// The ports by which it leaves a node, in order.
    fn ports(&self, node: NodeId) -> SmallVec<[usize; 4]> {
        let onward = self.exits[self.exits.partition_point(|exit| exit.0 < node)..].iter();
        let own = onward.take_while(|exit| exit.0 == node);
        own.map(|exit| exit.1).collect()
    }

    /// Notes a listener, from when the first bit `enters` its last wire and when that `arrives`.
    fn deliver(&mut self, enters: Range, arrives: Range) {
        let [frame, with_gap] =
            [PREAMBLE_BYTES, OVERHEAD_BYTES].map(|more| Nanos::of_bytes(self.stream.bytes + more));
        let Route { job, latency, .. } = &mut self.route;
        job.finish = job.finish.max((enters.max + with_gap).0);
        latency.min = latency.min.max(arrives.min + frame);
        latency.max = latency.max.max(arrives.max + frame);
    }
}

fn later(range: Range, min: Nanos, max: Nanos) -> Range {
    Range {
        min: range.min + min,
        max: range.max + max,
    }
}

/// The network, hung from a root in each of its islands.
pub(super) struct Tree<'a> {
    pub network: &'a Network,
    pub followers: &'a [Follower],
    /// Each node's depth, and the two ends of the cable to its parent, its own first.
    places: Vec<(usize, Option<[End; 2]>)>,
    /// Those of the cables' wires.
    wire_names: Vec<Arc<str>>,
}

impl<'a> Tree<'a> {
    pub fn new(network: &'a Network, followers: &'a [Follower]) -> Self {
        let mut places = vec![(0, None); network.nodes.len()];
        for root in (0..places.len()).map(NodeId) {
            let mut stack = Vec::from_iter(places[root.0].1.is_none().then_some(root));
            while let Some(node) = stack.pop() {
                let (depth, up): (usize, Option<[End; 2]>) = places[node.0];
                for (port, link) in network.node(node).ports.iter().enumerate() {
                    let near = End { node, port };
                    if let Some(link) = link.filter(|_| up.is_none_or(|up| up[0] != near)) {
                        let far = network.links[link].far_end(node);
                        places[far.node.0] = (depth + 1, Some([far, near]));
                        stack.push(far.node);
                    }
                }
            }
        }
        Self {
            network,
            followers,
            places,
            wire_names: (0..wires::count(network))
                .map(|wire| wires::name(network, wire).into())
                .collect(),
        }
    }

    /// The nodes and ports by which a stream leaves on its way, sorted, and the depth of the highest.
    fn exits(&self, stream: &Stream, source: NodeId) -> (Vec<(NodeId, usize)>, usize) {
        let mut exits = Vec::new();
        let mut reached = HashSet::from([source]);
        // The highest node so far. The tree below it is climbed only as far as it is new.
        let mut top = source;
        for &listener in &stream.to {
            exits.extend(
                self.network
                    .built_in(listener)
                    .map(|_| (listener, INTERNAL_PORT)),
            );
            let mut at = listener;
            while at != top && !reached.contains(&at) {
                let sender_climbs = self.places[top.0].0 > self.places[at.0].0;
                let climber = if sender_climbs { &mut top } else { &mut at };
                let [own, parent] = self.places[climber.0].1.expect("both are on one island");
                let (exit, new) = if sender_climbs {
                    (own, parent)
                } else {
                    (parent, own)
                };
                exits.push((exit.node, exit.port));
                if stream.to.len() > 1 {
                    reached.insert(new.node);
                }
                *climber = parent.node;
            }
        }
        exits.sort_unstable();
        (exits, self.places[top.0].0)
    }

    /// The way of a stream's own frame, whose sender keeps to `margin`.
    pub fn route(&self, stream: &Stream, margin: Nanos) -> Route {
        let (network, launcher) = (self.network, self.network.launcher(stream));
        let (exits, depth) = self.exits(stream, launcher.unwrap_or(stream.from));
        let writers = stream
            .senders()
            .filter(|&node| network.built_in(node).is_some());
        let mut trip = Trip {
            stream,
            name: stream.name.as_str().into(),
            writers: writers.collect(),
            stack: Vec::new(),
            route: Route {
                job: Job {
                    every: stream.every.into(),
                    holds: Vec::with_capacity(exits.len()),
                    earliest: margin.0,
                    after: stream.after.clone(),
                    depth,
                    ..Job::default()
                },
                windows: Vec::with_capacity(exits.len()),
                latency: Range::default(),
                margin,
                poll: None,
                path: Vec::with_capacity(exits.len()),
                exchange: Exchange::default(),
            },
            exits,
        };
        trip.writers.sort_unstable();
        let at_once = Range::default();
        match launcher.and_then(|node| Some((node, network.slotbar(node)?))) {
            Some((node, slotbar)) => {
                let ingress = End {
                    node,
                    port: INTERNAL_PORT,
                };
                self.cross(&mut trip, slotbar, ingress, at_once, at_once);
            }
            None => trip.stack.push((
                End {
                    node: stream.from,
                    port: 0,
                },
                at_once,
                None,
                true,
            )),
        }
        while let Some((near, enters, reserved, wanted)) = trip.stack.pop() {
            self.follow(&mut trip, near, enters, reserved, wanted);
        }
        let mut route = trip.route;
        if !route.windows.is_empty() {
            // The last switch sends at its own clock's rate, which is within 100 ppm.
            let drift = Nanos::of_bytes(stream.bytes + PREAMBLE_BYTES).drift();
            route.latency = later(route.latency, Nanos(0) - drift, drift);
        }
        route.windows.shrink_to_fit();
        route
    }

    /// Takes a frame along the cable at `near`, and through the node at its other end.
    fn follow(
        &self,
        trip: &mut Trip,
        near: End,
        enters: Range,
        reserved: Option<Range>,
        wanted: bool,
    ) {
        let (network, route) = (self.network, &mut trip.route);
        let Some(index) = network.node(near.node).ports[near.port] else {
            return;
        };
        let link = &network.links[index];
        let far = link.far_end(near.node);
        let (margin, with_gap) = (
            route.margin,
            Nanos::of_bytes(trip.stream.bytes + OVERHEAD_BYTES),
        );
        let held = reserved.unwrap_or(later(enters, Nanos(0) - margin, margin + with_gap));
        route.job.crosses_half_duplex |= link.half_duplex;
        for (end, delay) in [(near, Nanos(0)), (far, link.delay)] {
            if end == near || link.half_duplex {
                route.job.holds.push(Hold {
                    wire: wires::at(network, end),
                    from: (held.min + delay).0,
                    until: (held.max + delay).0,
                });
            }
        }
        if wanted {
            route
                .path
                .push(Arc::clone(&self.wire_names[wires::at(network, near)]));
        }
        let arrives = later(enters, link.delay, link.delay);
        let exit = |port| End {
            node: far.node,
            port,
        };
        let delay = match &network.node(far.node).role {
            Role::Hub(delay) => {
                let (ports, leaves) = (trip.ports(far.node), later(arrives, *delay, *delay));
                for port in (0..network.node(far.node).ports.len()).filter(|&p| p != far.port) {
                    trip.stack
                        .push((exit(port), leaves, None, ports.binary_search(&port).is_ok()));
                }
                return;
            }
            _ if !wanted => return,
            Role::Device(_) => return trip.deliver(enters, arrives),
            Role::CutThrough(delay) => *delay,
            Role::StoreAndForward(delay) => {
                Nanos::of_bytes(trip.stream.bytes + PREAMBLE_BYTES) + *delay
            }
            Role::Slotbar(slotbar) => {
                let at_pins = self.at_pins(slotbar, [near, far], arrives);
                return self.cross(trip, slotbar, far, enters, at_pins);
            }
        };
        for port in trip.ports(far.node) {
            trip.stack
                .push((exit(port), later(arrives, delay, delay), None, true));
        }
    }

    /// Takes a frame through a slotbar switch. It `enters` the wire to that at one time, and is
    /// `at_pins` at another.
    fn cross(
        &self,
        trip: &mut Trip,
        slotbar: &Slotbar,
        ingress: End,
        enters: Range,
        at_pins: Range,
    ) {
        let (node, ports) = (ingress.node, trip.ports(ingress.node));
        let window = self.window(trip, slotbar, ingress, &ports, at_pins);
        for port in ports {
            if port == INTERNAL_PORT {
                trip.deliver(enters, at_pins);
                continue;
            }
            let sent = self
                .network
                .planned_phy(slotbar, End { node, port })
                .transmit;
            let leaves = at_pins + slotbar.timing(ingress.port, port).start_delay + sent;
            let reserved = Range {
                min: window.open + sent.min,
                max: window.close + sent.min,
            };
            trip.stack
                .push((End { node, port }, leaves, Some(reserved), true));
        }
        let (route, writes) = (&mut trip.route, trip.writers.binary_search(&node).is_ok());
        self.occupy(route, node, &window, writes);
        route.job.earliest = route.job.earliest.max(-window.open.0);
        route.windows.push((node, window));
    }

    /// When a frame that `arrives` at the end of its cable is sampled at a slotbar switch's pins.
    fn at_pins(&self, slotbar: &Slotbar, [sender, ingress]: [End; 2], arrives: Range) -> Range {
        let port = slotbar.port(ingress.port);
        let aligned = alignment(self.network, sender, port.port_type);
        let phy = self.network.planned_phy(slotbar, ingress);
        later(arrives + phy.receive, Nanos(0) - aligned, aligned)
    }

    /// A stream's window at a slotbar switch. It is long enough for each of its egresses.
    fn window(
        &self,
        Trip {
            stream,
            name,
            route,
            ..
        }: &Trip,
        slotbar: &Slotbar,
        ingress: End,
        egress: &[usize],
        at_pins: Range,
    ) -> Window {
        let timings = egress
            .iter()
            .map(|&port| slotbar.timing(ingress.port, port));
        let (lead, tail) = timings.fold((Nanos(0), Nanos(0)), |(lead, tail), timing| {
            (lead.max(timing.lead), tail.max(timing.tail))
        });
        let arrive = at_pins.middle();
        let jitter =
            num_integer::Integer::next_multiple_of(&(at_pins.max - arrive).0, &TOLERANCE_STEP.0);
        let error = match ingress.port {
            // The margin already has this switch's sync error.
            INTERNAL_PORT => Nanos(0),
            _ => self.followers[ingress.node.0].error,
        };
        let tolerance = route.margin + Nanos(jitter) + error;
        Window {
            stream: Arc::clone(name),
            stream_index: 0,
            ingress: ingress.port,
            egress: egress.into(),
            arrive,
            tolerance,
            open: arrive - tolerance - lead,
            close: arrive + tolerance + Nanos::of_bytes(stream.bytes + OVERHEAD_BYTES) + tail,
            bytes: stream.bytes,
            every: stream.every,
        }
    }
}
