//! Reading network files: what is accepted, and what each refusal says.

use slotbar_plan::{Interface, Mac, Nanos, Network};
use std::path::Path;

const GOOD: &str = r#"cycle = "250us"

[[switch]]
name = "sw1"

[[device]]
name = "plc"

[[device]]
name = "Förderband"
mac = "02:00:00:00:00:07"

[[link]]
ends = ["plc", "sw1:0"]

[[link]]
ends = ["Förderband", "sw1:1"]
length = "10m"

[[stream]]
name = "setpoints"
from = "plc"
to = "Förderband"
"#;

fn parse(text: &str) -> Result<Network, String> {
    Network::parse(text, Path::new("net.toml")).map_err(|error| error.to_string())
}

#[test]
fn defaults_are_filled_in() {
    let network = parse(GOOD).unwrap();
    let (_, slotbar) = network.slotbars().next().unwrap();
    assert_eq!(
        (slotbar.interface, slotbar.phy.name),
        (Interface::Rmii, "dp83848")
    );
    assert_eq!(
        (network.margin, network.nodes[0].ports.len()),
        (Nanos(250), 4)
    );
    assert_eq!(
        [0, 1].map(|i| network.links[i].delay),
        [Nanos(5), Nanos(50)]
    );
    let stream = &network.streams[0];
    assert_eq!((stream.bytes, stream.every), (64, 1));
    assert_eq!(stream.address, Some(Mac([2, 0, 0, 0, 0, 7])));
}

#[test]
fn other_encodings_and_spellings_give_the_same_network() {
    let text = GOOD
        .replace("250us", "250 µs")
        .replace('\n', "\r\n")
        .replace("02:00:", "02-00-");
    let text = text.replace("name = \"sw1\"", "name = \"sw1\"\r\ninterface = \"RMII\"");
    let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("encoded.toml");
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        units().flat_map(u16::to_le_bytes).collect(),
        units().flat_map(u16::to_be_bytes).collect(),
        units().skip(1).flat_map(u16::to_le_bytes).collect(),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Network::load(&path).unwrap(), parse(GOOD).unwrap());
    }
    std::fs::write(&path, text.chars().map(|c| c as u8).collect::<Vec<_>>()).unwrap();
    let message = Network::load(&path).unwrap_err().to_string();
    assert!(message.contains("line 1") && message.contains("save the file as UTF-8"));
}

#[test]
fn units_keywords_and_addresses_have_their_usual_spellings() {
    let late = "[[fault]]\nkind = 'late'\nstream = 'setpoints'\nby = '3us'\n";
    let plain = format!("{GOOD}{late}");
    for (old, new) in [
        ("250us", "0.25 MS"),
        ("250us", "250\u{3bc}s"),
        ("10m", " 10 M "),
        ("'late'", "'Late'"),
        ("3us", "3 µs"),
        ("02:00:00:00:00:07", "0200.0000.0007"),
        ("02:00:00:00:00:07", "02.00.00.00.00.07"),
        ("02:00:00:00:00:07", "02-00-00-00-00-07"),
        ("name = \"plc\"", "name = \"plc\"\nkind = \"IRT\""),
    ] {
        assert_eq!(parse(&plain.replace(old, new)), parse(&plain), "{new}");
    }
    assert_eq!(parse(&plain).unwrap().faults.len(), 1);
}

#[test]
fn the_grandmaster_has_two_keys() {
    for key in ["grandmaster", "master"] {
        let network = parse(&format!("{key} = 'plc'\n{GOOD}")).unwrap();
        assert_eq!(network.node(network.master.unwrap()).name, "plc");
    }
}

