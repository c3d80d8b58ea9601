//! What a simulation found of process data and of held streams.

use serde::Serialize;
use slotbar_plan::Nanos;

/// One field of a stream. Each period counts once, by the listener that fared worst. In a period that is
/// not right, invalid, old or wrong, nothing came.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FieldReport {
    /// The device whose bytes they are.
    pub device: String,
    /// The periods in which the plan has it sent.
    pub sent: u64,
    /// Those in which it had the bytes that the plan promises.
    pub right: u64,
    /// Those in which it was zero, and its valid bit or `io_valid` said so.
    pub invalid: u64,
    /// Those in which it passed for valid, but had the bytes of another period.
    pub old: u64,
    /// Those in which it had any other bytes.
    pub wrong: u64,
}

/// A time that was measured, beside the plan's figure for it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DelayReport {
    /// The least.
    #[serde(rename = "min_ns")]
    pub min: Nanos,
    /// The most.
    #[serde(rename = "max_ns")]
    pub max: Nanos,
    /// The plan's figure.
    #[serde(rename = "planned_ns")]
    pub planned: Nanos,
    /// That figure, with the margin and the sync error that it leaves out.
    #[serde(rename = "allowed_ns")]
    pub allowed: Nanos,
}

/// What became of a standard device's frames.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldReport {
    /// The launches that repeated the frame of the period before, because no newer one had come.
    pub repeats: u64,
    /// From a frame's first bit on the device's cable until its first launch had reached the last listener.
    pub age: Option<DelayReport>,
    /// From the same time until built-in devices first had it as their outputs.
    pub output_age: Option<DelayReport>,
}
