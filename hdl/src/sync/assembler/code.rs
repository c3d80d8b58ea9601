//! What a routine is written with. A routine is a function that takes a [`Code`]. It is entered only
//! at its start, its labels are its own, and it must end with a return, a jump or a tail call.

use super::variable::Place;
use crate::sync::capacity::Capacity;
use crate::sync::instruction::{BranchKind, Condition, Input, NUMBER_WORDS, Opcode};
use std::any::{TypeId, type_name};
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Routine {
    /// Each function has a type of its own.
    pub id: TypeId,
    pub name: &'static str,
    body: Rc<dyn Fn(&mut Code)>,
}

impl Routine {
    pub fn new<F: Fn(&mut Code) + 'static>(body: F) -> Self {
        let path = type_name::<F>();
        Self {
            id: TypeId::of::<F>(),
            name: path.rsplit("::").next().unwrap_or(path),
            body: Rc::new(body),
        }
    }

    pub fn code(&self, capacity: Capacity) -> Code {
        let mut code = Code {
            lines: Vec::new(),
            labels: Vec::new(),
            capacity,
        };
        (self.body)(&mut code);
        code
    }
}

/// What an instruction works on.
#[derive(Clone, Copy, Debug)]
pub(in crate::sync) enum Operand {
    Memory(Place),
    /// In the inbox's oldest slot, where a pinned address counts modulo the slot's length.
    Inbox(Place),
    Input(Input),
    Number(i64),
    /// The whole number whose highest word is this one.
    EndingWith(Place),
}

impl From<Place> for Operand {
    fn from(place: Place) -> Self {
        Operand::Memory(place)
    }
}

impl From<Input> for Operand {
    fn from(input: Input) -> Self {
        Operand::Input(input)
    }
}

impl From<i64> for Operand {
    fn from(number: i64) -> Self {
        Operand::Number(number)
    }
}

impl Operand {
    /// The place in the memory that it names, if any.
    pub(super) fn place(self) -> Option<Place> {
        match self {
            Operand::Memory(place) | Operand::EndingWith(place) => Some(place),
            _ => None,
        }
    }

    /// The words that it has; for a number, the fewest that hold it.
    pub(super) fn words(self) -> u16 {
        match self {
            Operand::Memory(place) | Operand::Inbox(place) => place.words,
            Operand::Input(Input::Status) => 1,
            Operand::Input(_) => 2,
            Operand::Number(number) => (64 - number.leading_zeros()).div_ceil(16).max(1) as u16,
            Operand::EndingWith(_) => NUMBER_WORDS,
        }
    }
}

#[derive(Clone)]
pub(super) enum Destination {
    Label(&'static str),
    Routine(Routine),
    Caller,
}

#[derive(Clone)]
pub(super) enum Action {
    Compute {
        opcode: Opcode,
        target: Operand,
        source: Operand,
        source_words: u16,
    },
    Out {
        commands: u16,
        value: Operand,
    },
    Branch {
        kind: BranchKind,
        condition: Option<Condition>,
        destination: Destination,
    },
}

/// An instruction whose addresses are not known yet.
#[derive(Clone)]
pub(super) struct Line {
    pub action: Action,
    /// The return that followed it is folded in.
    pub returns: bool,
    /// The temporaries that wired logic reads while this call lasts.
    pub lent: Vec<Place>,
}

impl Line {
    /// Whether the next line can follow it.
    pub fn continues(&self) -> bool {
        match self.action {
            Action::Branch {
                kind, condition, ..
            } => kind == BranchKind::Call || condition.is_some(),
            _ => !self.returns,
        }
    }

    /// Whether it can return from its routine.
    pub fn can_return(&self) -> bool {
        self.returns
            || match self.action {
                Action::Compute { opcode, .. } => opcode.requirement().is_some(),
                Action::Out { .. } => false,
                Action::Branch { kind, .. } => kind == BranchKind::Return,
            }
    }
}

pub(in crate::sync) struct Code {
    pub(super) lines: Vec<Line>,
    pub(super) labels: Vec<(&'static str, usize)>,
    capacity: Capacity,
}

/// The instructions that write a whole number.
macro_rules! writing {
    ($($name:ident: $opcode:ident,)*) => {
        $(#[track_caller]
        pub fn $name(&mut self, target: Place, source: impl Into<Operand>) {
            self.compute(Opcode::$opcode, whole(target.into()), source.into());
        })*
    };
}

/// The instructions that write nothing, and whose target can therefore be a constant.
macro_rules! comparing {
    ($($name:ident: $opcode:ident,)*) => {
        $(#[track_caller]
        pub fn $name(&mut self, target: impl Into<Operand>, source: impl Into<Operand>) {
            self.compute(Opcode::$opcode, whole(target.into()), source.into());
        })*
    };
}

#[track_caller]
fn whole(target: Operand) -> Operand {
    match target {
        Operand::Memory(place) if place.words == NUMBER_WORDS => target,
        Operand::Number(_) => target,
        _ => panic!("the target must be a whole number in the memory, and is {target:?}"),
    }
}

impl Code {
    /// Whether the program is for the large size, which does more.
    pub fn is_large(&self) -> bool {
        self.capacity.is_large
    }

    /// Whether the servo is to start gently.
    pub fn starts_gently(&self) -> bool {
        self.capacity.starts_gently
    }