#[test]
fn each_refusal_has_its_line_its_cause_and_help() {
    let switch = "name = \"sw1\"";
    let to = "to = \"Förderband\"";
    #[rustfmt::skip]
    let cases = [
        ("length =", "lenght =", 18, "no key \"lenght\"", "did you mean \"length\""),
        ("[[stream]]", "[[streams]]", 20, "no key \"streams\"", "did you mean \"stream\""),
        ("[[switch]]", "[switch]", 3, "not a list", "double brackets"),
        ("cycle = \"250us\"", "", 1, "lacks the key \"cycle\"", "cycle = \"250us\""),
        ("\"250us\"", "250us", 1, "quoted", "in quotes"),
        ("\"250us\"", "250", 1, "takes text", "cycle = \"250us\""),
        ("\"250us\"", "\"250\"", 1, "units ns, us", "cycle = \"250us\""),
        ("\"250us\"", "\"10us\"", 1, "out of range", "31.25 us"),
        ("\"250us\"", "\"250us\"\nformat = 2\nnew = 1", 2, "format 1 only", "newer slotbar"),
        (switch, "name = \"sw1\"\nports = 9", 5, "cannot be 9", "from 2 to 8"),
        (switch, "name = \"sw1\"\nkind = \"hub\"", 3, "lacks the key \"delay\"", "3us"),
        (switch, "name = \"sw1\"\nphy = \"dp8348\"", 5, "cannot be \"dp8348\"", "\"dp83848\""),
        (switch, "name = \"sw1\"\ninterface = \"mii\"\nclocking = \"shared\"", 6, "cannot share", "rmii"),
        (switch, "name = 'sw1'\ninterface = ['mii', 'mii']\nclocking = 'shared'", 6, "MII ports cannot share", "\"rmii\""),
        (switch, "name = 'sw1'\ninterface = ['rmii', 'mii']\nclocking = ['shared',\n'shared']", 7, "port 1 is MII", "\"per-port\""),
        (switch, "name = 'sw1'\nports = 4\ninterface = ['mii', 'rmii']", 6, "2 entries, but \"ports\" gives this switch 4", "each port"),
        (switch, "name = 'sw1'\ninterface = ['mii', 'rmii']\nphy = ['dp83848']", 6, "1 entry, but \"interface\" gives", "single value"),
        (switch, "name = 'sw1'\ninterface = []", 5, "0 entries, but a slotbar switch has 2 to 8", "each port"),
        (switch, "name = 'sw1'\ninterface = ['mii',\n'rmi']", 6, "cannot be \"rmi\"", "\"rmii\""),
        (switch, "name = 'sw1'\ninterface = ['mii', 2]", 5, "takes text", "\"rmii\""),
        (switch, "name = 'sw1'\ninterface = 'mii, rmii'", 5, "cannot be \"mii, rmii\"", "rmii, mii"),
        (switch, "name = 'sw1'\nclocking = 'shared'\nphy = 'lan8720a-clock-out'", 6, "makes its own clock", "per-port"),
        (switch, "name = 'sw1'\ninterface = ['rmii', 'mii']\nphy = 'lan8720a'", 6, "no MII, which port 1 needs", "dp83822"),
        ("\"250us\"", "'250us'\ngrandmaster = 'sw1'\nmaster = 'sw1'", 3, "another name for \"grandmaster\"", "remove"),
        (switch, "name = \"sw1\"\nmargin = \"1us\"", 5, "no key \"margin\"", "top of the file"),
        ("name = \"plc\"", "name = \"sw1\"", 7, "used twice", "its own name"),
        ("name = \"plc\"", "name = 'plc'\ncount = 2", 15, "plc is a group", "plc1"),
        ("02:00", "03:00", 11, "group address", "even"),
        ("02:00:00:00:00:07", "0000.0000.0000", 11, "00:00:00:00:00:00 is no station's", "leave \"mac\" out"),
        (to, "to = 'all'\naddress = '00:00:00:00:00:00'", 24, "is no station's address", "leave \"address\" out"),
        (to, "to = 'all'\naddress = '01:80:C2:00:00:00'", 24, "link-local", "03:00"),
        (to, "to = 'all'\naddress = '01:80:C2:00:00:0F'", 24, "link-local", "03:00"),
        ("name = \"plc\"", "name = 'plc'\nkind = 'polled'\nmargin = '1us'", 9, "of kind \"irt\"", "remove"),
        (to, "to = 'all'\nperiod = '0ms'", 24, "cannot be 0", "above 0"),
        (to, "to = 'all'\nperiod = '1ms'\nevery = 4", 25, "says again", "remove"),
        (to, "to = 'all'\nperiod = '600us'", 24, "no multiple of the cycle, 250 us", "choose 500 us or 750 us"),
        (to, "to = 'all'\nperiod = '100us'", 24, "no multiple", "choose 250 us, or a shorter cycle"),
        (to, "to = 'all'\nperiod = '17s'", 24, "more than 65536 cycles", "16384 ms or less"),
        (to, "to = 'all'\nevery = 257\n[[stream]]\nname = 'b'\nfrom = 'plc'\nto = 'all'\nperiod = '64ms'", 29, "every 65792 cycles", "divide one another"),
        (to, "to = 'all'\nafter = 'b'\nperiod = '250us'\n[[stream]]\nname = 'b'\nfrom = 'plc'\nto = 'all'\nevery = 2", 24, "has period = \"250 us\"", "period = \"500 us\""),
        ("sw1:1", "sw1:0", 17, "already has a cable, to plc", "\"sw1:1\" is free"),
        ("sw1:1", "sw1:4", 17, "ports 0 to 3", "\"sw1:1\" is free"),
        ("sw1:1", "sw1", 17, "names no port", "\"sw1:1\" is free"),
        ("\"Förderband\", \"sw1:1\"", "\"sw1:2\", \"sw1:1\"", 17, "loop: sw1:2 - sw1:1", "tree"),
        (to, "to = \"Forderband\"", 23, "nothing is named", "did you mean \"Förderband\""),
        (to, "to = \"plc\"", 23, "sends to itself", "another device"),
        (to, "to = []", 23, "no listener", "another device"),
        (to, "to = \"all\"\nbytes = 1523", 24, "cannot be 1523", "64 to 1522"),
        ("\"250us\"", "\"auto\"\ngreen_share = 50", 2, "cannot be left green", "0.5 for half"),
        (to, "to = \"all\"\nafter = \"setpoint\"", 24, "no stream is named", "did you mean \"setpoints\""),
        (to, "to = \"all\"\nafter = \"setpoints\"", 24, "setpoints after setpoints", "remove one"),
        (to, "to = 'all'\nafter = 'b'\n[[stream]]\nname = 'b'\nfrom = 'plc'\nto = 'all'\nevery = 2", 24, "b is not sent in each", "every = 2"),
        (to, "to = 'all'\nevery = 257\n[[stream]]\nname = 'b'\nfrom = 'plc'\nto = 'all'\nevery = 256", 29, "every 65792 cycles", "divide one another"),
        (to, "to = 'all'\n[[fault]]\nkind = 'rx-eror'", 25, "cannot be \"rx-eror\"", "\"rx-error\""),
        (to, "to = 'all'\n[[fault]]\nkind = 'runt'", 25, "where it strikes", "\"stream\" or \"from\""),
        (to, "to = 'all'\n[[fault]]\nkind = 'late'\nfrom = 'plc'", 26, "no meaning for a fault of kind \"late\"", "remove"),
        (to, "to = 'all'\n[[fault]]\nkind = 'late'\nstream = 'setpoint'", 26, "no stream is named", "\"setpoints\""),
        (to, "to = 'all'\n[[fault]]\nkind = 'dribble'\nport = 'sw1:2'", 26, "with a cable", "sw1:0"),
        (to, "to = 'all'\n[[fault]]\nkind = 'dribble'\nport = 'sw1:1'\nstream = 'setpoints'", 26, "does not cross", "comes in"),
        (to, "to = 'all'\n[[fault]]\nkind = 'too-long'\nstream = 'setpoints'\nbytes = 64", 27, "cannot be 64", "from 65"),
        (to, "to = 'all'\n[[fault]]\nkind = 'reset'\ncount = 2", 26, "for each time", "remove"),
        (to, "to = 'all'\n[[fault]]\nkind = 'reset'\nswitch = 'plc'", 26, "no slotbar switch", "name one"),
        (to, "to = \"all\"\nevery = 0", 24, "cannot be 0", "from 1"),
        (to, "to = \"all\"\n[[traffic]]\nfrom = \"plc\"\nto = \"all\"\nload = 50", 27, "no share", "0 to 1"),
    ];
    for (old, new, line, cause, help) in cases {
        let message = parse(&GOOD.replacen(old, new, 1)).unwrap_err();
        let (above, below) = message.split_once("help: ").unwrap();
        assert!(
            above.starts_with(&format!("net.toml, line {line}: ")),
            "{message}"
        );
        assert!(above.contains(cause) && below.contains(help), "{message}");
    }
}

proptest::proptest! {
    #[test]
    fn a_damaged_file_is_planned_or_refused_with_its_line(
        at in 0..GOOD.chars().count(), cut in 0_usize..6, put in "[\\PC\n\t\"\\[\\]=0-9]{0,3}",
    ) {
        let damaged = GOOD.chars().take(at).chain(put.chars()).chain(GOOD.chars().skip(at + cut));
        match parse(&damaged.collect::<String>()) {
            Ok(network) => assert!(slotbar_plan::plan(&network).is_ok()),
            Err(message) => assert!(message.starts_with("net.toml, line ")),
        }
    }
}
