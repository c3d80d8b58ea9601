//! Streams that follow others, real-time classes, warnings and limits.

use crate::{IDEAL, NO_MARGIN, SHORT, star};
use slotbar_plan::{MAX_NODES, Nanos, Network, check, plan};

#[test]
fn a_stream_waits_for_those_that_it_follows() {
    let chain = [
        (0, 1, "after = ['f1', 'f2']"),
        (2, 0, "after = 'f2'"),
        (3, 2, ""),
    ];
    let network = star("cycle = '1ms'\nmargin = '100ns'", IDEAL, SHORT, &chain);
    let mut good = plan(&network).unwrap();
    assert_eq!(
        Vec::from_iter(good.streams.iter().map(|s| s.send.0)),
        [12_020, 6060, 100]
    );
    assert_eq!(good.span, good.lower_bound);
    good.streams[1].send.0 += 1;
    assert!(
        check(&network, &good)
            .unwrap_err()
            .to_string()
            .contains("f0 can be sent before f1 has arrived")
    );

    let refusal = plan(&star(
        "cycle = '10us'\nmargin = '100ns'",
        IDEAL,
        SHORT,
        &chain,
    ))
    .unwrap_err();
    assert!(
        refusal.to_string().contains("\"f0\" must wait 12.02 us"),
        "{refusal}"
    );
    let later = [(0, 1, "after = 'f1'\nevery = 2"), (2, 0, "")];
    assert_eq!(
        plan(&star(NO_MARGIN, IDEAL, SHORT, &later))
            .unwrap()
            .streams[0]
            .send,
        Nanos(1_000_000)
    );
}

#[test]
fn the_checker_finds_streams_of_unlike_periods_that_meet_only_later() {
    let network = star(
        NO_MARGIN,
        IDEAL,
        SHORT,
        &[(0, 2, "every = 4"), (1, 2, "every = 6")],
    );
    let mut plan = plan(&network).unwrap();
    for (cycles, meets) in [(1, false), (2, true), (3, false), (4, true)] {
        (plan.streams[0].send, plan.streams[1].send) = (Nanos(0), plan.cycle * cycles);
        assert_eq!(
            check(&network, &plan).is_err_and(|fault| fault.to_string().contains("meet at s:2")),
            meets
        );
    }
}

#[test]
fn the_class_follows_the_latency() {
    for (delay, class) in [
        ("994us", 4),
        ("995us", 3),
        ("5ms", 2),
        ("500ms", 1),
        ("5s", 0),
    ] {
        let switch = format!("kind = 'cut-through'\ndelay = '{delay}'");
        assert_eq!(
            plan(&star(NO_MARGIN, &switch, SHORT, &[(0, 1, "")]))
                .unwrap()
                .streams[0]
                .iaona_class,
            class
        );
    }
}

#[test]
fn a_standard_device_is_warned_of_only_where_it_can_disturb() {
    let warnings = |far: &str, to: &str| {
        let text = format!(
            "cycle = '1ms'\nswitch = [{{ name = 'ours' }}, {{ name = 'far', {far} }}]
             device = [{{ name = 'plc' }}, {{ name = 'near' }}, {{ name = 'drive' }}, {{ name = 'laptop', kind = 'standard' }}]
             link = [{{ ends = ['plc', 'ours:0'] }}, {{ ends = ['laptop', 'ours:1'] }}, {{ ends = ['near', 'ours:2'] }},
                     {{ ends = ['ours:3', 'far:0'] }}, {{ ends = ['drive', 'far:1'] }}]
             stream = [{{ name = 's', {to} }}]"
        );
        let plan = plan(&Network::parse(&text, "n".as_ref()).unwrap()).unwrap();
        plan.warnings
            .iter()
            .filter(|warning| {
                warning.starts_with("laptop is a standard") && warning.contains("\"s\" at far")
            })
            .count()
    };
    let (switch, hub) = (
        "kind = 'cut-through', delay = '3us'",
        "kind = 'hub', delay = '1us'",
    );
    let [down, up, beside] = [("plc", "drive"), ("drive", "plc"), ("plc", "near")]
        .map(|(from, to)| format!("from = '{from}', to = '{to}'"));
    assert_eq!(
        [&down, &up, &beside].map(|way| warnings(switch, way)),
        [1, 0, 0]
    );
    assert_eq!([warnings(hub, &up), warnings("ports = 4", &down)], [1, 0]);
}

#[test]
fn very_long_periods_are_planned_and_too_many_nodes_refused() {
    let mut streams = vec![(0, 1, "every = 65536"); 300];
    streams.push((2, 1, ""));
    let plan = plan(&star("cycle = '1s'", "", "", &streams)).unwrap();
    assert_eq!(
        (plan.span, plan.switches[0].ports[1].table_entries),
        (plan.lower_bound, 65_836)
    );
    let devices: String = (0..=MAX_NODES)
        .map(|i| format!("[[device]]\nname = 'd{i}'\n"))
        .collect();
    let refusal = Network::parse(&format!("cycle = '1ms'\n{devices}"), "n".as_ref()).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("more than 50000 switches and devices")
    );
}
