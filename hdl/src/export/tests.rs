use super::*;
use crate::hardware::{Feature, Size};
use crate::parts::constant;
use rust_hdl::prelude::*;
use slotbar_spec::{MII, RGMII, RMII, RMII_SHARED};
use std::collections::BTreeSet;

/// Between them, these have every block.
fn builds() -> [Hardware; 8] {
    use Feature::*;
    let plain = |port| Hardware::with_ports(&[port; 4], Size::Ecp5).unwrap();
    [
        plain(&MII),
        Hardware::with_ports(&[&RMII, &MII, &RMII_SHARED], Size::Hx8k).unwrap(),
        plain(&RMII_SHARED).tester(),
        plain(&RGMII).tester(),
        plain(&RMII).with(Feature::WITH_GREEN_PATH).unwrap(),
        plain(&RMII).with(&[CrossbarOnly]).unwrap(),
        plain(&RMII).with(&[Holding, Bus]).unwrap(),
        plain(&RMII_SHARED).with_pins(2, 1).unwrap(),
    ]
}

/// Each module's comment, name and body.
fn modules(verilog: &str) -> Vec<(&str, &str, &str)> {
    let modules = verilog.split("\nendmodule\n").filter_map(|text| {
        let (comment, rest) = text.split_once("\nmodule ")?;
        let (name, body) = rest.split_once(' ')?;
        Some((comment, name, body))
    });
    modules.collect()
}

#[test]
fn each_module_stands_once_under_its_blocks_name_and_header() {
    for hardware in builds() {
        let verilog = verilog(&hardware, None);
        let (mut names, mut bodies) = (BTreeSet::new(), BTreeSet::new());
        for (comment, name, body) in &modules(&verilog)[2..] {
            assert!(names.insert(*name) && bodies.insert(*body), "{name} twice");
            let is_register = ["slotbar_dff", "slotbar_async_reg"].contains(name);
            assert!(
                is_register || comment.contains("\n//\n// `"),
                "{name}: {comment}"
            );
        }
        for name in [
            "slotbar_core",
            "slotbar_guard_band",
            "slotbar_ram_1",
            "slotbar_timetable",
        ] {
            assert!(names.contains(name), "{name}: {names:?}");
        }
        let header = include_str!("../red/selector.rs").lines().next().unwrap();
        assert!(verilog.contains(&header.replace("//!", "//")));
    }
}

#[test]
fn every_pin_of_the_core_stands_under_its_comment() {
    for hardware in builds() {
        let top = Instance::of(&Switch::new(&hardware, None));
        let verilog = verilog(&hardware, None);
        for pin in top.pins() {
            let comment = top.documentation(&tree::field_path(&pin.name));
            let first_line = module::comment(comment.lines().next().expect(&pin.name));
            assert!(verilog.contains(&first_line), "{}", pin.name);
        }
    }
}

#[test]
fn the_registers_of_synchronisers_and_no_others_are_marked() {
    let verilog = verilog(&builds()[0], None);
    for (_, name, body) in modules(&verilog) {
        assert_eq!(body.contains("(* ASYNC_REG"), name == "slotbar_async_reg");
        let other_kind = match name.starts_with("slotbar_synchroniser") {
            true => "slotbar_dff #",
            false => "slotbar_async_reg #",
        };
        assert!(!body.contains(other_kind), "{name}");
    }
    assert!(verilog.contains("slotbar_async_reg #"));
}

#[test]
fn nothing_outlasts_the_file() {
    for hardware in builds() {
        let verilog = verilog(&hardware, None);
        let (_, end) = verilog.rsplit_once("endmodule").unwrap();
        for waiver in verilog.split("lint_off ").skip(1) {
            let warning = waiver.split(' ').next().unwrap();
            assert!(end.contains(&format!("lint_on {warning} ")), "{warning}");
        }
        let code = verilog.lines().filter_map(|line| line.split("//").next());
        for line in code.filter(|line| line.contains('`')) {
            assert!(
                ["`ifndef SYNTHESIS", "`endif"].contains(&line.trim()),
                "{line}"
            );
        }
    }
}

