//! `slotbar verilog`

use crate::failure::Failure;
use crate::print;
use crate::project::{Project, SwitchSource, refuse_overwriting};
use slotbar_boards::Board;
use slotbar_hdl::{ConstraintFormat, Prefix, Size};
use slotbar_spec::Phy;
use slotbar_tools::OutputFile;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: SwitchSource,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The name of the top module. Every other module's name starts with it
    #[arg(long, value_name = "NAME", default_value_t)]
    prefix: Prefix,
    /// Use this board's memory sizes in place of the large ones: a board's name, or a board file
    #[arg(long)]
    board: Option<String>,
    /// Also write timing constraints into this folder, as SDC and XDC. No vendor's tool has read them
    #[arg(long, value_name = "DIR")]
    constraints: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let board = arguments.board.as_deref().map(Board::named).transpose()?;
    let size = board.map_or(Size::Ecp5, |board| board.size());
    let project = Project::open(&arguments.input.source)?;
    let (hardware, image) = project.gateware(arguments.input.name(), size)?;

    let phys = project.phys(arguments.input.name(), &hardware)?;
    print::warnings(&fast_rx_dv(&phys));

    let prefix = &arguments.prefix;
    let verilog = slotbar_hdl::verilog_with_prefix(&hardware, Some(&image), prefix);
    let mut files = vec![(arguments.output.clone(), verilog)];
    if let Some(folder) = &arguments.constraints {
        files.extend(ConstraintFormat::ALL.iter().map(|&format| {
            let path = folder.join(format!("{prefix}.{}", format.extension()));
            (path, slotbar_hdl::constraints(&hardware, format))
        }));
    }
    let paths: Vec<_> = files.iter().map(|(path, _)| Some(path.clone())).collect();
    project.check_outputs(&paths.iter().collect::<Vec<_>>())?;
    if let Some(board) = &arguments.board {
        paths
            .iter()
            .flatten()
            .try_for_each(|path| refuse_overwriting([Path::new(board)], path))?;
    }
    save_all(&files)?;

    print::note(format_args!(
        "wrote {}; its top module is {prefix}",
        arguments.output.display()
    ));
    for (path, _) in &files[1..] {
        print::note(format_args!("wrote {}", path.display()));
    }
    Ok(())
}

/// The export has no MDIO, so the user's design must set these PHYs as the plan takes them to be.
fn fast_rx_dv(phys: &[Phy]) -> Vec<String> {
    let titles: BTreeSet<_> = phys
        .iter()
        .filter(|phy| phy.needs_fast_rx_dv)
        .map(|phy| phy.title)
        .collect();
    let warning = |title| {
        format!(
            "the plan counts on the {title}'s fast RX_DV, and the export has no MDIO: your design must \
             set bit 1 of that PHY's register 9"
        )
    };
    titles.into_iter().map(warning).collect()
}

/// Puts no file in place until all have been written.
fn save_all(files: &[(PathBuf, String)]) -> Result<(), Failure> {
    let mut written = Vec::new();
    for (path, text) in files {
        let mut file = OutputFile::create(path).map_err(Failure::writing(path))?;
        file.write_all(text.as_bytes())
            .map_err(Failure::writing(path))?;
        written.push((path, file));
    }
    for (path, file) in written {
        file.finish().map_err(Failure::writing(path))?;
    }
    Ok(())
}
