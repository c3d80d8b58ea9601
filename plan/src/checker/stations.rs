//! Checks the end stations: that each sends, receives and launches one frame at a time, and that the
//! built-in devices have a sync instant.

use super::flights::{Checker, ensure};
use super::meetings::{self, Use};
use crate::error::PlanError;
use crate::ids::NodeId;
use crate::network::{Network, Stream};
use crate::result::{Plan, Window};
use slotbar_spec::Nanos;
use slotbar_spec::end_station::{INTERNAL_PORT, LAUNCH_JITTER, LEAD, TAIL};
use slotbar_spec::frame::PREAMBLE_BYTES;

impl<'a> Checker<'a> {
    /// How early or late the end stations that may have to start a stream can be; 0 if there are none.
    pub(super) fn launch_error(&self, stream: &Stream) -> i64 {
        let Some(launcher) = self.network.launcher(stream) else {
            return 0;
        };
        let others = stream.senders().filter(|&node| node != stream.from);
        let errors = others.map(|node| self.sync_errors[node.0]);
        errors.fold(self.sync_errors[launcher.0], i64::max) + LAUNCH_JITTER.0
    }

    /// Notes what the end station of `switch` does in a window. `writes` says that it is a sender.
    pub(super) fn note_station(
        &mut self,
        stream: &'a Stream,
        switch: NodeId,
        window: &Window,
        writes: bool,
    ) -> Result<(), PlanError> {
        let start = (window.open - LEAD).0;
        let latest = window.arrive + window.tolerance;
        let end = (latest + Nanos::of_bytes(stream.bytes + PREAMBLE_BYTES) + TAIL).0;
        for (action, does) in [
            ("sends", writes),
            ("launches", !writes && window.ingress == INTERNAL_PORT),
            ("receives", window.egress.contains(&INTERNAL_PORT)),
        ] {
            if does {
                ensure(start >= 0, || {
                    format!("{} needs an end station before its period", stream.name)
                })?;
                self.stations
                    .entry((switch, action))
                    .or_default()
                    .push(Use {
                        stream: &stream.name,
                        start,
                        length: end - start,
                        period: self.cycle * i64::from(stream.every),
                    });
            }
        }
        Ok(())
    }

    pub(super) fn check_stations(&self) -> Result<(), PlanError> {
        for (&(switch, action), uses) in &self.stations {
            if let Some((a, b)) = meetings::find(uses) {
                let name = &self.network.node(switch).name;
                return Err(PlanError::Check(format!(
                    "the end station of {name} {action} {a} and {b} at once"
                )));
            }
        }
        Ok(())
    }
}

pub(super) fn check_instant(network: &Network, plan: &Plan) -> Result<(), PlanError> {
    let Some(instant) = plan.sync_instant else {
        let is_plain = network
            .slotbars()
            .all(|(_, slotbar)| slotbar.device.is_none());
        return ensure(is_plain, || "it has no sync instant".into());
    };
    let is_within = (Nanos(0)..plan.cycle * instant.every).contains(&instant.at);
    ensure(is_within, || {
        "its sync instant lies outside its period".into()
    })?;
    network.streams.iter().try_for_each(|stream| {
        let mut devices = stream.to.iter().chain([&stream.from]);
        let suits = stream.every.is_multiple_of(instant.every)
            || devices.all(|&node| network.built_in(node).is_none());
        ensure(suits, || {
            format!("{} has periods with no sync instant", stream.name)
        })
    })
}
