//! A bus device, through Wishbone. `cli/tests/benches/bus_device.py` tests the buses' own rules.

use super::*;
use crate::frames::Random;
use crate::grandmaster::{self, Grandmaster};
use slotbar_hdl::{BusRegister, BusRegister::*, INTERNAL_PORT, Register};
use slotbar_spec::end_station::{LEAD, PAGE_BYTES, TAIL};

const LOCKED: u32 = 1;
const VALID: u32 = 2;
const TAKE: u32 = 1;
const HAND_OVER: u32 = 2;
const SAFE: u32 = 2;

fn with_bus(size: Size) -> Hardware {
    let plain = Hardware::with_ports(&[&RMII; 2], size).unwrap();
    plain.with(&[Feature::Bus]).unwrap()
}

/// Gives the word that was read, and the edge at which ACK rose.
fn access(bench: &mut Bench, address: u32, written: Option<u32>) -> (u32, f64) {
    let deadline_ns = bench.now_ns + 200.0;
    let Device {
        inputs, changes, ..
    } = device(bench);
    changes.clear();
    (inputs.address, inputs.select, inputs.request) = (address as u16 / 4, 15, true);
    (inputs.write, inputs.write_data) = (written.is_some(), written.unwrap_or(0));
    loop {
        bench.run_for(1.0);
        assert!(bench.now_ns < deadline_ns, "no answer from {address:#x}");
        let device = device(bench);
        if let Some((at_ns, answer)) = device.changes.pop().filter(|it| it.1.acknowledge) {
            device.inputs.request = false;
            return (answer.read_data, at_ns);
        }
    }
}

fn get(bench: &mut Bench, register: BusRegister) -> u32 {
    access(bench, register as u32, None).0
}

fn set(bench: &mut Bench, register: BusRegister, value: u32) {
    access(bench, register as u32, Some(value));
}

/// The network's time, and the edge that it is of.
fn time(bench: &mut Bench) -> (i64, f64) {
    let (low, answered_ns) = access(bench, TimeLow as u32, None);
    let high = i64::from(get(bench, TimeHigh));
    (high << 32 | i64::from(low), answered_ns - 20.0)
}

fn content(version: u64, bytes: u32) -> Vec<u8> {
    let mut random = Random(version + 1);
    (0..bytes).map(|_| random.below(256) as u8).collect()
}

/// Reads or writes a word at a time, and now and then waits for up to `pause_ns`.
struct Processor {
    random: Random,
    pause_ns: usize,
}

impl Processor {
    fn access(&mut self, bench: &mut Bench, address: u32, written: Option<u32>) -> u32 {
        if self.random.below(32) == 0 {
            bench.run_for(self.random.below(self.pause_ns) as f64);
        }
        access(bench, address, written).0
    }

    fn read(&mut self, bench: &mut Bench, field: Field) -> Vec<u8> {
        let addresses = (Outputs as u32 + field.place..).step_by(4);
        let bytes = addresses.flat_map(|at| self.access(bench, at, None).to_le_bytes());
        bytes.take(field.bytes as usize).collect()
    }

    fn write(&mut self, bench: &mut Bench, address: u32, bytes: &[u8]) {
        for (at, word) in (address..).step_by(4).zip(bytes.chunks(4)) {
            let word = u32::from_le_bytes(word.try_into().unwrap());
            self.access(bench, at, Some(word));
        }
    }
}

/// Asserts that `found` is the newest update that was done by `at_ns`. Each update has its time, and
/// may take effect up to `doubt_ns` after that.
#[track_caller]
fn assert_newest(found: &[u8], updates: &[(f64, Vec<u8>)], at_ns: f64, doubt_ns: f64) {
    let done_by = |ns: f64| updates.partition_point(|update| update.0 <= ns);
    let allowed = &updates[done_by(at_ns - doubt_ns) - 1..done_by(at_ns)];
    assert!(allowed.iter().any(|it| it.1 == found), "at {at_ns} ns");
}

