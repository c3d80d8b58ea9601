//! Writes the pins of the switches and their built-in devices, and each port's phase, into a VCD file,
//! and a GTKWave save file that lays them out.

use crate::built_in::DevicePins;
use crate::clock::Femtos;
use crate::error::Error;
use crate::pins::{Reader, field};
use slotbar_hdl::{Inputs, Outputs};
use slotbar_plan::{BuiltIn, End, Network, NodeId};
use slotbar_spec::end_station::MAX_PIN_BYTES;
use slotbar_spec::{PinRole, PortType};
use slotbar_tools::OutputFile;
use std::io;
use std::path::{Path, PathBuf};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

/// The pins of a switch at one moment.
pub(crate) struct Sample {
    pub at: Femtos,
    pub inputs: Inputs,
    pub outputs: Outputs,
    pub device: Option<Box<DevicePins>>,
}

/// A signal's bits, the lowest first.
type Bits = [u8; MAX_PIN_BYTES];

fn low_byte(byte: u8) -> Bits {
    let mut bits = [0; MAX_PIN_BYTES];
    bits[0] = byte;
    bits
}

/// Where a signal is read.
#[derive(Clone, Copy)]
enum Source {
    /// With the port, if it is one's.
    Switch(Reader, usize),
    Device(fn(&DevicePins) -> Bits),
}

impl Source {
    fn read(self, sample: &Sample) -> Option<Bits> {
        match self {
            Self::Switch(read, port) => Some(low_byte(read(&sample.inputs, &sample.outputs, port))),
            Self::Device(read) => sample.device.as_deref().map(read),
        }
    }
}

/// A signal's name, width and GTKWave colour.
type Definition<R = Reader> = (&'static str, u32, u8, R);

const PLAIN: u8 = 0;
const RED: u8 = 1;
const YELLOW: u8 = 3;
const GREEN: u8 = 4;

const CORE: [Definition; 4] = [
    ("clk", 1, PLAIN, |i, _, _| i.clk.into()),
    ("rst", 1, PLAIN, |i, _, _| i.rst.into()),
    ("locked", 1, PLAIN, |_, o, _| o.locked.into()),
    ("cycle_start", 1, PLAIN, |_, o, _| o.cycle_start.into()),
];

#[rustfmt::skip]
const INGRESS: [Definition; 2] = [
    ("link_up", 1, PLAIN, |i, _, p| i.ports[p].link_up.into()),
    ("ingress_red", 1, RED, |_, o, p| o.ports[p].ingress_red.into()),
];

#[rustfmt::skip]
const EGRESS: [Definition; 4] = [
    ("egress_phase", 2, PLAIN, |_, o, p| o.ports[p].egress_phase),
    ("egress_green", 1, GREEN, |_, o, p| (o.ports[p].egress_phase == 0).into()),
    ("egress_guard", 1, YELLOW, |_, o, p| (o.ports[p].egress_phase == 1).into()),
    ("egress_red", 1, RED, |_, o, p| (o.ports[p].egress_phase == 2).into()),
];

/// A port's clocks, then its ingress with the receive pins, then its egress with the transmit pins.
fn port_signals(port_type: &PortType) -> Vec<Definition> {
    let pins = |wanted: fn(PinRole) -> bool| {
        let pins = port_type.pins.iter().filter(move |pin| wanted(pin.role));
        pins.map(|pin| {
            let width = port_type.width(pin.role) as u32;
            (pin.name, width, PLAIN, field(pin.role).read)
        })
    };
    pins(PinRole::is_clock)
        .chain(INGRESS)
        .chain(pins(|role| !role.is_clock() && !role.is_output()))
        .chain(EGRESS)
        .chain(pins(|role| !role.is_clock() && role.is_output()))
        .collect()
}

fn of_switch(signals: &[Definition], port: usize) -> Vec<Definition<Source>> {
    let signals = signals.iter();
    signals
        .map(|&(name, width, colour, read)| (name, width, colour, Source::Switch(read, port)))
        .collect()
}

/// The signals of a switch's built-in device, if it has one.
fn of_device(network: &Network, switch: NodeId) -> Vec<Definition<Source>> {
    let Some(kind) = network.built_in(switch) else {
        return Vec::new();
    };
    let (has_bus, bytes) = (kind == BuiltIn::Bus, network.process_image(switch).bytes());
    let [inputs, outputs] = bytes.map(|bytes| if has_bus { 0 } else { 8 * bytes as u32 });
    let signal = |name, width, read| (name, width, PLAIN, Source::Device(read));
    let mut signals = vec![
        signal("io_sync", 1, |it| low_byte(it.outputs.io_sync.into())),
        signal("io_valid", 1, |it| low_byte(it.outputs.io_valid.into())),
        signal("io_in", inputs, |it| it.inputs.io_in),
        signal("io_out", outputs, |it| it.outputs.io_out),
        signal("irq", has_bus.into(), |it| {
            low_byte(it.outputs.interrupt.into())
        }),
    ];
    signals.retain(|&(_, width, ..)| width > 0);
    signals
}

/// A name as VCD can hold it.
fn identifier(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric(), "_")
}

