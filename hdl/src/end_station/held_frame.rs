//! Follows one held stream: finds its frames among the words of its port, and says where they are to be
//! stored. A frame becomes the newest one clock after its trailer, if it is good and not too long.
//!
//! Two buffers are enough. A frame can overwrite the one that is being launched only after another has
//! come whole, and so from behind; and both move at the line rate.

use super::layout::held::*;
use crate::image::Image;
use crate::management::field::Field;
use crate::parts::build;
use crate::register_map::Register;
use crate::signals::{Overheard, Request};
use rust_hdl::prelude::*;

/// What a held stream has to say.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Holding {
    /// The word is to be stored, at this address in the buffer that is not the newest.
    pub stores: Bit,
    pub address: Bits<11>,
    /// The newest frame's buffer and length, and whether it may still be launched.
    pub side: Bit,
    pub bytes: Bits<11>,
    pub fresh: Bit,
    /// The port that fills it, and whether that port's frame has its address so far.
    pub port: Bits<3>,
    pub claims: Bit,
    /// For one clock: a good frame has been taken, or was too long.
    pub taken: Bit,
    pub too_long: Bit,
}

#[derive(LogicBlock)]
pub(super) struct HeldFrame {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Brings back the registers that the switch was built with.
    pub reset: Signal<In, Bit>,
    /// The switch has lock. Without it no frame is kept.
    pub run: Signal<In, Bit>,
    /// The access to the end station's registers.
    pub bus: Signal<In, Request>,
    /// The register that it addresses, if that is one of this stream's.
    pub read: Signal<Out, Bits<16>>,
    /// The words that come in at any port.
    pub word: Signal<In, Overheard>,
    /// For one clock: the newest frame is launched.
    pub launches: Signal<In, Bit>,
    /// What it has to say.
    pub holding: Signal<Out, Holding>,
    fields: Vec<Field>,
    /// Which word of its port's frame comes next.
    index: DFF<Bits<10>>,
    /// That frame has another destination.
    is_other: DFF<Bit>,
    side: DFF<Bit>,
    bytes: DFF<Bits<11>>,
    launches_left: DFF<Bits<22>>,
    gathered: Signal<Local, Bits<16>>,
    setting: Signal<Local, Bits<16>>,
    data: Signal<Local, Bits<16>>,
    most_bytes: Signal<Local, Bits<11>>,
    place: Signal<Local, Bits<11>>,
    launches_due: Signal<Local, Bits<22>>,
    is_own: Signal<Local, Bit>,
    is_good: Signal<Local, Bit>,
    fits: Signal<Local, Bit>,
}

// rust-hdl takes these only as numbers.
const _: () = assert!(ADDRESS == 0 && PORT == 3 && ENABLED == 1 << 3 && DISPLACEMENT == 4);
const _: () = assert!(MOST_BYTES == 5 && LAUNCHES == 6 && SKIPPED_WORDS == 3);

impl HeldFrame {
    pub fn new(slot: usize, image: &Image) -> Self {
        let addresses = Register::HeldStream.address() + (slot * WORDS) as u16..;
        let field = |(address, bits)| Field::new(address, image.register(address), bits);
        build!(fields: addresses.zip(BITS).map(field).collect();
            clock, reset, run, bus, read, word, launches, holding, index, is_other, side, bytes, launches_left,
            gathered, setting, data, most_bytes, place, launches_due, is_own, is_good, fits)
    }
}

impl Logic for HeldFrame {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, index, is_other, side, bytes, launches_left);
        self.gathered.next = 0.into();
        for i in 0..self.fields.len() {
            self.fields[i].clock.next = self.clock.val();
            self.fields[i].reset.next = self.reset.val();
            self.fields[i].bus.next = self.bus.val();
            self.gathered.next = self.gathered.val() | self.fields[i].read.val();
        }
        self.read.next = self.gathered.val();
        self.setting.next = self.fields[6].value.val();
        self.launches_due.next = bit_cast::<22, 16>(self.setting.val());
        self.setting.next = self.fields[7].value.val();
        self.launches_due.next =
            self.launches_due.val() | (bit_cast::<22, 16>(self.setting.val()) << 16);
        self.setting.next = self.fields[5].value.val();
        self.most_bytes.next = self.setting.val().get_bits::<11>(0);
        self.setting.next = self.fields[4].value.val();
        self.holding.next.address =
            bit_cast::<11, 10>(self.index.q.val()) + self.setting.val().get_bits::<11>(0);
        self.setting.next = self.fields[3].value.val();
        self.holding.next.port = self.setting.val().get_bits::<3>(0);
        self.holding.next.claims = self.setting.val().get_bit(3) && !self.is_other.q.val();
        self.is_own.next =
            self.word.val().valid && self.word.val().port == self.setting.val().get_bits::<3>(0);
        self.data.next = self.word.val().data;
        self.is_good.next = self.is_own.val()
            && self.word.val().last
            && self.data.val().get_bit(11)
            && self.setting.val().get_bit(3)
            && !self.is_other.q.val();
        self.fits.next = self.data.val().get_bits::<11>(0) <= self.most_bytes.val();
        self.place.next = bit_cast::<11, 10>(self.index.q.val()) << 1;
        self.holding.next.stores = self.is_own.val()
            && !self.word.val().last
            && !self.is_other.q.val()
            && self.index.q.val() >= 3
            && self.place.val() < self.most_bytes.val();

        if self.reset.val() || (self.is_own.val() && self.word.val().last) {
            self.index.d.next = 0.into();
            self.is_other.d.next = false;
        } else if self.is_own.val() {
            self.index.d.next = self.index.q.val() + 1;
            for i in 0..3 {
                if self.index.q.val().index() == i && self.data.val() != self.fields[i].value.val()
                {
                    self.is_other.d.next = true;
                }
            }
        }
        if self.is_good.val() && self.fits.val() {
            self.side.d.next = !self.side.q.val();
            self.bytes.d.next = self.data.val().get_bits::<11>(0);
            self.launches_left.d.next = self.launches_due.val();
        } else if self.launches.val() {
            self.launches_left.d.next = self.launches_left.q.val() - 1;
        }
        if !self.run.val() {
            self.launches_left.d.next = 0.into();
        }
        self.holding.next.side = self.side.q.val();
        self.holding.next.bytes = self.bytes.q.val();
        self.holding.next.fresh = self.launches_left.q.val().any();
        self.holding.next.taken = self.is_good.val() && self.fits.val();
        self.holding.next.too_long = self.is_good.val() && !self.fits.val();
    }
}
