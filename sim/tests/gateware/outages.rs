//! Links and clocks that are lost, resets, and a buffer that runs out.

use crate::bench::{Bench, KINDS, each_type, four_ports, schedule};
use crate::frames::{self, BROADCAST, between, is_acceptable, station};
use crate::scene::{Outcome, Path, Scene, victim};
use slotbar_hdl::{Counter, Hardware, Image, PortKind, PortType, Register, Size, Window};
use slotbar_sim::engine::open_shaken;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outage {
    Link,
    /// Of the receive clock, of the transmit clock, or of both.
    Clocks([bool; 2]),
}

impl Outage {
    pub fn all(port: &PortType) -> &'static [Outage] {
        const ALL: [Outage; 4] = [
            Outage::Link,
            Outage::Clocks([true; 2]),
            Outage::Clocks([true, false]),
            Outage::Clocks([false, true]),
        ];
        match port.kind {
            // The switch makes the transmit clock.
            _ if port.forwards_clock() => &[Outage::Link, Outage::Clocks([true, false])],
            PortKind::RmiiShared => &ALL[..1],
            PortKind::Rmii => &ALL[..2],
            PortKind::Mii => &ALL,
        }
    }

    pub fn set(self, bench: &mut Bench, port: usize, lost: bool) {
        match self {
            Outage::Link => bench.inputs.ports[port].link_up = !lost,
            Outage::Clocks(which) => bench.ports[port].stopped = which.map(|stops| stops && lost),
        }
    }

    pub fn strike(self, bench: &mut Bench, port: usize, at_ns: f64, span_ns: f64) {
        bench.run_until(at_ns);
        self.set(bench, port, true);
        bench.run_for(span_ns);
        self.set(bench, port, false);
    }
}

#[test]
fn an_ingress_that_is_lost_in_mid_frame_passes_nothing_on() {
    for (_, hardware) in each_type() {
        for (&outage, path) in Outage::all(hardware.port_type(0))
            .iter()
            .flat_map(|outage| Path::BOTH.map(|path| (outage, path)))
        {
            // It comes back in the same frame, or long after it.
            for span_ns in [2500.0, 40_000.0] {
                let mut scene = Scene::new(hardware, 4);
                scene.bench.send_at(0, path.start_ns(), &victim(64));
                outage.strike(&mut scene.bench, 0, path.start_ns() + 2000.0, span_ns);
                let mut outcome = scene.finish();
                // An egress reads an elastic buffer that has stopped until its window ends.
                if matches!(outage, Outage::Clocks([true, _]))
                    && path == Path::Red
                    && span_ns > 5000.0
                {
                    assert_eq!(outcome.counted.pop(), Some((Counter::RedCut, 1, 1)));
                }
                let expected = Outcome {
                    aborted: usize::from(path == Path::Red),
                    counted: vec![(Counter::RxError, 0, 1)],
                    ..Outcome::default()
                };
                assert_eq!(
                    outcome, expected,
                    "{hardware:?}, {outage:?}, {path:?}, {span_ns} ns"
                );
            }
        }
    }
}

/// Port 1 has a backlog, and port 3 a stream and best-effort frames of its own.
fn backlog(hardware: Hardware, seed: u64) -> (Bench, Image) {
    let mut schedule = schedule(100_000, 4);
    schedule.windows = [1, 3]
        .map(|egress| Window::new(4 - egress, vec![egress], 90_000, 250, 64, 1))
        .into();
    let mut bench = Bench::new(hardware, &schedule, seed);
    for number in 0..5 {
        bench.send(0, &between(0, 1, 200, number));
        bench.send(2, &between(2, 1, 200, number));
    }
    bench.send_at(3, 90_000.0, &between(3, 1, 64, 0));
    (bench, Image::new(&hardware, &schedule).unwrap())
}

