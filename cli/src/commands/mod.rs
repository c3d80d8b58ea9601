//! One module for each command.

pub mod bench;
pub mod board;
pub mod build;
pub mod flash;
pub mod generate;
pub mod init;
pub mod io;
pub mod load;
pub mod plan;
pub mod scan;
pub mod sim;
pub mod status;
pub mod verilog;
