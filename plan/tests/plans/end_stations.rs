//! The times of held streams and of built-in devices, and the sync instant.

use crate::{DRIVES, by, drives, parse};
use proptest::prelude::*;
use slotbar_plan::{
    Earlier, INTERNAL_PORT, Method, Nanos, Network, Options, Plan, PlanError, RMII, check, export,
    plan, plan_with,
};
use slotbar_spec::end_station::{LEAD, TAIL};

/// The streams whose senders copy different samples, or whose listeners apply different frames.
fn split_streams(network: &Network, plan: &Plan) -> Vec<String> {
    let instant = plan.sync_instant.unwrap();
    let period = (plan.cycle * instant.every).0;
    let last_before = |time: Nanos| (time - instant.at).0.div_euclid(period);
    let split = network.streams.iter().filter(|stream| {
        let (mut samples, mut outputs) = (Vec::new(), Vec::new());
        for switch in &plan.switches {
            for window in switch
                .windows
                .iter()
                .filter(|window| *window.stream == stream.name)
            {
                if stream.senders().any(|node| node == switch.node) {
                    samples.extend([window.open - LEAD, window.open - Nanos(1)].map(last_before));
                }
                if window.egress.contains(&INTERNAL_PORT) {
                    let whole = window.arrive + Nanos::of_bytes(stream.bytes + 8);
                    outputs.extend(
                        [
                            whole - window.tolerance,
                            whole + window.tolerance + TAIL - Nanos(1),
                        ]
                        .map(last_before),
                    );
                }
            }
        }
        [samples, outputs]
            .iter()
            .any(|instants| instants.iter().min() != instants.iter().max())
    });
    split.map(|stream| stream.name.clone()).collect()
}

#[test]
fn a_held_frame_starts_at_the_internal_port_and_the_feedback_follows_the_instant() {
    let network = drives(&[]);
    let plan = plan(&network).unwrap();
    let window = |switch: usize, name: &str| {
        plan.switches[switch]
            .windows
            .iter()
            .find(|it| &*it.stream == name)
            .unwrap()
    };
    let (out, back, instant) = (
        &plan.streams[0],
        &plan.streams[1],
        plan.sync_instant.unwrap().at,
    );
    let (first, last) = (window(0, "out"), window(2, "out"));
    assert_eq!(
        (first.ingress, &first.egress[..]),
        (INTERNAL_PORT, &[1, INTERNAL_PORT][..])
    );
    assert_eq!(
        (first.arrive, first.tolerance, first.open),
        (out.send, Nanos(250), LEAD)
    );
    assert_eq!(
        window(1, "out").arrive - out.send,
        RMII.launch_delay().middle() + Nanos(170 + 5 + 380)
    );
    assert_eq!((last.ingress, &last.egress[..]), (0, &[INTERNAL_PORT][..]));
    assert_eq!(
        instant,
        last.arrive + last.tolerance + Nanos::of_bytes(72) + TAIL
    );
    assert_eq!(window(2, "in").open - LEAD, instant);
    assert_eq!(out.output_latency, Some(instant - out.send));
    assert_eq!(back.input_latency, Some(back.send + back.latency - instant));
    assert_eq!(
        out.paths[0].join(", "),
        "drive1:1 -> drive2:0, drive2:1 -> drive3:0"
    );
    assert_eq!(
        [0, 1].map(|index| plan.switches[index].options.join(" ")),
        ["holding pins", "pins"]
    );

    let held = out.held.as_ref().unwrap();
    let (way_in, launch) = (Nanos(5 + 380 + 5760) + TAIL, LEAD + Nanos(40 + 2 * 250));
    assert_eq!(held.age, way_in + plan.cycle + launch + out.latency);
    assert_eq!(held.stale_age, held.age + plan.cycle * 399);
    assert!(plan.warnings.is_empty(), "{:?}", plan.warnings);

    let mut csv = Vec::new();
    export::send_times(&network, &plan, &mut csv).unwrap();
    assert_eq!(String::from_utf8(csv).unwrap().lines().count(), 1);
    for device in ["plc", "drive2"] {
        assert!(
            export::tc_lines(&network, &plan, device, "eth0")
                .unwrap_err()
                .contains("needs no tc lines")
        );
    }
}

#[test]
fn a_switch_can_hold_a_frame_for_its_own_device() {
    let network = drives(&[("count = 3", "count = 1")]);
    for method in [
        Method::List,
        Method::Greedy,
        Method::Dsatur,
        Method::Bipartite,
    ] {
        let plan = by(method, 1.0, &network).unwrap();
        assert_eq!(
            (plan.streams[0].latency, plan.streams[0].paths[0].len()),
            (Nanos(5761), 0)
        );
        assert_eq!(split_streams(&network, &plan), [""; 0]);
    }
}

#[test]
fn a_line_that_is_longer_than_its_cycle_is_warned_of() {
    let network = drives(&[("250us", "40us"), ("through", "length = '5km'\nthrough")]);
    let plan = plan(&network).unwrap();
    assert_eq!(split_streams(&network, &plan), ["out", "in"]);
    assert!(
        plan.warnings[0].contains("complete the frames of stream \"out\""),
        "{:?}",
        plan.warnings
    );
    assert!(plan.warnings[1].contains("copy their inputs into stream \"in\""));
}

