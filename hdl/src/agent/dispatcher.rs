//! Takes one management frame at a time from the queue into the frame buffer, has its commands carried
//! out, and has it sent. Between frames it makes the notices of a commit. Core clock.
//!
//! It keeps the token, which a write request must have and then replaces by its tag. So a request that is
//! repeated or late writes nothing. A damaged frame is dropped before any of it is looked at.

use super::protocol::{CONTROL, FRAME_WORDS, KIND_SHIFT, Kind, ROUTE, TAG, TOKEN};
use super::queue::TRAILER;
use super::router::{Decision, Router};
use crate::parts::{build, constant, zero};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Dispatching {
    Idle,
    ReadTrailer,
    ReadControl,
    ReadLeg,
    Fetch,
    Store,
    Conclude,
    Execute,
    Send,
}

/// A word for the frame buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Stored {
    pub address: Bits<14>,
    pub data: Bits<16>,
    pub valid: Bit,
}

#[derive(LogicBlock)]
pub(super) struct Dispatcher {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Gives up the frame in hand, and makes the token zero.
    pub reset: Signal<In, Bit>,
    /// The queue has a frame.
    pub has_frame: Signal<In, Bit>,
    /// The word of that frame that is wanted in the next clock.
    pub read_address: Signal<Out, Bits<6>>,
    /// That word.
    pub read_data: Signal<In, Bits<16>>,
    /// For one clock: the queue may free the frame.
    pub discard: Signal<Out, Bit>,
    /// What to write into the frame buffer.
    pub stored: Signal<Out, Stored>,
    /// What is being done with the frame in hand. Its `writes` is final once the executor runs.
    pub decision: Signal<Out, Decision>,
    /// The executor is to run.
    pub executes: Signal<Out, Bit>,
    /// The executor has ended.
    pub executed: Signal<In, Bit>,
    /// The transmitter is to send the frame buffer.
    pub sends: Signal<Out, Bit>,
    /// For one clock: it has sent it, or given up.
    pub sent: Signal<In, Bit>,
    /// The `load_number` register.
    pub load_number: Signal<In, Bits<32>>,
    /// A notice is to be sent.
    pub notice_due: Signal<In, Bit>,
    /// Its port.
    pub notice_port: Signal<In, Bits<3>>,
    /// For one clock: that notice is in hand.
    pub notice_taken: Signal<Out, Bit>,
    /// For one clock: a neighbour's notice has that number.
    pub notified: Signal<Out, Bit>,
    /// For one clock: a bit for the port at which a request is passed on.
    pub asked: Signal<Out, Bits<8>>,
    router: Router,
    state: DFF<Dispatching>,
    ingress: DFF<Bits<3>>,
    way_back: DFF<Bits<3>>,
    control: DFF<Bits<16>>,
    held: DFF<Decision>,
    /// The frame in hand is a notice of this switch's own.
    announces: DFF<Bit>,
    index: DFF<Bits<6>>,
    tag: DFF<Bits<32>>,
    token: DFF<Bits<32>>,
    word: Signal<Local, Bits<16>>,
    after_arrival: Signal<Local, Bits<6>>,
    nothing: Constant<Decision>,
    notice: Constant<Bits<16>>,
    one: Constant<Bits<8>>,
    control_at: Constant<Bits<6>>,
    route_at: Constant<Bits<6>>,
    last_at: Constant<Bits<6>>,
    trailer_at: Constant<Bits<6>>,
    /// The low word of each, and the high one.
    tag_at: Vec<Constant<Bits<6>>>,
    token_at: Vec<Constant<Bits<6>>>,
}

impl Dispatcher {
    pub fn new(ports: usize) -> Self {
        let at = |word: usize| constant(word as u64);
        build!(router: Router::new(ports), nothing: zero(), notice: constant((Kind::Notice as u64) << KIND_SHIFT),
            one: constant(1), control_at: at(CONTROL), route_at: at(ROUTE), last_at: at(FRAME_WORDS - 1),
            trailer_at: constant(TRAILER), tag_at: vec![at(TAG), at(TAG + 1)], token_at: vec![at(TOKEN), at(TOKEN + 1)];
            clock, reset, has_frame, read_address, read_data, discard, stored, decision, executes, executed, sends,
            sent, load_number, notice_due, notice_port, notice_taken, notified, asked, state, ingress, way_back,
            control, held, announces, index, tag, token, word, after_arrival)
    }
}

