//! Keeps the newest frame of each held stream. It overhears the words on their way into the bridge's
//! buffer, so a full buffer costs it no frame. A word is stored two clocks after it was overheard.

use super::held_frame::{HeldFrame, Holding};
use super::wires::HeldAtHolder;
use crate::hardware::Hardware;
use crate::image::Image;
use crate::parts::{Ram, build, constant};
use crate::signals::{Overheard, Request};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Holder {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Brings back the registers that the switch was built with.
    pub reset: Signal<In, Bit>,
    /// The switch has lock.
    pub run: Signal<In, Bit>,
    /// The access to the end station's registers.
    pub bus: Signal<In, Request>,
    /// The register that it addresses, if that is a held stream's.
    pub read: Signal<Out, Bits<16>>,
    /// The words that come in at any port.
    pub overheard: Signal<In, Overheard>,
    /// A bit for each port whose frame is a held stream's, and so is not to be forwarded.
    pub withheld: Signal<Out, Bits<8>>,
    /// For one clock: a bit for the port whose frame has become a stream's newest.
    pub taken: Signal<Out, Bits<8>>,
    /// The same, for a frame that was too long.
    pub too_long: Signal<Out, Bits<8>>,
    /// To the launcher.
    pub launcher: HeldAtHolder,
    streams: Vec<HeldFrame>,
    /// The words of both buffers alternate.
    words: Ram,
    word: DFF<Overheard>,
    claimed: DFF<Bits<8>>,
    write: DFF<Bit>,
    write_address: DFF<Bits<12>>,
    write_data: DFF<Bits<16>>,
    read_side: DFF<Bit>,
    read_bytes: DFF<Bits<11>>,
    holding: Signal<Local, Holding>,
    gathered: Signal<Local, Bits<16>>,
    claims: Signal<Local, Bits<8>>,
    own_port: Signal<Local, Bits<8>>,
    address: Signal<Local, Bits<12>>,
    is_fresh: Signal<Local, Bit>,
    is_taken: Signal<Local, Bit>,
    is_too_long: Signal<Local, Bit>,
    one: Constant<Bits<8>>,
}

impl Holder {
    pub fn new(hardware: &Hardware, image: &Image) -> Self {
        build!(streams: (0..hardware.held_streams()).map(|slot| HeldFrame::new(slot, image)).collect(),
            words: Ram::new(hardware.size().end_station().held_bytes, 16), one: constant(1);
            clock, reset, run, bus, read, overheard, withheld, taken, too_long, launcher, word, claimed, write,
            write_address, write_data, read_side, read_bytes, holding, gathered, claims, own_port, address,
            is_fresh, is_taken, is_too_long)
    }
}

impl Logic for Holder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, word, claimed, write, write_address);
        dff_setup!(self, clock, write_data, read_side, read_bytes);
        clock!(self, clock, words);
        self.word.d.next = self.overheard.val();
        self.write.d.next = false;
        self.write_data.d.next = self.word.q.val().data;
        self.gathered.next = 0.into();
        self.claims.next = 0.into();
        self.address.next = 0.into();
        self.is_fresh.next = false;
        self.is_taken.next = false;
        self.is_too_long.next = false;
        for i in 0..self.streams.len() {
            self.streams[i].clock.next = self.clock.val();
            self.streams[i].reset.next = self.reset.val();
            self.streams[i].run.next = self.run.val();
            self.streams[i].bus.next = self.bus.val();
            self.streams[i].word.next = self.word.q.val();
            self.streams[i].launches.next =
                self.launcher.launches.val() && self.launcher.slot.val().index() == i;
            self.gathered.next = self.gathered.val() | self.streams[i].read.val();
            self.holding.next = self.streams[i].holding.val();
            self.is_taken.next = self.is_taken.val() || self.holding.val().taken;
            self.is_too_long.next = self.is_too_long.val() || self.holding.val().too_long;
            if self.holding.val().claims {
                self.claims.next = self.claims.val() | (self.one.val() << self.holding.val().port);
            }
            if self.holding.val().stores {
                self.write.d.next = true;
                self.address.next = bit_cast::<12, 11>(self.holding.val().address) << 1;
                if !self.holding.val().side {
                    self.address.next = self.address.val() | 1;
                }
            }
            if self.launcher.slot.val().index() == i {
                self.is_fresh.next = self.holding.val().fresh;
                if !self.launcher.reading.val() {
                    self.read_side.d.next = self.holding.val().side;
                    self.read_bytes.d.next = self.holding.val().bytes;
                }
            }
        }
        self.read.next = self.gathered.val();
        self.claimed.d.next = self.claims.val();
        self.withheld.next = self.claimed.q.val();
        self.own_port.next = self.one.val() << self.word.q.val().port;
        self.taken.next = 0.into();
        if self.is_taken.val() {
            self.taken.next = self.own_port.val();
        }
        self.too_long.next = 0.into();
        if self.is_too_long.val() {
            self.too_long.next = self.own_port.val();
        }
        self.write_address.d.next = self.address.val();
        self.words.write.next = self.write.q.val();
        self.words.write_address.next = bit_cast::<16, 12>(self.write_address.q.val());
        self.words.write_data.next = self.write_data.q.val();

        self.address.next = self
            .launcher
            .address
            .val()
            .replace_bit(0, self.read_side.q.val());
        self.words.read_address.next = bit_cast::<16, 12>(self.address.val());
        if self.launcher.address.val().get_bit(0) {
            self.launcher.data.next = self.words.read_data.val().get_bits::<8>(8);
        } else {
            self.launcher.data.next = self.words.read_data.val().get_bits::<8>(0);
        }
        self.launcher.bytes.next = self.read_bytes.q.val();
        self.launcher.fresh.next = self.is_fresh.val();
    }
}
