//! A virtual board with the tester, perhaps a second one to measure, and cables that can be moved
//! while they run on a thread of their own.

use super::{Fitting, Surroundings};
use crate::Error;
use crate::clock::{Femtos, NS, nanos};
use crate::engine::{self, EngineKind};
use crate::switch::{Parts, Switch};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slotbar_hdl::Hardware;
use slotbar_plan::{Nanos, Slotbar};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::JoinHandle;

/// Every cable is 2 m long.
const CABLE: Femtos = 10 * NS;

/// The terminals are looked at once in so many rounds.
const ROUNDS_PER_POLL: usize = 16;

/// A board, where 0 is the tester's, and one of its ports.
pub type Plug = (usize, usize);

/// The least and the most red latency at the pins of a switch, from port 0.
type Extremes = Option<(Nanos, Nanos)>;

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
            let parts = Parts::new(slotbar, hardware.phys(), &mut random);
            let engine = engine::open(EngineKind::Verilator, hardware, None)?;
            let mut switch =
                Switch::new(engine, slotbar, &parts, &vec![None; hardware.phys()], false);
            let surroundings = Surroundings::new(vec![Fitting::Unplugged; hardware.phys()])?;
            terminals.push(surroundings.terminal.path.clone());
            switch.put_on_board(surroundings);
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
        self.thread.join().ok().flatten()
    }
}

fn plug_in(switches: &mut [Switch], cables: &[[Plug; 2]]) {
    for (board, switch) in switches.iter_mut().enumerate() {
        let phys = switch
            .board
            .iter_mut()
            .flat_map(|surroundings| &mut surroundings.phys);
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

fn run(mut switches: Vec<Switch>, orders: &Receiver<Vec<[Plug; 2]>>) -> Extremes {
    let look_aheads = switches.iter().map(Switch::look_ahead);
    let round = look_aheads.map(|(early, late)| early + late).min()?;
    let (mut now, mut cables, mut extremes): (_, _, Extremes) = (0, Vec::new(), None);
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
            for latency in switch
                .crossings()
                .map(|crossing| nanos(crossing.latencies[0]))
            {
                let (least, most) = extremes.unwrap_or((latency, latency));
                extremes = Some((least.min(latency), most.max(latency)));
            }
            switch.cycle_starts.clear();
            switch.board.iter_mut().for_each(Surroundings::exchange);
        }
    }
}
