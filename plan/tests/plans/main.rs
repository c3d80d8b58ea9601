//! The scheduler against known answers, and the checker against corrupted plans.

mod builder;
mod end_stations;
mod exports;
mod groups;
mod keep;
mod margins;
mod methods;
mod model;
mod options;
mod periods;
mod ports;
mod random;
mod time;

use slotbar_plan::{
    Method, Nanos, Network, Options, Plan, PlanError, SwitchTiming, check, plan, plan_with,
};
use std::path::Path;

/// Devices `d0`, `d1`... on one switch, and streams between them with their further settings.
fn star(top: &str, switch: &str, link: &str, streams: &[(usize, usize, &str)]) -> Network {
    let mut text = format!("{top}\n[[switch]]\nname = \"s\"\nports = 8\n{switch}\n");
    for i in 0..8 {
        text += &format!(
            "[[device]]\nname = \"d{i}\"\n[[link]]\nends = [\"d{i}\", \"s:{i}\"]\n{link}\n"
        );
    }
    for (i, (from, to, more)) in streams.iter().enumerate() {
        text +=
            &format!("[[stream]]\nname = \"f{i}\"\nfrom = \"d{from}\"\nto = \"d{to}\"\n{more}\n");
    }
    Network::parse(&text, Path::new("star.toml")).unwrap()
}

const DRIVES: &str = "cycle = '250us'
[[switch]]\nname = 'drive'\ncount = 3\nports = 2\ndevice = 'pins'
[[device]]\nname = 'plc'\nkind = 'standard'
[[chain]]\nthrough = ['plc', 'drive']
[[stream]]\nname = 'out'\nfrom = 'plc'\nto = 'drive'\ndata = 8\nscatter = true
[[stream]]\nname = 'in'\nfrom = 'drive'\nto = 'plc'\ndata = 8\n";

fn parse(text: &str) -> Result<Network, String> {
    Network::parse(text, Path::new("net.toml")).map_err(|error| error.to_string())
}

/// [`DRIVES`], with the first of each old text replaced.
fn drives(edits: &[(&str, &str)]) -> Network {
    let edit = |text: String, (old, new): &(&str, &str)| text.replacen(old, new, 1);
    parse(&edits.iter().fold(DRIVES.into(), edit)).unwrap()
}

fn by(method: Method, effort: f64, network: &Network) -> Result<Plan, PlanError> {
    let mut options = Options::default();
    (options.method, options.effort) = (method, effort);
    plan_with(network, &options)
}

const NO_MARGIN: &str = "cycle = \"1ms\"\nmargin = \"0ns\"";
const HUB: &str = "kind = \"hub\"\ndelay = \"0ns\"";
const IDEAL: &str = "kind = \"cut-through\"\ndelay = \"0ns\"";
const SHORT: &str = "length = \"0m\"";

#[test]
fn a_hub_carries_one_frame_at_a_time() {
    for (count, makespan) in [(7, 47_040), (3, 20_160)] {
        let streams: Vec<_> = (0..count).map(|i| (i, i + 1, "")).collect();
        for method in [Method::List, Method::Greedy, Method::Dsatur] {
            let plan = by(method, 1.0, &star(NO_MARGIN, HUB, SHORT, &streams)).unwrap();
            assert_eq!(
                (plan.span, plan.lower_bound),
                (Nanos(makespan), Nanos(makespan))
            );
        }
    }
}

#[test]
fn a_circle_takes_three_slots_at_half_duplex_and_one_at_full() {
    let circle = [(0, 1, ""), (1, 2, ""), (2, 0, "")];
    for (duplex, slots) in [("half", 3), ("full", 1)] {
        let link = format!("{SHORT}\nduplex = \"{duplex}\"");
        let network = star(NO_MARGIN, IDEAL, &link, &circle);
        for method in [Method::List, Method::Greedy, Method::Dsatur] {
            assert_eq!(by(method, 1.0, &network).unwrap().span, Nanos(6720) * slots);
        }
        let plan = plan(&network).unwrap();
        assert_eq!(
            (plan.lower_bound, plan.bound_streams.len()),
            (plan.span, if slots == 3 { 3 } else { 0 })
        );
    }
}

#[test]
fn delays_add_up_along_the_path() {
    let latency = |switch| {
        let plan = plan(&star(
            "cycle = \"1ms\"",
            switch,
            "length = \"10m\"",
            &[(0, 1, "")],
        ))
        .unwrap();
        (plan.streams[0].latency_min.0, plan.streams[0].latency.0)
    };
    assert_eq!(
        latency("kind = \"cut-through\"\ndelay = \"3us\""),
        (8860, 8860)
    );
    assert_eq!(
        latency("kind = \"store-and-forward\"\ndelay = \"3us\""),
        (14_620, 14_620)
    );
    // Cables, frame, PHYs and switch, with a nanosecond for the clock's error.
    let fixed = 100 + 5760 + 240 + 60;
    assert_eq!(
        latency("interface = \"mii\""),
        (fixed + 120 - 1, fixed + 160 + 1)
    );
}

