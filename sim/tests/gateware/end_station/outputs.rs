//! From a frame to `io_out`.

use super::*;
use slotbar_hdl::{Counter, INTERNAL_PORT, Register};

const ARRIVE_NS: u64 = 10_000;
const WATCHDOG_NS: u64 = 3 * CYCLE_NS;
const SAFE: ([u8; 8], bool) = ([0; 8], false);

fn listening(ingress: usize, egress: &[usize]) -> Window {
    taking(
        window(0x1234, ingress, egress, ARRIVE_NS, 90),
        [33, 8, 0],
        WATCHDOG_NS,
    )
}

fn start(hardware: Hardware, windows: &[&Window]) -> Bench {
    let windows = windows.iter().copied().cloned().collect();
    Bench::new(hardware, &schedule(&hardware, CYCLE_NS, windows), 5)
}

fn send(bench: &mut Bench, window: &Window, cycle: u64, frame: &[u8]) {
    bench.send_at(
        window.ingress,
        (cycle * CYCLE_NS + window.arrive_ns) as f64,
        frame,
    );
}

/// Runs until just after the sync instant that follows this cycle's frames.
fn finish(bench: &mut Bench, cycle: u64) -> ([u8; 8], bool) {
    bench.run_until(((cycle + 1) * CYCLE_NS + 1100) as f64);
    applied(bench)
}

#[test]
fn outputs_change_with_one_pulse_at_the_instant_after_their_frame_however_early_or_late() {
    for (hardware, ingress, egress) in paths() {
        for egress in [&[][..], &[egress]] {
            let window = listening(ingress, egress);
            let mut bench = start(hardware, &[&window]);
            let late_ns = TOLERANCE_NS as f64 - frames::symbol_ns(bench.kinds[ingress]);
            for (cycle, off_ns) in (0..).zip([0.0, -(TOLERANCE_NS as f64), late_ns]) {
                let frame = frame(&window, 9, &[(20, &[0xFF; 66]), (33, &data(cycle))]);
                bench.send_at(
                    ingress,
                    (cycle * CYCLE_NS + ARRIVE_NS) as f64 + off_ns,
                    &frame,
                );
                assert_eq!(finish(&mut bench, cycle), (data(cycle), true));
                for port in 0..hardware.ports() {
                    let passed = Vec::from_iter(egress.contains(&port).then(|| frame.clone()));
                    assert_eq!(bench.take(port), passed);
                }
            }
            let changes = std::mem::take(&mut device(&mut bench).changes);
            assert_eq!(changes.len(), 8);
            for (cycle, pulse) in (0..).zip(changes.chunks(2)) {
                let instant_ns = (cycle * CYCLE_NS + 1000) as f64;
                assert_eq!([pulse[0].0, pulse[1].0], [instant_ns, instant_ns + 20.0]);
                assert!(pulse[0].1.io_sync && pulse[0].1.io_out == pulse[1].1.io_out);
            }
            assert_eq!(bench.losses(), []);
        }
    }
}

#[test]
fn outputs_are_ready_for_an_instant_that_is_the_planners_tail_after_their_frame() {
    for (hardware, ingress, _) in paths() {
        let window = listening(ingress, &[]);
        let mut schedule = schedule(&hardware, CYCLE_NS, vec![window.clone()]);
        let latest_ns = ARRIVE_NS + TOLERANCE_NS;
        let at_ns = latest_ns + (90 + 8) * 80 + slotbar_spec::end_station::TAIL.0 as u64;
        schedule.instant = Some(SyncInstant { at_ns, every: 1 });
        let mut bench = Bench::new(hardware, &schedule, 1);
        bench.send_at(
            ingress,
            latest_ns as f64,
            &frame(&window, 0, &[(33, &data(0))]),
        );
        bench.run_until(at_ns as f64 + 40.0);
        assert_eq!(applied(&mut bench), (data(0), true));
    }
}

#[test]
fn no_frame_but_a_good_one_with_the_right_header_in_its_window_changes_an_output() {
    for (hardware, ingress, other) in paths() {
        let window = taking(listening(ingress, &[]), [33, 8, 0], 1_000_000_000);
        let mut bench = start(hardware, &[&window]);
        let kind = bench.kinds[ingress];
        send(
            &mut bench,
            &window,
            0,
            &frame(&window, 0, &[(33, &data(0))]),
        );
        let body = unchecked(&window, 0, &[(33, &data(1))]);
        let good = frames::with_fcs(body.clone());
        let flipped = |bytes: &[u8], at: usize| {
            let mut bytes = bytes.to_vec();
            bytes[at] ^= 1 << (at % 8);
            bytes
        };
        let headers = (0..6)
            .chain(12..18)
            .map(|at| frames::with_fcs(flipped(&body, at)));
        let damaged = [20, 33, 89].map(|at| flipped(&good, at));
        let lengths = [body[..85].to_vec(), [&body[..], &[0]].concat()].map(frames::with_fcs);
        let trailing = [&good[..], &[0]].concat();
        let wrong = headers.chain(damaged).chain(lengths).chain([trailing]);
        let mut attempts: Vec<_> = wrong
            .map(|it| (ingress, 0.0, frames::symbols(kind, &it)))
            .collect();
        let mut broken = frames::symbols(kind, &good);
        broken.last_mut().unwrap().error = true;
        attempts.extend([
            (ingress, 0.0, broken),
            (ingress, -450.0, frames::symbols(kind, &good)),
            (ingress, 450.0, frames::symbols(kind, &good)),
            (other, 0.0, frames::symbols(bench.kinds[other], &good)),
        ]);
        let last = attempts.len() as u64 + 1;
        for (cycle, (port, off_ns, mut symbols)) in (1..).zip(attempts) {
            symbols.extend(frames::idle(kind, 96));
            bench.send_symbols(
                port,
                (cycle * CYCLE_NS + ARRIVE_NS) as f64 + off_ns,
                symbols,
            );
            assert_eq!(
                finish(&mut bench, cycle),
                (data(0), true),
                "attempt {cycle}"
            );
        }
        // The source and the count are not looked at, and nor is the preamble or a dribble nibble.
        let changed = frames::with_fcs(flipped(&flipped(&body, 7), 19));
        let mut symbols = frames::symbols(kind, &changed).split_off(12);
        symbols.extend(
            frames::symbols_of(kind, &[0x22])
                .iter()
                .take(4 / frames::symbol_bits(kind)),
        );
        symbols.extend(frames::idle(kind, 96));
        bench.send_symbols(ingress, (last * CYCLE_NS + ARRIVE_NS) as f64, symbols);
        assert_eq!(finish(&mut bench, last), (data(1), true));
    }
}

