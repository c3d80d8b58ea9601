//! Virtual boards that know no plan, and network cards, with cables that can be moved while they run on a
//! thread of their own.

use super::outputs::{OutputWatch, PinOutputs};
use crate::built_in::Application;
use crate::clock::{Femtos, NS, Oscillator};
use crate::device::Tap;
use crate::engine::{self, Engine, EngineKind};
use crate::error::Error;
use crate::mac::TransmitMac;
use crate::measure::Extremes;
use crate::peripherals::{Board, Fitting};
use crate::run::pool;
use crate::switch::{self, Parts, Switch};
use crate::wire::{Decoder, NIBBLE};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use slotbar_hdl::{Feature, Hardware};
use slotbar_plan::{NodeId, OutsideMac};
use slotbar_spec::Port;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::JoinHandle;

/// The terminals and the orders are looked at once in so many rounds.
const ROUNDS_PER_POLL: usize = 16;

/// A card's frame is on its cable this long before it starts, which is more than a PHY looks ahead.
const CARD_LEAD: Femtos = 1000 * NS;

/// A board, and one of its ports. The network cards are numbered after the boards, and have a port 0.
pub type Plug = (usize, usize);

/// One direction of a cable.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Wire {
    pub from: Plug,
    pub to: Plug,
    pub delay: Femtos,
}

/// An ordinary network card, whose frames come from outside the simulation.
struct Card {
    tap: Tap,
    mac: TransmitMac,
    decoder: Decoder,
}

pub(super) struct Plant {
    pub switches: Vec<Switch>,
    pub parts: Vec<Parts>,
    cards: Vec<Card>,
    wires: Vec<Wire>,
    pub now: Femtos,
    /// The red latencies from port 0 that have been seen at the pins.
    pub latencies: Extremes,
    random: ChaCha8Rng,
}