#[test]
fn slow_streams_spread_over_the_cycles() {
    let streams: Vec<_> = (1..5).map(|from| (from, 0, "every = 4")).collect();
    let plan = plan(&star(
        "cycle = \"7us\"\nmargin = \"0ns\"",
        IDEAL,
        SHORT,
        &streams,
    ))
    .unwrap();
    let sends: Vec<_> = plan.streams.iter().map(|stream| stream.send.0).collect();
    assert_eq!(
        (sends, plan.span),
        (vec![0, 7000, 14_000, 21_000], Nanos(6720))
    );
}

#[test]
fn a_plan_that_does_not_fit_names_the_wire_and_a_cycle_that_does() {
    let streams: Vec<_> = (1..8).map(|from| (from, 0, "bytes = 200")).collect();
    let mut network = star("cycle = \"100us\"", "", "", &streams);
    let Err(PlanError::DoesNotFit {
        wire, load, needed, ..
    }) = plan(&network)
    else {
        panic!("seven frames of 17.6 us fit into 100 us");
    };
    let message = Nanos::of_bytes(94 + 20) + Nanos(560);
    assert_eq!((wire.as_str(), needed), ("s:0 -> d0", Some(load + message)));
    network.cycle = Some(load);
    let notes = plan(&network).unwrap().notes;
    assert!(notes[0].starts_with("s:0 has no green gap"), "{notes:?}");
}

#[test]
fn a_missed_deadline_is_named() {
    let error = plan(&star(
        "cycle = \"1ms\"",
        "",
        "",
        &[(0, 1, "deadline = \"6us\"")],
    ))
    .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("stream \"f0\" takes up to 6.451 us"),
        "{error}"
    );
}

#[test]
fn a_short_green_gap_is_warned_of_where_there_is_best_effort_traffic_and_else_noted() {
    let with = |more: &str| {
        let streams = [(0, 1, ""), (2, 3, "every = 4")];
        star(&format!("cycle = '62.5us'\n{more}"), "", "", &streams)
    };
    let quiet = plan(&with("")).unwrap();
    let shared = plan(&with("green_share = 0.1")).unwrap();
    let network = with("traffic = [{ from = 'd4', to = 'd1' }]");
    let plan = plan(&network).unwrap();
    let (switch, (_, slotbar)) = (&plan.switches[0], network.slotbars().next().unwrap());
    let gap = plan.cycle - (switch.windows[0].close - switch.windows[0].open);
    let bytes = switch.ports[1].largest_green_bytes;
    let needs = |bytes| Nanos::of_bytes(bytes + 20) + SwitchTiming::of(slotbar.interface).guard;
    assert!(needs(bytes) <= gap && gap < needs(bytes + 1));
    assert_eq!(switch.ports[3].largest_green_bytes, 1522);
    assert_eq!([1, 3].map(|port| switch.ports[port].table_entries), [4, 1]);
    assert_eq!(plan.warnings.len(), 1);
    assert!(plan.warnings[0].contains(&format!("s:1 fits {bytes} bytes")));
    assert_eq!(shared.warnings, plan.warnings);
    assert_eq!((quiet.warnings, quiet.notes), (plan.notes, plan.warnings));
}

#[test]
fn the_checker_refuses_corrupted_plans() {
    let network = star("cycle = \"250us\"", "", "", &[(0, 2, ""), (1, 2, "")]);
    let good = plan(&network).unwrap();
    fn shift(plan: &mut Plan, by: i64) {
        let window = &mut plan.switches[0].windows[1];
        for time in [
            &mut plan.streams[1].send,
            &mut window.arrive,
            &mut window.open,
            &mut window.close,
        ] {
            time.0 += by;
        }
    }
    type Corruption = fn(&mut Plan);
    let corruptions: [(Corruption, &str); 9] = [
        (|plan| shift(plan, -1), "meet at s:2"),
        (|plan| shift(plan, 240_000), "meet at s:2"),
        (|plan| plan.streams[1].send.0 += 50, "can miss its frame"),
        (|plan| plan.streams[0].latency.0 -= 100, "f0 takes"),
        (|plan| plan.switches[0].windows[1].close.0 -= 1, "too short"),
        (
            |plan| plan.switches[0].windows[0].egress.push(3),
            "wrong ports",
        ),
        (|plan| plan.switches[0].windows.truncate(1), "is missing"),
        (|plan| plan.span.0 -= 1, "its makespan is"),
        (|plan| plan.lower_bound.0 += 1, "lower bound"),
    ];
    for (corrupt, cause) in corruptions {
        let mut plan = good.clone();
        corrupt(&mut plan);
        let message = check(&network, &plan).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
