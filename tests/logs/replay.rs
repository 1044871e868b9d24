//! `replay` and `diff`.

use std::fs;
use std::path::Path;

use lansim::kernel::Stream;
use lansim::net::{Attempt, BusLogic, Retry};
use lansim::{Model, Simulation};

use crate::support::*;

/// Runs a model with recorded traffic into `a.jsonl`, for at most so many records, and takes its files away.
fn log_recorded(model: &str, records: u64) -> Scratch {
    let scratch = Scratch::new();
    // Every other row shares its instant with the one before.
    scratch.write("rows.csv", (0..1500).map(|row| format!("{}e-3,{}\n", row / 2, 64 + row % 97)).collect::<String>());
    scratch.write("m.toml", model);
    let mut run = Simulation::new(&Model::load(scratch.path("m.toml")).unwrap()).unwrap();
    let log = run.log_to(scratch.path("a.jsonl")).unwrap();
    run.run_for(records).unwrap();
    log.finish(&run).unwrap();
    ["rows.csv", "m.toml"].iter().for_each(|name| fs::remove_file(scratch.path(name)).unwrap());
    scratch
}

const TAPED_LAN: &str = r#"
    network.lan = { kind = "csma-cd", stations = 4 }
    traffic.one = { file = "rows.csv", start = "1 ms" }
    traffic.two = { file = "rows.csv", from = "lan.1-2", count = 300 }
    traffic.noise = { load = 0.1, size = "100 B", stop = "0.5 s" }
"#;

#[test]
fn the_shipped_traces_replay_check_and_match_their_models() {
    let (scratch, traces) = (Scratch::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("traces"));
    for name in
        ["bridge", "collision", "cut-cable", "dead-monitor", "jabber", "lost-token", "preemption", "priority-stack"]
    {
        fs::copy(traces.join(format!("{name}.jsonl")), scratch.path("kept.jsonl")).unwrap();
        scratch.run("replay kept.jsonl", 0);
        scratch.run("check kept.jsonl", 0);
        scratch.log("new.jsonl", Simulation::new(&Model::load(traces.join(format!("{name}.toml"))).unwrap()).unwrap());
        scratch.run("diff kept.jsonl new.jsonl", 0);
    }
}

#[test]
fn any_replication_of_any_network_replays() {
    let (scratch, model) = (Scratch::new(), MIXED.parse::<Model>().unwrap().with_seed(77));
    let run = scratch.log("a.jsonl.zst", Simulation::builder(&model).replication(2).mirrored(true).build().unwrap());
    let expected = format!("{} records, fingerprint {}", run.records(), run.fingerprint());
    assert_has(&scratch.run("replay a.jsonl.zst", 0).stdout, &expected);
}

#[test]
fn a_run_that_stopped_at_its_precision_replays_and_debugs() {
    let model = r#"
        run.precision = "20%"
        network.q.kind = "queue"
        traffic.t = { load = 0.3, service_time = "exponential(1 s)" }
    "#;
    let scratch = Scratch::new();
    let run = scratch.log("a.jsonl.zst", simulation(model));
    scratch.run("replay a.jsonl.zst", 0);
    assert_has(&scratch.feed("debug a.jsonl.zst", "continue", 0).stdout, &format!("after {} records", run.records()));
}