#[test]
fn a_kept_plan_keeps_its_instant_and_a_timeout_must_suit_the_cycle_that_is_found() {
    let old = plan(&drives(&[])).unwrap();
    let mut options = Options::default();
    options.keep = Some(Earlier::from(&old));
    let more = parse(&format!(
        "{DRIVES}[[stream]]\nname = 'more'\nfrom = 'plc'\nto = 'drive3'\ndata = 2"
    ))
    .unwrap();
    let kept = plan_with(&more, &options).unwrap();
    assert_eq!(
        (kept.sync_instant, kept.changes.unwrap().kept),
        (old.sync_instant, 2)
    );
    assert_ne!(plan(&more).unwrap().sync_instant, old.sync_instant);

    let hasty = drives(&[
        ("250us", "auto"),
        ("ports = 2", "ports = 2\nwatchdog = '30us'"),
    ]);
    assert!(
        matches!(plan(&hasty), Err(PlanError::Timeout(cause)) if cause.contains("watchdog of drive1"))
    );
}

#[test]
fn the_checker_refuses_corrupted_end_stations() {
    // The two frames of drive2 leave by different ports, and meet only in its end station.
    let apart = "[[stream]]\nname = 'on'\nfrom = 'drive2'\nto = 'drive3'\ndata = 1";
    let network = parse(&format!(
        "{}{apart}",
        DRIVES.replace("from = 'drive'", "from = 'drive2'")
    ))
    .unwrap();
    let good = plan(&network).unwrap();
    fn send_together(plan: &mut Plan) {
        let by = plan.streams[1].send - plan.streams[2].send;
        plan.streams[2].send.0 += by.0;
        let windows = plan
            .switches
            .iter_mut()
            .flat_map(|switch| &mut switch.windows);
        for window in windows.filter(|window| &*window.stream == "on") {
            (window.arrive, window.open, window.close) =
                (window.arrive + by, window.open + by, window.close + by);
        }
    }
    type Corruption = fn(&mut Plan);
    let corruptions: [(Corruption, &str); 6] = [
        (send_together, "the end station of drive2 sends"),
        (
            |plan| plan.switches[0].windows[0].egress.truncate(1),
            "wrong ports",
        ),
        (
            |plan| plan.switches[0].windows[0].open = LEAD - Nanos(1),
            "before its period",
        ),
        (
            |plan| plan.switches[0].windows[0].tolerance.0 -= 1,
            "can miss its frame",
        ),
        (|plan| plan.sync_instant = None, "no sync instant"),
        (
            |plan| plan.sync_instant.as_mut().unwrap().every = 2,
            "periods with no sync instant",
        ),
    ];
    for (corrupt, cause) in corruptions {
        let mut plan = good.clone();
        corrupt(&mut plan);
        let message = check(&network, &plan).expect_err(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    /// Planning runs the checker, so a fault in either shows as `PlanError::Check`.
    #[test]
    fn random_trees_of_built_in_devices_are_planned_and_warn_of_just_the_split_streams(
        switches in prop::collection::vec((0_usize..3, 0_usize..100, 0_usize..3, 0..2000), 1..7),
        streams in prop::collection::vec(
            (Just(Vec::from_iter(0_usize..12)).prop_shuffle(), 1_usize..5, 1_usize..4, 0_usize..3, 1..40, 1..4), 1..5),
        method in prop::sample::select(&[Method::List, Method::List, Method::Greedy, Method::Dsatur]),
    ) {
        let mut text = "cycle = 'auto'\n".to_owned();
        for (i, &(ports, parent, kind, metres)) in switches.iter().enumerate() {
            let ports = ["", "interface = 'mii'", "clocking = 'shared'"][ports];
            let kind = ["irt", "standard", "polled"][kind];
            let onward = if i > 0 { format!(", 'n{}'", 2 * (parent % i)) } else { String::new() };
            let (own, device) = (2 * i, 2 * i + 1);
            text += &format!(
                "[[switch]]\nname = 'n{own}'\nports = 8\ndevice = 'bus'\n{ports}\n[[device]]\nname = 'n{device}'\nkind = '{kind}'
                 [[chain]]\nthrough = ['n{device}', 'n{own}'{onward}]\nlength = '{metres}m'\n"
            );
        }
        for (i, (nodes, senders, listeners, sharing, data, every)) in streams.iter().enumerate() {
            let nodes = nodes.iter().filter(|&&node| node < 2 * switches.len());
            let nodes: Vec<_> = nodes.map(|node| format!("n{node}")).collect();
            let (from, to) = nodes.split_at(if *sharing == 1 { 1 } else { *senders.min(&(nodes.len() - 1)) });
            let (to, sharing) = (&to[..to.len().min(*listeners)], ["", "scatter = true", "each = true"][*sharing]);
            text += &format!("[[stream]]\nname = 'f{i}'\nfrom = {from:?}\nto = {to:?}\ndata = {data}\nevery = {every}\n{sharing}\n");
            if i > 0 && data % 4 == 0 && every % streams[0].5 == 0 {
                text += "after = 'f0'\n";
            }
        }
        let mut network = parse(&text).unwrap();
        let shortest = by(method, 0.1, &network).unwrap();
        let is_warned_of = |name: &String| {
            shortest.warnings.iter().any(|it| it.contains(&format!("stream \"{name}\", and the sync instant")))
        };
        let warned: Vec<_> = network.streams.iter().map(|stream| stream.name.clone()).filter(is_warned_of).collect();
        prop_assert_eq!(warned, split_streams(&network, &shortest));
        network.cycle = Some(shortest.cycle);
        let stated = by(method, 0.1, &network).unwrap();
        prop_assert_eq!((&stated.streams, stated.sync_instant), (&shortest.streams, shortest.sync_instant));
    }
}
