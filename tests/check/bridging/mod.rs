//! Learning bridges, spanning trees, switches and gateways. Every run here is held to the invariants too.

mod broken;
#[cfg(feature = "cli")]
mod commands;
mod learning;
mod linux;
mod random;
mod refusals;
mod switches;
mod tree;

use lansim::testkit::Script;
use serde_json::Value;

use crate::forgery::{Forgery, picoseconds};

/// A finished run, with its records as a log has them.
struct Run {
    records: Vec<Value>,
    results: Value,
}

impl Run {
    #[track_caller]
    fn of(script: &Script) -> Self {
        let results = serde_json::to_value(script.start().finish()).unwrap();
        Self { records: Forgery::of(script.simulation()).records, results }
    }

    fn all<'a>(&'a self, event: &'a str) -> impl Iterator<Item = &'a Value> {
        self.records.iter().filter(move |record| record["event"] == event)
    }

    /// The nanoseconds at which such as `lan.0 deliver` happens.
    fn nanos(&self, words: &str) -> Vec<i128> {
        let (entity, event) = words.split_once(' ').unwrap();
        self.all(event).filter(|record| record["entity"] == entity).map(|record| picoseconds(record) / 1000).collect()
    }

    /// The networks on which a frame is sent, once for each time, sorted and with spaces between.
    fn seen_on(&self, frame: usize) -> String {
        let sent = self.all("tx_end").filter(|record| record["frame"] == frame);
        let mut networks: Vec<_> = sent.map(|it| it["entity"].as_str().unwrap().split('.').next().unwrap()).collect();
        networks.sort_unstable();
        networks.join(" ")
    }

    /// Those of every frame.
    fn ways(&self) -> Vec<String> {
        (0..self.all("arrive").count()).map(|frame| self.seen_on(frame)).collect()
    }

    fn count(&self, path: &str) -> u64 {
        self.results.pointer(path).unwrap_or_else(|| panic!("no {path}")).as_u64().unwrap()
    }
}

fn seconds(record: &Value) -> f64 {
    picoseconds(record) as f64 / 1e12
}

/// Frames of 64 B, each given as `TIME FROM TO`, where `*` is everyone.
fn sending(script: Script, frames: &[&str]) -> Script {
    frames.iter().fold(script, |script, frame| match frame.split(' ').collect::<Vec<_>>()[..] {
        [at, from, "*"] => script.broadcast(at, from, "64 B"),
        [at, from, to] => script.send(at, from, to, "64 B"),
        _ => panic!("{frame}"),
    })
}

/// One learning bridge between three Ethernets of two stations, whose ports are `a.2`, `b.2` and `c.2`.
fn star() -> Script {
    Script::new(
        r#"
        network.a = { kind = "csma-cd", stations = 2, length = "0 m" }
        network.b = { kind = "csma-cd", stations = 2, length = "0 m" }
        network.c = { kind = "csma-cd", stations = 2, length = "0 m" }
        bridge.B = { between = ["a", "b", "c"], forwarding = "learning" }
        "#,
    )
}

/// Two Ethernets of two stations, and two bridges between them. Their ports end in 2 and 3.
fn parallel(spanning_tree: &str) -> Script {
    Script::new(&format!(
        r#"
        run.duration = "100 s"
        network.x = {{ kind = "csma-cd", stations = 2 }}
        network.y = {{ kind = "csma-cd", stations = 2 }}
        bridge.A = {{ between = ["x", "y"], forwarding = "learning", spanning_tree = {spanning_tree} }}
        bridge.B = {{ between = ["x", "y"], forwarding = "learning", spanning_tree = {spanning_tree} }}
        "#
    ))
}
