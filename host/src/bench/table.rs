//! The tables that the bench gives its boards.

use super::run::{LARGEST_BYTES, WINDOW_CYCLE_NS};
use crate::connection::Connection;
use crate::error::Error;
use slotbar_hdl::{Image, Register, Schedule, Window};

/// How much earlier or later than calculated a frame may reach its window.
const TOLERANCE_NS: u64 = 1000;

#[derive(Default)]
pub(super) struct Table {
    /// The ingress and the egress of its one window, and when a frame comes.
    pub window: Option<(usize, usize, u64)>,
    /// The port that it takes its time from, and the one that it gives its time to.
    pub upstream: Option<usize>,
    pub follower: Option<usize>,
}

impl Table {
    /// Who may manage the board stays as it is.
    pub fn load(&self, board: &mut Connection) -> Result<(), Error> {
        let mut schedule = Schedule::new(WINDOW_CYCLE_NS);
        schedule.margin_ns = Some(TOLERANCE_NS);
        schedule
            .windows
            .extend(self.window.map(|(ingress, egress, at_ns)| {
                Window::new(ingress, vec![egress], at_ns, TOLERANCE_NS, LARGEST_BYTES, 1)
            }));
        // With no PHY latency stated, the PHYs count as cable, which is the same both ways.
        schedule.sync.address = [0x02, b'S', b'T', 0, 1, self.upstream.is_some().into()];
        schedule.sync.upstream = self.upstream;
        schedule.sync.followers.extend(self.follower);
        schedule.manager_ports = board.read(Register::ManagerPorts)? as u8;
        let image = Image::new(&board.hardware(), &schedule)
            .map_err(|cause| Error::Unsuited(cause.to_string()))?;
        crate::load(&mut [(board, &image)]).map(drop)
    }
}
