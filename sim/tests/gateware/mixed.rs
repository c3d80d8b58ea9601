//! A switch with MII beside RMII, on an own clock and on the shared one: the red path between every
//! two of its ports, and the planner's figures for it.

use crate::bench::{Bench, rgmii_node, schedule, with_options};
use crate::frames::{self, BROADCAST, between, odd_deliveries, station, symbol_ns, wire_ns};
use slotbar_hdl::{
    Counter, Hardware, MII, Poll, RMII, RMII_SHARED, Register, Schedule, Size, Window,
};
use slotbar_plan::{Network, SwitchTiming};

const ARRIVE_NS: f64 = 2000.0;
const TOLERANCE_NS: f64 = 250.0;

fn mixed() -> Hardware {
    Hardware::with_ports(&[&MII, &RMII, &RMII_SHARED, &MII], Size::Ecp5).unwrap()
}

/// From the ingress of a row to the egress of a column, the red latency lies above the first figure
/// and at or below the second.
const LATENCY_NS: [[(i64, i64); 4]; 3] = [
    [(0, 0), (120, 140), (140, 160), (120, 160)],
    [(140, 180), (0, 0), (120, 140), (140, 180)],
    [(160, 200), (120, 140), (0, 0), (160, 200)],
];

const INGRESSES: [usize; 3] = [0, 1, 2];

fn others(port: usize) -> Vec<usize> {
    (0..4).filter(|&other| other != port).collect()
}

fn timing(ingress: usize, egress: usize) -> SwitchTiming {
    let text = "cycle = '1ms'\n[[switch]]\nname = 's'\ninterface = ['mii', 'rmii', 'rmii', 'mii']\n\
                clocking = ['per-port', 'per-port', 'shared', 'per-port']";
    let network = Network::parse(text, "mixed.toml".as_ref()).unwrap();
    network.slotbars().next().unwrap().1.timing(ingress, egress)
}

fn window(ingress: usize, egress: Vec<usize>, arrive_ns: f64, bytes: u32) -> Window {
    Window::new(
        ingress,
        egress,
        arrive_ns as u64,
        TOLERANCE_NS as u64,
        bytes,
        1,
    )
}

/// One window a cycle, from `ingress` to every other port.
fn to_all(ingress: usize, cycle_ns: u64, bytes: u32) -> Schedule {
    let mut schedule = schedule(cycle_ns, 4);
    schedule.windows = vec![window(ingress, others(ingress), ARRIVE_NS, bytes)];
    schedule
}

#[test]
fn latency_is_as_described_for_every_length_and_phase() {
    for ingress in INGRESSES {
        for seed in 0..8 {
            let mut bench = Bench::new(mixed(), &to_all(ingress, 130_000, 1522), seed);
            let sent = [64, 65, 1522].map(|length| between(ingress, 3, length, 1));
            for (cycle, frame) in sent.iter().enumerate() {
                bench.send_at(ingress, cycle as f64 * 130_000.0 + ARRIVE_NS, frame);
            }
            bench.drain();
            for egress in others(ingress) {
                let (timing, (low, high)) = (timing(ingress, egress), LATENCY_NS[ingress][egress]);
                assert_eq!((timing.latency.min.0, timing.latency.max.0), (low, high));
                let (came, left) = (&bench.ports[ingress], &bench.ports[egress].seen);
                let pairs = left.iter().zip(&came.sfds_ns);
                let latencies: Vec<_> = pairs.map(|(seen, sfd)| seen.sfd_ns - sfd).collect();
                let context = format!("{ingress} to {egress}: {latencies:?}");
                assert_eq!(latencies, [latencies[0]; 3], "{context}");
                assert!(
                    (low as f64) < latencies[0] && latencies[0] <= high as f64,
                    "{context}"
                );
                let (start_ns, planned) =
                    (left[0].start_ns - came.starts_ns[0], timing.start_delay);
                assert!(
                    (planned.min.0 as f64..=planned.max.0 as f64).contains(&start_ns),
                    "{context}"
                );
                assert_eq!(bench.take(egress), sent);
            }
        }
    }
}

