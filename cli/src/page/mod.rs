//! The page of `--html`: one file with its style, its script and its data inside.

mod data;
mod faults;

use crate::failure::Failure;
use crate::project::Project;
use slotbar_plan::Plan;
use slotbar_sim::Report;
use slotbar_tools::OutputFile;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const SCRIPTS: [&str; 6] = [
    include_str!("common.js"),
    include_str!("remarks.js"),
    include_str!("topology.js"),
    include_str!("chart.js"),
    include_str!("streams.js"),
    include_str!("main.js"),
];

/// The summary names this many switches with a build option, and counts the rest.
const MOST_NAMED: usize = 8;

/// A plan's main figures, in words.
pub fn summary(plan: &Plan) -> Vec<String> {
    let mut lines = vec![format!(
        "cycle {}, makespan {}, lower bound {}",
        plan.cycle, plan.span, plan.lower_bound
    )];
    if let Some(wire) = &plan.bound_wire {
        let excess = 100.0 * (plan.span - plan.lower_bound).0 as f64 / plan.lower_bound.0 as f64;
        let verdict = match plan.shortest {
            true => "no plan has a shorter makespan".into(),
            false => format!("the makespan is {excess:.2} % over it"),
        };
        let cause = match plan.bound_streams.len() {
            0 => format!("the wire {wire} sets"),
            count => {
                format!("{count} streams that all meet one another, most on the wire {wire}, set")
            }
        };
        lines.push(format!("{cause} the bound, and {verdict}"));
    }
    lines.extend(plan.cycle_bound.map(|bound| {
        format!("the cycle is the shortest that was found; none can be under {bound}")
    }));
    let mut options: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for switch in &plan.switches {
        for option in &switch.options {
            options
                .entry(option)
                .or_default()
                .push(switch.name.as_str());
        }
    }
    lines.extend(options.into_iter().map(|(option, mut switches)| {
        let more = switches.split_off(switches.len().min(MOST_NAMED)).len();
        let rest = if more > 0 {
            format!(" and {more} more")
        } else {
            String::new()
        };
        format!("built with {option}: {}{rest}", switches.join(", "))
    }));
    lines.extend(plan.sync_instant.map(|instant| {
        format!(
            "the built-in devices sample and change their outputs at {} of every {}",
            instant.at,
            plan.cycle * instant.every
        )
    }));
    lines
}

/// A page that is begun, so that a wrong path is known before a long run.
pub struct Page(OutputFile, PathBuf);

impl Page {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        Ok(Self(
            OutputFile::create(path).map_err(Failure::writing(path))?,
            path.into(),
        ))
    }

    pub fn write(self, project: &Project, report: Option<&Report>) -> Result<(), Failure> {
        let Self(mut file, path) = self;
        let write = || -> io::Result<()> {
            // Only `<` can end a script's text early, and in JSON it occurs only inside strings.
            let data =
                serde_json::to_string(&data::Data::new(project, report))?.replace('<', "\\u003c");
            let (style, script) = (include_str!("page.css"), SCRIPTS.concat());
            write!(
                file,
                include_str!("page.html"),
                style = style,
                data = data,
                script = script
            )?;
            file.finish()
        };
        write().map_err(Failure::writing(&path))
    }
}
