//! The clause 22 frames for a PHY on the shared bus, and which follows which. Wires only.
//!
//! | PHY | register 2 | register 3 | is also told to |
//! |---|---|---|---|
//! | RTL8211F | 001C | C91x | show page 0, and answer at address 0 only if that is its own |
//! | B50612D | 0362 | 5E6x | switch AutogrEEEn off, which would hold frames back while the line wakes |

use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(super) enum BusStep {
    ReadOffer,
    ReadMaker,
    SelectPage,
    ReadModel,
    LeaveBroadcast,
    SelectExpansion,
    StopAutogreeen,
    LeaveExpansion,
    NoGigabit,
    SelectMmd,
    SelectEee,
    OpenEee,
    NoEee,
    WriteOffer,
    Restart,
    ReadStatus,
    ReadPartner,
    ReadExpansion,
    Isolate,
    Rejoin,
}

#[derive(LogicBlock, Default)]
pub(super) struct BusSteps {
    /// Which frame.
    pub step: Signal<In, BusStep>,
    /// The PHY's address.
    pub address: Signal<In, Bits<5>>,
    /// What the PHY answered, once the frame is over.
    pub answer: Signal<In, Bits<16>>,
    /// The PHY has been set up since the switch was reset.
    pub is_set_up: Signal<In, Bit>,
    /// Start, operation, address, register, turnaround and data, from the top bit down.
    pub frame: Signal<Out, Bits<32>>,
    /// The frame after this one, unless the visit ends here. After the last it is the first.
    pub following: Signal<Out, BusStep>,
    /// The frame without the address.
    word: Signal<Local, Bits<32>>,
}

impl Logic for BusSteps {
    #[hdl_gen]
    fn update(&mut self) {
        match self.step.val() {
            // The offer is 100BASE-TX full duplex, with the selector of IEEE 802.3.
            BusStep::ReadOffer => {
                self.word.next = 0x6010_0000.into();
                self.following.next = BusStep::ReadMaker;
                if self.is_set_up.val() && self.answer.val() == 0x0101 {
                    self.following.next = BusStep::ReadStatus;
                }
            }
            // A Realtek PHY that was left on another page may read zero here.
            BusStep::ReadMaker => {
                self.word.next = 0x6008_0000.into();
                self.following.next = BusStep::NoGigabit;
                if self.answer.val() == 0x001C || self.answer.val() == 0 {
                    self.following.next = BusStep::SelectPage;
                } else if self.answer.val() == 0x0362 {
                    self.following.next = BusStep::ReadModel;
                }
            }
            // Register 31.
            BusStep::SelectPage => {
                self.word.next = 0x507E_0000.into();
                self.following.next = BusStep::ReadModel;
            }
            BusStep::ReadModel => {
                self.word.next = 0x600C_0000.into();
                self.following.next = BusStep::NoGigabit;
                if (self.answer.val() & 0xFFF0) == 0xC910 && self.address.val().any() {
                    self.following.next = BusStep::LeaveBroadcast;
                } else if (self.answer.val() & 0xFFF0) == 0x5E60 {
                    self.following.next = BusStep::SelectExpansion;
                }
            }
            // Register 24 as it is after a reset, without bit 13.
            BusStep::LeaveBroadcast => {
                self.word.next = 0x5062_0118.into();
                self.following.next = BusStep::NoGigabit;
            }
            // Register 23 puts top-level expansion register 0x40 into register 21.
            BusStep::SelectExpansion => {
                self.word.next = 0x505E_0D40.into();
                self.following.next = BusStep::StopAutogreeen;
            }
            BusStep::StopAutogreeen => {
                self.word.next = 0x5056_0000.into();
                self.following.next = BusStep::LeaveExpansion;
            }
            BusStep::LeaveExpansion => {
                self.word.next = 0x505E_0000.into();
                self.following.next = BusStep::NoGigabit;
            }
            // Register 9.
            BusStep::NoGigabit => {
                self.word.next = 0x5026_0000.into();
                self.following.next = BusStep::SelectMmd;
            }
            // Registers 13 and 14 reach the offer of energy-efficient Ethernet: MMD 7, register 0x3C.
            BusStep::SelectMmd => {
                self.word.next = 0x5036_0007.into();
                self.following.next = BusStep::SelectEee;
            }
            BusStep::SelectEee => {
                self.word.next = 0x503A_003C.into();
                self.following.next = BusStep::OpenEee;
            }
            BusStep::OpenEee => {
                self.word.next = 0x5036_4007.into();
                self.following.next = BusStep::NoEee;
            }
            BusStep::NoEee => {
                self.word.next = 0x503A_0000.into();
                self.following.next = BusStep::WriteOffer;
            }
            BusStep::WriteOffer => {
                self.word.next = 0x5012_0101.into();
                self.following.next = BusStep::Restart;
            }
            // Enable negotiation and restart it. This also ends loopback, isolation and power-down.
            BusStep::Restart => {
                self.word.next = 0x5002_1200.into();
                self.following.next = BusStep::ReadStatus;
            }
            BusStep::ReadStatus => {
                self.word.next = 0x6004_0000.into();
                self.following.next = BusStep::ReadPartner;
            }
            BusStep::ReadPartner => {
                self.word.next = 0x6014_0000.into();
                self.following.next = BusStep::ReadExpansion;
            }
            BusStep::ReadExpansion => {
                self.word.next = 0x6018_0000.into();
                self.following.next = BusStep::Isolate;
            }
            // Clause 22 has an isolated PHY let go of its receive clock.
            BusStep::Isolate => {
                self.word.next = 0x5002_1400.into();
                self.following.next = BusStep::Rejoin;
            }
            _ => {
                self.word.next = 0x5002_1000.into();
                self.following.next = BusStep::ReadOffer;
            }
        }
        self.frame.next = self.word.val() | (bit_cast::<32, 5>(self.address.val()) << 23);
    }
}