#[test]
fn rgmii_has_the_latencies_of_mii_beside_rmii() {
    // Each port of that switch, as the port of `mixed` that it is like.
    let like = [0, 3, 2, 1];
    for (ingress, seed) in [0, 2, 3]
        .into_iter()
        .flat_map(|port| (0..4).map(move |seed| (port, seed)))
    {
        let mut bench = Bench::new(rgmii_node(), &to_all(ingress, 40_000, 64), seed);
        let frame = between(ingress, 1, 64, 1);
        bench.send_at(ingress, ARRIVE_NS, &frame);
        bench.drain();
        for egress in others(ingress) {
            let (low, high) = LATENCY_NS[like[ingress]][like[egress]];
            let latency_ns = bench.ports[egress].seen[0].sfd_ns - bench.ports[ingress].sfds_ns[0];
            assert!(
                (low as f64) < latency_ns && latency_ns <= high as f64,
                "{ingress} to {egress}: {latency_ns} ns"
            );
            assert_eq!(bench.take(egress), std::slice::from_ref(&frame));
        }
    }
}

#[test]
fn the_longest_and_latest_frame_survives_clocks_200_ppm_apart() {
    for ingress in INGRESSES {
        for ppm in [200.0, -200.0] {
            // The shared port runs on the bench's own time, so the others have all of the error.
            let mut errors = [if ingress == 2 { -ppm } else { 0.0 }; 4];
            errors[ingress] = ppm;
            let mut bench =
                Bench::with_errors(mixed(), &to_all(ingress, 127_000, 1522), 5, &errors);
            let sent: Vec<_> = (0..12).map(|n| between(ingress, 3, 1522, n)).collect();
            for (cycle, frame) in sent.iter().enumerate() {
                let at_ns = cycle as f64 * 127_000.0 + ARRIVE_NS + TOLERANCE_NS;
                bench.send_at(ingress, at_ns, frame);
            }
            bench.run_until(12.0 * 127_000.0);
            for egress in others(ingress) {
                assert_eq!(
                    bench.take(egress),
                    sent,
                    "{ingress} to {egress} at {ppm} ppm"
                );
            }
            assert_eq!(bench.losses(), []);
        }
    }
}

#[test]
fn every_odd_delivery_leaves_whole_at_every_other_type_of_port() {
    for ingress in INGRESSES {
        let mut bench = Bench::new(mixed(), &to_all(ingress, 40_000, 66), 2);
        let (kind, frame) = (bench.kinds[ingress], between(ingress, 3, 64, 7));
        let mut forms = odd_deliveries(kind, &frame);
        // On RMII these have an odd number of di-bits, which nibbles must not follow.
        let whole = frames::symbols(kind, &frame);
        forms.extend([1, 3, 13].map(|missing| (0, whole[missing..].to_vec())));
        let count = forms.len();
        for (cycle, (early, symbols)) in forms.into_iter().enumerate() {
            let at_ns = cycle as f64 * 40_000.0 + ARRIVE_NS - early as f64 * 20.0;
            bench.send_symbols(ingress, at_ns, symbols);
        }
        bench.drain();
        for egress in others(ingress) {
            assert_eq!(
                bench.take(egress),
                vec![frame.clone(); count],
                "{ingress} to {egress}"
            );
            assert_eq!(bench.count(Counter::RedSent, egress), count);
        }
    }
}

