//! No legal run with faults, bit errors, maintenance or replies raises a false alarm.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lansim::testkit::Script;
use lansim::trace::check::Checker;
use lansim::{Duration, Event, Model, Record};

use crate::general_rules::{erratic, erratic_model};
use crate::random_faults::Dice;
use crate::random_models::{self, KINDS, seeds};

const MOST_RECORDS: usize = 100_000;

/// What went wrong in a few words, and at length.
type Failure = (String, String);

fn run(script: &Script) -> Result<Vec<Record>, Failure> {
    let mut simulation = script.simulation();
    let (mut checker, mut records) = (Checker::new(simulation.topology()), Vec::new());
    let verdict = loop {
        match simulation.step() {
            Ok(Some(record)) if records.len() == MOST_RECORDS => {
                return Err(("no end".into(), format!("it goes on to {record:?}")));
            }
            Ok(Some(record)) => {
                records.push(record);
                if let Err(violation) = checker.check(&record) {
                    break Err(violation);
                }
            }
            Ok(None) => break checker.finish(simulation.now(), simulation.frames_held()),
            Err(error) => return Err(("an error".into(), error.to_string())),
        }
    };
    let Err(violation) = verdict else { return Ok(records) };
    let line = |record: &Record| {
        let (topology, event) = (simulation.topology(), record.event());
        let text = if let Event::State { state: id, .. } | Event::Control { kind: id, .. } = event {
            topology.text(*id)
        } else {
            None
        };
        let what = text.map_or(format!("{event:?}"), |text| format!("{} {text}", event.name()));
        format!(
            "{} {} {} {what} {:?}\n",
            record.seq(),
            record.time().as_ps(),
            topology.station_name(record.entity()),
            record.frame()
        )
    };
    let latest = records[records.len().saturating_sub(30)..].iter().map(line);
    let gist = violation.message().split(' ').filter(|word| word.chars().all(|it| it.is_ascii_alphabetic()));
    Err((
        gist.filter(|word| word.len() > 2).collect::<Vec<_>>().join(" "),
        format!("{}{violation}", latest.collect::<String>()),
    ))
}

/// The model without each line that its failure does not need.
fn shrunk(mut text: String, mut failure: Failure, attempt: impl Fn(&str) -> Result<Vec<Record>, Failure>) -> String {
    let is_needed =
        |line: &str| ["events", "duration", "frames", "count", "retries"].iter().any(|stop| line.starts_with(stop));
    let sections: Vec<_> =
        text.split("\n[").filter(|it| it.starts_with("traffic")).map(|it| format!("\n[{it}")).collect();
    let lines: Vec<_> = text.lines().rev().filter(|line| !is_needed(line)).map(|line| format!("\n{line}")).collect();
    for part in sections.iter().chain(&lines) {
        let Some(at) = text.rfind(&format!("{part}\n")) else { continue };
        let smaller = format!("{}{}", &text[..at], &text[at + part.len()..]);
        if smaller.parse::<Model>().is_ok()
            && let Err(same) = attempt(&smaller)
            && same.0 == failure.0
        {
            (text, failure) = (smaller, same);
        }
    }
    format!("{text}\n{}", failure.1)
}

