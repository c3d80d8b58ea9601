//! Holds the generated files and the manual's tables to their sources. With `SLOTBAR_REWRITE=1`
//! these tests bring them up to date.

use crate::checkout;
use slotbar_boards::Board;
use slotbar_hdl::{Counter, Feature, Hardware, PortKind, RGMII, RMII, Register};
use slotbar_plan::{Network, PortType, SwitchTiming};
use std::path::Path;

const BUILDS: [(&str, PortKind, &str, &str); 7] = [
    ("hx8k", PortKind::Rmii, "hx8k-rmii", "pcf"),
    ("hx8k", PortKind::RmiiShared, "hx8k-shared", "pcf"),
    ("colorlight-i5", PortKind::Rmii, "colorlight-i5-rmii", "lpf"),
    (
        "colorlight-i5",
        PortKind::RmiiShared,
        "colorlight-i5-shared",
        "lpf",
    ),
    ("colorlight-i5", PortKind::Mii, "colorlight-i5-mii", "lpf"),
    ("ulx3s", PortKind::Rmii, "ulx3s-rmii", "lpf"),
    ("ulx3s", PortKind::RmiiShared, "ulx3s-shared", "lpf"),
];

pub fn assert_current(path: &Path, expected: &str) {
    if std::env::var_os("SLOTBAR_REWRITE").is_some() {
        std::fs::write(path, expected).unwrap();
    }
    let found = std::fs::read_to_string(path).unwrap_or_default();
    assert!(
        found == expected,
        "{} is stale; run the tests with SLOTBAR_REWRITE=1",
        path.display()
    );
}

/// The table that follows the comment `<!-- name -->` in a page.
fn assert_table(page: &Path, name: &str, table: &str) {
    let text = std::fs::read_to_string(page).unwrap();
    let mark = format!("<!-- {name} -->\n");
    let (before, after) = text.split_once(&mark).unwrap();
    let rest: String = after
        .split_inclusive('\n')
        .skip_while(|line| line.starts_with('|'))
        .collect();
    assert_current(page, &[before, &mark, table, &rest].concat());
}

/// These are one test, because each may rewrite the same page.
#[test]
fn constraints_and_wiring_tables_follow_the_board_files() {
    let Some(root) = checkout() else { return };
    assert_plain_builds(root);
    assert_crossbar_only_builds(root);
    assert_mixed_build(root);
    assert_pin_devices(root);
    assert_rgmii_boards(root);
}

fn assert_rgmii_boards(root: &Path) {
    let page = root.join("docs/wiring.md");
    for name in [
        "5a-75b",
        "5a-75b-v7.0",
        "5a-75b-v6.1",
        "5a-75e",
        "5a-75e-v7.1",
        "i5",
        "i9",
    ] {
        let name = format!("colorlight-{name}");
        let board = Board::named(&name).unwrap();
        let types = &[&RGMII, &RGMII, &RMII, &RMII][..board.most_ports().min(4)];
        let hardware = Hardware::with_ports(types, board.size()).unwrap();
        let path = root.join(format!("constraints/{name}-rgmii.lpf"));
        assert_current(&path, &board.constraints(&hardware).unwrap());
        if name == "colorlight-5a-75b" {
            assert_table(&page, &name, &board.other_wiring());
            assert_table(
                &page,
                &format!("{name}-rgmii"),
                &board.wiring(&hardware).unwrap(),
            );
            let io = board.io_wiring(&hardware.with_pins(8, 8).unwrap()).unwrap();
            assert_table(&page, &format!("{name}-io"), &io);
        }
    }
}

fn assert_pin_devices(root: &Path) {
    for name in ["hx8k", "colorlight-i5", "ulx3s"] {
        let board = Board::named(name).unwrap();
        let hardware = Hardware::new(2, PortKind::Rmii, board.size()).unwrap();
        let table = board.io_wiring(&hardware.with_pins(8, 8).unwrap()).unwrap();
        assert_table(&root.join("docs/wiring.md"), &format!("{name}-io"), &table);
    }
}

