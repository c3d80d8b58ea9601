//! The trait by which the simulator steps a switch.

use slotbar_hdl::{DeviceInputs, DeviceOutputs, Inputs, MacInputs, MacOutputs, Native, Outputs};

/// One switch, stepped from outside.
pub trait Engine: Send {
    /// Applies the inputs and lets the logic settle. A data input must not change in the step that
    /// raises its clock.
    fn step(&mut self, inputs: &Inputs) -> Outputs;

    /// Of a crossbar-only switch: sets what the external MACs send from the next step on, and gives
    /// what they were sent in the last.
    fn meet_macs(&mut self, _inputs: &MacInputs) -> MacOutputs {
        MacOutputs::default()
    }

    /// Of a switch with a built-in device: sets what that is given from the next step on, and gives what
    /// it gave in the last.
    fn meet_device(&mut self, _inputs: &DeviceInputs) -> DeviceOutputs {
        DeviceOutputs::default()
    }
}

impl Engine for Native {
    fn step(&mut self, inputs: &Inputs) -> Outputs {
        Native::step(self, inputs)
    }

    fn meet_macs(&mut self, inputs: &MacInputs) -> MacOutputs {
        Native::meet_macs(self, inputs)
    }

    fn meet_device(&mut self, inputs: &DeviceInputs) -> DeviceOutputs {
        Native::meet_device(self, inputs)
    }
}
