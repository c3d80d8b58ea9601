//! `slotbar flash`

use crate::failure::Failure;
use slotbar_boards::Board;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The bitstream, or the folder that `slotbar build` wrote it to
    bitstream: PathBuf,
    /// The board that it was built for
    #[arg(long)]
    board: String,
    /// Write it to the board's flash memory, so that it is there at each power-up
    #[arg(long)]
    permanent: bool,
    /// openFPGALoader's name for the JTAG cable, such as ft232. A 5A-75B or 5A-75E needs it
    #[arg(long, value_name = "NAME")]
    cable: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let board = Board::named(&arguments.board)?;
    Ok(slotbar_boards::flash_with_cable(
        &board,
        &arguments.bitstream,
        arguments.permanent,
        arguments.cable.as_deref(),
    )?)
}
