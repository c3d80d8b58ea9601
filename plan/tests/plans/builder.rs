//! Networks that are built in Rust: they equal those of files, and are refused for the same causes.

use slotbar_plan::builder::{Chain, Device, Fault, Link, NetworkBuilder, Stream, Switch, Traffic};
use slotbar_plan::{BuiltIn, MII, Mac, Nanos, Network, RMII, RMII_SHARED};

const EVERY_KEY: &str = "
cycle = '1ms'\nmargin = '300ns'\ngreen_share = 0.1\ngreen_bytes = 100
grandmaster = 'plc'\nsync_interval = '2ms'\npoller = 'plc'\nmanager = 'plc'
switch = [
  { name = 'a', interface = ['mii', 'rmii', 'rmii'], clocking = ['per-port', 'shared', 'per-port'], phy = ['dp83822', 'dp83826', 'lan8720a'], fragmentation = true, polling = true, priorities = true, high_priority = 6 },
  { name = 'b', ports = 2, clocking = 'shared', phy = 'dp83826', crossbar_only = true, mac_defers = false, management = false },
  { name = 'c', kind = 'cut-through', delay = '3us' },
  { name = 'd', kind = 'store-and-forward', delay = '4us' },
  { name = 'e', kind = 'hub', delay = '400ns', ports = 5 },
]
device = [
  { name = 'plc', mac = '02:00:00:00:00:01', margin = '1us', lead = '2us' },
  { name = 'laptop', kind = 'standard' },
  { name = 'sensor', kind = 'polled', response = '5us', response_jitter = '100ns' },
]
link = [
  { ends = ['plc', 'a:0'], length = '12.5m' }, { ends = ['laptop', 'a:1'], duplex = 'half' }, { ends = ['sensor', 'a:2'], delay = '612ns' },
]
stream = [
  { name = 'out', from = 'plc', to = 'all', bytes = 100, address = '03:00:00:00:00:01', deadline = '50us', period = '1ms' },
  { name = 'in', from = 'sensor', to = 'plc', every = 2, after = 'out', number = 9 },
]
traffic = [
  { from = 'laptop', to = 'all', load = 0.5, bytes = 200, priority = 5 }, { from = 'laptop', pcap = 'a.pcap', to = 'plc' },
]
fault = [
  { kind = 'late', stream = 'out', by = '3us', at = '1ms', count = 2 },
  { kind = 'link-down', port = 'a:1', duration = '2ms' },
  { kind = 'move', from = 'plc', device = 'laptop' },
  { kind = 'stray', stream = 'out', to = 'laptop' },
  { kind = 'runt', from = 'laptop', bytes = 20 },
  { kind = 'reset', switch = 'b' },
]";

fn every_key() -> NetworkBuilder {
    let us = |micros| Nanos(1000) * micros;
    let mut builder = Network::builder();
    #[rustfmt::skip]
    let _ = builder
        .cycle(us(1000)).margin(Nanos(300)).green_share(0.1).green_bytes(100)
        .grandmaster("plc").sync_interval(us(2000)).poller("plc").manager("plc")
        .switch(Switch::slotbar("a").interfaces([&MII, &RMII_SHARED, &RMII]).phys(["dp83822", "dp83826", "lan8720a"])
            .fragmentation(true).polling(true).priorities(true).high_priority(6))
        .switch(Switch::slotbar("b").ports(2).interface(&RMII_SHARED).phy("dp83826").crossbar_only(true).mac_defers(false).management(false))
        .switch(Switch::cut_through("c", us(3)))
        .switch(Switch::store_and_forward("d", us(4)))
        .switch(Switch::hub("e", Nanos(400)).ports(5))
        .device(Device::irt("plc").mac(Mac([2, 0, 0, 0, 0, 1])).margin(us(1)).lead(us(2)))
        .device(Device::standard("laptop"))
        .device(Device::polled("sensor").response(us(5)).response_jitter(Nanos(100)))
        .link(Link::new("plc", "a:0").metres(12.5))
        .link(Link::new("laptop", "a:1").half_duplex())
        .link(Link::new("sensor", "a:2").delay(Nanos(612)))
        .stream(Stream::broadcast("out", "plc").bytes(100).address(Mac([3, 0, 0, 0, 0, 1])).deadline(us(50)).period(us(1000)))
        .stream(Stream::new("in", "sensor", ["plc"]).every(2).after(["out"]).number(9))
        .traffic(Traffic::new("laptop", "all").load(0.5).bytes(200).priority(5))
        .traffic(Traffic::replay("laptop", "a.pcap").to("plc"))
        .fault(Fault::new("late").stream("out").by(us(3)).at(us(1000)).count(2))
        .fault(Fault::new("link-down").port("a:1").duration(us(2000)))
        .fault(Fault::new("move").from("plc").device("laptop"))
        .fault(Fault::new("stray").stream("out").to("laptop"))
        .fault(Fault::new("runt").from("laptop").bytes(20))
        .fault(Fault::new("reset").switch("b"));
    builder
}

