//! Fragmentation, against a reading of IEEE 802.3br that shares nothing with the gateware's.

use crate::bench::{Bench, KINDS, Seen, eight_ports, four_ports, rgmii_node, with_options};
use crate::frames::{self, Random, between};
use crate::streams;
use slotbar_hdl::{Counter, Hardware, PortKind};
use slotbar_plan::SwitchTiming;

const CYCLE_NS: u64 = 31_250;
const START: [u8; 4] = [0xE6, 0x4C, 0x7F, 0xB3];
const CONTINUE: [u8; 4] = [0x61, 0x52, 0x9E, 0x2A];

fn mcrc(data: &[u8]) -> [u8; 4] {
    (crc32fast::hash(data) ^ 0xFFFF).to_le_bytes()
}

/// The mPackets of a frame that is cut after these bytes.
fn split(frame: &[u8], index: usize, cuts: &[usize]) -> Vec<Vec<u8>> {
    let bounds = [&[0], cuts, &[frame.len()]].concat();
    let packets = bounds.windows(2).enumerate().map(|(number, part)| {
        let marks = match number {
            0 => [0x55, START[index % 4]],
            _ => [CONTINUE[index % 4], START[(number - 1) % 4]],
        };
        let check = mcrc(&frame[..part[1]]);
        let check = if part[1] < frame.len() {
            &check[..]
        } else {
            &[]
        };
        [&[0x55; 6][..], &marks, &frame[part[0]..part[1]], check].concat()
    });
    packets.collect()
}

/// The frames of these mPackets, which must be just what the standard allows.
fn join(kind: PortKind, packets: &[Seen]) -> Vec<Vec<u8>> {
    let packets: Vec<_> = packets
        .iter()
        .map(|seen| frames::bytes_of(kind, &seen.symbols))
        .collect();
    let first = START
        .iter()
        .position(|&mark| mark == packets[0][7])
        .unwrap();
    let groups = packets.chunk_by(|_, next| next[6] != 0x55);
    let joined = groups.zip(first..).map(|(group, index)| {
        let (mut frame, mut cuts) = (Vec::new(), Vec::new());
        for packet in &group[..group.len() - 1] {
            frame.extend(&packet[8..packet.len() - 4]);
            cuts.push(frame.len());
        }
        frame.extend(&group[group.len() - 1][8..]);
        assert!(group.iter().all(|packet| packet.len() >= 8 + 64));
        assert_eq!(group, split(&frame, index, &cuts));
        frame
    });
    joined.collect()
}

/// Port `trunk` carries mPackets, and the stream leaves at port 1.
fn bench(hardware: Hardware, trunk: usize, cycle_ns: u64, seed: u64) -> Bench {
    let mut schedule = streams::schedule(cycle_ns, hardware.ports());
    schedule.fragment_ports = vec![trunk];
    let ppm = [
        100.0,
        if seed.is_multiple_of(2) {
            100.0
        } else {
            -100.0
        },
        -100.0,
        0.0,
        0.0,
        0.0,
        0.0,
        0.0,
    ];
    Bench::with_errors(with_options(hardware), &schedule, seed, &ppm)
}

fn send_packet(bench: &mut Bench, at_ns: f64, packet: &[u8]) {
    let symbols = [
        frames::symbols_of(bench.kind, packet),
        frames::idle(bench.kind, 96),
    ]
    .concat();
    bench.send_symbols(0, at_ns, symbols);
}

