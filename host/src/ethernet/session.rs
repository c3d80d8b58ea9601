//! Reaches one board's register bus by management frames. A request is repeated until it has its reply, and
//! the board's token sees to it that its writes happen once.

use super::frame::{Reply, Request, Route};
use super::interface::Interface;
use crate::error::Error;
use crate::link::Access;
use std::time::Duration;

/// How often a request is sent. Each wait is twice the one before.
const ATTEMPTS: u32 = 6;

/// How often a port is asked whether it has a board, in the first half of the wait.
const PROBES: u32 = 4;

/// Tells how much of a wait is over by a board's own time, which suits a slow virtual board too.
pub(crate) type Clock<'a> = &'a mut dyn FnMut() -> Result<f64, Error>;

pub(crate) struct Session {
    interface: Interface,
    pub route: Route,
    /// What messages call the board.
    pub name: String,
    /// The port at which its requests come.
    pub ingress: usize,
    /// The board's token, as the last reply left it.
    pub token: u32,
    /// This session has set that token.
    is_claimed: bool,
}

impl Session {
    pub fn new(interface: &Interface, route: Route, name: String) -> Self {
        Self {
            interface: interface.clone(),
            route,
            name,
            ingress: 0,
            token: 0,
            is_claimed: false,
        }
    }

    /// A session with the board that is one further, where this one adds `turn` to its ingress.
    pub fn beyond(&self, turn: usize, name: String) -> Result<Self, Error> {
        let route = self.route.then(turn);
        let route = route.ok_or_else(|| {
            self.failure("the way to the boards behind it has more turns than a frame holds")
        })?;
        Ok(Self::new(&self.interface, route, name))
    }

    fn failure(&self, cause: &str) -> Error {
        Error::Board {
            port: self.name.clone(),
            cause: cause.into(),
        }
    }

    fn ask(&mut self, request: &Request) -> Result<Reply, Error> {
        let (mut call, timeout) = (self.interface.call(request), self.interface.timeout());
        for attempt in 0..ATTEMPTS {
            call.send()?;
            if let Some(reply) = call.wait(timeout * (1 << attempt)) {
                return Ok(reply);
            }
        }
        Err(self.failure(
            "no slotbar board answers; check the cable, and that the board is blank or was loaded with this \
             computer as its manager",
        ))
    }

    /// Notes what a reply says of the board. `written` is the tag of a request that may write.
    fn note(&mut self, reply: &Reply, written: Option<u32>) -> Result<(), Error> {
        let is_expected = reply.token() == self.token || Some(reply.token()) == written;
        if !is_expected && (self.is_claimed || written.is_some()) {
            return Err(self.failure(
                "it has lost power or been replaced, or another program is managing it; try again",
            ));
        }
        (self.token, self.ingress) = (written.unwrap_or(reply.token()), reply.ingress());
        Ok(())
    }

    /// Gives the board a new token, so that no request from before can write any more.
    pub fn claim(&mut self) -> Result<(), Error> {
        // A request that was still on its way may have changed the token, so it takes a second try.
        for _ in 0..2 {
            let request = Request::new(&self.route, Some(self.token));
            let found = self.ask(&request)?.token();
            self.is_claimed = found == self.token || found == request.tag;
            self.token = if self.is_claimed { request.tag } else { found };
            if self.is_claimed {
                return Ok(());
            }
        }
        Err(self.failure("another program is managing it; try again"))
    }

    /// Carries the accesses out in order, and gives each read's value.
    pub fn exchange(&mut self, accesses: &[Access]) -> Result<Vec<u16>, Error> {
        let writes = accesses.iter().any(|access| access.1.is_some());
        if writes && !self.is_claimed {
            self.claim()?;
        }
        let mut values = Vec::new();
        while values.len() < accesses.len() {
            let mut request = Request::new(&self.route, writes.then_some(self.token));
            let places = request.add(&accesses[values.len()..]);
            let reply = self.ask(&request)?;
            self.note(&reply, writes.then_some(request.tag))?;
            values.extend(places.into_iter().map(|place| reply.words[place]));
        }
        Ok(values)
    }

    /// The same for reads, where there may be no board. It gives none once `clock` has reached 1.
    pub fn probe(&mut self, reads: &[Access], clock: Clock) -> Result<Option<Vec<u16>>, Error> {
        let mut request = Request::new(&self.route, None);
        let places = request.add(reads);
        let mut call = self.interface.call(&request);
        call.send()?;
        let (mut reply, mut sent) = (call.wait(self.interface.timeout()), 1);
        while reply.is_none() {
            let share = clock()?;
            reply = call.wait(Duration::ZERO);
            if sent < PROBES && share * 2.0 >= f64::from(sent) / f64::from(PROBES) {
                call.send()?;
                sent += 1;
            } else if share >= 1.0 {
                break;
            }
        }
        let Some(reply) = reply else {
            return Ok(None);
        };
        self.note(&reply, None)?;
        let first = places.iter().map(|&place| reply.words[place]);
        Ok(Some(
            first
                .chain(self.exchange(&reads[places.len()..])?)
                .collect(),
        ))
    }

    /// The four timestamps of one exchange across the route's last cable.
    pub fn stamps(&mut self) -> Result<[u32; 4], Error> {
        Ok(self.ask(&Request::timed(&self.route))?.stamps())
    }
}
