//! The manager's network interface. A thread of its own hands each reply to whoever waits for that tag.

use super::frame::{Reply, Request};
use crate::error::Error;
use slotbar_hdl::protocol::{FRAME_WORDS, HEADER};
use slotbar_io::Socket;
use slotbar_spec::Mac;
use std::collections::HashMap;
use std::os::unix::net::UnixDatagram;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The least time after which a request is sent again.
const LEAST_TIMEOUT: Duration = Duration::from_millis(100);

/// The timeout is this many recent round trips, if that is longer. Virtual boards are slow.
const ROUND_TRIPS: u32 = 4;

/// How often the thread looks whether it is still needed.
const LOOK: Duration = Duration::from_millis(200);

/// The source address of an interface that has none of its own.
const NO_ADDRESS: Mac = Mac([0x02, b'S', b'B', b'M', 0, 1]);

type Transmit = dyn Fn(&[u8]) -> Result<(), Error> + Send + Sync;

#[derive(Default)]
struct Calls {
    waiting: HashMap<u32, Sender<Reply>>,
    /// The longest of the recent ones.
    round_trip: Duration,
}

struct Shared {
    name: String,
    address: Mac,
    transmit: Box<Transmit>,
    calls: Mutex<Calls>,
}

impl Shared {
    fn calls(&self) -> MutexGuard<'_, Calls> {
        self.calls.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A network interface that is cabled to a slotbar board. A clone is the same interface.
#[derive(Clone)]
pub struct Interface(Arc<Shared>);

impl Interface {
    /// Opens a raw socket on the interface of this name, which takes `CAP_NET_RAW`.
    pub fn open(name: &str) -> Result<Self, Error> {
        let (sending, mut receiving) = (Socket::open(name)?, Socket::open(name)?);
        let destination = std::array::from_fn(|byte| HEADER[byte / 2].to_be_bytes()[byte % 2]);
        receiving.join(Mac(destination))?;
        let receive = move || match receiving.receive(LOOK) {
            Ok(frame) => Reply::parse(frame?.0),
            // The next request that is sent tells of it.
            Err(_) => {
                std::thread::sleep(LOOK);
                None
            }
        };
        Ok(Self::start(
            name,
            sending.address,
            Box::new(move |frame| Ok(sending.send(frame)?)),
            receive,
        ))
    }

    /// The same over a socket that carries one frame in each datagram, as those of virtual boards do.
    pub fn over(name: &str, socket: UnixDatagram) -> Result<Self, Error> {
        let port = name.to_owned();
        let failed = move |cause: std::io::Error| Error::Board {
            port: port.clone(),
            cause: cause.to_string(),
        };
        let receiving = socket
            .set_read_timeout(Some(LOOK))
            .and_then(|()| socket.try_clone())
            .map_err(&failed)?;
        let receive = move || {
            let mut frame = [0; 2 * FRAME_WORDS + 1];
            let length = receiving.recv(&mut frame).ok()?;
            Reply::parse(&frame[..length])
        };
        let transmit = move |frame: &[u8]| socket.send(frame).map(drop).map_err(&failed);
        Ok(Self::start(name, NO_ADDRESS, Box::new(transmit), receive))
    }

    fn start(
        name: &str,
        address: Mac,
        transmit: Box<Transmit>,
        mut receive: impl FnMut() -> Option<Reply> + Send + 'static,
    ) -> Self {
        let shared = Arc::new(Shared {
            name: name.into(),
            address,
            transmit,
            calls: Mutex::default(),
        });
        let weak = Arc::downgrade(&shared);
        std::thread::spawn(move || {
            while let (reply, Some(shared)) = (receive(), weak.upgrade()) {
                if let Some(reply) = reply
                    && let Some(caller) = shared.calls().waiting.get(&reply.tag())
                {
                    let _ = caller.send(reply);
                }
            }
        });
        Self(shared)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// How long a reply may take before its request is taken to be lost.
    pub(super) fn timeout(&self) -> Duration {
        LEAST_TIMEOUT.max(self.0.calls().round_trip * ROUND_TRIPS)
    }

    pub(super) fn call(&self, request: &Request) -> Call {
        let (caller, replies) = mpsc::channel();
        self.0.calls().waiting.insert(request.tag, caller);
        Call {
            shared: Arc::clone(&self.0),
            tag: request.tag,
            frame: request.bytes(self.0.address),
            replies,
            sent: Instant::now(),
        }
    }
}

/// A request, which may be sent several times, and the wait for a reply to any of those.
pub(super) struct Call {
    shared: Arc<Shared>,
    tag: u32,
    frame: Vec<u8>,
    replies: Receiver<Reply>,
    sent: Instant,
}

impl Call {
    pub fn send(&mut self) -> Result<(), Error> {
        self.sent = Instant::now();
        (self.shared.transmit)(&self.frame)
    }

    pub fn wait(&self, timeout: Duration) -> Option<Reply> {
        let reply = self.replies.recv_timeout(timeout).ok()?;
        let mut calls = self.shared.calls();
        calls.round_trip = self.sent.elapsed().max(calls.round_trip * 15 / 16);
        Some(reply)
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.shared.calls().waiting.remove(&self.tag);
    }
}
