//! The sizes and times of Ethernet at 100 Mbit/s. A frame's length counts from its destination
//! address to its FCS.

/// The time of one byte on the wire.
pub const BYTE_NS: u64 = 80;

/// The preamble, with the SFD.
pub const PREAMBLE_BYTES: u32 = 8;

/// The inter-packet gap.
pub const GAP_BYTES: u32 = 12;

/// How much longer than its own length a frame holds a wire.
pub const OVERHEAD_BYTES: u32 = PREAMBLE_BYTES + GAP_BYTES;

/// The shortest frame.
pub const MIN_FRAME_BYTES: u32 = 64;

/// The longest frame with no VLAN tag.
pub const MAX_UNTAGGED_BYTES: u32 = 1518;

/// The longest frame with one VLAN tag, and the longest scheduled frame.
pub const MAX_FRAME_BYTES: u32 = 1522;

/// The longest best-effort frame. It has room for a second VLAN tag, and for HSR's tag or PRP's trailer.
pub const MAX_GREEN_BYTES: u32 = 1536;

/// The longest frame that preemption cannot split, because each fragment must have 64 bytes.
pub const UNSPLITTABLE_BYTES: u32 = 123;

/// The longest gPTP message that a switch sends. It needs a green gap like any best-effort frame.
pub const SYNC_MESSAGE_BYTES: u32 = 94;

/// How much more than the longest frame must fit while a crossbar-only switch keeps an external
/// MAC's CRS low. The MAC may start 12 byte times after CRS has risen, the ways to its pins and back
/// take 4, and the guard band gives up 12 before a frame must end.
pub const DEFERRAL_BYTES: u32 = 28;

/// What follows the addresses in a poll: its EtherType, the letter P and the version.
pub const POLL_HEADER: [u8; 4] = [0x88, 0xB6, b'P', 1];

/// The frame check sequence.
pub const FCS_BYTES: u32 = 4;

/// What follows the addresses in a process data frame: its EtherType, the letter D and the version.
/// Then come the stream's number and the count of its periods, each in two bytes, the high one first.
pub const PROCESS_DATA_HEADER: [u8; 4] = [0x88, 0xB6, b'D', 1];

/// Where the fields of a process data frame begin.
pub const FIRST_FIELD_OFFSET: u32 = 20;

/// How far apart two clocks, each within 100 ppm, drift in the longest frame. Rounded up.
pub const DRIFT_NS: u64 = 25;
