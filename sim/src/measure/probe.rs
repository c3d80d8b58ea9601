//! Measures the red latency at a switch's pins: from the edge at which the switch samples the SFD's
//! last symbol to the edge at which the egress PHY samples it.

use crate::clock::Femtos;
use crate::wire::{Decoder, Frame, SFD_NIBBLE, Signal};
use slotbar_hdl::PortOutputs;

const RED_PHASE: u8 = 2;

/// A frame has left in a red window.
pub(crate) struct Crossing {
    pub egress: usize,
    /// As it entered the cable.
    pub frame: Frame,
    /// For each port, the latency if that was the ingress.
    pub latencies: Vec<Femtos>,
}

#[derive(Default)]
struct Egress {
    decoder: Decoder,
    /// Taken as the SFD left.
    latencies: Option<Vec<Femtos>>,
}

pub(crate) struct Probe {
    egresses: Vec<Egress>,
    pub crossings: Vec<Crossing>,
}

impl Probe {
    pub fn new(ports: usize) -> Self {
        Self {
            egresses: (0..ports).map(|_| Egress::default()).collect(),
            crossings: Vec::new(),
        }
    }

    /// Follows a signal that `port`'s PHY completed at `edge`. `sfds` has, for each port, the edge at
    /// which it sampled the last symbol of its latest SFD.
    pub fn sent(
        &mut self,
        port: usize,
        edge: Femtos,
        pins: PortOutputs,
        signal: Signal,
        sfds: impl Iterator<Item = Femtos>,
    ) {
        if pins.egress_phase != RED_PHASE && signal.nibble.is_some() {
            return;
        }
        let egress = &mut self.egresses[port];
        if signal.nibble == Some(SFD_NIBBLE) && egress.latencies.is_none() {
            egress.latencies = Some(sfds.map(|sfd| edge - sfd).collect());
        }
        if let Some(frame) = egress.decoder.push(signal)
            && let Some(latencies) = egress.latencies.take()
        {
            self.crossings.push(Crossing {
                egress: port,
                frame,
                latencies,
            });
        }
    }
}
