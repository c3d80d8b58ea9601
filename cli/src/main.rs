//! The `slotbar` command: arguments and presentation only.

mod commands;
mod deviations;
mod failure;
mod page;
mod print;
mod project;
mod serial;
mod verdict;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Plans, simulates and builds a real-time Ethernet switch for iCE40 and ECP5 FPGAs.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a commented network.toml to start from
    Init(commands::init::Arguments),
    /// Write a seeded plant to try the planner on
    Generate(commands::generate::Arguments),
    /// Compute and check the plan
    Plan(commands::plan::Arguments),
    /// Run the gateware clock by clock
    Sim(commands::sim::Arguments),
    /// Write a switch as one Verilog file, with its table loaded at power-up
    Verilog(commands::verilog::Arguments),
    /// Build a switch's bitstream, with its table loaded at power-up
    Build(commands::build::Arguments),
    /// Load a bitstream into a board, through openFPGALoader
    Flash(commands::flash::Arguments),
    /// Find the boards on a network interface, measure their cables, and write a network file
    Scan(commands::scan::Arguments),
    /// Change the tables of running boards
    Load(commands::load::Arguments),
    /// Show boards' links, lock and counters, and compare their cabling with a network file
    Status(commands::status::Arguments),
    /// Set and watch process data, as a device on a network interface
    Io(commands::io::Arguments),
    /// Measure a switch's latency with the tester
    Bench(commands::bench::Arguments),
    /// Run virtual boards, each with a serial port
    Board(commands::board::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Init(arguments) => commands::init::run(&arguments),
        Command::Generate(arguments) => commands::generate::run(&arguments),
        Command::Plan(arguments) => commands::plan::run(&arguments),
        Command::Sim(arguments) => commands::sim::run(&arguments),
        Command::Verilog(arguments) => commands::verilog::run(&arguments),
        Command::Build(arguments) => commands::build::run(&arguments),
        Command::Flash(arguments) => commands::flash::run(&arguments),
        Command::Scan(arguments) => commands::scan::run(&arguments),
        Command::Load(arguments) => commands::load::run(&arguments),
        Command::Status(arguments) => commands::status::run(&arguments),
        Command::Io(arguments) => commands::io::run(&arguments),
        Command::Bench(arguments) => commands::bench::run(&arguments),
        Command::Board(arguments) => commands::board::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            print::note(format_args!("error: {}", failure.message));
            ExitCode::from(failure.status as u8)
        }
    }
}
