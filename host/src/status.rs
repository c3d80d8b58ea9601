//! What a board says of itself. Serialised, this is the JSON of `slotbar status`.

use crate::connection::Connection;
use crate::error::Error;
use crate::windows::WindowStatus;
use serde::Serialize;
use slotbar_hdl::{Counter, Feature, Hardware, LinkState, NoLock, Register, Station, protocol};
use slotbar_spec::{CLOCK_NS, Mac};
use std::collections::BTreeMap;

/// A unit of the `rate` register.
const RATE_PPM: f64 = 1e6 / (CLOCK_NS << 22) as f64;

const NO_CLOCK: (&str, &str) = (
    "no_clock",
    "the PHY has a link, but no clock comes from it; check that wire",
);

/// The state of a board at about one moment.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// It has the network's time, and runs its table.
    pub locked: bool,
    /// If not, the name of the cause, as [`NoLock::name`] gives it.
    pub no_lock: Option<&'static str>,
    /// The same in words, with what to try.
    #[serde(skip)]
    pub no_lock_advice: Option<&'static str>,
    /// The network's time, if it has lock.
    pub time_ns: Option<i64>,
    /// The port that leads to the grandmaster, unless this switch is the grandmaster.
    pub upstream: Option<usize>,
    /// How far the last Sync was ahead of its clock.
    pub offset_ns: i16,
    /// The measured delay of the upstream cable.
    pub link_delay_ns: i32,
    /// How much faster than its oscillator its clock runs.
    pub rate_ppm: f64,
    /// How often it has lost its lock.
    pub lock_losses: u16,
    /// The cycle of its table.
    pub cycle_ns: u64,
    /// The bank that this table is in.
    pub bank: u16,
    /// If it has a built-in device: whether that drives its outputs. If not they are safe, at zero.
    pub io_valid: Option<bool>,
    /// Every port that has pins.
    pub ports: Vec<PortStatus>,
    /// The last windows that went wrong.
    pub windows: Vec<WindowStatus>,
    /// The address table.
    pub stations: Vec<StationStatus>,
}

/// One port.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PortStatus {
    /// Its `interface`, as a network file names it.
    pub interface: &'static str,
    /// It runs on the core clock.
    pub shared_clock: bool,
    /// Both in words.
    #[serde(skip)]
    pub title: &'static str,
    /// `up`, or why the port is off.
    pub link: &'static str,
    /// The same in words, with what to try.
    #[serde(skip)]
    pub advice: &'static str,
    /// Every counter, by name. A tester's ports have none.
    pub counters: BTreeMap<&'static str, u32>,
    /// When its scheduled frames have come, if any has and the board has management.
    pub arrivals: Option<Arrivals>,
}

/// How much later than planned the scheduled frames of an ingress have come since its table began to run, to
/// within 30 ns. A frame that missed its window is not among them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Arrivals {
    /// The least, which is negative for a frame that came early.
    pub earliest_ns: i64,
    /// The most.
    pub latest_ns: i64,
    /// The least tolerance of its windows, once that has been looked up in a plan.
    pub tolerance_ns: Option<i64>,
}

/// One entry of the address table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StationStatus {
    /// Its address.
    pub mac: String,
    /// The port that leads to it.
    pub port: usize,
    /// It was loaded, not learnt.
    #[serde(rename = "static")]
    pub is_static: bool,
}

pub(crate) fn describe(state: LinkState) -> (&'static str, &'static str) {
    match state {
        LinkState::Up => ("up", "100 Mbit/s, full duplex"),
        LinkState::Starting => ("starting", "the PHYs are waking up"),
        LinkState::NoModule => (
            "no_module",
            "no PHY answers; check its supply, MDC and MDIO",
        ),
        LinkState::Slower => (
            "slower",
            "the far end does not offer 100 Mbit/s full duplex",
        ),
        LinkState::NotNegotiating => (
            "not_negotiating",
            "the far end does not negotiate; turn that on there",
        ),
        _ => (
            "down",
            "the PHY has no link; check the cable and the far end",
        ),
    }
}

/// The state of a port's link, from the `link_states` and `links` registers.
fn link_state(hardware: &Hardware, states: u64, links: u64, port: usize) -> LinkState {
    if hardware.manages_phys() {
        LinkState::from_register(states as u32, port)
    } else if links >> port & 1 == 1 {
        LinkState::Up
    } else {
        LinkState::Down
    }
}

/// The status of each of several boards, which are asked at the same time.
pub fn statuses<'a>(
    boards: impl IntoIterator<Item = &'a mut Connection>,
) -> Result<Vec<Status>, Error> {
    crate::parallel::each(boards, Connection::status)
}

