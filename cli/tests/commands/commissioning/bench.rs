//! One virtual 5A-75B measures another.

use crate::Folder;

const BENCH: &str =
    "bench --virtual --board colorlight-5a-75b --frames 4 --sizes 64,1518 --loads 0,0.9";

#[test]
fn a_tester_that_runs_alone_measures_a_blank_board_over_ethernet() {
    let results = Folder::new().json(BENCH);
    let pins = [0, 1].map(|end| results["simulated_pins_ns"][end].as_i64().unwrap());
    let points = results["points"].as_array().unwrap();
    assert!(points.len() == 8 && pins[1] <= 200, "{results}");
    for point in points {
        let ns = |name: &str| point[name].as_i64().unwrap();
        assert_eq!(point["received"], 4, "{point}");
        match point["colour"].as_str().unwrap() {
            "red" => assert!(
                (pins[0] - 40..=pins[1] + 40).contains(&ns("latency_mean_ns")),
                "{point} against {pins:?}"
            ),
            _ => assert!(ns("latency_min_ns") > ns("bytes") * 80, "{point}"),
        }
    }
}

#[test]
fn it_measures_any_other_switch_with_green_frames() {
    let results = Folder::new().json(
        "bench --virtual --board colorlight-5a-75b --frames 4 --sizes 64 --loads 0 --other-switch",
    );
    let [point] = &results["points"].as_array().unwrap()[..] else {
        panic!("{results}");
    };
    assert!(
        point["colour"] == "green" && point["received"] == 4,
        "{point}"
    );
    assert!(
        (5760..9000).contains(&point["latency_max_ns"].as_i64().unwrap()),
        "{point}"
    );
}