#[test]
fn neither_side_sees_half_an_update_however_they_interleave() {
    for (size, cycle_ns, cycles) in [(Size::Ecp5, 125_000, 150), (Size::Hx8k, CYCLE_NS, 300)] {
        let (hardware, image) = (with_bus(size), size.end_station().image_bytes as u32);
        let (page, last) = (PAGE_BYTES as u32, image - PAGE_BYTES as u32);
        let incoming = [(0, 3000, last - 3, 0), (1, cycle_ns - 15_000, page, last)].map(
            |(port, arrive_ns, bytes, place)| {
                let window = window(port as u16, port, &[], arrive_ns, bytes + 27);
                taking(window, [23, bytes, place], 1_000_000_000)
            },
        );
        let own = window(7, INTERNAL_PORT, &[0], 8000, image + 25);
        let own = sending(own, [20, image, 0], Some((20 + image) * 8));
        let windows = [&incoming[..], std::slice::from_ref(&own)].concat();
        let mut bench = Bench::new(hardware, &schedule(&hardware, cycle_ns, windows), 7);
        assert_eq!(get(&mut bench, ImageBytes), image);

        // After the first cycle, a quarter of the frames are damaged and a quarter are lost.
        let mut random = Random(11);
        let arrivals = incoming.map(|window| {
            let (field, mut good) = (window.taken.unwrap().field, Vec::new());
            for cycle in 0..cycles {
                let content = content(2 * cycle + window.ingress as u64, field.bytes);
                let mut frame = frame(&window, 0, &[(field.offset, &content)]);
                let start_ns = (cycle * cycle_ns + window.arrive_ns) as f64;
                match random.below(4) {
                    0 if cycle > 0 => continue,
                    1 if cycle > 0 => frame[20 + random.below(field.bytes as usize)] ^= 4,
                    _ => good.push((start_ns + f64::from(8 + window.bytes) * 80.0, content)),
                }
                bench.send_at(window.ingress, start_ns, &frame);
            }
            (field, good)
        });

        bench.run_until(cycle_ns as f64 + 1100.0);
        let mut handed = vec![(0.0, vec![0; image as usize + 1])];
        let mut processor = Processor {
            random,
            pause_ns: 1,
        };
        while bench.now_ns < (cycles * cycle_ns) as f64 {
            processor.pause_ns = [1, 500, 5000, 50_000][processor.random.below(4)];
            let (_, taken_ns) = access(&mut bench, Command as u32, Some(TAKE));
            for (field, good) in &arrivals {
                let found = processor.read(&mut bench, *field);
                assert_newest(&found, good, taken_ns, TAIL.0 as f64);
            }
            let inputs = content(1000 + handed.len() as u64, image);
            processor.write(&mut bench, Inputs as u32, &inputs);
            // What lies beyond the image is not the image again.
            processor.write(&mut bench, Inputs as u32 + image, &[0xEE; 4]);
            assert_eq!(access(&mut bench, Outputs as u32 + image, None).0, 0);
            let (_, handed_ns) = access(&mut bench, Command as u32, Some(HAND_OVER));
            handed.push((handed_ns, [&inputs[..], &[1]].concat()));
        }
        let sent = scheduled(&mut bench, 0);
        assert!(sent.len() as u64 >= cycles - 1 && handed.len() > 50);
        for (cycle, (_, frame)) in (0..).zip(sent) {
            assert!(frames::has_good_fcs(&frame));
            let opens_ns = (cycle * cycle_ns + own.arrive_ns - TOLERANCE_NS) as f64;
            let field = &frame[20..frame.len() - 4];
            assert_newest(field, &handed, opens_ns, LEAD.0 as f64);
        }
    }
}

