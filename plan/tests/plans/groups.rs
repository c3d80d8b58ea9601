//! Groups, chains and process data in a network file: the streams that they give, and what is refused.

use crate::{DRIVES, drives, parse};
use slotbar_plan::{End, Mac, Network, NodeId, Sharing};

/// Each stream's name, its sender, its length and the devices of its fields.
fn frames(network: &Network) -> Vec<String> {
    let name = |node: NodeId| network.node(node).name.as_str();
    let frames = network.streams.iter().map(|stream| {
        let fields = stream.data.iter().flat_map(|data| &data.fields);
        let owners: Vec<_> = fields.map(|field| name(field.device)).collect();
        format!(
            "{} {} {} {}",
            stream.name,
            name(stream.from),
            stream.bytes,
            owners.join(",")
        )
    });
    frames.collect()
}

#[test]
fn a_chain_takes_the_lowest_ports_that_the_links_leave() {
    let more =
        "[[device]]\nname = 'io'\ncount = 1\n[[link]]\nends = ['io1', 'drive2:0']\n[[chain]]";
    let network = drives(&[
        ("ports = 2", "ports = 3"),
        ("[[chain]]", more),
        ("through", "length = '2m'\nring = false\nthrough"),
    ]);
    let cable = |link: &slotbar_plan::Link| {
        (
            link.ends.map(|end: End| network.end_name(end)).join(" "),
            link.delay.0,
        )
    };
    let expected = [
        ("io1 drive2:0", 5),
        ("plc drive1:0", 10),
        ("drive1:1 drive2:1", 10),
        ("drive2:2 drive3:0", 10),
    ];
    assert!(
        network
            .links
            .iter()
            .map(cable)
            .eq(expected.map(|(ends, delay)| (ends.to_owned(), delay)))
    );
}

#[test]
fn fields_are_in_the_listed_order_and_valid_bits_follow_them() {
    let network = drives(&[(
        "from = 'drive'",
        "from = ['drive2', 'drive3', 'drive1']\nnumber = 258",
    )]);
    assert_eq!(
        frames(&network),
        [
            "out plc 64 drive1,drive2,drive3",
            "in drive3 64 drive2,drive3,drive1"
        ]
    );
    let [out, back] = [0, 1].map(|index| network.streams[index].data.as_ref().unwrap());
    let places = |data: &slotbar_plan::ProcessData| {
        Vec::from_iter(data.fields.iter().map(|it| (it.offset, it.valid_bit)))
    };
    assert_eq!(
        (out.sharing, out.number, places(out)),
        (
            Sharing::Scatter,
            1,
            vec![(20, None), (28, None), (36, None)]
        )
    );
    assert_eq!(
        (back.sharing, places(back)),
        (
            Sharing::Gather,
            vec![(20, Some(352)), (28, Some(353)), (36, Some(354))]
        )
    );
    assert_eq!(
        network.streams[1].address,
        Some(Mac([3, b'S', b'D', 0, 1, 2]))
    );
}

#[test]
fn only_a_stream_that_is_not_held_takes_its_listeners_address() {
    let more = "[[device]]\nname = 'hmi'\nmac = '02:00:00:00:00:09'\n[[chain]]\nthrough = ['drive3', 'hmi']
        [[stream]]\nname = 'a'\nfrom = 'plc'\nto = 'hmi'\n[[stream]]\nname = 'b'\nfrom = 'drive1'\nto = 'hmi'\ndata = 1";
    let streams = parse(&format!("{DRIVES}{more}")).unwrap().streams;
    assert!(streams[2].address.unwrap().is_group());
    assert_eq!(streams[3].address, Some(Mac([2, 0, 0, 0, 0, 9])));
    let broadcast = drives(&[("scatter", "address = 'ff:ff:ff:ff:ff:ff'\nscatter")]);
    assert!(broadcast.warnings[0].contains("drive1 holds every frame from plc to ff:"));
}

#[test]
fn a_group_is_split_where_a_frame_is_full() {
    let network = drives(&[("count = 3", "count = 200"), ("250us", "1ms")]);
    let streams = network.streams.iter();
    let sizes: Vec<_> = streams
        .map(|it| (&*it.name, it.bytes, it.data.as_ref().unwrap().fields.len()))
        .collect();
    let expected = [
        ("out.drive1", 1512, 186),
        ("out.drive187", 136, 14),
        ("in.drive1", 163, 17),
        ("in.drive18", 1511, 183),
    ];
    assert_eq!(sizes, expected);
}

