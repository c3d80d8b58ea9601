//! `slotbar status NET --interface`: every board of a network, and how the plant differs from the file.

use super::{Arguments, BETWEEN_LOOKS, board, look_up, show};
use crate::failure::{self, Failure};
use crate::print;
use crate::project::Project;
use serde::{Serialize, Serializer};
use slotbar_hdl::Counter;
use slotbar_host::plant::{Finding, LinkStatus};
use slotbar_host::{Interface, Status};
use slotbar_plan::SwitchPlan;

#[derive(Serialize)]
struct Look<'a> {
    #[serde(serialize_with = "by_name")]
    switches: Vec<(&'a str, Status)>,
    links: Vec<LinkStatus>,
    findings: Vec<Finding>,
}

fn by_name<S: Serializer>(switches: &[(&str, Status)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(switches.iter().map(|(name, status)| (name, status)))
}

impl<'a> Look<'a> {
    fn take(project: &'a Project, interface: &Interface) -> Result<Self, Failure> {
        let (network, mut survey) = (&project.network, project.survey(interface)?);
        let links = survey.measure(network, &project.plan)?;
        let statuses = slotbar_host::statuses(survey.boards.iter_mut().map(|(_, board)| board))?;
        let mut switches = Vec::new();
        for ((node, board), mut status) in survey.boards.iter().zip(statuses) {
            survey
                .findings
                .extend(Finding::of_devices(network, *node, &status));
            let name = network.node(*node).name.as_str();
            let switch = project.switch(Some(name))?;
            match project.image(Some(name), &board.hardware()) {
                Ok(image) => look_up(&mut status, switch, &image),
                Err(failure) => {
                    survey
                        .findings
                        .push(Finding::of_board(network, switch, failure.message))
                }
            }
            switches.push((name, status));
        }
        Ok(Self {
            switches,
            links,
            findings: survey.findings,
        })
    }

    /// Prints it, or just the `chosen` switch, and says whether another look is to follow.
    fn show(&self, arguments: &Arguments, chosen: Option<&SwitchPlan>) -> Result<bool, Failure> {
        let Some(chosen) = chosen else {
            return show(arguments, self, &self.lines());
        };
        let Some((_, status)) = self.switches.iter().find(|(name, _)| *name == chosen.name) else {
            let cause = self.findings.first().map(|it| format!("; {}", it.message));
            return Err(differs(&format!(
                "{} does not answer{}",
                chosen.name,
                cause.unwrap_or_default()
            )));
        };
        show(arguments, status, &board::lines(status))
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = vec!["switch\ttime\toutputs\tlosses since power-up".into()];
        lines.extend(
            self.switches
                .iter()
                .map(|(name, status)| summary(name, status)),
        );
        if !self.links.is_empty() {
            lines.push("\nlink\tplanned\tmeasured".into());
        }
        let links = self.links.iter();
        lines.extend(links.map(|it| {
            format!(
                "{}\t{} ns\t{} ns",
                it.ends.join(" - "),
                it.planned_ns,
                it.measured_ns
            )
        }));
        let rows = self
            .switches
            .iter()
            .flat_map(|(name, status)| board::arrivals(status, &format!("{name}:")));
        let rows: Vec<_> = rows.collect();
        if !rows.is_empty() {
            lines.push(format!("\nscheduled frames at\t{}", board::ARRIVALS));
            lines.extend(rows);
        }
        lines.push(String::new());
        lines.extend(self.findings.iter().map(|finding| finding.message.clone()));
        lines.extend(self.findings.is_empty().then(|| {
            "the cabling is the file's, and every stream's delay is within its margin".into()
        }));
        lines
    }
}

fn differs(how: &str) -> Failure {
    Failure::new(
        failure::Status::Fails,
        format!("the plant differs from the file: {how}"),
    )
}

fn summary(name: &str, status: &Status) -> String {
    let time = match status.no_lock {
        None => "locked".into(),
        Some(_) if status.cycle_ns == 0 => "blank".into(),
        Some(cause) => format!("no lock: {cause}"),
    };
    let outputs = status
        .io_valid
        .map_or("-", |is_valid| if is_valid { "valid" } else { "safe" });
    let losses = Counter::ALL
        .iter()
        .filter(|counter| counter.is_loss())
        .filter_map(|counter| {
            let counts = status
                .ports
                .iter()
                .filter_map(|port| port.counters.get(counter.name()));
            let count: u64 = counts.map(|&count| u64::from(count)).sum();
            (count > 0).then(|| format!("{count} {}", counter.name()))
        });
    let losses = losses.reduce(|all, loss| format!("{all}, {loss}"));
    format!(
        "{name}\t{time}\t{outputs}\t{}",
        losses.unwrap_or("none".into())
    )
}

pub(super) fn run(
    arguments: &Arguments,
    project: &Project,
    interface: &str,
) -> Result<(), Failure> {
    let chosen = arguments
        .switch
        .as_deref()
        .map(|name| project.switch(Some(name)))
        .transpose()?;
    let interface = project.interface(interface)?;
    print::warnings(&Vec::from_iter(project.unmanaged()));
    loop {
        let shown = Look::take(project, &interface)
            .and_then(|look| Ok((look.show(arguments, chosen)?, look)));
        match shown {
            Ok((true, _)) => {}
            Ok((false, look)) => {
                return look
                    .findings
                    .first()
                    .map_or(Ok(()), |first| Err(differs(&first.message)));
            }
            // Boards and cables come and go while they are watched.
            Err(failure) if arguments.watch => {
                print::warnings(&[failure.message]);
                std::thread::sleep(BETWEEN_LOOKS);
            }
            Err(failure) => return Err(failure),
        }
    }
}
