//! The command line on a 10BASE-T1S segment.

use serde_json::Value;

use super::{Folder, assert_has};

const TRACE: &str = include_str!("../../../traces/plca.toml");

fn logged() -> Folder {
    let folder = Folder::with(TRACE);
    folder.write("kept.jsonl", include_str!("../../../traces/plca.jsonl"));
    folder
}

/// The edges of one station's carrier: the time in ns, and the signal's type or frame.
fn carrier(folder: &Folder, command: &str, event: &str) -> Vec<(u64, String)> {
    let edge = |row: &Value| {
        let nanos = row["t"].as_str().unwrap().replace('.', "").parse::<u64>().unwrap() / 1000;
        (nanos, row["type"].as_str().map_or_else(|| format!("frame {}", row["frame"]), str::to_owned))
    };
    folder.rows(&format!("{command} --detail wire --entity lan.0 --event {event}")).iter().map(edge).collect()
}

#[test]
fn the_shipped_trace_replays_checks_and_matches_its_model() {
    let folder = logged();
    for command in ["replay kept.jsonl", "check kept.jsonl", "run m.toml --log new.jsonl", "diff kept.jsonl new.jsonl"]
    {
        folder.run(command, 0);
    }
}

#[test]
fn the_wires_details_have_the_beacons_and_commits() {
    let folder = logged();
    let starts = carrier(&folder, "show kept.jsonl", "carrier_on");
    // lan.1 is 62.5 ns away, and lan.2 125 ns. After the last frame, beacons come every 11.6 µs until the death at 200 µs.
    let beacon = |nanos| (nanos, "beacon");
    let expected = [beacon(0), (5_325, "frame 0"), beacon(66_925), (75_575, "commit"), (85_175, "frame 1")];
    let expected = expected.into_iter().chain((0..5).map(|cycle| beacon(143_575 + 11_600 * cycle)));
    assert_eq!(starts, expected.map(|(nanos, what)| (nanos, what.to_owned())).collect::<Vec<_>>());
    assert_eq!(carrier(&folder, "trace m.toml", "carrier_on"), starts);
    assert_eq!(carrier(&folder, "show kept.jsonl --from 150us", "carrier_on"), starts[6..]);

    // A slice does not say where the cycle stands, until a node has its opportunity.
    folder.write("slice.jsonl", &folder.run("show kept.jsonl --from 65us --format log", 0));
    assert_eq!(carrier(&folder, "show slice.jsonl", "carrier_on"), starts[3..]);
}

#[test]
fn the_wires_details_leap_over_idle_cycles() {
    let folder = Folder::with("run.duration = '1e8 s'\nnetwork.lan = { kind = 'plca', stations = 8 }");
    let rows = folder.rows("trace m.toml --detail wire --entity lan.0 --from 27600000s --limit 3");
    let times: Vec<_> = rows.iter().map(|row| row["t"].as_str().unwrap()).collect();
    assert_eq!(times, ["27600000.000000000000", "27600000.000002000000", "27600000.000027600000"]);
}

#[test]
fn why_tells_each_stage_of_a_wait() {
    let folder = logged();
    let story = folder.run("why kept.jsonl --frame 1", 0);
    for words in ["is held in the delay line", "collides logically", "is pending for", "while COMMIT keeps"] {
        assert_has(&story, words);
    }
    let stalled = "until its node falls back to CSMA/CD (fault `death`: lan.0 is off)";
    assert_has(&folder.run("why kept.jsonl --frame 2", 0), stalled);
    let story: Value = serde_json::from_str(&folder.run("why kept.jsonl --frame 1 --json", 0)).unwrap();
    let parts = story["parts"].as_array().unwrap();
    let jam = parts.iter().find(|part| part["state"] == "collided").unwrap();
    // From hearing frame 0 at 5.325 µs to the end of its preamble and its jam at 13.6 µs.
    assert!((jam["duration_s"].as_f64().unwrap() - 8.275e-6).abs() < 1e-15);
    assert_eq!(jam["frames"], serde_json::json!([0]));
}

#[test]
fn the_viewer_draws_beacons_and_commits_unless_there_are_too_many() {
    let folder = logged();
    folder.run("view kept.jsonl --output page.html", 0);
    let page = folder.read("page.html");
    // The window begins at 0.
    assert_eq!([r#"true,"beacon"]"#, r#"true,"commit"]"#].map(|row| page.matches(row).count()), [7, 1]);

    folder.run("run m.toml --set fault.death.at=1000s --log long.jsonl", 0);
    folder.run("view long.jsonl --output page.html", 0);
    assert_has(&folder.read("page.html"), "too many beacons");
}

#[test]
fn theory_gives_the_cycles_and_the_bounds() {
    let folder = Folder::with(include_str!("../../../models/10base-t1s-worst.toml"));
    let micros = |settings: &str, metric: &str| {
        let theory: Value = serde_json::from_str(&folder.run(&format!("theory m.toml --json{settings}"), 0)).unwrap();
        let value = theory["values"].as_array().unwrap().iter().find(|value| value["metric"] == metric)?;
        Some((value["value"].as_f64().unwrap() * 1e9).round() / 1e3)
    };
    for (metric, expected) in [
        ("idle_cycle_s", 27.6),
        ("saturated_cycle_s", 2.0 + 7.0 * 1231.2 + 68.0),
        ("one_cycle_wait_s", 8633.2),
        ("wait_bound_s", 9958.8),
        ("latency_bound_s", 11_180.4),
        ("fall_back_s", 13_825.0),
    ] {
        assert!((micros("", metric).unwrap() - expected).abs() < 1e-6, "{metric}");
    }
    let full = " --set traffic.alarm.size=1518B --set network.lan.length=25m";
    assert_eq!(micros(full, "saturated_cycle_s"), Some(9851.85));
    assert_eq!(micros(" --set network.lan.ids=255", "wait_bound_s"), None);
}

#[test]
fn new_writes_a_segment_that_runs_without_a_warning() {
    let folder = Folder::with("");
    folder.run("new car.toml --kind plca", 0);
    for words in [r#"kind = "10base-t1s""#, "stations = 8", r#"length = "25 m""#, "# burst_count"] {
        assert_has(&folder.read("car.toml"), words);
    }
    let text = folder.run("run car.toml --set run.frames=3000 --check", 0);
    assert!(!text.contains("warning: network"), "{text}");
}

#[test]
fn the_reference_cases_pass() {
    assert_has(&Folder::with("").run("validate plca", 0), "All 13 checks pass");
}
