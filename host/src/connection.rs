//! One board, on its serial port or at its place in the cabling.

use crate::error::Error;
use crate::ethernet::{Clock, Interface, Route, Session};
use crate::link::{Access, Link};
use serialport::SerialPort;
use slotbar_hdl::{Feature, Hardware, Image, Register, VERSION};
use std::io::ErrorKind;
use std::ops::Range;
use std::time::Duration;

const BAUD: u32 = 115_200;

/// The silence after which a batch is sent again. A virtual board on a busy machine is slow.
const TIMEOUT: Duration = Duration::from_millis(1500);

/// The registers that say what a board is.
const IDENTITY: [Register; 4] = [
    Register::Version,
    Register::Ports,
    Register::Capabilities,
    Register::PortTypes,
];

/// The way to a board's register bus.
enum Transport {
    Serial(String, Link<Box<dyn SerialPort>>),
    Ethernet(Session),
}

/// A slotbar board that answers, over a serial port or over Ethernet.
pub struct Connection {
    transport: Transport,
    hardware: Hardware,
}

fn addresses(register: Register) -> Range<u16> {
    register.address()..register.address() + register.words()
}

fn reads(registers: &[Register]) -> Vec<Access> {
    let all = registers.iter().copied().flat_map(addresses);
    all.map(|address| (address, None)).collect()
}

/// The values of `registers`, from all their words.
fn values<const N: usize>(registers: [Register; N], words: &[u16]) -> [u64; N] {
    let mut rest = words;
    registers.map(|register| {
        Register::join(
            rest.split_off(..register.words().into())
                .unwrap_or_default(),
        )
    })
}

/// The build options of a switch, in words.
fn options(hardware: &Hardware) -> String {
    let [inputs, outputs] = hardware.pin_bytes();
    let names = hardware
        .features()
        .into_iter()
        .map(|feature| match feature {
            Feature::Pins => format!("pins for {inputs} bytes in and {outputs} out"),
            other => other.name().into(),
        });
    match names.collect::<Vec<_>>() {
        names if names.is_empty() => "no options".into(),
        names => names.join(", "),
    }
}

impl Transport {
    fn name(&self) -> &str {
        match self {
            Self::Serial(name, _) | Self::Ethernet(Session { name, .. }) => name,
        }
    }

    fn failure(&self, cause: impl Into<String>) -> Error {
        Error::Board {
            port: self.name().into(),
            cause: cause.into(),
        }
    }

    fn exchange(&mut self, accesses: &[Access]) -> Result<Vec<u16>, Error> {
        let outcome = match self {
            Self::Serial(_, link) => link.exchange(accesses),
            Self::Ethernet(session) => return session.exchange(accesses),
        };
        outcome.map_err(|cause| match cause.kind() {
            ErrorKind::TimedOut => self.failure(
                "no slotbar board answers; check the port, and that the bitstream is loaded",
            ),
            _ => self.failure(cause.to_string()),
        })
    }
}

/// The reads whose values [`Connection::new`] takes.
fn identity() -> Vec<Access> {
    reads(&[&IDENTITY[..], &[Register::PinBytes]].concat())
}

impl Connection {
    /// Opens a serial port, and asks the board what it is.
    pub fn open(name: &str) -> Result<Self, Error> {
        let port = serialport::new(name, BAUD).timeout(TIMEOUT).open();
        let port = port.map_err(|cause| Error::Board {
            port: name.into(),
            cause: format!("cannot open this serial port: {cause}"),
        })?;
        Self::ask(Transport::Serial(name.into(), Link::new(port)))
    }

    /// Asks the board that an interface is cabled to what it is.
    pub fn nearest(interface: &Interface) -> Result<Self, Error> {
        let session = Session::new(interface, Route::default(), interface.name().into());
        Self::ask(Transport::Ethernet(session))
    }

    /// The board of a session, unless none has answered by the time that `clock` reaches 1.
    pub(crate) fn probe(mut session: Session, clock: Clock) -> Result<Option<Self>, Error> {
        let words = session.probe(&identity(), clock)?;
        words
            .map(|words| Self::new(Transport::Ethernet(session), &words))
            .transpose()
    }

    fn ask(mut transport: Transport) -> Result<Self, Error> {
        let words = transport.exchange(&identity())?;
        Self::new(transport, &words)
    }

    fn new(transport: Transport, words: &[u16]) -> Result<Self, Error> {
        let [version, ports, capabilities, port_types] = values(IDENTITY, words);
        if version != u64::from(VERSION) {
            return Err(transport.failure(format!(
                "its registers are of version {version}, and this slotbar knows version {VERSION}; build its bitstream again"
            )));
        }
        let hardware =
            Hardware::from_all_registers(ports as u16, capabilities as u16, port_types as u32);
        let mut hardware = hardware.ok_or_else(|| {
            transport.failure("it has ports or options that this slotbar does not know; build its bitstream again")
        })?;
        if hardware.has(Feature::Pins) {
            let [inputs, outputs] = words[words.len() - 1].to_le_bytes();
            let with_pins = hardware.with_pins(inputs.into(), outputs.into());
            hardware = with_pins.map_err(|cause| transport.failure(cause.to_string()))?;
        }
        Ok(Self {
            transport,
            hardware,
        })
    }

