//! The models of the gigabit PHYs, and a board's Verilog against two of them on one bus.

use super::*;
use crate::engine::{self, Engine, EngineKind};
use slotbar_hdl::{Hardware, LinkState, RGMII, RMII, Register, Size};

/// Writes that leave an RTL8211F ready for frames, and those that a B50612D needs before them.
const SET_UP: [(u32, u16); 7] = [
    (9, 0),
    (13, 7),
    (14, 0x3C),
    (13, 0x4007),
    (14, 0),
    (4, 0x0101),
    (0, 0x1200),
];
const NO_AUTOGREEEN: [(u32, u16); 2] = [(23, 0x0D40), (21, 0)];

fn phy(name: &str, address: u32, fitting: Fitting, writes: &[(u32, u16)]) -> PhyRegisters {
    let mut phy = PhyRegisters::new(Chip::new(name, address), fitting);
    writes
        .iter()
        .for_each(|&(register, value)| phy.write(register, value));
    phy
}

#[test]
fn a_gigabit_phy_passes_no_frames_if_any_write_of_its_set_up_is_left_out() {
    let both = [&NO_AUTOGREEEN[..], &SET_UP].concat();
    for (name, writes) in [("rtl8211f", SET_UP.to_vec()), ("b50612d", both)] {
        let path = |writes: &[_]| phy(name, 1, Fitting::Cabled, writes).data_path();
        assert_eq!(path(&writes), DataPath::Open);
        // With a far end that has 100 Mbit/s full duplex, that is agreed on whatever register 4 adds.
        for left_out in (0..writes.len()).filter(|&place| writes[place].0 != 4) {
            let rest = [&writes[..left_out], &writes[left_out + 1..]].concat();
            assert_eq!(
                path(&rest),
                DataPath::Blocked,
                "{name} without write {left_out}"
            );
        }
    }
}

/// A switch with the ports of a Colorlight i5: two on the bus, and two modules.
struct Rig {
    engine: Box<dyn Engine>,
    phys: Vec<PhyRegisters>,
    inputs: Inputs,
    outputs: Outputs,
    /// A bit for each port that has been in use at some time.
    were_up: u8,
    /// Both ports lose their clocks during the next isolation, and whether that has begun.
    both_stop: Option<bool>,
}

impl Rig {
    fn new(on_bus: [PhyRegisters; 2]) -> Self {
        let hardware = Hardware::with_ports(&[&RGMII, &RGMII, &RMII, &RMII], Size::Ecp5).unwrap();
        let modules = [Fitting::Cabled, Fitting::Unplugged].map(|it| phy("dp83848", 1, it, &[]));
        let mut rig = Self {
            engine: engine::open(EngineKind::Verilator, &hardware.on_board(), None).unwrap(),
            phys: on_bus.into_iter().chain(modules).collect(),
            inputs: Inputs {
                rst: true,
                uart_rx: true,
                hurry: true,
                ..Inputs::default()
            },
            outputs: Outputs::default(),
            were_up: 0,
            both_stop: None,
        };
        rig.run(20);
        rig.inputs.rst = false;
        rig
    }

    /// Runs for an even number of core clocks.
    fn run(&mut self, clocks: usize) {
        for clock in 0..clocks {
            self.inputs.clk = false;
            let isolates = self
                .phys
                .iter()
                .any(|phy| phy.data_path() == DataPath::Isolated);
            self.both_stop = self
                .both_stop
                .filter(|&has_begun| isolates || !has_begun)
                .map(|_| isolates);
            for (pins, phy) in self.inputs.ports.iter_mut().zip(&self.phys[..2]) {
                pins.rx_clk = clock % 2 == 0
                    && phy.has_clock()
                    && phy.data_path() != DataPath::Isolated
                    && self.both_stop != Some(true);
            }
            self.engine.step(&self.inputs);
            self.inputs.clk = true;
            self.outputs = self.engine.step(&self.inputs);
            clock_all(&mut self.phys, &self.outputs, &mut self.inputs);
            for port in 0..2 {
                self.were_up |= u8::from(self.outputs.ports[port].link) << port;
            }
        }
    }

