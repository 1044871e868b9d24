//! `--detail wire`: token hops and carrier edges.

use std::collections::BTreeMap;

use lansim::{Event, Time};
use serde_json::Value;

use crate::support::*;

fn traced(model: &str, options: &str) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.write("m.toml", model);
    squeezed(&scratch.run(&format!("trace m.toml --detail wire {options}"), 0).stdout)
}

fn picoseconds(line: &Value) -> u128 {
    line["t"].as_str().unwrap().replace('.', "").parse().unwrap()
}

#[test]
fn the_token_carries_its_priority_round_the_ring() {
    // Released at 200 µs, it takes 6 + 24 µs to ring.1, and 6 µs for each other walk.
    let hops = traced(include_str!("../../traces/priority-stack.toml"), "--event token_pass --until 500us");
    let expected = [
        "230.000 µs ring.1 the token passes, priority 4, reservation 0",
        "442.000 µs ring.3 the token passes, priority 4, reservation 0",
        "448.000 µs ring.0 the token passes, priority 0, reservation 0",
    ];
    assert_eq!(hops, expected);
}

#[test]
fn the_token_passes_stations_of_one_place_before_it_is_captured() {
    let model = r#"
        network.r = { kind = "ring-bus", rate = "1 Mb/s", stations = 4, length = "0 m", repeaters = [3] }
        traffic.t = { from = "r.2", to = "r.3", gap = "sequence(1 us)", size = "8 bit" }
    "#;
    let stations: Vec<_> = traced(model, "--event token_pass,token_capture --from 1us --until 1us");
    assert_eq!(
        stations,
        ["1.000 µs r.0 the token passes", "1.000 µs r.1 the token passes", "1 1.000 µs r.2 captures the token"]
    );
}

#[test]
fn an_idle_token_costs_nothing_outside_the_window_or_the_filter() {
    // 10^13 hops of 10 µs each come before the frame.
    let model = r#"
        network.r = { kind = "token-ring", rate = "1 Mb/s", stations = 4, length = "7.2 km" }
        network.q = { kind = "queue", rate = "1 Mb/s" }
        traffic.t = { from = "r.1", gap = "sequence(100000000 s)", size = "8 bit" }
    "#;
    let window = traced(model, "--from 50000000.00001s --until 50000000.00002s");
    assert_eq!(window, ["50000000000010.000 µs r.1 the token passes", "50000000000020.000 µs r.2 the token passes"]);
    assert_eq!(traced(model, "--limit 3").len(), 3);
    assert_eq!(traced(model, "--frame 0").len(), 4);
    assert_eq!(traced(model, "--event carrier_on").len(), 0);
    assert_eq!(traced(model, "--entity q").len(), 0);
}

#[test]
fn every_capture_lies_on_the_tokens_walk() {
    let scratch = Scratch::new();
    scratch.write("m.toml", MIXED);
    for ring in ["loop", "ring"] {
        let events = "token_pass,token_capture,token_release";
        let lines = scratch.objects(&format!("trace m.toml --detail wire --entity {ring} --event {events}"));
        // Whether it passes or is taken, the token leaves each station for the same next one, in the same time.
        let mut walks = BTreeMap::new();
        for pair in lines.windows(2).filter(|pair| pair[0]["event"] != "token_capture") {
            let walk = (pair[1]["entity"].to_string(), picoseconds(&pair[1]) - picoseconds(&pair[0]));
            assert_eq!(*walks.entry(pair[0]["entity"].to_string()).or_insert(walk.clone()), walk, "{pair:?}");
        }
        assert!(walks.len() >= 4 && lines.iter().filter(|line| line["event"] == "token_capture").count() > 20);
    }
}

#[test]
fn carrier_edges_bound_the_union_of_the_signals_at_each_place() {
    for cable in ["length = '3 km', placement = 'random'", "length = '0 m'", "length = '40 km', gap = '0 bit'"] {
        let model = format!(
            "run.frames = 150\nnetwork.lan = {{ kind = 'csma-cd', stations = 5, {cable} }}\n\
             traffic.t = {{ load = 0.7, size = '64 B' }}"
        );
        let (scratch, topology) = (Scratch::new(), simulation(&model).topology().clone());
        let end = scratch.log("a.jsonl", simulation(&model)).now();
        let all = scratch.objects("show a.jsonl --detail wire --event carrier_on,carrier_off");
        for station in topology.stations() {
            let edges = all.iter().filter(|edge| edge["entity"] == topology.station_name(station));
            let edges: Vec<_> = edges.map(|edge| (picoseconds(edge), edge["event"] == "carrier_on")).collect();
            assert!(edges.len() > 20 && edges == swept_edges(&model, station, end), "{cable}");
        }
        // A window that opens while signals are under way.
        let from = picoseconds(&all[all.len() / 2]);
        let window =
            scratch.objects(&format!("show a.jsonl --detail wire --event carrier_on,carrier_off --from {from}ps"));
        assert!(window.iter().eq(all.iter().filter(|edge| picoseconds(edge) >= from)));
    }
}

/// When the count of signals at a station leaves zero, and when it returns there.
fn swept_edges(model: &str, station: lansim::model::StationId, end: Time) -> Vec<(u128, bool)> {
    let topology = simulation(model).topology().clone();
    let mut fronts: Vec<_> = records(simulation(model))
        .iter()
        .filter(|record| matches!(record.event(), Event::TxStart { .. } | Event::TxEnd { .. } | Event::JamEnd))
        .map(|record| {
            let delay = topology.place(record.entity()).as_ps().abs_diff(topology.place(station).as_ps());
            (record.time().as_ps() + delay, matches!(record.event(), Event::TxStart { .. }))
        })
        .filter(|(time, _)| *time < end.as_ps())
        .collect();
    fronts.sort();
    let mut present = 0;
    fronts.retain(|(_, begins)| {
        present += if *begins { 1 } else { -1 };
        present == i32::from(*begins)
    });
    fronts
}
