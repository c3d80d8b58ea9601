//! The register map, declared once. The gateware, the host and the manual all take it from here.

use crate::hardware::{Feature, Hardware, PortType, Size, TESTER_PORTS};
use crate::signals::Counter;
use crate::sync::{Place, layout};

/// The version of the register map.
pub const VERSION: u16 = 1;

/// A region of the bus. `words` is a power of two, of which `base` is a multiple.
#[derive(Clone, Copy)]
pub(crate) struct Addresses {
    pub base: u16,
    pub words: u16,
}

const fn region(base: u16, words: u16) -> Addresses {
    Addresses { base, words }
}

pub(crate) const CONTROL_REGION: Addresses = region(0x0000, 0x40);
pub(crate) const COUNTER_REGION: Addresses = region(0x1000, 0x1000);
pub(crate) const STATION_REGION: Addresses = region(0x2000, 0x1000);
pub(crate) const SYNC_REGION: Addresses = region(0x3000, 0x1000);
pub(crate) const TABLE_REGION: Addresses = region(0x4000, 0x4000);
pub(crate) const TESTER_REGION: Addresses = region(0x8000, 0x200);
pub(crate) const END_STATION_REGION: Addresses = region(0x9000, 0x1000);
pub(crate) const AGENT_REGION: Addresses = region(0xC000, 0x4000);

/// The bit of `capabilities` that says that the tester runs alone.
const LONE_TESTER_BIT: u16 = 15;

/// In the low bits of `capabilities`: the ports' types are in `port_types`.
const LISTED: u16 = 3;

/// The code of the type that every port has, if it fits in `capabilities`.
fn common_code(hardware: &Hardware) -> Option<u16> {
    let code = u16::from(hardware.port_type(0).code);
    (!hardware.is_mixed() && code < LISTED).then_some(code)
}

/// The `port_types` register.
pub(crate) fn port_types(hardware: &Hardware) -> u64 {
    let codes = hardware
        .port_types()
        .iter()
        .map(|port| u64::from(port.code));
    match common_code(hardware) {
        Some(_) => 0,
        None => codes.rfold(0, |value, code| value << 4 | code),
    }
}

/// The `capabilities` register.
pub(crate) fn capabilities(hardware: &Hardware) -> u16 {
    let kind = common_code(hardware).unwrap_or(LISTED);
    let flags = [
        hardware.size() == Size::Ecp5,
        hardware.manages_phys(),
        hardware.has_tester(),
    ];
    let features = Feature::ALL.iter().map(|&feature| hardware.has(feature));
    (2..)
        .zip(flags.into_iter().chain(features))
        .chain([(LONE_TESTER_BIT, hardware.is_lone_tester())])
        .fold(kind, |word, (bit, flag)| word | u16::from(flag) << bit)
}

/// The `pin_bytes` register.
pub(crate) fn pin_bytes(hardware: &Hardware) -> u16 {
    u16::from_le_bytes(hardware.pin_bytes().map(|bytes| bytes as u8))
}

impl Hardware {
    /// The hardware that shows these values in its `ports` and `capabilities` registers, unless it
    /// takes [`from_all_registers`](Self::from_all_registers) to tell its ports' types.
    pub fn from_registers(ports: u16, capabilities: u16) -> Option<Self> {
        Self::from_all_registers(ports, capabilities, 0).filter(|_| capabilities & 3 != LISTED)
    }

    /// The hardware that shows these values in its `ports`, `capabilities` and `port_types` registers.
    /// A pin device has no pins until [`with_pins`](Self::with_pins) gives it those of `pin_bytes`.
    pub fn from_all_registers(ports: u16, capabilities: u16, port_types: u32) -> Option<Self> {
        let flag = |bit: u16| capabilities >> bit & 1 == 1;
        let size = if flag(2) { Size::Ecp5 } else { Size::Hx8k };
        let has_test_ports = flag(4) && !flag(LONE_TESTER_BIT);
        let phys = u32::from(ports) + TESTER_PORTS as u32 * u32::from(has_test_ports);
        let types = (0..phys).map(|port| {
            PortType::from_code(match capabilities & 3 {
                LISTED => port_types.checked_shr(4 * port)? as u8 & 15,
                code => code as u8,
            })
        });
        let plain = Self::with_ports(&types.collect::<Option<Vec<_>>>()?, size).ok()?;
        let flagged = (5..).zip(Feature::ALL).filter(|&(bit, _)| flag(bit));
        let features: Vec<_> = flagged.map(|(_, &feature)| feature).collect();
        let plain = plain.with(&features).ok()?;
        Some(match (flag(3), flag(4)) {
            (_, true) if !has_test_ports => plain.lone_tester(),
            (_, true) => plain.tester(),
            (true, false) => plain.on_board(),
            (false, false) => plain,
        })
    }
}

