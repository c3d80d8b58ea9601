//! A flattened design as yosys reads it, bit by bit: its registers, and the logic between them.

use serde_json::Value;
use slotbar_tools::Program;
use std::collections::{BTreeSet, HashMap, HashSet};

/// No register is merged or moved. Sums and comparisons stay whole, so each of their outputs counts
/// as depending on all their inputs.
const SCRIPT: &str = "read_verilog design.v; hierarchy -top slotbar_switch; proc; flatten; opt_expr -fine; opt_clean; \
    memory_dff; memory_collect; simplemap t:$and t:$or t:$not t:$xor t:$mux t:$dff; opt_expr; opt_clean; \
    select -assert-none t:$dlatch; write_json design.json";

pub type Net = u64;

/// A flip-flop, a whole memory, or an input pin.
pub struct Register {
    /// Its instance path, such as `core.egresses$0.gap.count`.
    pub name: String,
    /// Empty for a pin.
    pub clocks: Vec<Net>,
    pub inputs: Vec<Net>,
}

#[derive(Default)]
pub struct Netlist {
    pub registers: Vec<Register>,
    pub outputs: Vec<(String, Net)>,
    /// The register that drives a net, or else the inputs of the logic that does.
    stored: HashMap<Net, usize>,
    logic: HashMap<Net, Vec<Net>>,
}

/// Constants are left out.
fn nets(bits: &Value) -> impl Iterator<Item = Net> {
    bits.as_array().unwrap().iter().filter_map(Value::as_u64)
}

impl Netlist {
    pub fn read(name: &str, verilog: &str) -> Self {
        let folder = crate::folder(name);
        std::fs::write(folder.join("design.v"), verilog).unwrap();
        let yosys = Program::Yosys.find().unwrap();
        yosys
            .run(&folder, &["-q", "-p", SCRIPT], "yosys.log")
            .unwrap();
        let json: Value =
            serde_json::from_slice(&std::fs::read(folder.join("design.json")).unwrap()).unwrap();
        let entries = |key: &str| json["modules"]["slotbar_switch"][key].as_object().unwrap();

        let mut names = HashMap::new();
        for (name, net) in entries("netnames") {
            if let Some(path) = name.strip_suffix(".q") {
                names.extend(nets(&net["bits"]).map(|net| (net, path)));
            }
        }
        let mut netlist = Self::default();
        for (name, port) in entries("ports") {
            for net in nets(&port["bits"]) {
                match port["direction"] == "input" {
                    true => netlist.add(name, Vec::new(), Vec::new(), &[net]),
                    false => netlist.outputs.push((name.clone(), net)),
                }
            }
        }
        for (name, cell) in entries("cells") {
            let (mut clocks, mut inputs, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
            for (pin, bits) in cell["connections"].as_object().unwrap() {
                match pin.as_str() {
                    "C" | "RD_CLK" | "WR_CLK" => &mut clocks,
                    _ if cell["port_directions"][pin] == "input" => &mut inputs,
                    _ => &mut outputs,
                }
                .extend(nets(bits));
            }
            if clocks.is_empty() {
                netlist
                    .logic
                    .extend(outputs.iter().map(|&net| (net, inputs.clone())));
            } else {
                let name = outputs
                    .first()
                    .and_then(|net| names.get(net))
                    .copied()
                    .unwrap_or(name);
                netlist.add(name, clocks, inputs, &outputs);
            }
        }
        netlist
    }

    fn add(&mut self, name: &str, clocks: Vec<Net>, inputs: Vec<Net>, outputs: &[Net]) {
        self.stored
            .extend(outputs.iter().map(|&net| (net, self.registers.len())));
        self.registers.push(Register {
            name: name.into(),
            clocks,
            inputs,
        });
    }

    /// Whether a register drives this net, with no logic between.
    pub fn is_stored(&self, net: Net) -> bool {
        self.stored.contains_key(&net)
    }

    /// The registers that these nets depend on within a clock.
    pub fn sources(&self, nets: &[Net]) -> BTreeSet<usize> {
        let (mut found, mut seen, mut open) = (BTreeSet::new(), HashSet::new(), nets.to_vec());
        while let Some(net) = open.pop() {
            if seen.insert(net) {
                found.extend(self.stored.get(&net));
                open.extend(self.logic.get(&net).into_iter().flatten());
            }
        }
        found
    }
}
