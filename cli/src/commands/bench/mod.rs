//! `slotbar bench`

mod lone;
mod output;

use crate::failure::{Failure, Status};
use crate::print;
use crate::project::{Project, Source};
use crate::serial;
use output::Outcome;
use slotbar_boards::Board;
use slotbar_host::bench::{self, Cabling, Colour, LARGEST_BYTES, Results, Subject, Sweep};
use slotbar_host::{Connection, Error, Interface};
use slotbar_plan::Slotbar;
use slotbar_sim::board::VirtualBench;
use slotbar_spec::frame::MIN_FRAME_BYTES;
use slotbar_spec::{MAX_PORTS, Port};
use slotbar_tools::OutputFile;
use std::io::Write;
use std::path::PathBuf;

/// The ports of a board whose tester stands beside a switch.
const PORTS_BESIDE_A_SWITCH: usize = 4;

#[derive(clap::Args)]
#[command(mut_arg("net", |net| net.required(false).help("The network file that the boards were built from. A tester that runs alone needs none")))]
pub struct Arguments {
    #[command(flatten)]
    source: Option<Source>,
    /// Which switch, where there are several
    #[arg(long, value_name = "NAME", requires = "net")]
    switch: Option<String>,
    /// The network interface that is cabled to a tester that runs alone
    #[arg(long, value_name = "IF", conflicts_with_all = ["port", "simulated"])]
    interface: Option<String>,
    /// The serial port of the board that has the tester. Default: SLOTBAR_PORT, or else that of the one board on USB
    #[arg(long, conflicts_with = "simulated")]
    port: Option<String>,
    /// Use virtual boards, with the ports and PHYs of that switch
    #[arg(long = "virtual")]
    simulated: bool,
    /// With --virtual: the board whose memory sizes to take. One with two ports gives its ports too
    #[arg(
        long,
        default_value = "colorlight-i5",
        conflicts_with = "port",
        requires = "simulated"
    )]
    board: String,
    /// Measure a second slotbar board, which on a serial port afterwards gets the plan of NET. With --virtual or
    /// --interface, PORT is left out
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "")]
    second_board: Option<String>,
    /// Measure any other switch, with best-effort frames only
    #[arg(long, conflicts_with = "second_board")]
    other_switch: bool,
    /// The frames of each point
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Even frame sizes from 64 to 1518
    #[arg(long, value_delimiter = ',', default_value = "64,512,1518")]
    sizes: Vec<u32>,
    /// Shares of the line rate for the load
    #[arg(long, value_delimiter = ',', default_value = "0,0.9")]
    loads: Vec<f64>,
    /// Also write the table to this file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn sweep(arguments: &Arguments) -> Result<Sweep, Failure> {
    let refuse = |cause: String| Err(Failure::new(Status::BadInput, cause));
    if let Some(size) = arguments
        .sizes
        .iter()
        .find(|&size| size % 2 == 1 || !(MIN_FRAME_BYTES..=LARGEST_BYTES).contains(size))
    {
        return refuse(format!(
            "the tester sends even sizes from {MIN_FRAME_BYTES} to {LARGEST_BYTES}, not {size}"
        ));
    }
    if let Some(load) = arguments
        .loads
        .iter()
        .find(|&load| !(0.0..=1.0).contains(load))
    {
        return refuse(format!("a load is from 0 to 1, not {load}"));
    }
    if !arguments.simulated
        && arguments.interface.is_none()
        && arguments.second_board.as_deref() == Some("")
    {
        return refuse("--second-board needs that board's serial port".into());
    }
    Ok(Sweep {
        frames: arguments.frames as usize,
        sizes: arguments.sizes.clone(),
        loads: arguments.loads.clone(),
    })
}

fn ask_for(cabling: Cabling) -> Result<(), Error> {
    ask(match cabling {
        Cabling::Calibration => "Cable the tester's port 2 to its port 3, then press Enter.",
        Cabling::Own => {
            "With two cables like that one, cable port 2 to port 0 and port 1 to port 3, then press Enter."
        }
        Cabling::Slotbar => {
            "With cables like that one, cable the tester's ports 2, 3 and 0 to the second board's ports 0, 1 \
             and 2, then press Enter."
        }
        Cabling::Other => {
            "With two cables like that one, cable ports 2 and 3 to the switch, then press Enter."
        }
    })
}

/// Asks for a change of the cables, and waits for it.
fn ask(request: &str) -> Result<(), Error> {
    print::note(request);
    match std::io::stdin().read_line(&mut String::new()) {
        Ok(1..) => Ok(()),
        _ => Err(Error::Bench(
            "the bench needs somebody to move its cables, and the input has ended".into(),
        )),
    }
}

/// The ports of the switch that the boards were built from. With real boards the network file need
/// not say which switch that is, and then no port is known.
fn switch_ports(arguments: &Arguments, project: &Project) -> Result<Vec<Port>, Failure> {
    let name = arguments.switch.as_deref();
    if name.is_none() && project.plan.switches.len() != 1 {
        let differs = |(_, slotbar): (_, &Slotbar)| {
            (1..MAX_PORTS).any(|n| slotbar.port(n) != slotbar.port(0))
        };
        if project.network.slotbars().any(differs) {
            print::warnings(&["a switch of this file has unlike ports, and the results take the boards' PHYs to be \
                 the default ones; name the boards' switch with --switch".into()]);
        }
        return Ok(Vec::new());
    }
    let (ports, slotbar) = (project.switch(name)?.ports.len(), project.slotbar(name)?);
    Ok((0..ports).map(|port| slotbar.port(port)).collect())
}

