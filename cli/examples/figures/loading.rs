//! How long a line of blank virtual boards takes to load over Ethernet.

use crate::Outcome;
use slotbar_host::Interface;
use slotbar_host::plant::Survey;
use slotbar_plan::Network;
use slotbar_sim::Options;
use slotbar_sim::board::{BlankBoards, BoardOptions};
use std::os::unix::net::UnixDatagram;
use std::sync::Arc;

const TEMPLATE: &str = include_str!("../../src/commands/drives.toml");

/// The lines of the table `loading`. A name such as `loading-100` gives any other.
const BOARDS: [usize; 3] = [4, 8, 16];

fn print_row(boards: usize) -> Outcome<()> {
    let text = format!(
        "manager = 'plc'\n{}",
        TEMPLATE.replace("count = 100", &format!("count = {boards}"))
    );
    let network = Network::parse(&text, "drives.toml".as_ref())?;
    let plan = slotbar_plan::plan(&network)?;
    let ((own, cards), mut options) = (UnixDatagram::pair()?, BoardOptions::default());
    options
        .sockets
        .extend(network.manager.map(|manager| (manager, Arc::new(cards))));
    let running = BlankBoards::start(&network, &Options::default(), &options, |_| {})?;
    let began = running.now();
    let mut survey = Survey::take(&Interface::over("the line", own)?, &network)?;
    if let Some(finding) = survey.findings.first() {
        return Err(finding.message.clone().into());
    }
    let surveyed = running.now();
    let images = (survey.boards.iter().zip(&plan.switches)).map(|((_, board), switch)| {
        slotbar_config::image_for(&network, &plan, switch, &board.hardware())
    });
    let images = images.collect::<Result<Vec<_>, _>>()?;
    slotbar_host::load(&mut Vec::from_iter(
        survey
            .boards
            .iter_mut()
            .map(|(_, board)| board)
            .zip(&images),
    ))?;
    let ms = |time: slotbar_plan::Nanos| time.0 as f64 / 1e6;
    println!(
        "| {boards} | {:.1} ms | {:.1} ms |",
        ms(surveyed - began),
        ms(running.now() - began)
    );
    Ok(())
}

/// The lengths of the lines that `name` stands for, if it is this table's.
pub fn lines(name: &str) -> Option<Vec<usize>> {
    match name.strip_prefix("loading")? {
        "" => Some(BOARDS.into()),
        number => Some(vec![number.strip_prefix('-')?.parse().ok()?]),
    }
}

pub fn print(lines: Vec<usize>) -> Outcome<()> {
    println!("| boards | checking the cabling | the whole load |\n|---|---|---|");
    lines.into_iter().try_for_each(print_row)
}
