use super::*;

const SOURCE: Mac = Mac([2, 0, 0, 0, 0, 9]);
const SCATTER: &str = "{ name = 'out', from = 'plc', to = 'drive', data = 2, scatter = true }";
const GATHER: &str = "{ name = 'back', from = 'drive', to = 'plc', data = 2 }";

fn network(streams: &[&str]) -> Network {
    let text = format!(
        "cycle = '250us'
         switch = [{{ name = 'drive', count = 3, device = 'pins' }}]
         device = [{{ name = 'plc', kind = 'standard' }}, {{ name = 'hmi', kind = 'standard' }}, {{ name = 'irt' }}]
         chain = [{{ through = ['plc', 'drive', 'hmi'] }}, {{ through = ['irt', 'drive2'] }}]
         stream = [{}]",
        streams.join(", ")
    );
    Network::parse(&text, "network.toml".as_ref()).unwrap()
}

fn plc(streams: &[&str]) -> ProcessImage {
    ProcessImage::new(&network(streams), "plc").unwrap()
}

/// The first six bytes after the header of each frame.
fn sent(image: &mut ProcessImage) -> Vec<Vec<u8>> {
    let frames = image.encode(SOURCE).unwrap();
    frames.map(|frame| frame[20..26].to_vec()).collect()
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, words: &str) {
    let message = outcome.err().unwrap().to_string();
    assert!(message.contains(words), "{message}");
}

/// A frame of `GATHER` as the second stream, in which drive2's field is not valid.
fn feedback() -> Vec<u8> {
    let mut frame = b"\x03SD\0\0\x02source\x88\xB6D\x01\0\x02\x12\x34ab\0\0ef\x05".to_vec();
    frame.resize(60, 0);
    frame
}

#[test]
fn a_frame_has_the_documented_bytes_and_counts_up() {
    let mut image = plc(&[SCATTER]);
    image.set("drive2", &[0xAB, 0xCD]).unwrap();
    for count in 0..2 {
        let mut expected = b"\x03SD\0\0\x01\x02\0\0\0\0\x09\x88\xB6D\x01\0\x01\0".to_vec();
        expected.extend([count, 0, 0, 0xAB, 0xCD]);
        expected.resize(60, 0);
        assert_eq!(Vec::from_iter(image.encode(SOURCE).unwrap()), [&expected]);
    }
}

#[test]
fn a_value_is_padded_and_goes_to_each_field_of_its_name() {
    let mut image = plc(&[SCATTER]);
    for (name, value, expected) in [
        ("drive", &[1, 2][..], [1, 2, 1, 2, 1, 2]),
        ("drive3", &[3], [1, 2, 1, 2, 3, 0]),
        ("out.drive1", &[4, 5], [4, 5, 1, 2, 3, 0]),
        ("out", &[6], [6, 0, 6, 0, 6, 0]),
    ] {
        image.set(name, value).unwrap();
        assert_eq!(sent(&mut image), [expected]);
    }
    assert_refused(
        image.set("drive", &[7; 3]),
        "3 bytes, and a field of out has 2",
    );
    assert_refused(image.set("drive4", &[]), "out, drive1, drive2, drive3");
    assert_eq!(sent(&mut image), [[6, 0, 6, 0, 6, 0]]);
}

#[test]
fn a_name_never_sets_more_than_it_says() {
    let mut image = plc(&["{ name = 'all', from = 'plc', to = 'drive', data = 1 }"]);
    assert_refused(image.set("drive2", &[1]), "no field of its own");
    image.set("drive", &[1]).unwrap();
    assert_eq!(sent(&mut image), [[1, 0, 0, 0, 0, 0]]);

    let own = "{ name = 'own', from = 'plc', to = 'drive', data = 1, each = true }";
    let mut image = plc(&[SCATTER, own]);
    assert_refused(image.set("drive2", &[1]), "out.drive2 or own.drive2");
    image.set("own.drive2", &[1]).unwrap();
    let sums = sent(&mut image).into_iter().map(|it| it.iter().sum());
    assert_eq!(sums.collect::<Vec<u8>>(), [0, 0, 1, 0]);
}

#[test]
fn an_input_has_its_validity_age_and_count() {
    let (mut image, second) = (plc(&[SCATTER, GATHER]), Duration::from_secs(1));
    let before = image.input("drive1").unwrap();
    assert_eq!(
        (before.valid, before.age, before.count),
        (false, None, None)
    );

    assert!(image.decode(&feedback(), Instant::now() - second));
    let fresh = image
        .inputs()
        .map(|it| (it.device, it.fresh(Duration::MAX)));
    let expected = [
        ("drive1", Some(&b"ab"[..])),
        ("drive2", None),
        ("drive3", Some(b"ef")),
    ];
    assert_eq!(Vec::from_iter(fresh), expected);
    let last = image.input("drive3").unwrap();
    assert_eq!((last.count, last.fresh(second / 2)), (Some(0x1234), None));
    assert_refused(image.input("back"), "stands for 3 fields");
}

#[test]
fn no_other_frame_changes_an_input() {
    let mut image = plc(&[SCATTER, GATHER]);
    let mut others = Vec::from_iter(image.encode(SOURCE).unwrap().map(<[u8]>::to_vec));
    others.extend([0, 13, 59].map(|length| feedback()[..length].to_vec()));
    others.push([feedback(), vec![0]].concat());
    for place in (0..6).chain(12..18) {
        others.push(feedback());
        others.last_mut().unwrap()[place] ^= 1;
    }
    for frame in others {
        assert!(!image.decode(&frame, Instant::now()), "{frame:02x?}");
    }
    assert!(image.inputs().all(|input| input.age.is_none()));
}

#[test]
fn one_of_several_senders_is_valid_once_it_has_been_set() {
    let network = network(&["{ name = 's', from = ['plc', 'drive3'], to = 'irt', data = 1 }"]);
    let [mut plc, mut irt] = ["plc", "irt"].map(|it| ProcessImage::new(&network, it).unwrap());
    for valid in [false, true] {
        let frame = plc.encode(SOURCE).unwrap().next().unwrap();
        assert!(irt.decode(frame, Instant::now()));
        assert_eq!(irt.input("plc").unwrap().valid, valid);
        plc.set("irt", &[1]).unwrap();
    }
}

#[test]
fn a_listener_takes_only_its_own_field_of_a_scatter_frame() {
    let network = network(&[&SCATTER.replace("'drive'", "['drive1', 'hmi']")]);
    let [mut plc, mut hmi] = ["plc", "hmi"].map(|it| ProcessImage::new(&network, it).unwrap());
    plc.set("hmi", b"hi").unwrap();
    hmi.decode(plc.encode(SOURCE).unwrap().next().unwrap(), Instant::now());
    let inputs = hmi.inputs().map(|it| (it.device, it.bytes));
    assert_eq!(Vec::from_iter(inputs), [("plc", &b"hi"[..])]);
    assert_refused(sole_controller(&network), "choose one of: plc, hmi");
}

#[test]
fn only_a_standard_device_sends() {
    let network = network(&[&SCATTER.replace("plc", "irt"), GATHER]);
    assert_eq!(sole_controller(&network).unwrap(), "plc");
    let mut image = ProcessImage::new(&network, "irt").unwrap();
    assert_refused(image.set("drive1", &[1]), "docs/linux-senders.md");
    assert_refused(image.encode(SOURCE), "launch times");
    assert_refused(ProcessImage::new(&network, "drive1"), "one of: plc, irt");
}
