//! `slotbar load --interface`: the check of the cabling, and `--watch`.

use super::{Arguments, load};
use crate::failure::{Failure, Status};
use crate::print;
use crate::project::Project;
use slotbar_host::plant::{Finding, Survey};
use slotbar_host::{Connection, Interface};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

fn messages<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<String> {
    findings.into_iter().map(|it| it.message.clone()).collect()
}

fn refusal(messages: &[String]) -> Failure {
    let cause = format!(
        "the cabling is not the file's, so nothing was loaded; --force loads the boards that answer:\n  {}",
        messages.join("\n  ")
    );
    Failure::new(Status::Fails, cause)
}

fn named(project: &Project, survey: Survey) -> Vec<(&str, Connection)> {
    let boards = survey.boards.into_iter();
    boards
        .map(|(node, board)| (project.network.node(node).name.as_str(), board))
        .collect()
}

/// Loads the boards that have lost power, and gives what is wrong with the cabling.
fn reload(
    arguments: &Arguments,
    project: &Project,
    interface: &Interface,
) -> Result<Vec<String>, Failure> {
    let survey = project.survey(interface)?;
    let all = messages(&survey.findings);
    // A board that is still off holds no other up. One in the wrong place would get another's outputs.
    let misplaced = messages(
        survey
            .findings
            .iter()
            .filter(|it| !["missing_cable", "no_board"].contains(&it.kind)),
    );
    let mut boards = named(project, survey);
    let mut unloaded =
        slotbar_host::unloaded(boards.iter_mut().map(|(_, board)| board))?.into_iter();
    boards.retain(|_| unloaded.next() == Some(true));
    if boards.is_empty() {
        return Ok(all);
    }
    if !misplaced.is_empty() && !arguments.force {
        return Err(refusal(&misplaced));
    }
    let is_grandmaster = |name: &str| {
        project
            .switch(Some(name))
            .is_ok_and(|it| it.upstream.is_none())
    };
    let epoch = arguments
        .epoch
        .filter(|_| boards.iter().any(|(name, _)| is_grandmaster(name)));
    load(project, boards, epoch, arguments.json).map(|()| all)
}

pub(super) fn run(
    arguments: &Arguments,
    project: &Project,
    interface: &Interface,
) -> Result<(), Failure> {
    let survey = project.survey(interface)?;
    let mut told = messages(&survey.findings);
    if !told.is_empty() && !arguments.force {
        return Err(refusal(&told));
    }
    print::warnings(&told);
    load(
        project,
        named(project, survey),
        arguments.epoch,
        arguments.json,
    )?;
    if !arguments.watch {
        return Ok(());
    }
    loop {
        std::thread::sleep(BETWEEN_LOOKS);
        let troubles =
            reload(arguments, project, interface).unwrap_or_else(|failure| vec![failure.message]);
        let new: Vec<_> = troubles
            .iter()
            .filter(|it| !told.contains(it))
            .cloned()
            .collect();
        print::warnings(&new);
        told = troubles;
    }
}
