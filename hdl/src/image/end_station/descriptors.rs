//! Makes a stream's descriptors, and finds the time at which each must fall due.

use crate::end_station::layout::*;
use crate::hardware::{BYTE_NS, CLOCK_NS, Hardware};
use crate::image::openings::{accept_clocks, lead_ns};
use crate::schedule::{Field, Schedule, Sent, Taken, Window};
use crate::slot_entry::TIME_UNIT_NS;
use slotbar_spec::RMII_SHARED;
use slotbar_spec::end_station::{INTERNAL_PORT, LEAD};
use slotbar_spec::frame::{FCS_BYTES, PREAMBLE_BYTES};

/// How long before a frame's earliest arrival its entry for sending falls due, at the least. A gate that
/// is handed the window must already know whether it is diverted.
const SENDING_LEAD_NS: u64 = 1440;
const _: () = assert!(SENDING_LEAD_NS + CLOCK_NS <= LEAD.0 as u64);

/// After a frame's latest arrival, the time within which it is known to be the window's: its preamble,
/// ten bytes, the slack of the window and the way to the core.
const RECOGNITION_NS: u64 = (PREAMBLE_BYTES as u64 + 10) * BYTE_NS + 500;

/// When a descriptor falls due, from the start of its stream's period, and its words.
pub(super) type Timed = (i64, [u16; DESCRIPTOR_WORDS]);

/// One window of the end station.
#[derive(Clone, Copy)]
pub(super) struct Descriptor<'a> {
    hardware: &'a Hardware,
    schedule: &'a Schedule,
    window: &'a Window,
}

/// Where a field starts and ends, and what is added to a place in it to get its address.
fn places(field: Field) -> [u16; 3] {
    let displacement = field.place.wrapping_sub(field.offset);
    [field.offset, field.offset + field.bytes, displacement].map(|it| it as u16)
}

impl<'a> Descriptor<'a> {
    pub fn of(hardware: &'a Hardware, schedule: &'a Schedule, window: &'a Window) -> Self {
        Self {
            hardware,
            schedule,
            window,
        }
    }

    /// Puts the header before `settings`. The launcher has counted the period by the time it is sent.
    fn timed(self, at_ns: i64, settings: [u16; DESCRIPTOR_WORDS - HEADER_WORDS]) -> Timed {
        let window = self.window;
        let period_ns = i64::from(window.every) * self.schedule.cycle_ns as i64;
        let addresses = [
            window.destination.unwrap_or_default(),
            self.schedule.sync.address,
        ];
        let pairs = addresses.as_flattened().as_chunks().0.iter();
        let words = pairs.map(|&pair| u16::from_be_bytes(pair));
        let bias = (-1 - at_ns.div_euclid(period_ns)) as u16;
        let mut words = words.chain([window.number, bias]).chain(settings);
        (at_ns, std::array::from_fn(|_| words.next().unwrap_or(0)))
    }

    /// When a whole frame must start at the internal port. One that stands in for a shared frame is to
    /// leave the pins when that would have.
    fn start_ns(self) -> i64 {
        let (window, hardware) = (self.window, self.hardware);
        let passing = window
            .egress
            .first()
            .filter(|_| window.ingress != INTERNAL_PORT);
        let later = passing.map(|&egress| {
            let path = hardware.red_path(window.ingress, egress);
            (path.start_delay().middle() - path.to.launch_delay().middle()).0
        });
        window.arrive_ns as i64 + later.unwrap_or(0)
    }

    fn sending(self, control: usize, places: [u16; 3], valid_bit: u16) -> Timed {
        use sending::*;
        let window = self.window;
        let (earliest_ns, latest_ns) = (
            window.arrive_ns as i64 - window.tolerance_ns as i64,
            (window.arrive_ns + window.tolerance_ns) as i64,
        );
        // The clocks count from one after that in which the entry is due.
        let count_ns = (DUE_NS + CLOCK_NS) as i64;
        let started_ns = self.start_ns() - (START_CLOCKS * CLOCK_NS) as i64 - count_ns;
        let clocks = |ns: i64| (ns as u64).div_ceil(CLOCK_NS);
        let launch = clocks(started_ns - (earliest_ns - SENDING_LEAD_NS as i64));
        let at_ns = started_ns - (launch * CLOCK_NS) as i64;
        let egresses: usize = window.egress.iter().map(|port| 1 << port).sum();
        let mut words = [0; DESCRIPTOR_WORDS - HEADER_WORDS];
        words[CONTROL] = (control | egresses) as u16;
        words[LAUNCH] = launch as u16;
        words[DEADLINE] = clocks(latest_ns + RECOGNITION_NS as i64 - at_ns - count_ns) as u16;
        words[DATA_END] = (window.bytes - FCS_BYTES) as u16;
        words[FIELD_START..=DISPLACEMENT].copy_from_slice(&places);
        words[VALID_BIT] = valid_bit;
        self.timed(at_ns, words)
    }

    /// For a held stream, which the holder stores from `first_word` on. Its field runs to the frame's end.
    pub fn held(self, slot: usize, first_word: usize) -> Timed {
        let [start, _, displacement] = places(Field {
            offset: 2 * held::SKIPPED_WORDS as u32,
            bytes: 0,
            place: 2 * first_word as u32,
        });
        let control = 1 << sending::HELD_BIT | slot << sending::SLOT_SHIFT;
        self.sending(control, [start, 0, displacement], 0)
    }

    /// For a stream that the built-in device starts or writes into.
    pub fn sent(self, slot: usize, sent: Sent) -> Timed {
        let shared = match self.window.ingress {
            INTERNAL_PORT => 0,
            ingress => 1 << sending::SHARED_BIT | ingress << sending::INGRESS_SHIFT,
        };
        let valid_bit = sent.valid_bit.map_or(0, |bit| (bit / 8) | (bit % 8) << 11);
        self.sending(
            shared | slot << sending::SLOT_SHIFT,
            places(sent.field),
            valid_bit as u16,
        )
    }

    /// For a stream that the built-in device listens to. Its window accepts a frame as a gate's would.
    pub fn taken(self, slot: usize, taken: Taken) -> Timed {
        use receiving::*;
        let window = self.window;
        let (ingress, arms) = match window.ingress {
            INTERNAL_PORT => (&RMII_SHARED, false),
            port => (self.hardware.port_type(port), window.egress.is_empty()),
        };
        let opening_ns = DUE_NS + (READING_CLOCKS + 2) * CLOCK_NS;
        let early_ns = lead_ns(ingress, window.tolerance_ns) + TIME_UNIT_NS + opening_ns;
        let ticks = (taken.watchdog_ns / TICK_NS).max(1);
        let mut words = [0; DESCRIPTOR_WORDS - HEADER_WORDS];
        words[CONTROL] =
            (window.ingress | slot << SLOT_SHIFT | usize::from(arms) << ARMS_BIT) as u16;
        words[DEADLINE] = (READING_CLOCKS + accept_clocks(ingress, window.tolerance_ns)) as u16;
        words[FRAME_BYTES] = window.bytes as u16;
        words[FIELD_START..=DISPLACEMENT].copy_from_slice(&places(taken.field));
        words[WATCHDOG_TICKS..].copy_from_slice(&[ticks as u16, (ticks >> 16) as u16]);
        self.timed(window.arrive_ns as i64 - early_ns as i64, words)
    }
}