impl Connection {
    pub(crate) fn link_states(&mut self) -> Result<Vec<LinkState>, Error> {
        let hardware = self.hardware();
        let (states, links) = (
            self.read(Register::LinkStates)?,
            self.read(Register::Links)?,
        );
        let state = |port| link_state(&hardware, states, links, port);
        Ok((0..hardware.phys()).map(state).collect())
    }

    fn ports(&mut self) -> Result<Vec<PortStatus>, Error> {
        let hardware = self.hardware();
        // A port lacks its clock only if its PHY had a link both before and after it was seen unused.
        let before = self.read(Register::LinkStates)?;
        let links = self.read(Register::Links)?;
        let after = self.read(Register::LinkStates)?;
        let ports = (0..hardware.phys()).map(|port| {
            let states = [before, after].map(|states| link_state(&hardware, states, links, port));
            let (link, advice) = if states == [LinkState::Up; 2] && links >> port & 1 == 0 {
                NO_CLOCK
            } else {
                describe(states[1])
            };
            let counters = if port < hardware.ports() {
                self.counters(port)?
            } else {
                BTreeMap::new()
            };
            let port_type = hardware.port_type(port);
            Ok(PortStatus {
                interface: port_type.interface,
                shared_clock: port_type.is_synchronous(),
                title: port_type.title,
                link,
                advice,
                counters,
                arrivals: self.arrivals(port)?,
            })
        });
        ports.collect()
    }

    fn arrivals(&mut self, port: usize) -> Result<Option<Arrivals>, Error> {
        let hardware = self.hardware();
        if !hardware.has(Feature::Management) {
            return Ok(None);
        }
        let registers = [Register::EarliestArrival, Register::LatestArrival];
        let words = self.read_words(registers.map(|register| register.address() + port as u16))?;
        let times = protocol::arrivals_ns(hardware.port_type(port), words[0], words[1]);
        Ok(times.map(|(earliest_ns, latest_ns)| Arrivals {
            earliest_ns,
            latest_ns,
            tolerance_ns: None,
        }))
    }

    /// The entries of the address table that are in use, by their number.
    pub(crate) fn stations(&mut self) -> Result<BTreeMap<usize, [u16; 4]>, Error> {
        let entries = 0..self.hardware().stations();
        let lasts = self.read_words(entries.clone().map(|entry| Station::address(entry) + 3))?;
        let used: Vec<_> = entries
            .filter(|&entry| Station::from_words([0, 0, 0, lasts[entry]]).is_some())
            .collect();
        let words = self.read_words(
            used.iter()
                .flat_map(|&entry| (Station::address(entry)..).take(4)),
        )?;
        Ok(used
            .into_iter()
            .zip(words.as_chunks().0.iter().copied())
            .collect())
    }

    fn counters(&mut self, port: usize) -> Result<BTreeMap<&'static str, u32>, Error> {
        let addresses = Counter::ALL.iter().map(|counter| counter.address(port));
        let words = self.read_words(addresses.flat_map(|low| [low + 1, low, low + 1]))?;
        let values = words
            .as_chunks()
            .0
            .iter()
            .map(|&words| Counter::from_words(words));
        Ok(Counter::ALL
            .iter()
            .map(|counter| counter.name())
            .zip(values)
            .collect())
    }

    /// Reads the board's links, clock, counters and addresses.
    pub fn status(&mut self) -> Result<Status, Error> {
        let ports = self.ports()?;
        let stations = self
            .stations()?
            .into_values()
            .filter_map(Station::from_words);
        let stations = stations.map(|station| StationStatus {
            mac: Mac(station.mac).to_string(),
            port: station.port,
            is_static: station.is_static,
        });
        let upstream = self.read(Register::Upstream)?;
        let bank = self.read(Register::RunningBank)? as u16;
        let no_lock = NoLock::find(|register| self.read(register))?;
        let time_ns = (self.read(Register::Time)? as i64).wrapping_add(self.time_offset_ns()?);
        Ok(Status {
            windows: self.faulty_windows(bank)?,
            stations: stations.collect(),
            ports,
            locked: no_lock.is_none(),
            no_lock: no_lock.map(NoLock::name),
            no_lock_advice: no_lock.map(NoLock::meaning),
            time_ns: no_lock.is_none().then_some(time_ns),
            upstream: (upstream != 0).then_some(upstream as usize & 7),
            offset_ns: self.read(Register::Offset)? as i16,
            link_delay_ns: if upstream == 0 {
                0
            } else {
                self.read(Register::LinkDelay)? as i32
            },
            rate_ppm: (f64::from(self.read(Register::Rate)? as i16) * RATE_PPM * 100.0).round()
                / 100.0,
            lock_losses: self.read(Register::LockLosses)? as u16,
            cycle_ns: self.read(Register::Cycle)?,
            bank,
            io_valid: self.io_valid()?,
        })
    }
}
