//! The registers of the gigabit PHYs, by the data sheets of the RTL8211F and the B50612D.
//!
//! The far end offers all that it can, so a PHY that still offers a gigabit or energy-efficient
//! Ethernet gets it. The model then passes no frames. A real one would pass none at the wrong speed,
//! and would lose or delay those that find the line asleep.

/// Bits of the control register.
const LOOPBACK: u16 = 1 << 14;
const NEGOTIATE: u16 = 1 << 12;
const POWER_DOWN: u16 = 1 << 11;
const ISOLATE: u16 = 1 << 10;

/// In register 9, and in the EEE advertisement.
const GIGABIT: u16 = 0x0300;
const EEE_100: u16 = 1 << 1;

/// The MMD and the address of the EEE advertisement. The model has no other MMD.
const EEE_MMD: u16 = 7;
const EEE_ADDRESS: u16 = 0x3C;

/// In the RTL8211F's register 24: it also answers at address 0.
const BROADCAST: u16 = 1 << 13;

/// What the B50612D's register 23 holds while its register 21 is top-level expansion register 0x40.
const BUFFER_REGISTER: u16 = 0x0D40;
const AUTOGREEEN: u16 = 1;

/// What becomes of the frames at a PHY's pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum DataPath {
    #[default]
    Open,
    Blocked,
    /// It also lets go of its receive clock.
    Isolated,
}

#[derive(Clone, Copy, Debug)]
enum Vendor {
    /// On any page but 0 the model has only the page register.
    Realtek {
        page: u16,
        register_24: u16,
    },
    Broadcom {
        selected: u16,
        buffer: u16,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Gigabit {
    pub address: u32,
    vendor: Vendor,
    register_9: u16,
    eee: u16,
    mmd_control: u16,
    mmd_address: u16,
    /// The last negotiation had a gigabit or energy-efficient Ethernet on offer.
    offered_more: bool,
}

impl Gigabit {
    /// The PHY of this profile as a reset leaves it, if it is one of these.
    pub fn new(profile: &str, address: u32) -> Option<Self> {
        let vendor = match profile {
            "rtl8211f" => Vendor::Realtek {
                page: 0,
                register_24: BROADCAST | 0x0118,
            },
            "b50612d" => Vendor::Broadcom {
                selected: 0,
                buffer: AUTOGREEEN,
            },
            _ => return None,
        };
        Some(Self {
            address,
            vendor,
            register_9: 0x0200,
            eee: 0x0006,
            mmd_control: 0,
            mmd_address: 0,
            offered_more: true,
        })
    }

    pub fn hears_broadcasts(self) -> bool {
        matches!(self.vendor, Vendor::Realtek { register_24, .. } if register_24 & BROADCAST != 0)
    }

    /// Whether another page is in the place of this register.
    pub fn hides(self, register: u32) -> bool {
        matches!(self.vendor, Vendor::Realtek { page, .. } if page != 0 && register != 31)
    }

    /// An offer counts from the next negotiation.
    pub fn negotiate(&mut self) {
        self.offered_more = self.register_9 & GIGABIT != 0 || self.eee & EEE_100 != 0;
    }

    /// `control` is register 0.
    pub fn data_path(self, control: u16) -> DataPath {
        let idles_by_itself =
            matches!(self.vendor, Vendor::Broadcom { buffer, .. } if buffer & AUTOGREEEN != 0);
        if control & ISOLATE != 0 {
            DataPath::Isolated
        } else if self.offered_more
            || idles_by_itself
            || control & (LOOPBACK | POWER_DOWN | NEGOTIATE) != NEGOTIATE
        {
            DataPath::Blocked
        } else {
            DataPath::Open
        }
    }

    /// Whether register 14 holds that MMD's address register.
    fn is_addressing(self) -> bool {
        self.mmd_control == EEE_MMD
    }

    fn is_at_eee(self) -> bool {
        // Bits 15 and 14 choose the data in place of the address.
        self.mmd_control >> 14 != 0
            && self.mmd_control & 31 == EEE_MMD
            && self.mmd_address == EEE_ADDRESS
    }

    pub fn read(self, register: u32) -> u16 {
        match (self.vendor, register) {
            (_, 9) => self.register_9,
            (_, 14) if self.is_addressing() => self.mmd_address,
            (_, 14) if self.is_at_eee() => self.eee,
            (Vendor::Realtek { .. }, 2) => 0x001C,
            (Vendor::Realtek { .. }, 3) => 0xC916,
            (Vendor::Realtek { register_24, .. }, 24) => register_24,
            (Vendor::Realtek { page, .. }, 31) => page,
            (Vendor::Broadcom { .. }, 2) => 0x0362,
            (Vendor::Broadcom { .. }, 3) => 0x5E62,
            (
                Vendor::Broadcom {
                    selected: BUFFER_REGISTER,
                    buffer,
                },
                21,
            ) => buffer,
            (Vendor::Broadcom { selected, .. }, 23) => selected,
            _ => 0,
        }
    }

    pub fn write(&mut self, register: u32, value: u16) {
        let (is_addressing, is_at_eee) = (self.is_addressing(), self.is_at_eee());
        match (&mut self.vendor, register) {
            (_, 9) => self.register_9 = value,
            (_, 13) => self.mmd_control = value,
            (_, 14) if is_addressing => self.mmd_address = value,
            (_, 14) if is_at_eee => self.eee = value,
            (Vendor::Realtek { register_24, .. }, 24) => *register_24 = value,
            (Vendor::Realtek { page, .. }, 31) => *page = value,
            (
                Vendor::Broadcom {
                    selected: BUFFER_REGISTER,
                    buffer,
                },
                21,
            ) => *buffer = value,
            (Vendor::Broadcom { selected, .. }, 23) => *selected = value,
            _ => {}
        }
    }
}
