//! The management agent. Its frames are written out here, and not taken from the host's code.

mod commit;
mod fuzz;
mod requests;
mod windows;

use crate::bench::{Bench, four_ports, schedule};
use crate::frames::{has_good_fcs, with_fcs};
use slotbar_hdl::{Feature, Hardware, PortKind, Schedule};

const MANAGER: usize = 1;

const READ: u16 = 0;
const WRITE: u16 = 0x4000;
const REPLY: u16 = 0x8000;
const NOTICE: u16 = 0xC000;

/// Words that hold what is written and change nothing else: the script's, beyond those that the tests run.
const SCRATCH: u16 = 0xC300;

fn hardware() -> Hardware {
    four_ports(PortKind::Rmii)
        .with(&[Feature::Management])
        .unwrap()
}

fn managed(cycle_ns: u64) -> Schedule {
    let mut schedule = schedule(cycle_ns, 4);
    schedule.manager_ports = 1 << MANAGER;
    schedule
}

fn bench() -> Bench {
    Bench::new(hardware(), &managed(250_000), 1)
}

/// A frame's words from its control word on.
fn body(control: u16, tag: u32, token: u32, rest: &[u16]) -> Vec<u16> {
    let mut words = vec![
        control,
        tag as u16,
        (tag >> 16) as u16,
        token as u16,
        (token >> 16) as u16,
    ];
    words.extend(rest);
    words.resize(37, 0);
    words
}

fn frame(body: &[u16]) -> Vec<u8> {
    let header = [0x0180, 0xC200, 0x000E, 0x0253, 0x424D, 0, 0x88B6, 0x4D01];
    with_fcs(
        header
            .iter()
            .chain(body)
            .flat_map(|word| word.to_be_bytes())
            .collect(),
    )
}

fn write(address: u16, values: &[u16]) -> Vec<u16> {
    [&[0x8400 | values.len() as u16, address], values].concat()
}

fn read(address: u16, count: usize) -> Vec<u16> {
    [vec![0x4400 | count as u16, address], vec![0; count]].concat()
}

/// The bodies of the management frames that have left, each with its port.
fn sent(bench: &mut Bench) -> Vec<(usize, Vec<u16>)> {
    let mut all = Vec::new();
    for port in 0..4 {
        for bytes in bench
            .take(port)
            .into_iter()
            .filter(|bytes| bytes[..6] == frame(&[])[..6] && bytes[12..14] == [0x88, 0xB6])
        {
            assert!(
                bytes.len() == 94 && has_good_fcs(&bytes) && bytes[..16] == frame(&[])[..16],
                "{bytes:02x?}"
            );
            all.push((
                port,
                bytes[16..90]
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&pair| u16::from_be_bytes(pair))
                    .collect(),
            ));
        }
    }
    all
}

/// Sends one frame, and gives what the agent sends for it.
fn exchange(bench: &mut Bench, port: usize, frame: &[u8]) -> Vec<(usize, Vec<u16>)> {
    bench.send(port, frame);
    bench.run_until_quiet(14_000.0);
    sent(bench)
}
