//! `slotbar status`

use crate::failure::Failure;
use crate::print;
use crate::project::{Project, Source};
use crate::serial;
use slotbar_hdl::Counter;
use slotbar_host::{Connection, Status};
use slotbar_plan::Nanos;
use std::io::{IsTerminal, Write};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(mut_arg("net", |net| net.required(false).help("The board's network file, to name the streams of faulty windows")))]
pub struct Arguments {
    #[command(flatten)]
    source: Option<Source>,
    /// Which switch of that file the board is, where there are several
    #[arg(long, value_name = "NAME", requires = "net")]
    switch: Option<String>,
    /// The board's serial port. Default: that of the one board on USB
    #[arg(long, env = "SLOTBAR_PORT")]
    port: Option<String>,
    /// Look again every second, until interrupted
    #[arg(long)]
    watch: bool,
    /// Print one JSON object for each look
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = arguments.source.as_ref().map(Project::open).transpose()?;
    let name = arguments.switch.as_deref();
    let switch = project
        .as_ref()
        .map(|project| project.switch(name))
        .transpose()?;
    let mut board = Connection::open(&serial::port(arguments.port.as_deref(), None)?)?;
    let gateware = project
        .as_ref()
        .map(|project| project.image(name, &board.hardware()))
        .transpose()?;
    loop {
        let mut status = board.status()?;
        if let Some((switch, image)) = switch.zip(gateware.as_ref()) {
            for window in &mut status.windows {
                window.stream = window
                    .place(image)
                    .map(|place| switch.windows[place].stream.to_string());
            }
            if status.windows.iter().any(|window| window.stream.is_none()) {
                print::warnings(&[
                    "the board runs another table than this file's, so some windows have no name"
                        .into(),
                ]);
            }
        }
        if arguments.json {
            print::json(&status)?;
        } else {
            let clear = if arguments.watch && std::io::stdout().is_terminal() {
                "\x1b[H\x1b[2J"
            } else {
                ""
            };
            print::text(&[clear.to_owned() + &lines(&status).join("\n")])?;
        }
        // The empty line also finds out whether anybody is still reading.
        if !arguments.watch || std::io::stdout().write_all(b"\n").is_err() {
            return Ok(());
        }
        std::thread::sleep(BETWEEN_LOOKS);
    }
}

fn lines(status: &Status) -> Vec<String> {
    let mut lines = vec![match status.no_lock_advice {
        None => format!(
            "locked; a cycle of {} runs from bank {}",
            Nanos(status.cycle_ns as i64),
            status.bank
        ),
        Some(advice) => format!("no lock; the red gates are shut: {advice}"),
    }];
    let seconds = status.time_ns.map(|time_ns| time_ns as f64 / 1e9);
    lines.extend(seconds.map(|seconds| format!("the network's time is {seconds:.3} s")));
    lines.push(status.upstream.map_or("this switch is the grandmaster".into(), |port| {
        format!(
            "follows port {port}: offset {} ns, cable {} ns, rate {:+.2} ppm, lock lost {} times",
            status.offset_ns, status.link_delay_ns, status.rate_ppm, status.lock_losses
        )
    }));
    lines.extend(status.io_valid.map(|valid| match valid {
        true => "the outputs are valid".into(),
        false => "the outputs are safe, at zero: that lasts until it has lock and all their streams arrive".into(),
    }));
    lines.push("\nport\tinterface\tlink".into());
    lines.extend(
        (0..).zip(&status.ports).map(|(number, port)| {
            format!("{number}\t{}\t{}: {}", port.title, port.link, port.advice)
        }),
    );

    let counted = || status.ports.iter().filter(|port| !port.counters.is_empty());
    let titles: String = (0..counted().count())
        .map(|number| format!("\tport {number}"))
        .collect();
    lines.push(format!("\ncounter{titles}"));
    for counter in Counter::ALL {
        let values = || counted().map(|port| port.counters[counter.name()]);
        if values().any(|value| value > 0) {
            let cells: String = values().map(|value| format!("\t{value}")).collect();
            lines.push(format!("{}{cells}\t{}", counter.name(), counter.meaning()));
        }
    }
    if !status.windows.is_empty() {
        lines.push("\nlast faulty windows\tports\topens at\tfault".into());
    }
    for w in &status.windows {
        let name = w
            .stream
            .clone()
            .unwrap_or_else(|| format!("entry {}", w.entry));
        lines.push(format!(
            "{name}\t{} -> {}\t{}\t{}: {}",
            print::port(w.ingress),
            w.egress,
            Nanos(w.open_ns as i64),
            w.fault,
            w.meaning
        ));
    }
    lines.push("\naddress\tport".into());
    for station in &status.stations {
        let kind = if station.is_static {
            "static"
        } else {
            "learnt"
        };
        lines.push(format!("{}\t{}\t{kind}", station.mac, station.port));
    }
    lines
}