    /// The states of the two ports on the bus, after three rounds.
    fn settled(&mut self) -> [LinkState; 2] {
        self.run(180_000);
        (self.inputs.bus_address, self.inputs.bus_request) = (Register::LinkStates.address(), true);
        let mut value = None;
        while value.is_none() {
            self.run(1);
            value = self
                .outputs
                .bus_ready
                .then_some(self.outputs.bus_read_data.into());
        }
        self.inputs.bus_request = false;
        let states = [0, 1, 2, 3].map(|port| LinkState::from_register(value.unwrap(), port));
        assert_eq!(states[2..], [LinkState::Up, LinkState::Down], "the modules");
        [states[0], states[1]]
    }

    fn assert_set_up(&self) {
        for phy in &self.phys[..2] {
            assert_eq!(
                (phy.data_path(), phy.offered),
                (DataPath::Open, 0x0101),
                "{:x?}",
                phy.chip
            );
        }
    }
}

#[test]
fn each_port_gets_the_link_of_its_own_phy_whatever_their_addresses() {
    use LinkState::{Down, Up};
    for (name, addresses, cabled) in [
        ("rtl8211f", [0, 1], 0),
        ("rtl8211f", [1, 2], 1),
        ("rtl8211f", [7, 1], 0),
        ("b50612d", [0, 1], 1),
        ("b50612d", [25, 24], 1),
    ] {
        let fitting = |port| {
            if port == cabled {
                Fitting::Cabled
            } else {
                Fitting::Unplugged
            }
        };
        let mut rig = Rig::new([0, 1].map(|port| phy(name, addresses[port], fitting(port), &[])));
        let expected = [[Up, Down], [Down, Up]][cabled];
        assert_eq!(
            (rig.settled(), rig.were_up),
            (expected, 1 << cabled),
            "{name} at {addresses:?}"
        );
        rig.assert_set_up();
    }
}

#[test]
fn a_phy_is_isolated_again_if_the_other_ports_clock_stops_too() {
    let mut rig = Rig::new(
        [(7, Fitting::Cabled), (1, Fitting::Unplugged)]
            .map(|(address, it)| phy("rtl8211f", address, it, &[])),
    );
    rig.both_stop = Some(false);
    rig.settled();
    assert_eq!(
        (rig.settled(), rig.both_stop),
        ([LinkState::Up, LinkState::Down], None)
    );
}

#[test]
fn a_link_that_cannot_be_used_says_why() {
    use LinkState::*;
    for (fittings, expected) in [
        ([Fitting::Slower, Fitting::Forced], [Slower, NotNegotiating]),
        ([Fitting::Absent, Fitting::Cabled], [NoModule, Up]),
    ] {
        let mut rig =
            Rig::new([0, 1].map(|port| phy("rtl8211f", port as u32 + 1, fittings[port], &[])));
        assert_eq!(rig.settled(), expected);
    }
}

/// Each has the right offer in register 4, so that reading it tells nothing.
#[test]
fn phys_that_another_bitstream_has_left_in_any_state_are_set_up_and_so_is_one_that_is_reset() {
    let (offer, restart) = ((4, 0x0101), (0, 0x1200));
    let on_a_page = phy(
        "rtl8211f",
        1,
        Fitting::Cabled,
        &[offer, restart, (31, 0x0D08)],
    );
    let isolated_in_loopback = phy("b50612d", 24, Fitting::Cabled, &[offer, (0, 0x6500)]);
    let mut rig = Rig::new([on_a_page, isolated_in_loopback]);
    for _ in 0..2 {
        assert_eq!(rig.settled(), [LinkState::Up; 2]);
        rig.assert_set_up();
        assert!(!rig.phys[0].chip.answers_at(0));
        rig.phys[0] = phy("rtl8211f", 1, Fitting::Cabled, &[]);
    }
}
