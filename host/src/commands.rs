//! Packs accesses to the register bus into the commands that a frame or a script carries.

use crate::link::Access;
use slotbar_hdl::protocol::{MOST_COUNT, MOST_STRIDE, Operation};

/// A command's first word and its address.
const HEAD_WORDS: usize = 2;

/// How many of the first accesses are of one kind and evenly spaced, and that space.
fn run(accesses: &[Access]) -> (usize, u16) {
    let step = |pair: &[Access]| {
        let stride = pair[1].0.wrapping_sub(pair[0].0);
        (pair[0].1.is_some() == pair[1].1.is_some() && stride <= MOST_STRIDE).then_some(stride)
    };
    let stride = accesses.get(..2).and_then(step);
    let pairs = accesses.windows(2).take(MOST_COUNT - 1);
    let further = pairs.take_while(|pair| stride.is_some() && step(pair) == stride);
    (1 + further.count(), stride.unwrap_or(0))
}

/// Appends as many of `accesses` as leave `words` no longer than `room`, and gives the place of each one's
/// value. The word for a value that is to be read is none.
pub(crate) fn pack(
    mut accesses: &[Access],
    words: &mut Vec<Option<u16>>,
    room: usize,
) -> Vec<usize> {
    let mut places = Vec::new();
    while let Some(&(address, value)) = accesses.first()
        && words.len() + HEAD_WORDS < room
    {
        let (count, stride) = run(accesses);
        let (taken, rest) = accesses.split_at(count.min(room - words.len() - HEAD_WORDS));
        let operation = value.map_or(Operation::Read, |_| Operation::Write);
        words.extend([Some(operation.word(stride, taken.len())), Some(address)]);
        places.extend(words.len()..words.len() + taken.len());
        words.extend(taken.iter().map(|&(_, value)| value));
        accesses = rest;
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn unpack(mut words: &[Option<u16>]) -> Vec<Access> {
        let mut accesses = Vec::new();
        while let [Some(command), Some(address), rest @ ..] = words {
            let (values, rest) = rest.split_at(usize::from(command & 0x3FF));
            for (&value, index) in values.iter().zip(0_u16..) {
                assert_eq!(command >> 14, if value.is_some() { 2 } else { 1 });
                accesses.push((address.wrapping_add(index * (command >> 10 & 15)), value));
            }
            words = rest;
        }
        assert!(words.is_empty());
        accesses
    }

    #[test]
    fn evenly_spaced_accesses_share_a_command() {
        let (accesses, mut words) = (
            Vec::from_iter((0..40).map(|n| (0x2003 + 4 * n, None))),
            Vec::new(),
        );
        assert_eq!(pack(&accesses, &mut words, 31), Vec::from_iter(2..31));
        assert_eq!(words[..2], [Some(0x501D), Some(0x2003)]);
    }

    proptest! {
        #[test]
        fn the_commands_are_the_first_accesses_in_order(
            accesses in prop::collection::vec((0_u16..24, prop::option::of(any::<u16>())), 1..60), room in 3_usize..99,
        ) {
            let mut words = Vec::new();
            let places = pack(&accesses, &mut words, room);
            prop_assert!(!places.is_empty() && words.len() <= room);
            prop_assert_eq!(&unpack(&words), &accesses[..places.len()]);
            prop_assert!(places.iter().zip(&accesses).all(|(&place, access)| words[place] == access.1));
        }
    }
}
