//! What one port is sent in a run, and what should become of each frame.

use super::RUN_NS;
use crate::bench::Bench;
use crate::frames::{self, BROADCAST, Random, Symbol, idle, station, symbol_bits, symbol_ns};
use crate::outages::Outage;
use slotbar_hdl::{Counter, PortKind};
use slotbar_plan::{Network, Plan, Window};

/// More than a window is wider than its tolerance, and a sender's clock can hold a frame back.
const CLEARANCE_NS: f64 = 300.0;

#[derive(Default)]
pub struct Item {
    pub bytes: Vec<u8>,
    /// How long after its first symbol its preamble begins.
    pub lead_ns: f64,
    pub end_ns: f64,
    /// The egresses of the window in which it starts.
    pub window: Vec<usize>,
    /// It is that window's frame, whole.
    pub is_healthy: bool,
    /// The counters of the ingress that it moves. With `RxFrames` it goes the green way.
    pub counted: Vec<Counter>,
}

#[derive(Default)]
pub struct Script {
    pub items: Vec<Item>,
    /// Each from one time until another.
    pub outages: Vec<(Outage, f64, f64)>,
}

struct Writer<'a> {
    port: usize,
    kind: PortKind,
    bench: &'a mut Bench,
    random: &'a mut Random,
    /// One frame in so many has a fault.
    health: usize,
    /// When the last frame's gap ends.
    free_ns: f64,
    script: Script,
}

impl Script {
    /// Makes a port's script up, and queues it at the bench.
    pub fn write(
        network: &Network,
        plan: &Plan,
        port: usize,
        shaken: bool,
        bench: &mut Bench,
        random: &mut Random,
    ) -> Self {
        let mut due = Vec::new();
        for window in plan.switches[0]
            .windows
            .iter()
            .filter(|window| window.ingress == port)
        {
            let period_ns = (plan.cycle * window.every).0;
            let times = (window.arrive.0 % period_ns..RUN_NS as i64 + 2 * period_ns)
                .step_by(period_ns as usize);
            due.extend(times.map(|at_ns| (at_ns as f64, window)));
        }
        due.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (health, pause) = (
            [usize::MAX, 50, 6][random.below(3)],
            [1, 1, 1, 20_000][random.below(4)],
        );
        let mut writer = Writer {
            port,
            kind: bench.kind,
            bench,
            random,
            health,
            free_ns: 0.0,
            script: Self::default(),
        };
        let last = (RUN_NS, None);
        for (at_ns, window) in due
            .iter()
            .map(|&(at_ns, window)| (at_ns, Some(window)))
            .filter(|due| due.0 < RUN_NS)
            .chain([last])
        {
            let reach_ns = window.map_or(2000.0, |window| window.tolerance.0 as f64 + CLEARANCE_NS);
            while writer.best_effort(at_ns - reach_ns, pause, &due) {}
            if let Some(window) = window {
                let stream = network
                    .streams
                    .iter()
                    .find(|stream| stream.name == *window.stream)
                    .unwrap();
                // A shaken synchroniser makes the window's edges a clock later.
                let margin_ns = network.margin.0 as f64 - if shaken { 80.0 } else { 0.0 };
                writer.scheduled(at_ns, margin_ns, window, stream.address.unwrap().0, &due);
            }
        }
        writer.script
    }
}

fn is_near_a_window(at_ns: f64, due: &[(f64, &Window)]) -> bool {
    due.iter()
        .any(|(due_ns, window)| (at_ns - due_ns).abs() < window.tolerance.0 as f64 + CLEARANCE_NS)
}

