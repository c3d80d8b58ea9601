//! A process image on a network interface.

use crate::error::Error;
use crate::image::{Input, ProcessImage};
use crate::socket::Socket;
use slotbar_plan::Network;
use std::time::{Duration, Instant};

/// One call takes no more frames than this, so it ends even if they come faster than it reads.
const MOST_FRAMES: usize = 4096;

/// One device of a network, on a raw socket. [`ProcessImage`] says how its fields are named.
///
/// It starts no thread, and sends only in [`send`](Self::send). So if the program hangs or ends, the
/// switches make the outputs safe.
#[derive(Debug)]
pub struct Controller {
    image: ProcessImage,
    socket: Socket,
}

impl Controller {
    /// Acts as `device` on `interface`, and joins the addresses of the streams that it listens to.
    pub fn open(network: &Network, device: &str, interface: &str) -> Result<Self, Error> {
        Self::with_image(ProcessImage::new(network, device)?, interface)
    }

    /// The same, for an image whose outputs may have been set already.
    pub fn with_image(image: ProcessImage, interface: &str) -> Result<Self, Error> {
        let socket = Socket::open(interface)?;
        image.addresses().try_for_each(|it| socket.join(it))?;
        Ok(Self { image, socket })
    }

    /// Its outputs and inputs.
    pub fn image(&self) -> &ProcessImage {
        &self.image
    }

    /// Does [`ProcessImage::set`]. The value leaves with each [`send`](Self::send) from now on.
    pub fn set(&mut self, name: &str, value: &[u8]) -> Result<(), Error> {
        self.image.set(name, value)
    }

    /// Does [`ProcessImage::input`], on the frames that have been [received](Self::receive).
    pub fn input(&self, name: &str) -> Result<Input<'_>, Error> {
        self.image.input(name)
    }

    /// Sends a frame of each of the device's streams, without waiting. To keep the outputs up, call it
    /// several times in each [`stale`](ProcessImage::stale). Only a standard device can send.
    pub fn send(&mut self) -> Result<(), Error> {
        let mut frames = self.image.encode(self.socket.address)?;
        frames.try_for_each(|frame| self.socket.send(frame))
    }

    /// Waits up to `timeout` for a frame of the device's streams, and then takes all that have come, so
    /// the inputs are the newest. It gives their number. A signal ends the wait early.
    pub fn receive(&mut self, timeout: Duration) -> Result<usize, Error> {
        let (mut frames, mut wait) = (0, timeout);
        while frames < MOST_FRAMES && self.receive_one(wait)? {
            (frames, wait) = (frames + 1, Duration::ZERO);
        }
        Ok(frames)
    }

    /// The same, but it takes only the oldest frame, for a program that must see each. It gives whether
    /// there was one.
    pub fn receive_one(&mut self, timeout: Duration) -> Result<bool, Error> {
        let began = Instant::now();
        let left = || timeout.saturating_sub(began.elapsed());
        while let Some((frame, arrived)) = self.socket.receive(left())? {
            if self.image.decode(frame, arrived) {
                return Ok(true);
            }
            if arrived.duration_since(began) > timeout {
                break;
            }
        }
        Ok(false)
    }
}
