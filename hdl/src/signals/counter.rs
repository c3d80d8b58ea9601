//! The counters that each port has, declared once for the gateware, the host and the manual.

use crate::hardware::{Feature, Hardware};
use rust_hdl::prelude::*;

macro_rules! counters {
    ($($variant:ident, $field:ident, $loss:literal, $meaning:literal;)*) => {
        /// One of a port's 32-bit counters. They wrap, and reset clears them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Counter {
            $(#[doc = $meaning] $variant,)*
        }

        /// What has happened at a port in this clock, in the order of [`Counter`].
        #[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
        pub(crate) struct Events {
            $(pub $field: Bit,)*
        }

        impl Counter {
            /// Every counter, in the order of their addresses.
            pub const ALL: &[Counter] = &[$(Counter::$variant),*];

            /// Its name in reports.
            pub fn name(self) -> &'static str {
                match self { $(Counter::$variant => stringify!($field),)* }
            }

            /// What it counts.
            pub fn meaning(self) -> &'static str {
                match self { $(Counter::$variant => $meaning,)* }
            }

            /// Whether it counts frames that were lost, rather than passed or rightly held back.
            pub fn is_loss(self) -> bool {
                match self { $(Counter::$variant => $loss,)* }
            }
        }
    };
}

counters! {
    RxFrames, rx_frames, false, "green frames received with a good FCS";
    TxFrames, tx_frames, false, "green frames sent";
    RedReceived, red_received, false, "frames that came in by the red path, whole or not";
    RedSent, red_sent, false, "frames that went out by the red path";
    RedMissed, red_missed, true, "red windows of this egress that carried no frame";
    RedCut, red_cut, true, "frames cut off at the end of their window";
    RxBadFcs, rx_bad_fcs, true, "frames with a wrong FCS";
    RxRunt, rx_runt, true, "frames under 64 bytes, or with no SFD";
    RxOversize, rx_oversize, true, "frames over 1536 bytes";
    RxError, rx_error, true, "frames broken off by RX_ER, or by the loss of the link or its clock";
    RxNoBuffer, rx_no_buffer, true, "good frames that found the buffer full";
    TxFlushed, tx_flushed, true, "queued frames thrown away because the link went down, or as too long when the table started";
    RxFiltered, rx_filtered, false, "frames whose destination is on the port they came from, or that had no other port to flood";
    RxLinkLocal, rx_link_local, false, "frames for 01:80:C2:00:00:01 to 0F, which stay on their cable";
    TxLinkDown, tx_link_down, true, "frames for a static station on this port while its link was down";
    TxTooLong, tx_too_long, true, "frames too long for any green gap of this port";
    TxQueueFull, tx_queue_full, true, "frames dropped because this port's queue had its share of the buffer";
    RedStray, red_stray, false, "frames that started in a window but had another destination, and went the green way";
    RedDoubled, red_doubled, false, "copies of a scheduled frame that followed it outside a window. With the large memories only";
    RxNotLearnt, rx_not_learnt, false, "frames whose source found no room in the address table";
    TxFragments, tx_fragments, false, "continuations of split frames sent. With fragmentation only";
    RxFragments, rx_fragments, false, "continuations joined to their frames. With fragmentation only";
    RxBadFragment, rx_bad_fragment, true, "frames of which an mPacket was lost or damaged. With fragmentation only";
    TxPolls, tx_polls, false, "polls sent. With polling only";
    TxHigh, tx_high, false, "green frames sent from the high queue. With priorities only";
    MacCut, mac_cut, true, "frames of the external MAC that were cut off or refused, as it sent against CRS or for too long. Crossbar only";
    RxHeld, rx_held, false, "frames that became the newest of a held stream. With holding only";
    RxHeldTooLong, rx_held_too_long, true, "frames for a held stream that were longer than its `bytes`. With holding only";
    TxTakeovers, tx_takeovers, false, "shared frames that the built-in device started because the senders further out were silent";
}

impl Counter {
    /// Whether a switch has the option that it belongs to, if any.
    pub(crate) fn exists_in(self, hardware: &Hardware) -> bool {
        hardware.has(match self {
            Counter::TxFragments | Counter::RxFragments | Counter::RxBadFragment => {
                Feature::Fragmentation
            }
            Counter::TxPolls => Feature::Polling,
            Counter::TxHigh => Feature::Priorities,
            Counter::MacCut => Feature::CrossbarOnly,
            Counter::RxHeld | Counter::RxHeldTooLong => Feature::Holding,
            Counter::TxTakeovers => return hardware.has_device(),
            _ => return true,
        })
    }

    /// Its value, from its high word, its low word and its high word again, read in that order
    /// while it may have been carrying.
    pub fn from_words([before, low, after]: [u16; 3]) -> u32 {
        let high = if low < 0x8000 { after } else { before };
        u32::from(high) << 16 | u32::from(low)
    }
}