    writing! {
        load: Load,
        load_signed: LoadSigned,
        load_indexed: LoadIndexed,
        add: Add,
        add_with_carry: AddWithCarry,
        subtract: Subtract,
        and: And,
    }

    comparing! {
        compare: Compare,
        require_equal: RequireEqual,
        require_unequal: RequireUnequal,
        require_less: RequireLess,
        require_at_least: RequireAtLeast,
    }

    /// The target may be short, if the mask is no longer.
    #[track_caller]
    pub fn test(&mut self, target: impl Into<Operand>, mask: impl Into<Operand>) {
        let (target, mask) = (target.into(), mask.into());
        match target {
            Operand::Memory(place) if place.words >= mask.words() => {
                self.compute(Opcode::Test, target, mask);
            }
            _ => self.compute(Opcode::Test, whole(target), mask),
        }
    }

    /// Writes the target's words, which may be fewer than four, from the source's lowest.
    #[track_caller]
    pub fn put(&mut self, target: Place, source: impl Into<Operand>) {
        let source = source.into();
        let fits = match source {
            Operand::Number(_) => source.words() <= target.words,
            _ => source.words() >= target.words,
        };
        assert!(
            fits && target.words <= NUMBER_WORDS,
            "{source:?} does not suit {target:?}"
        );
        self.push(Action::Compute {
            opcode: Opcode::Put,
            target: target.into(),
            source,
            source_words: target.words,
        });
    }

    /// Adds 1 to a counter of one word. The three words below it are rewritten as they are, and the
    /// flags mean nothing afterwards.
    #[track_caller]
    pub fn increment(&mut self, counter: Place) {
        assert_eq!(counter.words, 1, "a counter has one word");
        self.compute(Opcode::Add, Operand::EndingWith(counter), (1 << 48).into());
    }

    /// Sends the value's lowest word with these commands, from [`to`](crate::sync::instruction::to).
    #[track_caller]
    pub fn out(&mut self, commands: u16, value: impl Into<Operand>) {
        let value = value.into();
        assert!(
            matches!(value, Operand::Memory(_) | Operand::Number(0..=0xFFFF)),
            "an out sends a word of the memory or a constant, and not {value:?}"
        );
        self.push(Action::Out { commands, value });
    }

    #[track_caller]
    pub fn label(&mut self, name: &'static str) {
        let is_new = self.labels.iter().all(|&(other, _)| other != name);
        assert!(is_new, "the label {name} is used twice");
        self.labels.push((name, self.lines.len()));
    }

    pub fn jump(&mut self, label: &'static str) {
        self.branch(BranchKind::Jump, None, Destination::Label(label));
    }

    pub fn jump_if(&mut self, condition: Condition, label: &'static str) {
        self.branch(BranchKind::Jump, Some(condition), Destination::Label(label));
    }

    pub fn call(&mut self, routine: impl Fn(&mut Code) + 'static) {
        self.enter(BranchKind::Call, None, routine);
    }

    pub fn call_if(&mut self, condition: Condition, routine: impl Fn(&mut Code) + 'static) {
        self.enter(BranchKind::Call, Some(condition), routine);
    }

    /// A call during which wired logic reads these temporaries, so they must keep their values.
    pub fn call_lending(&mut self, lent: &[Place], routine: impl Fn(&mut Code) + 'static) {
        self.call(routine);
        let call = self.lines.len() - 1;
        self.lines[call].lent = lent.to_vec();
    }

    /// Leaves for a routine that will return to this one's caller. It takes no room on the stack,
    /// and as a routine's last line often none in the ROM, where the other routine is put next.
    pub fn tail_call(&mut self, routine: impl Fn(&mut Code) + 'static) {
        self.enter(BranchKind::Jump, None, routine);
    }

    pub fn tail_call_if(&mut self, condition: Condition, routine: impl Fn(&mut Code) + 'static) {
        self.enter(BranchKind::Jump, Some(condition), routine);
    }

    /// Returns. It takes no word of the ROM, unless it follows a label or a branch.
    pub fn ret(&mut self) {
        let is_labelled = self.labels.iter().any(|&(_, at)| at == self.lines.len());
        match self.lines.last_mut() {
            Some(line) if !is_labelled && !matches!(line.action, Action::Branch { .. }) => {
                line.returns = true;
            }
            _ => self.branch(BranchKind::Return, None, Destination::Caller),
        }
    }

    pub fn return_if(&mut self, condition: Condition) {
        self.branch(BranchKind::Return, Some(condition), Destination::Caller);
    }

    #[track_caller]
    fn compute(&mut self, opcode: Opcode, target: Operand, source: Operand) {
        let source_words = source.words();
        assert!(source_words <= NUMBER_WORDS, "{source:?} is too long");
        self.push(Action::Compute {
            opcode,
            target,
            source,
            source_words,
        });
    }

    fn enter(
        &mut self,
        kind: BranchKind,
        condition: Option<Condition>,
        routine: impl Fn(&mut Code) + 'static,
    ) {
        self.branch(kind, condition, Destination::Routine(Routine::new(routine)));
    }

    fn branch(&mut self, kind: BranchKind, condition: Option<Condition>, destination: Destination) {
        self.push(Action::Branch {
            kind,
            condition,
            destination,
        });
    }

    fn push(&mut self, action: Action) {
        self.lines.push(Line {
            action,
            returns: false,
            lent: Vec::new(),
        });
    }
}
