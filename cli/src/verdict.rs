//! Whether a simulation kept its plan.

use slotbar_sim::{Report, StreamReport};

fn of_stream(stream: &StreamReport) -> String {
    match stream.fields_sent.zip(stream.fields_right) {
        Some((sent, right)) if right < sent => format!(
            "{} of the {sent} fields of {} were not right",
            sent - right,
            stream.name
        ),
        _ => format!("frames of {} were lost or late", stream.name),
    }
}

/// Each way in which it did not, in words.
pub fn failures(report: &Report) -> Vec<String> {
    let failed = report
        .streams
        .iter()
        .filter(|stream| !stream.kept_its_plan())
        .map(of_stream);
    let adrift = report
        .sync
        .followers
        .iter()
        .filter(|f| f.max_offset > f.planned_offset || f.lock_losses > 0)
        .map(|follower| format!("{} did not keep the grandmaster's time", follower.name));
    let timeless = report.sync.devices.iter().filter_map(|device| {
        let (name, cause) = (&device.name, device.cause.as_ref()?);
        Some(format!("{name} cannot keep the network's time: {cause}"))
    });
    failed.chain(adrift).chain(timeless).collect()
}
