//! Steps the gateware inside rust-hdl. It needs no outside tool, and is far slower than Verilator.

use crate::hardware::Hardware;
use crate::image::Image;
use crate::pins::{
    DeviceInputs, DeviceOutputs, Inputs, MacInputs, MacOutputs, MacSymbol, Outputs, PortOutputs,
};
use crate::switch::Switch;
use rust_hdl::prelude::*;
use slotbar_spec::{Clocks, PinRole};

/// More passes than the deepest path through the blocks can need.
const MAX_PASSES: usize = 200;

/// A switch with the pins of module `slotbar_switch`.
pub struct Native {
    switch: Box<Switch>,
    hardware: Hardware,
}

impl Native {
    /// Powers a switch up, with `image` in its memories if there is one.
    ///
    /// # Panics
    /// If the image was made for other hardware.
    pub fn new(hardware: &Hardware, image: Option<&Image>) -> Self {
        let mut switch = Box::new(Switch::new(hardware, image));
        // The logic settles before any clock rises, as it does while an FPGA is being configured.
        assert!(
            simulate(&mut *switch, MAX_PASSES),
            "the gateware oscillates"
        );
        Self {
            switch,
            hardware: *hardware,
        }
    }

    /// Sets what the external MACs send from the next step on, and gives what they were sent in the last.
    pub fn meet_macs(&mut self, inputs: &MacInputs) -> MacOutputs {
        let (switch, mut outputs) = (&mut *self.switch, MacOutputs::default());
        outputs.clk = switch.mac_clock.iter().any(|clock| clock.val());
        for (i, mac) in switch.macs.iter_mut().enumerate() {
            let pins = &mut mac.tx;
            (pins.next.valid, pins.next.error) = (inputs[i].valid, inputs[i].error);
            pins.next.data = (inputs[i].data & 15).to_bits();
            let received = mac.rx.val();
            outputs.crs[i] = mac.crs.val();
            outputs.rx[i] = MacSymbol {
                valid: received.valid,
                error: received.error,
                data: received.data.to_u8(),
            };
        }
        outputs
    }

    /// Sets what a built-in device is given from the next step on, and gives what it gave in the last.
    pub fn meet_device(&mut self, inputs: &DeviceInputs) -> DeviceOutputs {
        let (switch, mut outputs) = (&mut *self.switch, DeviceOutputs::default());
        for (pins, byte) in switch.io_in.iter_mut().zip(inputs.io_in) {
            pins.next = byte.to_bits();
        }
        for (pins, byte) in switch.io_out.iter().zip(&mut outputs.io_out) {
            *byte = pins.val().to_u8();
        }
        if let Some(status) = switch.io_status.first() {
            (outputs.io_sync, outputs.io_valid) = (status.val().sync, status.val().valid);
        }
        if let Some(host) = switch.host.first_mut() {
            let (request, reply) = (&mut host.wishbone_request.next, host.wishbone_reply.val());
            (request.cyc, request.stb, request.we) = (inputs.request, inputs.request, inputs.write);
            request.adr = (inputs.address & 0x3FF).to_bits();
            request.dat_w = inputs.write_data.to_bits();
            request.sel = (inputs.select & 15).to_bits();
            (outputs.read_data, outputs.acknowledge) = (reply.dat_r.to_u32(), reply.ack);
            outputs.interrupt = host.interrupt.val();
        }
        outputs
    }

    /// Applies the inputs and lets the logic settle. A data input must not change in the step
    /// that raises its clock.
    pub fn step(&mut self, inputs: &Inputs) -> Outputs {
        let (switch, types) = (&mut *self.switch, self.hardware.port_types());
        switch.clock.next = inputs.clk.into();
        switch.reset.next = inputs.rst;
        switch.uart_rx.next = inputs.uart_rx;
        switch.bus.request.next.valid = inputs.bus_request;
        switch.bus.request.next.write = inputs.bus_write;
        switch.bus.request.next.address = inputs.bus_address.to_bits();
        switch.bus.request.next.data = inputs.bus_write_data.to_bits();
        let (mut links, mut mdio) = (0_u8, 0_u8);
        for (i, (phy, port)) in switch.phys.iter_mut().zip(&inputs.ports).enumerate() {
            let (rx_clock, tx_clock) = match types[i].clocks {
                Clocks::Core => (inputs.clk, inputs.clk),
                Clocks::Reference(_) => (port.rx_clk, port.rx_clk),
                _ => (port.rx_clk, port.tx_clk),
            };
            phy.rx_clock.next = rx_clock.into();
            phy.tx_clock.next = tx_clock.into();
            phy.rx.next.valid = port.rx_dv;
            phy.rx.next.error = port.rx_er;
            phy.rx.next.data = (port.rxd & ((1 << types[i].symbol_bits) - 1)).to_bits();
            mdio |= u8::from(port.mdio) << i;
            links |= u8::from(port.link_up) << i;
        }
        for pins in &mut switch.mdio {
            pins.hurry.next = inputs.hurry;
            pins.lines.next = mdio.to_bits();
        }
        switch.link_up.next = links.to_bits();
        assert!(simulate(switch, MAX_PASSES), "the gateware oscillates");

        let mdio = switch.mdio.first();
        let management = mdio.map(|mdio| mdio.pins.val()).unwrap_or_default();
        let mut outputs = Outputs {
            mdc: management.mdc,
            mdio_out: management.mdio,
            phy_reset_n: management.reset_n,
            cycle_start: switch.cycle_start.val(),
            locked: switch.locked.val(),
            uart_tx: switch.uart_tx.val(),
            bus_ready: switch.bus.reply.val().done,
            bus_read_data: switch.bus.reply.val().data.to_u16(),
            ..Outputs::default()
        };
        for (i, phy) in switch.phys.iter().enumerate() {
            let tx = &phy.tx;
            let has_pin =
                types[i].pin(PinRole::TransmitError).is_some() || types[i].forwards_clock();
            outputs.ports[i] = PortOutputs {
                tx_en: tx.val().valid,
                tx_er: tx.val().error && has_pin,
                txd: tx.val().data.to_u8(),
                ingress_red: switch.ingress_red.get(i).is_some_and(|red| red.val()),
                mdio_drive: management.drive.get_bit(i),
                link: mdio.is_some_and(|mdio| mdio.links.val().get_bit(i)),
                egress_phase: switch
                    .egress_phase
                    .get(i)
                    .map_or(0, |phase| phase.val().to_u8()),
            };
        }
        outputs
    }
}
