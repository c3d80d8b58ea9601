//! The whole switch. Wires only, but for the register on `reset`.
//!
//! ```text
//!  PHYs <-> ports <-> crossbar                     the red path
//!           |  |  \
//!           |  |   timetable <-> time unit         when frames may pass
//!           |  |       |          |
//!           |  +---- bridge ------+                the green path; or the MAC adapter
//!           |       |
//!           +-- end station                        a built-in device, and held frames
//!           |
//!      link monitor            registers <-> bus pins, serial line, management agent
//! ```

use crate::agent::Agent;
use crate::end_station::EndStation;
use crate::green::Bridge;
use crate::hardware::{Feature, Hardware};
use crate::image::Image;
use crate::management::Registers;
use crate::outside::MacAdapter;
use crate::parts::{Optional, build, several};
use crate::port::{LinkMonitor, Port};
use crate::red::Crossbar;
use crate::signals::*;
use crate::sync::SyncUnit;
use crate::tester::{LoneTester, Tester};
use crate::time::Timetable;
use rust_hdl::prelude::*;

/// A slotbar switch, as a block for a rust-hdl design of your own.
///
/// Its pins are those of the exported module `slotbar_switch`. Drive every input, and a port's two
/// clocks also where they are one. `examples/embed.rs` wires one up and emits its Verilog.
///
/// ```
/// use slotbar_hdl::{Hardware, MII, RMII, Size, Switch};
///
/// let hardware = Hardware::with_ports(&[&RMII, &RMII, &MII], Size::Ecp5)?;
/// let switch = Switch::new(&hardware, None);
/// assert_eq!(switch.phys.len(), 3);
/// # Ok::<(), slotbar_hdl::Error>(())
/// ```
#[derive(LogicBlock)]
pub struct Switch {
    /// The 50 MHz core clock.
    pub clock: Signal<In, Clock>,
    /// High for 16 core clocks or more.
    pub reset: Signal<In, Bit>,
    /// The serial line into the switch. It idles high.
    pub uart_rx: Signal<In, Bit>,
    /// The serial line out of the switch.
    pub uart_tx: Signal<Out, Bit>,
    /// High for one clock, from time 0 of each cycle.
    pub cycle_start: Signal<Out, Bit>,
    /// The switch has the network's time, and runs its slot table.
    pub locked: Signal<Out, Bit>,
    /// The register bus.
    pub bus: BusTarget,
    /// A bit for each port whose link is up at 100 Mbit/s, full duplex. It may be on any clock.
    pub link_up: Signal<In, Bits<8>>,
    /// A switch that is [made for a board](Hardware::on_board) has one of these, and ignores `link_up`.
    pub mdio: Vec<MdioAtSwitch>,
    /// Each port's PHY: the switch's, and then the tester's.
    pub phys: Vec<PhyAtSwitch>,
    /// For each port: a frame that starts now takes the red path.
    pub ingress_red: Vec<Signal<Out, Bit>>,
    /// For each port: 0 in green, 1 in the guard band and 2 in red.
    pub egress_phase: Vec<Signal<Out, Bits<2>>>,
    /// A crossbar-only switch has one of these: the 25 MHz clock of its external MACs.
    pub mac_clock: Vec<Signal<Out, Bit>>,
    /// A crossbar-only switch has one of these for each port.
    pub macs: Vec<MiiAtSwitch>,
    /// A switch with a built-in device has one of these.
    pub io_status: Vec<Signal<Out, IoStatus>>,
    /// A pin device's inputs, a byte each.
    pub io_in: Vec<Signal<In, Bits<8>>>,
    /// A pin device's outputs, a byte each.
    pub io_out: Vec<Signal<Out, Bits<8>>>,
    /// A switch with a bus device has one of these.
    pub host: Vec<HostAtSwitch>,
    in_reset: DFF<Bit>,
    links: LinkMonitor,
    ports: Vec<Port>,
    crossbar: Crossbar,
    timetable: Timetable,
    sync: SyncUnit,
    /// The green path is one of these two.
    bridge: Optional<Bridge>,
    mac_adapter: Optional<MacAdapter>,
    end_station: Optional<EndStation>,
    registers: Registers,
    agent: Optional<Agent>,
    tester: Optional<Tester>,
    lone_tester: Optional<LoneTester>,
    hurry: Signal<Local, Bit>,
    withheld: Signal<Local, Bits<8>>,
    overheard: Signal<Local, Overheard>,
    clearance: Signal<Local, Clearance>,
    _tester_ports: usize,
}

