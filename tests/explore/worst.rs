//! Climbing to worst cases that theory knows.

use lansim::Duration;
use lansim::explore::{Measure, Worst};
use lansim::testkit::Script;

use crate::{Scratch, assert_has};

fn worst(script: &Script, measure: Measure, traffic: &str, cases: u64) -> Worst {
    let findings = script.explore().worst(measure, Some(traffic)).cases(cases).run().unwrap();
    assert!(findings.failures.is_empty() && findings.cases == cases, "{findings}");
    findings.worst.unwrap()
}

fn time(text: &str) -> Duration {
    text.parse().unwrap()
}

#[test]
fn triangular_gaps_shrink_to_their_low_end_and_bursts_move_whole() {
    let desk = |traffic: &str| Script::new(&format!("network.desk.kind = 'queue'\nexplore.frames = 20\n{traffic}"));
    // Three jobs of 3 s come 2 s apart at the closest, so the last waits 2 s.
    let jobs = desk("traffic.jobs = { gap = 'triangular(2 s, 8 s, 9 s)', service_time = '3 s', count = 3 }");
    assert_eq!(worst(&jobs, Measure::Wait, "jobs", 300).value, time("2 s"));
    // While on it sends every 5 s, so a job waits only for the long one, and at worst for all of that.
    let bursts = desk(
        "traffic.jobs = { per_second = 0.1, arrivals = 'on-off(20 s, 20 s, 3)', service_time = '1 s' }
        traffic.long = { gap = '40 s', service_time = '3 s' }",
    );
    let found = worst(&bursts, Measure::Wait, "jobs", 300);
    assert!((time("2.999999999999 s")..=time("3 s")).contains(&found.value), "{found:?}");
}

#[test]
fn periodic_arrivals_move_by_their_phase_and_sizes_within_their_law() {
    // At the critical instant the urgent job finds a long one just begun, and cannot interrupt it. However
    // many low ones come, it never waits for two, and its own come too far apart to queue.
    let desk = Script::new(
        "network.desk.kind = 'queue'
        traffic.urgent = { gap = '10 s', service_time = '1 s', priority = 1 }
        traffic.low = { gap = '10 s', start = '4 s', service_time = 'uniform(1 s, 3 s)' }
        explore.frames = 20",
    );
    let found = worst(&desk, Measure::Wait, "urgent", 400);
    assert!((time("2.999999999999 s")..=time("3 s")).contains(&found.value), "{found:?}");
    assert_eq!(found.model.matches("at = ").count(), 2, "{}", found.model);
    assert_eq!(worst(&desk, Measure::Latency, "urgent", 400).value.as_secs_f64().round(), 4.0);
}

#[test]
fn random_arrivals_move_anywhere() {
    // With one frame a visit, a frame that just misses the token waits for a frame of 2 ms from each of the four
    // others, and for one lap: 5 µs of cable and five stations of 0.25 µs.
    let ring = Script::lan("token-ring", 5)
        .set("rate", "4 Mb/s")
        .set("service", "limited(1)")
        .set("traffic.bulk", "{ from = 'lan.1-4', load = 0.05, size = 'uniform(64 B, 1000 B)' }")
        .set("traffic.one", "{ from = 'lan.0', per_second = 10, count = 1, size = '64 B' }")
        .set("explore.frames", 40);
    let found = worst(&ring, Measure::Wait, "one", 800);
    assert!((time("8 ms")..=time("8.00625 ms")).contains(&found.value), "{found:?}");
}

#[test]
fn the_worst_recovery_is_saved_and_never_replaced_by_a_lesser() {
    let scratch = Scratch::new(include_str!("../../models/fragile-ring.toml"));
    let explore = "explore model.toml --out cases --set require.heals= --set explore.frames=30 --set explore.faults=lose-token --worst recovery";
    let first = scratch.json(0, &format!("{explore} --cases 200 --set explore.most_faults=1"));
    // The monitor purges 10 ms after it last saw anything start. A purge and each station's frames take a few ms more.
    let value = first["worst"]["value_s"].as_f64().unwrap();
    assert!((0.010..0.060).contains(&value) && first["worst"]["file"] == "worst-recovery.toml", "{first}");
    scratch.lansim(
        0,
        &format!("run cases/worst-recovery.toml --check --set require.it.recovers_within={}s", value + 1e-9),
    );
    scratch.lansim(1, &format!("run cases/worst-recovery.toml --set require.it.recovers_within={}s", value - 1e-9));

    let second = scratch.json(0, &format!("{explore} --cases 1"));
    assert_eq!((&second["worst"]["value_s"], scratch.files("cases").len()), (&first["worst"]["value_s"], 3));
    assert_has(&scratch.lansim(2, &format!("{explore} --traffic dta")).1, &["did you mean `data`?"]);
    assert_has(&scratch.lansim(2, &format!("{explore} --set explore.faults=")).1, &["no fault to recover from"]);
}

#[test]
fn a_case_runs_on_until_its_backlog_has_cleared() {
    // Five jobs come within far less time than one takes, and the last of them waits for the other four.
    let desk = Script::new(
        "network.desk.kind = 'queue'\ntraffic.jobs = { per_second = 100, service_time = '1 s' }\nexplore.frames = 5",
    );
    let found = desk.explore().worst(Measure::Wait, None).cases(100).run().unwrap().worst.unwrap();
    let ahead = found.model.matches("at = ").count() as u64 - 1;
    assert!(found.ends && found.value == Duration::from_secs(ahead) && ahead >= 4, "{found:?}");

    let stalled =
        Script::lan("token-ring", 3).set("rate", "4 Mb/s").set("traffic.data", "{ load = 0.1, size = '64 B' }");
    assert!(!stalled.explore().faults(["lose-token"]).worst(Measure::Wait, None).run().unwrap().worst.unwrap().ends);
}
