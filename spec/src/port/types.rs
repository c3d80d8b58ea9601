//! What describes a port, and the delays that follow from it.

use crate::frame::BYTE_NS;
use crate::phy::Phy;
use crate::units::{Nanos, Range};
use crate::{ACCEPT_STEP_CLOCKS, CLOCK_NS};
use std::fmt;
use std::hash::{Hash, Hasher};

/// One port of a switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// How it meets its PHY.
    pub port_type: &'static PortType,
    /// That PHY.
    pub phy: Phy,
}

impl Port {
    /// A port of this type with this PHY.
    pub fn new(port_type: &'static PortType, phy: Phy) -> Self {
        Self { port_type, phy }
    }
}

/// A short name for three of the [`PortType`]s. It gets no more variants, as programs match on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PortKind {
    /// RMII, on the core clock.
    RmiiShared,
    /// RMII, with a reference clock for each port.
    Rmii,
    /// MII, with a receive and a transmit clock for each port.
    Mii,
}

/// How a port meets its PHY: an interface with one way of clocking it. This is all that the
/// gateware depends on, so a PHY can be changed without a new bitstream.
#[non_exhaustive]
pub struct PortType {
    /// The `interface` of a network file, and the name of its pins' tables in a board file.
    pub interface: &'static str,
    /// Its name in messages.
    pub title: &'static str,
    /// Its number in a switch's registers.
    pub code: u8,
    /// The [`PortKind`] that is most like it.
    pub kind: PortKind,
    /// The bits that cross the pins in one clock: 2 or 4.
    pub symbol_bits: usize,
    /// The clocks that it runs on.
    pub clocks: Clocks,
    /// Its pins. The exported Verilog has `p0_` and so on before each name.
    pub pins: &'static [Pin],
    /// What the interface's standard demands at those pins.
    pub pin_timing: PinTiming,
    /// The stages of its gateware.
    #[doc(hidden)]
    pub pipeline: Pipeline,
    /// The PHYs that have this interface. The first is the default.
    pub phys: &'static [Phy],
}

/// The `clocking` of a network file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clocking {
    /// The port has clocks of its own.
    PerPort,
    /// The port runs on the core clock.
    Shared,
}

/// The clocks of a port, by the names of their pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clocks {
    /// Both directions run on the core clock.
    Core,
    /// Both directions run on one clock from an oscillator.
    Reference(&'static str),
    /// Each direction has a clock from the PHY.
    Separate {
        /// The PHY recovers this one from the wire.
        receive: &'static str,
        /// This one comes from the PHY's oscillator.
        transmit: &'static str,
    },
    /// Each side sends a clock with its data, and uses both edges of it.
    Forwarded {
        /// The PHY recovers this one from the wire.
        receive: &'static str,
        /// The switch divides this one from its core clock.
        transmit: &'static str,
    },
}

/// A pin between a port and its PHY.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pin {
    /// Its name in the interface's standard, in lower case.
    pub name: &'static str,
    /// What it carries.
    pub role: PinRole,
    /// The standard lets a switch do without it, so a board may leave it out.
    pub optional: bool,
}

/// What a pin carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PinRole {
    /// The clock of the receive pins. A [`Clocks::Reference`] has this role.
    ReceiveClock,
    /// The clock of the transmit pins, where that is another.
    TransmitClock,
    /// The clock of the transmit pins, where the switch makes it.
    ForwardedClock,
    /// A frame is coming in. With [`Clocks::Forwarded`] the falling edge has that XOR an error.
    ReceiveValid,
    /// A received symbol, [`PortType::symbol_bits`] wide.
    ReceiveData,
    /// The PHY saw an error.
    ReceiveError,
    /// A frame is leaving. With [`Clocks::Forwarded`] the falling edge has that XOR an abort.
    TransmitEnable,
    /// A symbol to send, [`PortType::symbol_bits`] wide.
    TransmitData,
    /// The frame is being aborted.
    TransmitError,
}

/// The timing at the FPGA's pins, in ns from the rising edge of their clock. With
/// [`Clocks::Forwarded`] it holds for the falling edge too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PinTiming {
    /// The most setup time that an input may need.
    pub setup_ns: f64,
    /// The most hold time that an input may need.
    pub hold_ns: f64,
    /// The latest that an output may change.
    pub output_ns: f64,
    /// The earliest, where the switch makes the clock and so has to see to the PHY's hold time.
    pub earliest_output_ns: Option<f64>,
    /// The shortest that the clock may be high or low.
    pub pulse_ns: f64,
}

/// The registers through which a level enters a clock domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Stages {
    /// The source is on the same clock: a wire.
    None,
    /// Two registers: the output changes one clock after the first edge.
    Two,
    /// The second register is on the falling edge: half a clock. For 25 MHz, where that leaves
    /// about as long to settle as a whole clock does at 50 MHz.
    Half,
}

