//! Turns steps, labels and constants into the ROM and the memory's first contents.

use super::Program;
use super::layout::{FREE, Place};
use super::messages::FRAME_WORDS;
use crate::sync::instruction::{
    Condition, FROM_INBOX, FROM_INPUT, IMMEDIATE, Input, MEMORY_WORDS, Operation, ROM_STEPS,
};
use std::cmp::Reverse;
use std::collections::HashMap;

/// What a step reads.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Memory(Place),
    /// Of the inbox's oldest slot.
    Inbox(Place),
    Input(Input),
    /// Not negative.
    Number(i64),
}

impl From<Place> for Source {
    fn from(place: Place) -> Self {
        Source::Memory(place)
    }
}

impl From<Input> for Source {
    fn from(input: Input) -> Self {
        Source::Input(input)
    }
}

impl From<i64> for Source {
    fn from(number: i64) -> Self {
        Source::Number(number)
    }
}

#[derive(Default)]
pub(super) struct Assembler {
    steps: Vec<u32>,
    /// The steps that wait for a constant's address, with its words.
    constants: Vec<(usize, Vec<u16>)>,
    labels: HashMap<&'static str, usize>,
    /// The steps that wait for a label's address.
    jumps: Vec<(usize, &'static str)>,
}

macro_rules! operations {
    ($($name:ident: $operation:ident,)*) => {
        $(pub fn $name(&mut self, target: Place, source: impl Into<Source>) -> &mut Self {
            assert_eq!(target.words, 4, "this step takes a whole number as its target");
            self.step(Operation::$operation, target.address, source.into(), 1)
        })*
    };
}

impl Assembler {
    operations! {
        load: Load,
        load_signed: LoadSigned,
        add: Add,
        add_with_carry: AddWithCarry,
        subtract: Subtract,
        compare: Compare,
        and: And,
        test: Test,
    }

    /// Writes the target's words from the source's lowest.
    pub fn put(&mut self, target: Place, source: impl Into<Source>) -> &mut Self {
        let source = match source.into() {
            Source::Memory(place) => Source::Memory(place.part(0, target.words)),
            other => other,
        };
        self.step(Operation::Put, target.address, source, target.words)
    }

    pub fn give(&mut self, commands: u8, source: impl Into<Source>) -> &mut Self {
        self.step(Operation::Give, commands.into(), source.into(), 1)
    }

    /// Sets the flags from a number, and changes nothing.
    pub fn look_at(&mut self, source: impl Into<Source>) -> &mut Self {
        self.give(0, source)
    }

    pub fn label(&mut self, name: &'static str) -> &mut Self {
        let twin = self.labels.insert(name, self.steps.len());
        assert!(twin.is_none(), "the label {name} is used twice");
        self
    }

    pub fn jump_if(&mut self, condition: Condition, label: &'static str) -> &mut Self {
        self.jumps.push((self.steps.len(), label));
        self.encode(Operation::Jump, 1, condition as u16, 0)
    }

    pub fn jump(&mut self, label: &'static str) -> &mut Self {
        self.jump_if(Condition::Always, label)
    }

    pub fn call(&mut self, label: &'static str) -> &mut Self {
        self.jumps.push((self.steps.len(), label));
        self.encode(Operation::Call, 1, Condition::Always as u16, 0)
    }

    pub fn back(&mut self) -> &mut Self {
        self.encode(Operation::Return, 1, 0, 0)
    }

    /// A number is given at least `least_words` words.
    fn step(
        &mut self,
        operation: Operation,
        target: u16,
        source: Source,
        least_words: u16,
    ) -> &mut Self {
        let (address, words) = match source {
            Source::Memory(place) => (place.address, place.words),
            Source::Inbox(place) => (FROM_INBOX | (place.address % 32), place.words),
            Source::Input(Input::Status) => (FROM_INPUT | Input::Status as u16, 1),
            Source::Input(input) => (FROM_INPUT | input as u16, 2),
            // An immediate repeats in every word that is asked for.
            Source::Number(0) => (IMMEDIATE, least_words),
            Source::Number(small @ 1..256) if least_words == 1 => (IMMEDIATE | small as u16, 1),
            Source::Number(number) => {
                let words = least_words.max((64 - number.leading_zeros()).div_ceil(16) as u16);
                let parts = (0..words).map(|word| (number >> (16 * word)) as u16);
                self.constants.push((self.steps.len(), parts.collect()));
                (0, words)
            }
        };
        self.encode(operation, words, target, address)
    }

    fn encode(&mut self, operation: Operation, words: u16, target: u16, source: u16) -> &mut Self {
        let [words, target, source] = [words - 1, target, source].map(u32::from);
        self.steps
            .push((operation as u32) << 20 | words << 18 | target << 10 | source);
        self
    }

    pub fn finish(mut self) -> Program {
        for (step, label) in self.jumps {
            self.steps[step] |= self.labels[label] as u32;
        }
        // With the longest first, many a short constant is found inside another.
        self.constants
            .sort_by_key(|(_, words)| Reverse(words.len()));
        let mut pool: Vec<u16> = Vec::new();
        for (step, words) in self.constants {
            let agrees = |at: &usize| pool[*at..].iter().zip(&words).all(|(a, b)| a == b);
            let at = (0..pool.len()).find(agrees).unwrap_or(pool.len());
            pool.extend(words.iter().skip(pool.len() - at));
            self.steps[step] |= u32::from(FREE) + at as u32;
        }
        let mut memory = [vec![0; FREE.into()], pool].concat();
        assert!(
            self.steps.len() <= ROM_STEPS,
            "{} steps overflow the ROM",
            self.steps.len()
        );
        assert!(
            memory.len() + FRAME_WORDS <= MEMORY_WORDS,
            "{} words overflow the memory",
            memory.len()
        );
        self.steps.resize(ROM_STEPS, 0);
        memory.resize(MEMORY_WORDS, 0);
        Program {
            steps: self.steps,
            memory,
        }
    }
}
