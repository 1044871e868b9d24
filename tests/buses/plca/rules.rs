//! Each of PLCA's invariants, broken on purpose: a run's records are judged by a model that differs, or some are withheld.

use lansim::testkit::{Fault, Script};
use lansim::trace::check::{Checker, Rule};
use lansim::{Duration, Record, Simulation};

use super::{Folder, assert_has, segment};

/// Gives a checker the records until one meets the condition, and then lets so much time pass.
fn verdict(script: &Script, is_withheld: impl Fn(&Record) -> bool, later: Duration) -> Option<Rule> {
    let mut simulation: Simulation = script.simulation();
    let (mut checker, mut held) = (Checker::new(simulation.topology()), 0);
    while let Some(record) = simulation.step().unwrap().filter(|record| !is_withheld(record)) {
        checker.check(&record).unwrap();
        held += u64::from(record.event().name() == "arrive");
    }
    checker.finish(simulation.now() + later, held).err().map(|violation| violation.rule())
}

#[test]
fn a_step_that_fails_to_come_breaks_a_rule() {
    let script = segment(2).send("0 us", "lan.1", "lan.0", "64 B");
    let is_state = |record: &Record| record.event().name() == "state";
    // Two frames of 1221.6 µs, three gaps, an unused opportunity, the beacon, and 94.4 µs to become pending.
    assert_eq!(verdict(&script, is_state, Duration::from_nanos(2_571_600)), None);
    assert_eq!(verdict(&script, is_state, Duration::from_nanos(2_571_601)), Some(Rule::WaitBound));
    assert_eq!(verdict(&script, |record| record.seq() == 2, Duration::from_micros(35)), Some(Rule::PlcaLayer));
    let death = segment(2).fault("death", Fault::new("off", "lan.0")).set("fault.death.at", "1 ms");
    assert_eq!(verdict(&death, is_state, Duration::from_millis(5)), Some(Rule::FallBack));
}

#[test]
fn forged_logs_break_the_rules() {
    let folder = Folder::with(include_str!("../../../traces/plca.toml"));
    let log = include_str!("../../../traces/plca.jsonl");
    let state = |name: &str| format!(r#""state":"{name}""#);
    for (true_text, forged, finding) in [
        (
            r#""to_timer":"32 bit""#.into(),
            r#""to_timer":"33 bit""#.into(),
            "`opportunity` is broken: lan.1 takes an opportunity at 5.2625 µs",
        ),
        (
            r#""burst_count":0"#.into(),
            r#""burst_count":0,"node_count":4"#.into(),
            "`opportunity` is broken: lan.2 takes an opportunity at 75.45 µs",
        ),
        (
            r#""burst_count":0"#.into(),
            r#""burst_count":1"#.into(),
            "`plca-layer` is broken: lan.1 ends its opportunity after frame 1",
        ),
        (
            r#""0.000005325000""#.into(),
            r#""0.000005326000""#.into(),
            "neither as it hears another node nor as its delay line ends",
        ),
        (r#""0.000064800000""#.into(), r#""0.000064700000""#.into(), "lan.2 is pending after being blind for 51.1 µs"),
        (
            r#""0.000085050000""#.into(),
            r#""0.000085000000""#.into(),
            "does not start its frame one gap after it commits",
        ),
        (state("held"), state("collided"), "lan.1 collides logically, but hears no other node"),
        (state("pending"), state("fallback"), "`fall-back` is broken: lan.2 falls back, though beacons reach it"),
        (r#""0.014017037500""#.into(), r#""0.013000000000""#.into(), "`fall-back` is broken: lan.1 falls back only"),
        (state("sending"), state("elsewhere"), "lan.1 starts a frame while it is held"),
    ] as [(String, String, &str); 10]
    {
        assert_has(log, &true_text);
        folder.write("forged.jsonl", &log.replace(&true_text, &forged));
        assert_has(&folder.run("check forged.jsonl", 1), finding);
    }
}

#[test]
fn a_node_that_yields_while_it_is_held_breaks_a_rule() {
    let folder = Folder::with(
        r#"network.lan = { kind = "plca", stations = 3, length = "0 m", ids = [0, 3, 2], node_count = 4 }
           traffic.data = { from = "lan.1-2", to = "lan.0", gap = "sequence(1 us)", size = "64 B" }"#,
    );
    folder.run("run m.toml --log true.jsonl", 0);
    folder.write("forged.jsonl", &folder.read("true.jsonl").replace("[0,3,2]", "[0,1,2]"));
    assert_has(&folder.run("check forged.jsonl", 1), "lan.1 is held, but yields its opportunity at 5.2 µs");
}