#[test]
fn a_frame_at_a_windows_edge_goes_red_to_all_or_green_and_is_never_lost() {
    for ingress in INGRESSES {
        for seed in 0..4 {
            let ppm = [90.0, -70.0, 0.0, -100.0];
            let mut bench = Bench::with_errors(mixed(), &to_all(ingress, 31_250, 64), seed, &ppm);
            let offsets = (0..14).map(|step| 220.0 + f64::from(step) * 15.0);
            for (cycle, offset) in offsets.flat_map(|ns| [ns, -ns]).enumerate() {
                let arrive_ns = cycle as f64 * 31_250.0 + ARRIVE_NS;
                bench.send_at(ingress, arrive_ns + offset, &between(ingress, 3, 64, 0));
                bench.run_until(arrive_ns + 25_000.0);
                let off_ns = bench.ports[ingress].starts_ns[cycle] - arrive_ns;
                let copies: Vec<_> = others(ingress).into_iter().map(|p| bench.take(p)).collect();
                assert!(
                    copies
                        .concat()
                        .iter()
                        .all(|copy| frames::has_good_fcs(copy))
                );
                let copies: Vec<_> = copies.iter().map(Vec::len).collect();
                let context = format!("from {ingress}, {off_ns} ns off: {copies:?}");
                if copies == [1, 1, 1] {
                    assert!(off_ns.abs() < TOLERANCE_NS + 160.0, "{context}");
                } else {
                    assert_eq!(copies, [0, 0, 1], "{context}");
                    assert!(off_ns.abs() > TOLERANCE_NS + 20.0, "{context}");
                }
            }
        }
    }
}

#[test]
fn a_frame_that_breaks_off_or_outlasts_its_window_is_aborted_at_every_egress() {
    for ingress in INGRESSES {
        let mut bench = Bench::new(mixed(), &to_all(ingress, 40_000, 64), 6);
        let kind = bench.kinds[ingress];
        // The worst frame to break off: its first 64 bytes end in a valid FCS.
        let mut long = between(ingress, 3, 64, 0);
        long.resize(200, 0);
        let whole = frames::symbols(kind, &long);
        let at_fcs = frames::symbols(kind, &long[..64]).len();
        let mut forms = vec![whole.clone()];
        for missing in [0, 1] {
            for at in at_fcs - 3..at_fcs + 3 {
                let mut symbols = whole.clone();
                symbols[at].error = true;
                forms.push(symbols.split_off(missing));
            }
        }
        let count = forms.len();
        for (cycle, symbols) in forms.into_iter().enumerate() {
            bench.send_symbols(ingress, cycle as f64 * 40_000.0 + ARRIVE_NS, symbols);
        }
        bench.drain();
        for egress in others(ingress) {
            let copies = bench.take(egress);
            assert_eq!(copies.len(), count);
            assert!(
                !copies.iter().any(|copy| frames::has_good_fcs(copy)),
                "{ingress} to {egress}"
            );
            assert_eq!(bench.count(Counter::RedCut, egress), 1);
        }
    }
}

/// Each tolerance rounds in another way, and the frames come at every moment around its late end.
#[test]
fn an_overlong_frame_and_its_gap_end_inside_the_planned_window() {
    for ingress in INGRESSES {
        for tolerance_ns in [243.0, 247.0, 250.0] {
            let mut schedule = to_all(ingress, 31_257, 64);
            schedule.windows[0].tolerance_ns = tolerance_ns as u64;
            let mut bench = Bench::with_errors(mixed(), &schedule, 9, &[100.0, -100.0, 0.0, -30.0]);
            let tails = [0, 1, 2, 3].map(|egress| timing(ingress, egress).tail.0 as f64);
            let mut cut = 0;
            for cycle in 0..40 {
                let latest_ns = f64::from(cycle) * 31_257.0 + ARRIVE_NS + tolerance_ns;
                let frame = between(ingress, ingress, 100, 0);
                bench.send_at(ingress, latest_ns + f64::from(cycle % 10) * 10.0, &frame);
                bench.run_until(latest_ns + 20_000.0);
                for egress in others(ingress) {
                    for seen in bench.ports[egress].seen.drain(..) {
                        let over_ns =
                            seen.end_ns + 960.0 - (latest_ns + wire_ns(64) + tails[egress]);
                        assert!(over_ns <= 0.0, "{ingress} to {egress}: {over_ns} ns over");
                        cut += 1;
                    }
                }
            }
            assert!(cut >= 12, "{cut}");
        }
    }
}