/// The named delays of a port's gateware. Every other delay is derived from them, and tests hold
/// the emitted Verilog to the results.
///
/// The first two describe the logic. The other three are choices, which stored plans and tables
/// rest on, so they are stated and not derived. Each says how to find it for a new type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Pipeline {
    /// The receive clocks from the input register until the receiver knows that a symbol is valid.
    pub look_ahead_clocks: u64,
    /// How a frame's start flag enters the transmit clock's domain.
    pub start_flag: Stages,
    /// How long the egress stays reserved after a frame's latest arrival, its own time and its gap,
    /// if the frame came from a port of the same type. It is the least for which an overlong frame
    /// and its gap end in time, as `a_red_frame_and_its_gap_stay_inside_the_planned_window` tests.
    pub window_tail_ns: u64,
    /// The core clocks for which a gate keeps green frames back after it has closed. It is the
    /// least for which none starts within that tail, as
    /// `a_saturated_egress_fills_its_gaps_and_never_enters_a_window` tests.
    pub closing_clocks: u64,
    /// From the time in a poll's table entry until the PHY samples its first symbol, on average.
    /// It is within 10 ns of two core clocks, `core_to_buffer_ns` and the middle of `buffer_to_pins`.
    pub poll_start_ns: u64,
}

impl Clocking {
    /// Its name in a network file.
    pub fn name(self) -> &'static str {
        match self {
            Clocking::PerPort => "per-port",
            Clocking::Shared => "shared",
        }
    }
}

impl Pin {
    pub(super) const fn new(name: &'static str, role: PinRole) -> Self {
        Self {
            name,
            role,
            optional: false,
        }
    }
}

impl PinRole {
    /// Whether the switch drives the pin.
    pub fn is_output(self) -> bool {
        matches!(
            self,
            Self::ForwardedClock | Self::TransmitEnable | Self::TransmitData | Self::TransmitError
        )
    }

    /// Whether the pin is a clock.
    pub fn is_clock(self) -> bool {
        matches!(
            self,
            Self::ReceiveClock | Self::TransmitClock | Self::ForwardedClock
        )
    }
}

impl PortType {
    /// The `clocking` by which a network file chooses it.
    pub fn clocking(&self) -> Clocking {
        match self.clocks {
            Clocks::Core => Clocking::Shared,
            _ => Clocking::PerPort,
        }
    }

    /// Whether it runs on the core clock, so that nothing has to cross.
    pub fn is_synchronous(&self) -> bool {
        self.clocks == Clocks::Core
    }

    /// Whether its receive clock follows the far end's transmit clock.
    pub fn recovers_clock(&self) -> bool {
        matches!(
            self.clocks,
            Clocks::Separate { .. } | Clocks::Forwarded { .. }
        )
    }

    /// Whether the switch makes its transmit clock, and its control pins use both clock edges.
    pub fn forwards_clock(&self) -> bool {
        matches!(self.clocks, Clocks::Forwarded { .. })
    }

    /// Whether a board's PHYs of this type share one MDIO bus. Any other has a line of its own.
    #[doc(hidden)]
    pub fn shares_mdio(&self) -> bool {
        self.interface == "rgmii"
    }

    /// Whether its valid pin is also the carrier sense, as CRS_DV is. Such a pin rises early and
    /// toggles at a frame's end, so the receiver has to look ahead.
    #[doc(hidden)]
    pub fn signals_carrier(&self) -> bool {
        self.pipeline.look_ahead_clocks > 0
    }

    /// The pins that clock its receive half and its transmit half, unless the core clock does.
    pub fn clock_pins(&self) -> Option<[&'static str; 2]> {
        match self.clocks {
            Clocks::Core => None,
            Clocks::Reference(both) => Some([both; 2]),
            Clocks::Separate { receive, transmit } | Clocks::Forwarded { receive, transmit } => {
                Some([receive, transmit])
            }
        }
    }

