//! Switches whose ports differ.

use crate::star;
use slotbar_plan::{
    Interface, MII, Nanos, Network, RMII, RMII_SHARED, Role, Slotbar, SwitchTiming, check, plan,
};

/// Port 0 is MII, port 1 RMII, port 2 RMII on the shared clock, and port 3 MII with a faster PHY.
const MIXED: &str = "
interface = ['mii', 'rmii', 'rmii', 'mii', 'mii', 'mii', 'mii', 'mii']
clocking = ['per-port', 'per-port', 'shared', 'per-port', 'per-port', 'per-port', 'per-port', 'per-port']
phy = ['dp83848', 'dp83848', 'dp83822', 'dp83826', 'dp83848', 'dp83848', 'dp83848', 'dp83848']";

fn parse(text: &str) -> Network {
    Network::parse(&format!("cycle = '1ms'\n{text}"), "n".as_ref()).unwrap()
}

fn switch(settings: &str) -> Network {
    parse(&format!("[[switch]]\nname = 's'\n{settings}"))
}

fn slotbar(network: &Network) -> Slotbar {
    *network.slotbars().next().unwrap().1
}

#[test]
fn a_list_describes_each_port_and_counts_them() {
    let network = switch(
        "interface = ['MII', 'rmii', 'rmii']\nclocking = 'shared'\nphy = ['dp83826', 'lan8720', 'dp83848']",
    );
    let slotbar = slotbar(&network);
    assert_eq!(network.nodes[0].ports.len(), 3);
    assert_eq!(
        [0, 1, 2].map(|n| (slotbar.port(n).port_type, slotbar.port(n).phy.name)),
        [
            (&MII, "dp83826"),
            (&RMII_SHARED, "lan8720a"),
            (&RMII_SHARED, "dp83848")
        ]
    );
    assert_eq!(
        (slotbar.interface, slotbar.phy),
        (Interface::Mii, slotbar.port(0).phy)
    );
    assert_eq!(
        switch("interface = ['mii', 'mii']\nphy = ['dp83822', 'dp83822']"),
        switch("ports = 2\ninterface = 'mii'\nphy = 'dp83822'")
    );
}

#[test]
fn assigning_to_interface_and_phy_changes_every_port_of_a_uniform_switch() {
    let network = |switch| star("cycle = '1ms'", switch, "", &[(3, 7, "")]);
    let (mut changed, wanted) = (network(""), network("interface = 'mii'\nphy = 'dp83826'"));
    let Role::Slotbar(own) = &mut changed.nodes[0].role else {
        panic!("the switch comes first");
    };
    (own.interface, own.phy) = (Interface::Mii, slotbar(&wanted).phy);
    assert_eq!(plan(&changed).unwrap(), plan(&wanted).unwrap());
}

#[test]
fn a_borrowed_latency_is_warned_of_only_where_a_window_rests_on_it() {
    for (kind, delay, warnings) in [
        ("irt", "", 1),
        ("standard", "", 0),
        ("irt", ", delay = '500ns'", 0),
    ] {
        let text = format!(
            "cycle = '1ms'\nswitch = [{{name = 's', phy = 'lan8720a'}}]\ndevice = [{{name = 'd', kind = '{kind}'}}]
            link = [{{ends = ['d', 's:1']{delay}}}]"
        );
        let found = Network::parse(&text, "net.toml".as_ref()).unwrap().warnings;
        assert!(
            found.len() == warnings && found.iter().all(|it| it.starts_with("the lan8720a has no")),
            "{found:?}"
        );
    }
}

#[test]
fn a_switch_is_little_larger_than_one_phy() {
    assert!(size_of::<Slotbar>() <= size_of::<slotbar_plan::Phy>() + 32);
}

