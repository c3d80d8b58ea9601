//! The time unit: its timestamps, its lock, and what it does with a grandmaster's faults.

use crate::bench::{Bench, KINDS, each_type, four_ports, small};
use crate::frames::{self, BROADCAST, between, station, symbol_ns};
use crate::grandmaster::*;
use slotbar_hdl::{Counter, Hardware, Image, PhyLatency, PortKind, Register};
use std::io::Write;

const MS: f64 = 1e6;

fn locked(hardware: Hardware, ppm: f64) -> Grandmaster {
    let mut grandmaster = Grandmaster::new(hardware, &schedule(Some(0)), ppm);
    grandmaster.run_until_locked(true, 40.0 * MS);
    grandmaster.run_for(MS);
    grandmaster
}

/// The messages that have left a port, in pairs of these two types.
fn pairs(bench: &mut Bench, port: usize, first: u8, second: u8) -> Vec<[crate::bench::Seen; 2]> {
    let seen = std::mem::take(&mut bench.ports[port].seen);
    let pairs = seen.windows(2).filter(|pair| kind(&pair[0]) == Some(first));
    let pairs = pairs.inspect(|pair| {
        assert_eq!(
            (kind(&pair[1]), &pair[1].bytes[34..46]),
            (Some(second), &pair[0].bytes[34..46])
        );
        assert!(
            pair.iter()
                .all(|seen| frames::has_good_fcs(&seen.bytes) && seen.preamble_bits == 64)
        );
    });
    pairs
        .map(|pair| [pair[0].clone(), pair[1].clone()])
        .collect()
}

#[track_caller]
fn assert_centred(errors: &[f64], context: PortKind) {
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    assert!(
        mean.abs() < 5.0 && errors.iter().all(|error| error.abs() <= 11.0),
        "{context:?}: {errors:?}"
    );
}

/// Checks a grandmaster's timestamps at the pins: those of its answers on port 2, and those of its
/// Syncs on port 1.
#[track_caller]
fn assert_stamps(bench: &mut Bench, port_kind: PortKind, phys: &[PhyLatency]) {
    for number in 0..24 {
        let mut request = template(REQUEST);
        request[45] = number;
        bench.send_at(2, f64::from(number) * 412_345.0, &on_the_wire(request));
    }
    bench.run_until(10.0 * MS);
    let left =
        |port: usize, sfd_ns| sfd_ns + symbol_ns(port_kind) + f64::from(phys[port].transmit_ns);
    let came = |sfd_ns| sfd_ns + symbol_ns(port_kind) - f64::from(phys[2].receive_ns);
    let (mut came_errors, mut left_errors) = (Vec::new(), Vec::new());
    let answers = pairs(bench, 2, RESPONSE, RESPONSE_FOLLOW_UP);
    assert_eq!(answers.len(), 24);
    for (number, ([response, follow_up], sfd_ns)) in
        (0..).zip(answers.iter().zip(&bench.ports[2].sfds_ns))
    {
        assert_eq!(
            response.bytes[34..46],
            [2, 0, 0, 0, 5, 5, 0, 0, 0, 3, 0, number]
        );
        assert!(
            [response, follow_up]
                .iter()
                .all(|m| m.bytes[58..68] == template(REQUEST)[34..44])
        );
        came_errors.push(time(&response.bytes) as f64 - came(*sfd_ns));
        left_errors.push(time(&follow_up.bytes) as f64 - left(2, response.sfd_ns));
    }
    let syncs = pairs(bench, 1, SYNC, FOLLOW_UP);
    assert_eq!(syncs.len(), 5);
    left_errors.extend(
        syncs
            .iter()
            .map(|[sync, follow_up]| time(&follow_up.bytes) as f64 - left(1, sync.sfd_ns)),
    );
    assert_centred(&came_errors, port_kind);
    assert_centred(&left_errors, port_kind);
}

const PHY: PhyLatency = PhyLatency {
    receive_ns: PHY_RECEIVE_NS,
    transmit_ns: PHY_TRANSMIT_NS,
};

const PORT_PPM: [f64; 4] = [0.0, 61.0, -43.0, 0.0];

#[test]
fn a_grandmaster_stamps_the_sfd_at_the_pins_and_allows_for_its_phys() {
    for (port_kind, hardware) in each_type() {
        let mut bench = Bench::with_errors(hardware, &schedule(None), 5, &PORT_PPM);
        assert_stamps(&mut bench, port_kind, &[PHY; 4]);
    }
}

