//! Sends the end station's streams, one frame at a time: a held frame, a frame of the built-in device, or
//! that device's field of a shared frame.
//!
//! If a shared frame has not come by its deadline, the launcher starts that frame itself from the next
//! period on, at the time at which it would have passed. When one comes again, it goes back to patching.
//! So of several nodes that have all begun to start the frame, only the outermost goes on.

use super::descriptor_reader::DescriptorReader;
use super::frame_generator::{FrameGenerator, PATCH_START, POSITION_LAG};
use super::layout::sending::*;
use super::period_count::PeriodCount;
use super::wires::*;
use crate::hardware::{CLOCK_NS, Hardware, PortType};
use crate::parts::{Symbol, build, constant, several};
use crate::port::patch_lead_ns;
use rust_hdl::prelude::*;

/// Where the generator starts so that its patch is `patch_lead_ns` ahead of the frame at this ingress.
fn patch_position(port: &PortType) -> u64 {
    // `scheduled` comes with di-bit 39, and the generator starts two clocks later.
    let in_step = 41 + POSITION_LAG;
    let crossing_ns = port.pins_to_core().max.0 as u64 - port.pins_to_buffer_ns();
    // On the core clock a symbol is written as the receive gearbox takes it.
    let crossing_ns = if port.is_synchronous() {
        0
    } else {
        crossing_ns
    };
    let position = in_step + (crossing_ns + port.symbol_ns() + patch_lead_ns(port)) / CLOCK_NS;
    assert!(position < PATCH_START, "{port} is too slow for a patch");
    position
}

#[derive(LogicBlock)]
pub(super) struct Launcher {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The switch has lock.
    pub run: Signal<In, Bit>,
    /// The entry of the list for sending that falls due.
    pub due: Signal<In, Due>,
    /// To the table.
    pub words: TableAtReader,
    /// The number of the slot table's first period.
    pub digit: Signal<In, Digit>,
    /// For each stream of the device: its periods in one of the slot table's.
    pub ratios: Vec<Signal<In, Bits<16>>>,
    /// To the built-in device.
    pub inputs: InputsAtLauncher,
    /// To the holder.
    pub held: HeldAtLauncher,
    /// A bit for each ingress at which a scheduled frame has reached its di-bit 39.
    pub scheduled: Signal<In, Bits<8>>,
    /// The egresses whose next window is to carry this frame in place of its ingress's.
    pub diverting: Signal<Out, Bits<8>>,
    /// The egresses whose window is open for it.
    pub launching: Signal<In, Bits<8>>,
    /// The whole frames, with their preambles.
    pub frame: Signal<Out, Symbol>,
    /// The egresses that the frame is for.
    pub egresses: Signal<Out, Bits<8>>,
    /// The patches.
    pub patch: Signal<Out, Symbol>,
    /// The ingress that the patch is for.
    pub ingress: Signal<Out, Bits<3>>,
    /// For one clock: the egresses at which it starts a shared frame.
    pub takeovers: Signal<Out, Bits<8>>,
    reader: DescriptorReader,
    generator: FrameGenerator,
    counts: Vec<PeriodCount>,
    /// For each stream of the device: its last frame did not come.
    silent: Vec<DFF<Bit>>,
    /// A whole frame waits for its time.
    pending: DFF<Bit>,
    /// A shared frame is awaited.
    listening: DFF<Bit>,
    /// This period's frame starts here.
    leading: DFF<Bit>,
    came: DFF<Bit>,
    reach: DFF<Bits<8>>,
    control: Signal<Local, Bits<16>>,
    word: Signal<Local, Bits<16>>,
    is_shared: Signal<Local, Bit>,
    is_held: Signal<Local, Bit>,
    slot: Signal<Local, Bits<3>>,
    port: Signal<Local, Bits<3>>,
    leads: Signal<Local, Bit>,
    launches: Signal<Local, Bit>,
    hears: Signal<Local, Bit>,
    gives_up: Signal<Local, Bit>,
    count: Signal<Local, Bits<16>>,
    first_position: Signal<Local, Bits<6>>,
    shape: Signal<Local, Shape>,
    symbol: Signal<Local, Symbol>,
    patch_positions: Vec<Constant<Bits<6>>>,
    has_device: Constant<Bit>,
    holds: Constant<Bit>,
    port_mask: Constant<Bits<8>>,
    port_number_mask: Constant<Bits<3>>,
}

// rust-hdl takes these only as numbers.
const _: () = assert!(CONTROL == 0 && LAUNCH == 1 && DEADLINE == 2 && DATA_END == 3);
const _: () = assert!(FIELD_START == 4 && FIELD_END == 5 && DISPLACEMENT == 6 && VALID_BIT == 7);
const _: () = assert!(INGRESS_SHIFT == 8 && SHARED_BIT == 11 && HELD_BIT == 12 && SLOT_SHIFT == 13);

impl Launcher {
    /// A launcher for the built-in device, for the holder, or for both.
    pub fn new(hardware: &Hardware, has_device: bool, holds: bool) -> Self {
        let streams = usize::from(has_device) * hardware.device_streams();
        let positions = hardware.switch_ports().iter();
        build!(ratios: several(streams), counts: several(streams), silent: several(streams),
            patch_positions: positions.map(|port| constant(patch_position(port))).collect(),
            has_device: Constant::new(has_device), holds: Constant::new(holds),
            port_mask: constant(hardware.port_mask()), port_number_mask: constant(hardware.port_number_mask());
            clock, run, due, words, digit, inputs, held, scheduled, diverting, launching, frame, egresses,
            patch, ingress, takeovers, reader, generator, pending, listening, leading, came, reach, control,
            word, is_shared, is_held, slot, port, leads, launches, hears, gives_up, count, first_position,
            shape, symbol)
    }
}

