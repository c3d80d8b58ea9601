//! rust-hdl's own simulation and the emitted Verilog must agree on every pin in every step.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slotbar_hdl::{
    Counter, DeviceInputs, Feature, Field, Hardware, Held, Image, Inputs, MII, MacInputs, Outputs,
    Poll, PortType, RGMII, RMII, RMII_SHARED, Schedule, Sent, Size, SyncInstant, Taken, Window,
};
use slotbar_sim::engine::{EngineKind, open};
use slotbar_spec::end_station::INTERNAL_PORT;
use slotbar_spec::frame::PROCESS_DATA_HEADER;
use std::collections::{HashSet, VecDeque};

const PORTS: usize = 4;
const CLOCKS: usize = 5000;

/// The port and the address of the held stream, where there is an end station.
const HELD_PORT: usize = 3;
const HELD_ADDRESS: [u8; 6] = [3, 0, 0, 0, 0, 1];

/// Receive pins for one clock: valid, error and data.
type Pins = (bool, bool, u8);

/// A seeded frame behind a preamble of seeded length. Some are damaged on the way.
fn frame(from: usize, bits: usize, is_held: bool, random: &mut impl Rng) -> Vec<Pins> {
    let to = [[0xFF; 6], [2, 0, 0, 0, 0, random.random_range(0..4)]][random.random_range(0..2)];
    let mut bytes = [to, [2, 0, 0, 0, 0, from as u8]].concat();
    if from == 1 {
        // A peer delay request, which sets the time unit to work.
        bytes[..6].copy_from_slice(&[1, 0x80, 0xC2, 0, 0, 0x0E]);
        bytes.extend([0x88, 0xF7, 0x12, 2, 0, 54, 0]);
        bytes.resize_with(68, || random.random());
    }
    bytes.resize_with(random.random_range(58..72).max(bytes.len()), || {
        random.random()
    });
    if is_held {
        bytes.resize(60, 0);
        bytes[..6].copy_from_slice(&HELD_ADDRESS);
        bytes[12..18].copy_from_slice(&[&PROCESS_DATA_HEADER[..], &[0, 1]].concat());
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    let preamble = vec![0x55; [7, 7, 0, 3][random.random_range(0..4)]];
    let whole = preamble.into_iter().chain([0xD5]).chain(bytes);
    let parts = |byte: u8| {
        (0..8 / bits).map(move |i| (true, false, (byte >> (i * bits)) & ((1 << bits) - 1)))
    };
    let mut pins: Vec<_> = whole.flat_map(parts).collect();
    match random.random_range(0..8) {
        0 => pins[100].1 = true,
        1 => pins[100].2 ^= 1,
        _ => {}
    }
    pins.extend(vec![(false, false, 0); random.random_range(96..400) / bits]);
    pins
}

/// A held stream that the pin device listens to, and a stream that it sends.
fn add_end_station(schedule: &mut Schedule) {
    let field = Field {
        offset: 20,
        bytes: 8,
        place: 0,
    };
    let [mut taken, mut sent] = [(1, vec![]), (2, vec![3])].map(|(number, egress)| {
        let mut window = Window::new(INTERNAL_PORT, egress, 20_000, 260, 64, 1);
        (window.number, window.destination) = (number.into(), Some([3, 0, 0, 0, 0, number]));
        window
    });
    taken.held = Some(Held {
        port: HELD_PORT,
        stale_ns: 100_000,
    });
    taken.taken = Some(Taken {
        field,
        watchdog_ns: 100_000,
    });
    sent.sent = Some(Sent {
        field,
        valid_bit: Some(8 * 28),
    });
    schedule.windows.extend([taken, sent]);
    schedule.instant = Some(SyncInstant {
        at_ns: 27_000,
        every: 1,
    });
}

fn compare(types: [&'static PortType; PORTS], features: &[Feature]) {
    let plain = Hardware::with_ports(&types, Size::Ecp5).unwrap();
    let mut hardware = plain.with(features).unwrap();
    let mut schedule = Schedule::new(31_250);
    schedule.windows = vec![
        Window::new(0, vec![1, 2], 6000, 4000, 80, 1),
        Window::new(3, vec![0], 4000, 3000, 64, 1),
    ];
    if !features.is_empty() {
        schedule.polls = vec![Poll::new(3, 9000, 1, 0x1234, [3, 1, 4, 1, 5, 9])];
        (schedule.fragment_ports, schedule.largest_green_bytes) = (vec![2], vec![130; PORTS]);
    }
    if hardware.has(Feature::Holding) {
        hardware = hardware.with_pins(8, 8).unwrap();
        add_end_station(&mut schedule);
    }
    let writes = Image::new(&hardware, &schedule).unwrap().writes();
    let mut accesses: VecDeque<_> = writes
        .into_iter()
        .map(|(at, value)| (true, at, value))
        .collect();
    let [mut native, mut verilator] =
        [EngineKind::Native, EngineKind::Verilator].map(|e| open(e, &hardware, None).unwrap());

    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut queues = vec![VecDeque::new(); PORTS];
    let (mut inputs, mut outputs) = (Inputs::default(), Outputs::default());
    let (mut red_symbols, mut green_symbols, mut counted) = (0, 0, 0);
    let (mut sent_on_1, bits) = (Vec::new(), types[1].symbol_bits);
    let (mut macs, mut mac_queues) = (MacInputs::default(), vec![VecDeque::new(); PORTS]);
    let (mut device, mut applied) = (DeviceInputs::default(), HashSet::new());
    // An end station takes longer to load, so the time unit starts later.
    let clocks = CLOCKS + if hardware.has_end_station() { 3000 } else { 0 };
    // Four steps to a core clock. The ports' clocks lie in different phases of it.
    for step in 0..4 * clocks {
        inputs.clk = step % 4 >= 2;
        if step % 4 == 0 {
            inputs.rst = step < 4 * 20;
            if outputs.bus_ready && accesses.pop_front().is_some_and(|(write, ..)| !write) {
                counted += u32::from(outputs.bus_read_data);
            }
            if accesses.is_empty() {
                let counter = Counter::ALL[random.random_range(0..Counter::ALL.len())];
                accesses.push_back((false, counter.address(random.random_range(0..PORTS)), 0));
            }
            inputs.bus_request = !inputs.rst && !outputs.bus_ready;
            (inputs.bus_write, inputs.bus_address, inputs.bus_write_data) = accesses[0];
        }
        for (p, queue) in queues.iter_mut().enumerate() {
            let bits = types[p].symbol_bits;
            let (pins, period) = (&mut inputs.ports[p], 2 * bits);
            // RXC has its edges between those of the core clock, and its pins change a step after each.
            let lag = usize::from(types[p].forwards_clock());
            let offset = if types[p].is_synchronous() {
                0
            } else {
                (p << lag) + lag
            };
            let phase = (step + offset) % period;
            pins.rx_dv ^= lag == 1 && phase == bits + lag && pins.rx_er;
            pins.link_up = true;
            (pins.rx_clk, pins.tx_clk) = (phase >= bits, (step + 3 * p) % period >= bits);
            if phase == lag && step > 4 * 1100 {
                if queue.is_empty() {
                    let is_held = hardware.has_device() && p == HELD_PORT;
                    queue.extend(frame(p, bits, is_held, &mut random));
                }
                (pins.rx_dv, pins.rx_er, pins.rxd) = queue.pop_front().unwrap();
            }
        }
        if hardware.has(Feature::CrossbarOnly) {
            for (pins, queue) in macs
                .iter_mut()
                .zip(&mut mac_queues)
                .filter(|_| step % 8 == 0)
            {
                if queue.is_empty() {
                    queue.extend(frame(0, 4, false, &mut random));
                }
                (pins.valid, pins.error, pins.data) = queue.pop_front().unwrap();
            }
            assert_eq!(
                native.meet_macs(&macs),
                verilator.meet_macs(&macs),
                "step {step}"
            );
        }
        if hardware.has_device() {
            if step % 4 == 0 {
                random.fill(&mut device.io_in);
            }
            let pins = verilator.meet_device(&device);
            assert_eq!(native.meet_device(&device), pins, "step {step}");
            applied.extend(pins.io_valid.then_some(pins.io_out));
        }
        outputs = verilator.step(&inputs);
        assert_eq!(native.step(&inputs), outputs, "{types:?}, step {step}");
        if step % (2 * bits) == 0 {
            sent_on_1.push(outputs.ports[1].txd);
        }
        for port in outputs.ports.iter().filter(|port| port.tx_en) {
            *(if port.egress_phase == 2 {
                &mut red_symbols
            } else {
                &mut green_symbols
            }) += 1;
        }
    }
    let answered = sent_on_1
        .windows(16 / bits)
        .any(|s| s.iter().rfold(0, |n, &s| n << bits | u32::from(s)) == 0xF788);
    assert!(answered, "no request was answered");
    assert!(red_symbols > 1000 && green_symbols > 4000 && counted > 0);
    assert_eq!(hardware.has_device(), !applied.is_empty());
}

#[test]
fn the_engines_agree_on_rmii_with_a_shared_clock() {
    compare([&RMII_SHARED; PORTS], &[]);
}

#[test]
fn the_engines_agree_on_rmii_with_own_clocks() {
    compare([&RMII; PORTS], &[]);
}

#[test]
fn the_engines_agree_on_mii() {
    compare([&MII; PORTS], &[]);
}

#[test]
fn the_engines_agree_on_rgmii() {
    compare([&RGMII; PORTS], &[]);
}

#[test]
fn the_engines_agree_on_mixed_ports() {
    compare([&MII, &RMII, &RMII_SHARED, &MII], &[]);
}

#[test]
fn the_engines_agree_with_the_options() {
    compare([&RMII; PORTS], Feature::WITH_GREEN_PATH);
}

#[test]
fn the_engines_agree_with_an_end_station() {
    let features = [Feature::WITH_GREEN_PATH, &[Feature::Holding]].concat();
    compare([&RMII, &MII, &RMII_SHARED, &RMII], &features);
}

#[test]
fn the_engines_agree_on_a_crossbar_only() {
    compare([&RMII; PORTS], &[Feature::CrossbarOnly, Feature::Polling]);
}
