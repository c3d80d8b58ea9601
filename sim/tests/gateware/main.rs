//! Tests of the emitted Verilog at its pins, under Verilator. They drive the pins themselves and
//! use none of the simulator's models.

mod bench;
mod frames;
mod green;
mod guard;
mod load;
mod master;
mod phys;
mod red;
mod registers;
mod sync;
mod table;
