//! What the address table forgets when a port goes down, and what it keeps.

use crate::bench::{Bench, KINDS, eight_ports, four_ports, schedule, small};
use crate::frames::{BROADCAST, between, frame, station, wire_ns};
use crate::outages::Outage;
use slotbar_hdl::{Hardware, PortKind, Register, Station};

/// Longer than a flush of the large table takes in an idle switch.
const FLUSH_NS: f64 = 22_000.0;

/// A station that has no static entry. The numbers 0 to 15 hash to different buckets.
fn guest(number: usize) -> [u8; 6] {
    [2, 0, 0, 0, 7, number as u8]
}

/// A switch that does not age, with a static station and a guest at each port.
fn with_guests(hardware: Hardware) -> Bench {
    let mut bench = Bench::new(hardware, &schedule(1_000_000, hardware.ports()), 1);
    bench.write(Register::Ageing.address(), 0);
    for port in 0..hardware.ports() {
        speak(&mut bench, port, guest(port));
    }
    bench
}

fn speak(bench: &mut Bench, port: usize, from: [u8; 6]) {
    bench.ports_reached(port, &frame(BROADCAST, from, 64, 0));
}

/// The ports that a frame from port 0 reaches.
fn reached(bench: &mut Bench, to: [u8; 6]) -> Vec<usize> {
    bench.ports_reached(0, &frame(to, station(0), 64, 0))
}

/// Takes a link down for one core clock.
fn blink(bench: &mut Bench, port: usize) {
    let at_ns = bench.now_ns;
    Outage::Link.strike(bench, port, at_ns, 20.0);
}

#[test]
fn a_port_that_goes_down_forgets_its_learnt_stations_alone() {
    for hardware in KINDS
        .map(four_ports)
        .into_iter()
        .chain([small(), eight_ports()])
    {
        let (mut bench, last) = (with_guests(hardware), hardware.ports() - 1);
        for &outage in Outage::all(hardware.port_type(0)) {
            assert_eq!(reached(&mut bench, guest(last)), [last]);
            outage.set(&mut bench, last, true);
            assert_eq!(reached(&mut bench, guest(last)), Vec::from_iter(1..last));
            outage.set(&mut bench, last, false);
            bench.run_for(FLUSH_NS);
            assert_eq!(reached(&mut bench, guest(last)), Vec::from_iter(1..=last));
            assert_eq!(reached(&mut bench, station(last)), [last]);
            assert_eq!(reached(&mut bench, guest(1)), [1]);
            speak(&mut bench, last, guest(last));
        }
        assert_eq!(bench.losses(), [], "{hardware:?}");
    }
}

/// The link is lost just before the look-up of a frame, or just before or after its source is learnt.
#[test]
fn an_outage_of_one_clock_takes_effect_at_once_and_for_good() {
    for hardware in [four_ports(PortKind::Rmii), small()] {
        let mut bench = with_guests(hardware);
        for clocks in 0..80 {
            let (start_ns, last_words) = (bench.now_ns + 100.0, frame(station(0), guest(3), 64, 0));
            bench.send_at(3, start_ns, &last_words);
            let at_ns = start_ns + wire_ns(64) - 960.0 + f64::from(clocks) * 20.0;
            bench.send_at(0, at_ns - 5700.0, &frame(guest(3), station(0), 64, 0));
            Outage::Link.strike(&mut bench, 3, at_ns, 20.0);
            bench.run_for(FLUSH_NS);
            assert_eq!(bench.take(1).len(), 1, "{hardware:?}, {clocks}");
            bench.ports.iter_mut().for_each(|port| port.seen.clear());
            assert_eq!(reached(&mut bench, guest(3)), [1, 2, 3], "{clocks}");
            speak(&mut bench, 3, guest(3));
        }
    }
}

/// The second link is lost in each clock of the first one's flush, and after it.
#[test]
fn a_flush_that_is_restarted_misses_no_entry_and_harms_no_other() {
    let mut bench = with_guests(small());
    let table = |bench: &mut Bench| {
        let words = |entry| [0, 1, 2, 3].map(|word| bench.read(Station::address(entry) + word));
        Vec::from_iter((0..64).map(words).filter_map(Station::from_words))
    };
    // A static station has the first entry, at which a flush starts again.
    let mut kept = table(&mut bench);
    kept.retain(|station| station.is_static || station.port < 2);
    assert_eq!(kept.len(), 6);
    for clocks in 0..140 {
        for number in 2..16 {
            let port = 2 + number % 2;
            bench.send(port, &frame(station(port), guest(number), 64, 0));
        }
        bench.run_until_quiet(2000.0);
        blink(&mut bench, 2);
        bench.run_for(f64::from(clocks) * 20.0);
        blink(&mut bench, 3);
        bench.run_for(3000.0);
        assert_eq!(table(&mut bench), kept, "{clocks}");
    }
}

#[test]
fn a_link_that_flaps_costs_the_other_ports_no_frame_and_no_learning() {
    let mut bench = with_guests(four_ports(PortKind::Rmii));
    let sent = |from| (0..60).map(move |number| between(from, (from + 1) % 3, 64, number));
    for from in 0..3 {
        sent(from).for_each(|frame| bench.send(from, &frame));
    }
    bench.send(1, &frame(station(1), guest(9), 64, 0));
    while bench.ports.iter().any(|port| !port.queue.is_empty()) {
        blink(&mut bench, 3);
        bench.run_for(1000.0);
    }
    bench.drain();
    for from in 0..3 {
        assert!(bench.take((from + 1) % 3).into_iter().eq(sent(from)));
    }
    assert_eq!(reached(&mut bench, guest(9)), [1]);
}
