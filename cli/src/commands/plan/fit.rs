//! How a plan fits a board's memories.

use crate::project::Project;
use slotbar_config::address_warnings;
use slotbar_hdl::Size;
use slotbar_plan::{End, shortened};
use std::collections::HashSet;

/// What a board with memories of `size` loses of the plan.
pub fn warnings(project: &Project, size: Size) -> Vec<String> {
    let of_addresses = address_warnings(&project.network, &project.plan, size);
    shortened(
        of_addresses.iter().chain(&project.fit.warnings),
        String::clone,
    )
}

/// The switches' tables, in the memories of one board.
pub struct Tables<'a> {
    size: Size,
    polling: HashSet<End>,
    /// For each of the plan's switches, the entries of each egress.
    entries: &'a [Vec<usize>],
}

impl<'a> Tables<'a> {
    pub fn new(project: &'a Project, size: Size) -> Self {
        let polled = project
            .network
            .streams
            .iter()
            .filter_map(|stream| stream.polled);
        Self {
            size,
            polling: polled.map(|polled| polled.by).collect(),
            entries: &project.fit.entries,
        }
    }

    /// How full the table is at an egress of the plan's `switch`-th switch. Where the egress polls, the
    /// polls' destinations take half of its table.
    pub fn usage(&self, switch: usize, egress: End) -> String {
        let held = self.size.windows_per_port() >> u8::from(self.polling.contains(&egress));
        match self.entries[switch].get(egress.port) {
            Some(taken) => format!("{taken} of {held}"),
            None => "-".into(),
        }
    }
}
