//! The red path: its latency, and what it does with what PHYs really deliver.

use crate::bench::{Bench, each_type, four_ports, schedule};
use crate::frames::{self, BROADCAST, between, odd_deliveries, symbol_ns, wire_ns};
use slotbar_hdl::{Counter, PortKind, Schedule, Window};

const ARRIVE_NS: f64 = 2000.0;

/// One window a cycle, from port 0 to port 1.
fn one_window(cycle_ns: u64, bytes: usize) -> Schedule {
    let mut schedule = schedule(cycle_ns, 4);
    let window = Window::new(0, vec![1], ARRIVE_NS as u64, 250, bytes as u32, 1);
    schedule.windows.push(window);
    schedule
}

/// The latency of a whole preamble lies above the first figure and at or below the second.
pub fn latency_range(kind: PortKind) -> (f64, f64) {
    match kind {
        PortKind::RmiiShared => (59.999, 60.0),
        PortKind::Rmii => (100.0, 120.0),
        PortKind::Mii => (120.0, 160.0),
    }
}

#[test]
fn latency_is_the_same_for_every_length_and_within_a_clock_for_every_phase() {
    for (kind, hardware) in each_type() {
        for seed in 0..8 {
            let mut bench = Bench::new(hardware, &one_window(130_000, 1522), seed);
            let sent = [64, 65, 700, 1522].map(|length| between(0, 1, length, 1));
            for (cycle, frame) in sent.iter().enumerate() {
                bench.send_at(0, cycle as f64 * 130_000.0 + ARRIVE_NS, frame);
            }
            bench.drain();
            let pairs = bench.ports[1].seen.iter().zip(&bench.ports[0].sfds_ns);
            let latencies: Vec<_> = pairs.map(|(seen, sfd)| seen.sfd_ns - sfd).collect();
            let (low, high) = latency_range(kind);
            assert!(
                low < latencies[0] && latencies[0] <= high,
                "{hardware:?}: {latencies:?}"
            );
            assert_eq!(latencies, [latencies[0]; 4], "{hardware:?}");
            assert_eq!(bench.take(1), sent);
        }
    }
}

#[test]
fn flooding_every_other_port_moves_no_red_frame() {
    for (_, hardware) in each_type() {
        let run = |flooded: bool| {
            let ppm = [70.0, -90.0, 30.0, -10.0];
            let mut bench = Bench::with_errors(hardware, &one_window(140_000, 64), 3, &ppm);
            for cycle in 0..12 {
                bench.send_at(
                    0,
                    f64::from(cycle) * 140_000.0 + ARRIVE_NS,
                    &between(0, 1, 64, 0),
                );
            }
            for (port, length) in [(1, 64), (2, 1518), (3, 333)]
                .into_iter()
                .filter(|_| flooded)
            {
                for number in 0..(1_680_000.0 / wire_ns(length)) as u32 {
                    let frame = frames::frame(BROADCAST, frames::station(port), length, number);
                    bench.send(port, &frame);
                }
            }
            bench.run_until(1_680_000.0);
            let mut seen = std::mem::take(&mut bench.ports[1].seen);
            assert_eq!(seen.len() > 24, flooded);
            seen.retain(|frame| frame.bytes == between(0, 1, 64, 0));
            seen
        };
        let quiet = run(false);
        assert_eq!(quiet.len(), 12);
        assert_eq!(run(true), quiet, "{hardware:?}");
    }
}

#[test]
fn the_longest_frame_survives_clocks_200_ppm_apart() {
    for (kind, hardware) in each_type().filter(|&(kind, _)| kind != PortKind::RmiiShared) {
        for ppm in [100.0, -100.0] {
            // An RGMII egress runs on the bench's own time, so the ingress has all of the error.
            let share = if hardware.port_type(1).forwards_clock() {
                2.0
            } else {
                1.0
            };
            let errors = [share * ppm, -ppm, 0.0, 0.0];
            let mut bench = Bench::with_errors(hardware, &one_window(127_000, 1522), 5, &errors);
            let sent: Vec<_> = (0..24).map(|number| between(0, 1, 1522, number)).collect();
            for (cycle, frame) in sent.iter().enumerate() {
                bench.send_at(0, cycle as f64 * 127_000.0 + ARRIVE_NS + 250.0, frame);
            }
            bench.run_until(24.0 * 127_000.0);
            let pairs = bench.ports[1].seen.iter().zip(&bench.ports[0].sfds_ns);
            let latencies: Vec<_> = pairs.map(|(seen, sfd)| seen.sfd_ns - sfd).collect();
            let lowest = latencies.iter().copied().fold(f64::MAX, f64::min);
            let highest = latencies.iter().copied().fold(0.0, f64::max);
            assert!(highest - lowest <= symbol_ns(kind), "{latencies:?}");
            assert!(highest < latency_range(kind).1 + 0.2, "{latencies:?}");
            assert_eq!(bench.take(1), sent, "{hardware:?} at {ppm} ppm");
            assert_eq!(bench.losses(), []);
        }
    }
}

