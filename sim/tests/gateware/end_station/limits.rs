//! What the end station refuses, and what it leaves to a swap of the slot table.

use super::holding::held;
use super::*;
use slotbar_hdl::{INTERNAL_PORT, Image, Register};

#[test]
fn a_schedule_that_does_not_fit_is_refused_with_its_cause() {
    let hold = |number, bytes| held(number, 0, 1, 20_000 * u64::from(number), bytes, CYCLE_NS);
    let take = |number: u16, field| {
        taking(
            window(number, 0, &[], 20_000 * u64::from(number), 64),
            field,
            CYCLE_NS,
        )
    };
    let mut rare = take(2, [20, 1, 1]);
    rare.every = 16;
    let mut slow = take(1, [20, 1, 0]);
    slow.every = 16_384;
    let plain = Hardware::with_ports(&[&RMII; 2], Size::Hx8k).unwrap();
    for (hardware, windows, cause) in [
        (
            small(),
            vec![hold(1, 64), hold(2, 64), hold(3, 64)],
            "would hold 3 streams of 192 bytes",
        ),
        (
            small(),
            vec![hold(1, 513)],
            "the small memories hold 2 streams and 512 bytes",
        ),
        (
            small(),
            vec![take(1, [20, 9, 0])],
            "listens to 9 bytes, but is built with pins for 8",
        ),
        (
            small(),
            (0..3).map(|n| take(n, [20, 1, n.into()])).collect(),
            "listens to 3 streams",
        ),
        (
            small(),
            vec![take(1, [20, 2, 0]), take(2, [20, 2, 1])],
            "overlap",
        ),
        (
            small(),
            vec![take(1, [56, 5, 0])],
            "between its header and its FCS",
        ),
        (
            small(),
            vec![take(1, [20, 1, 0]), rare],
            "17 frames to receive in the 16 cycles",
        ),
        (
            small(),
            vec![window(1, INTERNAL_PORT, &[0], 0, 64)],
            "names port 8",
        ),
        (small(), vec![slow], "repeat together only after 1638 ms"),
        (
            small(),
            vec![hold(1, 64), held(1, 0, 1, 40_000, 64, CYCLE_NS)],
            "the same port and address",
        ),
        (plain, vec![hold(1, 64)], "built with holding"),
        (plain, vec![take(1, [20, 1, 0])], "with a built-in device"),
    ] {
        let error = Image::new(&hardware, &schedule(&hardware, 100_000, windows)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_stale_time_of_more_periods_than_the_holder_counts_is_refused() {
    let cycle_ns = 13_500;
    let encode = |periods: u64| {
        let window = held(1, 0, 1, 5000, 64, periods * cycle_ns);
        Image::new(&small(), &schedule(&small(), cycle_ns, vec![window]))
    };
    encode((1 << 22) - 1).unwrap();
    let error = encode(1 << 22).unwrap_err();
    assert!(error.to_string().contains("4194304 times"), "{error}");
}

#[test]
fn its_settings_read_back_and_do_not_depend_on_the_other_streams() {
    let own = sending(window(7, INTERNAL_PORT, &[0], 5000, 64), [20, 8, 0], None);
    let mut windows = vec![
        own,
        taking(held(1, 0, 1, 30_000, 64, CYCLE_NS), [28, 8, 0], CYCLE_NS),
    ];
    for hardware in [large(), small()] {
        let alone = schedule(&hardware, CYCLE_NS, windows.clone());
        let writes = Image::new(&hardware, &alone).unwrap().end_station_writes();
        let mut bench = Bench::new(hardware, &alone, 1);
        assert!(
            writes
                .iter()
                .all(|&(address, value)| bench.read(address) == value)
        );
        assert_eq!(bench.read(Register::PinBytes.address()), 0x0808);

        windows.push(Window::new(0, vec![1], 15_000, TOLERANCE_NS, 64, 512));
        let image = Image::new(&hardware, &schedule(&hardware, CYCLE_NS, windows.clone())).unwrap();
        assert_eq!(image.end_station_writes(), writes);
        windows.pop();
    }
}
