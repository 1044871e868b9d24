//! Changing keys, and the resolved form that results.

use lansim::Model;
use lansim::model::Draft;
use serde_json::{Value, json};

use crate::support::{LAN, assert_refused, changed, run};

fn resolved(text: &str, settings: &[&str]) -> Value {
    changed(text, settings).unwrap_or_else(|error| panic!("{error}")).resolved()
}

#[test]
fn defaults_are_those_of_the_standards() {
    let bus = &resolved(LAN, &[])["network"]["lan"];
    let keys = ["rate", "slot", "gap", "preamble", "jam", "min_frame", "max_frame", "attempt_limit", "backoff_limit"];
    let expected = json!(["10 Mb/s", "512 bit", "96 bit", "64 bit", "32 bit", "64 B", "1518 B", 16, 10]);
    assert_eq!(json!(keys.map(|key| &bus[key])), expected);
    let ring = &resolved(LAN, &["network.lan.kind=802.5"])["network"]["lan"];
    let keys = ["rate", "service", "release", "monitor_delay", "max_frame"];
    assert_eq!(json!(keys.map(|key| &ring[key])), json!(["4 Mb/s", "timed(10 ms)", "header", "24 bit", "none"]));
}

#[test]
fn the_stop_and_the_warm_up_follow_the_traffic() {
    let rule = |settings: &[&str]| {
        let run = &resolved(LAN, settings)["run"];
        json!([run["frames"], run["warmup"], run["method"]])
    };
    assert_eq!(rule(&[]), json!([1_000_000, "auto", "batch-means"]));
    assert_eq!(rule(&["traffic.data.count=3"]), json!(["none", "none", "batch-means"]));
    assert_eq!(rule(&["run.duration=1 s", "run.replications=4"]), json!(["none", "auto", "replications"]));
    assert_eq!(rule(&["run.frames_per_station=7", "traffic.data.from=[lan.0-2, lan.1-4]"])[0], 35);
}

#[test]
fn a_stop_key_replaces_the_files_but_not_another_settings() {
    let text = format!("run.frames = 5\n{LAN}");
    let run = &resolved(&text, &["run.duration=1 s", "run.events=9"])["run"];
    assert_eq!(json!([run["frames"], run["duration"], run["events"]]), json!(["none", "1 s", 9]));
    assert_eq!(resolved(&text, &["run.precision=1%"])["run"]["frames"], 5);
}

#[test]
fn a_key_displaces_its_rivals() {
    let data = &resolved(LAN, &["traffic.data.arrivals=constant", "traffic.data.gap=1 ms"])["traffic"]["data"];
    assert_eq!(json!([data["gap"], data["load"], data["arrivals"]]), json!(["1 ms", null, null]));
    assert_eq!(resolved(LAN, &["traffic.data.saturated=false"])["traffic"]["data"]["load"], 0.5);
    let lan = &resolved(LAN, &["network.lan.buffer=3", "network.lan.capacity=9"])["network"]["lan"];
    assert_eq!(json!([lan["buffer"], lan["capacity"]]), json!([null, 9]));
}

#[test]
fn a_setting_that_would_leave_no_timing_is_blamed_itself() {
    let gaps = LAN.replace("load = 0.5", "gap = '1 ms'");
    let setting = "traffic.data.arrivals=poisson";
    assert_refused(changed(&gaps, &[setting]), &["cannot go with `gap`", setting, "`load` or `per_second`"], setting);
    assert_eq!(resolved(&gaps, &[setting, "traffic.data.load=0.5"]), resolved(LAN, &[]));
    let setting = "traffic.data.size=1 B";
    assert_refused(changed(LAN, &["traffic.data.file=a", setting]), &["cannot go with `file`", setting], setting);
}

#[test]
fn a_new_kind_drops_the_files_keys_for_the_old_one() {
    let text = LAN.replace("stations", "jam = '48 bit'\nstations");
    assert_eq!(resolved(&text, &["network.lan.kind=802.5"])["network"]["lan"]["jam"], Value::Null);
    assert_refused(
        changed(LAN, &["network.lan.jam=48 bit", "network.lan.kind=802.5"]),
        &["does not apply"],
        "both set",
    );
}

#[test]
fn settings_reach_lists_weights_and_every_section() {
    let more = "traffic.more={ per_second = 1, size = '1 B' }";
    let traffic =
        &resolved(LAN, &[more, "traffic.*.priority=2", "traffic.more.to.lan.3=2", "traffic.more.to.lan=1"])["traffic"];
    assert_eq!(json!([traffic["data"]["priority"], traffic["more"]["priority"]]), json!([2, 2]));
    assert_eq!(traffic["more"]["to"], json!({ "lan.3": 2, "lan": 1 }));
}

#[test]
fn a_bad_setting_is_named() {
    let cases = [
        ("network.lna.rate=1 Mb/s", "did you mean `lan`?"),
        ("network.lan.rte=1 Mb/s", "did you mean `rate`?"),
        ("frames=10", "did you mean `run.frames`?"),
        ("lan.rate=1 Mb/s", "did you mean `network.lan.rate`?"),
        ("network.lan.rate=16", "needs a unit"),
    ];
    for (setting, part) in cases {
        assert_refused(changed(LAN, &[setting]), &[part, setting], setting);
    }
}

#[test]
fn the_order_of_weights_does_not_change_a_run() {
    let receivers =
        |weights| run(&changed(LAN, &["run.frames=50", "traffic.data.from=lan.0", weights]).unwrap()).unwrap().arrivals;
    let arrivals = receivers("traffic.data.to={ lan.1 = 3, 'lan.2' = 1, lan.3 = 0 }");
    assert_eq!(arrivals, receivers("traffic.data.to={ 'lan.2' = 1, 'lan.1' = 3 }"));
    assert!(arrivals.iter().all(|arrival| ["lan.1", "lan.2"].contains(&arrival.to.as_str())));
}

#[test]
fn every_shipped_model_reads_back_from_its_resolved_form_and_its_printed_draft() {
    let entries = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap();
    let paths: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("toml".as_ref())).collect();
    assert!(paths.len() > 10);
    for path in paths {
        let mut draft = Draft::load(&path).unwrap();
        draft.set("name", "same").unwrap();
        let resolved = draft.build().unwrap().resolved();
        assert_eq!(Model::from_resolved(&resolved).unwrap().resolved(), resolved);
        assert_eq!(resolved.to_string().parse::<Model>().unwrap().resolved(), resolved);
        assert_eq!(draft.to_string().parse::<Model>().unwrap().resolved(), resolved);
    }
}

#[test]
fn a_resolved_model_needs_no_traffic_file_and_may_hold_a_later_versions_keys() {
    let original = resolved(LAN, &["traffic.data.file=gone.csv"]);
    let mut later = original.clone();
    later["novelty"] = json!(1);
    later["run"]["novelty"] = json!(1);
    later["network"]["lan"]["novelty"] = json!(1);
    assert_eq!(Model::from_resolved(&later).unwrap().resolved(), original);
    assert_refused(later.to_string().parse::<Model>(), &["unknown key `novelty`"], "a model file");
}
