//! `slotbar verilog`

use crate::failure::Failure;
use crate::print;
use crate::project::{Project, Source};
use slotbar_hdl::Size;
use slotbar_tools::OutputFile;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Which switch, where there are several
    #[arg(long, value_name = "NAME")]
    switch: Option<String>,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (project, path) = (Project::open(&arguments.source)?, &arguments.output);
    project.check_output(path)?;
    let (hardware, image) = project.gateware(arguments.switch.as_deref(), Size::Ecp5)?;
    let verilog = slotbar_hdl::verilog(&hardware, Some(&image));
    OutputFile::save(path, verilog).map_err(Failure::writing(path))?;
    print::note(format_args!(
        "wrote {}; its top module is slotbar",
        path.display()
    ));
    Ok(())
}
