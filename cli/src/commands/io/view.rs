//! Prints the inputs, as lines or as JSON.

use crate::failure::Failure;
use crate::print;
use serde::Serialize;
use slotbar_io::{Input, ProcessImage};
use std::time::Duration;

/// What an input is shown as.
#[derive(Clone, PartialEq)]
enum State {
    NoFrame,
    Silent,
    NotValid,
    Valid(Vec<u8>),
}

#[derive(Serialize)]
struct Inputs<'a> {
    inputs: Vec<Field<'a>>,
}

#[derive(Serialize)]
struct Field<'a> {
    device: &'a str,
    stream: &'a str,
    data: String,
    valid: bool,
    age_ns: Option<u64>,
    count: Option<u16>,
}

pub struct View {
    timeout: Duration,
    json: bool,
    /// Those of the device's and the stream's column, which stay the same from one change to the next.
    widths: [usize; 2],
    shown: Vec<State>,
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl View {
    pub fn new(image: &ProcessImage, timeout: Duration, json: bool) -> Self {
        let widths = image.inputs().fold([0; 2], |[device, stream], input| {
            [
                device.max(input.device.len()),
                stream.max(input.stream.len()),
            ]
        });
        Self {
            timeout,
            json,
            widths,
            shown: image.inputs().map(|_| State::NoFrame).collect(),
        }
    }

    fn state(&self, input: &Input) -> State {
        match input.age {
            None => State::NoFrame,
            Some(age) if age > self.timeout => State::Silent,
            Some(_) if input.valid => State::Valid(input.bytes.into()),
            Some(_) => State::NotValid,
        }
    }

    fn line(&self, input: &Input) -> String {
        let value = match self.state(input) {
            State::NoFrame => "no frame".into(),
            State::Silent => "silent".into(),
            State::NotValid => "not valid".into(),
            State::Valid(bytes) => hex(&bytes),
        };
        let ([first, second], Input { device, stream, .. }) = (self.widths, input);
        format!("{device:first$}  {stream:second$}  {value}\n")
    }

    fn object<'a>(&self, image: &'a ProcessImage) -> Inputs<'a> {
        let fields = image.inputs().map(|input| Field {
            device: input.device,
            stream: input.stream,
            data: hex(input.bytes),
            valid: input.fresh(self.timeout).is_some(),
            age_ns: input.age.map(|age| age.as_nanos() as u64),
            count: input.count,
        });
        Inputs {
            inputs: fields.collect(),
        }
    }

    pub fn print_all(&self, image: &ProcessImage) -> Result<(), Failure> {
        match self.json {
            true => print::json(&self.object(image)),
            false => print::raw(&String::from_iter(image.inputs().map(|it| self.line(&it)))),
        }
    }

    /// Prints what has changed since the last call, and gives false once nobody reads that.
    pub fn print_changes(&mut self, image: &ProcessImage) -> Result<bool, Failure> {
        let mut lines = String::new();
        for (place, input) in image.inputs().enumerate() {
            let state = self.state(&input);
            if state != self.shown[place] {
                self.shown[place] = state;
                lines += &self.line(&input);
            }
        }
        match (lines.is_empty(), self.json) {
            (true, _) => Ok(true),
            (false, true) => print::json_to_reader(&self.object(image), false),
            (false, false) => print::raw_to_reader(&lines),
        }
    }
}
