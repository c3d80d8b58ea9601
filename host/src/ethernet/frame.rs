//! Writes management requests, and reads their replies. A frame here has no FCS.

use crate::commands;
use crate::link::Access;
use slotbar_hdl::protocol::*;
use slotbar_spec::Mac;

const MOST_HOPS: u16 = (1 << TURN_SHIFT) - 1;

/// The way from the manager to a board: at each board before it, what is added to the ingress to get the egress.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Route {
    legs: Vec<u16>,
}

impl Route {
    /// The way to the board that is one further, unless a frame has no room for it.
    pub fn then(&self, turn: usize) -> Option<Self> {
        let (mut legs, turn) = (self.legs.clone(), turn as u16);
        match legs.last_mut() {
            Some(leg) if *leg >> TURN_SHIFT == turn && *leg & MOST_HOPS < MOST_HOPS => *leg += 1,
            _ => legs.push(turn << TURN_SHIFT | 1),
        }
        (legs.len() <= MOST_LEGS).then_some(Self { legs })
    }
}

pub(super) struct Request {
    words: Vec<Option<u16>>,
    pub tag: u32,
}

fn halves(number: u32) -> [u16; 2] {
    [number as u16, (number >> 16) as u16]
}

impl Request {
    /// A request with no commands. With the board's `token`, it may write.
    pub fn new(route: &Route, token: Option<u32>) -> Self {
        let tag = fastrand::u32(1..);
        let kind = token.map_or(Kind::Read, |_| Kind::Write) as u16;
        let control = kind << KIND_SHIFT | (route.legs.len() as u16) << ROUTE_LENGTH_SHIFT;
        let words = [
            &HEADER[..],
            &[control],
            &halves(tag),
            &halves(token.unwrap_or(0)),
            &route.legs,
        ];
        Self {
            words: words.concat().into_iter().map(Some).collect(),
            tag,
        }
    }

    /// A request for the timestamps of the route's last cable.
    pub fn timed(route: &Route) -> Self {
        let mut request = Self::new(route, None);
        request.words[CONTROL] = request.words[CONTROL].map(|control| control | TIMED);
        request
    }

    /// Adds as many of `accesses` as fit, and gives the place of each one's value in the reply.
    pub fn add(&mut self, accesses: &[Access]) -> Vec<usize> {
        commands::pack(accesses, &mut self.words, FRAME_WORDS)
    }

    pub fn bytes(&self, source: Mac) -> Vec<u8> {
        let words = self.words.iter().map(|word| word.unwrap_or(0));
        let mut bytes: Vec<_> = words.flat_map(u16::to_be_bytes).collect();
        bytes[2 * SOURCE.start..2 * SOURCE.end].copy_from_slice(&source.0);
        bytes.resize(2 * FRAME_WORDS, 0);
        bytes
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reply {
    pub words: [u16; FRAME_WORDS],
}

impl Reply {
    /// None for any frame but a reply.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (pairs, []) = bytes.as_chunks() else {
            return None;
        };
        let words = <[[u8; 2]; FRAME_WORDS]>::try_from(pairs)
            .ok()?
            .map(u16::from_be_bytes);
        let mut header = (0..HEADER.len()).filter(|word| !SOURCE.contains(word));
        let is_reply = header.all(|word| words[word] == HEADER[word])
            && words[CONTROL] >> KIND_SHIFT == Kind::Reply as u16;
        is_reply.then_some(Self { words })
    }

    fn number(&self, at: usize) -> u32 {
        u32::from(self.words[at]) | u32::from(self.words[at + 1]) << 16
    }

    pub fn tag(&self) -> u32 {
        self.number(TAG)
    }

    /// The board's token as the request came.
    pub fn token(&self) -> u32 {
        self.number(TOKEN)
    }

    /// The port at which it came.
    pub fn ingress(&self) -> usize {
        usize::from(self.words[CONTROL] >> INGRESS_SHIFT & 7)
    }

    /// Those of a timed request.
    pub fn stamps(&self) -> [u32; 4] {
        std::array::from_fn(|stamp| self.number(STAMPS + 2 * stamp))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn a_line_is_one_leg_and_a_route_ends_where_the_frame_has_no_room() {
        let line = (0..1000).try_fold(Route::default(), |route, _| route.then(1));
        assert_eq!(line.unwrap().legs, [0x2000 | 1000]);
        let winding =
            |hops| (0..hops).try_fold(Route::default(), |route, hop| route.then(1 + hop % 2));
        let mut longest = Request::new(&winding(MOST_LEGS).unwrap(), None);
        assert_eq!(longest.add(&[(0, None); 9]).len(), 6);
        assert_eq!(winding(MOST_LEGS + 1), None);
    }

    proptest! {
        #[test]
        fn a_frame_is_a_reply_only_with_its_length_header_and_kind(
            changes in prop::collection::vec((0_usize..90, any::<u8>()), 0..4),
            length in prop_oneof![Just(90_usize), 0_usize..200],
        ) {
            let request = Request::new(&Route::default(), None);
            let mut good = request.bytes(Mac([2; 6]));
            prop_assert_eq!(Reply::parse(&good), None);
            good[16] = 0x80;
            prop_assert_eq!(Reply::parse(&good).map(|reply| reply.tag()), Some(request.tag));
            let mut bytes = good.clone();
            changes.into_iter().for_each(|(place, byte)| bytes[place] = byte);
            let is_reply = bytes[..6] == good[..6] && bytes[12..16] == good[12..16] && bytes[16] >> 6 == 2;
            bytes.resize(length, 0);
            prop_assert_eq!(Reply::parse(&bytes).is_some(), is_reply && length == 90);
        }
    }
}
