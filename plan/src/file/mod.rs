//! Reads and checks the description of a network. Every refusal names the place and the cause, and
//! gives help.
//!
//! A description is a tree of tables. It is parsed from a file or put together by the
//! [builder](crate::builder), and [`read`] is the only way from either to a [`Network`].

mod build_options;
mod cables;
mod cycle;
mod end_stations;
mod endpoints;
mod faults;
mod frames;
mod grandmaster;
mod labels;
mod manager;
mod names;
mod nodes;
mod order;
mod periods;
mod polling;
mod ports;
mod refusal;
mod streams;
mod table;
mod text;
mod traffic;
mod trunks;

pub use cables::cable_delay;
pub use refusal::FileError;
pub(crate) use refusal::Refusal;

use crate::network::Network;
use endpoints::Endpoints;
use refusal::Place;
use slotbar_spec::Nanos;
use std::path::Path;
use table::{TOP_LEVEL_SETTINGS, Table};

/// The newest format that this version reads.
const FORMAT: i64 = 1;

const DEFAULT_MARGIN: Nanos = Nanos(250);

const TABLES: [&str; 7] = [
    "switch", "device", "link", "chain", "stream", "traffic", "fault",
];

pub(crate) fn read_text(path: &Path) -> Result<String, FileError> {
    text::read(path).map_err(FileError)
}

impl Network {
    /// Reads a network file in UTF-8 or UTF-16.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        Self::parse(&read_text(path)?, path)
    }

    /// Reads the text of a network file. `path` names it in errors, and captures are found from it.
    pub fn parse(text: &str, path: &Path) -> Result<Self, FileError> {
        let folder = path.parent().unwrap_or(Path::new(""));
        toml_edit::Document::parse(text)
            .map_err(|error| not_toml(text, &error))
            .and_then(|document| read(document.as_table(), folder))
            .map_err(|refusal| refusal.render(text, path))
    }
}

fn not_toml(text: &str, error: &toml_edit::TomlError) -> Refusal {
    let place = Place::default().at(error.span());
    let line = text[..text.floor_char_boundary(place.span.start)]
        .matches('\n')
        .count();
    let help = match text.lines().nth(line) {
        Some(line) if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) => {
            "use straight quotes, as in \"250us\""
        }
        Some(line) if line.contains('\u{a0}') => "replace the no-break space with a plain one",
        Some(line) if line.contains('\\') => "write a path with forward slashes",
        _ => "this is TOML: put names, times and lengths in quotes, and give each key once",
    };
    Refusal::new(&place, error.message().replace('\n', "; "), help)
}

/// Checks a description, and gives its network. The paths of captures start at `folder`.
pub(crate) fn read(description: &toml_edit::Table, folder: &Path) -> Result<Network, Refusal> {
    let top = Table::top(description);
    if let Some(format) = top
        .get("format")
        .filter(|f| f.integer(FORMAT..=FORMAT).is_err())
    {
        return Err(format.refuse(
            format!("this version of slotbar reads format {FORMAT} only"),
            "use a newer slotbar",
        ));
    }
    top.allow(&[&["format"][..], &TOP_LEVEL_SETTINGS, &TABLES].concat())?;

    let mut network = Network {
        cycle: None,
        green_share: 0.0,
        green_bytes: None,
        margin: top
            .get("margin")
            .map_or(Ok(DEFAULT_MARGIN), |value| value.time())?,
        master: None,
        sync_interval: grandmaster::DEFAULT_INTERVAL,
        manager: None,
        nodes: Vec::new(),
        groups: Default::default(),
        links: Vec::new(),
        streams: Vec::new(),
        traffic: Vec::new(),
        faults: Vec::new(),
        warnings: Vec::new(),
    };
    let names = nodes::read(&top, &mut network)?;
    network.groups = names.groups().collect();
    cycle::read(&top, &mut network)?;
    let islands = cables::read(&top, &names, &mut network)?;
    let estimates = ports::estimates(&network);
    network.warnings.splice(..0, estimates);
    manager::read(&top, &names, &mut network)?;
    grandmaster::read(&top, &names, &islands, &mut network)?;
    let stream_names = streams::read(&top, &names, &islands, &mut network)?;
    let endpoints = Endpoints {
        names: &names,
        islands: &islands,
        network: &network,
    };
    let traffic = traffic::read(&top, &endpoints, folder)?;
    let (faults, warnings) = faults::read(&top, &endpoints, &stream_names)?;
    (network.traffic, network.faults) = (traffic, faults);
    network.warnings.extend(warnings);
    Ok(network)
}