#[test]
fn each_port_allows_for_its_own_phy_until_the_common_settings_are_written_alone() {
    let (hardware, mut unlike) = (small(), schedule(None));
    let phys = [
        (PHY_RECEIVE_NS, PHY_TRANSMIT_NS),
        (500, 60),
        (130, 420),
        (0, 0),
    ];
    unlike.sync.phys = phys
        .map(|(receive_ns, transmit_ns)| PhyLatency {
            receive_ns,
            transmit_ns,
        })
        .into();
    let mut bench = Bench::with_errors(hardware, &unlike, 5, &PORT_PPM);
    assert_stamps(&mut bench, hardware.kind(), &unlike.sync.phys);
    assert_eq!(bench.read(Register::HasCorrections.address()), 1);

    // An image for like ports writes no correction, as a host does that knows of none.
    let [like, unlike_image] =
        [&schedule(None), &unlike].map(|s| Image::new(&hardware, s).unwrap());
    assert!(unlike_image.needs_corrections() && !like.needs_corrections());
    let mut bench = Bench::with_errors(hardware, &unlike, 5, &PORT_PPM);
    for (address, value) in like.settings() {
        bench.write(address, value);
    }
    assert_eq!(bench.read(Register::ReceiveCorrection.address() + 2), 250);
    assert_stamps(&mut bench, hardware.kind(), &[PHY; 4]);
}

#[test]
fn a_follower_measures_its_cable_locks_and_passes_the_time_on() {
    for (port_kind, ppm) in KINDS.into_iter().zip([200.0, -200.0, 13.0]) {
        let mut grandmaster = locked(four_ports(port_kind), ppm);
        grandmaster.bench.ports[1].seen.clear();
        grandmaster.run_for(6.0 * MS);
        assert_eq!(
            grandmaster.assert_aligned(40) % 3,
            0,
            "the table starts with its period"
        );
        let delay_ns = grandmaster.bench.read(Register::LinkDelay.address());
        assert!(
            (f64::from(delay_ns) - CABLE_NS).abs() < 10.0,
            "{port_kind:?}: {delay_ns} ns"
        );
        let rate_ppm = f64::from(grandmaster.bench.read(Register::Rate.address()) as i16) * 0.01192;
        assert!((rate_ppm - ppm).abs() < 2.0, "{rate_ppm} ppm");
        let syncs = pairs(&mut grandmaster.bench, 1, SYNC, FOLLOW_UP);
        assert!(syncs.len() >= 5);
        for [sync, follow_up] in syncs {
            assert!((time(&follow_up.bytes) - grandmaster.time_of_leaving(&sync)).abs() < 35);
        }
    }
}

#[test]
fn a_slow_answer_from_a_fast_clock_gives_the_same_cable() {
    let mut grandmaster = Grandmaster::new(two_ports(), &schedule(Some(0)), 200.0);
    // With no Sync, the switch's clock keeps its own rate. 200 ppm of 8 ms is 1600 ns.
    (grandmaster.turnaround_ns, grandmaster.interval_ns) = (8.0 * MS, f64::MAX);
    grandmaster.run_for(60.0 * MS);
    let delay_ns = grandmaster.bench.read(Register::LinkDelay.address());
    assert!(
        (f64::from(delay_ns) - CABLE_NS).abs() < 15.0,
        "{delay_ns} ns"
    );
}

/// Sends a frame in the window, addressed to its own sender. Only the red path passes it.
fn crosses_red(grandmaster: &mut Grandmaster) -> bool {
    let period_ns = 3 * CYCLE_NS as i64;
    let wait_ns =
        (150_000 - grandmaster.time_at(grandmaster.bench.now_ns + 20_000.0)).rem_euclid(period_ns);
    let at_ns = grandmaster.bench.now_ns + 20_000.0 + wait_ns as f64 / grandmaster.rate;
    grandmaster
        .bench
        .send(0, &frames::frame(BROADCAST, station(0), 64, 0));
    grandmaster.bench.send_at(0, at_ns, &between(0, 0, 64, 1));
    grandmaster.bench.run_until(at_ns + 20_000.0);
    grandmaster.bench.take(1).contains(&between(0, 0, 64, 1))
}

#[test]
fn the_gates_are_shut_until_lock_and_after_the_holdover() {
    let mut schedule = schedule(Some(0));
    schedule.largest_green_bytes = vec![1522, 500];
    let mut grandmaster = Grandmaster::new(two_ports(), &schedule, -80.0);
    let long_frame_passes = |grandmaster: &mut Grandmaster| {
        let frame = frames::frame(BROADCAST, station(0), 1518, 0);
        grandmaster.bench.send(0, &frame);
        grandmaster.bench.run_for(0.4 * MS);
        grandmaster.bench.take(1).contains(&frame)
    };
    for losses in 1..=2 {
        assert!(!crosses_red(&mut grandmaster) && long_frame_passes(&mut grandmaster));
        assert!(grandmaster.bench.cycle_starts_ns.is_empty());
        grandmaster.silent = false;
        grandmaster.run_until_locked(true, 45.0 * MS);
        grandmaster.run_for(3.0 * MS);
        assert!(crosses_red(&mut grandmaster));
        assert_eq!(grandmaster.bench.read(Register::Locked.address()), 1);

        // The holdover is 16 ms and four intervals from the last Sync.
        grandmaster.run_for(2.0 * MS);
        grandmaster.silent = true;
        grandmaster.run_for(18.0 * MS);
        assert!(crosses_red(&mut grandmaster));
        assert!(grandmaster.run_until_locked(false, 3.0 * MS) > 0.0);
        grandmaster.assert_aligned(50);
        let state =
            [Register::Locked, Register::LockLosses].map(|r| grandmaster.bench.read(r.address()));
        assert_eq!(state, [0, losses]);
    }
}

