//! Runs SymbiYosys on a file of properties. They must be proved for all time, their cover must be
//! reached, and a fault in the Verilog must break one of those that have a name.

use slotbar_hdl::Hardware;
use slotbar_tools::Program;
use std::collections::HashMap;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// sby gives `pdr` an option that Debian's ABC does not have yet, and that changes no result.
const ABC: &str = "#!/bin/sh\nexec berkeley-abc -c \"$(echo \"$2\" | sed 's/ -v -l/ -v/')\"\n";

#[derive(Clone, Copy)]
pub enum Method {
    /// Property-directed reachability, which finds an inductive invariant itself.
    Pdr,
    /// Induction over so many clocks, with invariants that the file states.
    Induction(u32),
}

pub struct Proof<'a> {
    pub file: &'a str,
    pub top: &'a str,
    /// Instances whose outputs may be anything.
    pub cut: Option<&'a str>,
    pub defines: String,
    pub method: Method,
    pub several_clocks: bool,
    /// Some Verilog, and a fault to put in its place.
    pub seeded_fault: Option<[&'a str; 2]>,
}

/// A file of `hdl/src`, with those that it includes in their places.
fn source(file: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../hdl/src");
    let text = std::fs::read_to_string(folder.join(file)).unwrap();
    let lines = text
        .lines()
        .map(|line| match line.strip_prefix("`include ") {
            Some(included) => source(included.trim_matches('"')),
            None => format!("{line}\n"),
        });
    lines.collect()
}

/// The modules that `properties` instantiates, at any depth. Reading the others would take time.
fn modules_for(properties: &str, verilog: &str) -> String {
    let modules = verilog.split("\nmodule ").skip(1);
    let mut unused: HashMap<_, _> = modules.filter_map(|text| text.split_once(' ')).collect();
    let (mut used, mut open) = (String::new(), vec![properties]);
    while let Some(text) = open.pop() {
        for word in text.split_whitespace() {
            if let Some(rest) = unused.remove(word) {
                used += &format!("module {word} {rest}\n");
                open.push(rest);
            }
        }
    }
    used
}

/// The code of the modules that a file of properties is about, without their comments.
pub fn subject(file: &str, hardware: &Hardware) -> Vec<String> {
    let modules = modules_for(&source(file), &slotbar_hdl::verilog(hardware, None));
    let code = modules
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('/'));
    code.map(String::from).collect()
}

/// Turns each cover into the assertion of its opposite, whose failure ABC finds far sooner.
fn covers_as_assertions(properties: &str) -> String {
    let lines = properties
        .lines()
        .map(|line| match line.split_once("cover (") {
            Some((before, rest)) => format!(
                "{before}reached: assert (!({});\n",
                rest.trim_end_matches(';')
            ),
            None => format!("{line}\n"),
        });
    lines.collect()
}

impl Proof<'_> {
    fn script(&self) -> String {
        let Self { top, defines, .. } = self;
        let (engine, depth) = match self.method {
            Method::Pdr => ("abc pdr", 1),
            Method::Induction(depth) => ("smtbmc yices", depth),
        };
        let broken = self.seeded_fault.map_or("", |_| "broken");
        let cut = self.cut.map_or(String::new(), |cells| {
            format!("select -assert-any {cells}\ncutpoint {cells}")
        });
        let clocks = if self.several_clocks {
            "techmap -map edges.v"
        } else {
            ""
        };
        let seeded_fault = self.seeded_fault.map_or(String::new(), |_| format!("broken: read_verilog broken.v\nbroken: read_verilog -formal -sv -DCOVER {defines} properties.sv"));
        let unnamed = self
            .seeded_fault
            .map_or("", |_| "broken: chformal -assert -remove c:$*");
        format!(
            "[tasks]\nprove\ncover\n{broken}

[options]
prove: mode prove\nprove: depth {depth}
~prove: mode bmc\n~prove: depth 400\n~prove: expect fail
aigsmt none

[engines]
prove: {engine}
~prove: abc bmc3

[script]
prove: read_verilog blocks.v\nprove: read_verilog -formal -sv {defines} properties.sv
cover: read_verilog blocks.v\ncover: read_verilog -formal -sv -DCOVER {defines} covers.sv
{seeded_fault}
hierarchy -top {top}\nproc\n{cut}\nflatten\n{clocks}
cover: chformal -assert -remove c:*reached* %n
{unnamed}
prep -top {top}\ntechmap t:$shiftx\nsetundef -undriven -anyseq\nselect -assert-any t:$check

[files]
blocks.v\nbroken.v\nproperties.sv\ncovers.sv\nedges.v\n"
        )
    }

    pub fn run(&self, hardware: &Hardware) {
        if !crate::are_installed(&["berkeley-abc", "yices-smt2"]) {
            return;
        }
        let folder = crate::folder(&format!(
            "{}-{:?}-{:?}-{}",
            self.top,
            hardware.kind(),
            hardware.size(),
            hardware.features().len()
        ));
        let properties = source(self.file);
        let blocks = modules_for(&properties, &slotbar_hdl::verilog(hardware, None));
        let broken = self.seeded_fault.map_or(String::new(), |[old, new]| {
            assert!(blocks.contains(old), "the Verilog has no {old}");
            blocks.replace(old, new)
        });
        for (name, text) in [
            ("broken.v", broken),
            ("blocks.v", blocks),
            ("covers.sv", covers_as_assertions(&properties)),
            ("properties.sv", properties),
            ("edges.v", source("crossing/edges.v")),
            ("proof.sby", self.script()),
            ("abc", ABC.into()),
        ] {
            std::fs::write(folder.join(name), text).unwrap();
        }
        let abc = folder.join("abc");
        std::fs::set_permissions(&abc, std::fs::Permissions::from_mode(0o755)).unwrap();

        let yosys = Program::Yosys.find().unwrap();
        let yosys = yosys.path().display();
        let arguments = [
            format!("--yosys='{yosys}'"),
            format!("--smtbmc='{yosys}-smtbmc'"),
            format!("--witness='{yosys}-witness'"),
            format!("--abc='{}'", abc.display()),
            "--sequential".into(),
            "proof.sby".into(),
        ];
        if let Err(error) = Program::Sby
            .find()
            .unwrap()
            .run(&folder, &arguments, "sby.log")
        {
            panic!("{error}");
        }
    }
}
