//! Turns routines into the ROM and the memory's first contents.
//!
//! It takes the routines that the first one leads to, checks every path through them, and allocates
//! the variables and the constants. A program that is unsound or does not fit is an [`Error`].

mod code;
mod error;
mod flow;
mod link;
#[cfg(test)]
mod listing;
mod memory;
#[cfg(test)]
mod tests;
mod variable;

use super::capacity::Capacity;
use super::instruction::{IMMEDIATE_LIMIT, Instruction, NUMBER_WORDS, SLOT_WORDS, Source};
use code::{Action, Routine};
pub(super) use code::{Code, Operand};
pub(super) use error::Error;
use flow::Flow;
use link::{Linked, Symbol};
pub(super) use memory::Memory;
use std::cmp::Reverse;
pub(crate) use variable::Place;

/// What a sequencer is built with.
pub(super) struct Program {
    pub capacity: Capacity,
    pub instructions: Vec<Instruction>,
    /// The memory at power-up.
    pub memory: Vec<u16>,
}

impl Program {
    /// The ROM's words, as far as they are used.
    pub fn rom(&self) -> Vec<u32> {
        self.instructions.iter().map(|i| i.encode()).collect()
    }
}

/// A program, with the names and the places of everything in it. The listing and the tests read those.
#[cfg_attr(not(test), expect(dead_code))]
pub(super) struct Assembly {
    pub program: Program,
    pub memory: Memory,
    lines: Vec<Linked>,
    symbols: Vec<Symbol>,
}

/// Assembles the program that starts with `entry`, around what `memory` has reserved.
pub(super) fn assemble(
    entry: impl Fn(&mut Code) + 'static,
    mut memory: Memory,
    capacity: Capacity,
) -> Result<Assembly, Error> {
    let (lines, symbols) = link::link(Routine::new(entry), capacity)?;
    if lines.len() > capacity.instructions {
        return Err(Error::RomFull {
            needed: lines.len(),
            held: capacity.instructions,
        });
    }
    let temporaries = Flow::trace(&lines, capacity.calls)?.temporaries()?;

    let mut operands: Vec<_> = lines.iter().flat_map(in_memory).collect();
    for (operand, _) in &operands {
        if let Some(place) = operand
            .place()
            .filter(|place| place.variable.pinned.is_some())
        {
            memory.reserve(place.variable.into());
        }
    }
    memory.share(&temporaries)?;
    // The longest go first, so that the short ones fill the gaps, or are found inside a constant.
    operands.sort_by_key(|&(operand, words)| {
        Reverse(operand.place().map_or(words, |place| place.variable.words))
    });
    for (operand, words) in operands {
        locate(operand, words, &mut memory)?;
    }

    let instructions = lines.iter().map(|line| resolve(line, &mut memory));
    let program = Program {
        capacity,
        instructions: instructions.collect::<Result<_, _>>()?,
        memory: memory.contents(),
    };
    Ok(Assembly {
        program,
        memory,
        lines,
        symbols,
    })
}

/// A source that needs no word of the memory.
fn outside_memory(source: Operand, words: u16) -> Option<Source> {
    match source {
        Operand::Inbox(place) => {
            let word = place.variable.pinned? + place.first as i16;
            Some(Source::Inbox(word.rem_euclid(SLOT_WORDS as i16) as u16))
        }
        Operand::Input(input) => Some(Source::Input(input as u16)),
        Operand::Number(number) => {
            let shift = 16 * (words - 1);
            let highest = (number >> shift) as u16;
            let fits = highest < IMMEDIATE_LIMIT && i64::from(highest) << shift == number;
            fits.then_some(Source::Immediate(highest))
        }
        _ => None,
    }
}

/// The operands of a line that are in the memory, each with the words that are read.
fn in_memory(linked: &Linked) -> Vec<(Operand, u16)> {
    match linked.line.action {
        Action::Compute {
            target,
            source,
            source_words,
            ..
        } => {
            let source = outside_memory(source, source_words)
                .is_none()
                .then_some((source, source_words));
            [(target, NUMBER_WORDS)].into_iter().chain(source).collect()
        }
        Action::Out { value, .. } => vec![(value, 1)],
        Action::Branch { .. } => Vec::new(),
    }
}

/// The address of an operand in the memory, which is allocated if it has none yet.
fn locate(operand: Operand, words: u16, memory: &mut Memory) -> Result<u16, Error> {
    let (place, below) = match operand {
        Operand::Number(number) => return Ok(memory.constant(number, words)? as u16),
        Operand::Memory(place) => (place, 0),
        Operand::EndingWith(place) => (place, NUMBER_WORDS as isize - 1),
        _ => unreachable!("{operand:?} is not in the memory"),
    };
    memory.allocate(place.variable)?;
    Ok(memory.wrap(memory.address(place) as isize - below) as u16)
}

fn resolve(linked: &Linked, memory: &mut Memory) -> Result<Instruction, Error> {
    let returns = linked.line.returns;
    let mut address = |operand, words| locate(operand, words, memory);
    Ok(match linked.line.action {
        Action::Compute {
            opcode,
            target,
            source,
            source_words,
        } => Instruction::Compute {
            opcode,
            target: address(target, NUMBER_WORDS)?,
            source: match outside_memory(source, source_words) {
                Some(source) => source,
                None => Source::Memory(address(source, source_words)?),
            },
            source_words,
            returns,
        },
        Action::Out { commands, value } => Instruction::Out {
            commands,
            value: address(value, 1)?,
            returns,
        },
        Action::Branch {
            kind, condition, ..
        } => Instruction::Branch {
            kind,
            condition,
            address: linked.destination.unwrap_or(0) as u16,
        },
    })
}
