//! Scripts: commands that a board with management stores, and carries out by itself once they are committed.

use crate::commands;
use crate::connection::Connection;
use crate::error::Error;
use crate::link::Access;
use slotbar_hdl::Register;
use slotbar_hdl::protocol::{
    ANNOUNCING, Operation, PATIENCE_UNIT_NS, ScriptState, TICK_NS, script_words,
};
use slotbar_spec::CLOCK_NS;

/// The value of a timer that runs out after at least this time, or as late as it can.
pub(crate) fn ticks(time_ns: u64) -> u16 {
    (time_ns.div_ceil(TICK_NS) + 1)
        .try_into()
        .unwrap_or(u16::MAX)
}

/// The address of a word of the script.
pub(crate) fn address(place: usize) -> u16 {
    Register::Script.address() + place as u16
}

#[derive(Clone, Default)]
pub(crate) struct Script {
    /// Those that a read fills in are none.
    words: Vec<Option<u16>>,
}

impl Script {
    /// The place of the next command.
    pub fn position(&self) -> usize {
        self.words.len()
    }

    /// Whether a board's memory holds it, and the word that ends it.
    pub fn fits(&self, board: &Connection) -> bool {
        self.words.len() < script_words(&board.hardware())
    }

    fn add(&mut self, accesses: impl Iterator<Item = Access>) -> Vec<usize> {
        commands::pack(&accesses.collect::<Vec<_>>(), &mut self.words, usize::MAX)
    }

    /// Adds writes, and gives the place of each one's value.
    pub fn write_words(&mut self, writes: impl IntoIterator<Item = (u16, u16)>) -> Vec<usize> {
        self.add(
            writes
                .into_iter()
                .map(|(address, value)| (address, Some(value))),
        )
    }

    /// The same for whole registers.
    pub fn write(&mut self, values: &[(Register, u64)]) -> Vec<usize> {
        self.write_words(
            values
                .iter()
                .flat_map(|&(register, value)| register.split(value)),
        )
    }

    /// Adds reads, and gives the place at which each leaves its value.
    pub fn read_words(&mut self, addresses: impl Iterator<Item = u16>) -> Vec<usize> {
        self.add(addresses.map(|address| (address, None)))
    }

    /// Adds a wait until a register AND `mask` is `value`.
    pub fn wait(&mut self, register: Register, mask: u16, value: u16) {
        self.words
            .extend([Operation::Wait.word(0, 2), register.address(), mask, value].map(Some));
    }

    /// Adds a pause of at least this time, and gives the place of its [`ticks`].
    pub fn pause(&mut self, time_ns: u64) -> usize {
        let places = self.write(&[(Register::ScriptTimer, ticks(time_ns).into())]);
        self.wait(Register::ScriptTimer, u16::MAX, 0);
        places[0]
    }
}

/// What a board says of its script.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Progress(u16);

impl Progress {
    pub fn is(self, state: ScriptState) -> bool {
        self.0 & !ANNOUNCING == state as u16
    }

    /// The script runs, or the neighbours are still being told of its commit.
    pub fn is_busy(self) -> bool {
        self.is(ScriptState::Running) || self.0 & ANNOUNCING != 0
    }
}

/// Measures time by the `uptime` of one board with management, for up to 85 s from its first reading.
#[derive(Default)]
pub(crate) struct Stopwatch(Option<u32>);

impl Stopwatch {
    pub fn elapsed_ns(&mut self, board: &mut Connection) -> Result<u64, Error> {
        let now = uptime(board)?;
        Ok(u64::from(now.wrapping_sub(*self.0.get_or_insert(now))) * CLOCK_NS)
    }
}

/// Its low word turns over faster than a serial line reads, so a reading may be up to 1.3 ms early. But none
/// is earlier than one before it.
fn uptime(board: &mut Connection) -> Result<u32, Error> {
    let low = Register::Uptime.address();
    let words = board.read_words([low + 1, low, low + 1])?;
    let low = if words[0] == words[2] { words[1] } else { 0 };
    Ok(u32::from(words[2]) << 16 | u32::from(low))
}

impl Connection {
    /// The longest that its table can keep a management frame waiting for a gap.
    pub(crate) fn longest_wait_ns(&mut self) -> Result<u64, Error> {
        Ok(self.read_all([Register::Patience])?[0] * PATIENCE_UNIT_NS)
    }

    pub(crate) fn progress(&mut self) -> Result<Progress, Error> {
        Ok(Progress(self.read(Register::ScriptState)? as u16))
    }

    /// Replaces its script, reads that back, and has it wait for a commit. It tells the neighbours at
    /// `commit_ports` of that, and takes their word for it if they have the same `number`.
    pub(crate) fn stage(
        &mut self,
        script: &Script,
        number: u32,
        commit_ports: u64,
    ) -> Result<(), Error> {
        if !script.fits(self) {
            return Err(Error::Unsuited(format!(
                "the board at {} has no room for this script",
                self.name()
            )));
        }
        let words = script
            .words
            .iter()
            .copied()
            .chain([Some(Operation::End.word(0, 0))])
            .enumerate();
        let words: Vec<_> = words
            .filter_map(|(place, word)| Some((address(place), word?)))
            .collect();
        self.write(&[
            (Register::CommitPorts, commit_ports),
            (Register::LoadNumber, number.into()),
            (Register::CommitWindow, 0),
            (Register::ScriptState, ScriptState::Idle as u64),
        ])?;
        self.write_words(words.iter().copied())?;
        if !self.holds(&words)? {
            return Err(
                self.failure("the script read back is not the one written; nothing has changed")
            );
        }
        self.write(&[(Register::ScriptState, ScriptState::Staged as u64)])
    }

    /// Commits its script if `commit_window` allows, and says how far that is.
    pub(crate) fn commit(&mut self) -> Result<Progress, Error> {
        self.write(&[(Register::ScriptState, ScriptState::Running as u64)])?;
        self.progress()
    }
}