#[test]
fn senders_share_a_frame_only_on_its_way_to_all_listeners() {
    let branched = "[[switch]]\nname = 'side'\ndevice = 'pins'\n[[device]]\nname = 'io'
        [[chain]]\nthrough = ['drive2', 'side', 'io']\n[[stream]]";
    let edits = [
        ("ports = 2", "ports = 3"),
        ("[[stream]]", branched),
        ("from = 'drive'", "from = ['drive', 'side', 'io']"),
    ];
    let expected = [
        "in.drive1 side 64 drive1,drive2,side",
        "in.drive3 drive3 64 drive3",
        "in.io io 64 io",
    ];
    assert_eq!(frames(&drives(&edits))[1..], expected);

    // Each sender between two listeners is heard by both only if it starts a frame.
    let ends = [
        ("count = 3", "count = 5"),
        (
            "from = 'drive'\nto = 'plc'",
            "from = ['drive1', 'drive2', 'drive4', 'drive5']\nto = ['plc', 'drive3']",
        ),
    ];
    let expected = [
        "in.drive1 drive1 64 drive1",
        "in.drive2 drive2 64 drive2",
        "in.drive4 drive5 64 drive4,drive5",
    ];
    assert_eq!(frames(&drives(&ends))[1..], expected);
}

#[test]
fn each_gives_a_stream_for_every_member_and_its_name_stands_for_them_all() {
    let network = drives(&[
        ("scatter", "each"),
        (
            "from = 'drive'",
            "from = 'drive'\neach = true\nafter = 'out'\nnumber = 10",
        ),
    ]);
    assert_eq!(
        frames(&network)[2..4],
        ["out.drive3 plc 64 plc", "in.drive1 drive1 64 drive1"]
    );
    let last = &network.streams[5];
    assert_eq!(
        (&last.after, last.data.as_ref().unwrap().number),
        (&vec![0, 1, 2], 12)
    );
}

#[test]
fn all_takes_built_in_devices_in_only_with_data() {
    let more = "[[device]]\nname = 'hmi'\n[[chain]]\nthrough = ['drive3', 'hmi']\n[[stream]]\nname = 'a'\nfrom = 'hmi'\nto = 'all'\n";
    for (data, listeners) in [("", 1), ("data = 2", 4)] {
        assert_eq!(
            parse(&format!("{DRIVES}{more}{data}")).unwrap().streams[2]
                .to
                .len(),
            listeners
        );
    }
}