#[test]
fn a_comment_is_no_pragma_and_has_no_rust() {
    let documentation =
        "See [`Ram`].\nSynthesis drops it.\n```\nlet a;\n```\n```text\na -> b\n```\n";
    assert_eq!(
        module::comment(documentation),
        "// See `Ram`.\n/// Synthesis drops it.\n// a -> b\n"
    );
}

#[derive(LogicInterface, Default)]
#[join = "Taker"]
struct Giver {
    data: Signal<Out, Bits<4>>,
    ready: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
#[join = "Giver"]
struct Taker {
    data: Signal<In, Bits<4>>,
    ready: Signal<Out, Bit>,
}

#[derive(LogicInterface, Default)]
struct Nested {
    inner: Taker,
}

#[derive(LogicBlock, Default)]
struct Relay {
    from: Nested,
    to: [Giver; 2],
}

impl Logic for Relay {
    fn update(&mut self) {}
}

#[derive(LogicBlock, Default)]
struct Chain {
    from: Nested,
    seen: Signal<Out, Bit>,
    relays: [Relay; 2],
    ends: [Taker; 2],
    last: Relay,
}

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        Nested::link(&mut self.from, &mut self.relays[0].from);
        for i in 1..2 {
            Giver::join(&mut self.relays[i - 1].to[i], &mut self.last.from.inner);
            Taker::link(&mut self.ends[i], &mut self.relays[i].from.inner);
        }
        self.seen.next = self.relays[0].from.inner.ready.val();
    }
}

#[test]
fn joins_and_links_become_assignments_where_they_stand() {
    let verilog = library::modules(&Instance::of(&Chain::default()), "a");
    for expected in [
        "    input  wire [3:0] from$inner$data,\n    output reg  from$inner$ready,\n",
        "    wire [3:0] relays$1$to$0$data;\n    reg  relays$1$to$0$ready;\n",
        ".to$0$data(relays$1$to$0$data)",
        "    always @(*) begin
        relays$0$from$inner$data = from$inner$data;
        from$inner$ready = relays$0$from$inner$ready;
        last$from$inner$data = relays$0$to$1$data;
        relays$0$to$1$ready = last$from$inner$ready;
        relays$1$from$inner$data = ends$1$data;
        ends$1$ready = relays$1$from$inner$ready;
        seen = relays$0$from$inner$ready;
    end\n",
    ] {
        assert!(verilog.contains(expected), "{expected}\n{verilog}");
    }
}

#[test]
fn constants_that_differ_become_parameters() {
    #[derive(LogicBlock)]
    struct Leaf {
        same: Constant<Bits<4>>,
        own: Constant<Bits<4>>,
    }

    impl Logic for Leaf {
        fn update(&mut self) {}
    }

    #[derive(LogicBlock)]
    struct Branch {
        leaves: [Leaf; 3],
    }

    impl Logic for Branch {
        fn update(&mut self) {}
    }

    let leaves = [1, 1, 2].map(|own| Leaf {
        same: constant(7),
        own: constant(own),
    });
    let verilog = library::modules(&Instance::of(&Branch { leaves }), "a");
    for expected in [
        "a_leaves #(.own(4'd1)) leaves$1 (",
        "a_leaves #(.own(4'd2)) leaves$2 (",
        "    localparam same = 4'd7;\n    parameter own = 4'd1;\n",
    ] {
        assert!(verilog.contains(expected), "{expected}\n{verilog}");
    }
}

#[test]
fn a_register_starts_from_its_types_default() {
    #[derive(Clone, Copy, Debug, PartialEq, LogicStruct)]
    struct Five {
        value: Bits<3>,
    }

    impl Default for Five {
        fn default() -> Self {
            Self { value: 5.into() }
        }
    }

    #[derive(LogicBlock, Default)]
    struct Holder {
        five: DFF<Five>,
    }

    impl Logic for Holder {
        fn update(&mut self) {}
    }

    let verilog = library::modules(&Instance::of(&Holder::default()), "a");
    assert!(verilog.contains("a_dff #(.WIDTH(3), .INIT(3'd5)) five ("));
}
