//! Writes what a scan has found as a network file.

use super::scan::{FarEnd, Scan};
use slotbar_hdl::{Feature, Hardware};

const HEAD: &str = "\
# The boards and cables that `slotbar scan` found. Each `delay` is measured, with both PHYs.
# Add the streams, and then run `slotbar load`.

cycle = \"250us\"
manager = \"controller\"
";

const EXAMPLE: &str = "
# For example, a byte to each board and a byte from each:
#
# [[stream]]
# name = \"setpoints\"
# from = \"controller\"
# to = BOARDS
# data = 1
# scatter = true
#
# [[stream]]
# name = \"feedback\"
# from = BOARDS
# to = \"controller\"
# data = 1
";

/// One value if all are the same, and else a list.
fn one_or_list<T: AsRef<str> + PartialEq>(values: &[T]) -> String {
    let quoted: Vec<_> = values
        .iter()
        .map(|it| format!("\"{}\"", it.as_ref()))
        .collect();
    match values.iter().all(|value| *value == values[0]) {
        true => quoted[0].clone(),
        false => format!("[{}]", quoted.join(", ")),
    }
}

/// The keys of a `[[switch]]` that a board's bitstream decides.
fn settings(hardware: &Hardware) -> String {
    let types = &hardware.port_types()[..hardware.ports()];
    let interfaces: Vec<_> = types.iter().map(|port| port.interface).collect();
    let mut text = format!(
        "ports = {}\ninterface = {}\n",
        types.len(),
        one_or_list(&interfaces)
    );
    if types.iter().any(|port| port.is_synchronous()) {
        let clockings: Vec<_> = types.iter().map(|port| port.clocking().name()).collect();
        text += &format!("clocking = {}\n", one_or_list(&clockings));
    }
    for (is_so, line) in [
        (hardware.has(Feature::Pins), "device = \"pins\"\n"),
        (hardware.has(Feature::Bus), "device = \"bus\"\n"),
        (
            hardware.has(Feature::CrossbarOnly),
            "crossbar_only = true\n",
        ),
        (
            !hardware.has(Feature::Fragmentation),
            "fragmentation = false\n",
        ),
    ] {
        text += if is_so { line } else { "" };
    }
    text
}

impl Scan {
    /// A network file with these boards and cables, and no streams. The computer that scanned is its manager,
    /// `controller`, and whatever else has a link is a standard device. Boards that are all alike are the group `sw`.
    pub fn network_file(&self) -> String {
        let settings: Vec<_> = self
            .boards
            .iter()
            .map(|board| settings(&board.hardware))
            .collect();
        let is_group = settings.len() > 1 && settings.iter().all(|it| *it == settings[0]);
        let mut switches = String::new();
        if is_group {
            switches = format!(
                "\n[[switch]]\nname = \"sw\"\ncount = {}\n{}",
                settings.len(),
                settings[0]
            );
        } else {
            for (board, settings) in settings.iter().enumerate() {
                switches += &format!("\n[[switch]]\nname = \"{}\"\n{settings}", Self::name(board));
            }
        }
        let (mut devices, mut links, mut others) = (String::new(), String::new(), 0);
        for (number, board) in self.boards.iter().enumerate() {
            for (own, far_end) in board.ports.iter().enumerate() {
                let near = format!("{}:{own}", Self::name(number));
                let device = match *far_end {
                    FarEnd::Manager => "controller".into(),
                    FarEnd::Device => {
                        others += 1;
                        format!("device{others}")
                    }
                    FarEnd::Board { board, port, delay } if board > number => {
                        let far = Self::name(board);
                        links += &format!(
                            "\n[[link]]\nends = [\"{near}\", \"{far}:{port}\"]\ndelay = \"{}ns\"\n",
                            delay.0
                        );
                        continue;
                    }
                    _ => continue,
                };
                devices += &format!("\n[[device]]\nname = \"{device}\"\nkind = \"standard\"\n");
                links += &format!("\n[[link]]\nends = [\"{device}\", \"{near}\"]\n");
            }
        }
        let with_devices = (0..)
            .zip(&self.boards)
            .filter(|(_, board)| board.hardware.has_device());
        let example = match with_devices
            .map(|(number, _)| Self::name(number))
            .collect::<Vec<_>>()
        {
            names if names.is_empty() => String::new(),
            _ if is_group => EXAMPLE.replace("BOARDS", "\"sw\""),
            names => EXAMPLE.replace("BOARDS", &one_or_list(&names)),
        };
        [HEAD, &switches, &devices, &links, &example].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::super::scan::FoundBoard;
    use super::*;
    use slotbar_hdl::{MII, RMII, RMII_SHARED, Size};
    use slotbar_plan::{Nanos, Network};

    #[test]
    fn unlike_boards_give_a_file_whose_example_plans() {
        let with_pins = |types| {
            Hardware::with_ports(types, Size::Ecp5)
                .unwrap()
                .with_pins(8, 8)
                .unwrap()
        };
        let cable = |board, port| FarEnd::Board {
            board,
            port,
            delay: Nanos(612),
        };
        let boards = vec![
            FoundBoard {
                hardware: with_pins(&[&RMII_SHARED, &MII, &RMII, &RMII]),
                ports: vec![
                    FarEnd::Device,
                    cable(1, 1),
                    FarEnd::Manager,
                    FarEnd::Nothing,
                ],
            },
            FoundBoard {
                hardware: with_pins(&[&MII, &MII]),
                ports: vec![FarEnd::Nothing, cable(0, 1)],
            },
        ];
        let text = Scan { boards }.network_file();
        let (found, example) = text.split_once("each:\n").unwrap();
        let text = format!("{found}\n{}", example.replace('#', ""));
        let network = Network::parse(&text, "scan.toml".as_ref()).unwrap();
        let links = network.links.iter().map(|link| {
            (
                link.ends.map(|end| network.end_name(end)).join(" "),
                link.is_measured,
            )
        });
        let expected = [
            ("device1 sw1:0", false),
            ("sw1:1 sw2:1", true),
            ("controller sw1:2", false),
        ];
        assert!(
            links.eq(expected.map(|(ends, is_measured)| (ends.into(), is_measured))),
            "{text}"
        );
        assert_eq!(
            network.slotbars().next().unwrap().1.port(0).port_type,
            &RMII_SHARED
        );
        assert_eq!(slotbar_plan::plan(&network).unwrap().streams.len(), 2);
    }
}
