//! Refuses a schedule that asks more of the end station than it has, or that contradicts itself there.

use crate::end_station::layout::{List, held::MAX_LAUNCHES};
use crate::hardware::{CLOCK_NS, Error, Feature, Hardware, Size};
use crate::image::limits::check_port;
use crate::schedule::{Field, Schedule, Window};
use crate::slot_entry::{MAX_ACCEPT_CLOCKS, MAX_PERIOD_NS};
use slotbar_spec::end_station::{
    INTERNAL_PORT, LAUNCH_JITTER, MAX_STALE, MAX_WATCHDOG, PAGE_BYTES,
};
use slotbar_spec::frame::{FCS_BYTES, FIRST_FIELD_OFFSET};
use std::collections::BTreeSet;

const REBUILD: &str = "build and flash its bitstream again";

fn memories(size: Size) -> &'static str {
    if size == Size::Ecp5 { "large" } else { "small" }
}

pub(in crate::image) fn check(hardware: &Hardware, schedule: &Schedule) -> Result<(), Error> {
    let windows = || schedule.windows.iter().filter(|it| it.is_internal());
    windows().try_for_each(|window| check_window(hardware, window))?;
    if schedule.instant.is_some_and(|instant| instant.every == 0) {
        return Err(Error::Schedule(
            "the sync instant has a period of 0 cycles".into(),
        ));
    }
    let (capacity, memories) = (hardware.size().end_station(), memories(hardware.size()));
    let held = windows().filter(|it| it.held.is_some());
    let (held, bytes) = (
        held.clone().count(),
        held.map(|it| it.bytes as usize).sum::<usize>(),
    );
    if held > capacity.held_streams || bytes > capacity.held_bytes {
        return Err(Error::Schedule(format!(
            "it would hold {held} streams of {bytes} bytes in all for standard devices, and the {memories} \
             memories hold {} streams and {} bytes; join or shorten those streams",
            capacity.held_streams, capacity.held_bytes
        )));
    }
    let fillers = windows().filter_map(|it| Some((it.held?.port, it.destination)));
    if fillers.collect::<BTreeSet<_>>().len() < held {
        return Err(Error::Schedule(
            "two of its held streams have the same port and address, so it cannot tell them apart"
                .into(),
        ));
    }
    let inputs = windows().filter_map(|it| Some(it.sent?.field)).collect();
    let outputs = windows().filter_map(|it| Some(it.taken?.field)).collect();
    let [input_pins, output_pins] = hardware.pin_bytes();
    check_fields(hardware, inputs, input_pins, "sends")?;
    check_fields(hardware, outputs, output_pins, "listens to")
}

/// Checks one direction of a built-in device, which has `pins` bytes if it is a pin device.
fn check_fields(
    hardware: &Hardware,
    mut fields: Vec<Field>,
    pins: usize,
    verb: &str,
) -> Result<(), Error> {
    let (capacity, memories) = (hardware.size().end_station(), memories(hardware.size()));
    let has_bus = hardware.has(Feature::Bus);
    let page = if has_bus { PAGE_BYTES as u32 } else { 1 };
    fields.sort_by_key(|field| field.place);
    let end = |field: &Field| u64::from(field.place) + u64::from(field.bytes);
    let bytes = fields.last().map_or(0, end);
    let overlaps = |pair: &[Field]| end(&pair[0]) > u64::from(pair[1].place / page * page);
    Err(Error::Schedule(if fields.len() > capacity.device_streams {
        format!(
            "its built-in device {verb} {} streams, and the {memories} memories hold {}; join those streams",
            fields.len(),
            capacity.device_streams
        )
    } else if has_bus && bytes > capacity.image_bytes as u64 {
        format!(
            "its bus device {verb} {bytes} bytes, with each stream at a multiple of {PAGE_BYTES}, and the \
             {memories} memories hold {}",
            capacity.image_bytes
        )
    } else if !has_bus && bytes > pins as u64 {
        format!("its pin device {verb} {bytes} bytes, but is built with pins for {pins}; {REBUILD}")
    } else if fields.windows(2).any(overlaps) {
        format!("two of the streams that its built-in device {verb} overlap in its process image")
    } else {
        return Ok(());
    }))
}