#[test]
fn short_preambles_early_carrier_toggling_and_dribble_pass_on_both_paths() {
    for (kind, hardware) in each_type() {
        for (length, ingress) in [(64, 0), (64, 2), (65, 2)] {
            let mut bench = Bench::new(hardware, &one_window(40_000, 64), 2);
            let frame = between(ingress, 1, length, 7);
            let forms = odd_deliveries(kind, &frame);
            let count = forms.len();
            for (cycle, (early, symbols)) in forms.into_iter().enumerate() {
                let at_ns = cycle as f64 * 40_000.0 + ARRIVE_NS + 250.0 - early as f64 * 20.0;
                bench.send_symbols(ingress, at_ns, symbols);
            }
            bench.drain();
            assert_eq!(
                bench.take(1),
                vec![frame; count],
                "{hardware:?} from {ingress}"
            );
            let red = if ingress == 0 { count } else { 0 };
            assert_eq!(bench.count(Counter::RedSent, 1), red);
            assert_eq!(bench.count(Counter::RedReceived, 0), red);
        }
    }
}

#[test]
fn only_a_frame_that_starts_in_the_window_is_taken() {
    for (kind, hardware) in each_type() {
        for (seed, margin) in [(0, 250.0_f64), (1, 250.0), (2, 0.0), (3, 1003.0)] {
            let mut schedule = one_window(31_250, 64);
            schedule.windows[0].tolerance_ns = margin as u64;
            let mut bench = Bench::new(hardware, &schedule, seed);
            let offsets = (-30..=30).map(|step| f64::from(step) * 13.0);
            let offsets = offsets.map(|near: f64| near + (margin - 200.0).max(0.0) * near.signum());
            for (cycle, offset) in offsets.enumerate() {
                let arrive_ns = cycle as f64 * 31_250.0 + ARRIVE_NS;
                bench.send_at(0, arrive_ns + offset, &between(0, 2, 64, 0));
                bench.run_until(arrive_ns + 25_000.0);
                let start_ns = bench.ports[0].sfds_ns[cycle] - 640.0 + symbol_ns(kind);
                let outside_ns = (start_ns - arrive_ns).abs() - margin;
                let copies = (bench.take(1).len(), bench.take(2).len());
                let context = format!("{hardware:?}, {} ns off", start_ns - arrive_ns);
                assert!(
                    copies == (1, 0) || copies == (0, 1),
                    "{context}: {copies:?}"
                );
                assert!(
                    copies.0 == 1 || (outside_ns > 20.0 && offset.abs() > margin),
                    "{context}"
                );
                assert!(copies.0 == 0 || outside_ns < 140.0, "{context}");
            }
        }
    }
}

#[test]
fn a_window_takes_one_frame_and_none_that_is_already_under_way() {
    let mut schedule = one_window(100_000, 64);
    (
        schedule.windows[0].arrive_ns,
        schedule.windows[0].tolerance_ns,
    ) = (30_000, 10_000);
    let mut bench = Bench::new(four_ports(PortKind::Rmii), &schedule, 1);
    let sent = [1, 2, 3].map(|number| between(0, 2, 64, number));
    bench.send_at(0, 17_000.0, &sent[0]);
    bench.send(0, &sent[1]);
    bench.send(0, &sent[2]);
    bench.drain();
    assert_eq!(bench.take(1), sent[1..2]);
    assert_eq!(bench.take(2), [sent[0].clone(), sent[2].clone()]);
}

/// The worst frame to cut: one whose bytes up to the cut end in a valid FCS.
#[test]
fn a_frame_that_outlasts_its_window_is_accepted_at_no_length() {
    for (kind, hardware) in each_type() {
        let mut schedule = one_window(40_000, 64);
        schedule
            .windows
            .push(Window::new(2, vec![1], 9_700, 250, 64, 1));
        let mut bench = Bench::new(hardware, &schedule, 4);
        for (cycle, valid_at) in (66..82).enumerate() {
            let mut long = between(0, 1, valid_at, 0);
            long.resize(200, 0);
            let start_ns = cycle as f64 * 40_000.0;
            bench.send_at(0, start_ns + ARRIVE_NS, &frames::with_fcs(long));
            bench.send_at(2, start_ns + 9_450.0, &between(2, 1, 64, 1));
            bench.run_until(start_ns + 39_000.0);
            let cut = bench.ports[1].seen[0].clone();
            assert!((66..81).contains(&cut.bytes.len()), "{}", cut.bytes.len());
            assert!(
                !frames::has_good_fcs(&cut.bytes),
                "{hardware:?} at {valid_at}"
            );
            // Whatever its bytes were: a good FCS would leave this bit low.
            assert_eq!(crc32fast::hash(&cut.bytes) >> 31, 1);
            assert_eq!(cut.tx_er, kind == PortKind::Mii);
            assert_eq!(bench.take(1)[1..], [between(2, 1, 64, 1)]);
        }
        assert_eq!(bench.losses(), [(Counter::RedCut, 1, 16)]);
    }
}

#[test]
fn a_receive_error_aborts_the_red_copy_and_drops_the_green_one() {
    for (kind, hardware) in each_type() {
        let mut bench = Bench::new(hardware, &one_window(40_000, 64), 6);
        for (cycle, from_end) in [1, 2, 3, 4, 5, 100].into_iter().enumerate() {
            for ingress in [0, 2] {
                let mut symbols = frames::symbols(kind, &between(ingress, 1, 64, 0));
                let at = symbols.len() - from_end;
                symbols[at].error = true;
                bench.send_symbols(ingress, cycle as f64 * 40_000.0 + ARRIVE_NS, symbols);
            }
        }
        bench.drain();
        let copies = bench.take(1);
        assert_eq!(copies.len(), 6);
        assert!(!copies.iter().any(|copy| frames::has_good_fcs(copy)));
        let errors = [(Counter::RxError, 0, 6), (Counter::RxError, 2, 6)];
        assert_eq!(bench.losses(), errors);
    }
}
