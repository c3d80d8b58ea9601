//! Part of slotbar.