    /// The name of its pin with this role, if it has one.
    pub fn pin(&self, role: PinRole) -> Option<&'static str> {
        let pin = self.pins.iter().find(|pin| pin.role == role)?;
        Some(pin.name)
    }

    /// The bits of a pin with this role.
    pub fn width(&self, role: PinRole) -> usize {
        match role {
            PinRole::ReceiveData | PinRole::TransmitData => self.symbol_bits,
            _ => 1,
        }
    }

    /// The profile of the PHY called `name`, if that has this interface.
    pub fn phy(&self, name: &str) -> Option<&'static Phy> {
        self.phys.iter().find(|phy| phy.name == name)
    }

    /// The symbols in a byte.
    pub fn symbols_per_byte(&self) -> u64 {
        8 / self.symbol_bits as u64
    }

    /// The time of a symbol, which is the period of the port's clocks.
    pub fn symbol_ns(&self) -> u64 {
        BYTE_NS / self.symbols_per_byte()
    }

    /// The core clocks in a symbol. The core handles a di-bit in each.
    pub fn clocks_per_symbol(&self) -> u64 {
        self.symbol_ns() / CLOCK_NS
    }

    /// The symbol that the preamble repeats.
    pub fn preamble_symbol(&self) -> u64 {
        0x55 >> (8 - self.symbol_bits)
    }

    /// The symbol that ends the SFD.
    pub fn sfd_symbol(&self) -> u64 {
        0xD5 >> (8 - self.symbol_bits)
    }

    /// How a level passes between this port and the core, either way.
    #[doc(hidden)]
    pub fn level_stages(&self) -> Stages {
        if self.is_synchronous() {
            Stages::None
        } else {
            Stages::Two
        }
    }

    /// From a level's change in this port until a register of the core can take it, less a clock.
    #[doc(hidden)]
    pub fn level_to_core(&self) -> Range {
        self.level_stages().delay(CLOCK_NS)
    }

    /// From a frame's start flag until the egress can take its first symbol, less a transmit clock.
    #[doc(hidden)]
    pub fn start_flag_delay(&self) -> Range {
        self.pipeline.start_flag.delay(self.symbol_ns())
    }

    /// From the edge that samples a symbol until that symbol is in the port's elastic buffer. On
    /// the core clock the buffer is a wire, and otherwise a register.
    #[doc(hidden)]
    pub fn pins_to_buffer_ns(&self) -> u64 {
        let write_clocks = u64::from(!self.is_synchronous());
        (self.pipeline.look_ahead_clocks + write_clocks) * self.symbol_ns()
    }

    /// From a frame's first symbol in an elastic buffer until this port's PHY samples it: the
    /// start flag, the output register, and the clock for which the pins hold it.
    #[doc(hidden)]
    pub fn buffer_to_pins(&self) -> Range {
        self.start_flag_delay().later(2 * self.symbol_ns())
    }

    /// From the edge that samples a symbol until its first di-bit leaves the receive gearbox.
    #[doc(hidden)]
    pub fn pins_to_core(&self) -> Range {
        self.level_to_core()
            .later(self.pins_to_buffer_ns() + CLOCK_NS)
    }

    /// From the core's first di-bit of a frame until its first symbol is in the elastic buffer.
    #[doc(hidden)]
    pub fn core_to_buffer_ns(&self) -> u64 {
        if self.is_synchronous() {
            0
        } else {
            self.symbol_ns()
        }
    }

    /// A first symbol that is sampled this long after a gate opened is certain to be taken. One
    /// that is sampled a clock less after the gate stopped accepting is certain not to be.
    #[doc(hidden)]
    pub fn arming_ns(&self) -> u64 {
        // The signal leaves a register of the core, and must be there before a foreign edge.
        let crossing_ns = self.level_stages().delay(self.symbol_ns()).min.0 as u64;
        let armed_ns = CLOCK_NS + crossing_ns + u64::from(!self.is_synchronous());
        armed_ns - self.pipeline.look_ahead_clocks * self.symbol_ns()
    }

    /// How much longer than it need a window accepts frames from this ingress, in a switch with
    /// these `ports`. A longer symbol needs a longer window, and the table rounds the difference up.
    #[doc(hidden)]
    pub fn accept_rounding<'a>(&self, ports: impl Iterator<Item = &'a PortType>) -> Nanos {
        let shortest = ports.map(PortType::clocks_per_symbol).min();
        let more =
            self.clocks_per_symbol() - shortest.unwrap_or(u64::MAX).min(self.clocks_per_symbol());
        Nanos(((more.next_multiple_of(ACCEPT_STEP_CLOCKS) - more) * CLOCK_NS) as i64)
    }

    /// How far waiting for the receive clock can move a frame, either way. A recovered clock
    /// follows a sender that starts its frames on whole nibbles.
    #[doc(hidden)]
    pub fn alignment(&self, sent_on_nibbles: bool) -> Nanos {
        if self.recovers_clock() && sent_on_nibbles {
            Nanos(0)
        } else {
            Nanos(self.symbol_ns() as i64 / 2)
        }
    }

    /// Whether it starts its frames on whole nibbles of its PHY's wire clock.
    #[doc(hidden)]
    pub fn sends_on_nibbles(&self) -> bool {
        self.symbol_bits == 4
    }
}

impl Stages {
    /// From a level's change until the last edge before the one at which a register can take it.
    pub fn delay(self, period_ns: u64) -> Range {
        let period = period_ns as i64;
        match self {
            Stages::None => Range::new(0, 0),
            Stages::Two => Range::new(period, 2 * period),
            Stages::Half => Range::new(0, period),
        }
    }
}

impl PartialEq for PortType {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

impl Eq for PortType {}

impl Hash for PortType {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.code.hash(state);
    }
}

impl fmt::Display for PortType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.title)
    }
}

impl fmt::Debug for PortType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.title)
    }
}
