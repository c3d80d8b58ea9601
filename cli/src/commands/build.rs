//! `slotbar build`

use crate::failure::Failure;
use crate::print;
use crate::project::Project;
use slotbar_boards::{Board, Build};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The network file
    net: PathBuf,
    /// Which switch, where there are several
    #[arg(long, value_name = "NAME")]
    switch: Option<String>,
    /// colorlight-i5 or hx8k
    #[arg(long)]
    board: String,
    /// The folder for the bitstream and the tools' logs
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let board = Board::named(&arguments.board)?;
    let project = Project::open(&arguments.net)?;
    let (hardware, image) = project.gateware(arguments.switch.as_deref(), board.size())?;
    let build = slotbar_boards::build(&board, &hardware, &image, &arguments.output, &mut |step| {
        print::note(step)
    })?;
    if arguments.json {
        print::json(&build)
    } else {
        print::text(&lines(&build))
    }
}

fn lines(build: &Build) -> Vec<String> {
    let mut lines = vec![
        format!("bitstream\t{}", build.bitstream.display()),
        format!(
            "logic cells\t{} of {}",
            build.logic_cells, build.logic_cells_available
        ),
        format!("LUTs\t{}", build.luts),
        format!("flip-flops\t{}", build.flip_flops),
        format!("block RAMs\t{}", build.block_rams),
        format!("slowest crossing\t{} ns", build.slowest_crossing_ns),
        "\nclock\trequired\tachieved".into(),
    ];
    for clock in &build.clocks {
        lines.push(format!(
            "{}\t{} MHz\t{} MHz",
            clock.name, clock.required_mhz, clock.achieved_mhz
        ));
    }
    lines
}
