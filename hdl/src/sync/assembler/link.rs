//! Lays out the routines that the first one leads to, and finds where each branch goes.

use super::code::{Action, Code, Destination, Line, Routine};
use super::error::Error;
use crate::sync::capacity::Capacity;
use crate::sync::instruction::BranchKind;

/// A line at its place in the ROM.
pub(super) struct Linked {
    pub line: Line,
    pub routine: &'static str,
    /// The address of a jump's or a call's destination.
    pub destination: Option<usize>,
}

/// The name of an address: a routine's, or `routine.label`.
pub(super) type Symbol = (String, usize);

/// The routines that `entry` leads to, itself first.
fn gather(entry: Routine, capacity: Capacity) -> Result<Vec<(Routine, Code)>, Error> {
    let (mut found, mut pending) = (Vec::<(Routine, _)>::new(), vec![entry]);
    while let Some(routine) = pending.pop() {
        if found.iter().any(|(other, _)| other.id == routine.id) {
            continue;
        }
        let code = routine.code(capacity);
        let length = code.lines.len();
        if code.lines.last().is_none_or(Line::continues)
            || code.labels.iter().any(|&(_, at)| at == length)
        {
            return Err(Error::FallsThrough(routine.name));
        }
        for line in code.lines.iter().rev() {
            if let Some(Destination::Routine(callee)) = destination(line) {
                pending.push(callee.clone());
            }
        }
        found.push((routine, code));
    }
    Ok(found)
}

/// Whether the last line of `code` is a tail call of `routine`.
fn ends_in(code: &Code, routine: &Routine) -> bool {
    matches!(
        code.lines.last().map(|line| &line.action),
        Some(Action::Branch {
            kind: BranchKind::Jump,
            destination: Destination::Routine(callee),
            ..
        }) if callee.id == routine.id
    )
}

/// Gives each routine its address. One that ends in a tail call runs straight on into its callee,
/// unless another routine has taken that place.
fn place(mut waiting: Vec<(Routine, Code)>) -> Vec<(Routine, Code, usize)> {
    let (mut placed, mut address, mut next) = (Vec::new(), 0, 0);
    while !waiting.is_empty() {
        let (routine, mut code) = waiting.remove(next);
        let callee = waiting.iter().position(|(other, _)| ends_in(&code, other));
        if callee.is_some() {
            code.lines.pop();
        }
        let is_first = |(other, _): &(Routine, _)| !waiting.iter().any(|(_, c)| ends_in(c, other));
        next = callee.or(waiting.iter().position(is_first)).unwrap_or(0);
        let length = code.lines.len();
        placed.push((routine, code, address));
        address += length;
    }
    placed
}

pub(super) fn link(
    entry: Routine,
    capacity: Capacity,
) -> Result<(Vec<Linked>, Vec<Symbol>), Error> {
    let placed = place(gather(entry, capacity)?);
    let (mut lines, mut symbols) = (Vec::new(), Vec::new());
    for (Routine { name: routine, .. }, code, start) in &placed {
        symbols.push((routine.to_string(), *start));
        let labels = || code.labels.iter().map(|&(label, at)| (label, start + at));
        symbols.extend(labels().map(|(label, at)| (format!("{routine}.{label}"), at)));
        for line in &code.lines {
            let destination = match destination(line) {
                Some(&Destination::Label(label)) => {
                    let found = labels().find(|&(name, _)| name == label);
                    Some(found.ok_or(Error::UnknownLabel { routine, label })?.1)
                }
                Some(Destination::Routine(callee)) => {
                    let found = placed.iter().find(|(other, ..)| other.id == callee.id);
                    found.map(|&(.., start)| start)
                }
                _ => None,
            };
            lines.push(Linked {
                line: line.clone(),
                routine,
                destination,
            });
        }
    }
    Ok((lines, symbols))
}

fn destination(line: &Line) -> Option<&Destination> {
    match &line.action {
        Action::Branch { destination, .. } => Some(destination),
        _ => None,
    }
}
