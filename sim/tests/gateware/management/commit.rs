//! A staged script, and what commits it.

use super::*;
use slotbar_hdl::Register;

const TICK_NS: f64 = 20.0 * 16_384.0;
const NUMBER: u32 = 0x1234_5678;

/// A switch whose script waits for a 1 and then writes a 9. Its neighbours are at ports 0 and 2.
fn staged() -> Bench {
    let mut bench = bench();
    let script = [
        vec![0xC002, SCRATCH + 1, 1, 1],
        write(SCRATCH, &[9]),
        vec![0],
    ]
    .concat();
    let settings = [
        (Register::CommitPorts, 0b101),
        (Register::LoadNumber, NUMBER.into()),
        (Register::ScriptState, 1),
    ];
    let settings = settings
        .into_iter()
        .flat_map(|(register, value)| register.split(value));
    for (address, word) in (Register::Script.address()..).zip(script).chain(settings) {
        bench.write(address, word);
    }
    bench
}

fn state(bench: &mut Bench) -> u16 {
    bench.read(Register::ScriptState.address())
}

#[test]
fn a_commit_counts_only_in_its_window_and_is_then_told_to_each_neighbour_16_times() {
    let mut bench = staged();
    let commit = |bench: &mut Bench| bench.write(Register::ScriptState.address(), 2);
    bench.write(Register::CommitWindow.address(), 1);
    bench.run_for(TICK_NS);
    commit(&mut bench);
    assert_eq!(state(&mut bench), 1);
    bench.write(Register::CommitWindow.address(), 2);
    commit(&mut bench);
    bench.run_for(100_000.0);
    assert_eq!((state(&mut bench), bench.read(SCRATCH)), (6, 0));
    bench.write(SCRATCH + 1, 3);
    bench.run_for(16.0 * TICK_NS);
    assert_eq!((state(&mut bench), bench.read(SCRATCH)), (3, 9));
    let notices = [0, 2].map(|port| vec![(port, body(NOTICE, NUMBER, 0, &[])); 16]);
    assert_eq!(sent(&mut bench), notices.concat());

    // A commit that is repeated does not run it again.
    bench.write(SCRATCH, 0);
    bench.write(Register::CommitWindow.address(), 2);
    commit(&mut bench);
    bench.run_for(10_000.0);
    assert_eq!((state(&mut bench), bench.read(SCRATCH)), (3, 0));
}

#[test]
fn a_notice_commits_only_from_a_neighbour_and_with_the_loads_number() {
    let mut bench = staged();
    let notice = |number| frame(&body(NOTICE, number, 0, &[]));
    for (port, number) in [
        (MANAGER, NUMBER),
        (3, NUMBER),
        (0, NUMBER ^ 1),
        (0, NUMBER ^ 1 << 31),
    ] {
        assert_eq!(
            (
                exchange(&mut bench, port, &notice(number)),
                state(&mut bench)
            ),
            (vec![], 1)
        );
    }
    assert_eq!(exchange(&mut bench, 2, &notice(NUMBER)).len(), 2);
    assert_eq!(state(&mut bench), 6);
    bench.write(Register::ScriptState.address(), 0);
    bench.write(SCRATCH + 1, 1);
    assert_eq!(exchange(&mut bench, 2, &notice(NUMBER)), []);
    assert_eq!((state(&mut bench), bench.read(SCRATCH)), (0, 0));
}
