//! Faulty frames and faulty senders, on every kind of port and on both paths.

use crate::bench::{each_type, four_ports};
use crate::frames::{
    self, BROADCAST, Symbol, between, idle, odd_deliveries, station, symbol_bits, symbol_ns,
    symbols,
};
use crate::scene::{CYCLE_NS, GREEN_NS, Outcome, Path, RED_NS, STRANGER, Scene, victim};
use slotbar_hdl::{Counter, Hardware, PortKind, WindowError};

fn each_path() -> impl Iterator<Item = (PortKind, Hardware, Path)> {
    each_type().flat_map(|(kind, hardware)| Path::BOTH.map(|path| (kind, hardware, path)))
}

fn passed(path: Path) -> Outcome {
    Outcome {
        delivered: vec![victim(64)],
        learnt: path == Path::Green,
        ..Outcome::default()
    }
}

/// Nothing of it is accepted or learnt, and these counters of port 0 have moved.
fn dropped(path: Path, counter: Counter) -> Outcome {
    Outcome {
        aborted: usize::from(path == Path::Red),
        counted: vec![(counter, 0, 1)],
        ..Outcome::default()
    }
}

#[test]
fn an_odd_delivery_arrives_intact_and_disturbs_nobody() {
    for (kind, hardware, path) in each_path() {
        // The shortest preamble, and every form that is not just a short one.
        for (form, (early, symbols)) in odd_deliveries(kind, &victim(64))
            .into_iter()
            .enumerate()
            .skip(14)
        {
            let outcome = Scene::play(hardware, path.start_ns() - early as f64 * 20.0, symbols);
            assert_eq!(outcome, passed(path), "{hardware:?}, {path:?}, form {form}");
        }
    }
}

#[test]
fn rx_er_anywhere_in_a_frame_drops_or_aborts_it() {
    for (kind, hardware, path) in each_path() {
        let whole = symbols(kind, &victim(64));
        for at in [0, 5, 64 / symbol_bits(kind) + 3, 100, whole.len() - 1] {
            let mut symbols = whole.clone();
            symbols[at].error = true;
            let outcome = Scene::play(hardware, path.start_ns(), symbols);
            assert_eq!(
                outcome,
                dropped(path, Counter::RxError),
                "{hardware:?}, {path:?}, symbol {at}"
            );
        }
    }
}

#[test]
fn a_false_carrier_and_rx_er_while_idle_are_ignored() {
    for (kind, hardware, path) in each_path() {
        let false_carrier = frames::false_carrier(kind);
        let quiet = Symbol {
            error: kind == PortKind::Mii,
            ..false_carrier
        };
        for noise in [
            false_carrier,
            quiet,
            Symbol {
                error: true,
                ..Symbol::default()
            },
        ] {
            // It starts in the window, and leaves that to the frame.
            let before = [vec![noise; 28 / symbol_bits(kind)], idle(kind, 8)].concat();
            let symbols = [before, symbols(kind, &victim(64))].concat();
            let outcome = Scene::play(hardware, path.start_ns() - 200.0, symbols);
            assert_eq!(outcome, passed(path), "{hardware:?}, {path:?}");
        }
    }
}

#[test]
fn runts_bad_frames_and_endless_ones_are_dropped() {
    for (kind, hardware, path) in each_path() {
        let mut damaged = victim(64);
        damaged[40] ^= 0x10;
        let no_sfd = vec![symbols(kind, &[])[0]; 6000 / symbol_bits(kind)];
        for (symbols, counter, outlasts) in [
            (symbols(kind, &victim(63)), Counter::RxRunt, false),
            (symbols(kind, &victim(64)[..7]), Counter::RxRunt, false),
            (symbols(kind, &damaged), Counter::RxBadFcs, false),
            (symbols(kind, &victim(1537)), Counter::RxOversize, true),
            (symbols(kind, &victim(5000)), Counter::RxOversize, true),
            (no_sfd, Counter::RxRunt, true),
        ] {
            let mut expected = dropped(path, counter);
            expected
                .counted
                .extend((outlasts && path == Path::Red).then_some((Counter::RedCut, 1, 1)));
            let outcome = Scene::play(hardware, path.start_ns(), symbols);
            assert_eq!(outcome, expected, "{hardware:?}, {path:?}");
        }
    }
}

/// The bench itself refuses a gap under 96 bit times at any egress.
#[test]
fn frames_32_bit_times_apart_all_arrive() {
    for (kind, hardware, path) in each_path() {
        let sent = [between(0, 1, 64, 7), victim(64), between(0, 1, 64, 8)];
        let burst = sent
            .iter()
            .flat_map(|frame| [symbols(kind, frame), idle(kind, 32)].concat());
        let start_ns = if path == Path::Red {
            RED_NS - 76.0 * 80.0
        } else {
            GREEN_NS
        };
        let mut outcome = Scene::play(hardware, start_ns, burst.collect());
        let mut expected = Outcome {
            delivered: sent.to_vec(),
            ..passed(path)
        };
        outcome.delivered.sort();
        expected.delivered.sort();
        assert_eq!(outcome, expected, "{hardware:?}, {path:?}");
    }
}