fn check_window(hardware: &Hardware, window: &Window) -> Result<(), Error> {
    window
        .held
        .iter()
        .try_for_each(|held| check_port(hardware, held.port))?;
    let data = u64::from(FIRST_FIELD_OFFSET)..=u64::from(window.bytes - FCS_BYTES);
    let is_inside = |first: u32, bytes: u32| {
        bytes > 0
            && data.contains(&u64::from(first))
            && data.contains(&(u64::from(first) + u64::from(bytes)))
    };
    let fields = [
        window.sent.map(|it| it.field),
        window.taken.map(|it| it.field),
    ];
    let valid_bit = window.sent.and_then(|sent| sent.valid_bit);
    let starts_here = window.ingress == INTERNAL_PORT;
    let fault = if window.held.is_some() && !hardware.has(Feature::Holding) {
        format!("needs a switch that is built with holding; {REBUILD}")
    } else if fields != [None; 2] && !hardware.has_device() {
        format!("needs a switch with a built-in device; {REBUILD}")
    } else if window.destination.is_none() {
        "needs a destination address, as the end station has to do with it".into()
    } else if window.held.is_some() && (!starts_here || window.sent.is_some()) {
        "is held, so it must start at the internal port and have no other sender".into()
    } else if window.sent.is_some() && (window.taken.is_some() || window.egress.is_empty()) {
        "is sent by the built-in device, so it needs an egress and cannot be for that device".into()
    } else if !fields
        .iter()
        .flatten()
        .all(|it| is_inside(it.offset, it.bytes))
        || valid_bit.is_some_and(|bit| !is_inside(bit / 8, 1))
    {
        "has a field that does not lie between its header and its FCS".into()
    } else if (starts_here || window.sent.is_some()) && window.tolerance_ns < LAUNCH_JITTER.0 as u64
    {
        format!(
            "may start at the internal port, so it needs a tolerance of {LAUNCH_JITTER} or more"
        )
    } else if window.tolerance_ns >= MAX_ACCEPT_CLOCKS * CLOCK_NS / 2 {
        "has too wide a tolerance for the end station; lower the margin".into()
    } else if window
        .held
        .is_some_and(|held| held.stale_ns > MAX_STALE.0 as u64)
    {
        format!("can be held for {MAX_STALE} at the most")
    } else if window
        .taken
        .is_some_and(|taken| taken.watchdog_ns > MAX_WATCHDOG.0 as u64)
    {
        format!("can have a watchdog of {MAX_WATCHDOG} at the most")
    } else {
        return Ok(());
    };
    Err(Error::Schedule(format!(
        "the frame of the window at {} ns {fault}",
        window.arrive_ns
    )))
}

/// Checks that the slot table can span the end station's period.
pub(in crate::image) fn check_period(period_ns: u64) -> Result<(), Error> {
    if period_ns <= MAX_PERIOD_NS {
        return Ok(());
    }
    Err(Error::Schedule(format!(
        "the streams of its end station repeat together only after {} ms, but its table spans at most {} ms; \
         shorten the periods of those streams",
        period_ns / 1_000_000,
        MAX_PERIOD_NS / 1_000_000
    )))
}

/// Checks that the holder can count so many launches of one frame.
pub(super) fn check_launches(launches: u64) -> Result<(), Error> {
    if launches <= MAX_LAUNCHES {
        return Ok(());
    }
    Err(Error::Schedule(format!(
        "a held frame would be launched {launches} times before it is stale, and {MAX_LAUNCHES} is the most"
    )))
}

/// Checks that a list of `needed` entries, which repeats after so many `cycles`, fits.
pub(super) fn check_list(list: List, needed: u64, size: Size, cycles: u64) -> Result<(), Error> {
    let room = size.end_station().list_entries;
    if needed <= room as u64 {
        return Ok(());
    }
    let what = match list {
        List::Sending => "frames to send",
        List::Receiving => "frames to receive",
        List::Instants => "sync instants",
        List::Holding => "held frames to launch",
    };
    Err(Error::Schedule(format!(
        "its end station has {needed} {what} in the {cycles} cycles after which its streams repeat together, \
         and the {} memories hold {room}; bring the periods of those streams closer together",
        memories(size)
    )))
}

/// Says that an entry of a list falls due at `at_ns`, before the last is done with.
pub(super) fn overlap(list: List, at_ns: u64, hardware: &Hardware) -> Error {
    let shares_launcher =
        hardware.has_device() && hardware.has(Feature::Holding) && !hardware.has_two_launchers();
    let help = match list == List::Sending && shares_launcher {
        true => {
            "; with the small memories, held frames and those of the built-in device must take turns, so \
                 lengthen the cycle or use a board with the large memories"
        }
        false => "",
    };
    Error::Schedule(format!(
        "its end station is needed for a frame at {at_ns} ns, while it is busy with another{help}"
    ))
}
