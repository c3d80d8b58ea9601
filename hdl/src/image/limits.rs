//! Refuses a schedule that contradicts itself, or that no table can hold.

use crate::hardware::{BYTE_NS, Error, Feature, Hardware, MAX_FRAME_BYTES};
use crate::schedule::{Poll, Schedule, Window};
use crate::signals::START_DELAY_NS;
use crate::slot_entry::MAX_PERIOD_NS;
use slotbar_spec::end_station::INTERNAL_PORT;
use slotbar_spec::frame::{MIN_FRAME_BYTES, OVERHEAD_BYTES};

pub(super) fn check(hardware: &Hardware, schedule: &Schedule) -> Result<(), Error> {
    for window in &schedule.windows {
        check_window(hardware, window)?;
    }
    for poll in &schedule.polls {
        check_poll(hardware, poll)?;
    }
    super::end_station::check(hardware, schedule)?;
    let shortest_ns = START_DELAY_NS + u64::from(MIN_FRAME_BYTES + OVERHEAD_BYTES) * BYTE_NS;
    if !(shortest_ns..=MAX_PERIOD_NS).contains(&schedule.cycle_ns) {
        return Err(Error::Schedule(format!(
            "the gateware runs cycles from {shortest_ns} ns to {MAX_PERIOD_NS} ns, not {} ns",
            schedule.cycle_ns
        )));
    }
    Ok(())
}

pub(super) fn check_port(hardware: &Hardware, port: usize) -> Result<(), Error> {
    if port < hardware.ports() {
        return Ok(());
    }
    Err(Error::Schedule(format!(
        "the schedule names port {port}, but the switch has {} ports",
        hardware.ports()
    )))
}

fn check_poll(hardware: &Hardware, poll: &Poll) -> Result<(), Error> {
    check_port(hardware, poll.port)?;
    let fault = if !hardware.has(Feature::Polling) {
        "needs a switch that is built with polling; build and flash its bitstream again"
    } else if poll.every == 0 {
        "has a period of 0 cycles"
    } else {
        return Ok(());
    };
    Err(Error::Schedule(format!(
        "the poll at port {} {fault}",
        poll.port
    )))
}

fn check_window(hardware: &Hardware, window: &Window) -> Result<(), Error> {
    let is_launched = window.held.is_some() || window.sent.is_some();
    let ingress = (!is_launched || window.ingress != INTERNAL_PORT).then_some(&window.ingress);
    for &port in window.egress.iter().chain(ingress) {
        check_port(hardware, port)?;
    }
    let fault = if window.egress.contains(&window.ingress) {
        "leaves by the port that it came from"
    } else if window.every == 0 {
        "has a period of 0 cycles"
    } else if matches!(window.destination, Some([0x01, 0x80, 0xC2, 0, 0, 0..16])) {
        "is for a link-local address, which no window takes"
    } else if !(u64::from(MIN_FRAME_BYTES)..=MAX_FRAME_BYTES).contains(&u64::from(window.bytes)) {
        "is not 64 to 1522 bytes long"
    } else {
        return Ok(());
    };
    Err(Error::Schedule(format!(
        "the frame that reaches port {} at {} ns {fault}",
        window.ingress, window.arrive_ns
    )))
}
