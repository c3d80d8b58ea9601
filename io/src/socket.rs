//! A packet socket for one EtherType on one interface. Linux gives such a socket none of the frames that
//! leave by that interface.

use crate::error::{Error, listed};
use nix::errno::Errno;
use nix::ifaddrs::getifaddrs;
use nix::libc;
use nix::net::if_::InterfaceFlags;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::socket::{
    AddressFamily, ControlMessageOwned, LinkAddr, MsgFlags, SockFlag, SockType, SockaddrLike, bind,
    recvmsg, send, setsockopt, socket, sockopt,
};
use nix::sys::time::TimeSpec;
use slotbar_spec::Mac;
use slotbar_spec::frame::{MAX_FRAME_BYTES, PROCESS_DATA_HEADER};
use std::io::IoSliceMut;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::time::{Duration, Instant, SystemTime};

/// A longer timeout is none.
const FOR_EVER: Duration = Duration::from_secs(i32::MAX as u64);

/// A packet socket for the EtherType of process data and management frames.
#[derive(Debug)]
pub struct Socket {
    fd: OwnedFd,
    interface: String,
    index: i32,
    /// The interface's own address.
    pub address: Mac,
    /// It is longer than any stream's frame, so a frame that is cut short to fit matches none.
    frame: Vec<u8>,
    timestamp: Vec<u8>,
}

fn unusable(interface: &str, cause: String) -> Error {
    Error::Interface {
        interface: interface.into(),
        cause,
    }
}

fn failure(interface: &str, cause: Errno) -> Error {
    let cause = match cause {
        Errno::ENETDOWN => format!("it is down; run: sudo ip link set {interface} up"),
        Errno::ENXIO | Errno::ENODEV => "it is gone".into(),
        Errno::EMSGSIZE => "its MTU is too small for a stream's frames".into(),
        other => other.desc().into(),
    };
    unusable(interface, cause)
}

/// The index and the address of an Ethernet interface that is up.
fn find(interface: &str) -> Result<(i32, Mac), Error> {
    let all = getifaddrs().map_err(|cause| failure(interface, cause))?;
    let cards = all.filter_map(|it| {
        let link = *it.address?.as_link_addr()?;
        let address = link
            .addr()
            .filter(|_| link.hatype() == libc::ARPHRD_ETHER)?;
        Some((it, link.ifindex() as i32, Mac(address)))
    });
    let cards: Vec<_> = cards.collect();
    match cards.iter().find(|it| it.0.interface_name == interface) {
        Some((it, index, address)) if it.flags.contains(InterfaceFlags::IFF_UP) => {
            Ok((*index, *address))
        }
        Some(_) => Err(failure(interface, Errno::ENETDOWN)),
        None => {
            let others = match listed(cards.iter().map(|it| &*it.0.interface_name)) {
                names if names.is_empty() => "nor any other".into(),
                names => format!("only {names}"),
            };
            let cause = format!("there is no such Ethernet interface, {others}");
            Err(unusable(interface, cause))
        }
    }
}

/// The address at which a socket gets the frames of slotbar's EtherType from one interface.
fn link_address(index: i32) -> Option<LinkAddr> {
    let address = libc::sockaddr_ll {
        sll_family: libc::AF_PACKET as u16,
        sll_protocol: u16::from_ne_bytes([PROCESS_DATA_HEADER[0], PROCESS_DATA_HEADER[1]]),
        sll_ifindex: index,
        sll_hatype: 0,
        sll_pkttype: 0,
        sll_halen: 0,
        sll_addr: [0; 8],
    };
    // SAFETY: the pointer is to a whole address of the family that it states, which is copied.
    unsafe { LinkAddr::from_raw((&raw const address).cast(), None) }
}

