//! `slotbar board`

use crate::deviations::Deviations;
use crate::failure::{Failure, Status};
use crate::print;
use crate::project::{Project, SwitchSource};
use signal_hook::consts::{SIGINT, SIGTERM};
use slotbar_boards::Board;
use slotbar_plan::{End, Nanos, Network, NodeId};
use slotbar_sim::Options;
use slotbar_sim::board::{BlankBoards, BoardOptions, Fitting, PinOutputs};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How often blank boards are looked at, to see whether their time is over.
const LOOK: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
#[command(mut_arg("switch", |switch| switch.help("Which switch --absent, --slower and --forced are about, where there are several")))]
pub struct Arguments {
    #[command(flatten)]
    input: SwitchSource,
    /// The board whose memory sizes to take
    #[arg(long, default_value = "colorlight-i5")]
    board: String,
    /// Run blank boards, cabled as the file says, for `scan` and `load` to find. Only TAP interfaces send
    #[arg(long, conflicts_with = "json")]
    blank: bool,
    /// Put a device's cable on a new TAP interface
    #[arg(long, value_name = "DEVICE=INTERFACE")]
    tap: Vec<String>,
    /// This port has no module
    #[arg(long, value_name = "PORT")]
    absent: Vec<usize>,
    /// The far end of this port offers only 10 Mbit/s
    #[arg(long, value_name = "PORT")]
    slower: Vec<usize>,
    /// The far end of this port does not negotiate
    #[arg(long, value_name = "PORT")]
    forced: Vec<usize>,
    /// Stop after this much simulated time [default: when interrupted]
    #[arg(long)]
    time: Option<Nanos>,
    /// Chooses the clocks' errors and phases
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print the closing report as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    deviations: Deviations,
}

fn board_options(arguments: &Arguments, project: &Project) -> Result<BoardOptions, Failure> {
    let (network, mut boards) = (&project.network, BoardOptions::default());
    let board = Board::named(&arguments.board)?;
    (boards.size, boards.is_ecp5) = (Some(board.size()), Some(board.is_ecp5()));
    for (ports, fitting) in [
        (&arguments.absent, Fitting::Absent),
        (&arguments.slower, Fitting::Slower),
        (&arguments.forced, Fitting::Forced),
    ] {
        for &port in ports {
            let switch = project.switch(arguments.input.name())?;
            if port >= switch.ports.len() {
                return Err(Failure::new(
                    Status::BadInput,
                    format!("{} has no port {port}", switch.name),
                ));
            }
            boards.fittings.push((
                End {
                    node: switch.node,
                    port,
                },
                fitting,
            ));
        }
    }
    for given in &arguments.tap {
        let tap = given.rsplit_once('=').and_then(|(device, interface)| {
            let node = NodeId(network.nodes.iter().position(|node| node.name == device)?);
            network.device(node).map(|_| (node, interface.to_owned()))
        });
        let cause = format!(
            "--tap {given} must be a device of the network, `=` and a name for the interface"
        );
        boards
            .taps
            .push(tap.ok_or(Failure::new(Status::BadInput, cause))?);
    }
    Ok(boards)
}

/// Prints what happens while the boards run. Standard output is kept for the report if that is JSON.
fn tell(json: bool, lines: &[String]) {
    if json || print::text(lines).is_err() {
        print::note(lines.join("\n"));
    }
}

fn outputs_line(network: &Network, outputs: &PinOutputs) -> String {
    let name = &network.node(outputs.switch).name;
    let bytes: String = outputs.bytes.iter().map(|it| format!("{it:02x}")).collect();
    let state = if outputs.is_valid { "" } else { " (safe)" };
    format!("{name} outputs {bytes}{state}")
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = Project::open(&arguments.input.source)?;
    let boards = board_options(arguments, &project)?;
    let mut options = Options::default();
    (options.time, options.seed) = (arguments.time, arguments.seed);
    options.deviations = arguments.deviations.of(&project.network)?;
    let stop = Arc::new(AtomicBool::new(false));
    let ready = |terminals: &[String], state: &str| {
        // Until now a signal has simply ended the program. From here on it brings the report.
        for signal in [SIGINT, SIGTERM] {
            let _ = signal_hook::flag::register(signal, Arc::clone(&stop));
        }
        let lines = project.plan.switches.iter().zip(terminals);
        let lines: Vec<_> = lines
            .map(|(switch, path)| format!("virtual board {} is at {path}", switch.name))
            .chain([state.into()])
            .collect();
        tell(arguments.json, &lines);
    };
    if arguments.blank {
        let network = project.network.clone();
        let changed = move |outputs: &PinOutputs| tell(false, &[outputs_line(&network, outputs)]);
        let running = BlankBoards::start(&project.network, &options, &boards, changed)?;
        ready(
            running.terminals(),
            "all boards are blank, and have their links",
        );
        while !stop.load(Ordering::Relaxed)
            && arguments.time.is_none_or(|time| running.now() < time)
        {
            std::thread::sleep(LOOK);
        }
        return Ok(());
    }
    let report = slotbar_sim::serve_watching(
        &project.network,
        &project.plan,
        &options,
        &boards,
        &stop,
        |terminals| ready(&terminals, "all boards have lock"),
        &mut |outputs| tell(arguments.json, &[outputs_line(&project.network, outputs)]),
    )?;
    super::sim::conclude(&report, arguments.json)
}
