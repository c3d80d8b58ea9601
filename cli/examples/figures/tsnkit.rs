//! Runs tsnkit's list scheduler beside the planner, on lines from tsnkit's own generator.

use crate::Outcome;
use slotbar_plan::{Network, Options, PlanError};
use std::fmt::Write;
use std::process::Command;
use std::time::Instant;

const PYTHON: &str = "out/figures/python/bin/python";
const FOLDER: &str = "out/figures/tsnkit/";

/// tsnkit's wires are ten times as fast.
const SCALE: u64 = 10;

/// Its switches take this long after a frame's whole time on the wire, of which 12 bytes are the gap here.
const DELAY_NS: u64 = 2000 * SCALE + 12 * 80;

/// Generates an instance and gives it to `ls`: whether that solves it, and the seconds that it states.
fn generate_and_solve(
    seed: usize,
    switches: usize,
    streams: usize,
    periods: u32,
    sizes: u32,
) -> Outcome<(bool, f64)> {
    let program = format!(
        "import numpy; from tsnkit.data.generator import DatasetGenerator; from tsnkit.algorithms.ls import ls; \
         numpy.random.seed({seed}); DatasetGenerator(1, {streams}, {switches}, {periods}, {sizes}, 1, 0).run('{FOLDER}'); \
         solver = ls(); solver.init('{FOLDER}1_task.csv', '{FOLDER}1_topo.csv'); outcome = solver.solve(); \
         print(outcome.result.name, outcome.algo_time)"
    );
    let output = Command::new(PYTHON).args(["-c", &program]).output()?;
    match String::from_utf8(output.stdout)?.trim().split_once(' ') {
        Some((result, seconds)) => Ok((result == "schedulable", seconds.parse()?)),
        None => Err(String::from_utf8_lossy(&output.stderr).into()),
    }
}

/// That instance as a network file. Device N + i is on switch i of N.
fn network_file(switches: usize) -> Outcome<String> {
    let mut streams = Vec::new();
    for row in std::fs::read_to_string(format!("{FOLDER}1_task.csv"))?
        .lines()
        .skip(1)
    {
        let cells = row
            .split(',')
            .map(|cell| cell.trim_matches(['[', ']']).parse());
        streams.push(cells.collect::<Result<Vec<u64>, _>>()?);
    }
    let shortest = streams.iter().map(|stream| stream[4]).min().unwrap_or(1);
    let cycle = (1..=shortest)
        .rev()
        .find(|&cycle| streams.iter().all(|stream| stream[4].is_multiple_of(cycle)))
        .unwrap_or(1);
    let mut text = format!("cycle = '{}ns'\nmargin = '0ns'\n", cycle * SCALE);
    for switch in 0..switches {
        let device = switches + switch;
        writeln!(
            text,
            "[[switch]]\nname = 'n{switch}'\nkind = 'store-and-forward'\ndelay = '{DELAY_NS}ns'"
        )?;
        writeln!(
            text,
            "[[device]]\nname = 'n{device}'\n[[link]]\nends = ['n{device}', 'n{switch}:0']\nlength = '0m'"
        )?;
        if switch > 0 {
            writeln!(
                text,
                "[[link]]\nends = ['n{}:1', 'n{switch}:2']\nlength = '0m'",
                switch - 1
            )?;
        }
    }
    for stream in &streams {
        let [name, from, to, size, period, deadline, _] = stream[..] else {
            return Err("tsnkit's file has other columns".into());
        };
        writeln!(
            text,
            "[[stream]]\nname = 's{name}'\nfrom = 'n{from}'\nto = 'n{to}'\nbytes = {}\nevery = {}\ndeadline = '{}ns'",
            size - 20,
            period / cycle,
            deadline * SCALE
        )?;
    }
    Ok(text)
}

fn plan(text: &str, effort: f64) -> Outcome<(bool, f64)> {
    let (began, mut options) = (Instant::now(), Options::default());
    options.effort = effort;
    match slotbar_plan::plan_with(&Network::parse(text, "tsnkit.toml".as_ref())?, &options) {
        Err(fault @ PlanError::Check(_)) => Err(fault.into()),
        outcome => Ok((outcome.is_ok(), began.elapsed().as_secs_f64())),
    }
}

pub fn print() -> Outcome<()> {
    std::fs::create_dir_all(FOLDER)?;
    println!(
        "| switches | streams | solved by `ls` | by slotbar | by `ls` alone | `ls` | slotbar, `--effort 0` | least ratio | \
         slotbar, default | least ratio |\n|---|---|---|---|---|---|---|---|---|---|"
    );
    let mut seeds = 1..;
    for (switches, streams) in [(8, 40), (8, 100), (18, 160)] {
        let mut runs = Vec::new();
        // tsnkit's six sets of periods, and the two of its sets of sizes that are Ethernet's.
        for ((periods, sizes), seed) in (1..=6)
            .flat_map(|periods| [(periods, 2), (periods, 3)])
            .zip(&mut seeds)
        {
            let theirs = generate_and_solve(seed, switches, streams, periods, sizes)?;
            let text = network_file(switches)?;
            runs.push([theirs, plan(&text, 0.0)?, plan(&text, 1.0)?]);
        }
        let solved = |who: usize| runs.iter().filter(|run| run[who].0).count();
        let theirs = || runs.iter().filter(|run| run[0].0);
        let ratio = |who: usize| {
            theirs()
                .map(|run| run[0].1 / run[who].1)
                .fold(f64::MAX, f64::min)
        };
        let seconds = |who: usize| theirs().map(|run| run[who].1).sum::<f64>();
        println!(
            "| {switches} | {streams} | {} of {} | {} | {} | {:.1} s | {:.3} s | {:.0} | {:.2} s | {:.0} |",
            solved(0),
            runs.len(),
            solved(1),
            theirs().filter(|run| !run[1].0 || !run[2].0).count(),
            seconds(0),
            seconds(1),
            ratio(1),
            seconds(2),
            ratio(2)
        );
    }
    Ok(())
}
