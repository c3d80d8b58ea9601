//! A virtual board with the tester, perhaps a second one to measure, and cables that can be moved.

use super::plant::{Plant, Plug, Running, Wire};
use crate::clock::{Femtos, NS, femtos, nanos};
use crate::device::Tap;
use crate::error::Error;
use crate::peripherals::Fitting;
use slotbar_hdl::Hardware;
use slotbar_plan::{Nanos, Slotbar};
use slotbar_spec::Port;
use std::os::unix::net::UnixDatagram;

/// Every cable is 2 m long.
const CABLE: Femtos = 10 * NS;

/// Virtual boards for a bench. They run until this is finished or dropped.
pub struct VirtualBench {
    terminals: Vec<String>,
    /// Every port of every board.
    plugs: Vec<Plug>,
    plant: Running,
}

impl VirtualBench {
    /// Powers up a board for each of `boards`, with the PHYs of `slotbar` and no cables. In a [`Plug`] the
    /// boards count from 0, which is the tester's.
    pub fn start(boards: &[Hardware], slotbar: &Slotbar, seed: u64) -> Result<Self, Error> {
        Self::start_with(boards, slotbar, seed, None)
    }

    /// The same with a computer, whose network card is numbered after the boards. Its frames come and go by
    /// `socket`, one in each datagram.
    pub fn with_computer(
        boards: &[Hardware],
        slotbar: &Slotbar,
        seed: u64,
        socket: &UnixDatagram,
    ) -> Result<Self, Error> {
        Self::start_with(boards, slotbar, seed, Some(Tap::over(socket, Vec::new())?))
    }

    fn start_with(
        boards: &[Hardware],
        slotbar: &Slotbar,
        seed: u64,
        card: Option<Tap>,
    ) -> Result<Self, Error> {
        let (mut plant, mut terminals, mut plugs) = (Plant::new(seed), Vec::new(), Vec::new());
        for (board, hardware) in boards.iter().enumerate() {
            let ports: Vec<_> = ports(hardware, slotbar)
                .map(|port| (port, Fitting::Unplugged))
                .collect();
            terminals.push(plant.add_board(hardware, &ports, slotbar.outside)?);
            plugs.extend((0..ports.len()).map(|port| (board, port)));
        }
        plugs.extend(card.map(|tap| plant.add_card(tap)));
        Ok(Self {
            terminals,
            plugs,
            plant: plant.start(Vec::new(), |_| {}),
        })
    }

    /// Each board's serial port.
    pub fn terminals(&self) -> &[String] {
        &self.terminals
    }

    /// Leaves just these cables plugged in.
    pub fn recable(&self, cables: Vec<[Plug; 2]>) {
        let plugs = self.plugs.clone();
        self.plant.with(move |plant| {
            for plug in plugs {
                let is_cabled = cables.as_flattened().contains(&plug);
                plant.fit(
                    plug,
                    if is_cabled {
                        Fitting::Cabled
                    } else {
                        Fitting::Unplugged
                    },
                );
            }
            let wires = cables.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
            plant.rewire(
                wires
                    .map(|(from, to)| Wire {
                        from,
                        to,
                        delay: CABLE,
                    })
                    .collect(),
            );
        });
    }

    /// Returns when the boards have run for so much longer.
    pub fn wait(&self, time: Nanos) {
        self.plant.wait(femtos(time));
    }

    /// Stops the boards, and gives the least and the most red latency that the simulator itself
    /// measured at the pins.
    pub fn finish(self) -> Option<(Nanos, Nanos)> {
        let (least, most) = self.plant.finish()?.0?;
        Some((nanos(least), nanos(most)))
    }
}

/// The ports of a board. A tester's port that `slotbar` lacks gets the PHY of the last port of its type.
fn ports(hardware: &Hardware, slotbar: &Slotbar) -> impl Iterator<Item = Port> {
    let types = hardware.port_types().iter().enumerate();
    types.map(|(number, &port_type)| {
        let mut described = (0..=number).rev().map(|port| slotbar.port(port));
        let like = described.find(|port| port.port_type == port_type);
        like.unwrap_or(Port::new(port_type, port_type.phys[0]))
    })
}
