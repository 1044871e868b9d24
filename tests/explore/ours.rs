//! Our own protocols, under every kind of fault. `LANSIM_CASES` runs more cases of each, and `LANSIM_SEED` others.

use lansim::testkit::{Requirement, Script};

use crate::effort;

const DATA: &str = "{ load = 0.4, size = 'uniform(64 B, 1500 B)' }";
const URGENT: &str = "{ load = 0.1, size = '100 B', priority = 1 }";

#[track_caller]
fn assert_clean(script: Script) {
    let search = script.seed(effort("LANSIM_SEED", 1)).set("explore.frames", 100).explore().faults(["all"]);
    let findings = search.cases(effort("LANSIM_CASES", 60)).run().unwrap();
    println!("{findings}");
    assert!(findings.failures.is_empty() && findings.faults > findings.cases, "{findings}");
}

fn lan(kind: &str) -> Script {
    Script::lan(kind, 6).set("traffic.data", DATA).set("explore.vary.network.lan.stations", "2..8")
}

fn heals(script: Script, within: &str) -> Script {
    script.require("heals", Requirement::recovers_within(within))
}

#[test]
fn ethernet() {
    let script = lan("csma-cd")
        .set("explore.vary.network.lan.persistence", "1, non, 0.3")
        .set("explore.vary.network.lan.length", "10 m, 2 km");
    assert_clean(script.set("traffic.all", "{ load = 0.05, size = '64 B', broadcast = true }"));
}

#[test]
fn aloha() {
    assert_clean(
        lan("aloha")
            .set("rate", "1 Mb/s")
            .set("traffic.data.load", 0.1)
            .set("explore.vary.network.lan.slot", "none, 12 ms"),
    );
}

#[test]
fn rings_that_do_not_recover() {
    assert_clean(
        lan("token-ring")
            .set("rate", "4 Mb/s")
            .set("explore.vary.network.lan.service", "exhaustive, gated, limited(1)"),
    );
    assert_clean(lan("ring-bus").set("rate", "4 Mb/s").set("priorities", 2).set("traffic.urgent", URGENT));
}

#[test]
fn ieee_802_5() {
    let ring = lan("ieee802.5").set("traffic.urgent", URGENT).set("explore.vary.network.lan.maintenance", "true, cold");
    assert_clean(heals(ring, "60 s"));
}

#[test]
fn bridges_queues_and_replies() {
    assert_clean(Script::new(
        r#"
        network.desk = { kind = "queue", rate = "10 Mb/s", buffer = 4 }
        network.lan = { kind = "csma-cd", stations = 3, bit_error_rate = 1e-6 }
        network.ring = { kind = "ieee802.5", stations = 3, maintenance = true, max_frame = "500 B" }
        bridge.east = { between = ["lan", "ring"], delay = "20 us", buffer = 8 }
        bridge.west.between = ["lan", "desk"]
        traffic.data = { from = ["lan", "ring"], to = ["desk", "lan", "ring"], load = 0.1, size = "uniform(64 B, 1200 B)" }
        traffic.ask = { from = "lan.0", to = "ring.1", per_second = 50, size = "64 B", reply = "200 B", window = 2, timeout = "20 ms", retries = 3 }
        "#,
    ));
}
