//! Measures the figures of docs/figures.md. `scripts/figures` runs it from the checkout's root.

mod drives;
mod loading;
mod mixed;
mod options;
mod planner;
mod sync;
mod tsnkit;

use slotbar_boards::{Board, PinReport};
use slotbar_hdl::{Image, Schedule};
use slotbar_plan::{Nanos, Network, Plan};
use slotbar_sim::{Options, Report};
use slotbar_spec::frame::{MIN_FRAME_BYTES, OVERHEAD_BYTES};
use std::error::Error;
use std::path::Path;

type Outcome<T> = Result<T, Box<dyn Error>>;

const SEEDS: u64 = 10;
const TIME: Nanos = Nanos(20_000_000);

const RMII: (&str, &str) = ("RMII, own clocks", "examples/cell.toml");
const TESTER: (&str, &str) = ("tester, RMII", RMII.1);
const MII: (&str, &str) = ("MII", "examples/cell-mii.toml");
const SHARED: (&str, &str) = ("RMII, shared clock", "examples/cell-shared.toml");
const MIXED: (&str, &str) = ("MII beside RMII", "examples/mixed.toml");
const PINS: (&str, &str) = ("two RMII, pins", "cli/src/commands/drives.toml");
const HOLDING: (&str, &str) = ("two RMII, pins and holding", PINS.1);

const RGMII: (&str, &str) = ("RGMII", RMII.1);
const BLANK: (&str, &str) = ("blank", RMII.1);
const LONE_TESTER: (&str, &str) = ("blank tester", RMII.1);
const BESIDE_RMII: (&str, &str) = ("RGMII beside RMII", RMII.1);

/// The text of an example. For a row with RGMII, its switches get those ports and their default PHYs.
fn text((title, example): (&str, &str)) -> Outcome<String> {
    let text = std::fs::read_to_string(example)?;
    let interface = match title {
        _ if title == BESIDE_RMII.0 => "['rgmii', 'rgmii', 'rmii', 'rmii']",
        _ if title.contains(RGMII.0) => "'rgmii'",
        _ => return Ok(text),
    };
    let kept = text
        .split_inclusive('\n')
        .filter(|line| !line.starts_with("interface") && !line.starts_with("phy"));
    Ok(String::from_iter(kept).replace(
        "[[switch]]",
        &format!("[[switch]]\ninterface = {interface}"),
    ))
}

/// Saturates every egress: the plc's with small frames, and the others with broadcasts.
const FLOOD: &str = "
[[traffic]]\nfrom = 'laptop'\nto = 'plc'\nbytes = 64
[[traffic]]\nfrom = 'plc'\nto = 'all'\nbytes = 1518
[[traffic]]\nfrom = 'drive1'\nto = 'drive2'\nbytes = 300
[[traffic]]\nfrom = 'drive2'\nto = 'drive1'\nbytes = 64
";

fn flooded((title, example): (&str, &str)) -> Outcome<(Network, Plan)> {
    let text = text((title, example))?;
    let streams = text.split("[[traffic]]").next().unwrap_or_default();
    let network = Network::parse(&format!("{streams}{FLOOD}"), Path::new(example))?;
    let plan = slotbar_plan::plan(&network)?;
    Ok((network, plan))
}

fn simulate(network: &Network, plan: &Plan, seed: u64) -> Outcome<Report> {
    let mut options = Options::default();
    (options.time, options.seed) = (Some(TIME), seed);
    let report = slotbar_sim::simulate(network, plan, &options, &mut |_| {})?;
    if !report.streams.iter().all(|stream| stream.kept_its_plan()) {
        return Err(format!("a stream did not keep its plan with seed {seed}").into());
    }
    Ok(report)
}

fn simulation_row((title, example): (&str, &str)) -> Outcome<String> {
    let (network, plan) = flooded((title, example))?;
    let reports = (1..=SEEDS).map(|seed| simulate(&network, &plan, seed));
    let reports = reports.collect::<Outcome<Vec<_>>>()?;
    let hops = || {
        reports
            .iter()
            .flat_map(|report| &report.streams)
            .flat_map(|stream| &stream.hops)
    };
    let least = hops().map(|hop| hop.latency_min).min().unwrap_or_default();
    let most = hops().map(|hop| hop.latency_max).max().unwrap_or_default();

    let egress = &plan.switches[0].ports[0];
    let fitting: i64 = egress
        .green_gaps
        .iter()
        .map(|gap| gap.0 / Nanos::of_bytes(MIN_FRAME_BYTES + OVERHEAD_BYTES).0)
        .sum();
    let fitting_mbit_s = (fitting * 64 * 8 * 1000) as f64 / egress.period.0 as f64;
    let sent_mbit_s = reports
        .iter()
        .map(|report| report.traffic[0].mbit_s)
        .fold(f64::MAX, f64::min);
    let mut speeds: Vec<_> = reports
        .iter()
        .map(|report| report.clocks_per_second)
        .collect();
    speeds.sort();
    Ok(format!(
        "| {title} | {} to {} ns | {} ns | {:.1} % | {}k |",
        least.0,
        most.0,
        (most - least).0,
        100.0 * sent_mbit_s / fitting_mbit_s,
        speeds[speeds.len() / 2] / 1000
    ))
}

