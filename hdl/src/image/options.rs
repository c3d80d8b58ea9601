//! Works out the settings of the build options.

use super::{Image, address_number, limits};
use crate::fragments::SPLITTABLE_BYTES;
use crate::hardware::{Error, Feature, MAX_GREEN_BYTES, Size};
use crate::register_map::Register;
use crate::schedule::Schedule;

impl Image {
    /// Sets the registers of the options that the hardware has.
    pub(super) fn add_options(&mut self, schedule: &Schedule) -> Result<(), Error> {
        let (hardware, mut fragment_ports) = (self.hardware, 0);
        for &port in &schedule.fragment_ports {
            limits::check_port(&hardware, port)?;
            if !hardware.has(Feature::Fragmentation) {
                self.warnings.push(format!(
                    "port {port} is planned to split long frames, but this build has no fragmentation, so it \
                     drops them. If the switch at its far end has it, no best-effort frame comes from there: \
                     give either switch fragmentation = false"
                ));
                continue;
            }
            fragment_ports |= 1 << port;
            let largest = self
                .registers
                .entry(Register::Largest.address() + port as u16)
                .or_default();
            if u64::from(*largest) + 1 >= SPLITTABLE_BYTES {
                *largest = MAX_GREEN_BYTES as u16;
            }
        }
        if hardware.has(Feature::Priorities) && hardware.size() == Size::Hx8k {
            self.warnings.push(
                "with the small memories, high-priority frames overtake bulk traffic, but a flood of that \
                 can still fill the buffer".into(),
            );
        }
        if schedule.manager_ports != 0 && !hardware.has(Feature::Management) {
            self.warnings.push(
                "this build has no management, so the manager reaches neither it nor the switches behind it; \
                 give it management = true if its chip has room".into(),
            );
        }
        for (feature, register, value) in [
            (
                Feature::Fragmentation,
                Register::FragmentPorts,
                fragment_ports,
            ),
            (
                Feature::Priorities,
                Register::HighPriorities,
                schedule.high_priorities.into(),
            ),
            (
                Feature::Polling,
                Register::PollSource,
                address_number(schedule.sync.address),
            ),
            (
                Feature::Management,
                Register::ManagerPorts,
                u64::from(schedule.manager_ports) & hardware.port_mask(),
            ),
        ] {
            if hardware.has(feature) {
                self.registers.extend(register.split(value));
            }
        }
        Ok(())
    }
}