impl Plant {
    pub fn new(seed: u64) -> Self {
        Self {
            switches: Vec::new(),
            parts: Vec::new(),
            cards: Vec::new(),
            wires: Vec::new(),
            now: 0,
            latencies: Extremes::default(),
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    pub fn engine(hardware: &Hardware) -> Result<Box<dyn Engine>, Error> {
        Ok(engine::open(EngineKind::Verilator, hardware, None)?)
    }

    /// Adds a board with no table and no cables, and gives its serial port. A pin device's outputs are wired
    /// back to its inputs.
    pub fn add_board(
        &mut self,
        hardware: &Hardware,
        ports: &[(Port, Fitting)],
        outside: Option<OutsideMac>,
    ) -> Result<String, Error> {
        let parts = Parts::new(ports.iter().map(|it| it.0), &mut self.random);
        let partners = vec![None; hardware.phys()];
        let mut switch = Switch::new(Self::engine(hardware)?, &parts, &partners, outside, false)?;
        let board = Board::new(ports.iter().map(|&(port, fitting)| (port.phy, fitting)))?;
        let terminal = board.terminal.path.clone();
        switch.put_on_board(board);
        switch.application = (hardware.has(Feature::Pins))
            .then(|| Application::looped_back(hardware.pin_bytes(), self.random.clone()));
        self.switches.push(switch);
        self.parts.push(parts);
        Ok(terminal)
    }

    /// Adds a card, once all boards are there, and gives its plug.
    pub fn add_card(&mut self, tap: Tap) -> Plug {
        let mac = TransmitMac::new(Oscillator::new(NIBBLE, &mut self.random));
        self.cards.push(Card {
            tap,
            mac,
            decoder: Decoder::default(),
        });
        (self.switches.len() + self.cards.len() - 1, 0)
    }

    /// Tells a port's PHY what is at its cable's far end.
    pub fn fit(&mut self, (board, port): Plug, fitting: Fitting) {
        if let Some(board) = self
            .switches
            .get_mut(board)
            .and_then(|it| it.board.as_mut())
        {
            board.phys[port].fit(fitting);
        }
    }

    /// Makes these the wires. One that stays is not disturbed.
    pub fn rewire(&mut self, wires: Vec<Wire>) {
        let boards = self.switches.len();
        for wire in wires
            .iter()
            .filter(|it| !self.wires.contains(it) && it.to.0 < boards)
        {
            let clock = match self.switches.get(wire.from.0) {
                Some(switch) => switch.wire_clock(wire.from.1),
                None => {
                    let clock = &mut self.cards[wire.from.0 - boards].mac.clock;
                    clock.edge = clock.nearest_edge(self.now);
                    *clock
                }
            };
            self.switches[wire.to.0].recover_clock(wire.to.1, clock, wire.delay);
        }
        self.wires = wires;
    }

    /// The longest time in which no board can need a signal that another sends in it.
    fn round(&self) -> Femtos {
        let shortest = self.wires.iter().map(|wire| wire.delay).min();
        switch::look_ahead(&self.switches) + shortest.unwrap_or(0).min(0)
    }

    /// Takes what has been sent along the wires. What has no wire is lost.
    fn carry(&mut self) {
        let boards = self.switches.len();
        for card in self
            .cards
            .iter_mut()
            .filter(|card| card.mac.free <= self.now + 2 * CARD_LEAD)
        {
            if let Some(frame) = card.tap.receive() {
                card.mac.send(card.mac.start(self.now + CARD_LEAD), &frame);
            }
        }
        for &Wire { from, to, delay } in &self.wires {
            let outbox = match self.switches.get_mut(from.0) {
                Some(switch) => switch.outbox(from.1),
                None => &mut self.cards[from.0 - boards].mac.outbox,
            };
            for mut signal in std::mem::take(outbox) {
                signal.at += delay;
                if let Some(switch) = self.switches.get_mut(to.0) {
                    switch.receive(to.1, signal);
                    continue;
                }
                let card = &mut self.cards[to.0 - boards];
                if let Some(frame) = card.decoder.push(signal).filter(|it| it.is_intact()) {
                    card.tap.send(&frame.bytes);
                }
            }
        }
        self.cards
            .iter_mut()
            .for_each(|card| card.mac.outbox.clear());
        for (switch, parts) in self.switches.iter_mut().zip(&self.parts) {
            (0..parts.count()).for_each(|port| switch.outbox(port).clear());
        }
    }

    fn advance(&mut self) {
        let round = self.round();
        for _ in 0..ROUNDS_PER_POLL {
            self.now += round;
            let now = self.now;
            match &mut self.switches[..] {
                few @ ([_] | [_, _]) => few.iter_mut().for_each(|switch| switch.advance(now)),
                many => many
                    .par_iter_mut()
                    .with_max_len(1)
                    .for_each(|switch| switch.advance(now)),
            }
            self.carry();
        }
        for switch in &mut self.switches {
            for crossing in switch.crossings().filter(|it| it.frame.is_intact()) {
                self.latencies.add(crossing.latencies[0]);
            }
            switch.cycles.starts.clear();
            switch
                .application
                .iter_mut()
                .for_each(|it| it.events.clear());
            switch.board.iter_mut().for_each(Board::exchange);
        }
    }

    /// Runs it on a thread. `changed` is told of the pin devices of the boards, which are these `nodes`.
    pub fn start(
        mut self,
        nodes: Vec<NodeId>,
        mut changed: impl FnMut(&PinOutputs) + Send + 'static,
    ) -> Running {
        let (orders, given) = mpsc::channel();
        let thread = std::thread::spawn(move || {
            let mut outputs = OutputWatch::new(&self.switches, nodes.into_iter());
            pool::run(self.switches.len(), move || {
                while self.obey(&given) {
                    self.advance();
                    outputs.tell(&self.switches, self.now, &mut changed);
                }
                self.latencies
            })
        });
        Running { orders, thread }
    }

    /// Carries out the orders that have come, and says whether more can.
    fn obey(&mut self, orders: &Receiver<Order>) -> bool {
        loop {
            match orders.try_recv() {
                Ok(order) => order(self),
                Err(cause) => return cause == TryRecvError::Empty,
            }
        }
    }
}

type Order = Box<dyn FnOnce(&mut Plant) + Send>;

/// A plant that runs until this is finished or dropped.
pub(super) struct Running {
    orders: Sender<Order>,
    thread: JoinHandle<Extremes>,
}

impl Running {
    /// Does something with the plant between two of its rounds.
    pub fn with<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Plant) -> T + Send + 'static,
    ) -> T {
        let (answer, answered) = mpsc::channel();
        let _ = self
            .orders
            .send(Box::new(move |plant| drop(answer.send(work(plant)))));
        answered.recv().expect("the plant's thread runs")
    }

    /// The time since power-up.
    pub fn now(&self) -> Femtos {
        self.with(|plant| plant.now)
    }

    /// Returns when the plant has run for so much longer.
    pub fn wait(&self, time: Femtos) {
        let end = self.now() + time;
        while self.now() < end {}
    }

    /// Stops it, and gives the red latencies that were seen.
    pub fn finish(self) -> Option<Extremes> {
        drop(self.orders);
        self.thread.join().ok()
    }
}
