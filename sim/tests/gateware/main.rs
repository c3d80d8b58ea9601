//! Tests of the emitted Verilog at its pins, under Verilator. They drive the pins themselves and
//! use none of the simulator's models.

mod bench;
mod destinations;
mod faults;
mod frames;
mod green;
mod guard;
mod load;
mod master;
mod outages;
mod phys;
mod red;
mod registers;
mod scene;
mod soak;
mod sync;
mod table;
