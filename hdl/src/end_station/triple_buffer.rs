//! Shares three buffers between a writer and a reader, so that neither waits and neither sees the other's.
//! The third holds the newest whole update. A swap takes one clock.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct TripleBuffer {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Forgets every update, also the reader's.
    pub clear: Signal<In, Bit>,
    /// The writer has finished an update.
    pub produce: Signal<In, Bit>,
    /// The reader wants the newest one.
    pub consume: Signal<In, Bit>,
    /// The writer's buffer, 0 to 2.
    pub writing: Signal<Out, Bits<2>>,
    /// The reader's.
    pub reading: Signal<Out, Bits<2>>,
    /// An update waits for the reader.
    pub fresh: Signal<Out, Bit>,
    /// The reader's buffer holds an update.
    pub filled: Signal<Out, Bit>,
    writers: DFF<Bits<2>>,
    /// The reader's buffer XOR 1, so that the two differ from power-up.
    readers: DFF<Bits<2>>,
    is_fresh: DFF<Bit>,
    is_filled: DFF<Bit>,
    spare: Signal<Local, Bits<2>>,
}

impl Logic for TripleBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, writers, readers, is_fresh, is_filled);
        self.spare.next = (self.writers.q.val() ^ self.readers.q.val()) ^ 2;
        if self.produce.val() {
            self.writers.d.next = self.spare.val();
            self.is_fresh.d.next = true;
        }
        if self.consume.val() && (self.produce.val() || self.is_fresh.q.val()) {
            self.readers.d.next = self.spare.val() ^ 1;
            if self.produce.val() {
                self.readers.d.next = self.writers.q.val() ^ 1;
            }
            self.is_fresh.d.next = false;
            self.is_filled.d.next = true;
        }
        if self.clear.val() {
            self.is_fresh.d.next = false;
            self.is_filled.d.next = false;
        }
        self.writing.next = self.writers.q.val();
        self.reading.next = self.readers.q.val() ^ 1;
        self.fresh.next = self.is_fresh.q.val();
        self.filled.next = self.is_filled.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::tick;

    #[test]
    fn the_reader_gets_the_newest_update_and_never_the_writers_buffer() {
        // Every sequence of six clocks.
        for sequence in 0..1 << 12 {
            let (mut block, mut buffers, mut newest) = (TripleBuffer::default(), [0; 3], 0);
            for clock in 0..6 {
                let (produces, consumes) = (sequence >> clock & 1, sequence >> (clock + 6) & 1);
                (block.produce.next, block.consume.next) = (produces == 1, consumes == 1);
                let writing = tick!(block, block.writing.val().index());
                newest += produces;
                buffers[writing] = if produces == 1 { newest } else { -1 };
                assert_ne!(block.writing.val(), block.reading.val());
                if consumes == 1 && newest > 0 {
                    assert_eq!(buffers[block.reading.val().index()], newest);
                    assert!(block.filled.val() && !block.fresh.val());
                }
            }
        }
    }
}
