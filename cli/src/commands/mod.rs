//! One module for each command.

pub mod build;
pub mod init;
pub mod plan;
pub mod sim;
pub mod verilog;
