//! Measures the red latency at a switch's pins: from the edge at which the switch samples the SFD's
//! last symbol to the edge at which the egress PHY samples it.

use super::receiver::Receiver;
use crate::clock::Femtos;
use crate::frame::{Label, Origin};
use crate::wire::{Decoder, Signal};
use slotbar_hdl::PortOutputs;

const RED_PHASE: u8 = 2;

/// A frame has left in a red window.
pub(crate) struct Crossing {
    /// Its stream, if it has one.
    pub stream: Option<usize>,
    /// For each port, the latency if that was the ingress.
    pub latencies: Vec<Femtos>,
}

#[derive(Default)]
struct Egress {
    decoder: Decoder,
    /// Taken as the SFD left.
    latencies: Option<Vec<Femtos>>,
}

pub(super) struct Probe {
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

    /// Follows what `port`'s PHY sampled at `edge`.
    pub fn sent(
        &mut self,
        port: usize,
        edge: Femtos,
        pins: PortOutputs,
        signal: Option<Signal>,
        receivers: &[Receiver],
    ) {
        let Some(signal) =
            signal.filter(|signal| pins.egress_phase == RED_PHASE || signal.nibble.is_none())
        else {
            return;
        };
        let egress = &mut self.egresses[port];
        if signal.nibble == Some(0xD) && egress.latencies.is_none() {
            egress.latencies = Some(
                receivers
                    .iter()
                    .map(|receiver| edge - receiver.sfd)
                    .collect(),
            );
        }
        if let Some(frame) = egress.decoder.push(signal)
            && let Some(latencies) = egress.latencies.take()
            && frame.is_intact()
        {
            let stream = Label::read(&frame.bytes).and_then(|label| match label.origin {
                Origin::Stream(stream) => Some(stream),
                _ => None,
            });
            self.crossings.push(Crossing { stream, latencies });
        }
    }
}
