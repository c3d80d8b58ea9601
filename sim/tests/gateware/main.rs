//! Tests of the emitted Verilog at its pins, under Verilator. They drive the pins themselves and
//! use none of the simulator's models.

mod bench;
mod conditions;
mod destinations;
mod end_station;
mod faults;
mod flush;
mod fragments;
mod frames;
mod grandmaster;
mod green;
mod guard_band;
mod load;
mod macs;
mod management;
mod mixed;
mod neighbours;
mod outages;
mod outside;
mod phys;
mod polling;
mod priorities;
mod red;
mod registers;
mod scene;
mod soak;
mod streams;
mod sync;
mod table;
