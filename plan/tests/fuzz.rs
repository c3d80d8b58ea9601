//! Fuzzes the reader of network files, and the planner behind it. `PROPTEST_CASES` makes it longer.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use slotbar_plan::{Network, Options};
use std::path::Path;

/// It has every table and every key.
const SEED: &str = "format = 1\ncycle = '250us'\nmargin = '250ns'\ngreen_share = 0.1\ngreen_bytes = 64\nmaster = 'plc'
sync_interval = '125ms'
[[switch]]\nname = 'sw1'\nports = 4\ninterface = ['rmii', 'mii', 'rmii', 'rmii']\nclocking = 'shared'\nphy = 'dp83848'
[[switch]]\nname = 'sw2'\nkind = 'cut-through'\ndelay = '3us'
[[device]]\nname = 'plc'\nkind = 'irt'\nmac = '02:00:00:00:00:01'\nmargin = '1us'
[[device]]\nname = 'drive'\n[[device]]\nname = 'laptop'\nkind = 'standard'\nstale = '1s'
[[switch]]\nname = 'node'\ncount = 2\nports = 2\ndevice = 'pins'\nwatchdog = '1ms'\nholding = true
[[chain]]\nthrough = ['sw1', 'node']\nlength = '2m'\nring = false
[[link]]\nends = ['plc', 'sw1:0']\nlength = '10m'\nduplex = 'full'
[[link]]\nends = ['sw1:1', 'sw2:0']\n[[link]]\nends = ['drive', 'sw2:1']\n[[link]]\nends = ['laptop', 'sw1:2']
[[stream]]\nname = 'a'\nfrom = 'plc'\nto = ['drive']\nbytes = 64\nperiod = '250us'\naddress = '03:00:00:00:00:01'\ndeadline = '100us'
[[stream]]\nname = 'b'\nfrom = 'drive'\nto = 'plc'\nafter = 'a'\nevery = 2
[[stream]]\nname = 'c'\nfrom = 'laptop'\nto = 'node'\ndata = 8\nscatter = true\nnumber = 7
[[stream]]\nname = 'd'\nfrom = ['node', 'drive']\nto = 'plc'\ndata = 4\neach = false
[[traffic]]\nfrom = 'laptop'\nto = 'all'\nload = 0.5\nbytes = 100
[[traffic]]\nfrom = 'laptop'\npcap = 'a.pcap'
[[fault]]\nkind = 'late'\nstream = 'a'\nby = '2us'\nat = '1ms'\ncount = 2
[[fault]]\nkind = 'link-down'\nport = 'sw1:1'\nduration = '1ms'
[[fault]]\nkind = 'move'\nfrom = 'plc'\ndevice = 'laptop'
[[fault]]\nkind = 'reset'\nswitch = 'sw1'\n";

#[rustfmt::skip]
const VALUES: [&str; 53] = [
    "0", "-1", "1", "2", "1522", "65536", "9223372036854775807", "0.5", "1e400", "nan", "inf", "true", "[]", "{}", "[[]]",
    "1979-05-27", "''", "'0ns'", "'1ns'", "'1s'", "'-1us'", "'1e30s'", "'9223372036s'", "'0.0001ns'", "'auto'", "'all'",
    "'100km'", "'half'", "'hub'", "'store-and-forward'", "'mii'", "'polled'", "'sw1'", "'sw1:'", "'sw2:3'", "':0'", "'drive'",
    "['plc', 'plc']", "['sw1:3', 'sw2:3']", "'b'", "'too-long'", "'stray'", "'buffer-full'", "'Förderband µ'",
    "false", "'bus'", "'node'", "'node2'", "['node', 'laptop']", "'d.node1'",
    "['mii', 'rmii']", "['shared', 'shared', 'per-port', 'shared']", "['lan8720', 'dp83826', 'dp83822', 1]",
];

/// A file is refused with its line, or is planned or found not to fit. Nothing panics.
fn try_out(text: &str) {
    match Network::parse(text, Path::new("net.toml")) {
        Err(error) => assert!(error.to_string().starts_with("net.toml, line "), "{error}"),
        Ok(network) => {
            let mut options = Options::default();
            options.effort = 0.0;
            let outcome = slotbar_plan::plan_with(&network, &options);
            assert!(
                !matches!(outcome, Err(slotbar_plan::PlanError::Check(_))),
                "{outcome:?}"
            );
        }
    }
}

#[test]
fn the_seed_is_sound() {
    slotbar_plan::plan(&Network::parse(SEED, Path::new("net.toml")).unwrap()).unwrap();
}

proptest! {
    #[test]
    fn lines_are_changed_dropped_and_moved(edits in vec((0..4, any::<usize>(), any::<usize>(), select(&VALUES)), 1..4)) {
        let mut lines: Vec<_> = SEED.lines().map(String::from).collect();
        for (edit, here, there, value) in edits {
            let (here, there) = (here % lines.len(), there % lines.len());
            match (edit, lines[here].split_once('=')) {
                (0 | 1, Some((key, _))) => lines[here] = format!("{key}= {value}"),
                (2, _) => lines.swap(here, there),
                _ => drop(lines.remove(here)),
            }
        }
        try_out(&lines.join("\n"));
    }

    #[test]
    fn bytes_are_changed_in_any_encoding(wide in any::<bool>(), kept in 0..5000_usize, edits in vec(any::<(usize, u8)>(), 0..4)) {
        let mut bytes = match wide {
            true => format!("\u{feff}{SEED}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            false => SEED.as_bytes().to_vec(),
        };
        for (at, byte) in edits {
            let at = at % bytes.len();
            bytes[at] = byte;
        }
        bytes.truncate(kept);
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzzed.toml");
        std::fs::write(&path, &bytes).unwrap();
        if let Err(error) = Network::load(&path) {
            prop_assert!(error.to_string().contains("fuzzed.toml"), "{}", error);
        }
        try_out(&String::from_utf8_lossy(&bytes));
    }
}
