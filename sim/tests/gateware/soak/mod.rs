//! Random plans, loads, clock errors and faults, against a scoreboard. `SLOTBAR_SOAK_FRAMES` and
//! `SLOTBAR_SOAK_SEED` make it longer or another; `scripts/soak` sets them.

mod scoreboard;
mod script;

use crate::bench::Bench;
use crate::frames::{Random, station};
use script::Script;
use slotbar_hdl::{Counter, Hardware, Image, Size};
use slotbar_plan::{Network, Plan};
use slotbar_sim::engine::{self, EngineKind};
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

/// The settings of a switch, its ports and memories, and whether its synchronisers are shaken.
type Switch<'a> = (&'a str, usize, Size, bool);

const SWITCHES: [Switch; 9] = [
    ("clocking = 'shared'", 4, Size::Ecp5, false),
    ("clocking = 'per-port'", 4, Size::Ecp5, true),
    ("interface = 'mii'", 4, Size::Ecp5, true),
    ("clocking = 'per-port'", 4, Size::Hx8k, false),
    ("interface = 'mii'", 4, Size::Ecp5, false),
    ("clocking = 'per-port'", 8, Size::Ecp5, false),
    ("clocking = 'shared'", 3, Size::Hx8k, false),
    ("clocking = 'per-port'", 4, Size::Ecp5, false),
    ("interface = 'rgmii'", 4, Size::Ecp5, false),
];

const RUN_NS: f64 = 3_000_000.0;

/// What happened, and how often.
type Totals = BTreeMap<String, usize>;

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| {
        value
            .parse()
            .unwrap_or_else(|_| panic!("{name} is no number"))
    })
}

fn network_text(settings: &str, ports: usize, random: &mut Random) -> String {
    let (cycle_ns, margin_ns) = (
        31_250 + random.below(220_000),
        [100, 250, 250, 900][random.below(4)],
    );
    let mut text = format!(
        "cycle = '{cycle_ns}ns'\nmargin = '{margin_ns}ns'\n[[switch]]\nname = 's'\nports = {ports}\n{settings}\n"
    );
    for port in 0..ports {
        let (mac, metres) = (slotbar_plan::Mac(station(port)), random.below(100));
        text += &format!(
            "[[device]]\nname = 'd{port}'\nmac = '{mac}'\n[[link]]\nends = ['d{port}', 's:{port}']\nlength = '{metres}m'\n"
        );
    }
    for stream in 0..1 + random.below(3 * ports) {
        let from = random.below(ports);
        let to = match random.below(4) {
            0 => format!("'all'\naddress = '03:00:00:00:00:{stream:02x}'"),
            _ => format!("'d{}'", (from + 1 + random.below(ports - 1)) % ports),
        };
        let (most, every) = ([1, 1, 100, 1459][random.below(4)], 1 + random.below(2));
        text += &format!(
            "[[stream]]\nname = 'f{stream}'\nfrom = 'd{from}'\nto = {to}\nbytes = {}\nevery = {every}\n",
            64 + random.below(most)
        );
    }
    text
}

/// The first random network whose streams fit.
fn planned(
    settings: &str,
    ports: usize,
    size: Size,
    random: &mut Random,
) -> (Network, Plan, Hardware, Image) {
    loop {
        let network =
            Network::parse(&network_text(settings, ports, random), "soak.toml".as_ref()).unwrap();
        let mut options = slotbar_plan::Options::default();
        options.effort = 0.0;
        if let Ok(plan) = slotbar_plan::plan_with(&network, &options) {
            let (hardware, image) =
                slotbar_config::configure(&network, &plan, &plan.switches[0], size).unwrap();
            if image.warnings().is_empty() {
                return (network, plan, hardware, image);
            }
        }
    }
}

fn run((settings, ports, size, shaken): Switch, seed: u64) -> Totals {
    let mut random = Random(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let (network, plan, hardware, image) = planned(settings, ports, size, &mut random);
    let ppm: Vec<_> = (0..ports)
        .map(|_| [-100.0, 100.0, random.below(201) as f64 - 100.0][random.below(3)])
        .collect();
    let engine = if shaken {
        engine::open_shaken(&hardware)
    } else {
        engine::open(EngineKind::Verilator, &hardware, None)
    };
    let mut bench = Bench::on_engine(engine.unwrap(), hardware, &image, seed, &ppm);

    let scripts: Vec<_> = (0..ports)
        .map(|port| Script::write(&network, &plan, port, shaken, &mut bench, &mut random))
        .collect();
    let mut changes = Vec::new();
    for (port, script) in scripts.iter().enumerate() {
        for &(outage, from_ns, until_ns) in &script.outages {
            changes.extend([
                (from_ns, outage, port, true),
                (until_ns, outage, port, false),
            ]);
        }
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (at_ns, outage, port, lost) in changes {
        bench.run_until(at_ns);
        outage.set(&mut bench, port, lost);
    }
    // A queue that is being flushed is quiet too.
    let mut flushed = Vec::new();
    loop {
        bench.run_until_quiet(2.0 * plan.cycle.0 as f64 + 130_000.0);
        let now = bench.counts(|counter| counter == Counter::TxFlushed);
        if std::mem::replace(&mut flushed, now.clone()) == now {
            break;
        }
    }
    scoreboard::settle(&mut bench, &scripts, shaken)
        .unwrap_or_else(|fault| panic!("seed {seed}, {hardware:?}: {fault}"))
}

#[test]
fn options_that_lie_idle_change_nothing_for_the_scoreboard() {
    let options = "fragmentation = true\npolling = true\npriorities = true";
    for (seed, kind) in (0..6).zip(
        ["clocking = 'per-port'", "interface = 'mii'"]
            .iter()
            .cycle(),
    ) {
        let totals = run((&format!("{kind}\n{options}"), 4, Size::Ecp5, false), seed);
        assert!(totals["frames sent"] > 0);
    }
}

#[test]
fn every_frame_is_delivered_or_counted_and_no_healthy_scheduled_frame_moves() {
    let (wanted, first) = (
        setting("SLOTBAR_SOAK_FRAMES", 8000),
        setting("SLOTBAR_SOAK_SEED", 0),
    );
    let (seed, totals) = (AtomicU64::new(first), Mutex::new(Totals::new()));
    let work = || {
        let frames = || {
            totals
                .lock()
                .unwrap()
                .get("frames sent")
                .copied()
                .unwrap_or(0) as u64
        };
        while frames() < wanted || seed.load(Ordering::Relaxed) < first + SWITCHES.len() as u64 {
            let seed = seed.fetch_add(1, Ordering::Relaxed);
            for (what, count) in run(SWITCHES[seed as usize % SWITCHES.len()], seed) {
                *totals.lock().unwrap().entry(what).or_default() += count;
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    println!("seeds {first} to {}", seed.into_inner() - 1);
    for (what, count) in totals.into_inner().unwrap() {
        println!("{count:>9} {what}");
    }
}
