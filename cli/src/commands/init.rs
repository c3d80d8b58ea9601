//! `slotbar init`

use crate::failure::{Failure, Status};
use crate::print;
use slotbar_tools::OutputFile;
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Template {
    /// One switch, a controller, two drives and a laptop
    Cell,
    /// A line of 100 drives with built-in devices, and any computer as their controller
    Drives,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write it
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The network to start from
    #[arg(long, value_enum, ignore_case = true, default_value = "cell")]
    template: Template,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let path = arguments.dir.join("network.toml");
    if path.symlink_metadata().is_ok() {
        let cause = format!(
            "{} already exists; move it, or name another folder",
            path.display()
        );
        return Err(Failure::new(Status::BadInput, cause));
    }
    let text = match arguments.template {
        Template::Cell => include_str!("network.toml"),
        Template::Drives => include_str!("drives.toml"),
    };
    OutputFile::save(&path, text).map_err(Failure::writing(&path))?;
    print::text(&[format!("wrote {0}; next: slotbar plan {0}", path.display())])
}
