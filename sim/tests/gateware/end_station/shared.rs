//! A field in a frame that passes.

use super::*;
use slotbar_hdl::{Counter, Image};
use slotbar_sim::engine;

const ARRIVE_NS: u64 = 4000;

/// The frame that comes with other nodes' fields, and the frame that should leave.
pub(super) fn passing(window: &Window, cycle: u64) -> [Vec<u8>; 2] {
    let Sent { field, valid_bit } = window.sent.unwrap();
    let (others, bit) = (
        vec![0xA5 ^ cycle as u8; window.bytes as usize - 24],
        valid_bit.unwrap(),
    );
    [([0; 8], 0), (data(cycle), 1)].map(|(own, valid)| {
        let flags = [!(1 << (bit % 8)) | valid << (bit % 8)];
        frame(
            window,
            77,
            &[(20, &others), (field.offset, &own), (bit / 8, &flags)],
        )
    })
}

pub(super) fn short(ingress: usize, egress: usize) -> Window {
    sending(
        window(3, ingress, &[egress], ARRIVE_NS, 64),
        [29, 8, 0],
        Some(45 * 8 + 3),
    )
}

#[test]
fn a_field_is_written_with_no_added_latency_at_either_end_of_the_longest_frame() {
    let cycle_ns = 130_000;
    for (hardware, ingress, egress) in paths() {
        for (offset, ppm) in [(20, 200.0), (1509, -200.0), (1509, 200.0)] {
            let window = window(3, ingress, &[egress], ARRIVE_NS, 1522);
            let window = sending(window, [offset, 8, 0], Some(1517 * 8 + 6));
            let schedule = schedule(&hardware, cycle_ns, vec![window.clone()]);
            let mut bench = Bench::with_errors(hardware, &schedule, offset.into(), &[ppm; 4]);
            let path = hardware.red_path(ingress, egress).latency();
            for cycle in 0..2 {
                let [coming, leaving] = passing(&window, cycle);
                bench.send_at(ingress, (cycle * cycle_ns + ARRIVE_NS) as f64, &coming);
                run_cycle(&mut bench, cycle, cycle_ns);
                let latency_ns = bench.ports[egress].seen[0].sfd_ns
                    - bench.ports[ingress].sfds_ns[cycle as usize];
                let usual = path.min.0 as f64 - 0.1..=path.max.0 as f64 + 0.1;
                assert!(usual.contains(&latency_ns), "{latency_ns} ns");
                assert_eq!(bench.take(egress), [leaving], "{ingress} -> {egress}");
            }
            assert_eq!(bench.losses(), []);
        }
    }
}

#[test]
fn a_patch_keeps_in_step_with_shaken_synchronisers_and_every_form_of_preamble() {
    for (hardware, ingress, egress) in &paths()[..3] {
        let window = short(*ingress, *egress);
        let image =
            Image::new(hardware, &schedule(hardware, 20_000, vec![window.clone()])).unwrap();
        let shaken = engine::open_shaken(hardware).unwrap();
        let mut bench = Bench::on_engine(shaken, *hardware, &image, 9, &[200.0, -200.0, 0.0, 0.0]);
        let kind = bench.kinds[*ingress];
        for form in 0..frames::odd_deliveries(kind, &[0; 64]).len() {
            let (cycle, [coming, leaving]) = (form as u64, passing(&window, form as u64));
            let (early, mut symbols) = frames::odd_deliveries(kind, &coming).swap_remove(form);
            symbols.extend(frames::idle(kind, 96));
            let at_ns =
                (cycle * 20_000 + ARRIVE_NS) as f64 - early as f64 * frames::symbol_ns(kind);
            bench.send_symbols(*ingress, at_ns, symbols);
            run_cycle(&mut bench, cycle, 20_000);
            assert_eq!(
                bench.take(*egress),
                [leaving],
                "form {form} at port {ingress}"
            );
        }
    }
}

#[test]
fn a_frame_that_came_damaged_leaves_damaged() {
    for (hardware, ingress, egress) in paths() {
        let window = short(ingress, egress);
        let mut bench = Bench::new(
            hardware,
            &schedule(&hardware, 20_000, vec![window.clone()]),
            2,
        );
        for cycle in 0..24 {
            let [mut coming, leaving] = passing(&window, cycle);
            match cycle as usize {
                at @ 0..12 => coming[8 + 5 * at] ^= 0x10,
                // The patch so far would give these a good FCS, if they were not aborted.
                12 | 13 => {
                    let mended = frames::with_fcs(leaving[..36 + cycle as usize].to_vec());
                    let patch = coming.iter().zip(&leaving).map(|(a, b)| a ^ b);
                    coming = mended.iter().zip(patch).map(|(a, b)| a ^ b).collect();
                }
                at => coming.truncate(63 - 5 * (at - 14)),
            }
            assert!(!frames::has_good_fcs(&coming));
            bench.send_at(ingress, (cycle * 20_000 + ARRIVE_NS) as f64, &coming);
            run_cycle(&mut bench, cycle, 20_000);
            let left = bench.take(egress);
            assert!(
                left.len() == 1 && !frames::has_good_fcs(&left[0]),
                "cycle {cycle}"
            );
        }
    }
}

#[test]
fn a_stray_goes_the_green_way_untouched() {
    let window = short(1, 0);
    let mut bench = Bench::new(small(), &schedule(&small(), CYCLE_NS, vec![window]), 2);
    let stray = frames::between(1, 0, 64, 0);
    bench.send_at(1, ARRIVE_NS as f64, &stray);
    run_cycle(&mut bench, 0, CYCLE_NS);
    assert_eq!(bench.take(0).last(), Some(&stray));
}

#[test]
fn a_node_starts_the_frame_from_the_period_after_it_stayed_away_until_it_comes_again() {
    for (hardware, ingress, egress) in paths() {
        // So far down the line that the frame is of the period before.
        let mut window = short(ingress, egress);
        window.arrive_ns += CYCLE_NS;
        let mut bench = Bench::new(
            hardware,
            &schedule(&hardware, CYCLE_NS, vec![window.clone()]),
            4,
        );
        if hardware.ports() > 3 {
            flood(&mut bench, 3, 40);
        }
        let delay = hardware.red_path(ingress, egress).start_delay().middle().0 as f64;
        for (cycle, (comes, leads)) in (0..).zip([(1, 0), (0, 0), (0, 1), (0, 1), (1, 1), (1, 0)]) {
            let ([coming, leaving], arrive_ns) = (
                passing(&window, cycle),
                (cycle * CYCLE_NS + ARRIVE_NS) as f64,
            );
            if comes == 1 {
                bench.send_at(ingress, arrive_ns, &coming);
            }
            run_cycle(&mut bench, cycle, CYCLE_NS);
            let own = frame(
                &window,
                (cycle as u16).wrapping_sub(1),
                &[(29, &data(cycle)), (45, &[8])],
            );
            let expected = if leads == 1 {
                Some(own)
            } else {
                (comes == 1).then_some(leaving)
            };
            let (starts_ns, left): (Vec<_>, Vec<_>) =
                scheduled(&mut bench, egress).into_iter().unzip();
            assert_eq!(left, Vec::from_iter(expected), "cycle {cycle}");
            if leads == 1 {
                assert!(
                    (starts_ns[0] - arrive_ns - delay).abs() <= 34.0,
                    "{starts_ns:?}"
                );
            }
        }
        assert_eq!(bench.count(Counter::TxTakeovers, egress), 3);
        assert_eq!(bench.count(Counter::RedMissed, egress), 1);
    }
}