#[test]
fn each_pair_of_ports_has_its_own_delay_and_phys() {
    // The receiving PHY with the wait for its clock, the switch, and the sending PHY.
    for (from, to, least, most) in [
        (0, 1, [240, 100, 170], [240, 120, 170]),
        (1, 0, [370, 160, 60], [390, 200, 60]),
        (0, 2, [240, 120, 102], [240, 140, 102]),
        (2, 3, [262, 180, 38], [282, 220, 40]),
        (3, 0, [166, 120, 60], [170, 160, 60]),
    ] {
        let network = star("cycle = '1ms'", MIXED, "length = '0m'", &[(from, to, "")]);
        let stream = &plan(&network).unwrap().streams[0];
        // The frame takes 5760 ns, within a nanosecond.
        let [least, most] = [least, most].map(|delays| 5760 + delays.iter().sum::<i64>());
        assert_eq!(
            (stream.latency_min.0, stream.latency.0),
            (least - 1, most + 1),
            "{from} to {to}"
        );
    }
}

#[test]
fn a_multicast_window_has_the_longest_tail_of_its_egresses() {
    let mut network = star("cycle = '1ms'", MIXED, "", &[(1, 2, ""), (1, 0, "")]);
    let other = network.streams.pop().unwrap();
    network.streams[0].to.extend(other.to);
    let mut plan = plan(&network).unwrap();
    let tails = [&RMII_SHARED, &MII].map(|egress| SwitchTiming::between(&RMII, egress).tail);
    assert!(tails[0] < tails[1]);
    let window = &mut plan.switches[0].windows[0];
    assert_eq!(
        window.close - window.arrive - window.tolerance,
        Nanos(6720) + tails[1]
    );
    window.close.0 -= 1;
    let refusal = check(&network, &plan).unwrap_err().to_string();
    assert!(refusal.contains("too short"), "{refusal}");
}

#[test]
fn an_mii_ingress_waits_for_its_clock_only_behind_an_rmii_egress() {
    let jitter = |port| {
        let network = parse(&format!(
            "switch = [{{ name = 'a', interface = ['mii', 'mii', 'rmii'] }}, {{ name = 'b', interface = 'mii' }}]
             device = [{{ name = 'x' }}, {{ name = 'y' }}]
             link = [{{ ends = ['x', 'a:0'] }}, {{ ends = ['a:{port}', 'b:0'] }}, {{ ends = ['y', 'b:1'] }}]
             stream = [{{ name = 's', from = 'x', to = 'y' }}]"
        ));
        plan(&network).unwrap().streams[0].jitter.0
    };
    // A transmit clock at each switch, 2 ns of drift, and behind RMII a receive clock as well.
    assert_eq!([jitter(1), jitter(2)], [40 + 40 + 2, 20 + 40 + 2 + 40]);
}

#[test]
fn polls_and_faults_go_by_their_port() {
    let at_port = |port| {
        let network = parse(&format!(
            "switch = [{{ name = 's', interface = ['mii', 'mii', 'rmii'], clocking = 'shared' }}]
             device = [{{ name = 'plc' }}, {{ name = 'sensor', kind = 'polled' }}]
             link = [{{ ends = ['plc', 's:0'] }}, {{ ends = ['sensor', 's:{port}'] }}]
             stream = [{{ name = 'v', from = 'sensor', to = 'plc' }}]
             fault = [{{ kind = 'toggling', stream = 'v' }}, {{ kind = 'clock-loss', stream = 'v' }}]"
        ));
        let stream = plan(&network).unwrap().streams.remove(0);
        (
            (stream.send - stream.poll.unwrap().send).0,
            network.warnings.join("\n"),
        )
    };
    // The cable, the poll and the response.
    let fixed = 5 + 5760 + 2000;
    assert_eq!(
        at_port(1),
        (
            60 + fixed,
            "the fault \"toggling\" does nothing at s:1, which has no CRS_DV".into()
        )
    );
    assert_eq!(
        at_port(2),
        (
            170 + fixed,
            "the fault \"clock-loss\" does nothing at s:2, which has no clock of its own".into()
        )
    );
}