impl Writer<'_> {
    /// A frame that is `least` bytes long, or up to `spread` less one longer.
    fn frame(&mut self, to: [u8; 6], least: usize, spread: usize) -> Vec<u8> {
        let length = least + self.random.below(spread);
        frames::frame(
            to,
            station(self.port),
            length,
            self.script.items.len() as u32,
        )
    }

    fn send(&mut self, at_ns: f64, mut symbols: Vec<Symbol>, gap_bits: usize, mut item: Item) {
        let symbol_ns = symbol_ns(self.kind) * 1.0001;
        item.end_ns = at_ns + (symbols.len() + 1) as f64 * symbol_ns;
        symbols.extend(idle(self.kind, gap_bits));
        self.free_ns = at_ns + (symbols.len() + 1) as f64 * symbol_ns;
        self.bench.send_symbols(self.port, at_ns, symbols);
        self.script.items.push(item);
    }

    /// Gives a frame one of the faults that either path can meet, and says which counter that moves.
    fn damage(&mut self, at_ns: f64, item: &mut Item) -> (Vec<Symbol>, Option<Counter>) {
        let (length, to) = (item.bytes.len(), *item.bytes.first_chunk().unwrap());
        let counter = match self.random.below(8) {
            0 => {
                item.bytes[12 + self.random.below(length - 12)] ^= 1 << self.random.below(8);
                Counter::RxBadFcs
            }
            1 => {
                item.bytes = self.frame(to, 22, 42);
                Counter::RxRunt
            }
            2 if self.random.below(8) == 0 => {
                item.bytes = self.frame(to, 1537, 2000);
                Counter::RxOversize
            }
            3 => {
                let mut symbols = frames::symbols(self.kind, &item.bytes);
                let at = symbols.len()
                    - 1
                    - self
                        .random
                        .below((length - 12) * 8 / symbol_bits(self.kind));
                symbols[at].error = true;
                return (symbols, Some(Counter::RxError));
            }
            4 if self.random.below(4) == 0 && length < 1400 => {
                let outages = Outage::all(self.bench.types[self.port]);
                let (outage, from_ns) = (
                    outages[self.random.below(outages.len())],
                    at_ns + 1800.0 + self.random.below(1000) as f64,
                );
                self.script.outages.push((
                    outage,
                    from_ns,
                    from_ns + 2500.0 + self.random.below(60_000) as f64,
                ));
                Counter::RxError
            }
            _ => {
                let mut forms = frames::odd_deliveries(self.kind, &item.bytes);
                let (early, symbols) = forms.swap_remove(self.random.below(forms.len()));
                item.lead_ns = early as f64 * 20.0;
                return (symbols, None);
            }
        };
        (frames::symbols(self.kind, &item.bytes), Some(counter))
    }

    /// Nothing more is sent to a port that is out.
    fn sit_out(&mut self) {
        self.free_ns = self
            .script
            .outages
            .last()
            .map_or(0.0, |outage| outage.2 + 5000.0)
            .max(self.free_ns);
    }

    /// Sends a best-effort frame, if one fits before `limit_ns`.
    fn best_effort(&mut self, limit_ns: f64, pause_ns: usize, due: &[(f64, &Window)]) -> bool {
        let mut at_ns = self.free_ns + self.random.below(pause_ns) as f64;
        while is_near_a_window(at_ns, due) || is_near_a_window(at_ns + 280.0, due) {
            at_ns += 100.0;
        }
        let most = [1473, 200].get(self.random.below(60)).copied().unwrap_or(8);
        let length = 64 + self.random.below(most);
        if at_ns + frames::wire_ns(length + 6) > limit_ns {
            return false;
        }
        let ports = self.bench.ports.len();
        let to = match self.random.below(40) {
            0 => BROADCAST,
            1 => [2, 9, 9, 9, 9, 9],
            2..12 => station(self.random.below(ports)),
            _ => station((self.port + 1) % ports),
        };
        let mut item = Item {
            bytes: self.frame(to, length, 1),
            ..Item::default()
        };
        let faulty = self.random.below(self.health) == 1;
        let (mut symbols, counter) = if faulty {
            self.damage(at_ns, &mut item)
        } else {
            (frames::symbols(self.kind, &item.bytes), None)
        };
        item.counted = vec![counter.unwrap_or(Counter::RxFrames)];
        if faulty && self.random.below(4) == 0 {
            symbols.extend(
                [
                    idle(self.kind, 8),
                    vec![frames::false_carrier(self.kind); 4],
                ]
                .concat(),
            );
        }
        self.send(at_ns, symbols, if faulty { 32 } else { 96 }, item);
        self.sit_out();
        true
    }

    fn scheduled(
        &mut self,
        due_ns: f64,
        margin_ns: f64,
        window: &Window,
        to: [u8; 6],
        due: &[(f64, &Window)],
    ) {
        let share = [-1.0, 1.0, self.random.below(201) as f64 / 100.0 - 1.0][self.random.below(3)];
        let at_ns = due_ns + share * margin_ns;
        if at_ns - 260.0 < self.free_ns.max(1000.0) {
            return;
        }
        let (whole, green) = (
            self.frame(to, window.bytes as usize, 1),
            vec![Counter::RxFrames],
        );
        let mut item = Item {
            bytes: whole.clone(),
            window: window.egress.to_vec(),
            is_healthy: true,
            counted: vec![Counter::RedReceived],
            ..Item::default()
        };
        let mut symbols = frames::symbols(self.kind, &whole);
        let fault = if self.random.below(self.health) == 1 {
            self.random.below(10)
        } else {
            usize::MAX
        };
        match fault {
            0 => return,
            1 | 2 => {
                let off_ns = due_ns
                    + (window.tolerance.0 as f64 + 1000.0) * if fault == 1 { -1.0 } else { 1.0 };
                if off_ns > self.free_ns && !is_near_a_window(off_ns, due) {
                    self.send(
                        off_ns,
                        symbols,
                        96,
                        Item {
                            bytes: whole,
                            counted: green,
                            ..Item::default()
                        },
                    );
                }
                return;
            }
            3 => {
                let mut other = to;
                other[1 + self.random.below(4)] ^= 1 << self.random.below(8);
                (item.bytes, item.counted) = (
                    self.frame(other, 64, 100),
                    vec![Counter::RxFrames, Counter::RedStray],
                );
                (symbols, item.is_healthy) = (frames::symbols(self.kind, &item.bytes), false);
            }
            4 if window.bytes < 1400 => {
                item.bytes = self.frame(to, window.bytes as usize + 60, 60);
                (symbols, item.is_healthy) = (frames::symbols(self.kind, &item.bytes), false);
            }
            5..9 => {
                let counter;
                (symbols, counter) = self.damage(at_ns, &mut item);
                item.is_healthy = counter.is_none();
                item.counted.extend(counter);
            }
            _ => {}
        }
        self.send(at_ns - item.lead_ns, symbols, 96, item);
        self.sit_out();
        if fault == 9 && !is_near_a_window(self.free_ns, due) {
            let copy = Item {
                bytes: whole.clone(),
                counted: green,
                ..Item::default()
            };
            self.send(self.free_ns, frames::symbols(self.kind, &whole), 96, copy);
        }
    }
}