#[test]
fn frames_of_any_length_are_split_around_the_windows_and_move_none() {
    // The second cycle leaves just the gap that an unsplittable frame needs.
    let tight = |kind| {
        (streams::reserved_ns(kind).1 - streams::reserved_ns(kind).0) as u64 + 143 * 80 + 560
    };
    let switches = KINDS
        .map(four_ports)
        .into_iter()
        .chain([eight_ports(), rgmii_node()]);
    for (hardware, seed) in switches.zip(1..) {
        for cycle_ns in [CYCLE_NS, tight(hardware.kind())] {
            let (mut bench, mut random) = (bench(hardware, 1, cycle_ns, seed), Random(seed));
            let lengths = [1536, 1518, 64, 65, 123, 124, 125, 187, 188, 1535].into_iter();
            let lengths = lengths.chain((0..30).map(|_| 64 + random.below(300)));
            let sent: Vec<_> = lengths
                .zip(0..)
                .map(|(length, number)| between(2, 1, length, number))
                .collect();
            sent.iter().for_each(|frame| bench.send(2, frame));
            streams::send(&mut bench, cycle_ns, 150);
            bench.run_until(150.0 * cycle_ns as f64);
            let packets = streams::others(&mut bench, cycle_ns, 150);
            assert!(join(hardware.kind(), &packets) == sent, "{hardware:?}");
            assert!(packets.len() > sent.len() + 15);
            assert_eq!(bench.count(Counter::TxFrames, 1), sent.len());
            assert_eq!(
                bench.count(Counter::TxFragments, 1),
                packets.len() - sent.len()
            );
            assert_eq!(bench.counts(|c| c.is_loss() && c != Counter::RedMissed), []);
        }
    }
}

#[test]
fn a_fragment_fills_its_gap_to_within_ten_bytes() {
    for kind in KINDS {
        let mut bench = bench(four_ports(kind), 1, CYCLE_NS, 2);
        bench.send(2, &between(2, 1, 1518, 0));
        bench.run_until(400_000.0);
        let (open_ns, close_ns) = streams::reserved_ns(kind);
        let room = (CYCLE_NS as f64 - (close_ns - open_ns) - SwitchTiming::of(kind).guard.0 as f64)
            / 80.0
            - 12.0;
        let packets = &bench.ports[1].seen;
        assert!(packets.len() >= 6);
        for seen in &packets[1..packets.len() - 2] {
            let bytes = frames::bytes_of(kind, &seen.symbols).len() as f64;
            assert!(bytes > room - 10.0, "{bytes} of {room}");
        }
    }
}

#[test]
fn fragments_of_any_length_are_joined_around_red_and_express_frames() {
    let switches = KINDS.map(four_ports).into_iter().chain([rgmii_node()]);
    for (hardware, seed) in switches.zip(1..) {
        let kind = hardware.kind();
        let (mut bench, mut random) = (bench(hardware, 0, CYCLE_NS, seed), Random(seed));
        let (mut expected, mut cycle, mut continuations) = (Vec::new(), 0, 0);
        for (length, index) in [1536, 64, 124, 125, 191, 192, 193, 700, 1023, 64]
            .into_iter()
            .zip(0..)
        {
            let (frame, mut cuts) = (between(0, 2, length, index as u32), Vec::new());
            while let Some(spare) = length.checked_sub(cuts.last().unwrap_or(&0) + 124) {
                cuts.push(cuts.last().unwrap_or(&0) + 60 + random.below(spare.min(50) + 1));
            }
            continuations += cuts.len();
            for packet in split(&frame, index, &cuts) {
                let express = between(0, 2, 64, 1000 + cycle);
                bench.send_at(
                    0,
                    f64::from(cycle) * CYCLE_NS as f64 + streams::ARRIVE_NS,
                    &between(0, 1, 64, cycle),
                );
                bench.send(0, &express);
                send_packet(&mut bench, 0.0, &packet);
                expected.push(express);
                cycle += 1;
            }
            expected.push(frame);
        }
        bench.drain();
        assert!(bench.take(2) == expected, "{kind:?}");
        assert_eq!(
            bench.take(1),
            Vec::from_iter((0..cycle).map(|cycle| between(0, 1, 64, cycle)))
        );
        assert_eq!(bench.count(Counter::RxFrames, 0), expected.len());
        assert_eq!(bench.count(Counter::RxFragments, 0), continuations);
        assert_eq!(bench.counts(|c| c.is_loss() && c != Counter::RedMissed), []);
    }
}

