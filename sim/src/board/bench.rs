//! A virtual board with the tester, perhaps a second one to measure, and cables that can be moved
//! while they run on a thread of their own.

use crate::clock::{Femtos, NS, nanos};
use crate::engine::{self, EngineKind};
use crate::error::Error;
use crate::measure::Extremes;
use crate::peripherals::{Board, Fitting};
use crate::switch::{self, Parts, Switch};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slotbar_hdl::Hardware;
use slotbar_plan::{Nanos, Slotbar};
use slotbar_spec::Port;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::JoinHandle;

/// Every cable is 2 m long.
const CABLE: Femtos = 10 * NS;

/// The terminals are looked at once in so many rounds.
const ROUNDS_PER_POLL: usize = 16;

/// A board, where 0 is the tester's, and one of its ports.
pub type Plug = (usize, usize);

/// Virtual boards for a bench. They run until this is finished or dropped.
pub struct VirtualBench {
    terminals: Vec<String>,
    cables: Sender<Vec<[Plug; 2]>>,
    thread: JoinHandle<Extremes>,
}

impl VirtualBench {
    /// Powers up a board for each of `boards`, with the PHYs of `slotbar` and no cables.
    pub fn start(boards: &[Hardware], slotbar: &Slotbar, seed: u64) -> Result<Self, Error> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (mut switches, mut terminals) = (Vec::new(), Vec::new());
        for hardware in boards {
            let parts = Parts::new(ports(hardware, slotbar), &mut random);
            let engine = engine::open(EngineKind::Verilator, hardware, None)?;
            let partners = vec![None; hardware.phys()];
            let mut switch = Switch::new(engine, &parts, &partners, slotbar.outside, false)?;
            let modules = ports(hardware, slotbar).map(|port| (port.phy, Fitting::Unplugged));
            let board = Board::new(modules)?;
            terminals.push(board.terminal.path.clone());
            switch.put_on_board(board);
            switches.push(switch);
        }
        let (cables, orders) = mpsc::channel();
        Ok(Self {
            terminals,
            cables,
            thread: std::thread::spawn(move || run(switches, &orders)),
        })
    }

    /// Each board's serial port.
    pub fn terminals(&self) -> &[String] {
        &self.terminals
    }

    /// Pulls every cable, and plugs these in.
    pub fn recable(&self, cables: Vec<[Plug; 2]>) {
        let _ = self.cables.send(cables);
    }

    /// Stops the boards, and gives the least and the most red latency that the simulator itself
    /// measured at the pins.
    pub fn finish(self) -> Option<(Nanos, Nanos)> {
        drop(self.cables);
        let (least, most) = self.thread.join().ok()?.0?;
        Some((nanos(least), nanos(most)))
    }
}

/// The ports of a board. A tester's port that `slotbar` lacks gets the PHY of the last port of its type.
fn ports(hardware: &Hardware, slotbar: &Slotbar) -> impl Iterator<Item = Port> {
    let types = hardware.port_types().iter().enumerate();
    types.map(|(number, &port_type)| {
        let mut described = (0..=number).rev().map(|port| slotbar.port(port));
        let like = described.find(|port| port.port_type == port_type);
        like.unwrap_or(Port::new(port_type, port_type.phys[0]))
    })
}

fn plug_in(switches: &mut [Switch], cables: &[[Plug; 2]]) {
    for (board, switch) in switches.iter_mut().enumerate() {
        let phys = switch.board.iter_mut().flat_map(|board| &mut board.phys);
        for (port, phy) in phys.enumerate() {
            let cabled = cables.iter().flatten().any(|&plug| plug == (board, port));
            phy.fit(if cabled {
                Fitting::Cabled
            } else {
                Fitting::Unplugged
            });
        }
    }
    for &[a, b] in cables {
        for (from, to) in [(a, b), (b, a)] {
            let clock = switches[from.0].wire_clock(from.1);
            switches[to.0].recover_clock(to.1, clock, CABLE);
        }
    }
}

/// Runs until `orders` is closed, and gives the red latencies from port 0.
fn run(mut switches: Vec<Switch>, orders: &Receiver<Vec<[Plug; 2]>>) -> Extremes {
    let round = switch::look_ahead(&switches);
    let (mut now, mut cables, mut extremes) = (0, Vec::new(), Extremes::default());
    loop {
        match orders.try_recv() {
            Ok(new) => {
                cables = new;
                plug_in(&mut switches, &cables);
            }
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => return extremes,
        }
        for _ in 0..ROUNDS_PER_POLL {
            now += round;
            switches.iter_mut().for_each(|switch| switch.advance(now));
            for (from, to) in cables.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
                for mut signal in std::mem::take(switches[from.0].outbox(from.1)) {
                    signal.at += CABLE;
                    switches[to.0].receive(to.1, signal);
                }
            }
        }
        for switch in &mut switches {
            for crossing in switch.crossings().filter(|it| it.frame.is_intact()) {
                extremes.add(crossing.latencies[0]);
            }
            switch.cycles.starts.clear();
            switch.board.iter_mut().for_each(Board::exchange);
        }
    }
}