#[test]
fn a_window_with_no_egress_sends_a_stray_the_green_way_and_still_takes_its_own() {
    let mut window = listening(1, &[]);
    window.tolerance_ns = 5000;
    let mut bench = start(small(), &[&window]);
    let stray = frames::between(1, 0, 64, 0);
    bench.send_at(1, 5500.0, &stray);
    bench.send(1, &frame(&window, 0, &[(33, &data(0))]));
    assert_eq!(finish(&mut bench, 0), (data(0), true));
    assert_eq!(bench.take(0), [stray]);
    assert_eq!(bench.count(Counter::RedStray, 1), 1);
}

#[test]
fn outputs_are_zero_from_power_up_after_any_streams_watchdog_and_without_lock() {
    for hardware in [large(), small()] {
        let fast = taking(listening(0, &[]), [33, 5, 0], WATCHDOG_NS);
        let mut slow = taking(window(2, 1, &[], 25_000, 64), [20, 3, 5], 5 * CYCLE_NS);
        slow.every = 2;
        let mut bench = start(hardware, &[&fast, &slow]);
        let feed = |bench: &mut Bench, window: &Window, cycle: u64| {
            let field = window.taken.unwrap().field;
            let part = &data(cycle)[field.place as usize..][..field.bytes as usize];
            send(
                bench,
                window,
                cycle,
                &frame(window, 0, &[(field.offset, part)]),
            );
        };
        let both = |fast: u64, slow: u64| {
            let bytes = [&data(fast)[..5], &data(slow)[5..]].concat();
            (bytes.try_into().unwrap(), true)
        };
        for cycle in 0..4 {
            feed(&mut bench, &fast, cycle);
            if cycle == 2 {
                feed(&mut bench, &slow, cycle);
            }
            let expected = if cycle < 2 { SAFE } else { both(cycle, 2) };
            assert_eq!(finish(&mut bench, cycle), expected);
        }
        assert_eq!(bench.read(Register::IoValid.address()), 1);

        let due_ns = (3 * CYCLE_NS + ARRIVE_NS + 98 * 80 + WATCHDOG_NS) as f64;
        feed(&mut bench, &slow, 4);
        bench.run_until(due_ns - 500.0);
        assert_eq!(applied(&mut bench), both(3, 4));
        bench.run_until(due_ns + 250.0);
        assert_eq!(applied(&mut bench), SAFE);
        assert_eq!(bench.read(Register::IoValid.address()), 0);

        feed(&mut bench, &fast, 7);
        bench.run_until((8 * CYCLE_NS) as f64);
        assert_eq!(applied(&mut bench), SAFE);
        assert_eq!(finish(&mut bench, 7), both(7, 4));
        bench.write(Register::Run.address(), 0);
        bench.run_for(80.0);
        assert_eq!(applied(&mut bench), SAFE);
    }
}

#[test]
fn a_frame_for_a_window_with_no_egress_is_no_stray_when_a_gate_turns_to_its_ingress_meanwhile() {
    // Its address ends as a link-local one does, and no gate has port 0 as its source until the launch.
    let own = taking(window(2, 0, &[], 20_000, 64), [20, 8, 0], WATCHDOG_NS);
    let passing = Window::new(1, vec![0], 5000, TOLERANCE_NS, 64, 1);
    let outward = sending(window(3, INTERNAL_PORT, &[1], 5000, 64), [20, 4, 0], None);
    for launch_ns in (21_700..22_400).step_by(50) {
        let inward = sending(
            window(4, INTERNAL_PORT, &[0], launch_ns, 64),
            [20, 4, 4],
            None,
        );
        let mut bench = start(small(), &[&own, &passing, &outward, &inward]);
        send(&mut bench, &own, 0, &frame(&own, 0, &[(20, &data(0))]));
        assert_eq!(finish(&mut bench, 0), (data(0), true));
        assert_eq!(bench.count(Counter::RedStray, 0), 0, "at {launch_ns} ns");
    }
}