/// Each port has room for this many counters.
pub(crate) const COUNTER_SLOTS: usize = 32;

impl Counter {
    /// The address of its low word. The high word follows.
    pub fn address(self, port: usize) -> u16 {
        COUNTER_REGION.base + 2 * (port * COUNTER_SLOTS + self as usize) as u16
    }
}

const fn sync(place: Place) -> u16 {
    SYNC_REGION.base + place.address()
}

macro_rules! registers {
    ($($variant:ident = $address:expr, $words:literal, $name:literal, $writable:literal, $meaning:literal;)*) => {
        /// A register of one or more 16-bit words, the lowest first.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Register {
            $(#[doc = $meaning] $variant,)*
        }

        impl Register {
            /// Every register, in the order of their addresses.
            pub const ALL: &[Register] = &[$(Register::$variant),*];

            /// Its address on the bus.
            pub fn address(self) -> u16 {
                match self { $(Register::$variant => $address,)* }
            }

            /// How many words it has.
            pub fn words(self) -> u16 {
                match self { $(Register::$variant => $words,)* }
            }

            /// Its name in the manual.
            pub fn name(self) -> &'static str {
                match self { $(Register::$variant => $name,)* }
            }

            /// Whether a write changes it.
            pub fn is_writable(self) -> bool {
                match self { $(Register::$variant => $writable,)* }
            }

            /// What it holds.
            pub fn meaning(self) -> &'static str {
                match self { $(Register::$variant => $meaning,)* }
            }
        }
    };
}

