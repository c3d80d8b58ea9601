use super::check;
use crate::hardware::{Feature, Hardware, PortKind, Size};
use crate::switch::Switch;
use rust_hdl::prelude::*;

#[test]
fn the_gateware_has_no_unsafe_form_and_no_loose_end() {
    for kind in [PortKind::RmiiShared, PortKind::Rmii, PortKind::Mii] {
        for (ports, size) in [(2, Size::Hx8k), (5, Size::Ecp5)] {
            let hardware = Hardware::new(ports, kind, size).unwrap();
            let switch = Switch::new(
                &if ports == 2 {
                    hardware.tester()
                } else {
                    hardware
                },
                None,
            );
            assert_eq!(check(&switch), Vec::<String>::new());
            assert_eq!(check_all(&switch), Ok(()));
        }
    }
}

#[test]
fn nor_have_mixed_ports() {
    let hardware = Hardware::with_ports(crate::PortType::ALL, Size::Hx8k).unwrap();
    let with = |features| hardware.with(features).unwrap();
    for hardware in [
        hardware.tester(),
        hardware.lone_tester(),
        with(Feature::WITH_GREEN_PATH).with_pins(3, 5).unwrap(),
        with(&[Feature::CrossbarOnly, Feature::Polling]),
    ] {
        let switch = Switch::new(&hardware, None);
        assert_eq!(check(&switch), Vec::<String>::new());
        assert_eq!(check_all(&switch), Ok(()));
    }
}

#[test]
fn nor_have_the_options() {
    use Feature::*;
    for features in [
        &[Fragmentation][..],
        &[Priorities],
        Feature::WITH_GREEN_PATH,
        &[CrossbarOnly, Polling],
        &[Holding],
        &[Holding, Bus, Polling, Management],
        &[CrossbarOnly, Management],
    ] {
        let plain = Hardware::new(3, PortKind::Rmii, Size::Ecp5).unwrap();
        let switch = Switch::new(&plain.with(features).unwrap(), None);
        assert_eq!(check(&switch), Vec::<String>::new());
        assert_eq!(check_all(&switch), Ok(()));
    }
}

#[derive(LogicBlock, Default)]
struct Unsafe {
    a: Signal<In, Bits<4>>,
    b: Signal<In, Bits<4>>,
    flag: Signal<Out, Bit>,
    wide: Signal<Out, Bits<8>>,
    narrow: Signal<Out, Bits<4>>,
}

impl Logic for Unsafe {
    #[hdl_gen]
    fn update(&mut self) {
        self.flag.next = (self.a.val() + 1) == self.b.val();
        self.flag.next = (!self.a.val()) == 3;
        self.flag.next = self.a.val() & self.b.val() == self.b.val();
        self.wide.next = bit_cast::<8, 4>(self.a.val() + self.b.val());
        if self.a.val().any() {
            self.narrow.next = (self.a.val() << 1) >> 1;
        } else {
            self.flag.next = (self.a.val() ^ self.b.val()).get_bit(0);
        }
    }
}

#[derive(LogicBlock, Default)]
struct Safe {
    a: Signal<In, Bits<4>>,
    b: Signal<In, Bits<4>>,
    flag: Signal<Out, Bit>,
    sum: Signal<Local, Bits<4>>,
    inner: Unsafe,
}

impl Logic for Safe {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = (self.a.val() + 1) & !self.b.val();
        self.flag.next = self.sum.val() == self.b.val() && (self.a.val() & self.b.val()) == 3;
    }
}

#[test]
fn each_unsafe_form_is_found_and_its_safe_twin_is_not() {
    let findings = check(&Safe::default());
    assert_eq!(findings.len(), 6, "{findings:#?}");
    assert!(findings.iter().all(|line| line.starts_with("top.inner: ")));
}
