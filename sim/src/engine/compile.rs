//! Compiles the emitted Verilog into a shared library, and keeps it in the cache under the hash of
//! everything that went into it.

use sha2::{Digest, Sha256};
use slotbar_hdl::{Feature, Hardware, Image, Inputs, MacOutputs, Outputs, PortKind};
use slotbar_tools::{Error, Lock, Program, cache_folder, require_compiler};
use std::fs;
use std::path::PathBuf;

const ARGUMENTS: &[&str] = &[
    "--cc",
    "--exe",
    "--build",
    "-j",
    "0",
    "-O3",
    "--no-timing",
    "--x-assign",
    "fast",
    "--x-initial",
    "fast",
    "--top-module",
    "slotbar_switch",
    "--Mdir",
    ".",
    "-o",
    "model.so",
    "-CFLAGS",
    "-std=c++17 -fPIC -fvisibility=hidden",
    "-LDFLAGS",
    "-shared",
    // The PyPI package leaves the flag for precompiled headers unset.
    "-MAKEFLAGS",
    "OPT_FAST=-O2 OPT_GLOBAL=-O1 CFG_CXXFLAGS_PCH_I=-include",
    "slotbar.v",
    "shim.cpp",
];

fn mac_pins(hardware: &Hardware) -> String {
    if !hardware.has(Feature::CrossbarOnly) {
        return String::new();
    }
    let ports = (0..hardware.ports()).map(|n| {
        let pin = format!("top.p{n}_mac");
        format!(
            "{pin}_tx_en = in[{n}].valid; {pin}_tx_er = in[{n}].error; {pin}_txd = in[{n}].data & 15;\n\
             out->crs[{n}] = {pin}_crs; out->rx[{n}] = {{{pin}_rx_dv != 0, {pin}_rx_er != 0, {pin}_rxd}};\n"
        )
    });
    format!("out->clk = top.mac_clk;\n{}", ports.collect::<String>())
}

fn shim(hardware: &Hardware) -> String {
    let (clocks_and_valid, data_mask, errors): (&[_], _, &[_]) = match hardware.kind() {
        PortKind::RmiiShared => (&[("crs_dv", "rx_dv")], 3, &[]),
        PortKind::Rmii => (&[("ref_clk", "rx_clk"), ("crs_dv", "rx_dv")], 3, &[]),
        PortKind::Mii => (
            &[
                ("rx_clk", "rx_clk"),
                ("tx_clk", "tx_clk"),
                ("rx_dv", "rx_dv"),
            ],
            15,
            &["tx_er"],
        ),
    };
    let (mut inputs, mut outputs) = (String::new(), String::new());
    let managed = hardware.manages_phys();
    if managed {
        inputs += "top.hurry = in->hurry;\n";
        outputs += "out->mdc = top.mdc; out->mdio_out = top.mdio_out; out->phy_reset_n = top.phy_reset_n;\n";
    }
    for n in 0..hardware.phys() {
        let link = if managed { "mdio" } else { "link_up" };
        for (pin, field) in clocks_and_valid
            .iter()
            .chain(&[(link, link), ("rx_er", "rx_er")])
        {
            inputs += &format!("top.p{n}_{pin} = in->ports[{n}].{field};\n");
        }
        inputs += &format!("top.p{n}_rxd = in->ports[{n}].rxd & {data_mask};\n");
        let phases = ["ingress_red", "egress_phase"]
            .iter()
            .filter(|_| n < hardware.ports());
        let management = ["mdio_drive", "link"].iter().filter(|_| managed);
        for pin in ["tx_en", "txd"]
            .iter()
            .chain(errors)
            .chain(phases)
            .chain(management)
        {
            outputs += &format!("out->ports[{n}].{pin} = top.p{n}_{pin};\n");
        }
    }
    include_str!("shim.cpp")
        .replace("PORT_INPUTS", &inputs)
        .replace("PORT_OUTPUTS", &outputs)
        .replace("MAC_PINS", &mac_pins(hardware))
        .replace("MACS_SIZE", &size_of::<MacOutputs>().to_string())
        .replace("INPUTS_SIZE", &size_of::<Inputs>().to_string())
        .replace("OUTPUTS_SIZE", &size_of::<Outputs>().to_string())
}

/// The library for this switch, compiled if the cache does not have it.
pub(super) fn library(
    hardware: &Hardware,
    image: Option<&Image>,
    shaken: bool,
) -> Result<PathBuf, Error> {
    let verilator = Program::Verilator.find()?;
    let (mut verilog, shim) = (slotbar_hdl::verilog(hardware, image), shim(hardware));
    if shaken {
        verilog = super::shake::shaken(&verilog);
    }
    let hash = Sha256::new()
        .chain_update(&verilog)
        .chain_update(&shim)
        .chain_update(ARGUMENTS.join(" "))
        .chain_update(verilator.path().as_os_str().as_encoded_bytes())
        .finalize();
    let models = cache_folder("models")?;
    let library = models.join(format!("{}.so", &format!("{hash:x}")[..24]));
    if library.exists() {
        return Ok(library);
    }
    require_compiler()?;
    let _lock = Lock::take(&models.join("lock"))?;
    if library.exists() {
        return Ok(library);
    }
    eprintln!(
        "compiling the gateware for {} ports with Verilator (once for each kind of switch)",
        hardware.ports()
    );
    // Not in the cache itself: make cannot work in a folder whose path has a space.
    let folder = tempfile::tempdir().map_err(Error::file(&std::env::temp_dir()))?;
    for (name, text) in [("slotbar.v", &verilog), ("shim.cpp", &shim)] {
        fs::write(folder.path().join(name), text).map_err(Error::file(folder.path()))?;
    }
    if let Err(error) = verilator.run(folder.path(), ARGUMENTS, "verilator.log") {
        // The error names the log.
        let _ = folder.keep();
        return Err(error);
    }
    let partial = library.with_extension("partial");
    fs::copy(folder.path().join("model.so"), &partial).map_err(Error::file(&partial))?;
    fs::rename(&partial, &library).map_err(Error::file(&library))?;
    Ok(library)
}
