//! Says which ports are in use: their link is up, their clocks run and the switch is out of reset.
//! Core clock. A change of `link_up` shows two to three clocks later.

use crate::crossing::{Heartbeat, Synchroniser};
use crate::hardware::Hardware;
use crate::parts::{build, constant, several};
use crate::phy::PhyManager;
use crate::signals::{LinkAtMonitor, MdioAtSwitch};
use rust_hdl::prelude::*;
use slotbar_spec::Stages;

#[derive(LogicBlock)]
pub(crate) struct LinkMonitor {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Takes every port out of use.
    pub reset: Signal<In, Bit>,
    /// A bit for each port whose link is up, on any clock. A board's switch ignores it.
    pub link_up: Signal<In, Bits<8>>,
    /// A board's switch asks its PHYs instead.
    pub mdio: Vec<MdioAtSwitch>,
    /// To each of the switch's ports.
    pub ports: Vec<LinkAtMonitor>,
    /// A bit for each port that is in use, the tester's included.
    pub up: Signal<Out, Bits<8>>,
    /// The `link_states` register.
    pub states: Signal<Out, Bits<32>>,
    link_here: Synchroniser<Bits<8>>,
    manager: Vec<PhyManager>,
    heartbeat: Heartbeat,
    in_use: DFF<Bits<8>>,
    linked: Signal<Local, Bits<8>>,
    alive: Signal<Local, Bits<8>>,
    all_ports: Constant<Bits<8>>,
    /// 1 if the manager has a shared MDIO bus, else 0.
    _buses: usize,
}

impl LinkMonitor {
    pub fn new(hardware: &Hardware) -> Self {
        let (ports, managed) = (hardware.ports(), hardware.manages_phys());
        let has_bus = managed && hardware.port_types().iter().any(|port| port.shares_mdio());
        build!(_buses: has_bus.into(), mdio: several(managed.into()), ports: several(ports), link_here: Synchroniser::new(Stages::Two),
            manager: managed.then(|| PhyManager::new(hardware.port_types())).into_iter().collect(),
            heartbeat: Heartbeat::new(hardware.switch_ports()), all_ports: constant(hardware.port_mask());
            clock, reset, link_up, up, states, in_use, linked, alive)
    }
}

impl Logic for LinkMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, link_here, heartbeat, in_use);
        self.link_here.foreign.next = self.link_up.val() & self.all_ports.val();
        self.linked.next = self.link_here.settled.val();
        self.states.next = 0.into();
        for i in 0..self.manager.len() {
            self.manager[i].clock.next = self.clock.val();
            self.manager[i].reset.next = self.reset.val();
            self.manager[i].hurry.next = self.mdio[i].hurry.val();
            self.manager[i].mdio.next = self.mdio[i].lines.val();
            self.mdio[i].pins.next = self.manager[i].pins.val();
            self.mdio[i].links.next = self.manager[i].links.val();
            self.states.next = self.manager[i].states.val();
            self.linked.next = self.manager[i].links.val();
        }
        self.alive.next = 0xFF.into();
        for i in 0..self.ports.len() {
            self.ports[i].beat.next = self.heartbeat.beat.val();
            self.ports[i].up.next = self.in_use.q.val().get_bit(i);
            self.alive.next = self.alive.val().replace_bit(i, self.ports[i].alive.val());
        }
        for i in 0..self._buses {
            self.manager[i].clocks.alive.next = self.alive.val();
        }
        self.in_use.d.next = self.linked.val() & self.alive.val();
        if self.reset.val() {
            self.in_use.d.next = 0.into();
        }
        self.up.next = self.in_use.q.val();
    }
}