#[test]
fn a_jump_of_the_grandmaster_is_not_followed_until_the_gates_have_shut() {
    let mut grandmaster = locked(two_ports(), 50.0);
    for jump_ns in [1500, -3_600_000_031_234] {
        grandmaster.epoch_ns += jump_ns;
        assert!(grandmaster.run_until_locked(false, 22.0 * MS) > 18.0 * MS);
        grandmaster.epoch_ns -= jump_ns;
        grandmaster.assert_aligned(50);
        grandmaster.epoch_ns += jump_ns;
        grandmaster.run_until_locked(true, 45.0 * MS);
        grandmaster.run_for(2.0 * MS);
    }
    grandmaster.assert_aligned(40);
}

#[test]
fn a_small_move_of_the_grandmaster_is_followed_with_no_step() {
    let mut grandmaster = locked(two_ports(), 0.0);
    grandmaster.epoch_ns += 700;
    grandmaster.run_for(150.0 * MS);
    let starts = &grandmaster.bench.cycle_starts_ns;
    assert!(
        starts
            .windows(2)
            .all(|pair| (pair[1] - pair[0] - CYCLE_NS as f64).abs() <= 160.0)
    );
    let settled = starts.len() - 100;
    grandmaster.bench.cycle_starts_ns.drain(..settled);
    grandmaster.assert_aligned(40);
}

/// Each forgery says that the time is 900 ns later, which a good message would slew towards.
#[test]
fn bad_foreign_and_misplaced_messages_leave_the_clock_alone() {
    type Damage = fn(&mut Vec<u8>);
    let forgeries: [(&str, usize, Damage, Damage); 13] = [
        ("on another port", 1, |_| {}, |_| {}),
        (
            "of another domain",
            0,
            |sync| sync[18] = 1,
            |follow_up| follow_up[18] = 1,
        ),
        (
            "of plain 1588",
            0,
            |sync| sync[14] &= 15,
            |follow_up| follow_up[14] &= 15,
        ),
        (
            "of version 1",
            0,
            |sync| sync[15] = 1,
            |follow_up| follow_up[15] = 1,
        ),
        (
            "for another address",
            0,
            |sync| sync[5] = 0,
            |follow_up| follow_up[5] = 0,
        ),
        ("of too short a length", 0, |sync| sync[17] = 34, |_| {}),
        ("longer than its frame", 0, |sync| sync[17] = 200, |_| {}),
        ("cut short", 0, |_| {}, |follow_up| follow_up.truncate(70)),
        ("with no TLV", 0, |_| {}, |follow_up| follow_up[59] = 8),
        ("out of sequence", 0, |_| {}, |follow_up| follow_up[45] ^= 1),
        ("from two clocks", 0, |_| {}, |follow_up| follow_up[41] ^= 1),
        (
            "with a second of nanoseconds",
            0,
            |_| {},
            |follow_up| {
                let nanoseconds = u32::from_be_bytes(follow_up[54..58].try_into().unwrap());
                follow_up[53] -= 1;
                follow_up[54..58].copy_from_slice(&(nanoseconds + 1_000_000_000).to_be_bytes());
            },
        ),
        ("with no fault", 0, |_| {}, |_| {}),
    ];
    let mut grandmaster = locked(two_ports(), 20.0);
    for (what, port, damage_sync, damage_follow_up) in forgeries {
        grandmaster.run_for(2.5 * MS);
        grandmaster.silent = true;
        grandmaster.run_for(MS);
        let before = grandmaster.bench.read(Register::Rate.address());
        grandmaster
            .run_for((155_000 - grandmaster.time_at(grandmaster.bench.now_ns) % 100_000) as f64);
        let mut sync = grandmaster.message(SYNC, &[9, 9], 0);
        damage_sync(&mut sync);
        let left = grandmaster.send(port, sync);
        let mut follow_up = grandmaster.message(FOLLOW_UP, &[9, 9], left + 900);
        damage_follow_up(&mut follow_up);
        grandmaster.send(port, follow_up);
        grandmaster.run_for(0.6 * MS);
        let moved = grandmaster.bench.read(Register::Rate.address()) != before;
        assert_eq!(moved, what == "with no fault", "a Sync {what}");
        grandmaster.silent = false;
    }
}

