//! The end station: held frames, the built-in devices, and shared frames.

mod bus;
mod holding;
mod inputs;
mod limits;
mod outputs;
mod shared;

use crate::bench::{self, Bench, Device, rgmii_node, with_options};
use crate::frames;
use slotbar_hdl::{
    Feature, Field, Hardware, MII, RMII, RMII_SHARED, Schedule, Sent, Size, SyncInstant, Taken,
    Window,
};

const CYCLE_NS: u64 = 50_000;
const TOLERANCE_NS: u64 = 260;
const SOURCE: [u8; 6] = [2, 0x11, 0x22, 0x33, 0x44, 0x55];

/// A switch with every type of port and every option. Port 3 is for best-effort frames.
fn large() -> Hardware {
    let plain = Hardware::with_ports(&[&RMII, &MII, &RMII_SHARED, &RMII], Size::Ecp5).unwrap();
    let holding = with_options(plain).with(&[Feature::Holding]).unwrap();
    holding.with_pins(8, 8).unwrap()
}

/// A node of a line on an HX8K.
fn small() -> Hardware {
    let plain = Hardware::with_ports(&[&RMII; 2], Size::Hx8k).unwrap();
    let holding = plain.with(&[Feature::Holding]).unwrap();
    holding.with_pins(8, 8).unwrap()
}

/// Each type of port as an ingress and as an egress, and both sizes.
fn paths() -> [(Hardware, usize, usize); 6] {
    [
        (large(), 0, 1),
        (large(), 1, 2),
        (large(), 2, 0),
        (small(), 1, 0),
        (rgmii_node(), 0, 1),
        (rgmii_node(), 2, 0),
    ]
}

fn schedule(hardware: &Hardware, cycle_ns: u64, windows: Vec<Window>) -> Schedule {
    let mut schedule = bench::schedule(cycle_ns, hardware.ports());
    schedule.sync.address = SOURCE;
    schedule.windows = windows;
    schedule.instant = Some(SyncInstant {
        at_ns: 1000,
        every: 1,
    });
    schedule
}

fn address(number: u16) -> [u8; 6] {
    [3, 0x53, 0x42, 0x77, (number >> 8) as u8, number as u8]
}

fn window(number: u16, ingress: usize, egress: &[usize], arrive_ns: u64, bytes: u32) -> Window {
    let mut window = Window::new(ingress, egress.to_vec(), arrive_ns, TOLERANCE_NS, bytes, 1);
    (window.number, window.destination) = (number, Some(address(number)));
    window
}

fn taking(mut window: Window, [offset, bytes, place]: [u32; 3], watchdog_ns: u64) -> Window {
    let field = Field {
        offset,
        bytes,
        place,
    };
    window.taken = Some(Taken { field, watchdog_ns });
    window
}

fn sending(mut window: Window, [offset, bytes, place]: [u32; 3], valid_bit: Option<u32>) -> Window {
    let field = Field {
        offset,
        bytes,
        place,
    };
    window.sent = Some(Sent { field, valid_bit });
    window
}

/// A window's frame without its FCS, with these bytes at these offsets.
fn unchecked(window: &Window, count: u16, parts: &[(u32, &[u8])]) -> Vec<u8> {
    let (number, count) = (window.number.to_be_bytes(), count.to_be_bytes());
    let kind = [0x88, 0xB6, b'D', 1];
    let mut bytes = [&address(window.number)[..], &SOURCE, &kind, &number, &count].concat();
    bytes.resize(window.bytes as usize - 4, 0);
    for &(offset, part) in parts {
        bytes[offset as usize..][..part.len()].copy_from_slice(part);
    }
    bytes
}

fn frame(window: &Window, count: u16, parts: &[(u32, &[u8])]) -> Vec<u8> {
    frames::with_fcs(unchecked(window, count, parts))
}

/// Eight bytes that differ from one another, and from cycle to cycle.
fn data(cycle: u64) -> [u8; 8] {
    (cycle + 1)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        .to_le_bytes()
}

fn device(bench: &mut Bench) -> &mut Device {
    bench.device.as_mut().unwrap()
}

/// `io_out` and `io_valid`.
fn applied(bench: &mut Bench) -> ([u8; 8], bool) {
    let outputs = device(bench).outputs;
    (outputs.io_out[..8].try_into().unwrap(), outputs.io_valid)
}

/// Has the inputs be `data(cycle)` around that cycle's sync instant and at no other time, and runs to
/// the cycle's end.
fn run_cycle(bench: &mut Bench, cycle: u64, cycle_ns: u64) {
    for (until_ns, inputs) in [(950, [0xEE; 8]), (1030, data(cycle)), (cycle_ns, [0xEE; 8])] {
        device(bench).inputs.io_in[..8].copy_from_slice(&inputs);
        bench.run_until((cycle * cycle_ns + until_ns) as f64);
    }
}

/// Keeps the green phases of all other ports full.
fn flood(bench: &mut Bench, port: usize, frames: usize) {
    for number in 0..frames {
        let frame = frames::frame(
            frames::BROADCAST,
            frames::station(port),
            64 + number % 37,
            0,
        );
        bench.send(port, &frame);
    }
}

/// The process data frames that have left a port since the last call, each with its start.
fn scheduled(bench: &mut Bench, port: usize) -> Vec<(f64, Vec<u8>)> {
    let seen = std::mem::take(&mut bench.ports[port].seen).into_iter();
    let seen = seen.filter(|frame| frame.bytes.starts_with(&address(0)[..4]));
    let whole = seen.inspect(|frame| assert_eq!(frame.preamble_bits, 64));
    whole.map(|frame| (frame.start_ns, frame.bytes)).collect()
}
