use super::bench::{Bench, MS, PERIOD_NS};
use super::frame::Frame;
use super::hardware;
use crate::hardware::{CLOCK_NS, Size};
use crate::sync::clock::RATE_CLOCKS;
use crate::sync::layout::{EPOCH, LOSSES, OFFSET, RATE, SAMPLES};

fn follower(ppm: f64) -> Bench {
    let mut bench = Bench::new(hardware(4, Size::Hx8k), Some(0));
    bench.grandmaster.ppm = ppm;
    bench
}

fn locked() -> Bench {
    let mut bench = follower(50.0);
    bench.run_until_locked(true);
    bench.run_for(20 * MS);
    bench
}

#[test]
fn the_servo_finds_the_rate_and_the_table_starts_with_its_period() {
    for (ppm, interval_ns, syncs) in [
        (200.0, MS, 22..27),
        (-200.0, 2 * MS, 22..27),
        (13.0, 125 * MS, 7..10),
    ] {
        let mut bench = follower(ppm);
        bench.grandmaster.interval_ns = Some(interval_ns);
        let lock_ns = bench.run_until_locked(true);
        assert!(
            syncs.contains(&(lock_ns / interval_ns)),
            "{lock_ns} ns at {ppm} ppm"
        );
        bench.run_for(MS);
        let rate_ppm = bench.read(RATE.part(1, 1)) as f64 * 1e6 / (RATE_CLOCKS * CLOCK_NS) as f64;
        assert!((rate_ppm - ppm).abs() < 0.2, "{rate_ppm} ppm, not {ppm}");
        // The start aims half a clock early. The bench leaves the rate out of the long lead.
        let lead_error_ns = (ppm * 0.264) as i64;
        let start_ns = bench.grandmaster.time_at(bench.table_start_ns.unwrap()) - lead_error_ns;
        let error_ns = (start_ns + PERIOD_NS / 2) % PERIOD_NS - PERIOD_NS / 2 + 10;
        assert!(error_ns.abs() <= 5, "{error_ns} ns at {ppm} ppm");
    }
}

#[test]
fn a_gentle_start_takes_its_first_rate_from_syncs_far_apart_and_locks_no_later() {
    let plain = hardware(4, Size::Ecp5);
    let times = [plain, plain.with_pins(8, 8).unwrap()].map(|hardware| {
        let mut bench = Bench::new(hardware, Some(0));
        (bench.grandmaster.ppm, bench.grandmaster.interval_ns) = (50.0, Some(2 * MS));
        while bench.read(RATE) == 0 {
            bench.run_for(MS / 10);
        }
        let first_rate_ns = bench.now_ns;
        (first_rate_ns, first_rate_ns + bench.run_until_locked(true))
    });
    let [(hasty_ns, hasty_lock_ns), (gentle_ns, gentle_lock_ns)] = times;
    assert!(gentle_ns - hasty_ns > 9 * MS, "{times:?}");
    assert!(gentle_lock_ns < hasty_lock_ns + 3 * MS, "{times:?}");
}

#[test]
fn a_follower_with_no_table_keeps_working_and_locks_once_it_has_one() {
    let mut bench = follower(50.0);
    bench.period_ns = 0;
    bench.run_for(40 * MS);
    let sent = bench.sent.len();
    bench.run_for(10 * MS);
    assert!(bench.table_start_ns.is_none() && bench.sent.len() > sent);
    bench.period_ns = PERIOD_NS;
    assert!(bench.run_until_locked(true) < 30 * MS);
}

#[test]
fn a_small_move_of_the_grandmaster_is_followed_with_no_step() {
    let mut bench = locked();
    let epoch_ns = bench.read(EPOCH);
    bench.grandmaster.epoch_ns += 700;
    bench.run_for(3 * MS / 2);
    assert!(bench.read(OFFSET) > 550);
    bench.run_for(200 * MS);
    // The slew for a smaller error is rounded to nothing.
    assert!(bench.read(OFFSET).abs() < 5);
    assert_eq!((bench.read(EPOCH), bench.read(LOSSES)), (epoch_ns, 0));
}

#[test]
fn silence_or_a_jump_ends_lock_after_the_holdover_and_it_comes_back() {
    let mut bench = locked();
    for (losses, jump_ns) in (1..).zip([0, 1500, -3_600_000_031_234]) {
        bench.grandmaster.epoch_ns += jump_ns;
        bench.grandmaster.interval_ns = (jump_ns != 0).then_some(MS);
        // 16 ms and four intervals from the last good Sync, which was up to one interval ago.
        let holdover_ns = bench.run_until_locked(false);
        assert!(
            (19 * MS..41 * MS / 2).contains(&holdover_ns),
            "{holdover_ns} ns"
        );
        bench.grandmaster.interval_ns = Some(MS);
        assert!(bench.run_until_locked(true) < 45 * MS);
        assert_eq!(bench.read(LOSSES), losses);
        bench.run_for(5 * MS);
    }
}

#[test]
fn there_is_no_lock_on_a_clock_that_is_too_far_off() {
    let mut bench = follower(1500.0);
    bench.run_for(100 * MS);
    assert_eq!((bench.table_start_ns, bench.read(RATE)), (None, 0));
}

#[test]
fn a_bad_sync_or_follow_up_gives_no_sample() {
    type Tamper = fn(&mut Frame);
    let faults: [(&str, Tamper); 10] = [
        ("no fault", |_| {}),
        ("another port", |frame| frame.port = 2),
        ("another domain", |frame| frame.bytes[18] = 1),
        ("plain 1588", |frame| frame.bytes[14] &= 15),
        ("too short a length", |frame| frame.bytes[17] -= 1),
        ("longer than its frame", |frame| frame.bytes[17] += 3),
        ("no TLV", |frame| frame.bytes[59] = 8),
        ("two sequences", |frame| frame.bytes[45] = frame.bytes[14]),
        ("two clocks", |frame| frame.bytes[41] = frame.bytes[14]),
        ("a second of nanoseconds", |frame| {
            frame.set(54..58, 1_000_000_000)
        }),
    ];
    for (fault, tamper) in faults {
        // The cable is measured first, so that only the fault can keep the sample out.
        let mut bench = follower(0.0);
        bench.grandmaster.interval_ns = None;
        bench.run_for(7 * MS);
        (bench.grandmaster.interval_ns, bench.grandmaster.tamper) = (Some(10 * MS), tamper);
        bench.run_for(MS);
        assert_eq!(
            bench.read(SAMPLES),
            i64::from(fault == "no fault"),
            "{fault}"
        );
    }
}
