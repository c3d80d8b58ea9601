//! `slotbar status`

mod board;
mod plant;

use crate::failure::Failure;
use crate::print;
use crate::project::{Project, Source};
use crate::serial;
use serde::Serialize;
use slotbar_hdl::Image;
use slotbar_host::{Connection, Interface, Status};
use slotbar_plan::SwitchPlan;
use std::io::{IsTerminal, Write};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(mut_arg("net", |net| net.required(false).help("The network file, to compare the boards with and to name their streams")))]
pub struct Arguments {
    #[command(flatten)]
    source: Option<Source>,
    /// Which switch of that file the board is, where there are several
    #[arg(long, value_name = "NAME", requires = "net")]
    switch: Option<String>,
    /// The board's serial port. Default: that of the one board on USB
    #[arg(long, env = "SLOTBAR_PORT")]
    port: Option<String>,
    /// Ask over this network interface: every switch of the file, or with no file the nearest board
    #[arg(long, value_name = "IF")]
    interface: Option<String>,
    /// Look again every second, until interrupted
    #[arg(long)]
    watch: bool,
    /// Print one JSON object for each look
    #[arg(long)]
    json: bool,
}

/// Adds what the plan knows: the streams of the faulty windows, and each ingress's tolerance.
fn look_up(status: &mut Status, switch: &SwitchPlan, image: &Image) {
    for window in &mut status.windows {
        window.stream = window
            .place(image)
            .map(|place| switch.windows[place].stream.to_string());
    }
    if status.windows.iter().any(|window| window.stream.is_none()) {
        let name = &switch.name;
        print::warnings(&[format!(
            "the board of {name} runs another table than this file's, so some windows have no name"
        )]);
    }
    for (number, port) in status.ports.iter_mut().enumerate() {
        let windows = switch
            .windows
            .iter()
            .filter(|window| window.ingress == number);
        if let Some(arrivals) = &mut port.arrivals {
            arrivals.tolerance_ns = windows.map(|window| window.tolerance.0).min();
        }
    }
}

/// Prints one look, and says whether another is to follow.
fn show(arguments: &Arguments, json: &impl Serialize, lines: &[String]) -> Result<bool, Failure> {
    if arguments.json {
        print::json(json)?;
    } else {
        let clears = arguments.watch && std::io::stdout().is_terminal();
        print::text(&[if clears { "\x1b[H\x1b[2J" } else { "" }.to_owned() + &lines.join("\n")])?;
    }
    // The empty line also finds out whether anybody is still reading.
    let goes_on = arguments.watch && std::io::stdout().write_all(b"\n").is_ok();
    if goes_on {
        std::thread::sleep(BETWEEN_LOOKS);
    }
    Ok(goes_on)
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = arguments.source.as_ref().map(Project::open).transpose()?;
    let name = arguments.switch.as_deref();
    if let Some((project, interface)) = project.as_ref().zip(arguments.interface.as_ref()) {
        return plant::run(arguments, project, interface);
    }
    let switch = project
        .as_ref()
        .map(|project| project.switch(name))
        .transpose()?;
    let mut board = match &arguments.interface {
        Some(interface) => Connection::nearest(&Interface::open(interface)?)?,
        None => Connection::open(&serial::port(arguments.port.as_deref(), None)?)?,
    };
    let image = project
        .as_ref()
        .map(|project| project.image(name, &board.hardware()))
        .transpose()?;
    loop {
        let mut status = board.status()?;
        if let Some((switch, image)) = switch.zip(image.as_ref()) {
            look_up(&mut status, switch, image);
        }
        if !show(arguments, &status, &board::lines(&status))? {
            return Ok(());
        }
    }
}
