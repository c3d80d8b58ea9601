//! The FuseSoC core and the LiteX wrapper, each with the real package.

use crate::export::{FRAMES_PASSED, assert_frames_pass, snippet, test_network, tests};
use crate::{Folder, Run, checkout, is_installed, run, skipped};
use slotbar_hdl::BusRegister;
use std::path::PathBuf;
use std::process::Command;

/// The folder of an integration, if its Python package and Icarus are installed.
fn integration(package: &str) -> Option<PathBuf> {
    let import = format!("import {package}");
    if run(Command::new("python3").args(["-c", &import])).status != 0 {
        skipped(&format!("it needs {package}, which scripts/test sets up"));
        return None;
    }
    let folder = checkout()?.join("integrations").join(package);
    is_installed("iverilog").then_some(folder)
}

/// A command that finds this `slotbar`, and keeps its settings and caches in `folder`.
fn command(folder: &Folder, program: &str, arguments: &str) -> Command {
    let mut command = folder.command(program, arguments);
    command
        .env("PATH", crate::path_with_slotbar())
        .env("PYTHONDONTWRITEBYTECODE", "1");
    for name in ["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"] {
        command.env(name, folder.path(".home"));
    }
    command
}

fn fusesoc(folder: &Folder, arguments: &str) -> Run {
    let mut result = run(&mut command(folder, "fusesoc", arguments));
    result.stdout += &result.stderr;
    result
}

/// A folder with the manual's core file, a target that simulates it, and slotbar's library.
fn fusesoc_project(parameters: &str) -> Option<Folder> {
    let (library, folder) = (integration("fusesoc")?, Folder::new());
    let added = run(command(&folder, "fusesoc", "library add slotbar").arg(library));
    assert_eq!(added.status, 0, "{}", added.stderr);
    let core = snippet("yaml").replace("network: network.toml", parameters)
        + "    toplevel: bench\n    flow: sim\n    flow_options: {tool: icarus}\n";
    let top = [
        include_str!("../benches/frames.v"),
        include_str!("../benches/exported.v"),
    ];
    std::fs::write(folder.path("machine.core"), core).unwrap();
    std::fs::write(folder.path("top.v"), top.concat()).unwrap();
    Some(folder)
}

#[test]
fn fusesoc_generates_a_switch_that_passes_frames() {
    let Some(folder) = fusesoc_project("network: network.toml") else {
        return;
    };
    let simulated = fusesoc(&folder, "--cores-root . run ::machine");
    assert!(
        simulated.stdout.contains(FRAMES_PASSED),
        "{}",
        simulated.stdout
    );
    let example = fusesoc(&folder, "run --target example --build slotbar:ip:slotbar");
    assert_eq!(example.status, 0, "{}", example.stdout);
    let version = format!("slotbar:ip:slotbar:{}", env!("CARGO_PKG_VERSION"));
    assert!(fusesoc(&folder, "core list").stdout.contains(&version));
}

#[test]
fn fusesoc_passes_the_options_on_and_names_a_bad_one() {
    let good = "{network: network.toml, switch: sw1, prefix: hall, board: hx8k, constraints: xdc}";
    let Some(folder) = fusesoc_project(good) else {
        return;
    };
    let set_up = "--cores-root . run --setup --work-root work ::machine";
    let result = fusesoc(&folder, set_up);
    assert_eq!(result.status, 0, "{}", result.stdout);
    let design = folder.read("work/machine_1.0.eda.yml");
    let file = |end: &str| {
        let name = design.split_whitespace().find(|word| word.ends_with(end));
        folder.read(&format!("work/{}", name.expect(end)))
    };
    assert!(file("/hall.v").contains("Hx8k sizes") && file("/hall.v").contains("\nmodule hall ("));
    assert!(file("/hall.xdc").contains("-datapath_only"));
    assert!(!file("/hall.xdc").contains("get_ports"));

    let core = folder.read("machine.core");
    for (old, new, cause) in [
        ("prefix:", "prefx:", "no parameter 'prefx'"),
        (
            "network: network.toml,",
            "",
            "needs the parameter `network`",
        ),
        ("xdc", "ucf", "sdc or xdc, not 'ucf'"),
        ("sw1", "sw9", "no slotbar switch is named \"sw9\""),
    ] {
        std::fs::write(folder.path("machine.core"), core.replace(old, new)).unwrap();
        let result = fusesoc(&folder, set_up);
        assert!(
            result.status != 0 && result.stdout.contains(cause),
            "{}",
            result.stdout
        );
    }
}

#[test]
fn fusesoc_builds_a_switch_with_either_device() {
    let Some(folder) = fusesoc_project("{network: network.toml, switch: SWITCH}") else {
        return;
    };
    let core = folder.read("machine.core");
    for (network, switch, pin) in [
        ("bus-short", "controller", "wb_ack"),
        ("pin-device", "drive1", "io_out"),
    ] {
        let network = test_network(network).read("network.toml");
        let top = format!("module bench; slotbar switch_0 (.{pin}()); endmodule\n");
        std::fs::write(folder.path("network.toml"), network).unwrap();
        std::fs::write(folder.path("machine.core"), core.replace("SWITCH", switch)).unwrap();
        std::fs::write(folder.path("top.v"), top).unwrap();
        let built = fusesoc(&folder, "--cores-root . run --clean --build ::machine");
        assert_eq!(built.status, 0, "{}", built.stdout);
    }
}

