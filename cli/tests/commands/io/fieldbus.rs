//! A laptop controls the three virtual boards of examples/drives.toml. The tutorial and the README show
//! this run, and are held to its output.

use crate::background::Background;
use crate::namespace::namespaces;
use crate::{Folder, checkout, is_installed, run};
use regex::Regex;
use std::path::Path;

const NET: &str = "examples/drives.toml";
const TUTORIAL: &str = "docs/tutorial.md";

const ZERO: &str = "0000000000000000";

#[track_caller]
fn assert_shown(root: &Path, page: &str, command: &str, output: &str) {
    assert_has(root, page, &format!("$ {command}\n{output}"));
}

#[track_caller]
fn assert_has(root: &Path, page: &str, wanted: &str) {
    let text = std::fs::read_to_string(root.join(page)).unwrap();
    let varying = Regex::new(r"/dev/pts/\d+").unwrap();
    let plain = |text: &str| varying.replace_all(text, "").into_owned();
    assert!(
        plain(&text).contains(&plain(wanted)),
        "{page} lacks:\n{wanted}"
    );
}

#[test]
fn a_laptop_sets_outputs_beside_a_ping_and_the_boards_make_them_safe_when_it_dies() {
    let (Some(root), true) = (checkout(), is_installed("ping")) else {
        return;
    };
    let Some([laptop, hmi]) = namespaces(["laptop", "hmi"]) else {
        return;
    };
    let folder = Folder::new();
    std::fs::create_dir(folder.path("examples")).unwrap();
    std::fs::copy(root.join(NET), folder.path(NET)).unwrap();
    // The namespace has no way out, so the tools must be installed before.
    slotbar_tools::Program::Verilator.find().unwrap();
    let start = |line: &str| Background::start(laptop.command_in(&folder, line));

    for tap in ["tap0", "tap1"] {
        laptop.run(&format!("ip tuntap add {tap} mode tap"));
    }
    let board = format!("slotbar board {NET} --tap laptop=tap0 --tap hmi=tap1");
    let boards = start(&board);
    let ready = boards.until("all boards have lock");
    assert_shown(root, TUTORIAL, &board, &ready);
    laptop.run(&format!("ip link set tap1 netns {}", hmi.0));
    for (side, tap, address) in [(&laptop, "tap0", "10.0.0.1"), (&hmi, "tap1", "10.0.0.2")] {
        side.run(&format!("ip address add {address}/24 dev {tap}"));
        side.run(&format!("ip link set {tap} up"));
    }

    let io = format!("slotbar io {NET} --interface tap0");
    let once = run(&mut laptop.command_in(&folder, &format!("{io} --timeout 600s")));
    assert_eq!(once.status, 0, "{}", once.stderr);
    assert_shown(root, TUTORIAL, &io, &once.stdout);

    let watching = start(&format!("{io} --watch --timeout 600s"));
    assert_eq!(watching.until("drive3"), once.stdout);
    let set = format!("{io} --set drive=2a --set drive3=01ff");
    let setting = start(&format!("{set} --timeout 600s"));
    let read_back = setting.until("01ff");
    let expected = "drive1  feedback  2a00000000000000\n\
                    drive2  feedback  2a00000000000000\n\
                    drive3  feedback  01ff000000000000\n";
    assert_eq!(read_back, once.stdout.clone() + expected);
    assert_eq!(watching.until("01ff"), expected);
    for page in [TUTORIAL, "README.md"] {
        assert_shown(root, page, &set, &read_back);
    }

    let ping = "ping -c 3 -W 60 10.0.0.2 | grep -o '.* loss'";
    let pinged = run(laptop.command("sh -c").arg(ping)).stdout;
    assert!(pinged.contains(" 3 received"), "{pinged}");
    assert_shown(root, TUTORIAL, ping, &pinged);

    // No input has changed meanwhile. This signal leaves the program no time to send anything.
    assert_eq!(setting.signal("KILL"), (None, String::new()));
    assert_eq!(
        watching.until(&format!("drive3  feedback  {ZERO}")),
        once.stdout
    );
    // The boards change within a few clocks of one another, in any order.
    let mut changes = [(); 6].map(|()| boards.until(" outputs "));
    changes.chunks_mut(3).for_each(<[String]>::sort);
    assert!(
        changes[3..].iter().all(|it| it.ends_with(" (safe)\n")),
        "{changes:?}"
    );
    assert_has(root, TUTORIAL, &changes.concat());
}
