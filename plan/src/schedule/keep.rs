//! Keeps the streams of an earlier plan where they are.

use super::problem::Problem;
use super::timeline::Timeline;
use crate::error::PlanError;
use crate::network::{Network, Stream};
use crate::options::Earlier;
use crate::result::Changes;
use crate::switch_timing::cycles;
use slotbar_spec::Nanos;
use std::collections::{HashMap, HashSet};

/// Stored plans hold this, so it must stay as it is.
pub(super) fn fingerprint(network: &Network, stream: &Stream) -> String {
    let mut listeners: Vec<_> = stream
        .to
        .iter()
        .map(|&node| network.node(node).name.as_str())
        .collect();
    let mut leaders: Vec<_> = stream
        .after
        .iter()
        .map(|&leader| network.streams[leader].name.as_str())
        .collect();
    listeners.sort_unstable();
    leaders.sort_unstable();
    let sender = &network.node(stream.from).name;
    let mut text = format!(
        "{sender}\n{}\n{}\n{} {}",
        listeners.join("\t"),
        leaders.join("\t"),
        stream.bytes,
        stream.every
    );
    if let Some(device) = network
        .device(stream.from)
        .filter(|_| stream.polled.is_some())
    {
        text += &format!("\n{} {}", device.response.0, device.response_jitter.0);
    }
    let poller = stream.polled.map(|polled| polled.by.node);
    let timed_by = network.device(poller.unwrap_or(stream.from));
    if let Some(margin) = timed_by.and_then(|device| device.margin) {
        text += &format!("\nmargin {}", margin.0);
    }
    if network.launcher(stream).is_some() {
        let senders = stream
            .senders()
            .map(|node| network.node(node).name.as_str());
        text += &format!("\nlaunched for {}", senders.collect::<Vec<_>>().join("\t"));
    }
    format!("{:08x}", crc32fast::hash(text.as_bytes()))
}

/// Fixes each job that can stay. One that is unchanged must be able to.
pub(super) fn fix(
    network: &Network,
    earlier: &Earlier,
    problem: &mut Problem,
) -> Result<Changes, PlanError> {
    let cycle = i64::from(earlier.cycle_ns);
    let range = cycles(network);
    if network.cycle.is_some_and(|own| own.0 != cycle)
        || !(range.min..=range.max).contains(&Nanos(cycle))
    {
        return Err(PlanError::Keep(format!(
            "the earlier plan has another cycle, {}",
            Nanos(cycle)
        )));
    }
    let old: HashMap<_, _> = earlier
        .streams
        .iter()
        .map(|stream| (&stream.name, stream))
        .collect();
    let (mut changes, mut known) = (Changes::default(), Vec::new());
    for (index, stream) in network.streams.iter().enumerate() {
        match old.get(&stream.name) {
            Some(old) => {
                let changed = old
                    .fingerprint
                    .as_ref()
                    .is_some_and(|old| *old != fingerprint(network, stream));
                known.push((changed, stream.every, old.send_ns, index));
            }
            None => changes.added.push(stream.name.clone()),
        }
    }
    known.sort_unstable();
    let (mut timeline, mut sends) = (
        Timeline::new(problem, cycle),
        vec![None; problem.jobs.len()],
    );
    for (changed, _, send, index) in known {
        let (job, name) = (&problem.jobs[index], &network.streams[index].name);
        // A stream that now follows a new one stays only if there is time for that one before it.
        let in_order = send >= problem.releases[index]
            && problem
                .allowed(index, cycle, |other| sends[other])
                .contains(&send);
        if in_order && send % cycle >= job.earliest && timeline.admits(job, send) {
            timeline.add(job, send);
            (sends[index], changes.kept) = (Some(send), changes.kept + 1);
        } else if changed {
            changes.moved.push(name.clone());
        } else {
            return Err(PlanError::Keep(format!(
                "stream \"{name}\" no longer fits at {}, as the margin, the cables or the switches have changed",
                Nanos(send)
            )));
        }
    }
    problem.fix(sends);
    let present: HashSet<_> = network.streams.iter().map(|stream| &stream.name).collect();
    let names = earlier.streams.iter().map(|stream| &stream.name);
    changes.removed = names
        .filter(|name| !present.contains(name))
        .cloned()
        .collect();
    Ok(changes)
}