#[test]
fn a_litex_soc_reaches_the_registers_and_passes_frames() {
    let Some(wrapper) = integration("litex") else {
        return;
    };
    let folder = Folder::new();
    std::fs::write(
        folder.path("soc.py"),
        include_str!("../benches/litex_soc.py"),
    )
    .unwrap();
    let build = |arguments| run(command(&folder, "python3", arguments).env("PYTHONPATH", &wrapper));
    let built = build("soc.py 50e6");
    assert_eq!(built.status, 0, "{}", built.stderr);
    assert!(
        folder
            .read("gateware/soc.ys")
            .contains("build/slotbar/hall.v")
    );
    let periods = folder.read("gateware/soc.lpf");
    assert!(
        periods.contains("\"eth_clocks3_ref_clk\" 50.0 MHz"),
        "{periods}"
    );
    assert_frames_pass(
        &folder,
        include_str!("../benches/litex_soc.v"),
        "gateware/soc.v build/slotbar/hall.v",
    );

    assert!(
        build("soc.py 60e6")
            .stderr
            .contains("needs a clock of 50 MHz, not 60 MHz")
    );
    folder.edit("interface = \"rmii\"", "interface = \"mii\"");
    assert!(
        build("soc.py 50e6")
            .stderr
            .contains("port 0 needs a 1-bit pad called rx\n")
    );
}

#[test]
fn the_litex_example_reaches_the_process_image_from_its_own_clock_or_the_switchs() {
    let Some(wrapper) = integration("litex") else {
        return;
    };
    let (folder, benches) = (test_network("bus-short"), tests().join("benches"));
    let modules = std::env::join_paths([wrapper.clone(), wrapper.join("example")]).unwrap();
    let build = |sys_hz: &str| {
        let mut python = command(&folder, "python3", "-B");
        python.arg(benches.join("litex_device.py")).arg(sys_hz);
        run(python.env("PYTHONPATH", &modules))
    };
    let plan = folder.json("plan network.toml");
    let arrive_ns = &plan["switches"][0]["windows"][0]["arrive_ns"];
    for (sys_hz, clock) in [("50e6", ""), ("80e6", " -DSYS_HALF_NS=6.25")] {
        let built = build(sys_hz);
        assert_eq!(built.status, 0, "{}", built.stderr);
        let sources = "build/gateware/soc.v build/slotbar/slotbar.v";
        let arguments = format!("-DARRIVE_NS={arrive_ns}{clock} -s bench -o bench {sources}");
        let mut iverilog = folder.command("iverilog", &arguments);
        let compiled = run(iverilog.arg(benches.join("litex_device.v")));
        assert_eq!(compiled.status, 0, "{}", compiled.stderr);
        let printed = run(&mut folder.command("vvp", "-n bench")).stdout;
        let expected = "018 is 00000400\n800 is 76543210\n804 is fedcba98\n000 is 00000003\n\
            sent 89abcdef01234567\n";
        assert!(printed.contains(expected), "{sys_hz}: {printed}");
    }

    let flags = "-std=c11 -Wall -Wextra -Werror -fsyntax-only -Ibuild/include -I";
    let mut cc = folder.command("cc", flags);
    let compiled = run(cc.args([&wrapper, &wrapper.join("example/controller.c")]));
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);

    folder.edit("device = \"bus\"", "device = \"pins\"");
    assert!(build("50e6").stderr.contains("has no bus device"));
}

#[test]
fn the_manual_and_the_c_header_have_the_bus_devices_addresses() {
    use BusRegister::*;
    let Some(root) = checkout() else { return };
    let page = std::fs::read_to_string(root.join("docs/integration.md")).unwrap();
    let mut source = "#include <stddef.h>\n#include <slotbar_device.h>\n".to_owned();
    for (register, name) in [
        (Status, "status"),
        (Command, "command"),
        (InterruptPending, "interrupt_pending"),
        (InterruptEnable, "interrupt_enable"),
        (TimeLow, "time_low"),
        (TimeHigh, "time_high"),
        (ImageBytes, "image_bytes"),
        (Inputs, "inputs"),
        (Outputs, "outputs"),
    ] {
        let address = register as u32;
        let row = format!("| {address:#05x} | `{name}` |");
        assert!(page.contains(&row), "{row}");
        let offset = format!("offsetof(struct slotbar_device, {name})");
        source += &format!("_Static_assert({offset} == {address}, \"{name}\");\n");
    }
    let folder = Folder::new();
    std::fs::write(folder.path("offsets.c"), source).unwrap();
    let mut cc = folder.command("cc", "-fsyntax-only offsets.c -I");
    let compiled = run(cc.arg(root.join("integrations/litex")));
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
}
