//! Finding boards, comparing their cables with a file, and who may do so.

use super::*;
use slotbar_config::Chip;
use slotbar_hdl::{RMII, Size};
use slotbar_host::Connection;
use slotbar_host::plant::{FarEnd, scan};
use slotbar_plan::{End, Nanos};
use slotbar_sim::Deviation;
use slotbar_sim::board::VirtualBench;

fn findings(interface: &Interface, text: &str) -> Vec<(&'static str, String)> {
    let network = network(text);
    let mut survey = Survey::take(interface, &network).unwrap();
    survey
        .measure(&network, &slotbar_plan::plan(&network).unwrap())
        .unwrap();
    Vec::from_iter(survey.findings.into_iter().map(|it| (it.kind, it.message)))
}

#[track_caller]
fn assert_finds(interface: &Interface, text: &str, expected: &[(&str, &str)]) {
    let found = findings(interface, text);
    let is_expected = |((kind, message), (wanted, words)): (&(&str, String), &(&str, &str))| {
        kind == wanted && message.contains(words)
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_expected),
        "{found:#?}"
    );
}

#[test]
fn any_computer_manages_blank_boards_and_only_the_manager_loaded_ones() {
    let (_boards, sockets) = blank_boards(
        PAIR,
        &Options::default(),
        ["pc", "guest1", "guest2", "guest3"],
    );
    let [pc, guests @ ..] = sockets.map(interface);
    for guest in &guests {
        assert_eq!(
            Connection::nearest(guest)
                .unwrap()
                .status()
                .unwrap()
                .cycle_ns,
            0
        );
    }
    load(&pc, PAIR).unwrap();
    let refusals = std::thread::scope(|scope| {
        let tries = guests
            .each_ref()
            .map(|guest| scope.spawn(|| scan(guest).unwrap_err().to_string()));
        tries.map(|it| it.join().unwrap())
    });
    assert!(
        refusals
            .iter()
            .all(|it| it.contains("no slotbar board answers")),
        "{refusals:?}"
    );
    assert_finds(&pc, PAIR, &[]);
}

#[test]
fn a_scan_measures_what_is_there_and_a_survey_names_what_differs() {
    let plant = "cycle = '250us'\nmanager = 'pc'
        switch = [{name = 'sw', count = 3, ports = 3}]
        device = [{name = 'pc', kind = 'standard'}, {name = 'io'}]
        stream = [{name = 'x', from = 'io', to = 'pc'}]
        link = [{ends = ['pc', 'sw1:0']}, {ends = ['sw1:1', 'sw2:0']}, {ends = ['sw1:2', 'sw3:0']}, {ends = ['io', 'sw3:1']}]";
    let mut options = Options::default();
    let third = End {
        node: NodeId(2),
        port: 0,
    };
    options.deviations = vec![
        Deviation::Cable(third, Nanos(400)),
        Deviation::Phy(None, Nanos(-70)),
    ];
    let (_boards, [pc]) = blank_boards(plant, &options, ["pc"]);
    let pc = interface(pc);

    // A DP83848 takes 170 ns to send and 380 to receive.
    let found = scan(&pc).unwrap();
    let [
        FarEnd::Manager,
        FarEnd::Board {
            board: 1,
            port: 0,
            delay: short,
        },
        FarEnd::Board {
            board: 2,
            port: 0,
            delay: long,
        },
    ] = found.boards[0].ports[..]
    else {
        panic!("{found:?}");
    };
    assert!(
        (short.0 - 485).abs() <= 10 && (long.0 - 880).abs() <= 10,
        "{short}, {long}"
    );
    assert_eq!(
        found.boards[2].ports[1..],
        [FarEnd::Device, FarEnd::Nothing]
    );
    assert_finds(&pc, &found.network_file(), &[]);

    assert_finds(&pc, plant, &[("delay", "sw1:2 - sw3:0 takes")]);
    let right = plant.replace("'sw3:0']", &format!("'sw3:0'], delay = '{}ns'", long.0));
    assert_finds(&pc, &right, &[]);
    assert_finds(
        &pc,
        &right.replace("'sw2:0'", "'sw2:2'"),
        &[("swapped_cable", "is in port 0 of sw2; move it to port 2")],
    );
    assert_finds(
        &pc,
        &right.replace("'sw3:1'", "'sw3:2'"),
        &[("missing_cable", "sw3:2 - io has no link")],
    );
    let other = right.replace("ports = 3", "ports = 3, interface = 'mii'");
    assert_finds(
        &pc,
        &other,
        &[(
            "other_board",
            "ports are RMII, RMII, RMII, and those of sw1 are MII",
        )],
    );
    let further = right.replace("count = 3", "count = 4").replace(
        "'io', 'sw3:1']",
        "'sw3:1', 'sw4:0']}, {ends = ['io', 'sw4:1']",
    );
    assert_finds(&pc, &further, &[("no_board", "sw4 does not answer")]);

    // Once they are loaded, boards that have changed places can be told apart.
    load(&pc, &right).unwrap();
    let exchanged = "cycle = '250us'\nmanager = 'pc'
        switch = [{name = 'sw', count = 3, ports = 3}]
        device = [{name = 'pc', kind = 'standard'}]
        link = [{ends = ['pc', 'sw1:0']}, {ends = ['sw1:2', 'sw2:0']}, {ends = ['sw1:1', 'sw3:0']}]";
    let expected = [
        (
            "swapped_cable",
            "sw3:0 leads to the board that was loaded as sw2",
        ),
        ("swapped_cable", "loaded as sw3"),
    ];
    assert_finds(&pc, exchanged, &expected);
    let shorter = exchanged.replace(", {ends = ['sw1:1', 'sw3:0']}", "");
    assert_finds(&pc, &shorter, &[("other_name", "loaded as sw3")]);
}

#[test]
fn a_board_at_another_port_is_found_there_and_a_loop_ends_a_scan() {
    let network = network(PAIR);
    let slotbar = network.slotbar(NodeId(0)).unwrap();
    let blank = Chip::new(Size::Ecp5, true)
        .blank(&[&RMII; 3])
        .unwrap()
        .on_board();
    let (own, cards) = UnixDatagram::pair().unwrap();
    let (bench, pc) = (
        VirtualBench::with_computer(&[blank; 2], slotbar, 1, &cards).unwrap(),
        interface(own),
    );
    let mut cables = vec![[(2, 0), (0, 0)], [(0, 2), (1, 0)]];
    bench.recable(cables.clone());
    bench.wait(Nanos(2_500_000));
    let text = &PAIR[..PAIR.find("{ends = ['guest1'").unwrap()];
    assert_finds(
        &pc,
        &format!("{text}]"),
        &[("swapped_cable", "is in port 2 of sw1; move it to port 1")],
    );
    cables.push([(0, 1), (1, 1)]);
    bench.recable(cables);
    bench.wait(Nanos(2_500_000));
    assert!(
        scan(&pc)
            .unwrap_err()
            .to_string()
            .contains("a loop through sw1")
    );
}
