//! One board on its serial port.

use crate::error::Error;
use crate::link::{Access, Link};
use serialport::SerialPort;
use slotbar_hdl::{Feature, Hardware, Image, Register, VERSION};
use std::io::ErrorKind;
use std::ops::Range;
use std::time::Duration;

const BAUD: u32 = 115_200;

/// The silence after which a batch is sent again. A virtual board on a busy machine is slow.
const TIMEOUT: Duration = Duration::from_millis(1500);

/// An open serial port with a slotbar board behind it.
pub struct Connection {
    name: String,
    link: Link<Box<dyn SerialPort>>,
    hardware: Hardware,
}

fn addresses(register: Register) -> Range<u16> {
    register.address()..register.address() + register.words()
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

fn exchange(
    name: &str,
    link: &mut Link<Box<dyn SerialPort>>,
    accesses: &[Access],
) -> Result<Vec<u16>, Error> {
    link.exchange(accesses).map_err(|cause| Error::Board {
        port: name.into(),
        cause: match cause.kind() {
            ErrorKind::TimedOut => {
                "no slotbar board answers; check the port, and that the bitstream is loaded".into()
            }
            _ => cause.to_string(),
        },
    })
}

impl Connection {
    /// Opens a serial port, and asks the board what it is.
    pub fn open(name: &str) -> Result<Self, Error> {
        let failed = |cause: String| Error::Board {
            port: name.into(),
            cause,
        };
        let port = serialport::new(name, BAUD).timeout(TIMEOUT).open();
        let mut link = Link::new(
            port.map_err(|cause| failed(format!("cannot open this serial port: {cause}")))?,
        );
        let asked = [
            Register::Version,
            Register::Ports,
            Register::Capabilities,
            Register::PortTypes,
        ];
        let asked = asked.into_iter().flat_map(addresses);
        let asked: Vec<_> = asked.map(|address| (address, None)).collect();
        let values = exchange(name, &mut link, &asked)?;
        if values[0] != VERSION {
            return Err(failed(format!(
                "its registers are of version {}, and this slotbar knows version {VERSION}; build its bitstream again",
                values[0]
            )));
        }
        let port_types = Register::join(&values[3..]) as u32;
        let hardware = Hardware::from_all_registers(values[1], values[2], port_types);
        let hardware = hardware.ok_or_else(|| {
            failed("it has ports or options that this slotbar does not know; build its bitstream again".into())
        })?;
        let mut board = Self {
            name: name.into(),
            link,
            hardware,
        };
        board.hardware = board.hardware_with_pins()?;
        Ok(board)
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
                self.name
            )));
        }
        let ports = self.hardware.ports();
        let listed = if self.hardware.is_mixed() { ports } else { 1 };
        let types = self.hardware.port_types()[..listed].iter();
        let types: Vec<_> = types.map(|port_type| port_type.title).collect();
        Err(Error::Unsuited(format!(
            "the board at {} was built with {ports} ports ({}), which the plan's switch does not have; \
             change the network file, or build and flash a new bitstream",
            self.name,
            types.join(", ")
        )))
    }

    /// Whether its bitstream is of the first release. That has no conditions, cannot start from another
    /// time than 0, and lacks the registers that say why there is no lock.
    pub(crate) fn is_first_release(&mut self) -> Result<bool, Error> {
        Ok(self.read(Register::HasConditions)? == 0)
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
                self.name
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
                self.name
            )
        });
        Ok(warnings.collect())
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn failure(&self, cause: impl Into<String>) -> Error {
        Error::Board {
            port: self.name.clone(),
            cause: cause.into(),
        }
    }

    pub(crate) fn read_words(
        &mut self,
        addresses: impl IntoIterator<Item = u16>,
    ) -> Result<Vec<u16>, Error> {
        let accesses: Vec<_> = addresses
            .into_iter()
            .map(|address| (address, None))
            .collect();
        exchange(&self.name, &mut self.link, &accesses)
    }

    pub(crate) fn write_words(
        &mut self,
        writes: impl IntoIterator<Item = (u16, u16)>,
    ) -> Result<(), Error> {
        let accesses: Vec<_> = writes
            .into_iter()
            .map(|(address, value)| (address, Some(value)))
            .collect();
        exchange(&self.name, &mut self.link, &accesses).map(drop)
    }

    /// Whether each of these addresses reads as its value.
    pub(crate) fn holds(&mut self, words: &[(u16, u16)]) -> Result<bool, Error> {
        let found = self.read_words(words.iter().map(|&(address, _)| address))?;
        Ok(found.iter().eq(words.iter().map(|(_, value)| value)))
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
