//! The tables and the JSON.

use serde_json::Value;

use crate::exact::ten_frames;
use crate::{mm1, run};

/// The words of the lines that start so.
pub fn rows(report: &str, start: &str) -> Vec<String> {
    let lines = report.lines().filter(|line| line.starts_with(start));
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn a_scripted_run_reads_as_worked_by_hand() {
    let report = run(&ten_frames("duration = '50 s'")).to_string();
    assert_eq!(rows(&report, "frames"), ["frames 10 generated, 10 delivered, 0 dropped, 0 in flight"]);
    let expected =
        ["q queue 0.5 0.5 0.5 0.7 0", "q 10 1 s 0 s 3 s 3 s 3.5 s 7 s", "q 0.4 0.500 0.340 0.120 0.040", "q 1 10 2"];
    assert_eq!(rows(&report, "q "), expected);
}

#[test]
fn theory_stands_under_its_figure() {
    let report = run(&mm1(0.8, "frames = 20_000", "")).to_string();
    let lines: Vec<_> = report.lines().skip_while(|line| !line.contains("mean wait")).collect();
    let end = |line: &str, text: &str| line[..line.find(text).unwrap() + text.len()].chars().count();
    assert_eq!(end(lines[2], " 4 s"), end(lines[0], "mean wait"), "{report}");
    assert!(lines[1].contains('±') && report.contains("by MSER-5"), "{report}");
}

#[test]
fn a_formula_is_named_only_if_a_table_shows_its_value() {
    for (traffic, marks) in [("load = 0.3", 0), ("saturated = true", 2)] {
        let lan = "run.frames = 500\nnetwork.lan = { kind = 'csma-cd', stations = 5 }";
        let report = run(&format!("{lan}\ntraffic.t = {{ {traffic}, size = '500 B' }}")).to_string();
        assert_eq!((report.matches('≈').count(), report.contains("Metcalfe")), (marks, marks > 0), "{report}");
    }
}

#[test]
fn a_large_model_keeps_to_its_busiest_networks() {
    let networks = (1..=60).map(|number| {
        let load = f64::from(number) / 100.0;
        format!(
            "network.n{number} = {{ kind = 'csma-cd', stations = 4 }}
            traffic.t{number} = {{ from = 'n{number}', load = {load}, size = '500 B' }}\n"
        )
    });
    let report = run(&format!("run.frames = 20_000\n{}", networks.collect::<String>())).to_string();
    assert!(report.contains("the 20 busiest of 60") && rows(&report, "n1 ").is_empty(), "{report}");
    assert!(!rows(&report, "n60 ").is_empty(), "{report}");
}

#[test]
fn the_json_has_every_promised_field() {
    let results = run("run.frames = 2000
        network.a = { kind = 'token-ring', rate = '4 Mb/s', stations = 3 }
        network.b = { kind = 'csma-cd', stations = 3 }
        bridge.x.between = ['a', 'b']
        traffic.t = { from = 'a', to = 'b', load = 0.3, size = '100 B' }");
    let json: Value = serde_json::from_str(&results.to_json()).unwrap();
    let promised = [
        ("", "format model seed fingerprint simulated_s warmup_s events warnings"),
        ("/frames", "generated delivered dropped in_flight"),
        ("/networks/a", "offered_load throughput utilization in_system loss sent attempts collisions late_collisions"),
        ("/networks/a/dropped", "buffer attempts busy oversize garbled"),
        ("/networks/a/priorities/0/wait_s", "mean ci count stddev min p50 p90 p99 p999 max"),
        ("/networks/a/stations/2", "name sent wait_s max_queue"),
        ("/bridges/x/b", "wait_s in_system max_queue dropped"),
        ("/flows/0", "from to delivered loss wait_s latency_s"),
        ("/traffic/t", "delivered loss wait_s latency_s"),
    ];
    for (path, fields) in promised {
        fields
            .split(' ')
            .for_each(|field| assert!(json.pointer(&format!("{path}/{field}")).is_some(), "{path}/{field}"));
    }
    assert_eq!((&json["format"], &json["networks"]["b"]["wait_s"]["mean"]), (&Value::from(1), &Value::Null));
    let figures = results.figures();
    let latency = figures.iter().find(|figure| figure.name == "a>b" && figure.metric == "latency_s_p99").unwrap();
    assert_eq!(latency.estimate.mean, json["flows"][0]["latency_s"]["p99"].as_f64());
}