/// The procedure for a tester beside a switch. The board on `second_port` is measured, if there is one.
fn measure(
    arguments: &Arguments,
    project: &Project,
    mut tester: Connection,
    second_port: Option<&String>,
    recable: &mut dyn FnMut(Cabling) -> Result<(), Error>,
) -> Result<Results, Failure> {
    let mut second = None;
    if let Some(port) = second_port.filter(|_| !arguments.other_switch) {
        let mut board = Connection::open(port)?;
        let image = project.image_to_load(arguments.switch.as_deref(), &mut board)?;
        second = Some((board, image));
    }
    let subject = match &mut second {
        Some((board, _)) => Subject::Slotbar(board),
        None if arguments.other_switch => Subject::Other,
        None => Subject::Own,
    };
    let mut progress = |point: &_| print::note(format_args!("measured {}", output::title(point)));
    let results = bench::measure_with(
        &mut tester,
        subject,
        &switch_ports(arguments, project)?,
        &sweep(arguments)?,
        recable,
        &mut progress,
    );
    if let Some((board, image)) = &mut second {
        slotbar_host::load(&mut [(board, &*image)])?;
    }
    Ok(results?)
}

fn measure_virtual(arguments: &Arguments, project: &Project) -> Result<Outcome, Failure> {
    let (hardware, _) = project.gateware(
        arguments.switch.as_deref(),
        Board::named(&arguments.board)?.size(),
    )?;
    let mut boards = vec![hardware.tester()];
    // A board whose table does not run is a plain switch, and stands in for another maker's.
    boards.extend(
        (arguments.second_board.is_some() || arguments.other_switch).then_some(hardware.on_board()),
    );
    let slotbar = project.slotbar(arguments.switch.as_deref())?;
    let virtual_bench = VirtualBench::start(&boards, slotbar, 1)?;
    let mut recable = |cabling| {
        virtual_bench.recable(match cabling {
            Cabling::Calibration => vec![[(0, 2), (0, 3)]],
            Cabling::Own => vec![[(0, 2), (0, 0)], [(0, 1), (0, 3)]],
            Cabling::Slotbar => vec![[(0, 2), (1, 0)], [(1, 1), (0, 3)], [(1, 2), (0, 0)]],
            Cabling::Other => vec![[(0, 2), (1, 0)], [(1, 1), (0, 3)]],
        });
        Ok(())
    };
    let (tester, second_port) = (
        Connection::open(&virtual_bench.terminals()[0])?,
        virtual_bench.terminals().get(1),
    );
    let results = measure(arguments, project, tester, second_port, &mut recable)?;
    Ok(Outcome::new(results, true, virtual_bench.finish()))
}

/// Measures with whichever kind of tester is there.
fn outcome(arguments: &Arguments, project: Option<&Project>) -> Result<Outcome, Failure> {
    let needed = || {
        project.ok_or(Failure::new(
            Status::BadInput,
            "a tester beside a switch needs that switch's network file",
        ))
    };
    if arguments.simulated {
        let board = Board::named(&arguments.board)?;
        return match board.most_ports() < PORTS_BESIDE_A_SWITCH {
            true => lone::measure_virtual(arguments, &board),
            false => measure_virtual(arguments, needed()?),
        };
    }
    let second_port = arguments
        .second_board
        .as_ref()
        .filter(|port| !port.is_empty());
    let tester = match &arguments.interface {
        Some(name) => Connection::nearest(&Interface::open(name)?)?,
        None => Connection::open(&serial::port(
            arguments.port.as_deref(),
            second_port.map(String::as_str),
        )?)?,
    };
    let results = if arguments.interface.is_some() || tester.hardware().is_lone_tester() {
        lone::measure(arguments, project, tester, second_port)?
    } else {
        measure(arguments, needed()?, tester, second_port, &mut ask_for)?
    };
    Ok(Outcome::new(results, false, None))
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    sweep(arguments)?;
    let project = arguments.source.as_ref().map(Project::open).transpose()?;
    let mut csv = None;
    if let Some(path) = &arguments.csv {
        project
            .iter()
            .try_for_each(|project| project.check_output(path))?;
        csv = Some((
            OutputFile::create(path).map_err(Failure::writing(path))?,
            path,
        ));
    }
    let outcome = outcome(arguments, project.as_ref())?;
    if arguments.json {
        print::json(&outcome)?;
    } else {
        print::text(&outcome.lines())?;
    }
    if let Some((mut file, path)) = csv {
        file.write_all(outcome.csv().as_bytes())
            .and_then(|()| file.finish())
            .map_err(Failure::writing(path))?;
    }
    let mut points = outcome.results.points.iter();
    if points.any(|point| point.colour == Colour::Red && point.received < point.sent) {
        return Err(Failure::new(Status::Fails, "scheduled frames were lost"));
    }
    Ok(())
}