fn assert_plain_builds(root: &Path) {
    for (name, kind, stem, extension) in BUILDS {
        let board = Board::named(name).unwrap();
        let hardware = Hardware::new(4, kind, board.size()).unwrap();
        let constraints = board.constraints(&hardware).unwrap();
        assert_current(
            &root.join(format!("constraints/{stem}.{extension}")),
            &constraints,
        );
        assert_table(&root.join("docs/wiring.md"), name, &board.other_wiring());
        if kind != PortKind::RmiiShared {
            assert_table(
                &root.join("docs/wiring.md"),
                stem,
                &board.wiring(&hardware).unwrap(),
            );
        }
    }
}

fn assert_crossbar_only_builds(root: &Path) {
    for (name, extension) in [("hx8k", "pcf"), ("colorlight-i5", "lpf")] {
        let board = Board::named(name).unwrap();
        let hardware = Hardware::new(4, PortKind::Rmii, board.size()).unwrap();
        let hardware = hardware.with(&[Feature::CrossbarOnly]).unwrap();
        let path = root.join(format!("constraints/{name}-crossbar-only.{extension}"));
        assert_current(&path, &board.constraints(&hardware).unwrap());
        let wiring = board.mac_wiring(&hardware).unwrap();
        assert_table(
            &root.join("docs/wiring.md"),
            &format!("{name}-macs"),
            &wiring,
        );
    }
}

fn assert_mixed_build(root: &Path) {
    let board = Board::named("colorlight-i5").unwrap();
    let network = Network::load(&root.join("examples/mixed.toml")).unwrap();
    let plan = slotbar_plan::plan(&network).unwrap();
    let (hardware, _) =
        slotbar_config::configure(&network, &plan, &plan.switches[0], board.size()).unwrap();
    let path = root.join("constraints/colorlight-i5-mixed.lpf");
    assert_current(&path, &board.constraints(&hardware).unwrap());
    let wiring = board.wiring(&hardware).unwrap();
    for (table, interface) in wiring.split("\n\n").zip(["rmii", "mii"]) {
        let (name, table) = (
            format!("mixed-{interface}"),
            table.trim_end().to_owned() + "\n",
        );
        assert_table(&root.join("docs/wiring.md"), &name, &table);
    }
}

#[test]
fn the_table_of_delays_follows_the_planner() {
    let Some(root) = checkout() else { return };
    let mut table = "| ingress | egress | delay, ns | tail, ns |\n|---|---|---|---|\n".to_owned();
    for from in PortType::ALL {
        for to in PortType::ALL {
            let timing = SwitchTiming::between(from, to);
            let delay = match (timing.start_delay.min.0, timing.start_delay.max.0) {
                (least, most) if least == most => least.to_string(),
                (least, most) => format!("{least} to {most}"),
            };
            table += &format!("| {from} | {to} | {delay} | {} |\n", timing.tail.0);
        }
    }
    assert_table(&root.join("docs/planning.md"), "delays", &table);
}

#[test]
fn the_register_tables_follow_the_map() {
    let Some(root) = checkout() else { return };
    let page = root.join("docs/registers.md");
    let mut table =
        "| address | words | name | access | holds |\n|---|---|---|---|---|\n".to_owned();
    for r in Register::ALL {
        let access = if r.is_writable() {
            "read, write"
        } else {
            "read"
        };
        table += &format!(
            "| {:#06x} | {} | `{}` | {access} | {} |\n",
            r.address(),
            r.words(),
            r.name(),
            r.meaning()
        );
    }
    assert_table(&page, "registers", &table);
    let mut table = "| port 0 | name | a loss | counts |\n|---|---|---|---|\n".to_owned();
    for c in Counter::ALL {
        let loss = if c.is_loss() { "yes" } else { "no" };
        table += &format!(
            "| {:#06x} | `{}` | {loss} | {} |\n",
            c.address(0),
            c.name(),
            c.meaning()
        );
    }
    assert_table(&page, "counters", &table);
}
