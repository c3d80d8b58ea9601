//! Random and damaged frames at every port, against the protocol's description.

use super::*;
use crate::frames::Random;
use std::collections::HashMap;

/// What the manual says that an agent does.
#[derive(Default)]
struct Expected {
    token: [u16; 2],
    asked: [bool; 4],
    written: HashMap<u16, u16>,
}

impl Expected {
    fn execute(&mut self, words: &mut [u16], may_write: bool) {
        let mut at = 0;
        while let Some(&[command, first]) = words.get(at..at + 2)
            && (1..=2).contains(&(command >> 14))
            && command & 0x3FF != 0
        {
            at += 2;
            for (index, word) in (0..command & 0x3FF).zip(&mut words[at..]) {
                let address = first + index * (command >> 10 & 15);
                match command >> 14 {
                    1 => *word = self.written.get(&address).copied().unwrap_or(0),
                    _ if may_write => drop(self.written.insert(address, *word)),
                    _ => {}
                }
                at += 1;
            }
        }
    }

    /// The frame that leaves for a good one, if any.
    fn answer(&mut self, port: usize, mut words: Vec<u16>) -> Option<(usize, Vec<u16>)> {
        let (kind, legs, place) = (
            words[0] & 0xC000,
            usize::from(words[0] >> 5 & 31),
            usize::from(words[0] & 31),
        );
        if kind == REPLY && self.asked[port] {
            return Some((MANAGER, words));
        }
        if kind >= REPLY || port != MANAGER || legs > 24 || place > legs {
            return None;
        }
        if place < legs {
            let (turn, hops) = (
                usize::from(words[5 + place] >> 13),
                words[5 + place] & 0x1FFF,
            );
            if hops == 0 || !(1..4).contains(&turn) {
                return None;
            }
            words[5 + place] -= 1;
            words[0] += u16::from(hops == 1);
            self.asked[(port + turn) % 4] = true;
            return Some(((port + turn) % 4, words));
        }
        let may_write = kind == WRITE && words[3..5] == self.token;
        words[3..5].copy_from_slice(&self.token);
        if may_write {
            self.token = [words[1], words[2]];
        }
        words[0] = REPLY | (port as u16) << 10 | words[0] & 0x3FF;
        self.execute(&mut words[5 + legs..], may_write);
        Some((port, words))
    }
}

/// Mostly a request that makes sense. Every word that could be an address is one of the script's, where a write
/// does no harm, however the commands come to be read.
fn random_body(random: &mut Random, token: [u16; 2]) -> Vec<u16> {
    let mut any = |bound: usize| random.below(bound) as u16;
    let legs = [0, 0, any(3), any(32)][usize::from(any(4))];
    let place = [legs, legs, any(usize::from(legs) + 1), any(32)][usize::from(any(4))];
    let kind = [WRITE, WRITE, READ, any(4) << 14][usize::from(any(4))];
    let mut words = vec![
        kind | any(8) << 10 | legs << 5 | place,
        any(1 << 16),
        any(1 << 16),
        token[0],
        token[1],
    ];
    if any(4) == 0 {
        words[3 + usize::from(any(2))] ^= 1 << any(16);
    }
    words.extend((0..legs).map(|_| any(6) << 13 | any(4)));
    while words.len() < 37 {
        let count = [1, 1 + any(8), 1 + any(8), any(1024)][usize::from(any(4))];
        let operation = [1, 2, 2, any(4)][usize::from(any(4))];
        words.extend([operation << 14 | any(16) << 10 | count, 0xC000 + any(64)]);
        words.extend((0..count).map(|_| any(1 << 16)));
    }
    words.truncate(37);
    words
}

/// `scripts/fuzz` asks for more cases.
#[test]
fn the_agent_does_only_what_is_described_however_its_frames_are_changed() {
    let cases = std::env::var("PROPTEST_CASES").map_or(600, |cases| cases.parse().unwrap());
    let (mut bench, mut expected, mut random) = (bench(), Expected::default(), Random(cases));
    let mut answered = 0;
    for case in 0..cases {
        let port = [MANAGER, random.below(4)][usize::from(random.below(4) == 0)];
        let words = random_body(&mut random, expected.token);
        let mut bytes = frame(&words);
        let is_good = random.below(4) != 0;
        if !is_good {
            bytes.truncate(90);
            match random.below(4) {
                0 => bytes[[0, 2, 5, 12, 13, 14, 15][random.below(7)]] ^= 1 << random.below(8),
                1 => bytes.truncate(random.below(90)),
                2 => bytes.resize(91 + random.below(200), 0),
                _ => {}
            }
            bytes = with_fcs(bytes);
            if bytes == frame(&words) {
                bytes[random.below(94)] ^= 1 << random.below(8);
            }
        }
        // A reply is passed back for at least 0.67 s after a request, so a long run keeps asking.
        if case % 1000 == 999 {
            for turn in 1..4 {
                let words = body(READ | 1 << 5, 0, 0, &[turn << 13 | 1]);
                assert_eq!(
                    exchange(&mut bench, MANAGER, &frame(&words)),
                    Vec::from_iter(expected.answer(MANAGER, words))
                );
            }
        }
        let wanted = Vec::from_iter(
            is_good
                .then(|| expected.answer(port, words.clone()))
                .flatten(),
        );
        answered += wanted.len() as u64;
        assert_eq!(
            exchange(&mut bench, port, &bytes),
            wanted,
            "case {case} at port {port}: {words:04x?}"
        );
    }
    assert!(
        answered > cases / 4 && expected.written.len() > 20,
        "{answered}"
    );
    for address in 0xC000..0xC280 {
        assert_eq!(
            bench.read(address),
            expected.written.get(&address).copied().unwrap_or(0)
        );
    }
}
