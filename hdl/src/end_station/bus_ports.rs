//! Takes the accesses of a Wishbone master and an AXI-Lite manager, one at a time. No output depends on
//! an input of the same clock, but for Wishbone's ACK, which falls with CYC or STB.
//!
//! The three kinds of access take turns if all are waiting, so that none starves.

use crate::signals::{AxiReply, AxiRequest, WishboneReply, WishboneRequest};
use rust_hdl::prelude::*;

/// An access to a word of the bus device.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct WordAccess {
    pub address: Bits<10>,
    pub data: Bits<32>,
    /// A bit for each byte that is to be written.
    pub lanes: Bits<4>,
    pub write: Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Serving {
    Idle,
    /// It tells an AXI-Lite manager that its access is taken.
    Taking,
    Busy,
    Answering,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Client {
    Wishbone,
    AxiWrite,
    AxiRead,
}

#[derive(LogicBlock, Default)]
pub(super) struct BusPorts {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Gives up the access that is under way.
    pub reset: Signal<In, Bit>,
    /// From the Wishbone master.
    pub wishbone_request: Signal<In, WishboneRequest>,
    /// To that master.
    pub wishbone_reply: Signal<Out, WishboneReply>,
    /// From the AXI-Lite manager.
    pub axi_request: Signal<In, AxiRequest>,
    /// To that manager.
    pub axi_reply: Signal<Out, AxiReply>,
    /// The access that is under way.
    pub access: Signal<Out, WordAccess>,
    /// There is one.
    pub active: Signal<Out, Bit>,
    /// It ends in this clock.
    pub done: Signal<In, Bit>,
    /// What it has read, from the next clock until the next access.
    pub read_data: Signal<In, Bits<32>>,
    state: DFF<Serving>,
    client: DFF<Client>,
    held: DFF<WordAccess>,
    /// The Wishbone master has ended its cycle without waiting for the answer.
    abandoned: DFF<Bit>,
    axi: Signal<Local, AxiRequest>,
    byte_address: Signal<Local, Bits<12>>,
    strobes: Signal<Local, Bit>,
    writes: Signal<Local, Bit>,
    chosen: Signal<Local, Client>,
    takes: Signal<Local, Bit>,
    answers: Signal<Local, Bit>,
}

impl Logic for BusPorts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, client, held, abandoned);
        self.axi.next = self.axi_request.val();
        self.strobes.next = self.wishbone_request.val().cyc && self.wishbone_request.val().stb;
        self.writes.next = self.axi.val().awvalid && self.axi.val().wvalid;
        self.chosen.next = Client::AxiRead;
        if self.writes.val() && self.client.q.val() == Client::Wishbone {
            self.chosen.next = Client::AxiWrite;
        } else if self.axi.val().arvalid && self.client.q.val() != Client::AxiRead {
            self.chosen.next = Client::AxiRead;
        } else if self.strobes.val() {
            self.chosen.next = Client::Wishbone;
        } else if self.writes.val() {
            self.chosen.next = Client::AxiWrite;
        }
        self.byte_address.next = self.axi.val().araddr;
        if self.chosen.val() == Client::AxiWrite {
            self.byte_address.next = self.axi.val().awaddr;
        }
        self.abandoned.d.next = self.abandoned.q.val() || !self.strobes.val();
        match self.state.q.val() {
            Serving::Taking => self.state.d.next = Serving::Busy,
            Serving::Busy => {
                if self.done.val() {
                    self.state.d.next = Serving::Answering;
                }
            }
            Serving::Answering => {
                if self.client.q.val() == Client::Wishbone
                    || (self.client.q.val() == Client::AxiWrite && self.axi.val().bready)
                    || (self.client.q.val() == Client::AxiRead && self.axi.val().rready)
                {
                    self.state.d.next = Serving::Idle;
                }
            }
            _ => {
                self.abandoned.d.next = false;
                self.held.d.next.address = self.byte_address.val().get_bits::<10>(2);
                self.held.d.next.data = self.axi.val().wdata;
                self.held.d.next.lanes = self.axi.val().wstrb;
                self.held.d.next.write = self.chosen.val() == Client::AxiWrite;
                if self.chosen.val() == Client::Wishbone {
                    self.held.d.next.address = self.wishbone_request.val().adr;
                    self.held.d.next.data = self.wishbone_request.val().dat_w;
                    self.held.d.next.lanes = self.wishbone_request.val().sel;
                    self.held.d.next.write = self.wishbone_request.val().we;
                    self.client.d.next = Client::Wishbone;
                    self.state.d.next = Serving::Busy;
                } else if self.writes.val() || self.axi.val().arvalid {
                    self.client.d.next = self.chosen.val();
                    self.state.d.next = Serving::Taking;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = Serving::Idle;
        }
        self.access.next = self.held.q.val();
        self.active.next = self.state.q.val() == Serving::Busy;
        self.takes.next = self.state.q.val() == Serving::Taking;
        self.answers.next = self.state.q.val() == Serving::Answering;
        self.wishbone_reply.next.dat_r = self.read_data.val();
        self.wishbone_reply.next.ack = self.answers.val()
            && self.client.q.val() == Client::Wishbone
            && self.strobes.val()
            && !self.abandoned.q.val();
        self.axi_reply.next.awready = self.takes.val() && self.client.q.val() == Client::AxiWrite;
        self.axi_reply.next.wready = self.takes.val() && self.client.q.val() == Client::AxiWrite;
        self.axi_reply.next.bvalid = self.answers.val() && self.client.q.val() == Client::AxiWrite;
        self.axi_reply.next.arready = self.takes.val() && self.client.q.val() == Client::AxiRead;
        self.axi_reply.next.rdata = self.read_data.val();
        self.axi_reply.next.rvalid = self.answers.val() && self.client.q.val() == Client::AxiRead;
    }
}
