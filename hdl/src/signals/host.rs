//! The pins between a built-in device and the design around the switch. Core clock.

use crate::parts::bundle;
use rust_hdl::prelude::*;

/// What a built-in device says about its outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct IoStatus {
    /// High for one clock at each sync instant.
    pub sync: Bit,
    /// Low while the outputs are safe, which is zero.
    pub valid: Bit,
}

/// What a Wishbone master drives, in classic cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct WishboneRequest {
    /// ADR, in words.
    pub adr: Bits<10>,
    /// DAT, to be written.
    pub dat_w: Bits<32>,
    /// SEL.
    pub sel: Bits<4>,
    /// WE.
    pub we: Bit,
    /// CYC.
    pub cyc: Bit,
    /// STB.
    pub stb: Bit,
}

/// What a Wishbone master is answered.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct WishboneReply {
    /// DAT, as it was read.
    pub dat_r: Bits<32>,
    /// ACK.
    pub ack: Bit,
}

/// What an AXI-Lite manager drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct AxiRequest {
    /// AWADDR, in bytes.
    pub awaddr: Bits<12>,
    /// AWVALID.
    pub awvalid: Bit,
    /// WDATA.
    pub wdata: Bits<32>,
    /// WSTRB.
    pub wstrb: Bits<4>,
    /// WVALID.
    pub wvalid: Bit,
    /// BREADY.
    pub bready: Bit,
    /// ARADDR, in bytes.
    pub araddr: Bits<12>,
    /// ARVALID.
    pub arvalid: Bit,
    /// RREADY.
    pub rready: Bit,
}

/// What an AXI-Lite manager is answered. Every response is OKAY.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct AxiReply {
    /// AWREADY.
    pub awready: Bit,
    /// WREADY.
    pub wready: Bit,
    /// BVALID.
    pub bvalid: Bit,
    /// ARREADY.
    pub arready: Bit,
    /// RDATA.
    pub rdata: Bits<32>,
    /// RVALID.
    pub rvalid: Bit,
}

bundle! {
    /// The two buses of a bus device. Hold the inputs of one that is not used low.
    pub struct HostAtSwitch, HostAtHost {
        /// From a Wishbone master.
        wishbone_request: Signal<In, WishboneRequest>,
        /// To that master.
        wishbone_reply: Signal<Out, WishboneReply>,
        /// From an AXI-Lite manager.
        axi_request: Signal<In, AxiRequest>,
        /// To that manager.
        axi_reply: Signal<Out, AxiReply>,
        /// High while an interrupt is pending and enabled.
        interrupt: Signal<Out, Bit>,
    }
}