registers! {
    Version = 0x00, 1, "version", false, "The version of this map: 1";
    Ports = 0x01, 1, "ports", false, "The number of the switch's ports";
    Windows = 0x02, 1, "windows", false, "The entries of each port's part of the slot table";
    Stations = 0x03, 1, "stations", false, "The entries of the address table";
    Capabilities = 0x04, 1, "capabilities", false, "Bits 1 and 0: the type of every port as in `port_types`, or 3 if they differ. Bit 2: the large memories. Bit 3: MDIO. Bit 4: the tester. Bits 5 to 12: fragmentation, polling, priorities, crossbar only, holding, a pin device, a bus device, management. Bit 15: the tester runs alone";
    Locked = 0x05, 1, "locked", false, "Bit 0: the switch has the network's time, and runs its slot table";
    Links = 0x06, 1, "links", false, "A bit for each port whose link is up and whose clocks run";
    RunningBank = 0x07, 1, "running_bank", false, "The bank of the slot table that runs";
    Run = 0x08, 1, "run", true, "Bit 0 starts the clock. A grandmaster runs its slot table 4 us later, and a follower once it has lock";
    Accept = 0x09, 1, "accept", true, "For how many clocks a window accepts the start of a frame";
    Cycle = 0x0A, 2, "cycle", true, "The cycle in ns";
    Period = 0x0C, 2, "period", true, "The table's period in ns: the hyperperiod, unless the table has conditions. While `run` is 1, a write waits for the next swap";
    Ageing = 0x0E, 1, "ageing", true, "The ageing time, in units of 2^19 clocks. 0 turns ageing off";
    Bank = 0x0F, 1, "bank", true, "The bank that is wanted. A change takes effect with the second period that starts after `swap_time`";
    Largest = 0x10, 1, "largest", true, "The longest green frame for port 0. The other ports follow";
    SwapTime = 0x18, 2, "swap_time", true, "A value of `time` modulo 2^32, good to 10 us. It cannot be read back";
    LinkStates = 0x1A, 2, "link_states", false, "With MDIO, four bits for each port: starting, no module, down, slower, not negotiating or up";
    CheckedWindows = 0x1C, 1, "checked_windows", false, "The most windows that an egress can have if their destinations are to be compared";
    HasConditions = 0x1D, 1, "has_conditions", false, "1 if the slot table can have conditions and extensions, and 0 in gateware that is older than they are";
    PortTypes = 0x1E, 2, "port_types", false, "If the ports differ or are RGMII, four bits for each: 0 for RMII on the shared clock, 1 for RMII, 2 for MII and 3 for RGMII. Else 0";
    FaultyWindow = 0x20, 1, "faulty_window", false, "The last window of egress 0 that was missed, cut or strayed into. The other ports follow";
    DoubledWindow = 0x28, 1, "doubled_window", false, "The last window whose frame came twice at ingress 0. The other ports follow";
    FragmentPorts = 0x30, 1, "fragment_ports", true, "With fragmentation: a bit for each port that sends and takes mPackets";
    HighPriorities = 0x31, 1, "high_priorities", true, "With priorities: a bit for each VLAN priority that takes the high queue";
    PollSource = 0x32, 3, "poll_source", true, "With polling: the source address of the polls, as a number";
    Upstream = sync(layout::UPSTREAM), 1, "upstream", true, "0 for a grandmaster; else 8 plus the port that leads to the grandmaster";
    FastPorts = sync(layout::FAST_PORTS), 1, "fast_ports", true, "A bit for each port that is sent every Sync";
    SlowPorts = sync(layout::SLOW_PORTS), 1, "slow_ports", true, "A bit for each other port that is sent a Sync in about 31 ms";
    ReceiveDelay = sync(layout::RECEIVE_DELAY), 1, "receive_delay", true, "The ns from a message on the wire to its timestamp";
    TransmitDelay = sync(layout::TRANSMIT_DELAY), 1, "transmit_delay", true, "The ns from a timestamp to its message on the wire";
    RequestInterval = sync(layout::REQUEST_INTERVAL), 2, "request_interval", true, "The ns between the first peer delay requests";
    Patience = sync(layout::TIMEOUT), 2, "patience", true, "The timeout of a message that waits for its port, in units of 680 ns";
    Holdover = sync(layout::HOLDOVER), 2, "holdover", true, "The holdover in ns, beyond four Sync intervals. The ports' corrections apply only while it is odd";
    Address = sync(layout::ADDRESS), 3, "address", true, "The switch's MAC address, as a number";
    SyncState = sync(layout::STATE), 1, "sync_state", false, "0 while the gates are shut, 1 while the table's start is awaited, 2 while the table runs";
    Offset = sync(layout::OFFSET), 1, "offset", false, "Signed: the ns by which the last Sync was ahead of this clock";
    LockLosses = sync(layout::LOSSES), 1, "lock_losses", false, "How often the holdover has run out";
    LinkDelay = sync(layout::LINK_DELAY.part(1, 2)), 2, "link_delay", false, "Signed: the measured delay of the upstream cable in ns";
    Rate = sync(layout::RATE.part(1, 1)), 1, "rate", false, "Signed: how much faster than its oscillator the clock runs, in units of 0.0119 ppm";
    DelaySamples = sync(layout::DELAY_SAMPLES), 1, "delay_samples", false, "How many exchanges `link_delay` rests on, up to 32";
    SyncSamples = sync(layout::SERVO), 2, "sync_samples", false, "The low word: how many Syncs the servo's estimate rests on. The high word: 1 once it has set a first rate";
    PendingSync = sync(layout::PENDING_SYNC), 2, "pending_sync", false, "The port and sequence numbers of a Sync whose Follow_Up has not come, or 0";
    HeardForeign = sync(layout::HEARD_FOREIGN), 1, "heard_foreign", false, "1 if a message of another domain or profile has come from upstream since the holdover last ran out";
    ServoRestarted = sync(layout::SERVO_RESTARTED), 1, "servo_restarted", false, "1 if a Sync has been too far off for the servo since the holdover last ran out";
    StartedAt = sync(layout::STARTED_AT), 2, "started_at", false, "For a grandmaster: the `start_time` that it took";
    Time = sync(layout::NOW), 4, "time", false, "The switch's own clock in ns. For a grandmaster it is the network's time";
    Epoch = sync(layout::EPOCH), 4, "epoch", false, "What a locked follower adds to `time` to get the network's time";
    StartTime = sync(layout::START_TIME), 2, "start_time", true, "What `time` is to start from, in units of 2^32 ns. The next start takes it, and clears it";
    GapPeriod = sync(layout::GAP_PERIOD), 2, "gap_period", true, "The period in ns of the safe gap, in which a follower without lock starts its peer delay requests. 0 if it has none";
    GapPhase = sync(layout::GAP_PHASE), 2, "gap_phase", true, "The follower last looks for that gap when the network's time plus this is a multiple of `gap_period`";
    GapLength = sync(layout::GAP_LENGTH), 2, "gap_length", true, "The gap's length in ns, a multiple of 4. With 1 added, every message keeps to it while `sync_state` is 1";
    ReceiveCorrection = sync(layout::RECEIVE_CORRECTION), 1, "receive_correction", true, "Signed: the ns that are added to port 0's receive timestamps, for a port that is quicker than `receive_delay`. The other ports follow";
    TransmitCorrection = sync(layout::TRANSMIT_CORRECTION), 1, "transmit_correction", true, "Signed: the ns that are added to port 0's transmit timestamps, for a port that is slower than `transmit_delay`. The other ports follow";
    HasCorrections = sync(layout::HAS_CORRECTIONS), 1, "has_corrections", false, "1 if the switch has those corrections, and 0 in gateware that is older than they are";
    TesterMode = 0x8000, 1, "tester_mode", true, "Bit 0 runs the tester. Bit 1 starts each interval at `cycle_start`. Bit 2 sends from the second port of the tester to its first";
    TesterCount = 0x8001, 1, "tester_count", true, "The numbered frames of a run, up to 255";
    TesterInterval = 0x8002, 1, "tester_interval", true, "The clocks of an interval, less one";
    TesterOffset = 0x8003, 1, "tester_offset", true, "The clock of each interval at which its numbered frame is due";
    TesterWords = 0x8004, 1, "tester_words", true, "The 16-bit words of a numbered frame, without its FCS";
    TesterLoadWords = 0x8005, 1, "tester_load_words", true, "The same for the frames of the load, or 0 for none";
    TesterLoadGap = 0x8006, 1, "tester_load_gap", true, "The least idle clocks before a frame of the load";
    TesterLoadUntil = 0x8007, 1, "tester_load_until", true, "The clock of each interval after which no load starts";
    TesterDone = 0x8100, 1, "tester_done", false, "Bit 0: the run is over. The words after this are each frame's clocks until it came back, or 0xFFFF";
    StationPeriod = 0x9800, 2, "station_period", true, "With an end station: the period in ns of its lists, which divides `period`";
    WatchedStreams = 0x9802, 1, "watched_streams", true, "With a built-in device: a bit for each stream that it listens to";
    PinBytes = 0x9803, 1, "pin_bytes", false, "With a pin device: the bytes of `io_in`, and in the high half those of `io_out`";
    PeriodRatio = 0x9804, 1, "period_ratio", true, "With a built-in device: how many periods its first stream has in one `period`. Its other streams follow";
    IoValid = 0x9808, 1, "io_valid", false, "With a built-in device: 0 while its outputs are safe";
    HeldStream = 0x9900, 1, "held_stream", true, "With holding: the first of the eight words that describe held stream 0. The other streams follow";
    Script = 0xC000, 1, "script", true, "With management, as all below: the first word of the script";
    ManagerPorts = 0xFF00, 1, "manager_ports", true, "A bit for each port at which management requests are taken";
    CommitPorts = 0xFF01, 1, "commit_ports", true, "A bit for each port whose neighbour is told of a commit, and may tell of one";
    LoadNumber = 0xFF02, 2, "load_number", true, "The number of the load that the script belongs to";
    CommitWindow = 0xFF04, 1, "commit_window", true, "For how many more ticks of 2^14 clocks a write can commit the script";
    ScriptState = 0xFF05, 1, "script_state", true, "0 idle, 1 staged, 2 running, 3 finished; plus 4 while the neighbours are told. Write 0 at any time, then 1, and then 2 to commit";
    ScriptTimer = 0xFF06, 1, "script_timer", true, "It counts ticks down to 0, for a script to wait on";
    ScriptPosition = 0xFF07, 1, "script_position", false, "The word that a running script is at";
    Uptime = 0xFF08, 2, "uptime", false, "The clocks since reset";
    EarliestArrival = 0xFF10, 1, "earliest_arrival", false, "How long after its window's middle the earliest red frame has reached the core from port 0 since this table began to run, in half clocks, plus 0x8000. The other ports follow";
    LatestArrival = 0xFF18, 1, "latest_arrival", false, "The same for the latest. It is below `earliest_arrival` until a frame has come";
}

impl Register {
    /// The addresses of its words, each with its part of `value`.
    pub fn split(self, value: u64) -> impl Iterator<Item = (u16, u16)> {
        (0..self.words()).map(move |word| (self.address() + word, (value >> (16 * word)) as u16))
    }

    /// The value of a register's words.
    pub fn join(words: &[u16]) -> u64 {
        words
            .iter()
            .rfold(0, |value, &word| value << 16 | u64::from(word))
    }
}