impl Logic for Launcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pending, listening, leading, came, reach);
        clock!(self, clock, reader, generator);
        TableAtReader::link(&mut self.words, &mut self.reader.words);
        self.reader.due.next = self.due.val();
        self.reader.free.next =
            !self.generator.busy.val() && !self.pending.q.val() && !self.listening.q.val();
        self.control.next = self.reader.settings[0].val();
        self.port.next = self.control.val().get_bits::<3>(8) & self.port_number_mask.val();
        self.is_shared.next = self.has_device.val() && self.control.val().get_bit(11);
        self.is_held.next =
            self.holds.val() && (self.control.val().get_bit(12) || !self.has_device.val());
        self.slot.next = self.control.val().get_bits::<3>(13);

        // Decide who starts the frame, and start it or its patch.
        self.came.d.next = self.scheduled.val().get_bit(self.port.val().index());
        self.hears.next = self.listening.q.val() && self.came.q.val();
        self.word.next = self.reader.settings[2].val();
        self.gives_up.next = self.listening.q.val()
            && self.reader.elapsed.val() == self.word.val().get_bits::<15>(0);
        self.leads.next = !self.is_shared.val();
        self.count.next = 0.into();
        self.inputs.latch.next = self.reader.loaded.val() && !self.is_held.val();
        for i in 0..self.counts.len() {
            self.silent[i].clock.next = self.clock.val();
            self.silent[i].d.next = self.silent[i].q.val() && self.run.val();
            if self.slot.val().index() == i {
                self.leads.next = self.leads.val() || self.silent[i].q.val();
                self.count.next = self.counts[i].count.val();
                if self.hears.val() || self.gives_up.val() {
                    self.silent[i].d.next = !self.hears.val();
                }
            }
            self.counts[i].clock.next = self.clock.val();
            self.counts[i].digit.next = self.digit.val();
            self.counts[i].ratio.next = self.ratios[i].val();
            self.counts[i].advance.next = self.inputs.latch.val() && self.slot.val().index() == i;
        }
        self.word.next = self.reader.settings[1].val();
        self.launches.next = false;
        if self.reader.loaded.val() {
            self.pending.d.next = self.leads.val();
            self.leading.d.next = self.leads.val();
            self.listening.d.next = self.is_shared.val();
        } else if self.pending.q.val()
            && self.reader.elapsed.val() == self.word.val().get_bits::<15>(0)
        {
            self.pending.d.next = false;
            self.launches.next = !self.is_held.val() || self.held.fresh.val();
        }
        if self.hears.val() || self.gives_up.val() || !self.run.val() {
            self.listening.d.next = false;
        }
        if !self.run.val() {
            self.pending.d.next = false;
        }
        self.diverting.next = 0.into();
        if self.pending.q.val() {
            self.diverting.next = self.control.val().get_bits::<8>(0) & self.port_mask.val();
        }
        self.takeovers.next = 0.into();
        if self.launches.val() {
            self.reach.d.next = self.diverting.val() & self.launching.val();
            if self.is_shared.val() {
                self.takeovers.next = self.diverting.val();
            }
        }
        self.first_position.next = self.patch_positions[0].val();
        for i in 1..self.patch_positions.len() {
            if self.port.val().index() == i {
                self.first_position.next = self.patch_positions[i].val();
            }
        }
        self.generator.launch.next = self.launches.val();
        self.generator.patch.next = self.hears.val() && !self.leading.q.val();
        self.generator.patch_position.next = self.first_position.val();

        // Tell the generator what to make.
        self.word.next = self.reader.settings[3].val();
        self.shape.next.data_end = self.word.val().get_bits::<11>(0);
        self.word.next = self.reader.settings[4].val();
        self.shape.next.field_start = self.word.val().get_bits::<11>(0);
        self.word.next = self.reader.settings[5].val();
        self.shape.next.field_end = self.word.val().get_bits::<11>(0);
        self.word.next = self.reader.settings[6].val();
        self.shape.next.displacement = self.word.val().get_bits::<12>(0);
        self.word.next = self.reader.settings[7].val();
        self.shape.next.valid_byte = self.word.val().get_bits::<11>(0);
        self.shape.next.valid_bit = self.word.val().get_bits::<3>(11);
        self.shape.next.has_data = self.is_held.val() || self.inputs.valid.val();
        if self.is_held.val() {
            self.shape.next.data_end = self.held.bytes.val() - 4;
            self.generator.data.next = self.held.data.val();
        } else {
            self.generator.data.next = self.inputs.data.val();
        }
        self.generator.shape.next = self.shape.val();
        self.generator.header.next = self.reader.header.val();
        self.reader.waiting.next = self.generator.waiting.val();
        self.reader.position.next = self.generator.position.val().get_bits::<7>(0);
        self.reader.count.next = self.count.val();
        self.inputs.address.next = self.generator.address.val().get_bits::<10>(0);
        self.held.address.next = self.generator.address.val();
        self.held.slot.next = self.slot.val();
        self.held.reading.next = self.generator.in_field.val();
        self.held.launches.next = self.launches.val() && self.is_held.val();

        self.symbol.next = self.generator.dibit.val();
        self.symbol.next.valid = self.generator.dibit.val().valid && self.generator.is_whole.val();
        self.frame.next = self.symbol.val();
        self.symbol.next.valid = self.generator.dibit.val().valid && !self.generator.is_whole.val();
        self.patch.next = self.symbol.val();
        self.egresses.next = self.reach.q.val();
        self.ingress.next = self.port.val();
    }
}
