//! What is refused, and what is simulated with a warning.

use super::{Folder, assert_has};

fn model(keys: &str, size: &str) -> Folder {
    let network = format!("[network.lan]\nkind = \"10base-t1s\"\nstations = 4\n{keys}\n");
    Folder::with(&format!("{network}[traffic.data]\nload = 0.5\nsize = \"{size}\"\ncount = 30\n"))
}

#[test]
fn bad_keys_are_refused_with_their_line() {
    for (keys, words) in [
        ("ids = [0, 1, 2, 256]", "255"),
        ("ids = [0, 1, 2, -1]", "255"),
        ("ids = [0, 1, 2]", "the list has 3 ids, but `stations` is 4"),
        ("node_count = 0", "from 1 to 255"),
        ("node_count = 256", "255"),
        ("node_count = [4, 4, 4, 4]", "not a single value"),
        ("to_timer = \"256 bit\"", "255 bit or less"),
        ("burst_timer = \"1 ms\"", "255 bit or less"),
        ("burst_count = [1, 2]", "the list has 2 values"),
        ("phy_delay = \"1 s\"", "1 ms or less"),
        ("rate = \"100 Mb/s\"", "10 Mb/s alone"),
        ("max_frame = \"2000 B\"", "1518 B at most"),
    ] {
        let error = model(keys, "64 B").run("run m.toml", 2);
        assert_has(&error, words);
        assert_has(&error, "m.toml:4:");
    }
    let error = model("", "uniform(64 B, 1519 B)").run("run m.toml", 2);
    assert_has(&error, "1518 B at most");
    assert_has(&error, "m.toml:7:");
    assert_has(&model("", "64 B").run("run m.toml --set network.lan.stations=256", 2), "ids for 255 nodes");
}

#[test]
fn an_installers_mistakes_are_simulated_and_named_by_a_warning_and_an_invariant() {
    for (keys, warning, rule) in [
        ("ids = [0, 1, 1, 3]", "shared id: lan.1 and lan.2 have id 1", "`shared-id`"),
        ("ids = [0, 1, 0, 3]", "two coordinators: lan.0 and lan.2", "`two-coordinators`"),
        ("node_count = 2", "lan.2 and lan.3 can never send; raise it to 4", "`node-count`"),
    ] {
        let folder = model(keys, "64 B");
        assert_has(&folder.run("run m.toml", 0), warning);
        assert_has(&folder.run("run m.toml --check", 1), rule);
    }
}

#[test]
fn doubtful_keys_draw_a_warning_and_break_no_rule() {
    for (keys, warning) in [
        ("ids = [1, 2, 3, 4]", "no coordinator"),
        ("ids = [0, 1, 2, 255]", "plain CSMA/CD at lan.3"),
        ("to_timer = [\"32 bit\", \"32 bit\", \"24 bit\", \"32 bit\"]", "the `to_timer` of lan.2"),
        ("length = \"320 m\"", "does not exceed the round trip of 3.2 µs"),
        ("to_timer = \"0 bit\"", "does not exceed the round trip"),
        ("burst_count = 1\nburst_timer = \"96 bit\"", "no burst can follow"),
    ] {
        assert_has(&model(keys, "64 B").run("run m.toml --check", 0), warning);
    }
    for keys in ["", "ids = 255", "ids = [3, 0, 7, 1]\nnode_count = 8"] {
        let text = model(keys, "64 B").run("run m.toml --check", 0);
        assert!(!text.contains("warning: network lan"), "{text}");
    }
}

#[test]
fn a_shared_id_collides_and_a_node_beyond_the_count_starves_alone() {
    let results = |keys| {
        let text = model(keys, "64 B").run("run m.toml --json", 0);
        serde_json::Deserializer::from_str(&text).into_iter::<serde_json::Value>().next().unwrap().unwrap()
    };
    assert!(results("ids = [0, 1, 1, 3]")["networks"]["lan"]["collisions"].as_f64().unwrap() > 0.0);
    let starved = results("node_count = 3");
    assert_eq!((&starved["frames"]["delivered"], &starved["frames"]["in_flight"]), (&90.into(), &30.into()));
}

#[test]
fn a_spare_coordinator_that_takes_over_breaks_no_rule() {
    let faults = "--set fault.a.kind=off --set fault.a.target=lan.0 --set fault.a.at=2ms \
                  --set fault.b.kind=off --set fault.b.target=lan.3 --set fault.b.until=3ms";
    assert_has(&model("ids = [0, 1, 2, 0]", "64 B").run(&format!("run m.toml --check {faults}"), 0), "invariants hold");
}
