//! What every command starts with: a network file, its plan, and one of its switches.

use crate::failure::{Failure, Status};
use crate::print;
use slotbar_boards::Board;
use slotbar_config::{Chip, Fit};
use slotbar_hdl::{Hardware, Image, Size};
use slotbar_host::plant::Survey;
use slotbar_host::{Connection, Interface};
use slotbar_plan::{Earlier, Method, Network, Options, Plan, Slotbar, SwitchPlan, TrafficSource};
use slotbar_spec::Phy;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const NO_SLOTBAR: &str = "this network has no slotbar switch";

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// List scheduling, with a search over orders
    List,
    /// Slots, most conflicts first
    Greedy,
    /// Slots, fewest colours left first
    Dsatur,
    /// The fewest slots, for unicast through one full-duplex switch
    Bipartite,
}

fn effort(text: &str) -> Result<f64, &'static str> {
    let effort = text
        .parse()
        .ok()
        .filter(|effort| (0.0..=1e6).contains(effort));
    effort.ok_or("it is a number from 0 to 1000000, and 1 is the usual")
}

/// A network file, and how to plan it. Equal arguments give the same plan in every command.
#[derive(clap::Args)]
pub struct Source {
    /// The network file
    net: PathBuf,
    /// How to choose the send times
    #[arg(
        long,
        value_enum,
        ignore_case = true,
        default_value = "list",
        help_heading = "Planning"
    )]
    method: MethodName,
    /// How long to search, as a multiple of the usual. 0 takes the first plan that fits
    #[arg(long, value_name = "N", default_value = "1", value_parser = effort, help_heading = "Planning")]
    effort: f64,
    /// Leave the streams of this earlier plan where they are: the output of `slotbar plan --json`
    #[arg(long, value_name = "OLD", help_heading = "Planning")]
    keep: Option<PathBuf>,
}

/// A network file, and one of its switches.
#[derive(clap::Args)]
pub struct SwitchSource {
    #[command(flatten)]
    pub source: Source,
    /// Which switch, where there are several
    #[arg(long, value_name = "NAME")]
    switch: Option<String>,
}

impl SwitchSource {
    /// The name that `--switch` gives.
    pub fn name(&self) -> Option<&str> {
        self.switch.as_deref()
    }
}

pub struct Project {
    pub path: PathBuf,
    kept: Option<PathBuf>,
    pub network: Network,
    pub plan: Plan,
    /// How the plan fits the memories that it is held to.
    pub fit: Fit,
    /// The board that has those, if a larger one could do better.
    pub small_board: Option<String>,
}

impl Project {
    /// Reads and plans a network, and prints the plan's warnings. A plan that no board holds is refused.
    pub fn open(source: &Source) -> Result<Self, Failure> {
        let project = Self::planned(source, Size::Ecp5)?;
        project.require_fit().map(|()| project)
    }

    /// The same for memories of `size`, whether the plan fits them or not.
    pub fn planned(source: &Source, size: Size) -> Result<Self, Failure> {
        let network = Network::load(&source.net)?;
        let mut options = Options::default();
        options.method = match source.method {
            MethodName::List => Method::List,
            MethodName::Greedy => Method::Greedy,
            MethodName::Dsatur => Method::Dsatur,
            MethodName::Bipartite => Method::Bipartite,
        };
        options.effort = source.effort;
        options.keep = source.keep.as_deref().map(Earlier::load).transpose()?;
        let plan = slotbar_plan::plan_with(&network, &options)?;
        print::warnings(&plan.warnings);
        for note in &plan.notes {
            print::note(format_args!("note: {note}"));
        }
        let fit = Fit::new(&network, &plan, size);
        Ok(Self {
            path: source.net.clone(),
            kept: source.keep.clone(),
            small_board: None,
            fit,
            network,
            plan,
        })
    }

    /// Why switches cannot hold their tables.
    pub fn errors(&self) -> Vec<String> {
        let errors = self
            .fit
            .refusals
            .iter()
            .map(|error| match &self.small_board {
                Some(board) => format!("{board} cannot hold the table of {error}"),
                None => error.to_string(),
            });
        errors.collect()
    }

    /// Fails with the first of the [`errors`](Self::errors).
    pub fn require_fit(&self) -> Result<(), Failure> {
        let cause = match &self.errors()[..] {
            [] => return Ok(()),
            [only] => only.clone(),
            all @ [first, ..] => format!(
                "{first}. In all, {} switches cannot hold their tables; `plan --json` lists them",
                all.len()
            ),
        };
        Err(Failure::new(Status::Fails, cause))
    }

    /// Refuses outputs that are inputs, or that are named twice.
    pub fn check_outputs(&self, outputs: &[&Option<PathBuf>]) -> Result<(), Failure> {
        let mut taken = HashSet::new();
        for path in outputs.iter().copied().flatten() {
            self.check_output(path)?;
            if !taken.insert(
                path.canonicalize()
                    .or_else(|_| std::path::absolute(path))
                    .ok(),
            ) {
                return Err(Failure::new(
                    Status::BadInput,
                    format!("two outputs name the same file, {}", path.display()),
                ));
            }
        }
        Ok(())
    }

