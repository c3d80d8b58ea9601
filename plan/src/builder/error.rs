//! Says what is wrong with a network that has no file, and so no lines.

use crate::file::Refusal;
use toml_edit::{Item, Table};

/// Why a network could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{part}: {cause}\nhelp: {help}")]
#[non_exhaustive]
pub struct BuildError {
    /// The part that is wrong, such as `stream "setpoints"` or `link plc - sw1:0`, or else `network`.
    pub part: String,
    /// What is wrong with it.
    pub cause: String,
    /// What to try.
    pub help: String,
}

impl BuildError {
    pub(super) fn new(refusal: Refusal, description: &Table) -> Self {
        let part = match refusal.place.table {
            Some((kind, index)) => {
                let label = label(kind, index, &description[kind][index]);
                format!("{kind} {label}")
            }
            None => "network".into(),
        };
        Self {
            part,
            cause: refusal.cause,
            help: refusal.help,
        }
    }
}

/// What tells a part from the others of its kind. Chains, traffic and faults have no names, so they are counted.
fn label(kind: &str, index: usize, part: &Item) -> String {
    let text = |item: &Item| item.as_str().unwrap_or_default().to_owned();
    match kind {
        "link" => [0, 1].map(|end| text(&part["ends"][end])).join(" - "),
        "chain" => (index + 1).to_string(),
        "traffic" => format!("{} (from {})", index + 1, text(&part["from"])),
        "fault" => format!("{} ({})", index + 1, text(&part["kind"])),
        _ => format!("{:?}", text(&part["name"])),
    }
}
