//! From `io_in` to a frame of the device's own.

use super::*;
use slotbar_hdl::{INTERNAL_PORT, Poll, Register};

#[test]
fn frames_leave_on_time_under_a_flood_with_the_samples_of_the_last_instant() {
    for (hardware, egresses) in [(large(), &[0, 1, 2][..]), (small(), &[0])] {
        let fast = sending(
            window(7, INTERNAL_PORT, egresses, 5000, 64),
            [20, 5, 0],
            Some(25 * 8),
        );
        // As near to the first as the planner puts it, and wide enough to need an extension.
        let mut slow = sending(
            window(8, INTERNAL_PORT, egresses, 15_500, 101),
            [91, 3, 5],
            Some(96 * 8 + 7),
        );
        (slow.every, slow.tolerance_ns) = (2, 2400);
        let mut schedule = schedule(&hardware, CYCLE_NS, vec![fast.clone(), slow.clone()]);
        if hardware.has(Feature::Polling) {
            schedule.polls = vec![Poll::new(0, 35_000, 1, 0xFFFF, SOURCE)];
        }
        let mut bench = Bench::with_errors(hardware, &schedule, 3, &[100.0, -100.0, 0.0, 0.0]);
        flood(&mut bench, hardware.ports() - 1, 30);
        let mut expected = Vec::new();
        for cycle in 0..6 {
            run_cycle(&mut bench, cycle, CYCLE_NS);
            let (data, start_ns) = (data(cycle), cycle * CYCLE_NS);
            expected.push((
                start_ns + 5000,
                frame(&fast, cycle as u16, &[(20, &data[..5]), (25, &[1])]),
            ));
            if cycle % 2 == 0 {
                let parts = [(91, &data[5..]), (96, &[0x80])];
                expected.push((start_ns + 15_500, frame(&slow, cycle as u16 / 2, &parts)));
            }
        }
        for &port in egresses {
            assert!(bench.ports[port].seen.len() > expected.len() + 10);
            let (seen, delay) = (
                scheduled(&mut bench, port),
                hardware.port_type(port).launch_delay(),
            );
            assert_eq!(seen.len(), expected.len());
            for ((start_ns, bytes), (arrive_ns, frame)) in seen.iter().zip(&expected) {
                assert_eq!(bytes, frame);
                let delay_ns = start_ns - *arrive_ns as f64;
                let planned = delay.min.0 as f64 - 14.0..=delay.max.0 as f64 + 14.0;
                assert!(planned.contains(&delay_ns), "port {port}: {delay_ns} ns");
            }
        }
        let polls = bench.count(slotbar_hdl::Counter::TxPolls, 0);
        assert_eq!(polls, 6 * schedule.polls.len());
        assert_eq!(
            bench.count(slotbar_hdl::Counter::RedSent, 0),
            expected.len()
        );
        assert_eq!(bench.losses(), []);
    }
}

#[test]
fn a_frame_before_the_first_sample_has_an_empty_field_that_is_not_valid() {
    let own = sending(
        window(7, INTERNAL_PORT, &[0], 5000, 64),
        [20, 8, 0],
        Some(28 * 8),
    );
    let mut schedule = schedule(&small(), CYCLE_NS, vec![own.clone()]);
    schedule.instant = Some(SyncInstant {
        at_ns: 30_000,
        every: 1,
    });
    let mut bench = Bench::new(small(), &schedule, 1);
    device(&mut bench).inputs.io_in.fill(0x77);
    bench.run_until(2.0 * CYCLE_NS as f64);
    let filled = frame(&own, 1, &[(20, &[0x77; 8]), (28, &[1])]);
    assert_eq!(bench.take(0), [frame(&own, 0, &[]), filled]);
}

#[test]
fn the_count_is_that_of_the_streams_periods_in_network_time() {
    let own = sending(window(7, INTERNAL_PORT, &[0], 5000, 64), [20, 8, 0], None);
    // This makes the slot table's period three times the end station's.
    let other = Window::new(0, vec![1], 20_000, TOLERANCE_NS, 64, 3);
    let mut bench = Bench::new(small(), &schedule(&small(), CYCLE_NS, vec![own, other]), 1);
    bench.write(Register::Run.address(), 0);
    for (address, value) in Register::StartTime.split(0x1234_5678) {
        bench.write(address, value);
    }
    bench.write(Register::Run.address(), 1);
    bench.run_for(10_000.0);
    bench.ports[0].seen.clear();
    while bench.ports[0].seen.len() < 4 {
        bench.run_for(1000.0);
    }
    let words = [0, 1, 2, 3].map(|word| bench.read(Register::Time.address() + word));
    let (time_ns, last) = (Register::join(&words), bench.take(0).pop().unwrap());
    assert_eq!(time_ns >> 32, 0x1234_5678);
    assert_eq!(last[18..20], ((time_ns / CYCLE_NS) as u16).to_be_bytes());
}