#[test]
fn the_builder_can_say_all_that_a_file_can() {
    let parse = |text| Network::parse(text, "net.toml".as_ref()).unwrap();
    assert_eq!(every_key().build().unwrap(), parse(EVERY_KEY));
    assert_eq!(Network::builder().build().unwrap(), parse("cycle = 'auto'"));
}

#[test]
fn the_builder_has_groups_chains_and_process_data() {
    let mut builder = Network::builder();
    #[rustfmt::skip]
    let _ = builder
        .cycle(Nanos(250_000))
        .switch(Switch::slotbar("drive").count(3).ports(2).device(BuiltIn::Pins).watchdog(Nanos(900_000)).holding(true))
        .device(Device::standard("plc").count(1).stale(Nanos(5_000_000)))
        .chain(Chain::through(["plc", "drive"]).metres(2.0))
        .stream(Stream::new("out", "plc", ["drive"]).data(8).scatter(true))
        .stream(Stream::gather("in", ["drive"], ["plc"]).data(8).each(true));
    let file = crate::drives(&[
        ("ports", "watchdog = '900us'\nholding = true\nports"),
        ("kind", "count = 1\nstale = '5ms'\nkind"),
        ("through", "length = '2m'\nthrough"),
        ("from = 'drive'", "from = ['drive']\neach = true"),
    ]);
    assert_eq!(builder.build().unwrap(), file);
    let error = builder.chain(Chain::through(["plc"])).build().unwrap_err();
    assert_eq!(error.part, "chain 2");
}

#[test]
fn an_error_names_its_part_and_speaks_of_no_file() {
    type Change = fn(&mut NetworkBuilder) -> &mut NetworkBuilder;
    #[rustfmt::skip]
    let cases: [(Change, &str, &str); 17] = [
        (|b| b.cycle(Nanos(10_000)), "network", "a cycle of 10 us is out of range"),
        (|b| b.margin(Nanos(-1)), "network", "is negative"),
        (|b| b.margin(Nanos(i64::MAX)), "network", "longer than an hour"),
        (|b| b.green_share(f64::NAN), "network", "cannot be left green"),
        (|b| b.grandmaster("c"), "network", "c cannot be the grandmaster"),
        (|b| b.switch(Switch::slotbar("f").ports(9)), "switch \"f\"", "cannot be 9"),
        (|b| b.switch(Switch::slotbar("f").interface(&MII).phy("lan8720a")), "switch \"f\"", "has no MII"),
        (|b| b.switch(Switch::hub("f", Nanos(0)).polling(true)), "switch \"f\"", "is for slotbar switches"),
        (|b| b.device(Device::irt("a")), "device \"a\"", "used twice"),
        (|b| b.device(Device::irt("f").mac(Mac([0; 6]))), "device \"f\"", "no station's address"),
        (|b| b.stream(Stream::broadcast("s", "plc").address(Mac([0; 6]))), "stream \"s\"", "no station's address"),
        (|b| b.link(Link::new("c:0", "c:1")), "link c:0 - c:1", "form a loop"),
        (|b| b.link(Link::new("c:0", "d:0").metres(f64::NAN)), "link c:0 - d:0", "not a number"),
        (|b| b.stream(Stream::new("s", "plc", ["nobody"])), "stream \"s\"", "nothing is named"),
        (|b| b.stream(Stream::broadcast("s", "laptop")), "stream \"s\"", "knows no schedule"),
        (|b| b.traffic(Traffic::new("plc", "laptop").load(2.0)), "traffic 3 (from plc)", "no share"),
        (|b| b.fault(Fault::new("move").from("plc")), "fault 7 (move)", "lacks the key \"device\""),
    ];
    for (change, part, cause) in cases {
        let error = change(&mut every_key()).build().unwrap_err();
        assert!(error.part == part && error.cause.contains(cause), "{error}");
        let words = ["file", "this line", "a line", "[["];
        assert!(
            !words.iter().any(|word| error.to_string().contains(word)),
            "{error}"
        );
    }
}
