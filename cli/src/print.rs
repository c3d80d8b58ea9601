//! Results go to standard output, and everything else to standard error.

use crate::failure::Failure;
use serde::Serialize;
use slotbar_plan::INTERNAL_PORT;
use std::fmt::Display;
use std::io::{self, Write};
use tabwriter::TabWriter;

/// The version of every JSON object.
const FORMAT: u32 = 1;

/// A line on standard error. If that is closed there is nobody to tell.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn warnings(warnings: &[String]) {
    for warning in warnings {
        note(format_args!("warning: {warning}"));
    }
}

/// A switch's port, as the reports call it.
pub fn port(port: usize) -> String {
    match port {
        INTERNAL_PORT => "internal".into(),
        _ => port.to_string(),
    }
}

/// Names that follow one another, such as `drive1 to drive100`.
pub fn range<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let first = names.next().unwrap_or_default();
    names
        .last()
        .map_or(first.into(), |last| format!("{first} to {last}"))
}

/// Whether the reader is still there. One that has had enough, such as `head`, is no failure.
fn finished(outcome: io::Result<()>) -> Result<bool, Failure> {
    match outcome {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(cause) => Err(Failure::writing("standard output".as_ref())(cause)),
    }
}

/// Prints lines, with the cells between tabs aligned into columns.
pub fn text(lines: &[String]) -> Result<(), Failure> {
    let mut writer = TabWriter::new(io::stdout().lock());
    finished(writeln!(writer, "{}", lines.join("\n")).and_then(|()| writer.flush())).map(drop)
}

/// Prints text just as it is.
pub fn raw(text: &str) -> Result<(), Failure> {
    raw_to_reader(text).map(drop)
}

/// The same, and gives whether anybody still reads.
pub fn raw_to_reader(text: &str) -> Result<bool, Failure> {
    finished(io::stdout().write_all(text.as_bytes()))
}

pub fn json(body: &impl Serialize) -> Result<(), Failure> {
    json_as(body, true)
}

/// Without `indented` it is one line, and half the size.
pub fn json_as(body: &impl Serialize, indented: bool) -> Result<(), Failure> {
    json_to_reader(body, indented).map(drop)
}

/// The same, and gives whether anybody still reads.
pub fn json_to_reader(body: &impl Serialize, indented: bool) -> Result<bool, Failure> {
    #[derive(Serialize)]
    struct Versioned<T> {
        format: u32,
        #[serde(flatten)]
        body: T,
    }
    let object = Versioned {
        format: FORMAT,
        body,
    };
    let mut writer = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = match indented {
        true => serde_json::to_writer_pretty(&mut writer, &object),
        false => serde_json::to_writer(&mut writer, &object),
    };
    finished(
        written
            .map_err(io::Error::from)
            .and_then(|()| writeln!(writer))
            .and_then(|()| writer.flush()),
    )
}