#[test]
fn a_scheduled_frame_out_of_place_touches_no_other_window_and_is_named() {
    let by_green = passed(Path::Green);
    let twice = Outcome {
        delivered: vec![victim(64); 2],
        counted: vec![(Counter::RedDoubled, 0, 1)],
        ..passed(Path::Green)
    };
    let cut = Outcome {
        aborted: 1,
        counted: vec![(Counter::RedCut, 1, 1)],
        ..Outcome::default()
    };
    for (_, hardware) in each_type() {
        for (late_ns, lengths, error, expected) in [
            (-500.0, &[64][..], WindowError::Missed, &by_green),
            (500.0, &[64], WindowError::Missed, &by_green),
            (7700.0, &[64], WindowError::Missed, &by_green),
            (0.0, &[], WindowError::Missed, &Outcome::default()),
            (0.0, &[64, 64], WindowError::Doubled, &twice),
            (250.0, &[80], WindowError::Cut, &cut),
        ] {
            let mut scene = Scene::new(hardware, 3);
            scene.bench.run_until(CYCLE_NS);
            assert_eq!(scene.named(), []);
            lengths
                .iter()
                .for_each(|&length| scene.bench.send_at(0, RED_NS + late_ns, &victim(length)));
            scene.bench.run_until(1.9 * CYCLE_NS);
            assert_eq!(
                scene.named(),
                [(1, 0, error)],
                "{hardware:?}, {late_ns} ns late"
            );
            assert_eq!(
                scene.bench.count(Counter::RedMissed, 1),
                usize::from(error == WindowError::Missed)
            );
            assert_eq!(scene.finish(), *expected, "{hardware:?}, {late_ns} ns late");
        }
    }
}

#[test]
fn a_best_effort_frame_in_a_window_is_aborted_there_and_goes_the_green_way() {
    for (kind, hardware) in each_type() {
        for length in [64, 200] {
            let (mut scene, stray) = (
                Scene::new(hardware, 3),
                frames::frame(BROADCAST, STRANGER, length, 1),
            );
            scene.bench.send_at(0, RED_NS, &stray);
            scene.bench.run_until(1.9 * CYCLE_NS);
            assert_eq!(scene.named(), [(1, 0, WindowError::Stray)]);
            let red_copy = &scene.bench.ports[1].seen[2];
            assert!(
                red_copy.bytes.len() < 14 && red_copy.start_ns <= RED_NS + 160.0 + symbol_ns(kind)
            );
            assert_eq!(red_copy.tx_er, kind == PortKind::Mii);
            let expected = Outcome {
                delivered: vec![stray],
                learnt: true,
                ..dropped(Path::Red, Counter::RedStray)
            };
            assert_eq!(scene.finish(), expected, "{hardware:?}");
        }
    }
}

#[test]
fn a_full_address_table_and_a_station_that_moves_disturb_nobody() {
    for (_, hardware) in each_type() {
        let mut scene = Scene::new(hardware, 6);
        // These fall into one bucket, which has room for three beside a static entry.
        let crowd: Vec<_> = (1..=4)
            .map(|n| frames::frame(station(1), [2, 0, n, n, 9, 9], 64, 0))
            .collect();
        for (index, frame) in crowd.iter().enumerate() {
            scene
                .bench
                .send_at(0, GREEN_NS + (index / 2) as f64 * CYCLE_NS, frame);
        }
        // The first of them moves to port 1, and is followed there. Port 1 would not get this before.
        let moved = [2, 0, 1, 1, 9, 9];
        scene.bench.send_at(
            1,
            GREEN_NS + 2.0 * CYCLE_NS,
            &frames::frame(station(0), moved, 64, 0),
        );
        let after = frames::frame(moved, station(0), 64, 0);
        scene.bench.send_at(0, GREEN_NS + 3.0 * CYCLE_NS, &after);
        let expected = Outcome {
            delivered: [crowd, vec![after]].concat(),
            counted: vec![(Counter::RxNotLearnt, 0, 1)],
            ..Outcome::default()
        };
        assert_eq!(scene.finish(), expected, "{hardware:?}");
    }
}

#[test]
fn a_long_preamble_leaves_as_whole_bytes() {
    for (kind, hardware) in each_type() {
        let (whole, nibble) = (symbols(kind, &victim(64)), 4 / symbol_bits(kind));
        let mut scene = Scene::new(hardware, 3);
        scene
            .bench
            .send_symbols(0, RED_NS, [&whole[..nibble], &whole].concat());
        scene.bench.run_until(1.9 * CYCLE_NS);
        let seen = scene.bench.ports[1].seen.remove(2);
        assert_eq!(
            (seen.preamble_bits, seen.bytes),
            (72, victim(64)),
            "{hardware:?}"
        );
    }
}

#[test]
fn a_stream_that_repeats_itself_and_best_effort_twins_are_no_doubles() {
    let mut scene = Scene::new(four_ports(PortKind::RmiiShared), 3);
    let (again, twin) = (between(0, 1, 64, 0), between(0, 1, 64, 5));
    scene.bench.send_at(0, RED_NS, &again);
    (0..2).for_each(|_| scene.bench.send(0, &twin));
    assert_eq!(
        scene.finish(),
        Outcome {
            delivered: vec![again, twin.clone(), twin],
            ..Outcome::default()
        }
    );
}
