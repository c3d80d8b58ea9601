//! Steers the first input byte of every device to a target, through its first output byte.
//!
//!     control_loop examples/drives.toml INTERFACE
//!
//! The inputs pace the loop: it sends once for each time that frames have come. A virtual board wires
//! its outputs back to its inputs, so there the loop reaches the target and ends.

use slotbar_io::{Controller, Network, sole_controller};
use std::error::Error;
use std::process::ExitCode;
use std::time::Duration;

const TARGET: u8 = 200;

/// Long enough for virtual boards. With real ones, a few milliseconds would do.
const TIMEOUT: Duration = Duration::from_secs(5);

/// Halfway from the measured value to the target.
fn setpoint(measured: u8) -> u8 {
    match measured.midpoint(TARGET) {
        stuck if stuck == measured => TARGET,
        halfway => halfway,
    }
}

fn control(file: &str, interface: &str) -> Result<(), Box<dyn Error>> {
    let network = Network::load(file.as_ref())?;
    let mut controller = Controller::open(&network, sole_controller(&network)?, interface)?;
    let inputs = controller.image().inputs();
    let devices: Vec<_> = inputs.map(|input| input.device.to_owned()).collect();
    while controller.receive(TIMEOUT)? > 0 {
        let mut settled = 0;
        for device in &devices {
            let measured = controller.input(device)?.fresh(TIMEOUT).map(|it| it[0]);
            settled += usize::from(measured == Some(TARGET));
            // A device whose input is not valid gets zero.
            controller.set(device, &[measured.map_or(0, setpoint)])?;
        }
        controller.send()?;
        if settled == devices.len() {
            println!("all {settled} devices are at {TARGET}");
            return Ok(());
        }
    }
    Err("the inputs have fallen silent".into())
}

fn main() -> ExitCode {
    let outcome = match &std::env::args().collect::<Vec<_>>()[..] {
        [_, file, interface] => control(file, interface),
        _ => Err("usage: control_loop NET INTERFACE".into()),
    };
    if let Err(cause) = outcome {
        eprintln!("error: {cause}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

#[test]
fn the_setpoint_reaches_the_target_from_any_start() {
    for start in 0..=u8::MAX {
        assert_eq!((0..9).fold(start, |value, _| setpoint(value)), TARGET);
    }
}
