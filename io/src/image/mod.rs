//! A device's outputs and inputs, and the frames that carry them.

use crate::error::{Error, listed};
use crate::fields::{self, Direction, Field};
use crate::frame::Frame;
use crate::names::{Names, names};
use slotbar_plan::{Device, DeviceKind, Mac, Network, NodeId};
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// The process data of one device that has a cable. It encodes and decodes frames, and needs no socket.
///
/// A field goes by the name of the device at its far end, such as `drive3`. Where that device has fields
/// in several streams, the stream's name comes first: `setpoints.drive3`. The name of a group of devices,
/// or of a stream, stands for each of its fields.
///
/// ```
/// use slotbar_io::{Mac, Network, ProcessImage};
/// use std::time::Instant;
///
/// let text = "cycle = '1ms'
///     switch = [{ name = 'sw' }]
///     device = [{ name = 'plc', kind = 'standard' }, { name = 'hmi', kind = 'standard' }]
///     chain = [{ through = ['plc', 'sw', 'hmi'] }]
///     stream = [{ name = 'lamps', from = 'plc', to = 'hmi', data = 4 }]";
/// let network = Network::parse(text, "network.toml".as_ref())?;
/// let mut plc = ProcessImage::new(&network, "plc")?;
/// let mut hmi = ProcessImage::new(&network, "hmi")?;
///
/// plc.set("hmi", &[0x01, 0xFF])?;
/// for frame in plc.encode(Mac([2, 0, 0, 0, 0, 1]))? {
///     assert!(hmi.decode(frame, Instant::now()));
/// }
/// assert_eq!(hmi.input("lamps")?.bytes, [0x01, 0xFF, 0, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ProcessImage {
    name: String,
    device: Device,
    outputs: Half,
    inputs: Half,
    count: u16,
}

/// One field of the newest frame of its stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input<'a> {
    /// Its sender.
    pub device: &'a str,
    /// Its stream.
    pub stream: &'a str,
    /// Its bytes. They are zero before the first frame.
    pub bytes: &'a [u8],
    /// A frame has come, and the field's valid bit is set if it has one. This says nothing of its age.
    pub valid: bool,
    /// How long ago that frame reached this computer, if one has.
    pub age: Option<Duration>,
    /// The count in that frame's header. A built-in device counts the stream's periods, and a
    /// [`Controller`](crate::Controller) the times that it has sent.
    pub count: Option<u16>,
}

impl<'a> Input<'a> {
    /// Its bytes, if they are valid and no older than `limit`.
    pub fn fresh(&self, limit: Duration) -> Option<&'a [u8]> {
        (self.valid && self.age? <= limit).then_some(self.bytes)
    }
}

/// The outputs, or the inputs.
#[derive(Clone, Debug)]
struct Half {
    direction: Direction,
    frames: Vec<Frame>,
    fields: Vec<Field>,
    names: Names,
}

impl Half {
    fn new(network: &Network, device: NodeId, direction: Direction) -> Self {
        let (frames, fields) = fields::find(network, device, direction);
        Self {
            direction,
            frames,
            names: names(network, &fields),
            fields,
        }
    }

    /// The places of the fields that `name` stands for. This half is that of the device `own`.
    fn places(&self, own: &str, name: &str) -> Result<&[usize], Error> {
        if let Some(known) = self.names.get(name) {
            return known.as_deref().map_err(|it| Error::Field(it.clone()));
        }
        let tables = self.fields.iter().map(|field| &field.table);
        let peers = self.fields.iter().flat_map(|field| &field.peers);
        let mut seen = HashSet::new();
        let known = tables.chain(peers).filter(|&it| seen.insert(it));
        let verb = match self.direction {
            Direction::Outputs => "sends",
            Direction::Inputs => "listens to",
        };
        Err(Error::Field(match self.fields.is_empty() {
            true => format!("{own} {verb} no stream with data"),
            false => format!(
                "{own} {verb} no field that is named \"{name}\"; there are: {}",
                listed(known.map(String::as_str))
            ),
        }))
    }

    fn input<'a>(&'a self, field: &'a Field) -> Input<'a> {
        let frame = &self.frames[field.frame];
        Input {
            device: &field.peers[0],
            stream: &field.stream,
            bytes: &frame.bytes[field.bytes.clone()],
            valid: frame.arrived.is_some() && field.valid_bit.is_none_or(|bit| frame.bit(bit)),
            age: frame.arrived.map(|arrived| arrived.elapsed()),
            count: frame.arrived.map(|_| frame.count()),
        }
    }
}

/// The devices that have a cable, and send or listen to a stream with data.
fn candidates(network: &Network) -> impl Iterator<Item = (NodeId, &str, &Device)> {
    let streams = network.streams.iter().filter(|it| it.data.is_some());
    let ends: HashSet<_> = streams
        .flat_map(|it| it.to.iter().chain([&it.from]))
        .collect();
    let nodes = (0..network.nodes.len()).map(NodeId);
    nodes
        .filter(move |node| ends.contains(node))
        .filter_map(|node| Some((node, &*network.node(node).name, network.device(node)?)))
}

