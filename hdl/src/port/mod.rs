//! One port: everything that runs on a PHY's clocks, and its crossings to the core.
//!
//! The types of port differ only here, and the core sees di-bits at 50 MHz from all of them. Each
//! interface has a receiver in a file of its own, which `receiver.rs` lists. RGMII uses that of MII,
//! behind `rgmii.rs`. The other blocks take their widths and synchronisers from the port's `PortType`.

mod converter;
mod egress;
mod events;
mod ingress;
mod link_monitor;
mod merger;
mod mii;
mod patcher;
mod receiver;
mod reception;
mod rgmii;
mod rmii;
mod unit;

pub(crate) use link_monitor::LinkMonitor;
pub(crate) use patcher::patch_lead_ns;
pub(crate) use unit::Port;