#[test]
fn the_options_work_beside_unlike_ports() {
    let mut schedule = to_all(1, 31_250, 64);
    schedule.windows[0].destination = Some(station(3));
    schedule.polls = Vec::from_iter([0, 2].map(|port| Poll::new(port, 20_000, 1, 7, station(3))));
    (schedule.fragment_ports, schedule.largest_green_bytes) = (vec![3], vec![130; 4]);
    let mut bench = Bench::with_errors(
        with_options(mixed()),
        &schedule,
        2,
        &[50.0, -90.0, 0.0, 100.0],
    );
    let (stray, sent) = (between(1, 1, 64, 0), between(1, 3, 64, 1));
    for (cycle, frame) in [
        &sent, &stray, &sent, &sent, &sent, &sent, &sent, &sent, &sent, &sent,
    ]
    .into_iter()
    .enumerate()
    {
        bench.send_at(1, cycle as f64 * 31_250.0 + ARRIVE_NS, frame);
    }
    bench.send(0, &between(0, 3, 600, 0));
    bench.run_until(10.0 * 31_250.0);
    for egress in others(1) {
        let seen = &bench.ports[egress].seen;
        assert_eq!(seen.iter().filter(|seen| seen.bytes == sent).count(), 9);
        assert!(seen.iter().all(|seen| seen.bytes != stray));
        let polls = seen
            .iter()
            .filter(|seen| seen.bytes.get(12..14) == Some(&[0x88, 0xB6]));
        let off_ns: Vec<_> = polls
            .map(|seen| seen.start_ns % 31_250.0 - 20_000.0)
            .collect();
        assert_eq!(off_ns.len(), if egress == 3 { 0 } else { 10 });
        let jitter_ns = timing(egress, egress).poll_jitter.0 as f64;
        assert!(off_ns.iter().all(|ns| ns.abs() <= jitter_ns), "{off_ns:?}");
    }
    assert_eq!(bench.count(Counter::RedStray, 1), 1);
    assert_eq!(bench.count(Counter::TxFrames, 3), 1);
    assert!(bench.count(Counter::TxFragments, 3) >= 2);
}