#[test]
fn a_lost_or_damaged_fragment_drops_its_frame_alone_and_is_counted_once() {
    type Damage = fn(&mut Vec<Vec<u8>>);
    let damages: [Damage; 12] = [
        |packets| drop(packets.remove(0)),
        |packets| drop(packets.remove(2)),
        |packets| drop(packets.pop()),
        |packets| drop(packets.drain(1..5)),
        |packets| packets[0][30] ^= 1,
        |packets| packets[3][30] ^= 1,
        |packets| packets[6][30] ^= 1,
        |packets| packets[2][6] ^= 0x80,
        |packets| packets[2][7] ^= 0x80,
        |packets| packets[2].truncate(11),
        |packets| packets.swap(1, 2),
        |packets| {
            *packets = split(
                &between(0, 2, 1537, 0),
                START.iter().position(|&m| m == packets[0][7]).unwrap(),
                &[700],
            )
        },
    ];
    for kind in KINDS {
        let mut schedule = crate::bench::schedule(1_000_000, 4);
        schedule.fragment_ports = vec![0];
        let mut bench = Bench::new(with_options(four_ports(kind)), &schedule, 3);
        // Enough of them that the buffer would be gone if their cells were not freed.
        for (round, damage) in damages.iter().cycle().take(96).enumerate() {
            let mut packets = split(
                &between(0, 2, 1400, 0),
                2 * round,
                &[200, 400, 601, 800, 1000, 1200],
            );
            damage(&mut packets);
            let good = between(0, 2, 200, round as u32);
            for packet in packets.iter().chain(&split(&good, 2 * round + 1, &[61])) {
                send_packet(&mut bench, 0.0, packet);
            }
            bench.drain();
            assert_eq!(bench.take(2), [good], "{kind:?} {round}");
            assert_eq!(
                bench.count(Counter::RxBadFragment, 0),
                round + 1,
                "{kind:?}"
            );
        }
        // A packet whose SMD is damaged belongs to no frame that is known.
        assert_eq!(
            bench.losses(),
            [(Counter::RxRunt, 0, 8), (Counter::RxBadFragment, 0, 96)]
        );
    }
}

#[test]
fn a_link_that_fails_in_a_split_frame_loses_that_frame_at_either_end() {
    for kind in KINDS {
        // In a fragment, and between two.
        for down_ns in [175_000.0, 192_000.0] {
            let mut sender = bench(four_ports(kind), 1, CYCLE_NS, 1);
            sender.send(2, &between(2, 1, 1518, 0));
            sender.run_until(down_ns);
            sender.inputs.ports[1].link_up = false;
            sender.run_for(2000.0);
            sender.inputs.ports[1].link_up = true;
            sender.run_for(200_000.0);
            assert!((2..=3).contains(&std::mem::take(&mut sender.ports[1].seen).len()));
            sender.send(2, &between(2, 1, 700, 1));
            sender.run_for(300_000.0);
            assert_eq!(join(kind, &sender.ports[1].seen), [between(2, 1, 700, 1)]);
            assert_eq!(sender.count(Counter::TxFlushed, 1), 1);
        }

        let mut receiver = bench(four_ports(kind), 0, 1_000_000, 1);
        let packets = split(&between(0, 2, 300, 0), 0, &[100]);
        send_packet(&mut receiver, 20_000.0, &packets[0]);
        receiver.drain();
        receiver.inputs.ports[0].link_up = false;
        receiver.run_for(2000.0);
        receiver.inputs.ports[0].link_up = true;
        receiver.run_for(2000.0);
        send_packet(&mut receiver, 0.0, &packets[1]);
        assert_eq!(receiver.ports_reached(0, &between(0, 2, 64, 1)), [2]);
        assert_eq!(receiver.count(Counter::RxBadFragment, 0), 1);
    }
}

#[test]
fn a_frame_that_no_gap_can_carry_does_not_block_its_port() {
    let (open_ns, close_ns) = streams::reserved_ns(PortKind::Rmii);
    let cycle_ns = (close_ns - open_ns) as u64 + 120 * 80 + 560;
    let mut bench = bench(four_ports(PortKind::Rmii), 1, cycle_ns, 1);
    bench.send(2, &between(2, 1, 123, 0));
    bench.send(2, &between(2, 1, 100, 1));
    bench.run_for(100_000.0);
    assert_eq!(bench.ports[1].seen, []);
    bench.write(slotbar_hdl::Register::Largest.address() + 1, 100);
    bench.run_for(100_000.0);
    assert_eq!(
        join(PortKind::Rmii, &bench.ports[1].seen),
        [between(2, 1, 100, 1)]
    );
}
