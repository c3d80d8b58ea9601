//! The Wireshark dissector, under tshark.

use crate::{Folder, checkout, example, is_installed, run};
use pcap_file::pcap::{PcapPacket, PcapWriter};
use slotbar_io::{Mac, Network, ProcessImage};
use std::time::Duration;

/// A line of these fields for each packet of `run.pcapng` that passes the filter.
pub fn tshark(folder: &Folder, filter: &str, fields: &[&str]) -> Vec<String> {
    dissect(folder, "-r run.pcapng", filter, fields)
}

fn dissect(folder: &Folder, options: &str, filter: &str, fields: &[&str]) -> Vec<String> {
    // tshark runs no script for root but one that -X names.
    let script = checkout().unwrap().join("wireshark/slotbar-poll.lua");
    let mut command = folder.command("tshark", &format!("{options} -T fields -Y"));
    command
        .arg(filter)
        .arg("-X")
        .arg(format!("lua_script:{}", script.display()));
    let shown = run(command.args(fields.iter().flat_map(|field| ["-e", field])));
    assert_eq!(shown.status, 0, "{}", shown.stderr);
    shown.stdout.lines().map(String::from).collect()
}

#[test]
fn process_data_and_polls_are_told_apart_and_fields_follow_the_preference() {
    let Some(folder) = example("drives").filter(|_| is_installed("tshark")) else {
        return;
    };
    let network = Network::load(&folder.path("network.toml")).unwrap();
    let mut laptop = ProcessImage::new(&network, "laptop").unwrap();
    laptop.set("drive3", &[0x01, 0xFF]).unwrap();
    let setpoints = laptop.encode(Mac([2; 6])).unwrap().next().unwrap();
    let with = |payload: &[u8]| [&setpoints[..14], payload, &[0; 30]].concat();
    let frames = [
        setpoints.to_vec(),
        with(b"D\x01\0\x02\x01\x02ab\0\0ef\x05"),
        with(b"D\x01\0\x03\0\0"),
        with(b"P\x01\0\x09"),
        with(b"D\x02\0\x01"),
        setpoints[..17].to_vec(),
        with(b"M\x01\x84\0abcd"),
    ];
    let file = std::fs::File::create(folder.path("frames.pcap")).unwrap();
    let mut writer = PcapWriter::new(file).unwrap();
    for frame in frames {
        let packet = PcapPacket::new(Duration::ZERO, frame.len() as u32, &frame);
        writer.write_packet(&packet).unwrap();
    }

    let options = "-r frames.pcap -o slotbar_data.layouts:1=3x8,2=3x2v,3=4x8";
    let shown = |filter, fields: &[&str]| dissect(&folder, options, filter, fields);
    let fields = ["stream", "count", "field", "valid"].map(|it| format!("slotbar_data.{it}"));
    assert_eq!(
        shown("slotbar_data", &fields.each_ref().map(String::as_str)),
        [
            "1\t0\t0000000000000000,0000000000000000,01ff000000000000\t",
            "2\t258\t6162,0000,6566\t1,0,1",
            "3\t0\t\t"
        ]
    );
    let management = ["slotbar_management.kind", "slotbar_management.tag"];
    assert_eq!(shown("slotbar_management", &management), ["2\t61626364"]);
    let others = "slotbar_poll.stream == 9 || slotbar_data.too_short || _ws.lua.error";
    assert_eq!(shown(others, &["frame.number"]), ["3", "4"]);
    let data = "slotbar_data.data[16:2] == 01:ff && !slotbar_data.field && !slotbar_poll";
    let plain = dissect(&folder, "-r frames.pcap", data, &["frame.number"]);
    assert_eq!(plain, ["1"]);
}
