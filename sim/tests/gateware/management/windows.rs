//! Management frames beside windows and floods, and the record of the red frames' arrivals.

use super::*;
use crate::frames::{between, station};
use slotbar_hdl::{Counter, RMII, Register, Window, protocol};

const CYCLE_NS: f64 = 31_250.0;
const ARRIVE_NS: f64 = 3000.0;

/// A window for 200 bytes from port 0 to the manager's port and to port 2, which leaves a gap of about 12 us.
fn with_window() -> Bench {
    let mut schedule = managed(CYCLE_NS as u64);
    let mut window = Window::new(0, vec![MANAGER, 2], ARRIVE_NS as u64, 400, 200, 1);
    window.destination = Some(station(2));
    schedule.windows.push(window);
    schedule.sync.followers = vec![MANAGER, 2];
    Bench::new(hardware(), &schedule, 3)
}

#[test]
fn in_the_shortest_cycle_and_under_a_flood_every_request_is_served_and_no_red_frame_moves() {
    let (mut bench, cycles) = (with_window(), 100);
    for cycle in 1..=cycles {
        let start_ns = f64::from(cycle) * CYCLE_NS;
        bench.send_at(0, start_ns + ARRIVE_NS, &between(0, 2, 200, cycle));
        if cycle % 3 == 0 {
            let onward = body(READ | 1 << 5, cycle, 0, &[1 << 13 | 1]);
            for words in [body(READ, cycle, 0, &read(0, 20)), onward] {
                bench.send_at(MANAGER, start_ns + f64::from(cycle) * 150.0, &frame(&words));
            }
        }
        for number in 0..5 {
            bench.send(3, &crate::frames::frame([0xFF; 6], station(3), 64, number));
        }
    }
    bench.run_until(f64::from(cycles + 1) * CYCLE_NS);
    for port in [MANAGER, 2] {
        let seen = &bench.ports[port].seen;
        let red = seen
            .iter()
            .filter(|it| it.bytes.len() == 200 && has_good_fcs(&it.bytes));
        let latencies: Vec<_> = red
            .zip(&bench.ports[0].sfds_ns)
            .map(|(it, sfd_ns)| it.sfd_ns - sfd_ns)
            .collect();
        assert!(
            latencies.len() == cycles as usize
                && latencies.iter().all(|ns| (100.0..=120.0).contains(ns))
        );
        let count = |bytes| seen.iter().filter(|it| it.bytes.len() == bytes).count();
        assert!(count(64) > 20 && seen.iter().any(|it| it.bytes[12..14] == [0x88, 0xF7]));
    }
    bench.run_for(2.0 * CYCLE_NS);
    let tags = [MANAGER, 2].map(|port| Vec::from_iter((1..=33).map(|third| (port, 3 * third))));
    assert_eq!(
        Vec::from_iter(
            sent(&mut bench)
                .iter()
                .map(|(port, words)| (*port, words[1]))
        ),
        tags.concat()
    );
    assert!(bench.count(Counter::TxQueueFull, 2) > 0);
}

#[test]
fn the_earliest_and_the_latest_arrival_are_kept_to_within_30_ns() {
    let mut bench = with_window();
    let kept = |bench: &mut Bench| {
        let [earliest, latest] =
            [Register::EarliestArrival, Register::LatestArrival].map(|it| bench.read(it.address()));
        protocol::arrivals_ns(&RMII, earliest, latest)
    };
    assert_eq!(kept(&mut bench), None);
    let mut expected = (f64::MAX, f64::MIN);
    // The frame that is 2 us late misses its window, and the one that is for another station strays into it.
    for (cycle, (late_ns, to)) in (1..).zip([
        (0.0, 2),
        (130.0, 2),
        (2000.0, 2),
        (-250.0, 2),
        (-390.0, 3),
        (0.0, 2),
        (380.0, 2),
    ]) {
        let planned_ns = f64::from(4 * cycle) * CYCLE_NS + ARRIVE_NS;
        bench.send_at(0, planned_ns + late_ns, &between(0, to, 64, cycle));
        bench.run_until(planned_ns + CYCLE_NS / 2.0);
        let came_ns = bench.ports[0].starts_ns.last().unwrap() - planned_ns;
        if late_ns < 400.0 && to == 2 {
            expected = (expected.0.min(came_ns), expected.1.max(came_ns));
        }
        let (earliest, latest) = kept(&mut bench).unwrap();
        let errors = [earliest as f64 - expected.0, latest as f64 - expected.1];
        assert!(
            errors.iter().all(|ns| ns.abs() <= 30.0),
            "{errors:?} in cycle {cycle}"
        );
    }
    bench.write(Register::Run.address(), 0);
    assert_eq!(kept(&mut bench), None);
}