/// Adds faults to each model, aiming each at the records of the run so far. Each of the events, drop reasons and
/// states in `expected` must come up, or passing would prove little.
pub fn pass(
    cases: u64,
    expected: &str,
    model: impl Fn(u64, &mut Dice) -> String,
    script: impl Fn(u64, &str) -> Script,
) {
    let (mut seen, mut failures) = (BTreeSet::new(), Vec::<Failure>::new());
    for seed in seeds(cases) {
        let attempt = |text: &str| {
            catch_unwind(AssertUnwindSafe(|| run(&script(seed, text))))
                .unwrap_or(Err(("a panic".into(), String::new())))
        };
        let mut dice = Dice::new(seed);
        let mut text = model(seed, &mut dice);
        dice.add_errors_replies_and_broadcasts(&mut text);
        let mut outcome = attempt(&text);
        for _ in 0..1 + dice.below(3) {
            let Ok(records) = &outcome else { break };
            let times = records.iter().map(|record| record.time().since_start());
            let times: Vec<_> = std::iter::once(Duration::ZERO).chain(times).collect();
            (0..1 + dice.below(2)).for_each(|_| dice.add_fault(&mut text, &times));
            outcome = attempt(&text);
        }
        match outcome {
            Ok(records) => seen.extend(records.iter().map(|record| match record.event() {
                Event::Drop { reason, .. } | Event::Discard { reason, .. } => reason.name(),
                event => event.name(),
            })),
            Err(failure) if failures.iter().any(|known| known.0 == failure.0) => {}
            Err(failure) => {
                failures.push((failure.0.clone(), format!("seed {seed}\n{}", shrunk(text, failure, attempt))))
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{}",
        failures.iter().map(|failure| format!("\n==== {}\n", failure.1)).collect::<String>()
    );
    for name in "fault_start fault_end off abort request answer timeout".split(' ').chain(expected.split_whitespace()) {
        assert!(seen.contains(name), "no {name} came up");
    }
}

fn ours_pass(kind: &str, expected: &str) {
    pass(30, expected, |seed, _| random_models::model(seed, &[kind]).1, |_, text| Script::new(text));
}

fn erratic_stations_pass(kinds: &[&str], expected: &str) {
    let kind = |seed| kinds[seed as usize % kinds.len()];
    pass(24, expected, |seed, _| erratic_model(kind(seed), seed) + "\n", |seed, text| erratic(kind(seed), text));
}

#[test]
fn queues() {
    ours_pass("queue", "");
}

#[test]
fn ethernets() {
    ours_pass("csma-cd", "damaged bit_error collision defer");
}

#[test]
fn alohas() {
    let model = |seed, dice: &mut Dice| {
        erratic_model("aloha", seed).replace("'aloha'", dice.pick("'aloha'|'aloha'\nslot = '30 us'")) + "\n"
    };
    pass(20, "damaged garbled tx_fail", model, |_, text| Script::new(text));
}

#[test]
fn simple_rings() {
    ours_pass("token-ring", "damaged bit_error token_lost stray_token switch_out switch_in");
}

#[test]
fn rings_with_priorities() {
    ours_pass("ieee802.5", "damaged token_lost stray_token reserve priority_lower");
}

#[test]
fn rings_with_preemption() {
    ours_pass("ring-bus", "damaged token_lost preempt await_header");
}

#[test]
fn rings_with_maintenance() {
    let expected = "damaged token_lost monitor control state switch_out switch_in uncopied";
    pass(20, expected, |seed, dice| dice.maintained_ring(seed), |_, text| Script::new(text));
}

#[test]
fn rings_with_odd_timers() {
    let model = |seed, dice: &mut Dice| dice.ring_with_odd_timers(seed);
    pass(8, "token_lost monitor", model, |_, text| Script::new(text));
}

#[test]
fn runs_that_drain_come_to_an_end() {
    let model = |seed: u64, dice: &mut Dice| {
        let text = match KINDS.get(seed as usize % 7) {
            Some(kind) => random_models::model(seed, &[kind]).1,
            None => dice.maintained_ring(seed),
        };
        let is_a_limit =
            |line: &&str| ["frames", "events", "duration", "count"].iter().any(|key| line.starts_with(key));
        let count = |line: &str| if line.starts_with("[traffic") { "count = 3\n" } else { "" };
        text.lines().filter(|line| !is_a_limit(line)).map(|line| format!("{line}\n{}", count(line))).collect()
    };
    pass(21, "damaged token_lost", model, |_, text| Script::new(text));
}

#[test]
fn a_stray_token_leaves_before_its_station_falls_mute_in_the_same_instant() {
    let script = Script::lan("ieee802.5", 3).set("length", "24 km").set("run.duration", "1 ms");
    let script = script.set("fault.a", "{ kind = 'extra-token', target = 'lan' }").send("0 s", "lan.0", "lan.2", "8 B");
    let records = run(&script.set("fault.b", "{ kind = 'mute', target = 'lan.1' }")).unwrap();
    assert_eq!((*records[2].event(), records[2].entity().index()), (Event::StrayToken, 1));
}

#[test]
fn bridged_networks() {
    pass(20, "damaged forward", |seed, _| random_models::bridged(seed).1, |_, text| Script::new(text));
}

#[test]
fn erratic_stations_on_a_bus() {
    erratic_stations_pass(&["bare-bus", "csma-cd", "bare-serial"], "damaged garbled discarded collision");
}

#[test]
fn erratic_stations_on_a_ring() {
    erratic_stations_pass(
        &["bare-ring", "token-ring", "ieee802.5", "ring-bus"],
        "damaged garbled discarded token_lost",
    );
}

#[test]
fn erratic_stations_on_a_ring_with_maintenance() {
    let model = |seed, dice: &mut Dice| {
        let text = dice.maintained_ring(seed).replace("n0", "lan").replace("stations = 2", "stations = 5");
        text.replace("events = 20000", "events = 2000")
    };
    pass(12, "damaged token_lost monitor", model, |_, text| erratic("ieee802.5", text));
}

/// Walks take 2 µs. lan.1 has one token from 2 µs and sends it on from 3 to 11 µs. lan.5 takes the other at 3 µs, and its
/// frame reaches lan.1 at 8 µs.
#[test]
fn a_ring_bus_station_strips_what_comes_while_it_sends_the_token() {
    let ring = Script::lan("ring-bus", 6).set("rate", "1 Mb/s").set("length", "2400 m").set("repeaters", "[5]");
    let ring = ring.set("token", "8 bit").set("fault.twin", "{ kind = 'extra-token', target = 'lan', at = '1 us' }");
    let script = ring.send("0 us", "lan.1", "lan.2", "1 bit").send("0 us", "lan.5", "lan.2", "20 bit");
    let records = run(&script).unwrap();
    let drops = records.iter().filter(|record| matches!(record.event(), Event::Drop { .. }));
    assert_eq!(drops.map(Record::frame).collect::<Vec<_>>(), [Some(1)]);
}