impl Logic for Dispatcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, ingress, way_back, control, held, announces, index, tag, token
        );
        self.router.control.next = self.control.q.val();
        self.router.leg.next = self.read_data.val();
        self.router.ingress.next = self.ingress.q.val();
        self.router.way_back.next = self.way_back.q.val();

        // The word to read. The queue has the time of arrival before the trailer.
        self.after_arrival.next = self.held.q.val().arrival_at + 1;
        if self.state.q.val() == Dispatching::Idle {
            self.read_address.next = self.trailer_at.val();
        } else if self.state.q.val() == Dispatching::ReadTrailer {
            self.read_address.next = self.control_at.val();
        } else if self.state.q.val() == Dispatching::ReadControl {
            self.read_address.next =
                self.route_at.val() + bit_cast::<6, 5>(self.read_data.val().get_bits::<5>(0));
        } else if self.index.q.val() == self.held.q.val().arrival_at {
            self.read_address.next = self.trailer_at.val() - 2;
        } else if self.index.q.val() == self.after_arrival.val() {
            self.read_address.next = self.trailer_at.val() - 1;
        } else {
            self.read_address.next = self.index.q.val();
        }

        // The word to store.
        self.word.next = self.read_data.val();
        if self.index.q.val() == self.control_at.val() {
            self.word.next = self.held.q.val().control;
        } else if self.index.q.val() == self.held.q.val().leg_at {
            self.word.next = self.held.q.val().leg;
        } else if self.announces.q.val() && self.index.q.val() == self.tag_at[0].val() {
            self.word.next = self.load_number.val().get_bits::<16>(0);
        } else if self.announces.q.val() && self.index.q.val() == self.tag_at[1].val() {
            self.word.next = self.load_number.val().get_bits::<16>(16);
        } else if self.announces.q.val() {
            self.word.next = 0.into();
        } else if self.held.q.val().is_own && self.index.q.val() == self.token_at[0].val() {
            self.word.next = self.token.q.val().get_bits::<16>(0);
        } else if self.held.q.val().is_own && self.index.q.val() == self.token_at[1].val() {
            self.word.next = self.token.q.val().get_bits::<16>(16);
        }
        self.stored.next.address = bit_cast::<14, 6>(self.index.q.val());
        self.stored.next.data = self.word.val();
        self.stored.next.valid = self.state.q.val() == Dispatching::Store;

        match self.state.q.val() {
            Dispatching::ReadTrailer => {
                self.ingress.d.next = self.read_data.val().get_bits::<3>(0);
                self.state.d.next = Dispatching::Conclude;
                if self.read_data.val().get_bit(15) {
                    self.state.d.next = Dispatching::ReadControl;
                }
            }
            Dispatching::ReadControl => {
                self.control.d.next = self.read_data.val();
                self.state.d.next = Dispatching::ReadLeg;
            }
            Dispatching::ReadLeg => {
                self.held.d.next = self.router.decision.val();
                self.state.d.next = Dispatching::Fetch;
            }
            Dispatching::Fetch => {
                self.state.d.next = Dispatching::Store;
            }
            Dispatching::Store => {
                if self.index.q.val() == self.tag_at[0].val()
                    || self.index.q.val() == self.tag_at[1].val()
                {
                    self.tag.d.next =
                        (self.tag.q.val() >> 16) | (bit_cast::<32, 16>(self.read_data.val()) << 16);
                }
                if (self.index.q.val() == self.token_at[0].val()
                    || self.index.q.val() == self.token_at[1].val())
                    && self.word.val() != self.read_data.val()
                {
                    self.held.d.next.writes = false;
                }
                self.index.d.next = self.index.q.val() + 1;
                self.state.d.next = Dispatching::Fetch;
                if self.index.q.val() == self.last_at.val() {
                    self.state.d.next = Dispatching::Conclude;
                }
            }
            Dispatching::Conclude => {
                if self.held.q.val().writes {
                    self.token.d.next = self.tag.q.val();
                }
                if self.held.q.val().is_own || self.held.q.val().goes_on {
                    self.way_back.d.next = self.ingress.q.val();
                }
                self.state.d.next = Dispatching::Idle;
                if self.held.q.val().has_commands {
                    self.state.d.next = Dispatching::Execute;
                } else if self.held.q.val().is_own
                    || self.held.q.val().goes_on
                    || self.held.q.val().goes_back
                    || self.announces.q.val()
                {
                    self.state.d.next = Dispatching::Send;
                }
            }
            Dispatching::Execute => {
                if self.executed.val() {
                    self.state.d.next = Dispatching::Send;
                }
            }
            Dispatching::Send => {
                if self.sent.val() {
                    self.state.d.next = Dispatching::Idle;
                }
            }
            _ => {
                self.held.d.next = self.nothing.val();
                self.index.d.next = self.control_at.val();
                self.announces.d.next = self.notice_due.val();
                if self.notice_due.val() {
                    self.held.d.next.control = self.notice.val();
                    self.held.d.next.egress = self.notice_port.val();
                    self.state.d.next = Dispatching::Fetch;
                } else if self.has_frame.val() {
                    self.state.d.next = Dispatching::ReadTrailer;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = Dispatching::Idle;
            self.token.d.next = 0.into();
        }

        self.discard.next = self.state.q.val() == Dispatching::Conclude && !self.announces.q.val();
        self.notice_taken.next = self.state.q.val() == Dispatching::Idle && self.notice_due.val();
        self.notified.next = self.state.q.val() == Dispatching::Conclude
            && self.held.q.val().is_notice
            && self.tag.q.val() == self.load_number.val();
        if self.state.q.val() == Dispatching::Conclude && self.held.q.val().goes_on {
            self.asked.next = self.one.val() << self.held.q.val().egress;
        } else {
            self.asked.next = 0.into();
        }
        self.decision.next = self.held.q.val();
        self.executes.next = self.state.q.val() == Dispatching::Execute;
        self.sends.next = self.state.q.val() == Dispatching::Send;
    }
}