impl Switch {
    /// A switch that runs `image` from reset. With none, it is a plain one until it is loaded.
    ///
    /// # Panics
    /// If the image was made for other hardware.
    pub fn new(hardware: &Hardware, image: Option<&Image>) -> Self {
        let blank = Image::blank(hardware);
        let image = image.unwrap_or(&blank);
        assert!(image.suits(hardware), "the image is for other hardware");
        let (types, [inputs, outputs]) = (hardware.switch_ports(), hardware.pin_bytes());
        let crossbar_only = hardware.has(Feature::CrossbarOnly);
        let mut switch = build!(mdio: several(hardware.manages_phys().into()), phys: several(hardware.phys()),
            ingress_red: several(types.len()), egress_phase: several(types.len()),
            mac_clock: several(crossbar_only.into()), macs: several(hardware.ports_with(Feature::CrossbarOnly)),
            io_status: several(hardware.has_device().into()), io_in: several(inputs), io_out: several(outputs),
            host: several(hardware.has(Feature::Bus).into()),
            end_station: Optional::new(hardware.has_end_station(), || EndStation::new(hardware, image)),
            links: LinkMonitor::new(hardware),
            ports: types.iter().map(|port| Port::new(port, types, hardware)).collect(),
            crossbar: Crossbar::new(types), timetable: Timetable::new(hardware, image),
            sync: SyncUnit::new(hardware, image.sync_settings()),
            bridge: Optional::new(!crossbar_only, || Bridge::new(hardware, image.stations())),
            mac_adapter: Optional::new(crossbar_only, || MacAdapter::new(hardware)),
            registers: Registers::new(hardware, image),
            agent: Optional::new(hardware.has(Feature::Management), || Agent::new(hardware, image)),
            tester: Optional::new(hardware.phys() > types.len(), || Tester::new(hardware)),
            lone_tester: Optional::new(hardware.is_lone_tester(), LoneTester::default),
            _tester_ports: hardware.phys() - types.len();
            clock, reset, uart_rx, uart_tx, cycle_start, locked, bus, link_up, in_reset, hurry, withheld, overheard,
            clearance);
        switch.connect_all();
        switch
    }
}

impl Logic for Switch {
    #[rustfmt::skip]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, in_reset, links, timetable, sync, registers);
        self.in_reset.d.next = self.reset.val();
        self.links.reset.next = self.in_reset.q.val();
        self.timetable.reset.next = self.in_reset.q.val();
        self.registers.reset.next = self.in_reset.q.val();

        // The ports.
        for i in 0..self.ports.len() {
            self.ports[i].clock.next = self.clock.val();
            self.ports[i].number.next = i.to_bits();
            PhyAtSwitch::link(&mut self.phys[i], &mut self.ports[i].phy);
            LinkAtPort::join(&mut self.ports[i].status, &mut self.links.ports[i]);
            CrossbarAtPort::join(&mut self.ports[i].crossbar, &mut self.crossbar.ports[i]);
            GateAtPort::join(&mut self.ports[i].gate, &mut self.timetable.ports[i]);
            MessagesAtPort::join(&mut self.ports[i].messages, &mut self.sync.ports[i]);
            RegistersAtPort::join(&mut self.ports[i].registers, &mut self.registers.ports[i]);
            self.timetable.largest_bytes[i].next = self.registers.largest_bytes[i].val();
            self.clearance.next = self.timetable.ports[i].clearance.val();
            self.egress_phase[i].next = self.clearance.val().phase;
            self.ingress_red[i].next = self.timetable.ports[i].armed.val();
        }

        // Their links.
        self.links.link_up.next = self.link_up.val();
        self.hurry.next = false;
        for i in 0..self.mdio.len() {
            MdioAtSwitch::link(&mut self.mdio[i], &mut self.links.mdio[i]);
            self.hurry.next = self.mdio[i].hurry.val();
        }

        // The time.
        TimeAtUnit::join(&mut self.sync.table_time, &mut self.timetable.table_time);
        self.sync.links.next = self.links.up.val();
        self.cycle_start.next = self.timetable.cycle_start.val();
        self.locked.next = self.sync.registers.locked.val();

        // The registers.
        BusTarget::link(&mut self.bus, &mut self.registers.parallel);
        TimetableAtRegisters::join(&mut self.registers.timetable, &mut self.timetable.registers);
        TimeAtRegisters::join(&mut self.registers.sync, &mut self.sync.registers);
        self.registers.links.next = self.links.up.val();
        self.registers.link_states.next = self.links.states.val();
        self.registers.hurry.next = self.hurry.val();
        self.registers.uart_rx.next = self.uart_rx.val();
        self.uart_tx.next = self.registers.uart_tx.val();

