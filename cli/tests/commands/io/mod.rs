//! `slotbar io`. Its raw sockets are only on interfaces in network namespaces that the tests make.

mod fieldbus;

use crate::background::Background;
use crate::errors::assert_fails;
use crate::namespace::namespaces;
use crate::networks::folder_with;
use crate::{is_installed, run};
use serde_json::{Value, json};
use std::path::Path;

/// The tests join these two devices by a veth pair, since the frames are the same with no switch between.
const PAIR: &str = "cycle = '1ms'
switch = [{ name = 'sw' }]
device = [{ name = 'plc', kind = 'standard', mac = '02:00:00:00:07:07' }, { name = 'hmi', kind = 'standard' }, { name = 'irt' }]
chain = [{ through = ['plc', 'sw', 'hmi'] }, { through = ['irt', 'sw'] }]
stream = [{ name = 'lamps', from = 'plc', to = 'hmi', data = 3 }, { name = 'keys', from = 'irt', to = 'plc', data = 1 }]";

#[test]
fn bad_input_is_refused_before_the_interface_is_looked_at() {
    let folder = folder_with(PAIR);
    for (arguments, words) in [
        ("--watch", "choose one of: plc, hmi, irt"),
        ("--device sw", "\"sw\" is no device with a cable"),
        ("--device irt --set plc=01", "docs/linux-senders.md"),
        ("--device irt", "irt listens to no stream"),
        ("--device hmi --set plc=01", "hmi sends no stream"),
        ("--device plc --set hmj=01", "there are: lamps, hmi"),
        ("--device plc --set hmi=01020304", "has 4 bytes"),
        ("--set hmi=1ff", "an odd number"),
        ("--set hmi=0x01", "leave out 0x"),
        ("--set hmi=+1", "'+' is no hex digit"),
        ("--set hmi=", "as in drive3=01ff"),
        ("--set hmi=01 --interval 0ms", "above 0"),
        ("--time 1s", "--watch"),
    ] {
        // No interface can have this name.
        let run = folder.run(&format!("io network.toml --interface no/ne {arguments}"));
        assert_fails(run, 2, &[words]);
    }
}

#[test]
fn an_unusable_interface_and_missing_rights_are_status_3() {
    let Some([home]) = namespaces(["refusals"]).filter(|_| is_installed("setpriv")) else {
        return;
    };
    let folder = folder_with(PAIR);
    let io = |before: &str, interface: &str| {
        let line = "slotbar io network.toml --device hmi --timeout 50ms --interface";
        run(&mut home.command_in(&folder, &format!("{before} {line} {interface}")))
    };
    home.run("ip link add near type veth peer name far");
    assert_fails(io("env", "nearr"), 3, &["nearr: there is no such", "far"]);
    assert_fails(io("env", "near"), 3, &["sudo ip link set near up"]);
    home.run("ip link set near up");
    assert_fails(
        io("env", "near"),
        3,
        &["no frame of lamps has come on near"],
    );

    let program = Path::new(env!("CARGO_BIN_EXE_slotbar")).canonicalize();
    let program = program.unwrap().display().to_string();
    let refused = io(
        "setpriv --bounding-set -net_raw --inh-caps -net_raw",
        "near",
    );
    assert_fails(refused, 3, &["\nsudo setcap cap_net_raw+ep ", &program]);
}

#[test]
fn one_device_sees_what_another_sets_and_when_it_stops() {
    let Some([home]) = namespaces(["pair"]) else {
        return;
    };
    let folder = folder_with(PAIR);
    let io =
        |arguments: &str| home.command_in(&folder, &format!("slotbar io network.toml {arguments}"));
    home.run("ip link add near type veth peer name far");
    home.run("ip link set near up");
    home.run("ip link set far up");
    let hmi = "--device hmi --interface far";
    let [lines, objects] = ["", " --json"]
        .map(|json| Background::start(io(&format!("{hmi} --watch --timeout 1s{json}"))));
    let plc = Background::start(io("--device plc --interface near --set lamps=01Ff"));
    assert!(lines.until("01ff").ends_with("plc  lamps  01ff00\n"));
    let first: Value = serde_json::from_str(&objects.until("01ff")).unwrap();
    assert_eq!(first["format"], 1);

    // The cards' filters pass a group address, and a device's own that the card does not have.
    assert!(
        home.run("ip maddress show far")
            .contains("03:53:44:00:00:01")
    );
    assert!(
        home.run("bridge fdb show dev near")
            .contains("02:00:00:00:07:07")
    );

    let once = run(&mut io(&format!("{hmi} --timeout 600s --json")));
    let once: Value = serde_json::from_str(&once.stdout).unwrap();
    let input = &once["inputs"][0];
    assert_eq!(
        json!([
            input["device"],
            input["stream"],
            input["data"],
            input["valid"]
        ]),
        json!(["plc", "lamps", "01ff00", true])
    );
    assert!(input["count"].as_u64() > first["inputs"][0]["count"].as_u64());
    assert!(input["age_ns"].is_u64());

    let own_side = run(&mut io(
        "--device hmi --interface near --watch --time 200ms",
    ));
    assert_fails(own_side, 3, &["no frame of lamps"]);

    // It has never heard `keys`, and it sends no zeros as it ends.
    assert_eq!(plc.signal("INT"), (Some(3), String::new()));
    let mut said = lines.until("silent");
    let (status, rest) = lines.signal("TERM");
    said += &rest;
    assert!(status == Some(0) && !said.contains("000000"), "{said}");
}
