//! What a plan says of process data: the fields, the process images, and how long the data takes.

use super::instant::Exchanges;
use crate::ids::NodeId;
use crate::network::{Network, Stream};
use crate::process_data::ImagePart;
use crate::result::{DevicePlan, FieldPlan, HeldPlan, ImagePlan, StreamPlan, SyncInstant, Window};
use slotbar_spec::Nanos;
use slotbar_spec::end_station::{INTERNAL_PORT, LEAD, TAIL, launches};
use slotbar_spec::frame::PREAMBLE_BYTES;

pub(super) fn fields(network: &Network, stream: &Stream) -> Vec<FieldPlan> {
    let fields = stream.data.iter().flat_map(|data| &data.fields);
    let plans = fields.map(|field| FieldPlan {
        device: network.node(field.device).name.clone(),
        offset: field.offset,
        bytes: field.bytes,
        valid_bit: field.valid_bit,
    });
    plans.collect()
}

/// The built-in device of a switch with these `windows`.
pub(super) fn device(network: &Network, switch: NodeId, windows: &[Window]) -> Option<DevicePlan> {
    let kind = network.built_in(switch)?.feature().name();
    let image = network.process_image_among(switch, windows.iter().map(|it| it.stream_index));
    let named = |parts: Vec<ImagePart>| {
        let plans = parts.into_iter().map(|part| ImagePlan {
            stream: network.streams[part.stream].name.clone(),
            place: part.place,
            bytes: part.bytes,
            offset: part.offset,
        });
        plans.collect()
    };
    Some(DevicePlan {
        kind,
        inputs: named(image.inputs),
        outputs: named(image.outputs),
    })
}

/// How old the data of a held stream can get. At the worst, a frame is whole just too late for a launch.
pub(super) fn held(
    network: &Network,
    stream: &Stream,
    cycle: Nanos,
    margin: Nanos,
    latency: Nanos,
) -> Option<HeldPlan> {
    let holder = network.holder(stream)?;
    let (slotbar, stale) = (
        network.slotbar(holder.node)?,
        network.device(stream.from)?.stale,
    );
    let cable = network.links[network.node(holder.node).ports[holder.port]?].delay;
    let frame = Nanos::of_bytes(stream.bytes + PREAMBLE_BYTES);
    let way_in = cable + network.planned_phy(slotbar, holder).receive.max + frame + TAIL;
    let launch = LEAD + slotbar.timing(INTERNAL_PORT, INTERNAL_PORT).lead + margin * 2;
    let period = cycle * stream.every;
    let age = way_in + period + launch + latency;
    let repetitions = launches(stale, period) - 1;
    Some(HeldPlan {
        by: network.end_name(holder),
        age,
        stale_age: age + Nanos(repetitions * period.0),
    })
}

/// Adds the times from and to the sync instant to the streams of the built-in devices.
pub(super) fn add_latencies(
    streams: &mut [StreamPlan],
    exchanges: &Exchanges,
    cycle: i64,
    instant: SyncInstant,
) {
    let period = exchanges.period(cycle);
    for &(index, exchange) in &exchanges.streams {
        let stream = &mut streams[index];
        let instant = (instant.at - stream.send).0;
        stream.input_latency = exchange.copying.map(|(from, _)| {
            let sampled = from - (from - instant).rem_euclid(period);
            stream.latency - Nanos(sampled)
        });
        stream.output_latency = exchange
            .completing
            .map(|(_, until)| Nanos(until + (instant - until).rem_euclid(period)));
    }
}
