//! What a switch's windows leave for ordinary frames, and the warnings that follow from it.

use crate::network::{End, Network, NodeId, Role, Slotbar};
use crate::result::{PortPlan, SwitchPlan, Window};
use crate::switch_timing::{SYNC_MESSAGE_BYTES, SwitchTiming, TABLE_WINDOWS};
use crate::units::Nanos;
use crate::{MAX_FRAME_BYTES, MIN_FRAME_BYTES};

fn common_cycles<'a>(windows: impl Iterator<Item = &'a Window>) -> u32 {
    windows.fold(1, |cycles, window| num_integer::lcm(cycles, window.every))
}

/// The times between these windows, which are those of one egress and repeat after `cycles`.
fn gaps(windows: &[&Window], cycle: Nanos, cycles: u32) -> Vec<Nanos> {
    let period = cycle * cycles;
    let mut reserved = Vec::new();
    for window in windows {
        for repeat in (0..cycles).step_by(window.every as usize) {
            let open = Nanos((window.open + cycle * repeat).0 % period.0);
            reserved.push((open, open + window.close - window.open));
        }
    }
    reserved.sort();
    reserved.extend(reserved.first().map(|first| (first.0 + period, period)));
    reserved
        .windows(2)
        .map(|pair| pair[1].0 - pair[0].1)
        .collect()
}

pub(super) fn ports(
    network: &Network,
    node: NodeId,
    slotbar: &Slotbar,
    windows: &[Window],
) -> Vec<PortPlan> {
    let cycles = common_cycles(windows.iter());
    let guard = SwitchTiming::of(slotbar.interface).guard;
    let port_plan = |port| {
        let own: Vec<_> = windows
            .iter()
            .filter(|w| w.egress.contains(&port))
            .collect();
        let own_cycles = common_cycles(own.iter().copied());
        let green_gaps = gaps(&own, network.cycle, own_cycles);
        let fitting = green_gaps
            .iter()
            .max()
            .map(|&gap| (gap - guard).0 / 80 - 20);
        let red = own
            .iter()
            .map(|w| (w.close - w.open).0 as f64 / f64::from(w.every));
        PortPlan {
            table_entries: own.iter().map(|w| u64::from(cycles / w.every)).sum(),
            green_share: 1.0 - red.sum::<f64>() / network.cycle.0 as f64,
            largest_green_bytes: match fitting {
                Some(bytes) if bytes < MIN_FRAME_BYTES.into() => 0,
                Some(bytes) => bytes.min(MAX_FRAME_BYTES.into()) as u32,
                None => MAX_FRAME_BYTES,
            },
            period: network.cycle * own_cycles,
            green_gaps,
        }
    };
    (0..network.node(node).ports.len()).map(port_plan).collect()
}

pub(super) fn warnings(network: &Network, switches: &[SwitchPlan]) -> Vec<String> {
    let mut warnings = Vec::new();
    for switch in switches {
        for (port, plan) in switch.ports.iter().enumerate() {
            let end = End {
                node: switch.node,
                port,
            };
            let name = network.end_name(end);
            match plan.largest_green_bytes {
                MAX_FRAME_BYTES => {}
                0 => warnings.push(format!(
                    "{name} has no green gap that an ordinary frame fits, so all are dropped there; \
                     lengthen the cycle"
                )),
                bytes => warnings.push(format!(
                    "the longest green gap of {name} fits {bytes} bytes, so longer ordinary frames \
                     are dropped there; lengthen the cycle, or lower the senders' MTU"
                )),
            }
            let leads_to_switch =
                |&node: &NodeId| matches!(network.node(node).role, Role::Slotbar(_));
            if plan.largest_green_bytes < SYNC_MESSAGE_BYTES
                && (switch.upstream == Some(port)
                    || network.beyond(end).iter().any(leads_to_switch))
            {
                warnings.push(format!(
                    "{name} has no green gap for the messages of the synchronisation, so a switch \
                     will lose its lock; lengthen the cycle"
                ));
            }
            if plan.table_entries > TABLE_WINDOWS {
                warnings.push(format!(
                    "{name} needs {} windows with every repetition counted, and no build holds more \
                     than {TABLE_WINDOWS} a port",
                    plan.table_entries
                ));
            }
        }
    }
    warnings
}
