//! The end station: a sender and a receiver on the switch's internal port. Core clock throughout.
//!
//! ```text
//! standard device -> holder ------+
//!                                 +-> launcher -> a whole frame, to egresses
//! inputs --> pin device or -------+            -> a patch, into a frame that passes
//! outputs <- bus device <- field receiver <- a red frame of any ingress, or a launched one
//! ```
//!
//! With the large memories, a holder and a device each have a launcher of their own.
//!
//! The end station has a table of its own, with a descriptor for each of its streams and lists of times: for
//! sending, for receiving, and for the sync instants. They repeat with the end station's period, which
//! divides the slot table's. So a swap of the slot table leaves the end station alone.
//!
//! The slot table still opens each egress. A frame from here leaves through the green elastic buffer.

mod bus_device;
mod bus_ports;
mod descriptor_reader;
mod descriptor_table;
mod device;
mod field_receiver;
mod first_period;
mod frame_generator;
mod held_frame;
mod held_launcher;
mod holder;
mod launcher;
pub(crate) mod layout;
mod list_timer;
mod network_time;
mod period_count;
mod pin_device;
mod process_image;
mod settings;
mod triple_buffer;
mod unit;
mod watchdog;
mod wires;

pub use bus_device::BusRegister;
pub(crate) use unit::EndStation;
