//! The registers in which one model of PHY differs from another, by the makers' data sheets.

use super::gigabit::Gigabit;

/// The LAN8720A's modes: it stays off, or it negotiates with all its abilities.
pub(super) const POWER_DOWN: u16 = 0b110;
const ALL_CAPABLE: u16 = 0b111;

#[derive(Clone, Copy, Debug)]
pub(super) enum Chip {
    /// Register 18 holds its mode in bits 7 to 5 and its address below them. A reset applies the mode.
    Lan8720a { special_modes: u16 },
    /// One of a board's own PHYs, on its shared bus.
    Gigabit(Gigabit),
    /// On a DP83822 or DP83826, bit 1 of register 9 is fast RX_DV, which is off after a reset.
    Other {
        identifier: u32,
        address: u32,
        register_9: u16,
    },
}

impl Chip {
    /// The chip of a PHY profile, strapped to negotiate.
    pub fn new(profile: &str, address: u32) -> Self {
        if let Some(chip) = Gigabit::new(profile, address) {
            return Self::Gigabit(chip);
        }
        match profile {
            "dp83822" => Self::other(0x2000_A240, address),
            "dp83826" => Self::other(0x2000_A131, address),
            _ if profile.starts_with("lan8720a") => Self::lan8720a(address, ALL_CAPABLE),
            // The DP83848.
            _ => Self::other(0x2000_5C90, address),
        }
    }

    /// It has a strap for only the lowest bit of its address.
    pub fn lan8720a(address: u32, mode: u16) -> Self {
        let special_modes = 1 << 14 | mode << 5 | address as u16 & 1;
        Self::Lan8720a { special_modes }
    }

    /// A chip with this value in registers 2 and 3.
    pub fn other(identifier: u32, address: u32) -> Self {
        Self::Other {
            identifier,
            address,
            register_9: 0,
        }
    }

    pub fn answers_at(self, asked: u32) -> bool {
        match self {
            Self::Lan8720a { special_modes } => asked == u32::from(special_modes & 31),
            Self::Gigabit(chip) => asked == chip.address || (asked == 0 && chip.hears_broadcasts()),
            Self::Other { address, .. } => asked == address,
        }
    }

    pub fn mode(self) -> Option<u16> {
        match self {
            Self::Lan8720a { special_modes } => Some(special_modes >> 5 & 7),
            _ => None,
        }
    }

    pub fn after_soft_reset(self) -> Self {
        match self {
            Self::Lan8720a { .. } | Self::Gigabit(_) => self,
            Self::Other {
                identifier,
                address,
                ..
            } => Self::other(identifier, address),
        }
    }

    pub fn read(self, register: u32) -> u16 {
        match (self, register) {
            (Self::Lan8720a { .. }, 2) => 0x0007,
            (Self::Lan8720a { .. }, 3) => 0xC0F1,
            (Self::Lan8720a { special_modes }, 18) => special_modes,
            (Self::Gigabit(chip), _) => chip.read(register),
            (Self::Other { identifier, .. }, 2) => (identifier >> 16) as u16,
            (Self::Other { identifier, .. }, 3) => identifier as u16,
            (Self::Other { register_9, .. }, 9) => register_9,
            _ => 0,
        }
    }

    pub fn write(&mut self, register: u32, value: u16) {
        match (self, register) {
            (Self::Lan8720a { special_modes }, 18) => *special_modes = value & 0x40FF,
            (Self::Gigabit(chip), _) => chip.write(register, value),
            (Self::Other { register_9, .. }, 9) => *register_9 = value,
            _ => {}
        }
    }
}
