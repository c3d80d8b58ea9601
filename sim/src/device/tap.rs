//! A TAP interface of the Linux kernel. It lasts as long as this does.
//!
//! The kernel's side runs hundreds of times faster than the cable. So a frame of a held stream takes the
//! place of an earlier one that still waits, and a program that sends them at any rate builds no queue.

use crate::error::Error;
use crate::frame::{FCS_BYTES, with_fcs};
use slotbar_plan::Mac;
use slotbar_spec::frame::{MAX_GREEN_BYTES, MIN_FRAME_BYTES};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::UnixDatagram;

/// While so many frames wait for the cable, the rest stay with the kernel.
const MOST_WAITING: usize = 256;

/// So many are read at a time, which is more than the kernel queues.
const MOST_READS: usize = 2048;

pub(crate) struct Tap {
    file: File,
    /// The addresses of its device's held streams.
    held: Vec<Mac>,
    waiting: VecDeque<Vec<u8>>,
}

fn create(name: &str) -> io::Result<File> {
    // SAFETY: the request is plain data, for which all zeros are valid.
    let mut request: libc::ifreq = unsafe { std::mem::zeroed() };
    if name.is_empty() || name.len() >= request.ifr_name.len() {
        return Err(io::Error::other("its name must have 1 to 15 bytes"));
    }
    for (place, byte) in request.ifr_name.iter_mut().zip(name.bytes()) {
        *place = byte as libc::c_char;
    }
    request.ifr_ifru.ifru_flags = (libc::IFF_TAP | libc::IFF_NO_PI) as libc::c_short;
    let file = File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_NONBLOCK)
        .open("/dev/net/tun")?;
    // SAFETY: this call takes a pointer to such a request, and keeps nothing of it.
    match unsafe { libc::ioctl(file.as_raw_fd(), libc::TUNSETIFF, &mut request) } {
        0 => Ok(file),
        _ => Err(io::Error::last_os_error()),
    }
}

impl Tap {
    pub fn open(name: &str, held: Vec<Mac>) -> Result<Self, Error> {
        let failed = |cause| {
            Error::System(format!(
                "cannot make the TAP interface {name}: {cause}; that takes root or CAP_NET_ADMIN"
            ))
        };
        Ok(Self {
            file: create(name).map_err(failed)?,
            held,
            waiting: VecDeque::new(),
        })
    }

    /// The same for a socket that carries one frame in each datagram.
    pub fn over(socket: &UnixDatagram, held: Vec<Mac>) -> Result<Self, Error> {
        let own = socket
            .set_nonblocking(true)
            .and_then(|()| socket.try_clone());
        let own =
            own.map_err(|cause| Error::System(format!("cannot use a device's socket: {cause}")))?;
        Ok(Self {
            file: OwnedFd::from(own).into(),
            held,
            waiting: VecDeque::new(),
        })
    }

    /// The next frame for the cable, padded and with its FCS.
    pub fn receive(&mut self) -> Option<Vec<u8>> {
        for _ in 0..MOST_READS {
            let has_room = self.waiting.len() < MOST_WAITING;
            let Some(frame) = has_room.then(|| self.read()).flatten() else {
                break;
            };
            let address = self.held.iter().find(|held| frame.starts_with(&held.0));
            let mut waiting = self.waiting.iter_mut();
            match address.and_then(|address| waiting.find(|it| it.starts_with(&address.0))) {
                Some(earlier) => *earlier = frame,
                None => self.waiting.push_back(frame),
            }
        }
        self.waiting.pop_front().map(with_fcs)
    }

    fn read(&mut self) -> Option<Vec<u8>> {
        // A read cuts a longer frame short. With one byte more it is still oversize.
        let mut frame = vec![0; MAX_GREEN_BYTES as usize - FCS_BYTES + 1];
        let length = self.file.read(&mut frame).ok()?;
        frame.truncate(length.max(MIN_FRAME_BYTES as usize - FCS_BYTES));
        Some(frame)
    }

    /// Gives the kernel a frame. An interface that is down drops it.
    pub fn send(&mut self, frame: &[u8]) {
        let _ = self.file.write_all(&frame[..frame.len() - FCS_BYTES]);
    }
}
