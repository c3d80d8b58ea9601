//! `slotbar generate`

use crate::failure::{Failure, Status};
use crate::print;
use slotbar_plan::generate::{Pattern, Plant, Shape};
use slotbar_tools::OutputFile;
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum ShapeName {
    Line,
    Star,
    Tree,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PatternName {
    /// One device sends to the others, and they answer
    Controller,
    /// A quarter of the devices send, each stream to several
    Publisher,
    /// Any device sends to any other
    Peer,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// How the switches are cabled
    #[arg(long, value_enum, ignore_case = true, default_value = "line")]
    shape: ShapeName,
    /// Who sends to whom
    #[arg(long, value_enum, ignore_case = true, default_value = "controller")]
    traffic: PatternName,
    /// How many switches. Each has two devices
    #[arg(long, value_name = "N", default_value_t = 5)]
    switches: usize,
    /// How many streams
    #[arg(long, value_name = "N", default_value_t = 40)]
    streams: usize,
    /// The share of a controller's or a peer's streams that go to several devices
    #[arg(long, value_name = "SHARE", default_value_t = 0.1)]
    multicast: f64,
    /// Chooses the cables, the senders, the listeners and the sizes
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The file to write, which must not exist [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let shape = match arguments.shape {
        ShapeName::Line => Shape::Line,
        ShapeName::Star => Shape::Star,
        ShapeName::Tree => Shape::Tree,
    };
    let pattern = match arguments.traffic {
        PatternName::Controller => Pattern::Controller,
        PatternName::Publisher => Pattern::Publisher,
        PatternName::Peer => Pattern::Peer,
    };
    let mut plant = Plant::new(
        shape,
        pattern,
        arguments.switches,
        arguments.streams,
        arguments.seed,
    );
    plant.multicast = arguments.multicast;
    let text = plant
        .network_file()
        .map_err(|cause| Failure::new(Status::BadInput, cause))?;
    match &arguments.output {
        Some(path) if path.is_file() => {
            let cause = format!(
                "{} already exists; move it, or choose another name",
                path.display()
            );
            Err(Failure::new(Status::BadInput, cause))
        }
        Some(path) => OutputFile::save(path, text).map_err(Failure::writing(path)),
        None => print::raw(&text),
    }
}
