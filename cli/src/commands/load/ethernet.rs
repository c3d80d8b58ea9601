//! `slotbar load --interface`: the check of the cabling, and `--watch`.

use super::{Arguments, load};
use crate::failure::{Failure, Status};
use crate::print;
use crate::project::Project;
use slotbar_host::plant::{Finding, Survey};
use slotbar_host::{Connection, Epoch, Interface};
use slotbar_plan::End;
use slotbar_spec::frame::SYNC_MESSAGE_BYTES;
use std::collections::HashMap;
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

fn messages<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<String> {
    findings.into_iter().map(|it| it.message.clone()).collect()
}

fn refusal(messages: &[String]) -> Failure {
    let cause = format!(
        "nothing was loaded; --force loads the boards that answer and have their switch's ports:\n  {}",
        messages.join("\n  ")
    );
    Failure::new(Status::Fails, cause)
}

/// Says so if the plan leaves the boards no way to answer their manager.
fn lockout(project: &Project) -> Option<String> {
    let first = project.network.partner(End {
        node: project.network.manager?,
        port: 0,
    })?;
    let switch = project
        .plan
        .switches
        .iter()
        .find(|switch| switch.node == first.node)?;
    let is_shut = switch.ports[first.port].whole_limit_bytes < SYNC_MESSAGE_BYTES;
    is_shut.then(|| {
        "this plan leaves no gap for the replies to the manager, which would be shut out".into()
    })
}

fn named(project: &Project, survey: Survey) -> Vec<(&str, Connection)> {
    let boards = survey.boards.into_iter();
    boards
        .map(|(node, board)| (project.network.node(node).name.as_str(), board))
        .collect()
}

/// Keeps the boards of a plant loaded.
struct Watch<'a> {
    arguments: &'a Arguments,
    project: &'a Project,
    /// The number of the load that each switch has had from here, until it loses power.
    loaded: HashMap<&'a str, u32>,
    /// Another program has loaded one of them since.
    is_superseded: bool,
}

fn numbers(boards: &mut [(&str, Connection)]) -> Result<Vec<Option<u32>>, Failure> {
    Ok(slotbar_host::load_numbers(
        boards.iter_mut().map(|(_, board)| board),
    )?)
}

impl<'a> Watch<'a> {
    fn load(
        &mut self,
        boards: &mut [(&'a str, Connection)],
        epoch: Option<Epoch>,
    ) -> Result<(), Failure> {
        boards
            .iter()
            .for_each(|(name, _)| _ = self.loaded.remove(name));
        load(self.project, boards, epoch, self.arguments.json)?;
        // If a board loses power just now, the next look finds them all unloaded.
        let numbered = numbers(boards).unwrap_or_default().into_iter().zip(boards);
        self.loaded
            .extend(numbered.filter_map(|(number, (name, _))| Some((*name, number?))));
        Ok(())
    }

    /// Loads the boards that have lost power, and gives what is wrong with the cabling.
    fn reload(&mut self, interface: &Interface) -> Result<Vec<String>, Failure> {
        let project = self.project;
        let survey = project.survey(interface)?;
        let all = messages(&survey.findings);
        // A board that is still off holds no other up. One in the wrong place would get another's outputs.
        let misplaced = messages(
            survey
                .findings
                .iter()
                .filter(|it| !["missing_cable", "no_board"].contains(&it.kind)),
        );
        let (mut boards, mut unloaded) = (named(project, survey), Vec::new());
        for (number, board) in numbers(&mut boards)?.into_iter().zip(boards) {
            match number.zip(self.loaded.get(board.0)) {
                Some((number, &own)) => self.is_superseded |= number != own,
                None => unloaded.push(board),
            }
        }
        if unloaded.is_empty() || self.is_superseded {
            return Ok(all);
        }
        if !misplaced.is_empty() && !self.arguments.force {
            return Err(refusal(&misplaced));
        }
        let is_grandmaster = |name: &str| {
            project
                .switch(Some(name))
                .is_ok_and(|it| it.upstream.is_none())
        };
        let epoch = self
            .arguments
            .epoch
            .filter(|_| unloaded.iter().any(|(name, _)| is_grandmaster(name)));
        self.load(&mut unloaded, epoch).map(|()| all)
    }
}

pub(super) fn run(
    arguments: &Arguments,
    project: &Project,
    interface: &Interface,
) -> Result<(), Failure> {
    let survey = project.survey(interface)?;
    // A board that was loaded under another name gets its new one now.
    let mut told = messages(survey.findings.iter().filter(|it| it.kind != "other_name"));
    told.extend(project.unmanaged());
    told.extend(lockout(project));
    if !told.is_empty() && (!arguments.force || survey.boards.is_empty()) {
        return Err(refusal(&told));
    }
    print::warnings(&told);
    let mut boards = named(project, survey);
    if !arguments.watch {
        return load(project, &mut boards, arguments.epoch, arguments.json);
    }
    let mut watch = Watch {
        arguments,
        project,
        loaded: HashMap::new(),
        is_superseded: false,
    };
    watch.load(&mut boards, arguments.epoch)?;
    while !watch.is_superseded {
        std::thread::sleep(BETWEEN_LOOKS);
        let troubles = watch
            .reload(interface)
            .unwrap_or_else(|failure| vec![failure.message]);
        let new: Vec<_> = troubles
            .iter()
            .filter(|it| !told.contains(it))
            .cloned()
            .collect();
        print::warnings(&new);
        told = troubles;
    }
    let cause = "another load has changed the boards, so this one ends; give that one --watch";
    Err(Failure::new(Status::Fails, cause.to_string()))
}