    /// Refuses to write over the network file, one of its captures or the plan that is kept.
    pub fn check_output(&self, output: &Path) -> Result<(), Failure> {
        let captures = self
            .network
            .traffic
            .iter()
            .filter_map(|traffic| match &traffic.source {
                TrafficSource::Capture(path) => Some(path),
                _ => None,
            });
        let inputs = captures.chain([&self.path]).chain(&self.kept);
        refuse_overwriting(inputs.map(PathBuf::as_path), output)
    }

    /// The switch called `name`, or the only slotbar switch.
    pub fn switch(&self, name: Option<&str>) -> Result<&SwitchPlan, Failure> {
        let switches = &self.plan.switches;
        let names: Vec<_> = switches.iter().map(|switch| switch.name.as_str()).collect();
        let names = names.join(", ");
        let chosen = match (name, &switches[..]) {
            (_, []) => Err(NO_SLOTBAR.into()),
            (None, [only]) => Ok(only),
            (None, _) => Err(format!("choose a switch with --switch: {names}")),
            (Some(name), _) => (switches.iter().find(|switch| switch.name == name)).ok_or(format!(
                "no slotbar switch is named \"{name}\"; there are: {names}"
            )),
        };
        chosen.map_err(|cause| Failure::new(Status::BadInput, cause))
    }

    /// The settings of that switch.
    pub fn slotbar(&self, name: Option<&str>) -> Result<&Slotbar, Failure> {
        let slotbar = self.network.slotbar(self.switch(name)?.node);
        slotbar.ok_or(Failure::new(Status::BadInput, NO_SLOTBAR))
    }

    /// That switch's PHY at each port of `hardware` that has pins.
    pub fn phys(&self, name: Option<&str>, hardware: &Hardware) -> Result<Vec<Phy>, Failure> {
        let slotbar = self.slotbar(name)?;
        let ports = 0..hardware.phys();
        Ok(ports.map(|port| slotbar.port(port).phy).collect())
    }

    /// The gateware of that switch.
    pub fn gateware(&self, name: Option<&str>, size: Size) -> Result<(Hardware, Image), Failure> {
        let (hardware, image) =
            slotbar_config::configure(&self.network, &self.plan, self.switch(name)?, size)?;
        print::warnings(image.warnings());
        Ok((hardware, image))
    }

    /// The same for a board.
    pub fn board_gateware(
        &self,
        name: Option<&str>,
        board: &Board,
    ) -> Result<(Hardware, Image), Failure> {
        let (hardware, image) =
            chip(board).configure(&self.network, &self.plan, self.switch(name)?)?;
        print::warnings(image.warnings());
        Ok((hardware, image))
    }

    /// Looks for the file's boards from an interface of its manager.
    pub fn survey(&self, interface: &Interface) -> Result<Survey, Failure> {
        Ok(Survey::take(interface, &self.network)?)
    }

    /// Names the switches that the manager does not reach, if there are any.
    pub fn unmanaged(&self) -> Option<String> {
        let switches = self
            .plan
            .switches
            .iter()
            .filter(|it| it.manager_port.is_none());
        let names = switches
            .map(|it| it.name.clone())
            .reduce(|all, name| format!("{all}, {name}"))?;
        Some(format!(
            "the manager does not reach {names}, which only a serial port does"
        ))
    }

    /// Opens the interface by which this computer is the file's manager.
    pub fn interface(&self, name: &str) -> Result<Interface, Failure> {
        if self.network.manager.is_none() {
            return Err(Failure::new(
                Status::BadInput,
                format!(
                    "{} names no manager, so its switches take no management frames; name this computer's device at \
                     its top, as in manager = \"plc\"",
                    self.path.display()
                ),
            ));
        }
        Ok(Interface::open(name)?)
    }

    /// What to load into that switch's board. A board with other ports is refused.
    pub fn image_to_load(
        &self,
        name: Option<&str>,
        board: &mut Connection,
    ) -> Result<Image, Failure> {
        let image = self.image(name, &board.hardware())?;
        board.check(&image)?;
        print::warnings(&board.warnings(&image)?);
        Ok(image)
    }

    /// What to load into that switch, on a board whose bitstream has the hardware `built`.
    pub fn image(&self, name: Option<&str>, built: &Hardware) -> Result<Image, Failure> {
        let image =
            slotbar_config::image_for(&self.network, &self.plan, self.switch(name)?, built)?;
        print::warnings(image.warnings());
        Ok(image)
    }
}

/// What a board's FPGA has room for.
pub fn chip(board: &Board) -> Chip {
    Chip::new(board.size(), board.is_ecp5())
}

/// Refuses an output that is one of `inputs`.
pub fn refuse_overwriting<'a>(
    inputs: impl IntoIterator<Item = &'a Path>,
    output: &Path,
) -> Result<(), Failure> {
    let mut inputs = inputs
        .into_iter()
        .filter_map(|path| path.canonicalize().ok());
    if output
        .canonicalize()
        .is_ok_and(|output| inputs.any(|input| input == output))
    {
        let cause = format!(
            "{} is an input; choose another name for the output",
            output.display()
        );
        return Err(Failure::new(Status::BadInput, cause));
    }
    Ok(())
}
