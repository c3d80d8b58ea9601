//! `slotbar scan`

use crate::failure::{Failure, Status};
use crate::print;
use serde::Serialize;
use slotbar_host::Interface;
use slotbar_host::plant::{self, FarEnd, Scan};
use slotbar_tools::OutputFile;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The network interface that is cabled to a board
    #[arg(long, value_name = "IF")]
    interface: String,
    /// Write the network file here, and list the cables [default: print the file]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// One port of a board.
#[derive(Serialize)]
struct Port {
    interface: &'static str,
    /// `nothing`, `manager`, `device`, or another board's port.
    far_end: String,
    delay_ns: Option<i64>,
}

#[derive(Serialize)]
struct Switch {
    name: String,
    ports: Vec<Port>,
}

#[derive(Serialize)]
struct Found {
    switches: Vec<Switch>,
}

impl Found {
    fn new(scan: &Scan) -> Self {
        let switches =
            scan.boards.iter().enumerate().map(|(number, board)| {
                let ports = board.ports.iter().zip(board.hardware.port_types()).map(
                    |(far_end, port_type)| {
                        let (far_end, delay_ns) = match *far_end {
                            FarEnd::Board { board, port, delay } => {
                                (format!("{}:{port}", Scan::name(board)), Some(delay.0))
                            }
                            FarEnd::Manager => ("manager".into(), None),
                            FarEnd::Device => ("device".into(), None),
                            _ => ("nothing".into(), None),
                        };
                        Port {
                            interface: port_type.interface,
                            far_end,
                            delay_ns,
                        }
                    },
                );
                Switch {
                    name: Scan::name(number),
                    ports: ports.collect(),
                }
            });
        Self {
            switches: switches.collect(),
        }
    }

    fn lines(&self) -> Vec<String> {
        let ports = self.switches.iter().flat_map(|switch| {
            switch.ports.iter().enumerate().map(|(number, port)| {
                let delay = port.delay_ns.map_or("-".into(), |ns| format!("{ns} ns"));
                format!("{}:{number}\t{}\t{delay}", switch.name, port.far_end)
            })
        });
        ["port\tleads to\tdelay".into()]
            .into_iter()
            .chain(ports)
            .collect()
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if let Some(path) = arguments.output.as_ref().filter(|path| path.is_file()) {
        let cause = format!(
            "{} already exists, and may hold your streams; move it, or name another file",
            path.display()
        );
        return Err(Failure::new(Status::BadInput, cause));
    }
    let scan = plant::scan(&Interface::open(&arguments.interface)?)?;
    if let Some(path) = &arguments.output {
        OutputFile::save(path, scan.network_file()).map_err(Failure::writing(path))?;
    }
    match &arguments.output {
        _ if arguments.json => print::json(&Found::new(&scan)),
        None => print::raw(&scan.network_file()),
        Some(path) => {
            let mut lines = Found::new(&scan).lines();
            lines.push(format!(
                "\nwrote {0}; add the streams, and then: slotbar load {0} --interface {1}",
                path.display(),
                arguments.interface
            ));
            print::text(&lines)
        }
    }
}