struct Variable {
    id: IdCode,
    width: u32,
    source: Source,
    value: Option<Bits>,
}

pub(crate) struct VcdRecorder {
    path: PathBuf,
    file: OutputFile,
    layout: String,
    /// For each switch.
    variables: Vec<Vec<Variable>>,
    picoseconds: Option<u64>,
}

impl VcdRecorder {
    pub fn create(path: &Path, network: &Network) -> Result<Self, Error> {
        let dump = std::path::absolute(path).map_err(Error::output(path))?;
        let mut recorder = Self {
            path: path.into(),
            file: OutputFile::create(path).map_err(Error::output(path))?,
            layout: format!(
                "[dumpfile] \"{}\"\n[savefile] \"{}\"\n",
                dump.display(),
                save_file(&dump).display()
            ),
            variables: Vec::new(),
            picoseconds: None,
        };
        recorder.declare(network).map_err(Error::output(path))?;
        Ok(recorder)
    }

    fn declare(&mut self, network: &Network) -> io::Result<()> {
        let mut writer = Writer::new(&mut self.file);
        writer.version(concat!("slotbar ", env!("CARGO_PKG_VERSION")))?;
        writer.timescale(1, TimescaleUnit::PS)?;
        let mut scopes: Vec<String> = Vec::new();
        for (node, slotbar) in network.slotbars() {
            let mut switch = identifier(&network.node(node).name);
            while scopes.contains(&switch) {
                switch.push('_');
            }
            writer.add_module(&switch)?;
            let mut variables = Vec::new();
            let mut declare =
                |writer: &mut Writer<_>, scope: &str, signals: Vec<Definition<Source>>| {
                    self.layout += &format!("@200\n-{scope}\n");
                    for (name, width, colour, source) in signals {
                        let id = writer.add_wire(width, name)?;
                        variables.push(Variable {
                            id,
                            width,
                            source,
                            value: None,
                        });
                        self.layout += &match width {
                            1 => format!("@28\n[color] {colour}\n{scope}.{name}\n"),
                            _ => format!("@22\n{scope}.{name}[{}:0]\n", width - 1),
                        };
                    }
                    io::Result::Ok(())
                };
            let core = [of_switch(&CORE, 0), of_device(network, node)].concat();
            declare(&mut writer, &switch, core)?;
            for (port, link) in network.node(node).ports.iter().enumerate() {
                let partner = link.map(|link| network.links[link].far_end(node));
                let partner = partner.map_or("unused".into(), |end: End| network.end_name(end));
                let name = format!("p{port}_{}", identifier(&partner));
                writer.add_module(&name)?;
                declare(
                    &mut writer,
                    &format!("{switch}.{name}"),
                    of_switch(&port_signals(slotbar.port(port).port_type), port),
                )?;
                writer.upscope()?;
            }
            writer.upscope()?;
            self.variables.push(variables);
            scopes.push(switch);
        }
        writer.enddefinitions()
    }

    /// Writes what has changed. Samples must come in time order.
    pub fn add(&mut self, switch: usize, sample: &Sample) -> Result<(), Error> {
        self.write_changes(switch, sample)
            .map_err(Error::output(&self.path))
    }

    fn write_changes(&mut self, switch: usize, sample: &Sample) -> io::Result<()> {
        let mut writer = Writer::new(&mut self.file);
        let now = sample.at as u64 / 1000;
        for variable in &mut self.variables[switch] {
            let value = variable.source.read(sample);
            let Some(value) = value.filter(|_| value != variable.value) else {
                continue;
            };
            variable.value = Some(value);
            if self.picoseconds.replace(now) != Some(now) {
                writer.timestamp(now)?;
            }
            let bits = (0..variable.width as usize)
                .rev()
                .map(|bit| Value::from(value[bit / 8] >> (bit % 8) & 1 == 1));
            match variable.width {
                1 => writer.change_scalar(variable.id, value[0] == 1)?,
                _ => writer.change_vector(variable.id, bits)?,
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(), Error> {
        self.file.finish().map_err(Error::output(&self.path))?;
        // A device or a pipe has no place beside it.
        if self.path.is_file() {
            let save = save_file(&self.path);
            OutputFile::save(&save, &self.layout).map_err(Error::output(&save))?;
        }
        Ok(())
    }
}

fn save_file(dump: &Path) -> PathBuf {
    match dump.with_extension("gtkw") {
        same if same == dump => dump.with_added_extension("gtkw"),
        other => other,
    }
}