        // The end station.
        self.withheld.next = 0.into();
        for _once in 0..self.end_station.count() {
            self.end_station.clock.next = self.clock.val();
            self.end_station.reset.next = self.in_reset.q.val();
            self.end_station.period_words.next = self.sync.period_words.val();
            self.end_station.overheard.next = self.bridge.overheard.val();
            self.withheld.next = self.end_station.withheld.val();
            BusHost::join(&mut self.registers.optional[0], &mut self.end_station.bus);
            InternalAtTimetable::join(&mut self.timetable.internal, &mut self.end_station.timetable);
            for i in 0..self.ports.len() {
                InternalAtPort::join(&mut self.ports[i].internal, &mut self.end_station.ports[i]);
            }
        }
        for i in 0..self.io_status.len() {
            self.io_status[i].next = self.end_station.status.val();
        }
        for i in 0..self.io_in.len() {
            self.end_station.io_in[i].next = self.io_in[i].val();
        }
        for i in 0..self.io_out.len() {
            self.io_out[i].next = self.end_station.io_out[i].val();
        }
        for i in 0..self.host.len() {
            HostAtSwitch::link(&mut self.host[i], &mut self.end_station.host[i]);
        }

        // The tester, if it runs alone.
        for _once in 0..self.lone_tester.count() {
            self.lone_tester.clock.next = self.clock.val();
            self.lone_tester.reset.next = self.in_reset.q.val();
            self.lone_tester.cycle_start.next = self.timetable.cycle_start.val();
            self.withheld.next = 0xFF.into();
            BusHost::join(&mut self.registers.optional[0], &mut self.lone_tester.bus);
            GuestAtGuest::join(&mut self.lone_tester.turn, &mut self.sync.guests[1]);
            for i in 0..self.ports.len() {
                self.lone_tester.received[i].next = self.ports[i].mac.received.dibit.val();
            }
        }

        // The green path: a learning bridge,
        for _once in 0..self.bridge.count() {
            self.bridge.clock.next = self.clock.val();
            self.bridge.reset.next = self.in_reset.q.val();
            self.bridge.links.next = self.links.up.val();
            self.bridge.withheld.next = self.withheld.val();
            self.overheard.next = self.bridge.overheard.val();
            GreenAtRegisters::join(&mut self.registers.green, &mut self.bridge.registers);
            for i in 0..self.ports.len() {
                MacAtPort::join(&mut self.ports[i].mac, &mut self.bridge.ports[i]);
                MacAtTimetable::join(&mut self.timetable.macs[i], &mut self.bridge.timetable[i]);
                TurnAtUnit::join(&mut self.sync.macs[i], &mut self.bridge.turns[i]);
            }
        }

        // or an adapter for external MACs.
        for _once in 0..self.mac_adapter.count() {
            self.mac_adapter.clock.next = self.clock.val();
            self.mac_adapter.reset.next = self.in_reset.q.val();
            self.mac_adapter.links.next = self.links.up.val();
            self.overheard.next = self.mac_adapter.overheard.val();
            self.mac_clock[0].next = self.mac_adapter.mac_clock.val();
            GreenAtRegisters::join(&mut self.registers.green, &mut self.mac_adapter.registers);
            for i in 0..self.ports.len() {
                MacAtPort::join(&mut self.ports[i].mac, &mut self.mac_adapter.ports[i]);
                MacAtTimetable::join(&mut self.timetable.macs[i], &mut self.mac_adapter.timetable[i]);
                TurnAtUnit::join(&mut self.sync.macs[i], &mut self.mac_adapter.turns[i]);
                MiiAtSwitch::link(&mut self.macs[i], &mut self.mac_adapter.macs[i]);
            }
        }

        self.sync.overheard.next = self.overheard.val();

        // The management agent.
        for _once in 0..self.agent.count() {
            self.agent.clock.next = self.clock.val();
            self.agent.reset.next = self.in_reset.q.val();
            self.agent.overheard.next = self.overheard.val();
            self.agent.links.next = self.links.up.val();
            self.agent.locked.next = self.sync.registers.locked.val();
            self.agent.choice.next = self.timetable.registers.choice.val();
            BusHost::join(&mut self.registers.agent[0], &mut self.agent.registers);
            BusHost::join(&mut self.agent.bus, &mut self.registers.from_agent[0]);
            GuestAtGuest::join(&mut self.agent.turn, &mut self.sync.guests[0]);
            for i in 0..self.ports.len() {
                self.agent.armed[i].next = self.timetable.ports[i].armed.val();
                self.agent.received[i].next = self.ports[i].mac.received.dibit.val();
                self.agent.endings[i].next = self.ports[i].mac.received.ending.val();
            }
        }

        // The tester beside the switch. Its ports are 2 and 3, which rust-hdl takes only as numbers.
        for _once in 0..self.tester.count() {
            self.tester.clock.next = self.clock.val();
            self.tester.reset.next = self.in_reset.q.val();
            self.tester.cycle_start.next = self.timetable.cycle_start.val();
            self.tester.links.next = self.links.up.val().get_bits::<2>(2);
            BusHost::join(&mut self.registers.optional[0], &mut self.tester.bus);
        }
        for i in 0..self._tester_ports {
            PhyAtSwitch::link(&mut self.phys[i + 2], &mut self.tester.phys[i]);
        }
    }
}