#[test]
fn each_refusal_has_its_cause_and_help() {
    let (switch, device, last) = (
        "device = 'pins'",
        "kind = 'standard'",
        "to = 'plc'\ndata = 8",
    );
    let after = |more: &str| format!("{last}\n{more}");
    #[rustfmt::skip]
    let cases = [
        ("count = 3", "count = 0", "cannot be 0", "from 1 to 50000"),
        ("count = 3", "count = 50000", "more than 50000 switches and devices", "split"),
        ("name = 'plc'", "name = 'drive'", "\"drive\" is used twice", "group"),
        ("name = 'plc'", "name = 'drive2'", "\"drive2\" is used twice", "a number from 1"),
        (device, "count = 2\nmac = '02:00:00:00:00:01'", "cannot share one address", "remove \"mac\""),
        (device, "stale = '1s'", "of kind \"standard\"", "remove"),
        (device, "kind = 'standard'\nstale = '61s'", "cannot be 61000 ms", "up to 60000 ms"),
        (device, "kind = 'standard'\nstale = '249us'", "stale after 249 us", "250 us or more"),
        (switch, "device = 'pins'\nwatchdog = '251us'", "between two frames", "longer than 251.14 us"),
        (switch, "device = 'pins'\nwatchdog = '6s'", "cannot be 6000 ms", "up to 5000 ms"),
        (switch, "watchdog = '1ms'", "with a built-in \"device\"", "remove"),
        (switch, "device = 'pin'", "cannot be \"pin\"", "\"pins\""),
        (switch, "", "drive1 is a switch", "device = \"pins\""),
        (switch, "device = 'bus'\ncrossbar_only = true", "crossbar-only", "remove"),
        (switch, "holding = true\ncrossbar_only = true", "crossbar-only", "remove"),
        (switch, "device = 'bus'\nkind = 'hub'", "is for slotbar switches", "remove"),
        ("['plc', 'drive']", "['drive1', 'plc', 'drive2']", "plc already has a cable, to drive1:0", "count = 3"),
        ("[[chain]]", "[[link]]\nends = ['plc', 'drive1:0']\n[[link]]\nends = ['plc:1', 'drive2:0']\n[[chain]]", "plc is a device", "[[chain]]"),
        ("['plc', 'drive']", "['plc']", "two or more", "through ="),
        ("['plc', 'drive']", "['drive', 'drive1']", "form a loop", "tree"),
        ("['plc', 'drive']", "['drive', 'drive2']", "drive2 has no free port", "raise \"ports\""),
        ("through", "ring = true\nthrough", "form a loop", "tree"),
        ("[[chain]]", "[[link]]\nends = ['plc', 'drive:0']\n[[chain]]", "drive is a group", "drive1"),
        ("[[chain]]\nthrough = ['plc',", "[[link]]\nends = ['plc', 'drive1:0']\nduplex = 'half'\n[[chain]]\nthrough = [", "half duplex", "full duplex"),
        ("[[chain]]\nthrough = ['plc',", "[[switch]]\nname = 'x'\nkind = 'cut-through'\ndelay = '1us'\n[[chain]]\nthrough = ['plc', 'x',", "not cabled to a slotbar", "\"irt\""),
        ("[[chain]]\nthrough = ['plc',", "[[switch]]\nname = 'x'\ncrossbar_only = true\n[[chain]]\nthrough = ['plc', 'x',", "crossbar only", "green path"),
        ("scatter = true", "bytes = 64", "beside \"data\"", "remove"),
        ("scatter = true", "scatter = true\neach = true", "one frame for all", "one of the two"),
        ("scatter = true", "each = true\naddress = '03:00:00:00:00:01'", "both have the address", "its own"),
        ("scatter = true", "number = 2", "both have the number 2", "its own"),
        ("scatter = true", "each = true\nnumber = 65534", "the number 65536", "lower"),
        ("data = 8\nscatter = true", "", "drive1 is a built-in device", "\"data\""),
        ("data = 8", "data = 0", "cannot be 0", "1 to 1494"),
        ("data = 8", "data = 65", "io_out of drive1 has 65 bytes", "\"bus\""),
        ("to = 'drive'", "to = ['drive', 'drive2']", "named twice", "drive2"),
        ("from = 'drive'", "from = 'drive'\nscatter = true", "several senders", "one sender"),
        ("from = 'drive'", "from = []", "no sender", "a device"),
        ("to = 'plc'", "to = 'drive1'", "drive1 sends to itself", "another"),
        (last, "to = 'plc'\ndata = 1494", "cannot be 1494", "1 to 1493"),
        (last, &after("[[stream]]\nname = 'slow'\nfrom = 'drive1'\nto = 'drive2'\ndata = 1\nperiod = '2s'"), "default watchdog of drive2 would be 6000 ms", "at most 5000 ms"),
        (last, &after("each = true\n[[stream]]\nname = 'in.drive1'\nfrom = 'plc'\nto = 'drive1'\ndata = 1"), "two streams are named", "its own"),
        (last, &after("[[traffic]]\nfrom = 'plc'\nto = 'drive1'"), "takes only process data", "has a cable"),
        (last, &after("[[fault]]\nkind = 'missing'\nstream = 'in'"), "starts inside a switch", "port ="),
        (last, &after("[[fault]]\nkind = 'late'\nstream = 'out'"), "no time to keep", "IRT"),
        (last, &after("each = true\n[[fault]]\nkind = 'lost'\nstream = 'in'"), "stands for 3 streams", "in.drive1"),
    ];
    for (old, new, cause, help) in cases {
        let message = parse(&DRIVES.replacen(old, new, 1)).expect_err(new);
        let (above, below) = message.split_once("help: ").unwrap();
        assert!(above.contains(cause) && below.contains(help), "{message}");
    }
}
