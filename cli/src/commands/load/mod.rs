//! `slotbar load`

mod ethernet;

use crate::failure::{Failure, Status};
use crate::print;
use crate::project::{Project, SwitchSource};
use crate::serial;
use slotbar_hdl::Feature;
use slotbar_host::{Change, Connection, Epoch};
use std::collections::BTreeMap;

#[derive(clap::Args)]
#[command(mut_arg("switch", |switch| switch.help("Which switch a port with no name belongs to, where there are several")))]
pub struct Arguments {
    #[command(flatten)]
    input: SwitchSource,
    /// A board's serial port. Give NAME=PORT for each of several switches, which then swap together.
    /// Default: SLOTBAR_PORT, or else that of the one board on USB
    #[arg(long, value_name = "[NAME=]PORT")]
    port: Vec<String>,
    /// Load every switch of the file over this network interface, which is the file's manager's
    #[arg(long, value_name = "IF", conflicts_with_all = ["port", "switch"])]
    interface: Option<String>,
    /// Load the boards that answer even if their cabling is not the file's
    #[arg(long, requires = "interface")]
    force: bool,
    /// Then load each board again whenever it has lost power, until interrupted
    #[arg(long, requires = "interface")]
    watch: bool,
    /// Restart the switches, and set the grandmaster's time: to this computer's as TAI, or to these
    /// seconds since 1970. With 0 it counts from 0 again
    #[arg(long, value_name = "now|SECONDS")]
    epoch: Option<Epoch>,
    /// Print one JSON object for each load
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Loaded<'a> {
    switches: BTreeMap<&'a str, Change>,
}

/// The boards on serial ports, each with its switch's name.
fn serial_boards<'a>(
    arguments: &Arguments,
    project: &'a Project,
) -> Result<Vec<(&'a str, Connection)>, Failure> {
    let mut ports = BTreeMap::new();
    let found;
    if arguments.port.is_empty() {
        let name = project.switch(arguments.input.name())?.name.as_str();
        found = serial::port(None, None)?;
        ports.insert(name, found.as_str());
    }
    for given in &arguments.port {
        let named = given
            .rsplit_once('=')
            .map(|(name, port)| (Some(name), port));
        let (name, port) = named.unwrap_or((arguments.input.name(), given));
        let name = project.switch(name)?.name.as_str();
        if ports.values().any(|&other| other == port) || ports.insert(name, port).is_some() {
            return Err(Failure::new(
                Status::BadInput,
                format!("--port {given} repeats a switch or a port"),
            ));
        }
    }
    let boards = ports
        .into_iter()
        .map(|(name, port)| Ok((name, Connection::open(port)?)));
    boards.collect()
}

/// Loads these boards together, and says how each took it.
fn load(
    project: &Project,
    boards: &mut [(&str, Connection)],
    epoch: Option<Epoch>,
    json: bool,
) -> Result<(), Failure> {
    let images = boards
        .iter_mut()
        .map(|(name, board)| project.image_to_load(Some(name), board));
    let images = images.collect::<Result<Vec<_>, _>>()?;
    let unmanaged = boards
        .iter()
        .find(|(_, board)| !board.hardware().has(Feature::Management));
    if let Some((name, _)) = unmanaged.filter(|_| boards.len() > 1) {
        print::note(format_args!(
            "note: {name} was built without management, so the boards are armed one by one; if this is cut off, run it again"
        ));
    }
    let mut jobs: Vec<_> = boards
        .iter_mut()
        .map(|(_, board)| board)
        .zip(&images)
        .collect();
    let changes = match epoch {
        Some(epoch) => slotbar_host::load_with_epoch(&mut jobs, epoch)?,
        None => slotbar_host::load(&mut jobs)?,
    };
    let switches = boards.iter().map(|&(name, _)| name).zip(changes);
    if json {
        return print::json(&Loaded {
            switches: switches.collect(),
        });
    }
    let lines = switches.map(|(name, change)| match change {
        Change::SwappedAtNs(time) => format!("{name}\tswapped at {time} ns of the network's time"),
        Change::Restarted(why) => {
            format!("{name}\trestarted, because {why}; its streams pause until it has lock")
        }
        other => format!("{name}\t{other:?}"),
    });
    print::text(&lines.collect::<Vec<_>>())
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = Project::open(&arguments.input.source)?;
    match &arguments.interface {
        Some(name) => ethernet::run(arguments, &project, &project.interface(name)?),
        None => load(
            &project,
            &mut serial_boards(arguments, &project)?,
            arguments.epoch,
            arguments.json,
        ),
    }
}
