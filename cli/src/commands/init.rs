//! `slotbar init`

use crate::failure::{Failure, Status};
use crate::print;
use slotbar_tools::OutputFile;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write it
    #[arg(default_value = ".")]
    dir: PathBuf,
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
    OutputFile::save(&path, include_str!("network.toml")).map_err(Failure::writing(&path))?;
    print::text(&[format!("wrote {0}; next: slotbar plan {0}", path.display())])
}
