//! Results go to standard output, and everything else to standard error.

use crate::failure::Failure;
use serde::Serialize;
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

/// A reader that has had enough, such as `head`, is no failure.
fn finished(outcome: io::Result<()>) -> Result<(), Failure> {
    match outcome {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.map_err(Failure::writing("standard output".as_ref())),
    }
}

/// Prints lines, with the cells between tabs aligned into columns.
pub fn text(lines: &[String]) -> Result<(), Failure> {
    let mut writer = TabWriter::new(io::stdout().lock());
    finished(writeln!(writer, "{}", lines.join("\n")).and_then(|()| writer.flush()))
}

pub fn json(body: &impl Serialize) -> Result<(), Failure> {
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
    let text = serde_json::to_string_pretty(&object).map_err(io::Error::from);
    finished(text.and_then(|text| writeln!(io::stdout(), "{text}")))
}