/// Two windows as close as a plan puts them, with the first frame late and the second early.
#[test]
fn windows_from_unlike_ports_may_touch_and_no_flood_moves_or_enters_them() {
    const CYCLE_NS: f64 = 40_000.0;
    const CYCLES: usize = 8;
    for (egress, ingresses) in [
        (0, [1, 2]),
        (0, [2, 1]),
        (1, [0, 2]),
        (1, [2, 0]),
        (2, [0, 1]),
        (2, [1, 0]),
    ] {
        let [first, second] = ingresses.map(|ingress| timing(ingress, egress));
        let reserved_ns = |timing: SwitchTiming| TOLERANCE_NS + wire_ns(64) + timing.tail.0 as f64;
        let next_ns = ARRIVE_NS + reserved_ns(first) + second.lead.0 as f64 + TOLERANCE_NS;
        let open_ns = ARRIVE_NS - TOLERANCE_NS - first.lead.0 as f64;
        let close_ns = next_ns + reserved_ns(second);
        let mut schedule = schedule(CYCLE_NS as u64, 4);
        for (ingress, arrive_ns) in ingresses.into_iter().zip([ARRIVE_NS, next_ns]) {
            schedule
                .windows
                .push(window(ingress, vec![egress], arrive_ns, 64));
        }
        let run = |flooded: bool| {
            let mut bench = Bench::with_errors(mixed(), &schedule, 3, &[70.0, -90.0, 0.0, 100.0]);
            for start_ns in (0..CYCLES).map(|cycle| cycle as f64 * CYCLE_NS) {
                let times_ns = [ARRIVE_NS + TOLERANCE_NS, next_ns - TOLERANCE_NS];
                for (ingress, at_ns) in ingresses.into_iter().zip(times_ns) {
                    bench.send_at(ingress, start_ns + at_ns, &between(ingress, egress, 64, 0));
                }
            }
            for number in 0..if flooded { 40 } else { 0 } {
                let length = 64 + 3 * number as usize;
                bench.send(3, &frames::frame(BROADCAST, station(3), length, number));
            }
            bench.run_until(CYCLES as f64 * CYCLE_NS);
            let seen = std::mem::take(&mut bench.ports[egress].seen).into_iter();
            seen.partition::<Vec<_>, _>(|seen| seen.bytes[..6] != BROADCAST)
        };
        let ((quiet, _), (red, green)) = (run(false), run(true));
        assert_eq!(quiet.len(), 2 * CYCLES, "{ingresses:?} to {egress}");
        assert_eq!(red, quiet);
        assert!(
            red.iter()
                .chain(&green)
                .all(|seen| frames::has_good_fcs(&seen.bytes))
        );
        assert!(green.len() > CYCLES);
        for seen in green {
            // TX_EN changes a clock before the edge that samples it.
            let from_ns = (seen.start_ns - symbol_ns(mixed().port_type(egress).kind)) % CYCLE_NS;
            let until_ns = from_ns + wire_ns(seen.bytes.len());
            assert!(
                close_ns <= from_ns && until_ns <= CYCLE_NS + open_ns,
                "{ingresses:?} to {egress}: {from_ns} to {until_ns}"
            );
        }
    }
}

#[test]
fn green_frames_pass_between_unlike_ports() {
    let ppm = [-100.0, 100.0, 0.0, 50.0];
    let mut bench = Bench::with_errors(mixed(), &schedule(100_000, 4), 1, &ppm);
    let frames_of =
        |port| (0..30).map(move |n| between(port, (port + 1) % 4, 64 + 7 * n as usize, n));
    for port in 0..4 {
        frames_of(port).for_each(|frame| bench.send(port, &frame));
    }
    bench.drain();
    for port in 0..4 {
        assert_eq!(bench.take((port + 1) % 4), Vec::from_iter(frames_of(port)));
    }
    assert_eq!(bench.losses(), []);
}

#[test]
fn an_ingress_whose_clock_stops_in_a_frame_harms_only_that_frame() {
    for ingress in [0, 1] {
        let mut bench = Bench::new(mixed(), &to_all(ingress, 40_000, 200), 7);
        let sent = [0, 1].map(|number| between(ingress, 3, 200, number));
        bench.send_at(ingress, ARRIVE_NS, &sent[0]);
        bench.send_at(ingress, 40_000.0 + ARRIVE_NS, &sent[1]);
        bench.run_until(10_000.0);
        bench.ports[ingress].stopped = [true; 2];
        bench.run_until(25_000.0);
        bench.ports[ingress].stopped = [false; 2];
        bench.drain();
        for egress in others(ingress) {
            let copies = bench.take(egress);
            assert!(!frames::has_good_fcs(&copies[0]), "{ingress} to {egress}");
            assert_eq!(copies[1..], sent[1..], "{ingress} to {egress}");
        }
    }
}

#[test]
fn the_registers_tell_each_ports_type() {
    let mut bench = Bench::new(mixed(), &schedule(100_000, 4), 0);
    let [ports, capabilities, types] =
        [Register::Ports, Register::Capabilities, Register::PortTypes]
            .map(|register| bench.read(register.address()));
    assert_eq!(types, 0x2012);
    assert_eq!(
        Hardware::from_all_registers(ports, capabilities, types.into()),
        Some(mixed())
    );
    assert_eq!(Hardware::from_registers(ports, capabilities), None);
}