#[test]
fn an_egress_that_is_lost_is_flushed_however_soon_it_is_back() {
    for (_, hardware) in each_type() {
        for &outage in Outage::all(hardware.port_type(0)) {
            // In a green frame, and in the red one.
            for (seed, at_ns, span_ns) in [
                (1, 60_000.0, 45_000.0),
                (2, 92_000.0, 2500.0),
                (3, 92_040.0, 150_000.0),
                (4, 110_000.0, 2500.0),
            ] {
                let (mut bench, _) = backlog(hardware, seed);
                bench.run_until(at_ns);
                let (before, context) = (
                    bench.take(1),
                    format!("{hardware:?}, {outage:?} at {at_ns} ns"),
                );
                outage.strike(&mut bench, 1, at_ns, span_ns);
                let fresh = between(0, 1, 64, 9);
                bench.send_at(0, bench.now_ns, &fresh);
                bench.run_until_quiet(150_000.0);
                let after: Vec<_> = bench.ports[1]
                    .seen
                    .iter()
                    .map(|seen| &seen.bytes)
                    .filter(|bytes| frames::has_good_fcs(bytes))
                    .collect();
                assert_eq!(after, [&fresh], "{context}");
                let lost = bench.count(Counter::TxFlushed, 1) + bench.count(Counter::TxLinkDown, 1);
                assert_eq!(
                    before.iter().filter(|frame| frame.len() == 200).count() + lost,
                    10,
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn a_reset_with_frames_queued_lets_nothing_stale_out() {
    for (_, hardware) in each_type() {
        for (seed, at_ns) in [(1, 80_000.0), (2, 92_000.0), (3, 110_020.0)] {
            let (mut bench, image) = backlog(hardware, seed);
            bench.run_until(at_ns);
            bench.ports[1].seen.clear();
            bench.ports[3].queue.clear();
            bench.reset();
            bench.load(&image);
            bench.run_until_quiet(150_000.0);
            for port in &mut bench.ports {
                assert!(
                    !port
                        .seen
                        .drain(..)
                        .any(|seen| frames::has_good_fcs(&seen.bytes)),
                    "{hardware:?} at {at_ns} ns"
                );
            }
            let next_ns = bench.cycle_starts_ns.last().unwrap() + 190_000.0;
            let fresh = [between(0, 1, 1000, 9), between(3, 1, 64, 9)];
            bench.send(0, &fresh[0]);
            bench.send_at(3, next_ns, &fresh[1]);
            bench.run_until_quiet(110_000.0);
            let mut seen = bench.take(1);
            seen.sort_by_key(|frame| frame[11]);
            assert_eq!(seen, fresh, "{hardware:?} at {at_ns} ns");
            assert_eq!(bench.count(Counter::RedSent, 1), 1);
        }
    }
}

/// A frame that is cut short must be aborted even if its bytes so far end in a good FCS.
#[test]
fn a_green_frame_that_is_cut_is_accepted_at_no_length() {
    for (_, hardware) in each_type() {
        for step in 0..32 {
            let mut bench = Bench::new(hardware, &schedule(1_000_000, 4), 1);
            let mut frame = between(0, 1, 64, 0);
            frame.resize(100, 0);
            bench.send(0, &frames::with_fcs(frame));
            while !bench.outputs.ports[1].tx_en {
                bench.run_for(5.0);
            }
            bench.run_for(72.0 * 80.0 - 280.0 + f64::from(step / 2) * 20.0);
            if step % 2 == 0 {
                bench.inputs.ports[1].link_up = false;
            } else {
                bench.inputs.rst = true;
            }
            bench.run_for(2000.0);
            let cut = bench.take(1).remove(0);
            assert!(
                (60..70).contains(&cut.len()) && !frames::has_good_fcs(&cut),
                "{hardware:?}, step {step}"
            );
        }
    }
}

/// Only the small buffer can run out: the large one keeps room for a frame at every ingress.
#[test]
fn a_buffer_that_runs_out_in_mid_frame_drops_whole_frames_and_no_red_one() {
    for kind in KINDS {
        let hardware = Hardware::new(
            if kind == PortKind::RmiiShared { 3 } else { 4 },
            kind,
            Size::Hx8k,
        )
        .unwrap();
        let (ports, cycle_ns) = (hardware.ports(), 260_000.0);
        let mut schedule = schedule(cycle_ns as u64, ports);
        // Every egress is shut for half the time.
        for egress in 0..ports {
            let mut window = Window::new((egress + 1) % ports, vec![egress], 2000, 250, 1500, 1);
            window.destination = Some(BROADCAST);
            schedule.windows.push(window);
        }
        let mut bench = Bench::new(hardware, &schedule, 2);
        let (mut green, mut red) = (Vec::new(), Vec::new());
        for (cycle, from) in (0..8).flat_map(|cycle| (0..ports).map(move |from| (cycle, from))) {
            red.push(frames::frame(BROADCAST, station(from), 64, cycle));
            bench.send_at(
                from,
                f64::from(cycle) * cycle_ns + 2000.0,
                red.last().unwrap(),
            );
            for number in [2 * cycle, 2 * cycle + 1] {
                green.push(between(
                    from,
                    (from + 1) % ports,
                    1500 + number as usize,
                    number,
                ));
                bench.send(from, green.last().unwrap());
            }
        }
        bench.run_until_quiet(cycle_ns);
        let seen: Vec<_> = (0..ports).flat_map(|port| bench.take(port)).collect();
        assert!(red.iter().all(|frame| seen.contains(frame)));
        assert!(seen.iter().all(|frame| is_acceptable(frame) && (red.contains(frame) || green.contains(frame))));
        let mut total = |counter| {
            (0..ports)
                .map(|port| bench.count(counter, port))
                .sum::<usize>()
        };
        let (unbuffered, refused) = (total(Counter::RxNoBuffer), total(Counter::TxQueueFull));
        assert!(unbuffered > 0, "{kind:?}");
        assert_eq!(seen.len() + unbuffered + refused, red.len() + green.len());
        bench.write(Register::Run.address(), 0);
        bench.run_for(cycle_ns);
        bench.send(0, &green[0]);
        bench.drain();
        assert_eq!(bench.take(1), green[..1]);
    }
}

#[test]
fn a_port_stays_out_for_as_long_as_its_clock_is() {
    for (kind, hardware) in each_type() {
        for &outage in Outage::all(hardware.port_type(0)) {
            let mut bench = Bench::new(hardware, &schedule(1_000_000, 4), 1);
            for (lost, links) in [(true, 0b1011), (false, 0b1111)] {
                outage.set(&mut bench, 2, lost);
                bench.run_for(
                    if kind == PortKind::Mii {
                        2000.0
                    } else {
                        1000.0
                    } + if lost { 0.0 } else { 300.0 },
                );
                assert!(
                    (0..100).all(|_| bench.read(Register::Links.address()) == links),
                    "{hardware:?}, {outage:?}"
                );
            }
        }
    }
}

/// The end of a flushed frame and the loss of the link cross to the egress by different ways.
#[test]
fn a_frame_is_aborted_even_if_its_egress_hears_late_of_the_lost_link() {
    let hardware = four_ports(PortKind::Mii);
    let image = Image::new(&hardware, &schedule(1_000_000, 4)).unwrap();
    let mut bench = Bench::on_engine(
        open_shaken(&hardware).unwrap(),
        hardware,
        &image,
        1,
        &[0.0, 100.0, 0.0, 0.0],
    );
    for trial in 0..300 {
        bench.send(0, &between(0, 1, 64, 0));
        while !bench.outputs.ports[1].tx_en {
            bench.run_for(5.0);
        }
        let at_ns = bench.now_ns + 1000.0 + f64::from(trial % 7) * 20.0;
        Outage::Link.strike(&mut bench, 1, at_ns, 1000.0);
        bench.run_for(6000.0);
        assert!(bench.ports[1].seen.pop().unwrap().tx_er, "trial {trial}");
    }
}