#[test]
fn without_lock_the_outputs_and_the_time_are_zero_and_old_outputs_never_return() {
    let hardware = with_bus(Size::Hx8k);
    let window = taking(window(1, 0, &[], 10_000, 64), [20, 8, 0], 1_000_000_000);
    let schedule = schedule(&hardware, CYCLE_NS, vec![window.clone()]);
    let mut bench = Bench::new(hardware, &schedule, 1);
    bench.send_at(0, 10_000.0, &frame(&window, 0, &[(20, &[0x5A; 8])]));
    bench.run_until(CYCLE_NS as f64 + 1100.0);
    set(&mut bench, InterruptEnable, SAFE);
    let taken = |bench: &mut Bench| {
        set(bench, Command, TAKE);
        [Outputs, Status].map(|register| get(bench, register))
    };
    assert_eq!(taken(&mut bench), [0x5A5A_5A5A, LOCKED | VALID]);
    assert!(!device(&mut bench).outputs.interrupt);

    bench.write(Register::Run.address(), 0);
    assert_eq!(get(&mut bench, Outputs), 0);
    assert!(device(&mut bench).outputs.interrupt);
    assert_eq!((taken(&mut bench), time(&mut bench).0), ([0, 0], 0));
    bench.write(Register::Run.address(), 1);
    bench.run_for(10.0 * CYCLE_NS as f64);
    assert_eq!(taken(&mut bench), [0, LOCKED]);
}

#[test]
fn a_grandmasters_time_is_the_time_units_in_all_64_bits() {
    // With this cycle, the number of the last start's first period has 49 bits.
    const SHORT_NS: i64 = 20_000;
    let hardware = with_bus(Size::Ecp5);
    let schedule = schedule(&hardware, SHORT_NS as u64, Vec::new());
    let mut bench = Bench::new(hardware, &schedule, 1);
    for start_time in [1, 419_095_163, 0, 0x7234_5678] {
        bench.write(Register::Run.address(), 0);
        for (address, value) in Register::StartTime.split(start_time) {
            bench.write(address, value);
        }
        bench.write(Register::Run.address(), 1);
        bench.cycle_starts_ns.clear();
        // The time unit's own register follows only once its program has finished the start.
        while bench.cycle_starts_ns.len() <= 50 {
            bench.run_for(1000.0);
        }
        let (time_ns, at_ns) = time(&mut bench);
        let cycle_start_ns = time_ns - (at_ns - bench.cycle_starts_ns[50]) as i64;
        assert!(cycle_start_ns % SHORT_NS < 20, "{cycle_start_ns}");

        let words = [0, 1, 2, 3].map(|word| bench.read(Register::Time.address() + word));
        let own_ns = Register::join(&words) as i64;
        assert_eq!(time_ns >> 32, start_time as i64);
        let slack_ns = SHORT_NS / 4;
        let between = time_ns - slack_ns..time(&mut bench).0 + slack_ns;
        assert!(between.contains(&own_ns), "{own_ns} and {between:?}");
    }
}

#[test]
fn the_high_half_of_the_time_is_that_of_the_last_read_of_the_low_half() {
    let hardware = with_bus(Size::Ecp5);
    let mut bench = Bench::new(hardware, &schedule(&hardware, CYCLE_NS, Vec::new()), 1);
    bench.write(Register::Run.address(), 0);
    bench.write(Register::Run.address(), 1);
    while !bench.outputs.locked {
        bench.run_for(20.0);
    }
    // Lock comes before time 0, at which every bit of the time changes.
    assert!((get(&mut bench, TimeLow) as i32) < 0);
    bench.run_for(300_000.0);
    set(&mut bench, TimeLow, 0);
    assert_eq!(get(&mut bench, TimeHigh), u32::MAX);
    assert_eq!(time(&mut bench).0 >> 32, 0);
}

#[test]
fn a_followers_time_is_its_grandmasters() {
    let schedule = grandmaster::schedule(Some(0));
    let mut grandmaster = Grandmaster::new(with_bus(Size::Hx8k), &schedule, 80.0);
    grandmaster.run_until_locked(true, 40e6);
    for _ in 0..4 {
        grandmaster.run_for(1e6);
        let (time_ns, at_ns) = time(&mut grandmaster.bench);
        let error_ns = time_ns - grandmaster.time_at(at_ns);
        assert!(error_ns.abs() <= 60, "{error_ns} ns");
    }
}
