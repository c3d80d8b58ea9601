//! Where a switch's clocks enter the board, and the rates that they must meet.

use crate::pin::port_pin_name;
use crate::signals::with_all_pins;
use slotbar_hdl::Hardware;
use slotbar_spec::{CLOCK_NS, PinRole, PortType, Stages};

pub(crate) const CORE_MHZ: f64 = 1000.0 / CLOCK_NS as f64;

/// The pin that gives the core clock: the clock pin of the first port that runs on it. Without such
/// a port, the PLL makes the core clock from the board's oscillator.
pub(crate) fn core_pin(hardware: &Hardware) -> Option<String> {
    let ports = hardware.port_types().iter().enumerate();
    ports
        .filter(|(_, port_type)| port_type.is_synchronous())
        .find_map(|(port, port_type)| {
            let clock = with_all_pins(port_type).pin(PinRole::ReceiveClock)?;
            Some(port_pin_name(port, clock))
        })
}

/// The pins that clock the receive half and the transmit half of a port.
pub(crate) fn port_pins(hardware: &Hardware, port: usize) -> Option<[String; 2]> {
    match hardware.port_type(port).clock_pins() {
        Some(pins) => Some(pins.map(|pin| port_pin_name(port, pin))),
        None => core_pin(hardware).map(|pin| [pin.clone(), pin]),
    }
}

/// The rate that the clock at a port's pin `signal` must meet.
pub(crate) fn required_mhz(port_type: &PortType, signal: &str) -> f64 {
    let transmits = port_type
        .clock_pins()
        .is_some_and(|[_, transmit]| transmit == signal);
    // What is taken on the falling edge has only the clock's shortest low time: a start flag, or
    // RX_CTL. The TXC that the switch makes is low for exactly half its period.
    let has_short_phase = match port_type.forwards_clock() {
        true => !transmits,
        false => transmits && port_type.pipeline.start_flag == Stages::Half,
    };
    let period_ns = if has_short_phase {
        2.0 * port_type.pin_timing.pulse_ns
    } else {
        port_type.symbol_ns() as f64
    };
    (100_000.0 / period_ns).ceil() / 100.0
}