fn build_row(name: &str, (title, example): (&str, &str)) -> Outcome<String> {
    let board = Board::named(name)?;
    let chip = slotbar_config::Chip::new(board.size(), board.is_ecp5());
    let network = Network::parse(&text((title, example))?, Path::new(example))?;
    let plan = slotbar_plan::plan(&network)?;
    // The first drive of a line also holds the controller's frames.
    let switch = &plan.switches[usize::from(title == PINS.0)];
    let (mut hardware, mut image) = chip.configure(&network, &plan, switch)?;
    if title.starts_with(BLANK.0) {
        let types: Vec<_> = board.blank_ports().iter().map(|it| it.port_type).collect();
        hardware = chip.blank(&types)?;
        if title == LONE_TESTER.0 {
            hardware = hardware.lone_tester();
        }
        image = Image::blank(&hardware);
    }
    if title == TESTER.0 {
        hardware = hardware.tester();
        image = Image::new(&hardware, &Schedule::new(plan.cycle.0 as u64))?;
    }
    let folder = format!("out/figures/{name} {title}");
    let build = slotbar_boards::build(&board, &hardware, &image, Path::new(&folder), &mut |_| {})?;
    let ports = build
        .clocks
        .iter()
        .filter(|clock| clock.name.starts_with('p'));
    let ports = ports.filter(|clock| clock.name != "pll_clk");
    let worst =
        |figure: fn(&PinReport) -> f64| build.pins.iter().map(figure).fold(f64::MIN, f64::max);
    Ok(format!(
        "| {name} | {title} | {} of {} | {} | {} | {} | {:.1} MHz | {:.1} MHz | {:.1} ns | {:.1}, {:.1}, {:.1} ns |",
        build.logic_cells,
        build.logic_cells_available,
        build.luts,
        build.flip_flops,
        build.block_rams,
        build.clocks[0].achieved_mhz,
        ports
            .map(|clock| clock.achieved_mhz)
            .fold(f64::MAX, f64::min),
        build.slowest_crossing_ns,
        worst(|pins| pins.setup_ns),
        worst(|pins| pins.hold_ns),
        worst(|pins| pins.output_ns)
    ))
}

/// Prints the rows whose title has `wanted` in it.
fn print_switch(wanted: &str) -> Outcome<()> {
    println!(
        "| ports | red latency | jitter | green gaps filled | clocks a second |\n|---|---|---|---|---|"
    );
    for example in [SHARED, RMII, MII, RGMII]
        .into_iter()
        .filter(|(title, _)| title.contains(wanted))
    {
        println!("{}", simulation_row(example)?);
    }
    Ok(())
}

/// Likewise.
fn print_builds(wanted: &str) -> Outcome<()> {
    println!(
        "| board | ports | logic cells | LUTs | flip-flops | block RAMs | core clock | slowest port \
         clock | slowest crossing | setup, hold, output |\n|---|---|---|---|---|---|---|---|---|---|"
    );
    for (board, example) in [
        ("hx8k", RMII),
        ("hx8k", SHARED),
        ("hx8k", TESTER),
        ("hx8k", PINS),
        ("hx8k", (HOLDING.0, "examples/drives.toml")),
        ("colorlight-i5", RMII),
        ("colorlight-i5", SHARED),
        ("colorlight-i5", MII),
        ("colorlight-i5", MIXED),
        ("colorlight-i5", HOLDING),
        ("colorlight-i5", BESIDE_RMII),
        ("colorlight-i5", BLANK),
        ("colorlight-5a-75b", BLANK),
        ("colorlight-5a-75b", LONE_TESTER),
        ("ulx3s-12f", RMII),
        ("ulx3s-85f", RMII),
    ] {
        if example.0.contains(wanted) {
            println!("{}", build_row(board, example)?);
        }
    }
    Ok(())
}

fn main() -> Outcome<()> {
    let mut tables: Vec<_> = std::env::args().skip(1).collect();
    if tables.is_empty() {
        tables = [
            "switch", "mixed", "networks", "drives", "loading", "options", "builds", "sizes",
            "planner", "plants", "tsnkit",
        ]
        .map(String::from)
        .into();
    }
    for table in tables {
        match table.as_str() {
            "switch" => print_switch("")?,
            "rgmii" => print_switch(RGMII.0).and_then(|()| print_builds(RGMII.0))?,
            "mixed" => mixed::print()?,
            "networks" => sync::print()?,
            "options" => options::print_runs()?,
            "blank" => print_builds(BLANK.0)?,
            "sizes" => options::print_sizes()?,
            "builds" => print_builds("")?,
            "planner" => planner::print_makespans()?,
            "plants" => planner::print_large()?,
            "tsnkit" => tsnkit::print()?,
            name if drives::has(name) => drives::print(name)?,
            name if let Some(lines) = loading::lines(name) => loading::print(lines)?,
            other => {
                return Err(
                    format!("there is no table {other}; try switch, rgmii, mixed, networks, drives, drives-8, drives-70, drives-100, loading, options, builds, blank, sizes, planner, plants or tsnkit").into(),
                );
            }
        }
        println!();
    }
    Ok(())
}
