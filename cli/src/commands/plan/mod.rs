//! `slotbar plan`

mod fit;
mod process_data;
mod text;

use crate::failure::{Failure, Status};
use crate::page::Page;
use crate::print;
use crate::project::{Project, Source};
use fit::Tables;
use slotbar_boards::Board;
use slotbar_hdl::Size;
use slotbar_plan::{Plan, export};
use slotbar_tools::OutputFile;
use std::path::PathBuf;

/// With more windows than this, the JSON is not indented.
const MOST_INDENTED: usize = 100_000;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The board whose memories the tables must fit
    #[arg(long, default_value = "colorlight-i5")]
    board: String,
    /// Write a page with the topology and a chart of every wire
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write each device's send times
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Print the tc lines for this Linux device instead of the plan
    #[arg(long, value_name = "DEVICE", conflicts_with = "json")]
    tc: Option<String>,
    /// That device's network interface
    #[arg(long, value_name = "NAME", default_value = "eth0", requires = "tc")]
    interface: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Outcome<'a> {
    table_size: usize,
    errors: &'a [String],
    #[serde(flatten)]
    plan: &'a Plan,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let size = Board::named(&arguments.board)?.size();
    let mut project = Project::planned(&arguments.source, size)?;
    project.small_board = (size != Size::Ecp5).then(|| arguments.board.clone());
    let warnings = fit::warnings(&project, size);
    print::warnings(&warnings);
    project.plan.warnings.extend(warnings);
    let (network, plan) = (&project.network, &project.plan);
    project.check_outputs(&[&arguments.html, &arguments.csv])?;
    let tc = arguments
        .tc
        .as_ref()
        .map(|device| export::tc_lines(network, plan, device, &arguments.interface));
    let tc = tc
        .transpose()
        .map_err(|cause| Failure::new(Status::BadInput, cause))?;
    if let Some(path) = &arguments.html {
        Page::create(path)?.write(&project, None)?;
    }
    // A plan that does not fit is still shown, so that the user can see why. No sender is given it.
    let fits = project.require_fit();
    if let Some(path) = arguments.csv.as_ref().filter(|_| fits.is_ok()) {
        let mut file = OutputFile::create(path).map_err(Failure::writing(path))?;
        export::send_times(network, plan, &mut file)
            .and_then(|()| file.finish())
            .map_err(Failure::writing(path))?;
    }
    let outcome = Outcome {
        table_size: size.windows_per_port(),
        errors: &project.errors(),
        plan,
    };
    match tc {
        Some(_) if fits.is_err() => {}
        Some(lines) => print::raw(&lines)?,
        None if arguments.json => print::json_as(&outcome, text::windows(plan) <= MOST_INDENTED)?,
        None => print::text(&text::lines(network, plan, &Tables::new(&project, size)))?,
    }
    fits
}
