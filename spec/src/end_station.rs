//! The end station inside a switch: its built-in device, and the frames that it holds for standard devices.

use crate::frame::PREAMBLE_BYTES;
use crate::port::PortType;
use crate::size::Size;
use crate::units::{Nanos, Range};

/// The number of the port, with no PHY, by which the end station sends and receives.
pub const INTERNAL_PORT: usize = crate::MAX_PORTS;

/// The end station is busy with a frame from this long before its window opens. It reads a built-in
/// device's inputs for that frame between then and the window's opening.
pub const LEAD: Nanos = Nanos(1500);

/// It is busy until this long after the latest time for the frame's last bit. By then the frame's
/// outputs are ready for the next sync instant.
pub const TAIL: Nanos = Nanos(400);

/// How much earlier or later than planned, by its switch's own time, the end station can start a frame.
/// It includes the time that a gate needs to open before that frame.
pub const LAUNCH_JITTER: Nanos = Nanos(140);

/// The step in which a watchdog counts. It can run out up to two of these early.
pub const WATCHDOG_TICK: Nanos = Nanos(320);

/// The longest watchdog time.
pub const MAX_WATCHDOG: Nanos = Nanos(5_000_000_000);

/// The longest time for which a held frame is repeated.
pub const MAX_STALE: Nanos = Nanos(60_000_000_000);

/// The most bytes of `io_in`, and of `io_out`.
pub const MAX_PIN_BYTES: usize = 64;

/// In a bus device's process image, each stream's data starts at a multiple of this.
pub const PAGE_BYTES: usize = 64;

/// How often a held frame is launched before it is stale.
#[doc(hidden)]
pub fn launches(stale: Nanos, period: Nanos) -> i64 {
    (stale.0 / period.0).max(1)
}

/// From a frame's planned arrival until the end station is done with it, if it comes `tolerance` late.
#[doc(hidden)]
pub fn busy_time(bytes: u32, tolerance: Nanos) -> Nanos {
    Nanos::of_bytes(bytes + PREAMBLE_BYTES) + tolerance + TAIL
}

/// What an end station has room for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// The streams that it holds for standard devices.
    pub held_streams: usize,
    /// The sum of their frames' lengths.
    pub held_bytes: usize,
    /// The streams that its built-in device sends, and likewise those that it listens to.
    pub device_streams: usize,
    /// The bytes of a bus device's process image, each way.
    pub image_bytes: usize,
    /// The frames that it sends while all its streams repeat once; likewise the frames that it
    /// receives, and the sync instants.
    pub list_entries: usize,
    /// It can launch a held frame while its built-in device sends.
    pub has_two_launchers: bool,
}

impl Size {
    /// What an end station has room for with these memories.
    pub const fn end_station(self) -> Capacity {
        match self {
            Size::Hx8k => Capacity {
                held_streams: 2,
                held_bytes: 512,
                device_streams: 2,
                image_bytes: 256,
                list_entries: 16,
                has_two_launchers: false,
            },
            Size::Ecp5 => Capacity {
                held_streams: 8,
                held_bytes: 4096,
                device_streams: 4,
                image_bytes: 1024,
                list_entries: 64,
                has_two_launchers: true,
            },
        }
    }
}

impl PortType {
    /// From a frame's first symbol at the internal port until this egress's PHY samples it.
    pub fn launch_delay(&self) -> Range {
        self.buffer_to_pins().later(self.core_to_buffer_ns())
    }
}
