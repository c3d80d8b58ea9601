//! The frames of a standard device.

use super::*;
use slotbar_hdl::{Counter, Held, INTERNAL_PORT, Image, Register};

pub(super) fn held(
    number: u16,
    port: usize,
    egress: usize,
    arrive_ns: u64,
    bytes: u32,
    stale_ns: u64,
) -> Window {
    let mut window = window(number, INTERNAL_PORT, &[egress], arrive_ns, bytes);
    window.held = Some(Held { port, stale_ns });
    window
}

fn any(window: &Window, bytes: usize, number: u32) -> Vec<u8> {
    frames::frame(address(window.number), frames::station(0), bytes, number)
}

fn launched(bench: &mut Bench, port: usize) -> Vec<Vec<u8>> {
    scheduled(bench, port)
        .into_iter()
        .map(|(_, frame)| frame)
        .collect()
}

#[test]
fn the_newest_good_frame_is_launched_in_every_period_until_it_is_stale() {
    for (hardware, port, egress) in paths() {
        let window = held(1, port, egress, 45_000, 101, 3 * CYCLE_NS + 999);
        let mut bench = Bench::new(
            hardware,
            &schedule(&hardware, CYCLE_NS, vec![window.clone()]),
            6,
        );
        let (older, newer) = (any(&window, 101, 1), any(&window, 77, 2));
        let mut damaged = any(&window, 101, 3);
        damaged[50] ^= 1;
        let ordinary = frames::frame(address(2), frames::station(port), 64, 5);
        bench.run_until(CYCLE_NS as f64);
        for frame in [&older, &newer, &damaged, &any(&window, 102, 4)] {
            bench.send(port, frame);
        }
        bench.send_at(port, 5.0 * CYCLE_NS as f64, &ordinary);
        bench.run_until(6.5 * CYCLE_NS as f64);
        let (starts_ns, left): (Vec<_>, Vec<_>) = scheduled(&mut bench, egress).into_iter().unzip();
        assert_eq!(left, [newer.clone(), newer.clone(), newer, ordinary]);
        let delay_ns = hardware.port_type(egress).launch_delay().middle().0 as f64;
        for (cycle, start_ns) in (1..4).zip(starts_ns) {
            assert!((start_ns - (cycle * CYCLE_NS + 45_000) as f64 - delay_ns).abs() <= 34.0);
        }
        let counters = [Counter::RxHeld, Counter::RxHeldTooLong, Counter::RxBadFcs];
        assert_eq!(
            counters.map(|counter| bench.count(counter, port)),
            [2, 1, 1]
        );
    }
}

#[test]
fn no_other_port_fills_a_stream_and_nothing_outlasts_the_lock() {
    let window = held(1, 0, 1, 40_000, 64, 1_000_000_000);
    let mut bench = Bench::new(
        large(),
        &schedule(&large(), CYCLE_NS, vec![window.clone()]),
        6,
    );
    let (own, foreign) = (any(&window, 64, 1), any(&window, 64, 2));
    bench.send(0, &own);
    bench.send_at(3, 10_000.0, &foreign);
    bench.run_until(2.0 * CYCLE_NS as f64);
    assert_eq!(launched(&mut bench, 1), [foreign.clone(), own.clone(), own]);
    assert_eq!(launched(&mut bench, 2), [foreign]);
    for run in [0, 1] {
        bench.write(Register::Run.address(), run);
        bench.run_for(2.0 * CYCLE_NS as f64);
    }
    assert!(bench.outputs.locked && launched(&mut bench, 1).is_empty());
}