#[test]
fn recorded_traffic_comes_from_the_log() {
    let scratch = log_recorded(TAPED_LAN, u64::MAX);
    assert!(scratch.run("replay a.jsonl", 0).stderr.is_empty());

    let arrival = scratch.lines("a.jsonl").iter().rposition(|line| line.contains(r#""traffic":"two""#)).unwrap();
    scratch.edit("a.jsonl", "b.jsonl", |lines| drop(lines.remove(arrival)));
    assert_has(&scratch.run("replay b.jsonl", 1).stdout, &format!("record {} is missing", arrival - 1));
}

#[test]
fn a_stopped_or_cut_log_replays_as_far_as_it_goes() {
    // Observers alone keep no run going, so here the replay must know that rows were still to come.
    let observed = r#"
        network.q = { kind = "queue", rate = "100 Mb/s", observer_rate = 50000 }
        traffic.one.file = "rows.csv"
    "#;
    for model in [TAPED_LAN, observed] {
        let scratch = log_recorded(model, 40);
        let stopped = scratch.run("replay a.jsonl", 0);
        assert_has(&stopped.stdout, "40 records");
        assert_has(&stopped.stderr, "was stopped");
        scratch.edit("a.jsonl", "b.jsonl", |lines| lines.truncate(31));
        let cut = scratch.run("replay b.jsonl", 0);
        assert_has(&cut.stdout, "30 records");
        assert_has(&cut.stderr, "cut short");
    }
    let scratch = log_recorded(&format!("run.events = 40\n{observed}"), u64::MAX);
    assert_has(&scratch.run("replay a.jsonl", 0).stdout, "40 records");
}

#[test]
fn arrivals_that_a_tick_moved_past_the_stop_replay() {
    let model = r#"
        run.tick = "10 ms"
        network.q = { kind = "queue", rate = "1 Mb/s" }
        traffic.one = { file = "rows.csv", stop = "15 ms" }
    "#;
    log_recorded(model, u64::MAX).run("replay a.jsonl", 0);
}

#[test]
fn another_version_is_named_only_when_the_runs_differ() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch.edit("a.jsonl", "b.jsonl", |lines| replace(&mut lines[0], env!("CARGO_PKG_VERSION"), "0.0.1"));
    assert!(!scratch.run("replay b.jsonl", 0).stdout.contains("0.0.1"));
    scratch.edit("b.jsonl", "c.jsonl", |lines| replace(&mut lines[2], "576", "584"));
    assert_has(&scratch.run("replay c.jsonl", 1).stdout, "Another version wrote this log: lansim 0.0.1");
    assert_has(&scratch.feed("debug c.jsonl", "continue", 1).stdout, "Another version wrote this log: lansim 0.0.1");
}

#[test]
fn a_users_own_logic_is_named_when_the_runs_differ() {
    #[derive(Clone)]
    struct Patient;
    impl BusLogic for Patient {
        fn after_collision(&mut self, _: &Attempt, _: Retry, _: &mut Stream) -> Retry {
            Retry::AfterSlots(9)
        }
    }
    let (scratch, model) = (Scratch::new(), COLLISION.parse::<Model>().unwrap());
    scratch.log("a.jsonl", Simulation::builder(&model).bus_logic("lan.1", Patient).build().unwrap());
    let report = scratch.run("replay a.jsonl", 1).stdout;
    assert_has(&report, "`slots` differs: 9 (log)");
    assert_has(&report, "its own station logic");
}

#[test]
fn diff_shows_the_first_effect_of_a_setting_and_the_setting() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch.log("a.jsonl.zst", simulation(COLLISION));
    assert_has(&scratch.run("diff a.jsonl a.jsonl.zst", 0).stdout, "the same");

    scratch.log("b.jsonl", simulation(&COLLISION.replace("2 km", "1 km")));
    let report = scratch.run("diff a.jsonl b.jsonl", 1).stdout;
    assert_has(&report, "differ at record 4");
    assert_has(&report, "`t` differs: 0.000010000000 (a.jsonl), 0.000005000000 (b.jsonl)");
    assert_has(&report, r#"network.lan.length: "2 km", then "1 km""#);

    scratch.edit("a.jsonl", "c.jsonl", |lines| lines.truncate(4));
    assert_has(&scratch.run("diff a.jsonl c.jsonl", 1).stdout, "(no more records)");
}

#[test]
fn diff_goes_by_names_and_not_by_numbers() {
    let scratch = Scratch::new();
    scratch.log("a.jsonl", simulation(COLLISION));
    scratch.log("idle.jsonl", simulation(&format!("{COLLISION}\n[network.aside]\nkind = 'queue'\nrate = '1 Mb/s'")));
    scratch.run("diff a.jsonl idle.jsonl", 0);
    scratch.log("renamed.jsonl", simulation(&COLLISION.replace("lan", "bus")));
    assert_has(&scratch.run("diff a.jsonl renamed.jsonl", 1).stdout, "`entity` differs: lan.0");
}
