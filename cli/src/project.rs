//! What every command starts with: a network file, its plan, and one of its switches.

use crate::failure::{Failure, Status};
use crate::print;
use slotbar_hdl::{Hardware, Image, Size};
use slotbar_plan::{Network, Plan, SwitchPlan, TrafficSource};
use std::path::{Path, PathBuf};

pub struct Project {
    path: PathBuf,
    pub network: Network,
    pub plan: Plan,
}

impl Project {
    /// Reads and plans a network, and prints the plan's warnings.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let network = Network::load(path)?;
        let plan = slotbar_plan::plan(&network)?;
        print::warnings(&plan.warnings);
        Ok(Self {
            path: path.into(),
            network,
            plan,
        })
    }

    /// Refuses to write over the network file or one of its captures.
    pub fn check_output(&self, output: &Path) -> Result<(), Failure> {
        let captures = self
            .network
            .traffic
            .iter()
            .filter_map(|traffic| match &traffic.source {
                TrafficSource::Capture(path) => Some(path),
                _ => None,
            });
        let mut inputs = captures
            .chain([&self.path])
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

    /// The switch called `name`, or the only slotbar switch.
    pub fn switch(&self, name: Option<&str>) -> Result<&SwitchPlan, Failure> {
        let switches = &self.plan.switches;
        let names: Vec<_> = switches.iter().map(|switch| switch.name.as_str()).collect();
        let names = names.join(", ");
        let chosen = match (name, &switches[..]) {
            (_, []) => Err("this network has no slotbar switch".into()),
            (None, [only]) => Ok(only),
            (None, _) => Err(format!("choose a switch with --switch: {names}")),
            (Some(name), _) => (switches.iter().find(|switch| switch.name == name)).ok_or(format!(
                "no slotbar switch is named \"{name}\"; there are: {names}"
            )),
        };
        chosen.map_err(|cause| Failure::new(Status::BadInput, cause))
    }

    /// The gateware of that switch.
    pub fn gateware(&self, name: Option<&str>, size: Size) -> Result<(Hardware, Image), Failure> {
        let (hardware, image) = slotbar_sim::configure(&self.network, self.switch(name)?, size)?;
        print::warnings(image.warnings());
        Ok((hardware, image))
    }
}
