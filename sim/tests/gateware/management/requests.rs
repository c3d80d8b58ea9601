//! Who may manage a switch, where its frames go, and that each writes once.

use super::*;
use slotbar_hdl::Register;

#[test]
fn a_write_happens_once_and_a_late_or_damaged_one_never() {
    let mut bench = bench();
    let request = |tag, token, value| {
        let commands = [write(SCRATCH, &[value]), read(SCRATCH, 1)].concat();
        frame(&body(WRITE, tag, token, &commands))
    };
    let (first, second) = (
        request(0x1111_2222, 0, 7),
        request(0x3333_4444, 0x1111_2222, 8),
    );
    let mut damaged = second.clone();
    damaged[80] ^= 1;
    let mut answer = |request: &[u8]| {
        let replies = exchange(&mut bench, MANAGER, request);
        Vec::from_iter(
            replies
                .iter()
                .map(|(port, words)| (*port, words[0], words[3], words[10])),
        )
    };
    let reply = |token, value| [(MANAGER, REPLY | (MANAGER as u16) << 10, token, value)];
    assert_eq!(answer(&first), reply(0, 7));
    assert_eq!(answer(&damaged), []);
    assert_eq!(answer(&first), reply(0x2222, 7));
    assert_eq!(answer(&second), reply(0x2222, 8));
    assert_eq!(answer(&first), reply(0x4444, 8));
    for token in [0x3333_4445, 0x3332_4444] {
        assert_eq!(answer(&request(5, token, 9)), reply(0x4444, 8));
    }
    let unauthorised = body(
        READ,
        6,
        0x3333_4444,
        &[write(SCRATCH, &[9]), read(SCRATCH, 1)].concat(),
    );
    assert_eq!(answer(&frame(&unauthorised)), reply(0x4444, 8));
}

#[test]
fn only_the_managers_port_is_obeyed_or_passed_on_from() {
    let mut bench = bench();
    let own = frame(&body(WRITE, 1, 0, &write(SCRATCH, &[7])));
    let onward = |turn: u16| frame(&body(WRITE | 1 << 5, 1, 0, &[turn << 13 | 1]));
    let answer = frame(&body(REPLY, 1, 0, &[]));
    for port in [0, 2, 3] {
        for frame in [&own, &onward(1), &onward(2), &onward(3), &answer] {
            assert_eq!(exchange(&mut bench, port, frame), [], "port {port}");
        }
    }
    assert_eq!(bench.read(SCRATCH), 0);

    // A reply is passed back only from a port that has been asked.
    assert_eq!(
        exchange(&mut bench, MANAGER, &onward(3)),
        [(0, body(WRITE | 1 << 5 | 1, 1, 0, &[3 << 13]))]
    );
    assert_eq!(exchange(&mut bench, 2, &answer), []);
    assert_eq!(
        exchange(&mut bench, 0, &answer),
        [(MANAGER, body(REPLY, 1, 0, &[]))]
    );

    // With no manager it takes none, and after a reset it is blank and takes any.
    bench.write(Register::ManagerPorts.address(), 0);
    assert!((0..4).all(|port| exchange(&mut bench, port, &own).is_empty()));
    bench.reset();
    assert!((0..4).all(|port| {
        exchange(&mut bench, port, &own)
            .iter()
            .map(|it| it.0)
            .eq([port])
    }));
}

#[test]
fn a_flood_from_other_ports_costs_the_manager_no_reply_and_a_port_with_no_link_holds_nothing_up() {
    let mut bench = bench();
    bench.inputs.ports[3].link_up = false;
    for tag in 0..40 {
        let request = frame(&body(READ, tag, 0, &[]));
        for port in [0, 2, MANAGER] {
            bench.send(port, &request);
        }
        bench.send(MANAGER, &frame(&body(READ | 1 << 5, 0, 0, &[2 << 13 | 1])));
    }
    bench.drain();
    assert!(
        sent(&mut bench)
            .iter()
            .map(|(port, words)| (*port, words[1]))
            .eq((0..40).map(|tag| (MANAGER, tag)))
    );
}