impl Socket {
    pub fn open(interface: &str) -> Result<Self, Error> {
        let (index, address) = find(interface)?;
        let failed = |cause| failure(interface, cause);
        // With no protocol it hears nothing until it is bound, and so nothing from other interfaces.
        let flags = SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK;
        let fd = match socket(AddressFamily::Packet, SockType::Raw, flags, None) {
            Err(Errno::EPERM | Errno::EACCES) => {
                let program = std::env::current_exe().unwrap_or("PROGRAM".into());
                return Err(Error::Rights { program });
            }
            other => other.map_err(failed)?,
        };
        setsockopt(&fd, sockopt::ReceiveTimestampns, &true).map_err(failed)?;
        let place = link_address(index).ok_or(Errno::EAFNOSUPPORT);
        place
            .and_then(|place| bind(fd.as_raw_fd(), &place))
            .map_err(failed)?;
        Ok(Self {
            fd,
            interface: interface.into(),
            index,
            address,
            frame: vec![0; MAX_FRAME_BYTES as usize],
            timestamp: nix::cmsg_space!(TimeSpec),
        })
    }

    /// Has the card's address filter pass frames for `address`, for as long as this socket lasts.
    pub fn join(&self, address: Mac) -> Result<(), Error> {
        let kind = match address.is_group() {
            true => libc::PACKET_MR_MULTICAST,
            false if address == self.address => return Ok(()),
            false => libc::PACKET_MR_UNICAST,
        };
        let [a, b, c, d, e, f] = address.0;
        let request = libc::packet_mreq {
            mr_ifindex: self.index,
            mr_type: kind as u16,
            mr_alen: 6,
            mr_address: [a, b, c, d, e, f, 0, 0],
        };
        // SAFETY: this option takes such a request, of this size, and keeps no pointer to it.
        let outcome = unsafe {
            libc::setsockopt(
                self.fd.as_raw_fd(),
                libc::SOL_PACKET,
                libc::PACKET_ADD_MEMBERSHIP,
                (&raw const request).cast(),
                size_of_val(&request) as libc::socklen_t,
            )
        };
        Errno::result(outcome).map(drop).map_err(|cause| {
            let cause = format!("it cannot listen to {address}: {}", cause.desc());
            unusable(&self.interface, cause)
        })
    }

    /// It never waits. A frame for which the interface's queue has no room is lost, as on a bad cable.
    pub fn send(&self, frame: &[u8]) -> Result<(), Error> {
        match send(self.fd.as_raw_fd(), frame, MsgFlags::empty()) {
            Ok(_) | Err(Errno::EAGAIN | Errno::ENOBUFS) => Ok(()),
            Err(cause) => Err(failure(&self.interface, cause)),
        }
    }

    /// The oldest frame in the queue, and when the kernel got it. None after `timeout`, or a signal.
    pub fn receive(&mut self, timeout: Duration) -> Result<Option<(&[u8], Instant)>, Error> {
        let mut waiting = [PollFd::new(self.fd.as_fd(), PollFlags::POLLIN)];
        let timeout = (timeout < FOR_EVER).then(|| timeout.into());
        match ppoll(&mut waiting, timeout, None).and_then(|_| self.read()) {
            Ok((length, arrived)) => Ok(Some((&self.frame[..length], arrived))),
            Err(Errno::EAGAIN | Errno::EINTR) => Ok(None),
            Err(cause) => Err(failure(&self.interface, cause)),
        }
    }

    fn read(&mut self) -> Result<(usize, Instant), Errno> {
        let (fd, mut parts) = (self.fd.as_raw_fd(), [IoSliceMut::new(&mut self.frame)]);
        let message = recvmsg::<()>(fd, &mut parts, Some(&mut self.timestamp), MsgFlags::empty())?;
        let queued = message.cmsgs()?.find_map(|control| match control {
            ControlMessageOwned::ScmTimestampns(time) => {
                (SystemTime::UNIX_EPOCH + time.into()).elapsed().ok()
            }
            _ => None,
        });
        let now = Instant::now();
        let arrived = queued.and_then(|queued| now.checked_sub(queued));
        Ok((message.bytes, arrived.unwrap_or(now)))
    }
}
