//! `manager` and `delay` in a network file, plants that differ from theirs, and bad input.

use super::PAIR;
use crate::errors::assert_fails;
use crate::networks::{folder_with, line};

#[test]
fn bad_input_is_named() {
    let folder = folder_with(PAIR);
    for (arguments, status, words) in [
        ("scan --interface none -o network.toml", 2, "already exists"),
        ("scan --interface none", 3, "no such Ethernet interface"),
        (
            "load network.toml --interface none",
            3,
            "no such Ethernet interface",
        ),
        ("load network.toml --watch", 2, "--interface"),
        ("build --board hx8k -o out", 2, "<NET>"),
        (
            "build network.toml --blank --board hx8k -o out",
            2,
            "--blank",
        ),
        (
            "build --blank --tester --board hx8k -o out",
            2,
            "more memory than an iCE40 has",
        ),
        ("bench --virtual", 2, "needs that switch's network file"),
        (
            "sim network.toml --cable sw1:7=3m",
            2,
            "no cable ends at \"sw1:7\"",
        ),
        ("sim network.toml --cable pc=3", 2, "needs one of the units"),
        (
            "sim network.toml --phy-offset pc=3ns",
            2,
            "only a slotbar switch",
        ),
        (
            "board network.toml --blank --phy-offset -2us",
            2,
            "quicker than the models",
        ),
    ] {
        assert_fails(folder.run(arguments), status, &[words]);
    }
    for (old, new, command, words) in [
        (
            "manager = 'pc'",
            "",
            "status --interface none",
            "names no manager",
        ),
        (
            "manager = 'pc'",
            "manager = 'sw1'",
            "plan",
            "sw1 cannot be the manager",
        ),
        (
            "{ends = ['pc', 'sw1:0']}, ",
            "",
            "plan",
            "has no cable to a slotbar switch",
        ),
        (
            "length = '30m'",
            "length = '30m', delay = '1us'",
            "plan",
            "cannot stand beside",
        ),
        ("length = '30m'", "delay = '0ns'", "plan", "cannot be 0 ns"),
    ] {
        let run = folder_with(&PAIR.replace(old, new)).run(&format!("{command} network.toml"));
        assert_fails(run, 2, &[words]);
    }
}

#[test]
fn a_plan_has_each_switchs_way_to_the_manager_and_warns_where_there_is_none() {
    let plan = folder_with(&PAIR.replace("manager = 'pc'", "manager = 'guest3'"))
        .json("plan network.toml");
    for (switch, port) in plan["switches"].as_array().unwrap().iter().zip([1, 2]) {
        assert!(
            switch["manager_port"] == port && switch["options"][0] == "management",
            "{switch}"
        );
    }
    let cut_off = PAIR.replace(
        "{name = 'sw', count = 2, ports = 3}",
        "{name = 'sw1', management = false}, {name = 'sw2'}",
    );
    assert!(
        folder_with(&cut_off)
            .run("plan network.toml")
            .stderr
            .contains("pc cannot manage sw2")
    );
}

#[test]
fn a_measured_delay_replaces_the_length_and_both_profiles() {
    let arrivals = |phy: &str, delay: &str| {
        let text = format!(
            "cycle = '250us'
            switch = [{{name = 'sw', count = 2, phy = '{phy}'}}]
            device = [{{name = 'a'}}, {{name = 'b'}}]
            link = [{{ends = ['a', 'sw1:0'], delay = '300ns'}}, {{ends = ['sw1:1', 'sw2:0'], delay = '{delay}'}}, {{ends = ['sw2:1', 'b']}}]
            stream = [{{name = 'x', from = 'a', to = 'b'}}]"
        );
        let plan = folder_with(&text).json("plan network.toml");
        let send_ns = plan["streams"][0]["send_ns"].as_i64().unwrap();
        [0, 1].map(|switch| {
            plan["switches"][switch]["windows"][0]["arrive_ns"]
                .as_i64()
                .unwrap()
                - send_ns
        })
    };
    // The switch itself takes 110 ns.
    assert_eq!(arrivals("dp83848", "612ns"), [300, 1022]);
    assert_eq!(arrivals("dp83826", "612ns"), [300, 1022]);
    assert_eq!(arrivals("dp83848", "1612ns"), [300, 2022]);
}

#[test]
fn a_cable_that_is_longer_than_its_file_says_loses_frames_until_its_delay_is_stated() {
    let text = line("", &["", ""]);
    let sim = "sim network.toml --time 1ms --cable s0:1=137m --phy-offset s1:0=200ns --phy-offset s0:1=200ns";
    let run = folder_with(&text).run(sim);
    assert!(
        run.status == 1 && run.stderr.contains("the plan was not kept"),
        "{}",
        run.stderr
    );
    // The cable takes 685 ns, and the PHYs' profiles 550.
    let measured = text.replacen("length = '37m'", "delay = '1435ns'", 1);
    folder_with(&measured).json("sim network.toml --time 1ms --cable s0:1=137m --phy-offset s1:0=200ns --phy-offset s0:1=200ns");
}

/// The tools are mocks of a chip that has room for nothing.
#[test]
fn a_build_that_does_not_fit_is_tried_without_management_unless_the_file_asks_for_it() {
    use std::os::unix::fs::PermissionsExt;
    let folder = crate::Folder::new();
    std::fs::create_dir(folder.path("bin")).unwrap();
    for (tool, script) in [
        (
            "yosys",
            r#"echo '{"design": {"num_cells_by_type": {}}}' > cells.json"#,
        ),
        ("nextpnr-ecp5", "echo 'Info: DP16KD: 57/ 56 101%'; exit 1"),
        ("ecppack", ""),
    ] {
        let path = folder.path(&format!("bin/{tool}"));
        std::fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
    }
    let build = || {
        let mut command = folder.slotbar("build network.toml --board colorlight-i5 -o out");
        let run = crate::run(
            command
                .env("PATH", folder.path("bin"))
                .env("SLOTBAR_TOOLS", "path"),
        );
        assert!(
            run.status == 1 && run.stderr.contains("needs 57 DP16KD"),
            "{}",
            run.stderr
        );
        (
            run.stderr.contains("built again without management"),
            folder.read("out/work/slotbar.v").contains("$agent"),
        )
    };
    assert_eq!(build(), (true, false));
    folder.edit("[[switch]]", "[[switch]]\nmanagement = true");
    assert_eq!(build(), (false, true));
}
