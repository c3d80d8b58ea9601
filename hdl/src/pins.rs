//! The pins of module `slotbar_switch` as plain values, for the engines that simulate it.

use crate::hardware::MAX_PORTS;
use slotbar_spec::end_station::MAX_PIN_BYTES;

/// The inputs of one port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct PortInputs {
    /// `rx_clk` on MII, `ref_clk` on RMII and `rxc` on RGMII. Unused with a shared clock.
    pub rx_clk: bool,
    /// `tx_clk` on MII. Unused on RMII and RGMII.
    pub tx_clk: bool,
    /// The link is up at 100 Mbit/s, full duplex.
    pub link_up: bool,
    /// `rx_dv` on MII, `crs_dv` on RMII and `rx_ctl` on RGMII. That is sampled at both edges of its
    /// clock, so it must not change in the step of either.
    pub rx_dv: bool,
    /// The PHY saw a receive error. Unused on RGMII.
    pub rx_er: bool,
    /// With MDIO: the level of the port's line. All RGMII ports are on one.
    pub mdio: bool,
    /// The received nibble or di-bit.
    pub rxd: u8,
}

/// The inputs of a switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Inputs {
    /// The 50 MHz core clock.
    pub clk: bool,
    /// Reset, high for 16 clocks or more.
    pub rst: bool,
    /// The serial line into the switch. It idles high.
    pub uart_rx: bool,
    /// With MDIO: do not wait for the PHYs, and run MDC and the serial line fast.
    pub hurry: bool,
    /// Asks for a register access. Hold it until `bus_ready`.
    pub bus_request: bool,
    /// The access is a write.
    pub bus_write: bool,
    /// The register's address.
    pub bus_address: u16,
    /// The value to write.
    pub bus_write_data: u16,
    /// The ports. Those that the switch lacks are ignored.
    pub ports: [PortInputs; MAX_PORTS],
}

/// The outputs of one port.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct PortOutputs {
    /// A frame is leaving. On RGMII it is `tx_ctl`.
    pub tx_en: bool,
    /// On MII, the frame is being aborted. RGMII says that on `tx_ctl`, and has `txc` here.
    pub tx_er: bool,
    /// The nibble or di-bit to send.
    pub txd: u8,
    /// A frame that starts now takes the red path.
    pub ingress_red: bool,
    /// With MDIO: the port's line is driven; and the port is in use.
    pub mdio_drive: bool,
    /// See `mdio_drive`.
    pub link: bool,
    /// 0 in green, 1 in the guard band and 2 in red.
    pub egress_phase: u8,
}

/// The outputs of a switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Outputs {
    /// High for one clock, from time 0 of each cycle.
    pub cycle_start: bool,
    /// The switch has the network's time, and runs its table.
    pub locked: bool,
    /// The serial line out of the switch.
    pub uart_tx: bool,
    /// With MDIO: its clock.
    pub mdc: bool,
    /// What the lines that are driven are driven to.
    pub mdio_out: bool,
    /// Low while the PHYs are to be held in reset.
    pub phy_reset_n: bool,
    /// The register access is done.
    pub bus_ready: bool,
    /// The value read, while `bus_ready` is high.
    pub bus_read_data: u16,
    /// The ports. Those that the switch lacks stay at zero.
    pub ports: [PortOutputs; MAX_PORTS],
}

/// One direction of the MII to an external MAC, in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct MacSymbol {
    /// TX_EN or RX_DV.
    pub valid: bool,
    /// TX_ER or RX_ER.
    pub error: bool,
    /// TXD or RXD.
    pub data: u8,
}

/// What the external MACs of a crossbar-only switch send.
pub type MacInputs = [MacSymbol; MAX_PORTS];

/// What they are sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct MacOutputs {
    /// Their 25 MHz clock, for both directions.
    pub clk: bool,
    /// Each one's CRS.
    pub crs: [bool; MAX_PORTS],
    /// What each receives.
    pub rx: [MacSymbol; MAX_PORTS],
}

/// What a built-in device is given. A bus device is reached by Wishbone, and its AXI-Lite is held idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct DeviceInputs {
    /// `io_in`, its first byte first. Bytes that the device lacks are ignored.
    pub io_in: [u8; MAX_PIN_BYTES],
    /// `wb_dat_w`.
    pub write_data: u32,
    /// `wb_adr`, in words.
    pub address: u16,
    /// `wb_sel`.
    pub select: u8,
    /// `wb_cyc` and `wb_stb`. Hold it until `acknowledge`.
    pub request: bool,
    /// `wb_we`.
    pub write: bool,
}

impl Default for DeviceInputs {
    fn default() -> Self {
        Self {
            io_in: [0; MAX_PIN_BYTES],
            write_data: 0,
            address: 0,
            select: 0,
            request: false,
            write: false,
        }
    }
}

/// What a built-in device gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct DeviceOutputs {
    /// `io_out`, its first byte first. Bytes that the device lacks stay at zero.
    pub io_out: [u8; MAX_PIN_BYTES],
    /// `wb_dat_r`.
    pub read_data: u32,
    /// `wb_ack`.
    pub acknowledge: bool,
    /// `irq`.
    pub interrupt: bool,
    /// High for one clock at each sync instant.
    pub io_sync: bool,
    /// Low while the outputs are safe.
    pub io_valid: bool,
}

impl Default for DeviceOutputs {
    fn default() -> Self {
        Self {
            io_out: [0; MAX_PIN_BYTES],
            read_data: 0,
            acknowledge: false,
            interrupt: false,
            io_sync: false,
            io_valid: false,
        }
    }
}
