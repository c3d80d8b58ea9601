//! The fixed steps that the sequencer takes, written with a small assembler.
//!
//! All times are nanoseconds of the steered clock, carried on to 64 bits. The network's time is that
//! plus `EPOCH`, which is set while the gates are shut and then stays as it is.

mod arithmetic;
mod assembler;
pub(crate) mod layout;
mod messages;
mod peer_delay;
mod relay;
mod rounds;
mod servo;

use assembler::Assembler;

pub(crate) struct Program {
    /// The ROM.
    pub steps: Vec<u32>,
    /// The memory at power-up: the constants, and the fixed parts of the outgoing frame.
    pub memory: Vec<u16>,
}

impl Program {
    pub fn assemble() -> Self {
        let mut assembler = Assembler::default();
        for part in [
            rounds::write,
            peer_delay::write,
            messages::write,
            relay::write,
            servo::write,
            arithmetic::write,
        ] {
            part(&mut assembler);
        }
        let mut program = assembler.finish();
        messages::preset(&mut program.memory);
        program
    }
}
