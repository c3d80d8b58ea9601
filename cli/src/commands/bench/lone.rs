//! `slotbar bench` with a tester that runs alone: who moves its cables, on a real bench and on a virtual one.

use super::output::Outcome;
use super::{Arguments, ask, sweep, switch_ports};
use crate::failure::{Failure, Status};
use crate::print;
use crate::project::{Project, chip};
use slotbar_boards::Board;
use slotbar_host::bench::Results;
use slotbar_host::bench::lone::{self, Cabling, Operator, Subject};
use slotbar_host::{Connection, Error, Interface};
use slotbar_plan::builder::Switch;
use slotbar_plan::{Nanos, Network, NodeId};
use slotbar_sim::board::{Plug, VirtualBench};
use std::os::unix::net::UnixDatagram;
use std::time::Duration;

/// More than a real link takes to come up, and a virtual one.
const NEGOTIATION: Duration = Duration::from_secs(5);
const VIRTUAL_NEGOTIATION: Nanos = Nanos(3_800_000);

/// The user, at a real bench.
struct Person {
    is_on_ethernet: bool,
}

impl Operator for Person {
    fn recable(&mut self, cabling: Cabling) -> Result<(), Error> {
        let request = match (cabling, self.is_on_ethernet) {
            (Cabling::Calibration, true) => {
                "Pull the cable out of this computer, and put that end into the tester's other port.".into()
            }
            (Cabling::Calibration, false) => "Cable the tester's two ports to each other.".into(),
            (Cabling::Measurement { ingress_and_egress }, true) => {
                let port = ingress_and_egress.map_or("another port".into(), |[port, _]| format!("the other port (port {port})"));
                format!("Pull the cable out of this computer, and put that end into {port} of the switch.")
            }
            (Cabling::Measurement { ingress_and_egress }, false) => {
                let ports = ingress_and_egress.map_or("two ports".into(), |[a, b]| format!("ports {a} and {b}"));
                format!("With two cables like that one, cable the tester's ports 0 and 1 to {ports} of the switch.")
            }
            _ => "Put that end back into this computer, and have a cable like it from the tester's other port to the switch.".into(),
        };
        ask(&format!("{request} Then press Enter."))?;
        std::thread::sleep(NEGOTIATION);
        Ok(())
    }

    fn wait(&mut self, time: Nanos) {
        print::note(format_args!(
            "The tester measures for {:.0} s; leave the cables alone.",
            (time.0 as f64 / 1e9).ceil()
        ));
        std::thread::sleep(Duration::from_nanos(time.0 as u64));
    }

    fn settling(&self) -> Nanos {
        Nanos(2_000_000_000)
    }
}

pub(super) fn measure(
    arguments: &Arguments,
    project: Option<&Project>,
    mut tester: Connection,
    second_port: Option<&String>,
) -> Result<Results, Failure> {
    let ports = project
        .map(|project| switch_ports(arguments, project))
        .transpose()?;
    let mut second = second_port.map(|port| Connection::open(port)).transpose()?;
    let mut person = Person {
        is_on_ethernet: arguments.interface.is_some(),
    };
    let subject = match &mut second {
        Some(board) => Subject::Slotbar(board),
        None if arguments.other_switch => Subject::Other,
        None if person.is_on_ethernet => Subject::Behind,
        None => {
            let cause = "this tester runs alone, so say what it is to measure: --second-board PORT or --other-switch";
            return Err(Failure::new(Status::BadInput, cause));
        }
    };
    let results = lone::measure(
        &mut tester,
        subject,
        &ports.unwrap_or_default(),
        &sweep(arguments)?,
        &mut person,
    );
    if let Some((project, board)) = project.zip(second.as_mut()) {
        let image = project.image_to_load(arguments.switch.as_deref(), board)?;
        slotbar_host::load(&mut [(board, &image)])?;
    }
    Ok(results?)
}

/// The tester's near port and its far one, the switch's two ports, and the computer's card.
const NEAR: Plug = (0, 0);
const FAR: Plug = (0, 1);
const INGRESS: Plug = (1, 0);
const EGRESS: Plug = (1, 1);
const COMPUTER: Plug = (2, 0);

/// Moves a virtual bench's cables as a person would.
struct Hands {
    bench: VirtualBench,
    cables: Vec<[Plug; 2]>,
}

impl Operator for Hands {
    fn recable(&mut self, cabling: Cabling) -> Result<(), Error> {
        let wanted = match cabling {
            Cabling::Calibration => vec![[NEAR, FAR]],
            Cabling::Measurement { .. } => vec![[NEAR, INGRESS], [FAR, EGRESS]],
            _ => vec![[NEAR, COMPUTER], [FAR, EGRESS]],
        };
        self.cables.retain(|cable| wanted.contains(cable));
        for cables in [self.cables.clone(), wanted.clone()] {
            self.bench.recable(cables);
            self.bench.wait(VIRTUAL_NEGOTIATION);
        }
        self.cables = wanted;
        Ok(())
    }

    fn wait(&mut self, time: Nanos) {
        self.bench.wait(time);
    }

    fn settling(&self) -> Nanos {
        VIRTUAL_NEGOTIATION
    }
}

/// One virtual `board` with the tester measures a blank one, over Ethernet. For `--other-switch` that one stays
/// blank, and so is a plain switch.
pub(super) fn measure_virtual(arguments: &Arguments, board: &Board) -> Result<Outcome, Failure> {
    let ports = board.blank_ports();
    let types: Vec<_> = ports.iter().map(|port| port.port_type).collect();
    let switch = Switch::slotbar("switch")
        .interfaces(types.iter().copied())
        .phys(ports.iter().map(|port| port.phy.name));
    let network = Network::builder()
        .switch(switch)
        .build()
        .map_err(|cause| Failure::new(Status::BadInput, cause))?;
    let slotbar = network.slotbar(NodeId(0)).expect("it was just made");
    let blank = chip(board).blank(&types)?.on_board();
    let (own, cards) = UnixDatagram::pair().map_err(|cause| Failure::new(Status::Tool, cause))?;
    let bench = VirtualBench::with_computer(&[blank.lone_tester(), blank], slotbar, 1, &cards)?;
    let mut hands = Hands {
        bench,
        cables: Vec::new(),
    };
    hands.recable(Cabling::Computer)?;
    let mut tester = Connection::nearest(&Interface::over("the virtual tester", own)?)?;
    let subject = if arguments.other_switch {
        Subject::Other
    } else {
        Subject::Behind
    };
    let results = lone::measure(&mut tester, subject, &ports, &sweep(arguments)?, &mut hands)?;
    Ok(Outcome::new(results, true, hands.bench.finish()))
}
