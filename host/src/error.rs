//! This crate's error.

/// Why a board could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The board, or the way to it, failed.
    #[error("{port}: {cause}")]
    Board {
        /// The serial port, or the name of a board that is reached over Ethernet.
        port: String,
        /// What went wrong.
        cause: String,
    },
    /// The network interface cannot be used.
    #[error(transparent)]
    Interface(#[from] slotbar_io::Error),
    /// No serial port was named, and no board is plugged in.
    #[error("{0}")]
    NoBoard(String),
    /// No serial port was named, and several may be the board's.
    #[error("{0}")]
    SeveralBoards(String),
    /// The board works, but is not built for this. Nothing has been written.
    #[error("{0}")]
    Unsuited(String),
    /// A measurement could not go on.
    #[error("{0}")]
    Bench(String),
}
