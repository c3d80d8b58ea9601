//! `slotbar build`

use crate::failure::{Failure, Status};
use crate::print;
use crate::project::{Project, SwitchSource};
use slotbar_boards::{Board, Build, IoReport, build_for_phys};
use slotbar_hdl::{Image, Schedule};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: SwitchSource,
    /// colorlight-5a-75b, -5a-75e, -i5 or -i9, hx8k, ulx3s, ulx3s-12f, -25f, -45f or -85f, or the path of a board file
    #[arg(long)]
    board: String,
    /// The folder for the bitstream and the tools' logs
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Build the latency tester: a switch on ports 0 and 1, and the tester on ports 2 and 3
    #[arg(long)]
    tester: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let board = Board::named(&arguments.board)?;
    let project = Project::open(&arguments.input.source)?;
    let (mut hardware, mut image) = project.gateware(arguments.input.name(), board.size())?;
    if arguments.tester {
        if hardware.has_end_station() {
            print::note("note: the tester's switch has no built-in device, and holds no frames");
        }
        // The bench loads its own tables.
        hardware = hardware.tester();
        let empty = Image::new(&hardware, &Schedule::new(project.plan.cycle.0 as u64));
        image = empty.map_err(|cause| Failure::new(Status::Fails, cause))?;
    }
    let phys = project.phys(arguments.input.name(), &hardware)?;
    let (folder, mut progress) = (&arguments.output, |step: &str| print::note(step));
    let build = build_for_phys(&board, &hardware, &image, &phys, folder, &mut progress)?;
    print::warnings(&build.warnings);
    if arguments.json {
        print::json(&build)
    } else {
        print::text(&lines(&build))
    }
}

fn lines(build: &Build) -> Vec<String> {
    let mut lines = vec![
        format!("bitstream\t{}", build.bitstream.display()),
        format!("wiring\t{}", build.wiring.display()),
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
    lines.push("\nport\tsetup\thold\tclock to output".into());
    for pins in &build.pins {
        lines.push(format!(
            "{}\t{} ns\t{} ns\t{} ns",
            pins.port, pins.setup_ns, pins.hold_ns, pins.output_ns
        ));
    }
    lines.extend(build.io.iter().flat_map(io_lines));
    lines
}

fn io_lines(io: &IoReport) -> [String; 5] {
    let pinned = |has_pin| if has_pin { "yes" } else { "no" };
    [
        "\nsignal\tbits\ton pins".into(),
        format!("io_in\t{}\t{}", io.input_bits, ranges(&io.inputs)),
        format!("io_out\t{}\t{}", io.output_bits, ranges(&io.outputs)),
        format!("io_sync\t1\t{}", pinned(io.sync)),
        format!("io_valid\t1\t{}", pinned(io.valid)),
    ]
}

/// Rising numbers, as in "0 to 2, 5".
fn ranges(bits: &[usize]) -> String {
    let runs = bits.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    });
    let list = runs.reduce(|list, run| format!("{list}, {run}"));
    list.unwrap_or("none".into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn bits_are_listed_in_ranges() {
        assert_eq!(super::ranges(&[0, 1, 2, 5, 7, 8]), "0 to 2, 5, 7 to 8");
        assert_eq!(super::ranges(&[]), "none");
    }
}
