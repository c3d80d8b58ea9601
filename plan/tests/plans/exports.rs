//! What the senders are given.

use crate::{IDEAL, SHORT, star};
use slotbar_plan::{export, plan};

#[test]
fn send_times_are_by_device_and_names_stay_text() {
    let mut network = star(
        "cycle = '1ms'",
        IDEAL,
        SHORT,
        &[(3, 0, "every = 2"), (1, 2, "address = '03:00:00:00:00:09'")],
    );
    network.streams[0].name = "=1+1, \"x\"".into();
    let mut csv = Vec::new();
    export::send_times(&network, &plan(&network).unwrap(), &mut csv).unwrap();
    let expected = "device,stream,send_ns,period_ns,bytes,address\nd1,f1,250,1000000,64,03:00:00:00:00:09\n\
                    d3,\"'=1+1, \"\"x\"\"\",250,2000000,64,\n";
    assert_eq!(String::from_utf8(csv).unwrap(), expected);
}

#[test]
fn taprio_opens_the_gate_for_each_frame_of_the_period() {
    let network = star(
        "cycle = '100us'",
        IDEAL,
        SHORT,
        &[(0, 1, ""), (0, 2, "every = 2")],
    );
    let plan = plan(&network).unwrap();
    let lines = export::tc_lines(&network, &plan, "d0", "enp1s0").unwrap();
    let entries = lines.lines().filter_map(|line| {
        line.trim()
            .strip_prefix("sched-entry S ")?
            .strip_suffix(" \\")
    });
    assert_eq!(
        entries.collect::<Vec<_>>(),
        ["02 14440", "01 85560", "02 7220", "01 92780"]
    );
    assert!(
        [
            "UNTRIED",
            "dev enp1s0 parent root",
            "base-time 0 ",
            "parent 100:2 etf"
        ]
        .iter()
        .all(|words| lines.contains(words))
    );
    for (device, interface, words) in [
        ("d1", "eth0", "sends no stream"),
        ("s", "eth0", "no device"),
        ("d0", "a b", "not the name"),
    ] {
        assert!(
            export::tc_lines(&network, &plan, device, interface)
                .unwrap_err()
                .contains(words)
        );
    }
}