    /// Its session, if it is reached over Ethernet.
    pub(crate) fn session(&mut self) -> Option<&mut Session> {
        match &mut self.transport {
            Transport::Ethernet(session) => Some(session),
            Transport::Serial(..) => None,
        }
    }

    /// What the board's bitstream was built as.
    pub fn hardware(&self) -> Hardware {
        self.hardware
    }

    /// Refuses an image that was made for other ports, options or pins than the board's switch has.
    pub fn check(&self, image: &Image) -> Result<(), Error> {
        if image.suits(&self.hardware) {
            return Ok(());
        }
        let (built, planned) = (options(&self.hardware), options(image.hardware()));
        if built != planned {
            return Err(Error::Unsuited(format!(
                "the board at {} was built with {built}, and this table is for one with {planned}; \
                 change the network file, or build and flash a new bitstream",
                self.name()
            )));
        }
        let ports = self.hardware.ports();
        let listed = if self.hardware.is_mixed() { ports } else { 1 };
        let types = self.hardware.port_types()[..listed].iter();
        let types: Vec<_> = types.map(|port_type| port_type.title).collect();
        Err(Error::Unsuited(format!(
            "the board at {} was built with {ports} ports ({}), which the plan's switch does not have; \
             change the network file, or build and flash a new bitstream",
            self.name(),
            types.join(", ")
        )))
    }

    /// Whether its bitstream is of the first release. That has no conditions, cannot start from another
    /// time than 0, and lacks the registers that say why there is no lock.
    pub(crate) fn is_first_release(&mut self) -> Result<bool, Error> {
        Ok(!self.hardware.has(Feature::Management) && self.read(Register::HasConditions)? == 0)
    }

    /// The form of an image that the board's bitstream can run.
    pub(crate) fn runnable<'a>(&mut self, image: &'a Image) -> Result<&'a Image, Error> {
        if !self.is_first_release()? {
            return Ok(image);
        }
        image.without_conditions().ok_or_else(|| {
            Error::Unsuited(format!(
                "the bitstream of the board at {} is too old for this table, whose periods or tolerances \
                 differ widely; build and flash a new bitstream",
                self.name()
            ))
        })
    }

    /// What the user should know before loading an image that the board can run.
    pub fn warnings(&mut self, image: &Image) -> Result<Vec<String>, Error> {
        let mut lacks = self.runnable(image)?.warnings().to_vec();
        lacks.retain(|warning| !image.warnings().contains(warning));
        if image.needs_corrections() && self.read(Register::HasCorrections)? == 0 {
            lacks.push(
                "it takes one PHY's latency for every port, and the plan's PHYs differ, so its time may \
                 be further off than planned"
                    .into(),
            );
        }
        let warnings = lacks.into_iter().map(|lack| {
            format!(
                "the board at {} has an older bitstream: {lack}; build and flash a new one",
                self.name()
            )
        });
        Ok(warnings.collect())
    }

    pub(crate) fn name(&self) -> &str {
        self.transport.name()
    }

    pub(crate) fn failure(&self, cause: impl Into<String>) -> Error {
        self.transport.failure(cause)
    }

    pub(crate) fn read_words(
        &mut self,
        addresses: impl IntoIterator<Item = u16>,
    ) -> Result<Vec<u16>, Error> {
        let accesses: Vec<_> = addresses
            .into_iter()
            .map(|address| (address, None))
            .collect();
        self.transport.exchange(&accesses)
    }

    pub(crate) fn write_words(
        &mut self,
        writes: impl IntoIterator<Item = (u16, u16)>,
    ) -> Result<(), Error> {
        let accesses: Vec<_> = writes
            .into_iter()
            .map(|(address, value)| (address, Some(value)))
            .collect();
        self.transport.exchange(&accesses).map(drop)
    }

    /// Whether each of these addresses reads as its value.
    pub(crate) fn holds(&mut self, words: &[(u16, u16)]) -> Result<bool, Error> {
        let found = self.read_words(words.iter().map(|&(address, _)| address))?;
        Ok(found.iter().eq(words.iter().map(|(_, value)| value)))
    }

    /// The values of registers that do not count, in one exchange.
    pub(crate) fn read_all<const N: usize>(
        &mut self,
        registers: [Register; N],
    ) -> Result<[u64; N], Error> {
        Ok(values(
            registers,
            &self.transport.exchange(&reads(&registers))?,
        ))
    }

    /// A register's value. A register of several words may be counting, so it is read again until
    /// its upper words are the same before and after its lowest.
    pub(crate) fn read(&mut self, register: Register) -> Result<u64, Error> {
        let addresses = addresses(register);
        // The second word of `time` counts quickly too.
        let counting = if register == Register::Time { 2 } else { 1 };
        loop {
            let upper = addresses.clone().skip(counting);
            let words = self.read_words(upper.clone().chain(addresses.clone()))?;
            let (before, words) = words.split_at(upper.count());
            if words.ends_with(before) {
                return Ok(Register::join(words));
            }
        }
    }

    pub(crate) fn write(&mut self, values: &[(Register, u64)]) -> Result<(), Error> {
        self.write_words(
            values
                .iter()
                .flat_map(|&(register, value)| register.split(value)),
        )
    }
}
