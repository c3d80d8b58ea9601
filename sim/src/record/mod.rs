//! What a run can record. The two files stream to disk, and appear whole or not at all.

mod frames;
mod pcap;
mod vcd;

pub(crate) use self::pcap::PcapRecorder;
pub(crate) use self::vcd::VcdRecorder;
use crate::Error;
pub use frames::{FrameLog, LoggedFrame};
use std::io;
use std::path::Path;

/// For `map_err`: says which file could not be written.
fn output_error(path: &Path) -> impl FnOnce(io::Error) -> Error {
    |cause| Error::Output {
        path: path.into(),
        cause,
    }
}
