//! Searches of a segment.

use serde_json::Value;

use super::Folder;

fn findings(folder: &Folder, args: &str, code: i32) -> Value {
    let text = folder.run(&format!("explore m.toml --out found --json {args}"), code);
    serde_json::Deserializer::from_str(&text).into_iter().next().unwrap().unwrap()
}

#[test]
fn the_worst_wait_is_over_one_cycle_and_within_the_safe_bound() {
    let folder = Folder::with(include_str!("../../../models/10base-t1s-worst.toml"));
    let findings = findings(&folder, "--worst wait --traffic alarm", 0);
    let micros = findings["worst"]["value_s"].as_f64().unwrap() * 1e6;
    assert!(8633.2 < micros && micros <= 9958.8, "{micros}");
}

#[test]
fn no_fault_breaks_a_rule_and_the_segment_recovers_from_each() {
    let folder = Folder::with(
        r#"run.duration = "5 ms"
           network.lan = { kind = "plca", stations = 4, burst_count = [0, 1, 0, 0] }
           traffic.data = { load = 0.3, size = "uniform(64 B, 300 B)" }
           require.heals = { recovers_within = "100 ms" }
           explore.faults = "all""#,
    );
    assert_eq!(findings(&folder, "--cases 40", 0)["failures"], serde_json::json!([]));
}
