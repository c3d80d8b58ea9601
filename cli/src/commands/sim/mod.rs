//! `slotbar sim`

mod meter;
mod process_data;
mod text;

use crate::deviations::Deviations;
use crate::failure::{Failure, Status};
use crate::page::Page;
use crate::print;
use crate::project::{Project, Source};
use crate::verdict;
use slotbar_plan::Nanos;
use slotbar_sim::engine::EngineKind;
use slotbar_sim::{Options, Report};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    /// The emitted Verilog, compiled
    Verilator,
    /// rust-hdl's own simulation: no outside tool, and far slower
    Native,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// For how long to send, from lock [default: 2ms, or as long as all streams, captures and faults take]
    #[arg(long)]
    time: Option<Nanos>,
    /// What steps the gateware
    #[arg(long, value_enum, ignore_case = true, default_value = "verilator")]
    engine: Engine,
    /// Chooses the clocks' errors and phases
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Send the generated traffic from power-up, while the switches get their lock
    #[arg(long)]
    early_traffic: bool,
    /// Model metastability: each synchroniser delays each change by one clock at random
    #[arg(long)]
    shake: bool,
    /// Write the pins and phases, and a GTKWave save file beside them
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Write the frames on every wire, as pcapng
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Write a page with the frames as they ran, and latency histograms
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    deviations: Deviations,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = Project::open(&arguments.source)?;
    project.check_outputs(&[&arguments.vcd, &arguments.pcap, &arguments.html])?;
    let page = arguments.html.as_deref().map(Page::create).transpose()?;
    let mut options = Options::default();
    options.time = arguments.time;
    options.engine = match arguments.engine {
        Engine::Verilator => EngineKind::Verilator,
        Engine::Native => EngineKind::Native,
    };
    options.seed = arguments.seed;
    options.log_frames = page.is_some();
    options.early_traffic = arguments.early_traffic;
    options.deviations = arguments.deviations.of(&project.network)?;
    options.shaken = arguments.shake;
    options.vcd.clone_from(&arguments.vcd);
    options.pcap.clone_from(&arguments.pcap);

    let mut meter = meter::Meter::default();
    let report = slotbar_sim::simulate(&project.network, &project.plan, &options, &mut |p| {
        meter.show(p)
    });
    drop(meter);
    let report = report?;
    page.map_or(Ok(()), |page| page.write(&project, Some(&report)))?;
    conclude(&report, arguments.json)
}

/// Prints a report, and fails if the plan was not kept.
pub fn conclude(report: &Report, json: bool) -> Result<(), Failure> {
    print::warnings(&report.warnings);
    if json {
        print::json(report)?;
    } else {
        print::text(&text::lines(report))?;
    }
    let mut failures = verdict::failures(report);
    if failures.is_empty() {
        return Ok(());
    }
    text::shorten(&mut failures);
    Err(Failure::new(
        Status::Fails,
        format!("the plan was not kept: {}", failures.join("; ")),
    ))
}
