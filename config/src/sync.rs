//! The gPTP settings of a switch: whom it follows, whom it sends Sync to, and its PHYs' latencies.

use crate::addresses;
use slotbar_hdl::{PhyLatency, Synchronisation};
use slotbar_plan::{Nanos, Network, PortPlan, Slotbar, SwitchPlan};
use slotbar_spec::Phy;
use slotbar_spec::frame::{OVERHEAD_BYTES, SYNC_MESSAGE_BYTES};

/// The time unit does nothing else while a message waits for its port. So it waits no longer than
/// this for a port on which no node needs the time.
const LONGEST_NEEDLESS_WAIT: Nanos = Nanos(1_000_000);

fn phy_latency(phy: Phy) -> PhyLatency {
    PhyLatency {
        receive_ns: phy.receive.middle().0 as u16,
        transmit_ns: phy.transmit.middle().0 as u16,
    }
}

/// The settings of a switch that sends Sync on no port yet.
pub(crate) fn of_switch(
    network: &Network,
    switch: &SwitchPlan,
    slotbar: &Slotbar,
) -> Synchronisation {
    let mut sync = Synchronisation::default();
    sync.address = addresses::of_switch(switch.node).0;
    sync.upstream = switch.upstream;
    let phys = network
        .ends(switch.node)
        .map(|end| network.planned_phy(slotbar, end));
    sync.phys = phys.map(phy_latency).collect();
    let first = sync.phys.first().copied().unwrap_or_default();
    (sync.phy_receive_ns, sync.phy_transmit_ns) = (first.receive_ns, first.transmit_ns);
    sync
}

/// Has a port send Sync, if its windows leave room for that. `has_switch` says that one lies beyond it.
pub(crate) fn add_port(
    sync: &mut Synchronisation,
    slotbar: &Slotbar,
    port: usize,
    planned: &PortPlan,
    has_switch: bool,
    cycle: Nanos,
) {
    let stalls = !planned.carries_time && planned.message_wait > Some(LONGEST_NEEDLESS_WAIT);
    if stalls || planned.largest_green_bytes < SYNC_MESSAGE_BYTES {
        return;
    }
    if has_switch {
        sync.followers.push(port);
    } else {
        sync.listeners.push(port);
    }
    if !planned.green_gaps.is_empty() {
        let message = Nanos::of_bytes(SYNC_MESSAGE_BYTES + OVERHEAD_BYTES)
            + slotbar.egress_timing(port).guard;
        let gaps = planned.green_gaps.iter();
        let open_ns: i64 = gaps.map(|&gap| (gap - message).0.max(0)).sum();
        // All the time in which no message can start is taken to come in one piece. Over many cycles
        // that is far too much, so it counts only up to a cycle, or to the longest wait that there is.
        let wait = planned
            .message_wait
            .map_or(planned.period, |wait| wait + message);
        let closed_ns = (planned.period.0 - open_ns).min(wait.max(cycle).0) as u64;
        sync.longest_wait_ns = sync.longest_wait_ns.max(closed_ns);
    }
}