#[test]
fn a_full_holder_keeps_every_stream_apart_while_two_ports_fill_it() {
    for (hardware, lengths) in [
        (large(), &[1521, 65, 1001, 64, 511, 333, 101, 500][..]),
        (small(), &[447, 65]),
    ] {
        let capacity = hardware.size().end_station();
        assert_eq!(
            (lengths.len(), lengths.iter().sum()),
            (capacity.held_streams, capacity.held_bytes as u32)
        );
        let (mut windows, mut arrive_ns) = (Vec::new(), 300_000);
        for (number, &bytes) in (0..).zip(lengths) {
            let port = if hardware.ports() > 2 {
                2 * usize::from(number % 2)
            } else {
                0
            };
            windows.push(held(number, port, 1, arrive_ns, bytes, 1_000_000_000));
            arrive_ns += u64::from(bytes) * 80 + 3200;
        }
        let mut bench = Bench::new(hardware, &schedule(&hardware, 700_000, windows.clone()), 6);
        for cycle in 0..2 {
            let sent = windows
                .iter()
                .map(|it| any(it, it.bytes as usize, u32::from(it.number) + 10 * cycle));
            let sent: Vec<_> = sent.collect();
            for (window, frame) in windows.iter().zip(&sent) {
                bench.send(window.held.unwrap().port, frame);
            }
            bench.run_until(f64::from(cycle + 1) * 700_000.0);
            assert_eq!(launched(&mut bench, 1), sent);
        }
    }
}

#[test]
fn a_stream_that_is_filled_at_line_rate_never_leaves_as_a_mix_of_two_frames() {
    // The cycle is no multiple of a frame's time, so the launches meet the frames at every point.
    let (window, cycle_ns) = (held(1, 0, 1, 5000, 64, 1_000_000_000), 13_500);
    let mut bench = Bench::new(
        small(),
        &schedule(&small(), cycle_ns, vec![window.clone()]),
        6,
    );
    let sent: Vec<_> = (0..240).map(|number| any(&window, 64, number)).collect();
    sent.iter().for_each(|frame| bench.send(0, frame));
    bench.run_until(118.5 * cycle_ns as f64);
    let places = launched(&mut bench, 1)
        .into_iter()
        .map(|frame| sent.iter().position(|it| *it == frame).unwrap());
    let places: Vec<_> = places.collect();
    assert!(
        places.len() >= 116
            && places
                .windows(2)
                .all(|pair| (2..=3).contains(&(pair[1] - pair[0])))
    );
}

#[test]
fn a_held_frame_reaches_the_switchs_own_device_with_or_without_an_egress() {
    for egress in [vec![], vec![1]] {
        let mut window = taking(
            held(1, 0, 1, 30_000, 64, CYCLE_NS),
            [28, 8, 0],
            2 * CYCLE_NS,
        );
        window.egress = egress;
        let mut bench = Bench::new(
            small(),
            &schedule(&small(), CYCLE_NS, vec![window.clone()]),
            6,
        );
        bench.send(0, &frame(&window, 0, &[(28, &data(0))]));
        bench.run_until(1.5 * CYCLE_NS as f64);
        assert_eq!(applied(&mut bench), (data(0), true));
        assert_eq!(launched(&mut bench, 1).len(), window.egress.len());
        bench.run_until(3.0 * CYCLE_NS as f64);
        assert_eq!(applied(&mut bench), ([0; 8], false));
    }
}

#[test]
fn with_the_large_memories_a_held_frame_leaves_while_the_device_writes_into_another() {
    let (shared, window) = (shared::short(1, 0), held(1, 0, 1, 4500, 64, 1_000_000_000));
    let windows = vec![shared.clone(), window.clone()];
    let refusal = Image::new(&small(), &schedule(&small(), CYCLE_NS, windows.clone())).unwrap_err();
    assert!(refusal.to_string().contains("must take turns"), "{refusal}");

    let mut bench = Bench::new(large(), &schedule(&large(), CYCLE_NS, windows), 6);
    bench.send(0, &any(&window, 64, 1));
    for cycle in 0..3 {
        let [coming, leaving] = shared::passing(&shared, cycle);
        bench.send_at(1, (cycle * CYCLE_NS + shared.arrive_ns) as f64, &coming);
        run_cycle(&mut bench, cycle, CYCLE_NS);
        assert_eq!(launched(&mut bench, 0), [leaving]);
        assert_eq!(
            launched(&mut bench, 1),
            Vec::from_iter((cycle > 0).then(|| any(&window, 64, 1)))
        );
    }
}
