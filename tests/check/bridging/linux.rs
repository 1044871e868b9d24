//! The trees, probes and BPDUs that bridges of Linux 6.18 gave.

use std::collections::{BTreeMap, BTreeSet};

use lansim::testkit::Script;
use serde_json::{Value, json};

use super::{Run, seconds, sending};

/// The seconds between a case's events: odd, so that none falls on a hello of the standard's.
const PHASE: usize = 101;

fn cases() -> Vec<Value> {
    let file: Value = serde_json::from_str(include_str!("linux-spanning-trees.json")).unwrap();
    file["cases"].as_array().unwrap().clone()
}

fn entries(table: &Value) -> impl Iterator<Item = (&String, &Value)> {
    table.as_object().into_iter().flatten()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The case up to the end of one phase.
fn script(topology: &Value, phase: usize) -> Script {
    let mut text = format!("run.duration = '{}.99 s'\n", PHASE * (phase + 1) - 1);
    for (name, kind) in entries(&topology["lans"]) {
        let keys = if kind == "hub" { "kind = 'csma-cd', stations = 2" } else { "kind = 'link'" };
        text += &format!("network.{name} = {{ {keys} }}\n");
    }
    for (name, bridge) in entries(&topology["bridges"]) {
        let each = |key, usual| {
            Value::from_iter(items(&bridge["ports"]).map(|it| it.get(key).cloned().unwrap_or(json!(usual))))
        };
        let timer = |key, short| format!("{key} = '{} s'", topology["timers"][key].as_u64().unwrap_or(short));
        text += &format!(
            "bridge.{name} = {{ spanning_tree = true, between = {}, costs = {}, port_priorities = {}, id_priority = {}, \
             address = {}, {}, {}, {} }}\n",
            each("lan", 0),
            each("cost", 0),
            each("priority", 128),
            bridge["priority"],
            bridge["mac"],
            timer("hello", 1),
            timer("max_age", 6),
            timer("forward_delay", 4),
        );
    }
    let events: Vec<_> = items(&topology["events"]).flat_map(entries).take(phase).collect();
    for (index, (event, target)) in events.iter().enumerate() {
        let kinds: &[_] = match event.as_str() {
            "stop" => &["off"],
            "unplug" => &["unplug"],
            "isolate" => &["deaf", "mute"],
            _ => &[],
        };
        let end = events.iter().position(|(event, restored)| *event == "restore" && restored == target);
        let until = end.map_or(String::new(), |end| format!(", until = '{} s'", PHASE * (end + 1)));
        for kind in kinds {
            let at = PHASE * (index + 1);
            text += &format!("fault.{kind}{index} = {{ kind = '{kind}', target = {target}, at = '{at} s'{until} }}\n");
        }
    }
    Script::new(&text)
}

/// When a port's state last changed, as polling every 0.1 s would see it.
fn last_lasting_change(run: &Run) -> f64 {
    let mut by_port = BTreeMap::<_, Vec<&Value>>::new();
    for record in run.all("state") {
        let changes = by_port.entry(record["entity"].as_str()).or_default();
        changes.pop_if(|passing| seconds(record) - seconds(passing) < 0.1);
        changes.extend(changes.last().is_none_or(|last| last["state"] != record["state"]).then_some(record));
    }
    by_port.values().flatten().map(|change| seconds(change)).fold(0.0, f64::max)
}

#[test]
fn every_phase_ends_in_the_same_tree_at_much_the_same_time() {
    let cases = cases();
    assert_eq!(cases.len(), 14);
    for case in &cases {
        for (index, phase) in items(&case["phases"]).enumerate() {
            let (name, run) = (&case["topology"]["name"], Run::of(&script(&case["topology"], index)));
            let bridges = || entries(&run.results["spanning_tree"]);
            let ports_of = |bridge: &String, tree: &Value, role: &str| -> Vec<String> {
                let ports = (1..).zip(items(&tree["ports"])).filter(|(_, port)| port["role"] == role);
                ports.map(|(number, _)| format!("{bridge}.{number}")).collect()
            };
            let each = |of: &dyn Fn(&String, &Value) -> Value| {
                Value::Object(bridges().map(|(name, it)| (name.clone(), of(name, it))).collect())
            };
            assert_eq!(each(&|_, tree| tree["root"].clone()), phase["root"], "{name}, phase {index}");
            assert_eq!(each(&|_, tree| tree["root_cost"].clone()), phase["root_path_cost"], "{name}, phase {index}");
            assert_eq!(
                each(&|name, tree| json!(ports_of(name, tree, "root").first())),
                phase["root_port"],
                "{name}, phase {index}"
            );
            for role in ["blocked", "designated", "disabled"] {
                let ours: Vec<_> = bridges().flat_map(|(name, tree)| ports_of(name, tree, role)).collect();
                let is_running = |port: &&str| bridges().any(|(name, _)| port.starts_with(&format!("{name}.")));
                let theirs: Vec<_> = items(&phase[role]).filter_map(Value::as_str).filter(is_running).collect();
                assert_eq!(ours, theirs, "{name}, phase {index}: {role}");
            }
            let settled = last_lasting_change(&run) - (PHASE * index) as f64;
            let theirs = phase["last_port_change_s"].as_f64().unwrap();
            assert!((settled - theirs).abs() <= 3.0, "{name}, phase {index}: {settled} s, not {theirs} s");
        }
    }
}

#[test]
fn each_probe_appears_on_the_same_networks() {
    let case = cases().into_iter().find(|case| case["topology"]["name"] == "learning").unwrap();
    let station = |name: &Value| match name.as_str().unwrap() {
        "*" => "*".to_owned(),
        name => format!("{}.{}", case["topology"]["stations"][name].as_str().unwrap(), u8::from(name == "b")),
    };
    let probes: Vec<_> = items(&case["phases"][0]["probes"]).collect();
    let frame = |(at, probe): (u32, &&Value)| format!("{at}s {} {}", station(&probe["from"]), station(&probe["to"]));
    let frames: Vec<_> = (50..).zip(&probes).map(frame).collect();
    let run = Run::of(&sending(script(&case["topology"], 0), &frames.iter().map(String::as_str).collect::<Vec<_>>()));
    let networks = |probe: &&Value| items(&probe["seen_on"]).filter_map(Value::as_str).collect::<Vec<_>>().join(" ");
    assert_eq!(run.ways(), probes.iter().map(networks).collect::<Vec<_>>());
    assert_eq!(run.count("/frames/delivered"), 10);
}

#[test]
fn each_network_carries_the_same_bpdus() {
    // Ages are left out, as the kernel's timers run late. So is the change flag beside an acknowledgement: whether the
    // root's flag has come when a hold timer ends is a tie, which we give to the message.
    let ageless = |hex: &str| match hex.get(8..10) {
        Some(flags) => format!("{}{}{}{}", &hex[..8], flags.replace("81", "80"), &hex[10..54], &hex[58..]),
        None => hex.to_owned(),
    };
    let with_bpdus: Vec<_> = cases().into_iter().filter(|case| case["topology"]["keep_bpdus"] == true).collect();
    assert_eq!(with_bpdus.len(), 2);
    for case in with_bpdus {
        let bpdus = items(&case["phases"]).flat_map(|phase| items(&phase["bpdus"]));
        let theirs: BTreeSet<_> =
            bpdus.map(|it| (it[1].as_str().unwrap(), ageless(&it[2].as_str().unwrap()[34..]))).collect();
        let run = Run::of(&script(&case["topology"], 1));
        let network = |record: &Value| record["entity"].as_str().unwrap()[..2].to_owned();
        let ours: BTreeSet<_> =
            run.all("bpdu_ready").map(|it| (network(it), ageless(it["bytes"].as_str().unwrap()))).collect();
        let theirs: BTreeSet<_> = theirs.into_iter().map(|(network, bytes)| (network.to_owned(), bytes)).collect();
        assert_eq!(ours, theirs, "{}", case["topology"]["name"]);
    }
}