/// Refuses a choice of device for this `cause`, and says which there are.
fn refusal(network: &Network, cause: &str) -> Error {
    let names = listed(candidates(network).map(|(_, name, _)| name));
    Error::Device(match names.is_empty() {
        true => "no device of this network has a cable and a stream with \"data\"".into(),
        false => format!("{cause}; choose one of: {names}"),
    })
}

/// The name of the one standard device that sends or listens to streams with data.
pub fn sole_controller(network: &Network) -> Result<&str, Error> {
    let standard = candidates(network).filter(|(.., it)| it.kind == DeviceKind::Standard);
    let cause = match standard.collect::<Vec<_>>()[..] {
        [(_, name, _)] => return Ok(name),
        [] => "no standard device has streams with data",
        _ => "several standard devices have streams with data",
    };
    Err(refusal(network, cause))
}

impl ProcessImage {
    /// The image of the device with this name. All its outputs are zero.
    pub fn new(network: &Network, device: &str) -> Result<Self, Error> {
        let Some((node, name, &settings)) = candidates(network).find(|it| it.1 == device) else {
            let cause = format!("\"{device}\" is no device with a cable and a stream with data");
            return Err(refusal(network, &cause));
        };
        Ok(Self {
            name: name.into(),
            device: settings,
            outputs: Half::new(network, node, Direction::Outputs),
            inputs: Half::new(network, node, Direction::Inputs),
            count: 0,
        })
    }

    /// For how long the device's switch repeats a frame. The next must have come by then.
    pub fn stale(&self) -> Duration {
        Duration::from_nanos(self.device.stale.0 as u64)
    }

    /// The destination addresses of the streams that the device listens to.
    pub fn addresses(&self) -> impl Iterator<Item = Mac> {
        self.inputs.frames.iter().map(|frame| frame.address)
    }

    fn require_standard(&self) -> Result<(), Error> {
        let cause = match self.device.kind {
            DeviceKind::Standard => return Ok(()),
            DeviceKind::Polled => "a polled device, which may send only when it is asked",
            _ => "an IRT device, whose frames need launch times (see docs/linux-senders.md)",
        };
        Err(Error::Device(format!(
            "{} is {cause}, so it can only listen here; with kind = \"standard\" its switch would hold \
             its frames until their time",
            self.name
        )))
    }

    /// Gives each output that `name` stands for this value, padded with zeros. If that fails, none changes.
    pub fn set(&mut self, name: &str, value: &[u8]) -> Result<(), Error> {
        self.require_standard()?;
        let places = self.outputs.places(&self.name, name)?.to_vec();
        let fields = places.iter().map(|&place| &self.outputs.fields[place]);
        if let Some(short) = fields.clone().find(|it| it.bytes.len() < value.len()) {
            return Err(Error::Field(format!(
                "the value for {name} has {} bytes, and a field of {} has {}",
                value.len(),
                short.stream,
                short.bytes.len()
            )));
        }
        for field in fields {
            let frame = &mut self.outputs.frames[field.frame];
            let (given, padding) = frame.bytes[field.bytes.clone()].split_at_mut(value.len());
            given.copy_from_slice(value);
            padding.fill(0);
            if let Some(bit) = field.valid_bit {
                frame.set_bit(bit);
            }
        }
        Ok(())
    }

    /// The next frame of each stream that the device sends, from `source` and without the FCS. Their count
    /// goes up by one with each call.
    pub fn encode(&mut self, source: Mac) -> Result<impl Iterator<Item = &[u8]>, Error> {
        self.require_standard()?;
        for frame in &mut self.outputs.frames {
            frame.stamp(source, self.count);
        }
        self.count = self.count.wrapping_add(1);
        Ok(self.outputs.frames.iter().map(|frame| &frame.bytes[..]))
    }

    /// Takes the inputs from a frame without its FCS. It changes nothing and gives false, unless the frame
    /// has the address, header, number and length of a stream that the device listens to.
    pub fn decode(&mut self, frame: &[u8], arrived: Instant) -> bool {
        let mut own = self.inputs.frames.iter_mut();
        own.any(|own| own.take(frame, arrived))
    }

    /// The one input that `name` stands for.
    pub fn input(&self, name: &str) -> Result<Input<'_>, Error> {
        let fields = &self.inputs.fields;
        match *self.inputs.places(&self.name, name)? {
            [place] => Ok(self.inputs.input(&fields[place])),
            ref places => Err(Error::Field(format!(
                "{name} stands for {} fields; name one of their senders: {}",
                places.len(),
                listed(places.iter().map(|&place| &*fields[place].peers[0]))
            ))),
        }
    }

    /// Every input, in the order of the streams and their fields.
    pub fn inputs(&self) -> impl Iterator<Item = Input<'_>> {
        self.inputs.fields.iter().map(|it| self.inputs.input(it))
    }
}

#[cfg(test)]
mod tests;
