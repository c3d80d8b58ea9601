//! Lines of drives with built-in devices, as they are planned.

use crate::Folder;
use serde_json::json;
use slotbar_hdl::Size;
use slotbar_plan::{Nanos, Network, plan};

fn template() -> Folder {
    let folder = Folder::new();
    std::fs::remove_file(folder.path("network.toml")).unwrap();
    assert_eq!(folder.run("init --template drives").status, 0);
    folder
}

#[test]
fn the_template_is_short_and_so_is_its_report() {
    let folder = template();
    assert!(folder.read("network.toml").lines().count() < 30);
    let run = folder.run("plan network.toml --html plan.html --csv plan.csv");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    assert!(run.stdout.lines().count() < 60, "{}", run.stdout);
    assert!(
        run.stdout
            .contains("drive1 to drive100  io_out  0 to 7  setpoints"),
        "{}",
        run.stdout
    );

    let plan = folder.json("plan network.toml");
    let feedback = &plan["streams"][1];
    assert_eq!(
        json!([feedback["number"], feedback["address"], feedback["bytes"]]),
        json!([2, "03:53:44:00:00:02", 837])
    );
    assert_eq!(
        feedback["fields"][99],
        json!({"device": "drive100", "offset": 812, "bytes": 8, "valid_bit": 8 * 820 + 99})
    );
    assert_eq!(feedback["paths"][0][99], "drive1:0 -> plc");
    let outputs = &plan["switches"][1]["device"]["outputs"];
    assert_eq!(
        *outputs,
        json!([{"stream": "setpoints", "place": 0, "bytes": 8, "offset": 28}])
    );

    std::fs::write(folder.path("old.json"), plan.to_string()).unwrap();
    let kept = folder.json("plan network.toml --keep old.json");
    assert_eq!(
        (&kept["sync_instant"], &kept["streams"]),
        (&plan["sync_instant"], &plan["streams"])
    );
}

#[test]
fn lines_of_drives_meet_their_cycles_and_fit_the_memories() {
    let text = template().read("network.toml");
    for (count, data, kind, cycle) in [
        (100, 8, "standard", 90_000),
        (100, 8, "irt", 90_000),
        (70, 12, "standard", 90_000),
        (8, 8, "standard", 31_250),
    ] {
        let text = text
            .replace("count = 100", &format!("count = {count}"))
            .replace("data = 8", &format!("data = {data}"));
        let text = text.replace("standard", kind);
        let mut network = Network::parse(&text, "line.toml".as_ref()).unwrap();
        network.cycle = Some(Nanos(cycle));
        let stated = plan(&network).unwrap();
        assert_eq!(stated.warnings, [""; 0]);
        for switch in &stated.switches {
            let (hardware, _) =
                slotbar_config::configure(&network, &stated, switch, Size::Ecp5).unwrap();
            assert_eq!(hardware.pin_bytes(), [data; 2]);
            assert!(
                switch
                    .ports
                    .iter()
                    .all(|port| port.whole_limit_bytes >= 128)
            );
        }
        network.cycle = None;
        assert!(plan(&network).unwrap().cycle <= stated.cycle);
    }
}
