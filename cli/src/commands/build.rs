//! `slotbar build`

use crate::failure::{Failure, Status};
use crate::print;
use crate::project::{Project, Source, chip};
use slotbar_boards::{Board, Build, Error, IoReport, build_for_phys};
use slotbar_hdl::{Feature, Hardware, Image, Schedule};
use slotbar_spec::Phy;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("net", |net| net.required(false).required_unless_present("blank")))]
pub struct Arguments {
    #[command(flatten)]
    source: Option<Source>,
    /// Which switch, where there are several
    #[arg(long, value_name = "NAME")]
    switch: Option<String>,
    /// Build one bitstream for every board of this kind, with no network file. `load` gives each its table
    #[arg(long, conflicts_with_all = ["Source", "switch"])]
    blank: bool,
    /// colorlight-5a-75b, -5a-75e, -i5 or -i9, hx8k, ulx3s, ulx3s-12f, -25f, -45f or -85f, or the path of a board file
    #[arg(long)]
    board: String,
    /// The folder for the bitstream and the tools' logs
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Build the latency tester: a switch on ports 0 and 1, and the tester on ports 2 and 3. With --blank, or
    /// on a board with two ports, the tester runs alone
    #[arg(long)]
    tester: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// What to build, and the PHY at each of its ports.
type Design = (Hardware, Image, Vec<Phy>);

/// The tester that runs alone on the first two ports of `hardware`.
fn lone_tester(board: &Board, hardware: Hardware) -> Result<Hardware, Failure> {
    let cause = "a tester that runs alone keeps its results in more memory than an iCE40 has; build it from a \
                 network file, beside a switch";
    board
        .is_ecp5()
        .then(|| hardware.lone_tester())
        .ok_or(Failure::new(Status::BadInput, cause))
}

fn blank(arguments: &Arguments, board: &Board) -> Result<Design, Failure> {
    let ports = board.blank_ports();
    let types: Vec<_> = ports.iter().map(|port| port.port_type).collect();
    let mut hardware = chip(board).blank(&types)?;
    if arguments.tester {
        hardware = lone_tester(board, hardware)?;
    }
    if !hardware.has(Feature::Management) {
        print::note(
            "note: this chip has no room for management over Ethernet, so load it over its serial port",
        );
    }
    let phys = ports.iter().take(hardware.phys()).map(|port| port.phy);
    Ok((hardware, Image::blank(&hardware), phys.collect()))
}

/// The design of a file's switch, or of the tester that is made from it.
fn planned(
    arguments: &Arguments,
    project: &Project,
    board: &Board,
    (mut hardware, mut image): (Hardware, Image),
) -> Result<Design, Failure> {
    if arguments.tester && board.most_ports() < hardware.tester().phys() {
        hardware = lone_tester(board, hardware)?;
        image = Image::blank(&hardware);
    } else if arguments.tester {
        if hardware.has_end_station() {
            print::note("note: the tester's switch has no built-in device, and holds no frames");
        }
        // The bench loads its own tables.
        hardware = hardware.tester();
        let empty = Image::new(&hardware, &Schedule::new(project.plan.cycle.0 as u64));
        image = empty.map_err(|cause| Failure::new(Status::Fails, cause))?;
    }
    Ok((
        hardware,
        image,
        project.phys(arguments.switch.as_deref(), &hardware)?,
    ))
}

fn build(
    arguments: &Arguments,
    board: &Board,
    (hardware, image, phys): &Design,
) -> Result<Build, Error> {
    build_for_phys(
        board,
        hardware,
        image,
        phys,
        &arguments.output,
        &mut |step: &str| print::note(step),
    )
}

/// Builds a file's switch. Management that the file has not asked for is left out if the chip has no room for it.
fn build_planned(arguments: &Arguments, source: &Source, board: &Board) -> Result<Build, Failure> {
    let (project, name) = (Project::open(source)?, arguments.switch.as_deref());
    let design = planned(
        arguments,
        &project,
        board,
        project.board_gateware(name, board)?,
    )?;
    let cause = match build(arguments, board, &design) {
        Err(Error::Unmet(cause)) if design.0.has(Feature::Management) => cause,
        built => return Ok(built?),
    };
    let asked = planned(
        arguments,
        &project,
        board,
        project.gateware(name, board.size())?,
    )?;
    if asked.0.has(Feature::Management) {
        return Err(Error::Unmet(cause).into());
    }
    print::warnings(&[format!(
        "{cause}, so it is built again without management over Ethernet; `management = false` saves the first try"
    )]);
    Ok(build(arguments, board, &asked)?)
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let board = Board::named(&arguments.board)?;
    let build = match &arguments.source {
        Some(source) => build_planned(arguments, source, &board)?,
        None => build(arguments, &board, &blank(arguments, &board)?)?,
    };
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
