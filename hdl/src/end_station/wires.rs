//! What the end station's blocks tell one another.

use crate::parts::bundle;
use rust_hdl::prelude::*;

/// Where the end station is in its period.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Moment {
    /// The time until the period's end, less one.
    pub left_ns: Bits<30>,
    /// Counts the periods. The time before the first is lap 3.
    pub lap: Bits<2>,
    /// The switch has lock.
    pub run: Bit,
}

/// An entry of a list that falls due in this clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Due {
    pub descriptor: Bits<4>,
    pub valid: Bit,
}

/// The number of the table's first period, a bit in each clock, the highest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Digit {
    /// A new number is about to come.
    pub clear: Bit,
    pub valid: Bit,
    pub value: Bit,
}

/// A frame's outputs, as they come in. They count only once they are committed.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Delivery {
    /// A byte, and its address in the image.
    pub address: Bits<10>,
    pub data: Bits<8>,
    pub write: Bit,
    /// Another frame starts, so what was written before is to be forgotten.
    pub starts: Bit,
    /// The frame has ended, and was good.
    pub commits: Bit,
}

/// What the frame generator is to make.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Shape {
    /// Where the FCS starts, in bytes of the frame.
    pub data_end: Bits<11>,
    pub field_start: Bits<11>,
    pub field_end: Bits<11>,
    /// What is added to a place in the field to get its address.
    pub displacement: Bits<12>,
    /// The byte that has the field's valid bit, and which bit that is.
    pub valid_byte: Bits<11>,
    pub valid_bit: Bits<3>,
    /// The field has data. Otherwise it stays zero, and so does that bit.
    pub has_data: Bit,
}

bundle! {
    /// A turn at the end station's table.
    pub(super) struct TableAtReader, ReaderAtTable {
        /// The word that is wanted.
        address: Signal<Out, Bits<10>>,
        /// The word that was wanted in the last clock.
        data: Signal<In, Bits<16>>,
        /// That clock was this reader's turn, so `data` holds.
        strobe: Signal<In, Bit>,
    }
}

bundle! {
    /// The inputs that a built-in device sends.
    pub(super) struct InputsAtLauncher, InputsAtDevice {
        /// For one clock: the newest inputs are to stand until the next such clock.
        latch: Signal<Out, Bit>,
        /// The byte that is wanted.
        address: Signal<Out, Bits<10>>,
        /// That byte, in the next clock.
        data: Signal<In, Bits<8>>,
        /// There are inputs.
        valid: Signal<In, Bit>,
    }
}

bundle! {
    /// The frames that are held for standard devices.
    pub(super) struct HeldAtLauncher, HeldAtHolder {
        /// Which stream the other pins are about.
        slot: Signal<Out, Bits<3>>,
        /// It has a frame that is not stale.
        fresh: Signal<In, Bit>,
        /// For one clock: that frame is launched.
        launches: Signal<Out, Bit>,
        /// It is being read, so `bytes` and `data` are to stay those of one frame.
        reading: Signal<Out, Bit>,
        /// The frame's length.
        bytes: Signal<In, Bits<11>>,
        /// The byte that is wanted.
        address: Signal<Out, Bits<12>>,
        /// That byte, from the next clock on.
        data: Signal<In, Bits<8>>,
    }
}

bundle! {
    /// The outputs of a built-in device.
    pub(super) struct OutputsAtDevice, OutputsAtImage {
        /// What comes in.
        delivery: Signal<Out, Delivery>,
        /// The switch has lock.
        run: Signal<Out, Bit>,
        /// It has lock, and no stream's watchdog has run out.
        alive: Signal<Out, Bit>,
        /// For one clock: the sync instant.
        instant: Signal<Out, Bit>,
        /// The outputs are the network's, and not the safe ones.
        valid: Signal<In, Bit>,
    }
}