#[test]
fn a_flood_of_requests_on_another_port_keeps_no_sync_out() {
    let mut grandmaster = Grandmaster::new(two_ports(), &schedule(Some(0)), 99.0);
    for _ in 0..9000 {
        grandmaster.bench.send(1, &on_the_wire(template(REQUEST)));
    }
    grandmaster.run_until_locked(true, 45.0 * MS);
    grandmaster.run_for(22.0 * MS);
    assert!(grandmaster.bench.outputs.locked);
    grandmaster.assert_aligned(50);
}

#[test]
fn a_long_frame_that_was_queued_before_lock_does_not_block_its_port() {
    let mut schedule = schedule(Some(0));
    schedule.windows[0].every = 1;
    schedule.largest_green_bytes = vec![1522, 1000, 1522, 1522];
    let mut grandmaster = Grandmaster::new(four_ports(PortKind::RmiiShared), &schedule, 0.0);
    for number in 0..200 {
        grandmaster.bench.send_at(
            2,
            15.0 * MS,
            &frames::frame(BROADCAST, station(2), 1518, number),
        );
        grandmaster.bench.send_at(
            3,
            15.0 * MS,
            &frames::frame(BROADCAST, station(3), 1518, number),
        );
    }
    grandmaster.run_until_locked(true, 39.0 * MS);
    grandmaster.run_for(16.0 * MS);
    assert!(grandmaster.bench.count(Counter::TxFlushed, 1) > 0);
    grandmaster.bench.send(2, &between(2, 1, 1000, 0));
    grandmaster.run_for(MS);
    assert!(grandmaster.bench.take(1).contains(&between(2, 1, 1000, 0)));
}

#[test]
fn linuxptp_is_followed_and_answered() {
    let Some(folder) = std::env::var_os("SLOTBAR_CAPTURES") else {
        let line = b"SKIPPED linuxptp_is_followed_and_answered: SLOTBAR_CAPTURES is not set\n";
        return std::io::stderr().write_all(line).unwrap();
    };
    let file =
        std::fs::File::open(std::path::Path::new(&folder).join("gptp-linuxptp-veth.pcap")).unwrap();
    let mut reader = pcap_file::pcap::PcapReader::new(file).unwrap();
    let recorded: Vec<_> =
        std::iter::from_fn(|| Some(reader.next_packet()?.unwrap().data.to_vec())).collect();
    let of_kind = |wanted| {
        recorded
            .iter()
            .filter(move |bytes| bytes[14] & 15 == wanted)
    };

    // As recorded, every request is answered and nothing else is.
    let mut bench = Bench::new(two_ports(), &schedule(None), 1);
    for (number, message) in (0..).zip(&recorded) {
        bench.send_at(
            0,
            f64::from(number) * CYCLE_NS as f64,
            &on_the_wire(message.clone()),
        );
    }
    bench.run_until_quiet(200_000.0);
    let (count, answers) = (
        bench.ports[0].seen.len(),
        pairs(&mut bench, 0, RESPONSE, RESPONSE_FOLLOW_UP),
    );
    assert_eq!(
        (count, answers.len()),
        (2 * answers.len(), of_kind(REQUEST).count())
    );
    for (request, [response, follow_up]) in of_kind(REQUEST).zip(&answers) {
        for answer in [response, follow_up] {
            assert_eq!(
                [&answer.bytes[58..68], &answer.bytes[44..46]].concat(),
                request[34..46]
            );
        }
        let recorded_head = |kind| &of_kind(kind).next().unwrap()[14..34];
        assert_eq!(&response.bytes[14..34], recorded_head(RESPONSE));
        assert_eq!(&follow_up.bytes[14..34], recorded_head(RESPONSE_FOLLOW_UP));
        assert!((10_000..90_000).contains(&(time(&follow_up.bytes) - time(&response.bytes))));
    }

    // With the bench's times and sequence numbers put in, its grandmaster's messages give lock.
    let sender = of_kind(SYNC).next_back().unwrap()[34..44].to_vec();
    let mut grandmaster = Grandmaster::new(two_ports(), &schedule(Some(0)), 30.0);
    grandmaster.template = Box::new(move |kind| {
        recorded
            .iter()
            .rfind(|bytes| bytes[14] & 15 == kind && bytes[34..44] == sender)
            .unwrap()
            .clone()
    });
    grandmaster.run_until_locked(true, 40.0 * MS);
    grandmaster.run_for(2.0 * MS);
    grandmaster.assert_aligned(40);
}
